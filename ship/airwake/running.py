"""Run the tunnel for one direction of the wind, and record the flow. A run that is killed goes on where it was."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from ship.airwake.body import Body
from ship.airwake.boxes import Box, Mask
from ship.airwake.inflow import Profile
from ship.airwake.lattice import Lattice
from ship.airwake.solver import Indices, Singles
from ship.airwake.tunnel import Tunnel, lattice_speed
from simulator.errors import RunError
from simulator.kernel import kernel
from simulator.vectors import Array

_SAMPLE_CELLS = 3.0  # that the wind travels between samples
_SAVE_S = 30.0
_LOST = 0.367
"""The energy in eddies smaller than a cell, over the mean square difference of velocity between cells. It follows
from Kolmogorov's spectrum, cut off at the grid's wave number (Métais and Lesieur, 1992)."""


@dataclass(frozen=True)
class Case:
    body: Body
    profile: Profile
    probes: Array
    across: int
    """Cells across the body's size."""
    travel: float
    """How far the wind travels while the flow is averaged, in such sizes."""
    from_deg: float
    """From the bow, toward starboard."""

    @property
    def downwind(self) -> Array:
        return np.array([-math.cos(math.radians(self.from_deg)), math.sin(math.radians(self.from_deg)), 0.0]).round(12)

    @property
    def speed(self) -> float:
        """Of the wind over the deck: the free stream at the height of the roof."""
        return float(self.profile.speed(self.body.roof))

    def boxes(self) -> list[Box]:
        return self.body.boxes(self.across, self.downwind, self.probes)


class Schedule(NamedTuple):
    steps: int
    """Of the coarsest lattice, from one sample to the next."""
    interval: float
    """How far the wind travels meanwhile."""
    skipped: int
    """Samples left out at first, while the wind crosses the tunnel and the wake forms."""
    kept: int
    work: int
    """Cells updated for each sample."""

    @classmethod
    def of(cls, case: Case) -> "Schedule":
        boxes = case.boxes()
        stride = boxes[0].cell * case.speed / lattice_speed(case.profile, boxes)
        steps = max(round(_SAMPLE_CELLS * boxes[-1].cell / stride), 1)
        lead = np.abs(case.downwind) @ (boxes[0].high - boxes[0].low) + 5.0 * case.body.size
        skipped, kept = (math.ceil(length / (steps * stride)) for length in (lead, case.travel * case.body.size))
        work = steps * sum(box.count << level for level, box in enumerate(boxes))
        return cls(steps, steps * stride, skipped, kept, work)


class Record(NamedTuple):
    """The flow at the points of the stored grid and then at the probes, as shares of the wind over the deck."""

    in_air: Mask
    mean: Array
    variance: Array
    """On each axis, of the eddies that the grid resolves."""
    lost: Array
    """The energy of those that it does not."""
    series: NDArray[np.float16]
    """By sample, point and axis."""
    interval: float


def run(case: Case, folder: Path, report: Callable[[int], None]) -> Record:
    """`folder` holds this case's unfinished work. `report` is told how many samples are done."""
    schedule, tunnel = Schedule.of(case), Tunnel(case.body, case.boxes(), case.profile, case.downwind)
    grid = np.stack(np.meshgrid(*case.body.axes(case.across), indexing="ij"), axis=-1).reshape(-1, 3)
    points, scale = np.vstack([grid, case.probes]), tunnel.unit / case.speed
    levels = np.sum([_holds(lattice.box, points) for lattice in tunnel.lattices[1:]], axis=0)
    gauges = [_Gauge(lattice, points, levels == level) for level, lattice in enumerate(tunnel.lattices)]
    state = [array for gauge in gauges for array in (gauge.lattice.populations, gauge.sums)]
    saved, samples = folder / "state.npz", folder / "series.npy"
    done = _restore(saved, state) if samples.is_file() else 0
    tunnel.skip_to(done * schedule.steps)
    series = np.lib.format.open_memmap(samples, "r+" if done else "w+", np.float16, (schedule.kept, len(points), 3))
    last_save = time.monotonic()
    while done < schedule.skipped + schedule.kept:
        report(done)
        for _ in range(schedule.steps):
            tunnel.advance()
        if done >= schedule.skipped:
            now = np.sum([gauge.sample() for gauge in gauges], axis=0)
            if not np.abs(now).max() < 1.0:
                raise RunError(f"the flow from {case.from_deg:g}° became unstable; try another --cells")
            series[done - schedule.skipped] = now * scale
        done += 1
        if time.monotonic() - last_save > _SAVE_S:
            series.flush()
            np.savez(partial := saved.with_name("partial.npz"), *state, done=done)
            partial.replace(saved)
            last_save = time.monotonic()
    found = np.sum([gauge.averages(schedule.kept) for gauge in gauges], axis=0)
    mean, variance, lost = found[:, 1:4] * scale, found[:, 4:7] * scale**2, found[:, 7] * scale**2
    return Record(found[:, 0] > 0.5, mean, variance, lost, np.array(series), schedule.interval)


def _restore(path: Path, state: list[Array]) -> int:
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(path) as saved:
        for array, values in zip(state, [saved[f"arr_{index}"] for index in range(len(state))], strict=True):
            array[:] = values
        return int(saved["done"])
    return 0


def _holds(box: Box, points: Array) -> Mask:
    margin = 2.0 * box.cell
    return np.all(points < box.high - margin, axis=1) & np.all(points[:, :2] > box.low[:2] + margin, axis=1)


class _Gauge:
    """Averages a lattice cell by cell, since interpolating first would smooth the eddies away."""

    def __init__(self, lattice: Lattice, points: Array, own: Mask) -> None:
        self.lattice, self._air = lattice, lattice.air.ravel("F")
        self._weights = (lattice.weights(points) * own[:, None].astype(np.float32)).tocsr()
        self._cells = np.unique(self._weights[own].indices).astype(np.int64)
        self._weights = self._weights[:, self._cells]
        self.sums = np.zeros((len(self._cells), 16))
        """Of the velocity, of its square, of its change to the next cell on each axis, and of all their squares."""

    def sample(self) -> Singles:
        velocity = self.lattice.velocity()
        _add(velocity, self._air, self._cells, self.lattice.strides, self.sums)
        return self._weights @ velocity[:, self._cells].T

    def averages(self, count: int) -> Array:
        """For each point: whether it is in the air, the mean, the variances and the energy lost."""
        mean, square, change, changes = np.split(self.sums / count, [3, 6, 15], axis=1)
        lost = _LOST * (changes[:, 0] - np.sum(change**2, axis=1)) / 3.0
        return self._weights @ np.column_stack([np.ones(len(mean)), mean, square - mean**2, lost])


@kernel
def _add(velocity: Singles, air: Mask, cells: Indices, strides: Indices, sums: Array) -> None:
    for n, cell in enumerate(cells):
        for axis in range(3):
            sums[n, axis] += velocity[axis, cell]
            sums[n, 3 + axis] += velocity[axis, cell] ** 2
            for along, stride in enumerate(strides):
                other = cell + stride if air[cell + stride] else cell - stride
                change = velocity[axis, other] - velocity[axis, cell] if air[other] else 0.0
                sums[n, 6 + 3 * along + axis] += change
                sums[n, 15] += change**2
