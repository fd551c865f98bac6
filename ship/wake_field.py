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
_MOST_RESTORED = 2.0
_FADE = 0.1  # of the grid's width


class WakeField(Struct):
    """In the frame W of the file, and in shares of its wind over the deck. With no sides there is no such wake."""

    p_WD: Vec3
    gain: float
    """The file's wind over the deck for each m/s at the top of this ship's superstructure."""
    ambient: float
    """The variance on each axis that came with the free stream."""
    xs: Vector
    ys: Vector
    zs: Vector
    directions: Vector
    """Rising, with one repeated beyond each end of the circle."""
    sides: Matrix
    """For each direction: which of the file's it is, 1 or -1 for its mirror image, and its interval."""
    values: Matrix
    """By side, x, y and z. Along a row: what is added to the mean, the variances of all the eddies and of the large
    ones, the small ones' scales, and a row of `modes`."""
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
        amplitudes = np.fft.irfft(spectra * phases.astype(spectra.dtype), _SAMPLES, axis=1)
        roof = hull.spot_m[2] - hull.superstructure.height_m
        super().__init__(
            p_WD=Z * hull.spot_m[2] - _stern_D(hull),
            gain=1.0 / max(np.interp(roof, tables["zs"], stream), 0.1),
            amplitudes=amplitudes.reshape(-1, spectra.shape[2]),
            now=np.zeros(spectra.shape[2]),
            here=np.zeros(3 * spectra.shape[2]),
            **tables,
        )


@lru_cache(maxsize=8)
def _stern_D(hull: Hull) -> Vec3:
    return Vec3(*stern_of(np.vstack(surfaces(hull)[0])))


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
        large = covered * np.sum(side.modes**2, axis=0).reshape(3, -1)[:, rows - 1]
        columns = [*side.added, *side.sigma**2, *large, *np.exp(side.log_length)]
        values.append(np.stack([*columns, covered * (rows + index * math.prod(part))], axis=-1).reshape(-1, 13))
        modes.append(side.modes.transpose(2, 3, 4, 1, 0).reshape(-1, 3 * count))
        record = side.amplitudes.T[:_SAMPLES]
        spectra.append(np.fft.rfft(record, _SAMPLES, axis=0) * math.sqrt(_SAMPLES / len(record)))
    tables = dict(zip(("xs", "ys", "zs"), wake.axes, strict=True)) | _round_the_ship(wake)
    tables |= {"values": np.vstack(values), "modes": np.vstack(modes)}
    return tables | {"ambient": wake.ambient**2}, wake.stream, np.array(spectra, np.complex64)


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
    """`travelled` is how far the wind has gone past the ship, which is the eddies' clock."""
    direction, speed = math.pi + wrapped(math.atan2(over_deck_D.y, over_deck_D.x)), norm(over_deck_D) * field.gain
    d, along, _ = locate(field.directions, direction)
    if field.directions[d + 1] - field.directions[d] > _WIDEST:
        along = 1.0 if along > 0.5 else 0.0
    total = Sample(ZERO, ZERO, ZERO, ZERO, ZERO, 0.0, ZERO, ZERO, ZERO)
    for second, share in enumerate((1.0 - along, along)):
        if share > 0.0:
            side, mirror, interval = vec(field.sides[d + second], 0)
            _amplitudes_at(field, int(side), travelled * field.gain / interval, 1.0 if turbulent else 0.0)
            total = _with_side(total, field, int(side), Vec3(1.0, mirror, 1.0), p_DP, speed, share)
    return total


@formula
def _with_side(
    total: Sample, field: WakeField, side: int, mirror: Vec3, p_DP: Vec3, speed: float, share: float
) -> Sample:
    """Two directions' eddies are independent, so each is weighted by the root of its share. That keeps the variance."""
    mean, variance, eddy, small, lengths, ambient, slope_x, slope_y, slope_z = total
    p_WP, count, here = times(p_DP + field.p_WD, mirror), len(field.now), field.here
    i, along_x, out_x = locate(field.xs, p_WP.x)
    j, along_y, out_y = locate(field.ys, p_WP.y)
    k, along_z, out_z = locate(field.zs, p_WP.z)
    size = Vec3(field.xs[i + 1] - field.xs[i], field.ys[j + 1] - field.ys[j], field.zs[k + 1] - field.zs[k])
    speed *= smoothstep(1.0 - norm(Vec3(out_x, out_y, out_z)) / (_FADE * (field.ys[-1] - field.ys[0])))
    whole = large = smooth = ZERO
    for n in range(3 * count):
        here[n] = 0.0
    for corner in range(8):
        di, dj, dk = corner & 1, corner >> 1 & 1, corner >> 2
        wx, wy, wz = abs(1 - di - along_x), abs(1 - dj - along_y), abs(1 - dk - along_z)
        row = field.values[((side * len(field.xs) + i + di) * len(field.ys) + j + dj) * len(field.zs) + k + dk]
        weight, steady = wx * wy * wz, times(vec(row, 0), mirror) * (speed * share)
        passing = times(_eddy_at(field, int(row[12]), weight), mirror) * (speed * math.sqrt(share))
        mean, smooth = mean + steady * weight, smooth + passing * weight
        whole, large = whole + vec(row, 3) * weight, large + vec(row, 6) * weight
        lengths += vec(row, 9) * (weight * share / field.gain)
        slope_x += (steady + passing) * (0.0 if out_x else (2 * di - 1) * wy * wz / size.x)
        slope_y += (steady + passing) * (0.0 if out_y else (2 * dj - 1) * wx * wz * mirror.y / size.y)
        slope_z += (steady + passing) * (0.0 if out_z else (2 * dk - 1) * wx * wy / size.z)
    for axis, unit in enumerate((X, Y, Z)):
        kept = 1e-12
        for n in range(axis * count, (axis + 1) * count):
            kept += here[n] * here[n]
        restored = min(large[axis] / kept, _MOST_RESTORED)  # what interpolating took from their variance
        eddy += unit * (smooth[axis] * math.sqrt(restored))
        small += unit * (max(whole[axis] - kept * restored, 0.0) * share * speed * speed)
    variance, ambient = variance + whole * (share * speed * speed), ambient + share * field.ambient * speed * speed
    return Sample(mean, variance, eddy, small, lengths, ambient, slope_x, slope_y, slope_z)


@formula
def _eddy_at(field: WakeField, row: int, weight: float) -> Vec3:
    """The large eddies' velocity at a point of the grid. Its modes are added to `here`, with a weight."""
    modes, now, here, u, v, w = field.modes[row], field.now, field.here, 0.0, 0.0, 0.0
    for n in range(len(now)):
        u, v, w = u + modes[n] * now[n], v + modes[len(now) + n] * now[n], w + modes[2 * len(now) + n] * now[n]
    for n in range(len(here)):
        here[n] += weight * modes[n]
    return Vec3(u, v, w)


@formula
def _amplitudes_at(field: WakeField, side: int, samples: float, gain: float) -> None:
    """By Catmull and Rom's cubic, since straight lines would lose variance."""
    first, t, now = int(samples), samples - int(samples), field.now
    weights = (t * (t * (2 - t) - 1), t * t * (3 * t - 5) + 2, t * (t * (4 - 3 * t) + 1), t * t * (t - 1))
    for step, weight in enumerate(weights):
        row = field.amplitudes[side * _SAMPLES + (first + step) % _SAMPLES]
        for n in range(len(now)):
            now[n] = (now[n] if step else 0.0) + 0.5 * gain * weight * row[n]
