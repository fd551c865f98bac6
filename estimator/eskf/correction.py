"""The steps that every kind of measurement goes through."""

from collections.abc import Callable
from typing import Any

from estimator.eskf.propagation import advance, advance_covariance
from estimator.eskf.spoofing import accuse_if_uneasy, hear, is_on_trial
from estimator.eskf.state import ATTITUDE, NO_STATE, USED, Filter, Source
from estimator.eskf.suspicion import weigh
from estimator.eskf.unknowns import allow_for
from estimator.maths.kalman import absorb, fits, forget
from simulator.frames import from_rotvec, normalised
from simulator.kernel import formula, kernel
from simulator.vectors import ZERO, put, vec

_BETWEEN_READINGS_S = 0.021


def measure(
    update: Callable[..., None], state: Filter, source: Source, t: float, stamp: float, *arguments: Any
) -> None:
    """Bring the filter to the time at which it believes a measurement was made, and call an update."""
    _reach(state, t, stamp)
    update(state, source, t, *arguments)


@kernel
def _reach(state: Filter, t: float, stamp: float) -> None:
    """Vibration cancels only between whole IMU readings, so where there is any the state stays at the last."""
    if state.started:
        if not (state.allowances.smoothing and t - state.t_imu < _BETWEEN_READINGS_S):
            advance(state, t)
        state.ahead = stamp - state.t
        advance_covariance(state)


@kernel
def apply_weighed(state: Filter, source: Source, rows: int, curvature: float) -> bool:
    accepted = apply_update(state, source, rows, curvature)
    if not is_on_trial(state, source):
        weigh(state, source, rows)
    return accepted


@kernel
def apply_update(state: Filter, source: Source, rows: int, curvature: float) -> bool:
    allow_for(state, source, rows)
    state.miss, state.turn = vec(state.update.residual, 0), vec(state.update.residual, 3) if rows == 6 else ZERO
    accuse_if_uneasy(state, source)
    accepted = fits(state.P, state.update, rows, curvature)
    if is_on_trial(state, source):
        hear(state, accepted)
        return accepted
    if accepted:
        absorb(state.x, state.P, state.update, rows)
    state.q_NB = normalised(from_rotvec(vec(state.x, ATTITUDE)) * state.q_NB)
    put(state.x, ATTITUDE, ZERO)
    if accepted and source.aid != NO_STATE:
        state.memory[USED + source.aid] = state.t
    return accepted


@formula
def forget3(state: Filter, start: int, sigma: float) -> None:
    for axis in range(3):
        forget(state.P, start + axis, sigma * sigma)
