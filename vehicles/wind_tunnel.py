"""A propeller's steady thrust and power in axial flow, in the terms of UIUC's tables.

With n in turns a second, the advance ratio is J = V / nD, C_T = T / ρn²D⁴ and C_P = P / ρn³D⁵.
"""

import math
from collections.abc import Iterator

from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.multirotor_settings import Propeller
from vehicles.propeller import Blade, turn
from vehicles.vehicle import SETTLING_DT, SETTLING_STEPS

_STEP, _ROWS_PAST_ZERO, _MOST_ROWS = 0.01, 3, 2000


def coefficients(propeller: Propeller, speed: float, advance_ratio: float) -> tuple[float, float]:
    """C_T and C_P, at a speed in rad/s."""
    turns, diameter = speed / math.tau, 2.0 * propeller.radius_m
    climb = advance_ratio * turns * diameter
    if propeller.pitch_m is None:
        thrust = max(0.0, propeller.thrust_ns2 * speed - propeller.inflow_kg * climb) * speed / SEA_LEVEL_DENSITY
        torque = propeller.torque_nms2 * speed**2 / SEA_LEVEL_DENSITY
    else:
        blade, induced = Blade(propeller), 0.0
        for _ in range(SETTLING_STEPS):
            thrust, torque, induced = turn(blade, speed, 0.0, climb, induced, SETTLING_DT)
    return thrust / (turns**2 * diameter**4), torque * speed / (turns**3 * diameter**5)


def sweep(propeller: Propeller, speed: float) -> Iterator[tuple[float, float, float]]:
    """J, C_T and C_P, from rest to a little past zero thrust."""
    past_zero = 0
    for row in range(_MOST_ROWS):
        thrust, power = coefficients(propeller, speed, row * _STEP)
        yield row * _STEP, thrust, power
        past_zero += thrust <= 0.0
        if past_zero == _ROWS_PAST_ZERO:
            return
