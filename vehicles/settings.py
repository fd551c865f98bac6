"""The keys of the vehicle, and of a vehicle file. Points are forward, right and down from the centre of mass.

A file may measure from another origin, and add a payload. Once it is read, both are worked into its other keys.
"""

from simulator.settings import Settings
from vehicles.battery_settings import ChargeShare
from vehicles.helicopter_settings import HelicopterSheet
from vehicles.mass import Payload
from vehicles.multirotor_settings import MultirotorSheet


class VehicleSettings(Settings):
    """The aircraft."""

    model: str = "quad-7kg"
    """`quad-2kg`, `quad-7kg`, `quad-storm`, `crazyflie`, `xcell`, or a vehicle file."""
    payload: Payload | None = None
    """What it carries on this flight, beyond what its file says. Its place is from the centre of mass without it."""
    charge_share: ChargeShare | None = None
    """The charge at the start, in place of its file's `battery.charge_share`."""


VehicleSheet = MultirotorSheet | HelicopterSheet
SHEETS: dict[str, type[VehicleSheet]] = {"multirotor": MultirotorSheet, "helicopter": HelicopterSheet}
