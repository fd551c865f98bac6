"""The overlapping Allan variance of a stationary sensor, and the two terms that Irwin (2014, chapter 3) fits to it."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from simulator.vectors import Array

FEWEST_SAMPLES = 200
_FEWEST_CLUSTERS = 4
_SHORTEST_FIT_S = 0.2  # below this a real sensor's own low-pass filter takes some of the white noise away
_MODEL_ERROR = 0.03  # no point is trusted to more than this share of its variance


class Curve(NamedTuple):
    taus: Array
    variances: Array
    """A row for each averaging time, and a column for each axis."""
    clusters: Array
    """How many averages of that length the record holds."""


class Terms(NamedTuple):
    white: float
    """N, in units/√Hz."""
    walk: float
    """K, in units/s/√Hz."""
    walk_error: float
    """Roughly 1σ of K, as a share of it."""
    misfit: float
    """The greatest ratio between the deviation and the model's, among the points that are well known."""

    def deviation(self, taus: Array) -> Array:
        return np.sqrt(self.white**2 / taus + self.walk**2 * taus / 3.0)


def allan_curve(samples: Array, dt: float) -> Curve:
    """From evenly spaced samples, with a column for each axis, at about six averaging times a decade."""
    count = len(samples)
    sums = np.vstack([np.zeros(samples.shape[1]), np.cumsum(samples - samples.mean(axis=0), axis=0)])
    sizes = np.unique(np.geomspace(1, count // _FEWEST_CLUSTERS, round(6 * np.log10(count))).astype(int))
    variances = [
        np.mean(np.square(sums[2 * m :] - 2.0 * sums[m:-m] + sums[: -2 * m]), axis=0) / (2 * m * m) for m in sizes
    ]
    return Curve(sizes * dt, np.array(variances), count / sizes)


def fit_terms(curve: Curve) -> Terms:
    """Fit N²/τ + K² τ/3 to the mean of the axes. Each point counts by how well the record's length lets it be known."""
    used = curve.taus >= min(_SHORTEST_FIT_S, curve.taus[-1] / 30.0)
    taus, clusters, variances = curve.taus[used], curve.clusters[used], curve.variances[used].mean(axis=1)
    if not variances.all():  # a sensor without noise
        return Terms(0.0, 0.0, 0.0, 1.0)
    errors = np.sqrt(2.0 / (curve.variances.shape[1] * (clusters - 1.0)) + _MODEL_ERROR**2)
    basis, model = np.column_stack([1.0 / taus, taus / 3.0]), variances
    for _ in range(20):  # a point's error is a share of the true variance, for which the last fit stands in
        weighted = basis / (errors * model)[:, None]
        scales = np.linalg.norm(weighted, axis=0)
        squares = nnls(weighted / scales, variances / (errors * model))[0] / scales
        model = basis @ squares
    # Neighbouring points share their data, so about one in three is independent.
    spread = np.sqrt(3.0 * np.linalg.inv((weighted / scales).T @ (weighted / scales))[1, 1]) / scales[1]
    misfit = np.exp(np.abs(np.log(variances / model))[clusters >= 20.0].max(initial=0.0) / 2.0)
    white, walk = np.sqrt(squares).tolist()
    return Terms(white, walk, float(spread / (2.0 * max(squares[1], 1e-300))), float(misfit))
