"""Turn a thrust and a moment into a helicopter's collective, cyclic and tail commands.

The rotors are inverted as they behave in hover. What forward flight and gusts add is learned as a disturbance.
"""

import math

import numpy as np

from autopilot.control.motion import Controller, Loops, learn, wanted_effort
from autopilot.settings import Gains
from estimator.estimate import Estimate
from simulator.frames import GRAVITY
from simulator.kernel import formula, kernel
from simulator.state import Struct, Vector
from simulator.vectors import Array, Vec3, Z, clamp, flat, norm, over, times
from vehicles.helicopter_settings import COLLECTIVE, PITCH, ROLL, ROTOR_SPEED, TAIL, HelicopterSheet

_AGILITY = 0.6
_FLAP_PER_S, _UNDER_RESONANCE = 28.0, 0.55  # how fast the flapping is steered; and at most, of the servos' frequency
_QUICK_SERVO_S = 0.03  # Slower servos are overdriven until they seem as quick.
_LASTING_LEVER = 0.88  # more collective than this, for long, slows the rotor
_STRONG_WIND_MPS2, _MEAN_WIND_S, _PINNING_LEVER = 1.0, 4.0, -0.6
_SPARE_SPOOL_S = 1.0


class Swashplate(Struct):
    loops: Loops
    commands: Vector
    servos: Vector
    """Where the servos should be by now."""
    flap: Vec3
    """Likewise the tip-path plane's tilt, right and back."""
    hover_collective: float
    thrust_slope: float
    """Specific thrust for a unit of collective."""
    hover_tail: float
    tail_per_collective: float
    """The tail command that balances the torque of a unit of collective."""
    authority: Vec3
    """Angular acceleration for a radian of flap, right and back, and for a unit of tail."""
    flap_lag: float
    flap_gain: float
    full_flap: float
    servo_lag: float
    wind_push: float
    """The level part of the disturbance, averaged."""


class HelicopterController(Controller):
    def __init__(self, sheet: HelicopterSheet, gains: Gains, commands: Array) -> None:
        main, (Ix, Iy, Iz) = sheet.main_rotor, sheet.inertia_kgm2
        hover_collective, hover_tail = sheet.hover_commands
        heavier = sheet.model_copy(update={"mass_kg": 1.1 * sheet.mass_kg})
        more_collective, more_tail = np.subtract(heavier.hover_commands, sheet.hover_commands)
        tail_torque = (heavier.hover_torque - sheet.hover_torque) / abs(more_tail)
        resonance = sheet.servos.swashplate
        self.loops = Loops(gains, _AGILITY)
        self._plate = Swashplate(
            loops=self.loops,
            commands=commands,
            servos=commands[:ROTOR_SPEED].copy(),
            hover_collective=hover_collective,
            thrust_slope=0.1 * GRAVITY / more_collective,
            hover_tail=hover_tail,
            tail_per_collective=more_tail / more_collective,
            authority=Vec3(sheet.flap_stiffness / Ix, sheet.flap_stiffness / Iy, tail_torque / Iz),
            flap_lag=main.flap_lag_s,
            flap_gain=min(_FLAP_PER_S, _UNDER_RESONANCE * resonance.frequency_radps) if resonance else _FLAP_PER_S,
            full_flap=main.cyclic_rad * main.cyclic_gain,
            servo_lag=sheet.servos.lag_s,
        )
        self._pinned = False
        self._spool_up_s = sheet.engine.spool_up_s + _SPARE_SPOOL_S
        self._spooling_for = 0.0 if commands[ROTOR_SPEED] else self._spool_up_s

    def update(self, estimate: Estimate, dt: float) -> None:
        self._spooling_for -= dt
        self.spooling_up = self._spooling_for > 0.0
        self._plate.commands[ROTOR_SPEED] = 1.0
        if self.spooling_up:
            self._plate.commands[TAIL] = _balancing_tail(self._plate, 0.0)
        else:
            self._pinned = False
            _control(self._plate, estimate, dt)

    def stop(self) -> None:
        """In a strong wind the rotor presses it onto the deck while it runs down, or a gust could tip it over."""
        self._pinned |= self._plate.wind_push > _STRONG_WIND_MPS2
        self._plate.wind_push = 0.0
        self.loops.stop()
        self._plate.commands[:] = self._plate.servos[:] = 0.0
        self._plate.commands[COLLECTIVE] = _PINNING_LEVER if self._pinned else 0.0
        self._spooling_for, self.spooling_up = self._spool_up_s, False


@kernel
def _control(plate: Swashplate, estimate: Estimate, dt: float) -> None:
    loops, servos, w_B = plate.loops, plate.servos, estimate.w_NB_B
    for i in range(len(servos)):
        servos[i] += (plate.commands[i] - servos[i]) * -math.expm1(-dt / plate.servo_lag)
    lagging = Vec3(w_B.x, w_B.y, 0.0) * plate.flap_lag
    steady = Vec3(servos[ROLL], servos[PITCH], 0.0) * plate.full_flap - lagging
    plate.flap += (steady - plate.flap) * -math.expm1(-dt / plate.flap_lag)
    thrust = GRAVITY + plate.thrust_slope * (servos[COLLECTIVE] - plate.hover_collective)
    spare_tail = servos[TAIL] - _balancing_tail(plate, servos[COLLECTIVE])
    learn(loops, estimate, Z * -thrust, times(plate.authority, plate.flap + Z * spare_tail), dt)
    plate.wind_push += (norm(flat(loops.push_N)) - plate.wind_push) * min(1.0, dt / _MEAN_WIND_S)

    lift, alpha_B = wanted_effort(loops, estimate, dt)
    wanted = over(alpha_B, plate.authority)
    cyclic = (plate.flap + (wanted - plate.flap) * (plate.flap_gain * plate.flap_lag) + lagging) / plate.full_flap
    lever = plate.hover_collective + (lift - GRAVITY) / plate.thrust_slope
    loops.spare, lever = (_LASTING_LEVER - lever) * plate.thrust_slope, clamp(lever, -1.0, 1.0)
    tail, lead = _balancing_tail(plate, lever) + wanted.z, max(0.0, plate.servo_lag / _QUICK_SERVO_S - 1.0)
    for i, place in ((COLLECTIVE, lever), (ROLL, cyclic.x), (PITCH, cyclic.y), (TAIL, tail)):
        plate.commands[i] = clamp(place + lead * (place - servos[i]), -1.0, 1.0)


@formula
def _balancing_tail(plate: Swashplate, lever: float) -> float:
    return plate.hover_tail + plate.tail_per_collective * (lever - plate.hover_collective)
