"""Which of a vehicle's rotors each of a log's motors turns."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from helideck.identification.logs.flight_log import FlightLog
from simulator.errors import InputError
from vehicles.airframe import Rotor
from vehicles.multirotor_settings import MultirotorSheet

_NEAR_DEG = 25.0


def motor_order(log: FlightLog, sheet: MultirotorSheet) -> list[int]:
    """For each rotor, its column among the log's commands. Raises InputError if they are different aircraft."""
    count = log.motors.values.shape[1]
    if count != len(sheet.rotors):
        raise InputError(f"{log.path}: has {count} motors, and the vehicle has {len(sheet.rotors)} rotors")
    if not log.layout:
        return list(range(count))
    apart = np.array(
        [
            [
                abs(math.remainder(_bearing(rotor) - bearing, 360.0)) + 360.0 * (rotor.spin != spin)
                for bearing, spin in log.layout
            ]
            for rotor in sheet.rotors
        ]
    )
    rotors, motors = linear_sum_assignment(apart)
    if apart[rotors, motors].max() > _NEAR_DEG:
        places = ", ".join(f"{bearing:.0f}° {spin}" for bearing, spin in log.layout)
        raise InputError(f"{log.path}: its motors are at {places} from the nose, and the vehicle's rotors are not")
    return motors.tolist()


def laid_out_as(log: FlightLog, sheet: MultirotorSheet) -> tuple[Rotor, ...]:
    """The vehicle's rotors; or, if the log's frame has another shape, that shape with the vehicle's mean arm."""
    try:
        motor_order(log, sheet)
    except InputError:
        if not log.layout:
            raise
        arm, height = np.mean([(math.hypot(*rotor.at_m[:2]), rotor.at_m[2]) for rotor in sheet.rotors], axis=0).tolist()
        angles = [(math.radians(bearing), spin) for bearing, spin in log.layout]
        return tuple(
            Rotor.model_validate({"at_m": (arm * math.cos(a), arm * math.sin(a), height), "spin": spin})
            for a, spin in angles
        )
    return sheet.rotors


def _bearing(rotor: Rotor) -> float:
    return math.degrees(math.atan2(rotor.at_m[1], rotor.at_m[0]))
