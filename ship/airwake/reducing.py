"""From the record of a run to what flight needs of it, and how far its averages can be trusted."""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ship.airwake.running import Case, Record
from ship.meshes.survey import FLIP
from ship.wake_file import ComputedWake, Side
from simulator.vectors import Array

MODES = 32
_HALF_POWER = np.array([1.0, 1.63, 1.63])  # Half of a Dryden spectrum lies below this wave number times its scale.
_BATCHES = 8
_SETTLED_MEAN, _SETTLED_SIGMA = 0.03, 0.1


class Doubt(NamedTuple):
    """Standard errors near the deck, from the scatter between parts of the record."""

    mean: float
    """As a share of the wind over the deck."""
    sigma: float
    """As a share of itself."""

    @property
    def settled(self) -> bool:
        return self.mean <= _SETTLED_MEAN and self.sigma <= _SETTLED_SIGMA


def reduced(case: Case, record: Record) -> tuple[ComputedWake, Doubt]:
    """The large eddies are the record's proper orthogonal modes near the deck. What they leave is the small ones."""
    axes = case.body.axes(case.across)
    shape, (low, high) = tuple(map(len, axes)), case.body.near()
    spans = [np.searchsorted(axis, ends) for axis, *ends in zip(axes, low, high, strict=True)]
    near = tuple(slice(max(start - 1, 0), stop + 1) for start, stop in spans)
    in_air = record.in_air[: np.prod(shape)].reshape(shape)
    # A point inside the ship takes the values of the nearest in the air.
    rows = np.ravel_multi_index(ndimage.distance_transform_edt(~in_air, None, False, True), shape)

    flight = record.series[:, rows[near][in_air[near]]].astype(np.float32)
    flight -= flight.mean(axis=0)
    snapshots = flight.reshape(len(flight), -1)
    count = min(MODES, len(snapshots) - 1)
    amplitudes = np.linalg.eigh(snapshots @ snapshots.T)[1][:, : -count - 1 : -1].T * np.sqrt(len(snapshots))

    variance = record.variance[rows] + 2.0 / 3.0 * record.lost[rows][..., None]
    modes, lengths = np.zeros((MODES, *shape, 3)), np.empty((*shape, 3))
    covered = np.zeros((*shape, 1), bool)
    covered[near] = True
    for i in range(shape[0]):
        series = record.series[:, rows[i]].astype(np.float32)
        series -= series.mean(axis=0)
        # The series were interpolated between cells, which took some of their variance.
        series *= np.sqrt(np.maximum(record.variance[rows[i]], 0.0) / (np.mean(series**2, axis=0) + 1e-12))
        modes[:count, i] = np.tensordot(amplitudes, series, 1) / len(series) * covered[i]
        small = series - np.tensordot(amplitudes.T, modes[:count, i], 1)
        lengths[i] = _scales(small, variance[i] - np.sum(modes[:, i] ** 2, axis=0), record.interval)

    stream = case.profile.speed(axes[2]) / case.speed
    added = record.mean[rows] - stream[:, None] * case.downwind
    side = Side(
        case.from_deg,
        _turned(added * FLIP),
        _turned(np.sqrt(np.maximum(variance, 0.0))),
        _turned(np.log(lengths)),
        _turned(modes[:, *near] * FLIP),
        np.pad(amplitudes, ((0, MODES - count), (0, 0))),
        record.interval,
    )
    x, y, z = (axis - origin for axis, origin in zip(axes, case.body.stern, strict=True))
    first = near[0].start, *(max(size - part.stop, 0) for size, part in zip(shape[1:], near[1:], strict=True))
    ambient = float(np.sqrt(2.0 / 3.0 * case.profile.energy(case.body.roof))) / case.speed
    wake = ComputedWake((x, -y[::-1], -z[::-1]), first, stream[::-1], ambient, case.body.symmetric, (side,))
    return wake, _doubt(flight)


def _turned(field: Array) -> Array:
    """From x, y, z and axis in the mesh's frame, to axis, x, y and z in the ship's."""
    return np.moveaxis(field[..., ::-1, ::-1, :], -1, -4)


def _scales(series: Array, variance: Array, interval: float) -> Array:
    """Those of the Dryden spectra that have half their power below the same wave number as the series.

    `variance` also has what the grid lost. That shortens the scale, so as to add power to the small eddies alone.
    """
    below = np.cumsum(2.0 * np.abs(fft.rfft(series, axis=0, norm="forward")) ** 2, axis=0)
    half, resolved = np.maximum(np.sum(below < below[-1] / 2.0, axis=0), 1), below[-1] / np.maximum(variance, 1e-12)
    return _HALF_POWER * len(series) * interval / (2.0 * np.pi * half) * np.clip(resolved, 0.2, 1.0)


def _doubt(gusts: Array) -> Doubt:
    batches = np.array_split(gusts, min(_BATCHES, len(gusts)))
    means, variances = (np.array([np.mean(batch**power, axis=0) for batch in batches]) for power in (1, 2))
    mean, variance = (np.sqrt(np.mean(np.var(each, axis=0, ddof=1)) / len(batches)) for each in (means, variances))
    return Doubt(float(mean), float(variance / np.sqrt(np.mean(variances.mean(axis=0) ** 2)) / 2.0))
