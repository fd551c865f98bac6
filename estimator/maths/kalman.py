"""The linear algebra of a Kalman filter, in place and sparing of zeros."""

import math

import numpy as np

from simulator.kernel import formula, inner
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import Array, Mat3, Vec3, put

MOST_ROWS = 6
# The chi-squared value that an honest measurement of 1 to 6 rows passes once in 100,000 times.
_GATES = (19.5, 23.0, 25.9, 28.5, 30.9, 33.1)


class Update(Struct):
    """One measurement, and room to work. A model fills the first rows of `H`, `residual` and `R`."""

    H: Matrix
    residual: Vector
    R: Matrix
    HP: Matrix
    S: Matrix
    score: float
    """The chi-squared value of the last that was tried."""

    def __init__(self, states: int) -> None:
        wide, square = (MOST_ROWS, states), (MOST_ROWS, MOST_ROWS)
        super().__init__(
            H=np.zeros(wide), residual=np.zeros(MOST_ROWS), R=np.zeros(square), HP=np.zeros(wide), S=np.zeros(square)
        )


@inner
def clear(update: Update) -> None:
    update.H.fill(0.0)
    update.R.fill(0.0)


@inner
def set_block(target: Array, row: int, column: int, block: Mat3) -> None:
    for j in range(3):
        target[row, column + j], target[row + 1, column + j], target[row + 2, column + j] = block[j]


@inner
def add_diagonal(target: Array, start: int, values: Vec3) -> None:
    for i in range(3):
        target[start + i, start + i] += values[i]


@inner
def trace(P: Array, start: int) -> float:
    """The summed variance of three consecutive states."""
    return float(P[start, start] + P[start + 1, start + 1] + P[start + 2, start + 2])


@formula
def difference_trace(P: Array, a: int, b: int) -> float:
    """The summed variance of the difference between two triples of states."""
    return trace(P, a) + trace(P, b) - 2.0 * float(P[a, b] + P[a + 1, b + 1] + P[a + 2, b + 2])


@formula
def set_residual(update: Update, residual: Vec3, variance: Vec3) -> None:
    put(update.residual, 0, residual)
    add_diagonal(update.R, 0, variance)


@inner
def couple(P: Array, to: int, source: int, gain: float) -> None:
    """Carry the covariance through `x[to] += gain * x[source]`. A sparse transition is a list of these."""
    variance = P[to, to] + gain * (2.0 * P[to, source] + gain * P[source, source])
    _add_scaled(P[to], P[source], gain)
    P[to, to] = variance
    for k in range(len(P)):
        P[k, to] = P[to, k]


@formula
def couple_block(P: Array, to: int, source: int, gains: Mat3, scale: float) -> None:
    for j in range(3):
        for i in range(3):
            if gains[j][i] != 0.0:
                couple(P, to + i, source + j, gains[j][i] * scale)


@formula
def forget(P: Array, state: int, variance: float) -> None:
    """Start a state afresh, unrelated to any other."""
    for k in range(len(P)):
        P[state, k] = P[k, state] = 0.0
    P[state, state] = variance


@inner
def transform(H: Array, P: Array, rows: int, HP: Array, HPH: Array) -> None:
    """Fill H P and H P Hᵀ."""
    for i in range(rows):
        HP[i].fill(0.0)
        for j in range(len(P)):
            if H[i, j] != 0.0:
                _add_scaled(HP[i], P[j], H[i, j])
        for k in range(i + 1):
            total = 0.0
            for j in range(len(P)):
                total += HP[i, j] * H[k, j]
            HPH[i, k] = HPH[k, i] = total


@inner
def _add_scaled(target: Array, source: Array, gain: float) -> None:
    for k in range(len(target)):
        target[k] += gain * source[k]


@formula
def whiten(S: Array, residual: Array, rows: int) -> float:
    """Turn S into its Cholesky factor L and the residual r into L⁻¹ r, and return rᵀ S⁻¹ r."""
    score = 0.0
    for i in range(rows):
        for j in range(i + 1):
            total = S[i, j]
            for k in range(j):
                total -= S[i, k] * S[j, k]
            S[i, j] = math.sqrt(max(total, 1e-300)) if i == j else total / S[j, j]
        for k in range(i):
            residual[i] -= S[i, k] * residual[k]
        residual[i] /= S[i, i]
        score += residual[i] ** 2
    return score


@formula
def correct(x: Array, P: Array, update: Update, rows: int, curvature: float) -> bool:
    """Apply a measurement, unless it fails the chi-squared gate."""
    accepted = fits(P, update, rows, curvature)
    if accepted:
        absorb(x, P, update, rows)
    return accepted


@formula
def fits(P: Array, update: Update, rows: int, curvature: float) -> bool:
    """Whether a measurement passes the gate.

    `curvature` is the variance of the angles on which the model was linearised. It stands for the
    second-order error, so that a fine measurement cannot make a coarse guess look sure.
    """
    HP, S = update.HP, update.S
    transform(update.H, P, rows, HP, S)
    for i in range(rows):
        S[i, i] *= 1.0 + curvature
        for j in range(rows):
            S[i, j] += update.R[i, j]
    update.score = whiten(S, update.residual, rows)
    return update.score < _GATES[rows - 1]  # NaN fails


@formula
def absorb(x: Array, P: Array, update: Update, rows: int) -> None:
    """Apply a measurement that `fits` has just tested."""
    HP, S = update.HP, update.S
    for i in range(rows):  # with W = L⁻¹ H P, the state gains Wᵀ L⁻¹ r and the covariance loses Wᵀ W
        W = HP[i]
        for k in range(i):
            _add_scaled(W, HP[k], -S[i, k])
        for j in range(len(W)):
            W[j] /= S[i, i]
        _add_scaled(x, W, update.residual[i])
        for j in range(len(W)):
            _add_scaled(P[j], W, -W[j])
