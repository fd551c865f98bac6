"""Suit the built-in controller's gains to a vehicle: lower for one that is too slow or too weak for the usual ones."""

import math

from autopilot.settings import Gains
from simulator.realism import Realism
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.settings import VehicleSheet

_QUICK_LAG_S, _STRONG_RADPS2 = 0.08, 20.0
"""The usual gains suit a vehicle with no more lag than this, and no less angular acceleration."""
_LAG_POWER = 0.7  # under 1, since the controller overdrives a slow actuator
_LEAST_AGILITY = 0.05
_LIFT_PER_S = 18.0
_POWERS = {
    "position_per_s": (0.75, 1.0),
    "velocity_per_s": (0.75, 0.8),
    "attitude_per_s": (1.0, 0.5),
    "rate_per_s": (1.0, 0.5),
    "disturbance_per_s": (1.0, 2.0),
}
"""Of the agility, and of `stiffness`. The outer loops give up less, since they must still keep up with the deck."""


def suited(gains: Gains, sheet: VehicleSheet, realism: Realism = "ideal") -> Gains:
    """A gain that the user gave stands."""
    share = agility(sheet)
    fitting = {
        name: getattr(gains, name) * share**slow * gains.stiffness**stiff for name, (slow, stiff) in _POWERS.items()
    }
    if realism == "field":
        fitting["lift_per_s"] = _LIFT_PER_S * share
    return gains.model_copy(update={name: gain for name, gain in fitting.items() if name not in gains.model_fields_set})


def agility(sheet: VehicleSheet) -> float:
    """The share of the usual bandwidth at which it can tilt, up to 1."""
    lag, authority = _helicopter(sheet) if isinstance(sheet, HelicopterSheet) else _multirotor(sheet)
    return max(
        min(1.0, math.pow(_QUICK_LAG_S / lag, _LAG_POWER), math.sqrt(authority / _STRONG_RADPS2)), _LEAST_AGILITY
    )


def _multirotor(sheet: MultirotorSheet) -> tuple[float, float]:
    """Its lag, and the angular acceleration about its weaker axis that leaves the thrust of a hover."""
    hover = sheet.propeller.thrust_ns2 * sheet.hover_speed**2
    margin = hover * min(1.0, sheet.hover_command**-2 - 1.0)
    levers = (sum(abs(rotor.at_m[axis]) for rotor in sheet.rotors) for axis in (1, 0))
    return sheet.propeller.lag_s, margin * min(
        lever / each for lever, each in zip(levers, sheet.inertia_kgm2[:2], strict=True)
    )


def _helicopter(sheet: HelicopterSheet) -> tuple[float, float]:
    main = sheet.main_rotor
    lag = sheet.servos.lag_s + main.flap_lag_s / 3.0  # the cyclic overdrives the flapping about threefold
    return lag, sheet.flap_stiffness * main.cyclic_rad * main.cyclic_gain / max(sheet.inertia_kgm2[:2])
