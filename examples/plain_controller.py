"""A controller for any multirotor: PI on velocity, and PD on attitude.

helideck run landing --plugin examples/plain_controller.py --set autopilot.controller=plain
"""

import numpy as np
from scipy.spatial.transform import Rotation

import helideck

GRAVITY = np.array([0.0, 0.0, 9.81])


@helideck.add_controller("plain")
class Plain:
    def __init__(self, sheet):
        propeller = sheet["propeller"]
        thrust, torque = (propeller[key] * propeller["top_speed_radps"] ** 2 for key in ("thrust_ns2", "torque_nms2"))
        effects = [
            (
                thrust,
                -rotor["at_m"][1] * thrust,
                rotor["at_m"][0] * thrust,
                torque * (1 if rotor["spin"] == "ccw" else -1),
            )
            for rotor in sheet["rotors"]
        ]
        # From specific thrust and angular acceleration to each rotor's share of its full thrust.
        self.mixer = np.linalg.pinv(np.transpose(effects)) * [sheet["mass_kg"], *sheet["inertia_kgm2"]]
        self.wind = np.zeros(3)

    def command(self, dt, vehicle, velocity, acceleration, heading):
        error = velocity - vehicle.velocity
        self.wind += 2.0 * error * dt
        down = GRAVITY - acceleration - 3.0 * error - self.wind
        right = np.cross(down, [np.cos(heading), np.sin(heading), 0.0])
        axes = np.column_stack([np.cross(right, down), right, down])
        attitude = Rotation.from_quat(vehicle.attitude, scalar_first=True)
        turn = (attitude.inv() * Rotation.from_matrix(axes / np.linalg.norm(axes, axis=0))).as_rotvec()
        spin_up = np.array([70.0, 70.0, 8.0]) * turn - np.array([14.0, 14.0, 5.0]) * vehicle.rate
        shares = self.mixer @ [down @ attitude.apply([0.0, 0.0, 1.0]), *spin_up]
        return np.sqrt(shares.clip(0.01, 1.0))
