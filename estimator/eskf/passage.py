"""What the filter takes on trust of a ship that sends nothing: a briefing, and that it holds its course and speed."""

import math

from estimator.aids import BRIEFING
from estimator.eskf.correction import apply_update
from estimator.eskf.dead_reckoning import UNAIDED_S
from estimator.eskf.state import DECK, DECK_ANGLES, DECK_RATE, POSITION, USED, VELOCITY, Filter, Source
from estimator.maths.kalman import clear, couple, forget
from simulator.frames import from_heading, rotate, rotate_back, wrapped
from simulator.kernel import formula, kernel
from simulator.vectors import Array, Vec3, flat, vec

_KEEPING_PACE_MPS = 3.0  # 1σ of its velocity from the ship's, at first
_DECK_HEIGHT_M, _CLIMB_MPS = 2.0, 2.0  # 1σ of the deck's heave; and of its rate, and the vehicle's
_SWAY_MPS, _YAWING = 2.5, 0.05  # 1σ about the mean passage, as one of the many steps that each swing lasts
_MEAN_S = 15.0
_TURNING, _STEADYING_S = math.radians(6.0), 8.0  # so far off its course, it is turning; and it takes so long to settle


@kernel
def on_passage(state: Filter, source: Source, t: float, dt: float) -> None:
    """With no GNSS, this is all that keeps N from tipping over and turning. With GNSS, it learns what to hold to."""
    x, update, state.ahead = state.x, state.update, 0.0
    if not (state.started and state.has_heading):
        return
    off_course = wrapped(x[DECK_ANGLES + 2] - state.course)
    if abs(off_course) > _TURNING:
        state.course, state.t_steady = x[DECK_ANGLES + 2], t + _STEADYING_S
    q_NH, v_N = from_heading(x[DECK_ANGLES + 2]), flat(vec(x, DECK_RATE))
    aided = max(state.t_velocity, state.t_deck_velocity) > max(0.0, t - UNAIDED_S)
    holds_course = not aided and t > max(state.t_steady, state.t_heading + UNAIDED_S)
    if not holds_course:
        state.course += wrapped(x[DECK_ANGLES + 2] - state.course) * dt / _STEADYING_S
    if aided:
        state.passage_H += (rotate_back(q_NH, v_N) - state.passage_H) * min(1.0, dt / min(t / 4.0, _MEAN_S))
        return
    clear(update)
    mean_N = rotate(q_NH, state.passage_H)
    for axis in range(2):
        update.H[axis, DECK_RATE + axis], update.R[axis, axis] = 1.0, _SWAY_MPS**2
        update.residual[axis] = mean_N[axis] - v_N[axis]
    update.H[2, DECK_ANGLES + 2], update.R[2, 2], update.residual[2] = 1.0, _YAWING**2, -off_course
    apply_update(state, source, 3 if holds_course else 2, 0.0)


@kernel
def on_briefing(state: Filter, source: Source, t: float, told: Array, z: float) -> None:
    """`told` is a `Briefing`'s row, and `z` the spot's place under the sea's mean. Anything better overrules it."""
    x, P = state.x, state.P
    bearing, reach, heading, speed, bearing_sigma, reach_sigma, heading_sigma, speed_sigma = told
    if state.has_heading or state.t_velocity:
        return
    _put_polar(state, DECK, bearing, reach, bearing_sigma, reach_sigma)
    _put_polar(state, DECK_RATE, heading, speed, heading_sigma, speed_sigma)
    for axis in range(2):
        x[DECK + axis] += x[POSITION + axis]
        couple(P, DECK + axis, POSITION + axis, 1.0)
        x[VELOCITY + axis] = x[DECK_RATE + axis]
        forget(P, VELOCITY + axis, _KEEPING_PACE_MPS**2)
        couple(P, VELOCITY + axis, DECK_RATE + axis, 1.0)
    x[DECK + 2], x[DECK_ANGLES + 2] = z, heading
    for index, sigma in ((DECK + 2, _DECK_HEIGHT_M), (DECK_ANGLES + 2, heading_sigma)):
        forget(P, index, sigma**2)
    for index in (VELOCITY + 2, DECK_RATE + 2):
        forget(P, index, _CLIMB_MPS**2)
    state.has_heading, state.briefed, state.passage_H = True, True, Vec3(speed, 0.0, 0.0)
    state.course = heading
    state.memory[USED + BRIEFING] = max(t, 1e-9)


@formula
def _put_polar(state: Filter, start: int, angle: float, length: float, angle_sigma: float, sigma: float) -> None:
    """Start two states afresh as a level vector."""
    cos, sin, along, across = math.cos(angle), math.sin(angle), sigma**2 + 0.01, (length * angle_sigma) ** 2 + 0.01
    state.x[start], state.x[start + 1] = length * cos, length * sin
    forget(state.P, start, along * cos**2 + across * sin**2)
    forget(state.P, start + 1, along * sin**2 + across * cos**2)
    state.P[start, start + 1] = state.P[start + 1, start] = (along - across) * cos * sin
