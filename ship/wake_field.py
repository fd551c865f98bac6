"""A computed wake in flight: its mean, its large eddies as they pass, and the size of the small ones."""

import math
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ship.hull import surfaces
from ship.hull_settings import Hull
from ship.wake_file import ComputedWake, read_wake_file, stern_of
from ship.wake_grid import locate
from simulator.frames import wrapped
from simulator.kernel import formula
from simulator.state import Matrix, Struct, Vector
from simulator.streams import generator
from simulator.vectors import ZERO, Array, Vec3, X, Y, Z, norm, smoothstep, times, vec

_SAMPLES = 4096  # after which the large eddies repeat: some 10 km of wind for the corvette
_WIDEST = math.radians(91.0)  # Between directions that are further apart, the nearer one is used.
_FADE = 0.1  # of the grid's width


class WakeField(Struct):
    """In the frame W of the file, and in shares of its wind over the deck. With no sides there is no such wake."""

    p_WD: Vec3
    gain: float
    """The file's wind over the deck for each m/s at the top of this ship's superstructure."""
    ambient: float
    xs: Vector
    ys: Vector
    zs: Vector
    directions: Vector
    """Rising, with one repeated beyond each end of the circle."""
    sides: Matrix
    """For each direction: which of the file's it is, 1 or -1 for its mirror image, and its interval."""
    values: Matrix
    """By side, x, y and z: what is added to the mean, the variances, the small eddies' scales, and a row of `modes`."""
    modes: Matrix
    """Along a row, by axis and mode. The first is 0."""
    amplitudes: Matrix
    """By side and sample."""
    now: Vector
    """Room for the amplitudes at one time."""
    here: Vector
    """Room for the modes at one place."""

    def __init__(self, path: Path | None, hull: Hull, seed: int) -> None:
        if path is None:
            vectors = dict.fromkeys(("xs", "ys", "zs", "directions", "now", "here"), np.zeros(0))
            super().__init__(**vectors, **dict.fromkeys(("sides", "values", "modes", "amplitudes"), np.zeros((0, 0))))
            return
        stat = path.stat()
        tables, stream, spectra = _prepared(path, stat.st_mtime_ns, stat.st_size)
        # One random phase for all the modes at each frequency keeps their spectra, and how they follow each other.
        phases = np.exp(2j * np.pi * generator(seed, "ship/wake").random((*spectra.shape[:2], 1)))
        roof = hull.spot_m[2] - hull.superstructure.height_m
        super().__init__(
            p_WD=Z * hull.spot_m[2] - Vec3(*stern_of(np.vstack(surfaces(hull)[0]))),
            gain=1.0 / max(np.interp(roof, tables["zs"], stream), 0.1),
            amplitudes=np.fft.irfft(spectra * phases, _SAMPLES, axis=1).reshape(-1, spectra.shape[2]),
            now=np.zeros(spectra.shape[2]),
            here=np.zeros(3 * spectra.shape[2]),
            **tables,
        )


@lru_cache(maxsize=2)
def _prepared(path: Path, *version: int) -> tuple[dict[str, Any], Array, Array]:
    """What all seeds share."""
    wake = read_wake_file(path)
    shape, (count, _, *part) = tuple(map(len, wake.axes)), wake.sides[0].modes.shape
    cells = np.indices(shape) - np.reshape(wake.first, (3, 1, 1, 1))
    covered = np.all((cells >= 0) & (cells < np.reshape(part, (3, 1, 1, 1))), axis=0)
    rows = 1 + np.ravel_multi_index(tuple(cells), part, mode="clip")
    values, modes, spectra = [], [np.zeros((1, 3 * count))], []
    for index, side in enumerate(wake.sides):
        columns = [*side.added, *side.sigma**2, *np.exp(side.log_length), covered * (rows + index * math.prod(part))]
        values.append(np.stack(columns, axis=-1).reshape(-1, 10))
        modes.append(side.modes.transpose(2, 3, 4, 1, 0).reshape(-1, 3 * count))
        record = side.amplitudes.T[:_SAMPLES]
        spectra.append(np.fft.rfft(record, _SAMPLES, axis=0) * math.sqrt(_SAMPLES / len(record)))
    tables = dict(zip(("xs", "ys", "zs"), wake.axes, strict=True)) | _round_the_ship(wake)
    tables |= {"values": np.vstack(values), "modes": np.vstack(modes)}
    return tables | {"ambient": wake.ambient}, wake.stream, np.array(spectra)


def _round_the_ship(wake: ComputedWake) -> dict[str, Array]:
    signs = (-1.0, 1.0) if wake.mirrored else (1.0,)  # A wind that was computed replaces a mirror image.
    sides = {
        round(sign * side.from_deg, 6) % 360.0: (index, sign, side.interval)
        for sign in signs
        for index, side in enumerate(wake.sides)
    }
    angles = sorted(sides)
    return {
        "directions": np.radians([angles[-1] - 360.0, *angles, angles[0] + 360.0]),
        "sides": np.array([sides[angle] for angle in (angles[-1], *angles, angles[0])]),
    }


class Sample(NamedTuple):
    """The wake at a point, in the deck frame, in m/s and m."""

    mean: Vec3
    """What the ship adds to the free stream."""
    variance: Vec3
    eddy: Vec3
    """The velocity of the large eddies."""
    small_variance: Vec3
    """What they leave to the small ones."""
    lengths: Vec3
    ambient_variance: float
    """How much of the variance came with the solver's free stream."""
    slope_x: Vec3
    """Of the mean and the large eddies together."""
    slope_y: Vec3
    slope_z: Vec3


@formula
def sample(field: WakeField, p_DP: Vec3, over_deck_D: Vec3, travelled: float, turbulent: bool) -> Sample:
    """`travelled` is how far the wind has gone past the ship, which is the eddies' clock.

    Two directions' eddies are independent, so each is weighted by the root of its share, which keeps the variance.
    """
    direction, speed = math.pi + wrapped(math.atan2(over_deck_D.y, over_deck_D.x)), norm(over_deck_D) * field.gain
    d, along, _ = locate(field.directions, direction)
    if field.directions[d + 1] - field.directions[d] > _WIDEST:
        along = 1.0 if along > 0.5 else 0.0
    mean = variance = eddy = small = lengths = slope_x = slope_y = slope_z = ZERO
    ambient, count, here = 0.0, len(field.now), field.here
    for second in range(2):
        share = along if second else 1.0 - along
        if share <= 0.0:
            continue
        side, mirror = int(field.sides[d + second, 0]), Vec3(1.0, field.sides[d + second, 1], 1.0)
        p_WP = times(p_DP + field.p_WD, mirror)
        i, along_x, out_x = locate(field.xs, p_WP.x)
        j, along_y, out_y = locate(field.ys, p_WP.y)
        k, along_z, out_z = locate(field.zs, p_WP.z)
        size = Vec3(field.xs[i + 1] - field.xs[i], field.ys[j + 1] - field.ys[j], field.zs[k + 1] - field.zs[k])
        scale = speed * smoothstep(1.0 - norm(Vec3(out_x, out_y, out_z)) / (_FADE * (field.ys[-1] - field.ys[0])))
        _amplitudes_at(field, side, travelled * field.gain / field.sides[d + second, 2])
        here[:] = 0.0
        whole = ZERO
        for corner in range(8):
            di, dj, dk = corner & 1, corner >> 1 & 1, corner >> 2
            wx, wy, wz = abs(1 - di - along_x), abs(1 - dj - along_y), abs(1 - dk - along_z)
            row = field.values[((side * len(field.xs) + i + di) * len(field.ys) + j + dj) * len(field.zs) + k + dk]
            weight, modes, u, v, w = wx * wy * wz, field.modes[int(row[9])], 0.0, 0.0, 0.0
            if turbulent and row[9] > 0.0:
                for n in range(count):
                    a = field.now[n]
                    u, v, w = u + modes[n] * a, v + modes[count + n] * a, w + modes[2 * count + n] * a
                for n in range(3 * count):
                    here[n] += weight * modes[n]
            steady = times(vec(row, 0), mirror) * (scale * share)
            passing = times(Vec3(u, v, w), mirror) * (scale * math.sqrt(share))
            mean, eddy, whole = mean + steady * weight, eddy + passing * weight, whole + vec(row, 3) * weight
            lengths += vec(row, 6) * (weight * share / field.gain)
            slope_x += (steady + passing) * (0.0 if out_x else (2 * di - 1) * wy * wz / size.x)
            slope_y += (steady + passing) * (0.0 if out_y else (2 * dj - 1) * wx * wz * mirror.y / size.y)
            slope_z += (steady + passing) * (0.0 if out_z else (2 * dk - 1) * wx * wy / size.z)
        for axis, unit in enumerate((X, Y, Z)):
            left = whole[axis]
            for n in range(axis * count, (axis + 1) * count):
                left -= here[n] * here[n]
            small += unit * (max(left, 0.0) * share * scale**2)
        variance += whole * (share * scale**2)
        ambient += share * (field.ambient * scale) ** 2
    return Sample(mean, variance, eddy, small, lengths, ambient, slope_x, slope_y, slope_z)


@formula
def _amplitudes_at(field: WakeField, side: int, samples: float) -> None:
    """By Catmull and Rom's cubic, since straight lines would lose variance."""
    last, t = int(samples), samples - int(samples)
    weights = (t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1), t * t * (t - 1))
    now = field.now
    now[:] = 0.0
    for step, weight in enumerate(weights):
        row = field.amplitudes[side * _SAMPLES + (last + step) % _SAMPLES]
        for n in range(len(now)):
            now[n] += 0.5 * weight * row[n]
