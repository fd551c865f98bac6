"""The vehicle that a fit starts from."""

import math
from pathlib import Path

from scenarios.loading.documents import Document, validate
from scenarios.loading.layers import merged
from scenarios.loading.plan import named_vehicle
from scenarios.loading.vehicles import is_robot
from simulator.errors import InputError
from simulator.realism import Realism
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.robots.document import robot_document
from vehicles.settings import VehicleSheet

_MODEL, _MODEL_ARM_M = "quad-2kg", 0.2546


def similar_vehicle(name: str, realism: Realism) -> VehicleSheet:
    """A preset or a vehicle file; or a URDF or an SDF, with what it lacks scaled from a typical quadrotor."""
    if not is_robot(path := Path(name)):
        return named_vehicle(name, realism)
    given = robot_document(path)
    if "rotors" not in given:
        raise InputError(f"{path}: has no motor plug-in, and no link with rotor or prop in its name")
    return validate(MultirotorSheet, merged(_typical(given), given), lambda _: name)


def _typical(given: Document) -> Document:
    model, rotors = named_vehicle(_MODEL, "ideal").model_dump(), given["rotors"]
    size = sum(math.hypot(*rotor["at_m"][:2]) for rotor in rotors) / len(rotors) / _MODEL_ARM_M
    like = model["propeller"]
    radius = given["propeller"].get("radius_m", like["radius_m"] * size * min(1.0, 4.0 / len(rotors)))
    scale, load = radius / like["radius_m"], given["mass_kg"] / len(rotors) / (model["mass_kg"] / 4.0)
    propeller = {
        "radius_m": radius,
        "thrust_ns2": like["thrust_ns2"] * scale**4,
        "torque_nms2": like["torque_nms2"] * scale**5,
        "top_speed_radps": like["top_speed_radps"] * math.sqrt(load) / scale**2,
        "lag_s": like["lag_s"],
    }
    return {
        "drag_area_m2": tuple(area * size**2 for area in model["drag_area_m2"]),
        "body_radius_m": model["body_radius_m"] * size,
        "gear": {"feet_m": tuple(tuple(x * size for x in foot) for foot in model["gear"]["feet_m"])},
        "propeller": propeller,
    }
