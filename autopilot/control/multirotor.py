"""Share a thrust and a moment among any number of rotors."""

import math
from functools import lru_cache

import numpy as np

from autopilot.control.motion import Controller, Loops, learn, wanted_effort
from autopilot.settings import Gains
from estimator.estimate import Estimate
from simulator.kernel import formula, kernel
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Array, Vec3, Z, clamp, dot, vec
from vehicles.mass import tensor
from vehicles.multirotor_settings import MultirotorSheet

_IDLE = 0.01  # of full thrust
_YAW_ALLOWANCE, _MOST_FOR_YAW = 0.12, 0.35  # of full thrust, on any rotor: as a rule, and against a steady twist
_TRIM_S = 0.7
_LEAD = 1.0  # overdriving a motor by its own error halves its lag


class Mixer(Struct):
    """Thrusts are fractions of a rotor's full thrust."""

    loops: Loops
    commands: Vector
    speeds: Vector
    """What the rotors should be doing by now, as a fraction of top speed."""
    effects: Matrix
    """For each rotor at full thrust: the angular acceleration, then the specific thrust."""
    shares: Matrix
    """For each rotor: its thrust for a unit of each of those."""
    lag: float
    yaw_trim: float
    """The steady angular acceleration about z that canted or unequal rotors give."""


def rotor_effects(sheet: MultirotorSheet) -> Array:
    """A row for each rotor at full thrust: the angular acceleration in B, then the specific thrust up B's z."""
    propeller, inertia = sheet.propeller, np.array(tensor(sheet.inertia_kgm2, sheet.inertia_products_kgm2))
    thrust, torque = (k * sheet.top_speed**2 for k in (propeller.thrust_ns2, propeller.torque_nms2))
    hubs_B, axes_B = np.array([rotor.mount for rotor in sheet.rotors]).transpose(1, 0, 2)
    moments_B = np.cross(hubs_B, axes_B * -thrust) + axes_B * [[rotor.reaction * torque] for rotor in sheet.rotors]
    moments = np.diag(inertia)[:, None]
    alphas_B = np.linalg.solve(inertia / moments, moments_B.T / moments)
    return np.ascontiguousarray(np.column_stack([*alphas_B, axes_B[:, 2] * thrust / sheet.mass_kg]))


@lru_cache(maxsize=8)
def _mixing(sheet: MultirotorSheet) -> dict[str, Array]:
    effects = rotor_effects(sheet)
    return {"effects": effects, "shares": np.linalg.pinv(effects.T)}


class MultirotorController(Controller):
    def __init__(self, sheet: MultirotorSheet, gains: Gains, commands: Array) -> None:
        self.loops = Loops(gains)
        self._mixer = Mixer(
            loops=self.loops,
            commands=commands,
            speeds=commands.copy(),
            lag=sheet.propeller.lag_s,
            **_mixing(sheet),
        )

    def update(self, estimate: Estimate, dt: float) -> None:
        _control(self._mixer, estimate, dt)

    def stop(self) -> None:
        self.loops.stop()
        self._mixer.commands[:] = self._mixer.speeds[:] = 0.0


@kernel
def _control(mixer: Mixer, estimate: Estimate, dt: float) -> None:
    follow_rotors(mixer, estimate, dt)
    thrust, alpha_B = wanted_effort(mixer.loops, estimate, dt)
    allocate(mixer, thrust, alpha_B)


@formula
def follow_rotors(mixer: Mixer, estimate: Estimate, dt: float) -> None:
    """Move the expected speeds on, and learn the disturbances from what those do not explain."""
    approach = -math.expm1(-dt / mixer.lag)
    thrust, alpha_B = 0.0, ZERO
    for i in range(len(mixer.speeds)):
        mixer.speeds[i] += approach * (mixer.commands[i] - mixer.speeds[i])
        alpha_B += vec(mixer.effects[i], 0) * mixer.speeds[i] ** 2
        thrust += mixer.effects[i, 3] * mixer.speeds[i] ** 2
    learn(mixer.loops, estimate, Z * -thrust, alpha_B, dt)
    mixer.yaw_trim += (mixer.loops.twist_B.z - mixer.yaw_trim) * min(1.0, dt / _TRIM_S)


@formula
def allocate(mixer: Mixer, thrust: float, alpha_B: Vec3) -> None:
    """When the rotors cannot give everything, roll and pitch come first, then thrust, then yaw."""
    shares, rotors = mixer.shares, range(len(mixer.speeds))
    tilt_B, least, most = Vec3(alpha_B.x, alpha_B.y, 0.0), -math.inf, math.inf
    for i in rotors:
        if shares[i, 3] > 0.0:
            tilting = dot(vec(shares[i], 0), tilt_B)
            least, most = (max(least, (_IDLE - tilting) / shares[i, 3]), min(most, (1.0 - tilting) / shares[i, 3]))
    mixer.loops.spare = most - thrust
    thrust = clamp(thrust, least, most) if least < most else (least + most) / 2.0
    yaw_scale = 1.0
    for i in rotors:
        base, yawing = dot(vec(shares[i], 0), tilt_B) + shares[i, 3] * thrust, shares[i, 2] * alpha_B.z
        trim = abs(shares[i, 2] * mixer.yaw_trim)
        allowance = clamp(2.0 * trim, _YAW_ALLOWANCE, _MOST_FOR_YAW)
        room = clamp(1.0 - base if yawing > 0.0 else base - _IDLE, 0.0, allowance)
        yaw_scale = min(yaw_scale, room / max(abs(yawing), 1e-12))
    for i in rotors:
        wanted = dot(vec(shares[i], 0), tilt_B + Z * (alpha_B.z * yaw_scale)) + shares[i, 3] * thrust
        speed = math.sqrt(clamp(wanted, _IDLE, 1.0))
        mixer.commands[i] = clamp(speed + _LEAD * (speed - mixer.speeds[i]), math.sqrt(_IDLE), 1.0)
