"""The vehicle as it is drawn, in its body frame, from its sheet and its rotors."""

from collections.abc import Sequence

import numpy as np

from scenarios.loading.plan import Plan
from scenarios.parts.aircraft import VEHICLES
from simulator.body import Air, Body
from simulator.frames import from_heading
from simulator.shapes import ellipsoid, moved, ring, rod
from simulator.vectors import Array, Quat, norm
from vehicles.looks import CARBON, METAL, airframe

_FASTEST_RADPS = 37.0  # as drawn: any faster, and each frame would show the blades at random
_BLURRED_RADPS = 110.0


class VehicleModel:
    def __init__(self, plan: Plan) -> None:
        sheet = plan.vehicle
        self._discs = VEHICLES[sheet.kind](sheet, Body(dt=1.0 / plan.scenario.physics_hz), Air()).discs
        self.reach = max(norm(disc.centre_B) + disc.radius for disc in self._discs)
        self._airframe, self._blades, self._blur = np.vstack(airframe(sheet, self._discs)), *_rotor()
        spins = [each.spin for each in sheet.rotors] if sheet.kind == "multirotor" else [sheet.main_rotor.spin] * 2
        self._monitor = [1.0 if spin == "cw" else -1.0 for spin in spins]
        self._angles, self._t = [float(index) for index in range(len(spins))], 0.0

    def vertices(self, t: float, rotor_speeds: Sequence[float]) -> Array:
        """With the rotors turned on to a time. As they speed up, the blades fade into a disc."""
        blades, discs = [], []
        for index, (disc, speed) in enumerate(zip(self._discs, rotor_speeds, strict=False)):
            self._angles[index] += self._monitor[index] * min(speed, _FASTEST_RADPS) * (t - self._t)
            x, y, z, w = disc.orientation
            q_BR, blurred = Quat(w, x, y, z) * from_heading(self._angles[index]), min(speed / _BLURRED_RADPS, 1.0)
            blades.append(moved(self._blades, disc.centre_B, q_BR, disc.radius, alpha=1.0 - 0.45 * blurred))
            if blurred > 0.05:
                discs.append(moved(self._blur, disc.centre_B, q_BR, disc.radius, alpha=blurred))
        self._t = t
        return np.vstack([self._airframe, *blades, *discs])


def _rotor() -> tuple[Array, Array]:
    """Of unit radius: two blades, and what the eye makes of them at speed."""
    blades = [ellipsoid((side * 0.52, 0, 0), (0.48, 0.06, 0.012), CARBON, sides=4) for side in (-1, 1)]
    blur = [ring(0.08, 0.93, (0.75, 0.77, 0.8, 0.22), sides=24), ring(0.93, 1.0, (1.0, 1.0, 1.0, 0.45), sides=24)]
    return np.vstack([*blades, rod((0, 0, -0.03), (0, 0, 0.03), 0.07, METAL, sides=6)]), np.vstack(blur)
