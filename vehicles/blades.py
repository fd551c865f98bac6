"""A rotor of variable pitch: blade-element thrust, with the uniform inflow of momentum theory.

The inflow lags by the mass of air that the disc must speed up (Pitt and Peters 1981). That gives momentum theory's
answer when steady, and stays smooth in descent, where that theory has several. With `vortex_ring`, it follows
measurement there instead.
"""

import math

from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import Vec3, clamp
from vehicles.build import RotorBuild
from vehicles.helicopter_settings import Blades
from vehicles.inflow import effective_flow, follow
from vehicles.vehicle import ground_effect


class BladeRotor(Struct):
    hub_B: Vec3
    axis_B: Vec3
    strength: float
    radius: float
    area: float
    lift: float
    """Lift slope times solidity."""
    profile: float
    """Profile drag coefficient times solidity."""
    stall: float
    full_pitch: float
    vortex_ring: bool

    induced: float
    """The speed that the rotor adds to the air through it, far from the ground."""
    thrust: float
    torque: float

    def __init__(self, blades: Blades, build: RotorBuild) -> None:
        super().__init__(
            hub_B=build.hub_B,
            axis_B=build.axis_B,
            strength=build.thrust,
            radius=blades.radius_m,
            area=blades.area_m2,
            lift=blades.lift_slope * blades.solidity,
            profile=blades.profile_drag * blades.solidity * build.drag,
            stall=blades.stall,
            full_pitch=blades.pitch_rad,
            vortex_ring=blades.vortex_ring,
        )


@formula
def spin(
    rotor: BladeRotor, pitch: float, speed: float, wind: tuple[float, float], density: float, height: float, dt: float
) -> None:
    """Update inflow, thrust and torque. `wind` is the airspeed across the disc, and through it against the thrust."""
    (edgewise, climb), tip = wind, speed * rotor.radius
    sheltered = 1.0 / ground_effect(rotor.radius, height, edgewise, abs(rotor.induced) + 1e-9)
    through = climb + rotor.induced * sheltered
    loading = rotor.lift / 2.0 * (pitch * (tip * tip / 3.0 + edgewise * edgewise / 2.0) - tip * through / 2.0)
    loading = clamp(loading, -rotor.stall * tip * tip, rotor.stall * tip * tip)  # thrust over density and area
    power = loading * through + rotor.profile / 8.0 * tip * (tip * tip + 7.0 / 3.0 * edgewise * edgewise)
    rotor.thrust = density * rotor.area * loading * rotor.strength
    rotor.torque = density * rotor.area * power / max(speed, 1e-3)

    flow = (
        effective_flow(loading, edgewise, climb) if rotor.vortex_ring else math.hypot(edgewise, climb + rotor.induced)
    )
    rotor.induced = follow(rotor.induced, loading, flow, rotor.lift * tip / 4.0, rotor.radius, dt)
