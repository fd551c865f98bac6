"""Drive the simulator's own vehicle with a log's motor commands, along the log's own motion."""

import math
from typing import NamedTuple

import numpy as np

from helideck.identification.flight import STEP_S, Stretch
from simulator.body import Air, Body
from simulator.frames import rotate
from simulator.kernel import kernel
from simulator.vectors import Array, Quat, cross, over, times, vec
from vehicles.multirotor import Multirotor, Rotors, advance
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.vehicle import SETTLING_STEPS

_RESERVE = 0.01  # The real aircraft flew on, so the simulated battery is never spent.


class Response(NamedTuple):
    simulated: Array
    """As `Stretch.measured`."""
    speeds: Array
    """Of each rotor, in rad/s."""


def replay(sheet: MultirotorSheet, stretch: Stretch, wind_N: Array) -> Response:
    """`wind_N` is added to the stretch's own. The battery has the log's voltage, or else runs down by itself."""
    vehicle = Multirotor(sheet, Body(dt=STEP_S), Air(density=stretch.density, clearance=math.inf))
    if pack := sheet.battery:
        amps = (sheet.hover_power / pack.efficiency + pack.avionics_w) / pack.bench
        vehicle.battery.charge_share -= amps * stretch.flown_s / vehicle.battery.capacity
    response = Response(np.empty_like(stretch.measured), np.empty_like(stretch.commands))
    motion = np.hstack([stretch.q_NB, stretch.v_NB, stretch.w_NB_B, stretch.wind_N + wind_N])
    _drive(vehicle.rotors, stretch.commands, stretch.volts, motion, *response)
    return response


@kernel
def _drive(rotors: Rotors, commands: Array, volts: Array, motion: Array, simulated: Array, speeds: Array) -> None:
    body, battery = rotors.body, rotors.battery
    for step in range(-SETTLING_STEPS, len(commands)):
        k = max(step, 0)
        row = motion[k]
        body.q_NB, body.v_NB, w_B = Quat(row[0], row[1], row[2], row[3]), vec(row, 4), vec(row, 7)
        body.w_NB_N, rotors.air.v_N = rotate(body.q_NB, w_B), vec(row, 10)
        battery.held_volts, battery.charge_share = volts[k], max(battery.charge_share, _RESERVE)
        for i in range(len(rotors.commands)):
            rotors.commands[i] = commands[k, i]
        advance(rotors, step < 0)
        simulated[k, 0], simulated[k, 1], simulated[k, 2] = body.F_B / body.mass
        alpha_B = over(body.M_B - cross(w_B, times(body.inertia_B, w_B)), body.inertia_B)
        simulated[k, 3], simulated[k, 4], simulated[k, 5] = alpha_B
        for i in range(len(rotors.speeds)):
            speeds[k, i] = rotors.speeds[i]
