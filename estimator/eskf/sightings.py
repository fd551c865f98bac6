"""What the filter does with a pose of the deck: align itself by it, find the deck by it, apply it, or refuse it."""

import math

from estimator.eskf.correction import apply_weighed, forget3
from estimator.eskf.models import deck_attitude, sighting
from estimator.eskf.spoofing import note_misfit
from estimator.eskf.state import ATTITUDE, DECK, DECK_ANGLES, POSITION, VELOCITY, Filter, Source
from estimator.maths.kalman import add_diagonal, couple_block, difference_trace, trace
from simulator.frames import from_heading, heading_of, inverse, rotate, tilt_of, to_euler
from simulator.kernel import formula, kernel
from simulator.vectors import EYE, Array, Quat, Vec3, norm, put, skew, vec

PATIENCE_S = 2.0
ALIGNED = 0.15
"""1σ of the heading, beyond which a sighting is better than the compass."""
_CAPSIZED = math.radians(35.0)
_LOCATED_M, _LOCATED_SHARE = 4.0, 0.2  # how well the deck's place must be known to linearise on it; and of a far range
FAR_M = 65.0
_QUARTER = math.pi / 2.0
_STRAYED_MPS = 2.0  # what a wrong attitude has done to the velocity


@kernel
def on_sighting(
    state: Filter,
    source: Source,
    t: float,
    p_CA: Vec3,
    q_CD: Quat,
    covariance: Array,
    slopes: Array,
    p_DA: Vec3,
    p_BC: Vec3,
    q_BC: Quat,
    symmetric: bool,
) -> None:
    if not state.started or (t < state.allowances.compass_wait and not state.has_heading):
        return
    if state.t_sighted and tilt_of(state.q_NB * q_BC * q_CD) > _CAPSIZED:  # the lights were matched wrongly
        return
    lost, quarters = t - state.t_located > PATIENCE_S, _quarters_off(state, q_BC * q_CD)
    if symmetric and quarters and (state.has_bow or not lacks_heading(state)):
        q_CD = q_CD * from_heading(-quarters * _QUARTER)
    wrong_way = not (symmetric or state.has_bow) and state.t_sighted > 0.0 and quarters != 0
    if _align(state, q_BC * q_CD, t) or wrong_way or not is_located(state):
        start_deck(state, p_CA, q_CD, p_DA, p_BC, q_BC)
    sighting(state, p_CA, q_CD, p_DA, p_BC, q_BC)
    for i in range(6):
        for j in range(6):
            state.update.R[i, j] = covariance[i, j]
        for j in range(len(source.solved)):
            state.update.H[i, int(source.solved[j])] = slopes[i, j]
    accepted = apply_weighed(state, source, 6, trace(state.P, ATTITUDE) + trace(state.P, DECK_ANGLES))
    note_misfit(state)
    if accepted:
        state.t_located = state.t_sighted = t
        state.has_bow |= not symmetric
    elif lost or t - state.t_sighted > 5.0 * PATIENCE_S:
        start_deck(state, p_CA, q_CD, p_DA, p_BC, q_BC)


@formula
def _quarters_off(state: Filter, q_BD: Quat) -> int:
    """By how many quarter turns a sighting has the deck turned from where the filter has it."""
    if not state.has_heading:
        return 0
    return round(heading_of(inverse(deck_attitude(state)[0]) * state.q_NB * q_BD) / _QUARTER)


@formula
def lacks_heading(state: Filter) -> bool:
    return state.allowances.first_yaw > 0.0 and (
        not state.aligned or bool(state.P[ATTITUDE + 2, ATTITUDE + 2] > ALIGNED**2)
    )


@formula
def _align(state: Filter, q_BD: Quat, t: float) -> bool:
    """Take the vehicle's attitude from the ship's, if that is the better known: the ship is nearly level.

    Its heading is its gyrocompass's, or else the briefing's. With neither, and no GNSS, N's own heading is arbitrary.
    """
    told = state.t_heading > max(0.0, t - PATIENCE_S)
    if not (lacks_heading(state) and (told or not (state.aligned or state.t_velocity))):
        return False
    heading = state.x[DECK_ANGLES + 2] if told or state.briefed else heading_of(state.q_NB * q_BD)
    state.q_NB = from_heading(heading) * inverse(q_BD)
    forget3(state, ATTITUDE, 0.08)
    if not state.t_velocity:
        add_diagonal(state.P, VELOCITY, Vec3(1.0, 1.0, 0.1) * _STRAYED_MPS**2)
    state.aligned, state.resets = True, state.resets + 1
    return True


@kernel
def farthest_reach(state: Filter) -> float:
    """How far off the deck may be."""
    return norm(vec(state.x, POSITION) - vec(state.x, DECK)) + 2.0 * difference_trace(state.P, POSITION, DECK) ** 0.5


@formula
def is_located(state: Filter) -> bool:
    reach = norm(vec(state.x, POSITION) - vec(state.x, DECK))
    enough = (
        _LOCATED_SHARE * reach if reach > FAR_M and state.t_sighted > max(0.0, state.t - PATIENCE_S) else _LOCATED_M
    )
    return state.has_heading and difference_trace(state.P, POSITION, DECK) <= enough**2


@kernel
def start_deck(state: Filter, p_CA: Vec3, q_CD: Quat, p_DA: Vec3, p_BC: Vec3, q_BC: Quat) -> None:
    """Put the deck where a sighting says, and be unsure of it."""
    put(state.x, DECK_ANGLES, to_euler(state.q_NB * q_BC * q_CD))
    reach_N = rotate(state.q_NB, p_BC - state.imu_B + rotate(q_BC, p_CA))
    put(state.x, DECK, vec(state.x, POSITION) + reach_N - rotate(deck_attitude(state)[0], p_DA))
    forget3(state, DECK_ANGLES, 0.1)
    forget3(state, DECK, _LOCATED_M / 2.0)
    couple_block(state.P, DECK, POSITION, EYE, 1.0)  # it is as far off as the vehicle, and that much more
    if norm(reach_N) > FAR_M:  # and there, much further for any error of the attitude
        couple_block(state.P, DECK, ATTITUDE, skew(reach_N), -1.0)
    state.has_heading = True
