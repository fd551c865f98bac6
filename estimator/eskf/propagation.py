"""Carry the state and its covariance forward in time."""

from estimator.eskf.state import (
    ACCEL_BIAS,
    ACTIVITY,
    AGITATION,
    ATTITUDE,
    DECK,
    DECK_ACCEL,
    DECK_RATE,
    GYRO_BIAS,
    POSITION,
    RTK_BIAS,
    VELOCITY,
    Filter,
)
from estimator.maths.kalman import add_diagonal, couple, couple_block
from simulator.frames import GRAVITY, GRAVITY_N, from_rotvec, matrix, normalised, rotate
from simulator.kernel import formula, kernel
from simulator.vectors import EYE, ZERO, Vec3, Z, dot, put, skew, vec

_COVARIANCE_S = 0.02
_STALE_IMU_S = 0.1
_ACTIVITY_S, _MEAN_S = 15.0, 0.1
_MANOEUVRE_S, _JOLT_S, _CALMING_S, _DOUBT_S = 1.0, 0.3, 30.0, 300.0
_ONES = Vec3(1.0, 1.0, 1.0)


@kernel
def on_inertial(state: Filter, t: float, f_B: Vec3, w_B: Vec3) -> None:
    smoothing, dt, last_B = state.allowances.smoothing, t - state.t_imu, state.smooth_w_B
    kept = smoothing / (smoothing + dt) if smoothing and state.t_imu else 0.0
    state.smooth_f_B, state.smooth_w_B = f_B + (state.smooth_f_B - f_B) * kept, w_B + (state.smooth_w_B - w_B) * kept
    if dt > 0.0:
        state.mean_f_B += (f_B - state.mean_f_B) * min(1.0, dt / _MEAN_S)
        alpha_B = (state.smooth_w_B - last_B) / dt
        state.jolt += (dot(alpha_B, alpha_B) - state.jolt) * min(1.0, dt / _JOLT_S)
    state.f_B, state.w_B, state.t_imu = f_B, w_B, t
    if state.started:
        advance(state, t)
        if t - state.t_covariance > _COVARIANCE_S - 1e-6:
            advance_covariance(state)


@kernel
def advance(state: Filter, t: float) -> None:
    """Integrate the latest IMU reading up to a time (2.20 to 2.22, in N), and let the deck move on."""
    x, dt = state.x, t - state.t
    if dt <= 0.0:
        return
    f_N = -GRAVITY_N  # with no IMU, the best guess is steady flight
    if t - state.t_imu < _STALE_IMU_S:
        half_turn = from_rotvec((state.w_B - vec(x, GYRO_BIAS)) * (dt / 2.0))
        f_N = rotate(state.q_NB * half_turn, state.f_B - vec(x, ACCEL_BIAS))
        state.q_NB = normalised(state.q_NB * half_turn * half_turn)
    change = (f_N + GRAVITY_N) * dt
    put(x, POSITION, vec(x, POSITION) + (vec(x, VELOCITY) + change / 2.0) * dt)
    put(x, VELOCITY, vec(x, VELOCITY) + change)
    state.gained_N += f_N * dt

    restoring = state.model.restoring
    for axis in range(6):
        offset, rate, accel = x[DECK + axis], x[DECK_RATE + axis], x[DECK_ACCEL + axis]
        jerk = restoring[0, axis] * offset + restoring[1, axis] * rate + restoring[2, axis] * accel
        x[DECK + axis] += (rate + accel * dt / 2.0) * dt
        x[DECK_RATE + axis] += (accel + jerk * dt / 2.0) * dt
        x[DECK_ACCEL + axis] += jerk * dt
    for axis in range(3):
        x[RTK_BIAS + axis] *= 1.0 - min(1.0, state.rtk_decay[axis] * dt)
    state.t = t


@kernel
def advance_covariance(state: Filter) -> None:
    P, dt = state.P, state.t - state.t_covariance
    if dt <= 0.0:
        return
    R_NB = matrix(state.q_NB)
    couple_block(P, POSITION, VELOCITY, EYE, dt)
    couple_block(P, VELOCITY, ATTITUDE, skew(state.gained_N), -1.0)
    couple_block(P, VELOCITY, ACCEL_BIAS, R_NB, -dt)
    couple_block(P, ATTITUDE, GYRO_BIAS, R_NB, -dt)
    for axis in range(3):
        couple(P, RTK_BIAS + axis, RTK_BIAS + axis, -min(1.0, state.rtk_decay[axis] * dt))
    for index in range(len(P)):
        P[index, index] += state.walk_density[index] * dt
    if state.allowances.imu_share:  # wrong scales and axes err in step with the motion, for as long as that lasts
        density, a_B = state.allowances.imu_share**2 * _MANOEUVRE_S * dt, state.smooth_f_B + Z * GRAVITY
        add_diagonal(P, ATTITUDE, _ONES * (density * dot(state.smooth_w_B, state.smooth_w_B)))
        add_diagonal(P, VELOCITY, _ONES * (density * dot(a_B, a_B)))
    gap = state.t - state.t_imu
    if gap > state.imu_patience:  # the rate that is held grows wrong, as ½ α t² in angle
        add_diagonal(P, ATTITUDE, _ONES * (state.jolt * min(gap, 2.0 * _STALE_IMU_S) ** 3 * dt))
    for triple in range(2):
        state.memory[AGITATION + triple] *= 1.0 - min(1.0, dt / _CALMING_S)
    state.doubt *= 1.0 - min(1.0, dt / _DOUBT_S)
    if gap >= _STALE_IMU_S:
        add_diagonal(P, VELOCITY, _ONES * (4.0 * dt))
        add_diagonal(P, ATTITUDE, _ONES * (0.1 * dt))
    for axis in range(6):
        _advance_deck_axis(state, axis, dt)
    state.t_covariance, state.gained_N = state.t, ZERO


@formula
def _advance_deck_axis(state: Filter, axis: int, dt: float) -> None:
    P, model = state.P, state.model
    offset, rate, accel = DECK + axis, DECK_RATE + axis, DECK_ACCEL + axis
    couple(P, offset, rate, dt)
    couple(P, rate, accel, dt)
    for order in (2, 1, 0):
        if model.restoring[order, axis] != 0.0:
            couple(P, accel, offset + 6 * order, max(-1.0, model.restoring[order, axis] * dt))

    # How lively the deck is, the filter learns from its own estimate, on those axes that it is observing.
    observed = state.t_sighted if axis >= 3 else max(state.t_located, state.t_deck_velocity)
    if state.t - observed < 0.5:
        state.memory[ACTIVITY + axis] += (state.x[accel] ** 2 - state.memory[ACTIVITY + axis]) * min(
            1.0, dt / _ACTIVITY_S
        )
    P[offset, offset] += model.offset_density[axis] * dt
    P[rate, rate] += model.rate_density[axis] * dt
    P[accel, accel] += (
        model.jerk_gain
        * (state.memory[ACTIVITY + axis] + model.least_activity[axis])
        * dt
        * (1.0 + state.memory[AGITATION + axis // 3])
    )
