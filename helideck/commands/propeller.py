"""`propeller`: a multirotor's propeller as a wind tunnel would measure it."""

import math
from typing import Annotated

import typer

from simulator.errors import InputError


def propeller(
    vehicle: Annotated[str, typer.Argument(metavar="VEHICLE", help="A vehicle file, or a preset as `field` has it.")],
    rpm: Annotated[float, typer.Option(metavar="N", help="Turns a minute.")],
) -> None:
    """Print J,CT,CP in axial flow, as UIUC's tables define them, from J = 0 to past zero thrust."""
    if not 1.0 <= rpm <= 1e6:
        raise InputError(f"--rpm {rpm:g} must be from 1 to 1,000,000")

    from scenarios.loading.plan import named_vehicle
    from vehicles.multirotor_settings import MultirotorSheet
    from vehicles.wind_tunnel import sweep

    sheet = named_vehicle(vehicle, "field")
    if not isinstance(sheet, MultirotorSheet):
        raise InputError(f"{vehicle}: a {sheet.kind} has no propeller; name a multirotor")
    if not (sheet.propeller.pitch_m or sheet.propeller.inflow_kg):
        raise InputError(f"{vehicle}: its thrust does not change with airspeed; give propeller.pitch_m")
    print("J,CT,CP")
    for advance_ratio, thrust, power in sweep(sheet.propeller, rpm * math.tau / 60.0):
        print(f"{advance_ratio:.4f},{thrust:.6f},{power:.6f}")


COMMANDS = {"propeller": propeller}
