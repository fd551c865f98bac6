"""Continue evenly sampled signals by autoregression, with the uncertainty of that."""

import numpy as np

from simulator.kernel import kernel
from simulator.vectors import Array

HIGHEST_ORDER = 24
_SAMPLES_PER_ORDER = 4


def extrapolate(history: Array, steps: int) -> tuple[Array, Array]:
    """The mean and 1σ of the next samples of each row.

    The coefficients are fitted forward and backward at once (the modified covariance method), which suits narrow
    spectra and short records. The order grows with the record.
    """
    signals, count = history.shape
    order = min(HIGHEST_ORDER, count // _SAMPLES_PER_ORDER)
    windows = history.take(np.add.outer(np.arange(count - order), np.arange(order + 1)), axis=1)
    products = windows.transpose(0, 2, 1) @ windows
    products = products + products[:, ::-1, ::-1]
    products += np.eye(order + 1) * (1e-9 * products[:, :1, :1] + 1e-18)
    weights = np.linalg.solve(products[:, :-1, :-1], products[:, :-1, -1:])[:, :, 0]
    residual = products[:, -1, -1] - np.sum(weights * products[:, :-1, -1], axis=1)
    # Akaike's final prediction error: the weights are themselves unsure, and were fitted to these very samples.
    rows = count - order
    variance = np.maximum(residual, 0.0) / (2 * rows) * (rows + order) / (rows - order)

    # Run on from the history, and beside it from a single impulse, whose response sums the errors to come.
    series = np.zeros((2, signals, order + steps))
    series[0, :, :order], series[1, :, order - 1] = history[:, -order:], 1.0
    _run_on(series, weights)
    gain = np.cumsum(series[1, :, order - 1 : -1] ** 2, axis=1)
    return series[0, :, order:], np.sqrt(variance[:, None] * gain)


@kernel
def _run_on(series: Array, weights: Array) -> None:
    signals, order = weights.shape
    for start in range(len(series)):
        for signal in range(signals):
            for k in range(order, series.shape[2]):
                for lag in range(order):
                    series[start, signal, k] += weights[signal, lag] * series[start, signal, k - order + lag]
