"""Turn the filter's state into an estimate."""

import math

from estimator.eskf.models import deck_attitude
from estimator.eskf.state import (
    ACCEL_BIAS,
    ATTITUDE,
    DECK,
    DECK_ACCEL,
    DECK_ANGLES,
    DECK_RATE,
    GYRO_BIAS,
    MEMORY,
    OWN_GNSS,
    POSITION,
    USED,
    VELOCITY,
    Filter,
)
from estimator.eskf.suspicion import is_strained
from estimator.estimate import Estimate
from estimator.maths.kalman import clear, difference_trace, set_block, trace, transform
from simulator.frames import from_rotvec, inverse, matrix, rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.vectors import Array, Vec3, cross, dot, skew, vec

_FOUND_M, _FOUND_MPS = 10.0, 1.0
_LONGEST_LEAD_S, _LATELY_S = 0.1, 1.0


@kernel
def publish(state: Filter, t: float, estimate: Estimate) -> None:
    """Report the centre of mass, led on from the last reading to the present."""
    x, update, lead = state.x, state.update, min(t - state.t, _LONGEST_LEAD_S)
    estimate.w_NB_B, estimate.f_B = state.smooth_w_B - vec(x, GYRO_BIAS), state.smooth_f_B - vec(x, ACCEL_BIAS)
    estimate.q_NB = state.q_NB * from_rotvec(estimate.w_NB_B * lead)
    arm_N = rotate(estimate.q_NB, -state.imu_B)
    estimate.v_NB = vec(x, VELOCITY) + cross(rotate(estimate.q_NB, estimate.w_NB_B), arm_N)
    estimate.p_NB = vec(x, POSITION) + vec(x, VELOCITY) * lead + arm_N

    q_ND, turn = deck_attitude(state)
    estimate.q_ND, estimate.v_ND, estimate.a_ND = q_ND, vec(x, DECK_RATE), vec(x, DECK_ACCEL)
    estimate.p_ND = vec(x, DECK) + estimate.v_ND * lead
    r_N = estimate.p_NB - estimate.p_ND
    estimate.p_DB, estimate.q_DB = rotate_back(q_ND, r_N), inverse(q_ND) * estimate.q_NB

    R_DN = matrix(inverse(q_ND))
    clear(update)
    set_block(update.H, 0, POSITION, R_DN)
    set_block(update.H, 0, ATTITUDE, R_DN @ -skew(arm_N))
    set_block(update.H, 0, DECK, -R_DN)
    set_block(update.H, 0, DECK_ANGLES, R_DN @ skew(r_N) @ turn)
    set_block(update.H, 3, ATTITUDE, R_DN)
    set_block(update.H, 3, DECK_ANGLES, -R_DN @ turn)
    transform(update.H, state.P, 6, update.HP, estimate.covariance)
    age = t - state.t_imu
    unseen = state.jolt * min(age, 2.0 * _LONGEST_LEAD_S) ** 4 / 4.0 if age > state.imu_patience else 0.0
    for axis in range(3):
        estimate.covariance[axis, axis] += state.allowances.centre**2 + state.doubt * dot(r_N, r_N) / 4.0
        estimate.covariance[3 + axis, 3 + axis] += state.allowances.axes**2 + state.doubt + unseen

    _publish_sources(state, t, estimate)
    if not estimate.valid and state.has_heading:
        closing = difference_trace(state.P, VELOCITY, DECK_RATE)
        estimate.valid = trace(estimate.covariance, 0) < _FOUND_M**2 and closing < _FOUND_MPS**2
        estimate.valid |= state.briefed and estimate.aloft


@formula
def _publish_sources(state: Filter, t: float, estimate: Estimate) -> None:
    """What the estimate rests on, and how sure that makes it."""
    P, memory = state.P, state.memory
    estimate.aloft = state.started and P[POSITION + 2, POSITION + 2] < _FOUND_M**2
    estimate.aids = 0
    for aid in range(MEMORY - USED):
        estimate.aids |= int(memory[USED + aid] > max(0.0, t - _LATELY_S)) << aid
    estimate.spoofed, estimate.resets = state.spoofed, state.resets
    estimate.gnss_denied = state.spoofed or state.t_velocity <= max(0.0, t - _LATELY_S) or is_strained(state, OWN_GNSS)
    estimate.unseen_s = t - max(state.t_located, state.t_bearing, min(state.t_velocity, state.t_deck_velocity))
    apart = _variances_from(P, POSITION, DECK)
    estimate.ship_sigma = math.sqrt(max(apart.x + apart.y, 0.0))
    estimate.sigma_p_N = _sigmas(P, POSITION, apart)
    estimate.sigma_v_N = _sigmas(P, VELOCITY, _variances_from(P, VELOCITY, DECK_RATE))
    estimate.sigma_turn_N = _sigmas(P, ATTITUDE, Vec3(math.inf, math.inf, math.inf))


@formula
def _variances_from(P: Array, a: int, b: int) -> Vec3:
    """Of the differences between two triples of states."""
    return _diagonal(P, a, a) + _diagonal(P, b, b) - _diagonal(P, a, b) * 2.0


@formula
def _diagonal(P: Array, row: int, column: int) -> Vec3:
    return Vec3(P[row, column], P[row + 1, column + 1], P[row + 2, column + 2])


@formula
def _sigmas(P: Array, start: int, most: Vec3) -> Vec3:
    """Of a triple of states. What it shares with the deck is N's own, so its variance from the deck is the most."""
    x, y, z = _diagonal(P, start, start)
    return Vec3(abs(min(x, most.x)) ** 0.5, abs(min(y, most.y)) ** 0.5, abs(min(z, most.z)) ** 0.5)
