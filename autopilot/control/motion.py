"""The loops that any rotorcraft shares: velocity to thrust vector, and thrust vector to angular acceleration.

What the IMU measures beyond what the rotors should be giving is the wind. It is learned and cancelled, so
there is no integrator to wind up.
"""

import math
from abc import ABC, abstractmethod

from autopilot.control.setpoint import Setpoint
from autopilot.settings import Gains
from estimator.estimate import Estimate
from simulator.frames import GRAVITY, GRAVITY_N, heading_of, rotate, rotate_back, wrapped
from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import ZERO, Vec3, Z, clamp, cross, dot, flat, norm, shortened, unit

_FASTEST_TILT_RADPS, _FASTEST_YAW_RADPS = 3.5, 1.0
_YAW_SHARE = 0.3  # of the gains of roll and pitch
_RELENTING, _SLACK = 0.3, 0.1  # of the tilt limit's tangent: its rate for each m/s² to spare, and its lead on the tilt
_ROCKING_RADPS, _MOST_EASING = 0.8, 0.45
_EASING_PER_S, _FIRMING_PER_S = 0.8, 0.01
_SPIN_UP_S = 0.25


class Loops(Struct):
    velocity_gain: float
    attitude_gain: float
    rate_gain: float
    disturbance_gain: float
    lift_gain: float
    steepest: float
    """The tangent of the tilt limit: `allowed`, or less for want of thrust."""
    allowed: float
    spare: float
    """The specific thrust that the rotors have in hand. Below 0 they fall short."""

    v_N: Vec3
    a_N: Vec3
    heading: float
    lean_only: bool
    by_rates: bool
    thrust: float
    w_B: Vec3

    push_N: Vec3
    """The acceleration that the rotors' thrust and gravity do not explain."""
    twist_B: Vec3
    """Likewise, the angular acceleration."""
    free_lift: float
    """The specific thrust that the airflow adds to the rotors', or takes from it. That tilts with the vehicle. Taken
    for part of `push_N`, it would raise the gain of the tilt in an updraught, and lower it in a head wind."""
    swinging: float
    """The mean square rate of roll and pitch, lately."""
    easing: float
    """The share by which the attitude's gains are lowered, because the vehicle rocks."""
    most_easing: float
    w_last_B: Vec3
    running_for: float

    def __init__(self, gains: Gains, agility: float = 1.0) -> None:
        """`agility` scales the gains, for a vehicle that tilts more slowly than a multirotor."""
        super().__init__(
            velocity_gain=gains.velocity_per_s * math.sqrt(agility),
            attitude_gain=gains.attitude_per_s * agility,
            rate_gain=gains.rate_per_s * agility,
            disturbance_gain=gains.disturbance_per_s,
            lift_gain=gains.lift_per_s,
            steepest=math.tan(math.radians(gains.tilt_limit_deg)),
        )
        self.allowed = self.steepest
        self.most_easing = _MOST_EASING if agility == 1.0 else 0.0  # a slower attitude would fall behind the velocity

    def aim(self, setpoint: Setpoint) -> None:
        self.v_N, self.a_N, self.heading, _, self.lean_only, rates = setpoint
        self.by_rates = rates is not None
        if rates:
            self.thrust, self.w_B = rates

    def stop(self) -> None:
        """Forget the disturbances. While the rotors spin up again, the deck's push must not be taken for one."""
        self.push_N, self.twist_B, self.free_lift, self.running_for = ZERO, ZERO, 0.0, -_SPIN_UP_S


class Controller(ABC):
    """Writes one kind of vehicle's commands, to follow the setpoint in its `loops`."""

    loops: Loops
    spooling_up = False
    """While this is true the vehicle cannot fly yet, and the mission waits."""

    @abstractmethod
    def update(self, estimate: Estimate, dt: float) -> None: ...

    @abstractmethod
    def stop(self) -> None:
        """Switch off, until the next `update`."""


@formula
def learn(loops: Loops, estimate: Estimate, f_expected_B: Vec3, alpha_expected_B: Vec3, dt: float) -> None:
    """Update the disturbances, given the accelerations that the actuators should have made."""
    loops.running_for += dt
    if loops.running_for > dt:
        share = min(1.0, loops.disturbance_gain * dt)
        surplus_B = estimate.f_B - f_expected_B
        if loops.lift_gain > 0.0:
            free_lift = clamp(-surplus_B.z, -4.0 * GRAVITY, 2.0 * GRAVITY)
            loops.free_lift += (free_lift - loops.free_lift) * min(1.0, loops.lift_gain * dt)
            surplus_B = flat(surplus_B)
        push_N = shortened(rotate(estimate.q_NB, surplus_B), 2.0 * GRAVITY)
        loops.push_N += (push_N - loops.push_N) * share
        loops.twist_B += ((estimate.w_NB_B - loops.w_last_B) / dt - alpha_expected_B - loops.twist_B) * (
            share * (1.0 - loops.easing)
        )
    loops.w_last_B = estimate.w_NB_B


@formula
def _put_height_first(loops: Loops, estimate: Estimate, dt: float) -> None:
    """Lean less while the rotors fall short, and so be blown back before being let down."""
    down_N = rotate(estimate.q_NB, Z)
    if loops.spare < 0.0:
        loops.steepest = min(loops.steepest, norm(flat(down_N)) / max(down_N.z, 0.1) + _SLACK)
    change = clamp(loops.spare, -4.0, 2.0) * _RELENTING * dt
    loops.steepest = clamp(loops.steepest + change, 0.3 * loops.allowed, loops.allowed)


@formula
def _ease_if_rocking(loops: Loops, estimate: Estimate, dt: float) -> None:
    """A vehicle with slower motors or less inertia than its sheet says would otherwise rock until it fell."""
    w_B = flat(estimate.w_NB_B)
    loops.swinging += (dot(w_B, w_B) - loops.swinging) * min(1.0, dt)
    rate = _EASING_PER_S if loops.swinging > _ROCKING_RADPS**2 else -_FIRMING_PER_S
    loops.easing = clamp(loops.easing + rate * dt, 0.0, loops.most_easing)


@formula
def wanted_effort(loops: Loops, estimate: Estimate, dt: float) -> tuple[float, Vec3]:
    """The specific thrust, and the angular acceleration in B, that the actuators should give."""
    if loops.by_rates:
        return loops.thrust, wanted_alpha(loops, estimate, loops.w_B)
    _put_height_first(loops, estimate, dt)
    _ease_if_rocking(loops, estimate, dt)
    f_N = wanted_thrust(loops, estimate)
    return collective(loops, estimate, f_N), wanted_alpha(loops, estimate, wanted_rate(loops, estimate, f_N))


@formula
def wanted_thrust(loops: Loops, estimate: Estimate) -> Vec3:
    """The specific force in N that the rotors should give. Height comes before position."""
    f_N = loops.a_N + (loops.v_N - estimate.v_NB) * loops.velocity_gain - GRAVITY_N - loops.push_N
    lift = clamp(-f_N.z, 0.2 * GRAVITY, 2.0 * GRAVITY)
    sideways = flat(loops.a_N) * (lift / GRAVITY) if loops.lean_only else flat(f_N)
    return shortened(sideways, lift * loops.steepest) - Z * lift


@formula
def collective(loops: Loops, estimate: Estimate, f_N: Vec3) -> float:
    """The specific thrust, as the rotors give it in a hover, for the wanted lift at the present tilt."""
    return -f_N.z / max(rotate(estimate.q_NB, Z).z, 0.5) - loops.free_lift


@formula
def wanted_rate(loops: Loops, estimate: Estimate, f_N: Vec3) -> Vec3:
    """The rate in B that swings the thrust toward `f_N` by the shortest way, and turns to the heading."""
    down_B = rotate_back(estimate.q_NB, -unit(f_N))
    axis_B = cross(Z, down_B)
    swing_B = unit(axis_B) * math.atan2(norm(axis_B), dot(Z, down_B))
    turn = _YAW_SHARE * loops.attitude_gain * wrapped(loops.heading - heading_of(estimate.q_NB))
    turn_B = rotate_back(estimate.q_NB, Z) * clamp(turn, -_FASTEST_YAW_RADPS, _FASTEST_YAW_RADPS)
    return shortened(swing_B * (loops.attitude_gain * (1.0 - loops.easing)), _FASTEST_TILT_RADPS) + turn_B


@formula
def wanted_alpha(loops: Loops, estimate: Estimate, w_B: Vec3) -> Vec3:
    """The angular acceleration in B that the actuators should give."""
    error_B = (w_B - estimate.w_NB_B) * (loops.rate_gain * (1.0 - loops.easing))
    return Vec3(error_B.x, error_B.y, _YAW_SHARE * error_B.z) - loops.twist_B
