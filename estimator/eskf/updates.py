"""What the filter does with each measurement: start from it, apply it, refuse it, or start again from it.

A measurement that the gate refuses is an outlier. When nothing of its kind has passed for a while, it is the
filter that is wrong, and the states in question are forgotten.
"""

import math

from estimator.eskf.correction import apply_update, apply_weighed, forget3
from estimator.eskf.models import (
    altitude,
    baseline,
    echo,
    landmark,
    magnetic,
    position,
    ship_heading,
    ship_position,
    ship_velocity,
    velocity,
)
from estimator.eskf.sightings import ALIGNED, PATIENCE_S, is_located, lacks_heading, start_deck
from estimator.eskf.spoofing import weigh_fix
from estimator.eskf.state import ATTITUDE, DECK, DECK_ANGLES, DECK_RATE, POSITION, VELOCITY, Filter, Source
from estimator.maths.kalman import add_diagonal, difference_trace, forget, trace
from simulator.frames import (
    LEVEL,
    from_euler,
    from_heading,
    inverse,
    rotate,
    to_rotvec,
)
from simulator.kernel import formula, kernel
from simulator.vectors import ZERO, Array, Quat, Vec3, norm, put, vec

UNKNOWN_M, UNKNOWN_MPS = 300.0, 15.0


@formula
def _start(state: Filter, t: float, field_B: Vec3, field_N: Vec3) -> None:
    """Take the attitude from gravity and the magnetic field, as if in steady flight."""
    f_B = state.smooth_f_B
    q_level = from_euler(Vec3(math.atan2(-f_B.y, -f_B.z), math.atan2(f_B.x, math.hypot(f_B.y, f_B.z)), 0.0))
    seen = rotate(q_level, field_B)
    state.q_NB = from_heading(math.atan2(field_N.y, field_N.x) - math.atan2(seen.y, seen.x)) * q_level
    forget3(state, ATTITUDE, 0.08 + state.allowances.first_tilt)
    forget(state.P, ATTITUDE + 2, max(0.25, state.allowances.first_yaw) ** 2)
    state.t_magnetic, state.resets = t, state.resets + 1
    if not state.started:
        state.started, state.t, state.t_covariance = True, t, t


@kernel
def on_magnetic(state: Filter, source: Source, t: float, field_B: Vec3, field_N: Vec3, variance: Vec3) -> None:
    if state.started and (_is_near_steel(state) or _has_no_north(state)):
        state.t_magnetic = t
    elif state.started:
        magnetic(state, field_B, field_N, variance)
        if apply_weighed(state, source, 3, trace(state.P, ATTITUDE)):
            state.t_magnetic = t
        elif t - max(state.t_magnetic, state.t_velocity, state.t_sighted, state.t_drag) > PATIENCE_S:
            _start(state, t, field_B, field_N)
    elif state.t_imu > 0.0:
        _start(state, t, field_B, field_N)


@kernel
def on_attitude(state: Filter, source: Source, t: float, q_NB: Quat) -> None:
    """A rough attitude, which serves only where the compass started the filter far from it."""
    if state.started and not state.aligned and norm(to_rotvec(q_NB * inverse(state.q_NB))) > 2.0 * ALIGNED:
        state.q_NB, state.resets = q_NB, state.resets + 1
        forget3(state, ATTITUDE, 0.08)
        forget(state.P, ATTITUDE + 2, ALIGNED**2)
        add_diagonal(state.P, VELOCITY, Vec3(0.25, 0.25, 0.25))


@kernel
def on_altitude(state: Filter, source: Source, t: float, height: float, variance: float) -> None:
    if state.started:
        altitude(state, height, variance)
        apply_weighed(state, source, 1, 0.0)


@kernel
def on_position(state: Filter, source: Source, t: float, p_N: Vec3, antenna_B: Vec3, variance: Vec3) -> None:
    if state.started and not state.spoofed:
        position(state, p_N, antenna_B, variance)
        fits = apply_update(state, source, 3, 0.0)  # its velocity is the better witness
        weigh_fix(state, fits)


@kernel
def on_velocity(state: Filter, source: Source, t: float, v_N: Vec3, antenna_B: Vec3, variance: Vec3) -> None:
    if state.started and not state.spoofed:
        velocity(state, v_N, antenna_B, variance)
        if apply_weighed(state, source, 3, 0.0):
            state.t_velocity = t
        elif t - max(state.t_velocity, state.t_located) > PATIENCE_S:
            forget3(state, VELOCITY, UNKNOWN_MPS)
            forget3(state, POSITION, UNKNOWN_M)
            state.resets += 1


@kernel
def on_ship_position(state: Filter, source: Source, t: float, p_N: Vec3, antenna_D: Vec3, variance: Vec3) -> None:
    """Its error drifts and has no state here, so it serves only to find the ship when nothing else has."""
    if state.has_heading and not state.spoofed and trace(state.P, DECK) > 4.0 * sum(variance):
        ship_position(state, p_N, antenna_D, variance)
        apply_update(state, source, 3, 0.0)


@kernel
def on_ship_velocity(state: Filter, source: Source, t: float, v_N: Vec3, antenna_D: Vec3, variance: Vec3) -> None:
    if state.has_heading and not state.spoofed:
        ship_velocity(state, v_N, antenna_D, variance)
        if apply_weighed(state, source, 3, 0.0):
            state.t_deck_velocity = t
        elif t - max(state.t_deck_velocity, state.t_located) > PATIENCE_S:
            forget3(state, DECK_RATE, UNKNOWN_MPS)


@kernel
def on_ship_heading(state: Filter, source: Source, t: float, yaw: float, variance: float) -> None:
    if not state.started:
        return
    guessed = not state.t_heading and lacks_heading(state)  # so far it rests on the vehicle's compass
    if guessed or not state.has_heading or t - max(state.t_heading, state.t_sighted) > PATIENCE_S:
        state.x[DECK_ANGLES + 2], state.has_heading = yaw, True
        forget(state.P, DECK_ANGLES + 2, 0.1**2)
    ship_heading(state, yaw, variance)
    if apply_weighed(state, source, 1, 0.0):
        state.t_heading = t


@kernel
def on_baseline(
    state: Filter, source: Source, t: float, r_N: Vec3, antenna_B: Vec3, antenna_D: Vec3, variance: Vec3
) -> None:
    if state.has_heading and not state.spoofed:
        baseline(state, r_N, antenna_B, antenna_D, variance)
        if apply_weighed(state, source, 3, 0.0):
            state.t_located = t
        elif t - state.t_located > PATIENCE_S:
            put(state.x, DECK, vec(state.x, POSITION) - r_N)
            forget3(state, DECK, UNKNOWN_M)


@kernel
def on_glimpse(state: Filter, source: Source, t: float, p_BD: Vec3, q_BD: Quat) -> None:
    """A rough pose of the deck, which serves only to find it, or to find it again."""
    if state.started and (not is_located(state) or t - state.t_sighted > PATIENCE_S):
        start_deck(state, p_BD, q_BD, ZERO, ZERO, LEVEL)


@kernel
def on_landmark(state: Filter, source: Source, t: float, p_BA: Vec3, covariance: Array, p_DA: Vec3) -> None:
    if is_located(state):
        landmark(state, p_BA, p_DA, ZERO, LEVEL)
        for i in range(3):
            for j in range(3):
                state.update.R[i, j] = covariance[i, j]
        if apply_weighed(state, source, 3, trace(state.P, ATTITUDE) + trace(state.P, DECK_ANGLES)):
            state.t_located = state.t_sighted = t


@kernel
def on_echoes(
    state: Filter, source: Source, t: float, origin_B: Vec3, reaches_B: Array, divergence: float, variance: float
) -> None:
    """Beams that ended on something. Only those that surely ended on the flight deck are used."""
    if not is_located(state):
        return
    margin = 0.2 + 2.0 * math.sqrt(difference_trace(state.P, POSITION, DECK))
    low, high = state.flight_deck_low, state.flight_deck_high
    for beam in range(len(reaches_B)):
        if math.isnan(reaches_B[beam, 0]):
            continue
        x, y, _ = echo(state, origin_B, vec(reaches_B[beam], 0), divergence, variance)
        if low.x + margin < x < high.x - margin and low.y + margin < y < high.y - margin:
            apply_weighed(state, source, 1, trace(state.P, ATTITUDE) + trace(state.P, DECK_ANGLES))


@formula
def _is_near_steel(state: Filter) -> bool:
    """Until the ship has been found, it may be anywhere."""
    reach = state.allowances.steel_reach
    distance = norm(vec(state.x, POSITION) - vec(state.x, DECK))
    return reach > 0.0 and (
        distance < reach or difference_trace(state.P, POSITION, DECK) > max(reach, distance / 2.0) ** 2
    )


@formula
def _has_no_north(state: Filter) -> bool:
    """Whether N took its heading from a disturbed compass, and has been built on since. To mend it would turn N."""
    return state.allowances.first_yaw > 0.0 and state.t_sighted > 0.0 and not (state.t_heading or state.t_velocity)
