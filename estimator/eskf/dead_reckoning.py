"""What the filter has to go on when it sees nothing: the drag that it feels.

Thrust lies along the body's z axis, so an accelerometer's other two axes read drag alone, and drag tells the airspeed.
That keeps the tilt true, and the velocity as good as the wind is known.
"""

import math

from estimator.aids import LIGHTS
from estimator.eskf.correction import apply_update
from estimator.eskf.state import (
    ACCEL_BIAS,
    ATTITUDE,
    BARO_BIAS,
    DECK,
    DRAG_SHARE,
    GUST,
    POSITION,
    USED,
    VELOCITY,
    WIND,
    Filter,
    Source,
)
from estimator.maths.kalman import clear, correct, couple
from simulator.frames import GRAVITY, rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.state import Struct
from simulator.vectors import Vec3, cross, norm, put, times, vec
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.propeller import edgewise_figures
from vehicles.settings import VehicleSheet

DRAG_EVERY_S = 0.2
GUST_MPS, _GUST_S = 2.0, 8.0
UNAIDED_S, _FIRST_AID_S = 1.5, 0.5  # after which an aid counts as gone; and at the start
_ON_DECK_M = 3.0
_BARO_M = 30.0  # 1σ of the barometer's bias, as one of the many steps that it lasts


class Drag(Struct):
    """The specific force along the body's x and y is −(linear + quadratic |v|) v, for an airspeed v."""

    linear: float
    quadratic: Vec3
    variance: float
    """Of what else those axes feel."""

    def __init__(self, sheet: VehicleSheet) -> None:
        quadratic = Vec3(*sheet.drag_area_m2) * (0.5 * SEA_LEVEL_DENSITY / sheet.mass_kg)
        if isinstance(sheet, MultirotorSheet):
            rotors = edgewise_figures(sheet)[1] * sheet.hover_speed * len(sheet.rotors) / sheet.mass_kg
            super().__init__(linear=rotors, quadratic=quadratic, variance=0.3**2)
        else:  # a helicopter's disc tilts, and its tail rotor pushes
            super().__init__(linear=0.05, quadratic=quadratic, variance=0.6**2)


@kernel
def on_drag(state: Filter, source: Source, t: float, drag: Drag) -> None:
    """While anything better holds the filter, this only teaches it the wind and its own drag."""
    x, update, state.ahead = state.x, state.update, 0.0
    on_deck = state.has_heading and norm(vec(x, POSITION) - vec(x, DECK)) < _ON_DECK_M
    if not state.started or on_deck or state.mean_f_B.z > -0.5 * GRAVITY:
        return
    for axis in range(2):
        x[GUST + axis] *= 1.0 - DRAG_EVERY_S / _GUST_S
        couple(state.P, GUST + axis, GUST + axis, -DRAG_EVERY_S / _GUST_S)
        state.P[GUST + axis, GUST + axis] += 2.0 * GUST_MPS**2 * DRAG_EVERY_S / _GUST_S
    t_aided = max(state.t_velocity, state.t_located, state.memory[USED + LIGHTS])
    unaided = t - t_aided > (UNAIDED_S if t_aided else _FIRST_AID_S)
    _drag(state, drag, unaided)
    if not unaided:
        correct(x, state.P, update, 2, 0.0)
        return
    # Nothing else keeps the height from wandering with the barometer's bias.
    update.H[2, BARO_BIAS], update.residual[2], update.R[2, 2] = 1.0, -x[BARO_BIAS], _BARO_M**2
    if apply_update(state, source, 3, 0.0):
        state.t_drag = t


@formula
def _drag(state: Filter, drag: Drag, steers: bool) -> None:
    x, update = state.x, state.update
    clear(update)
    air_N = vec(x, VELOCITY) - Vec3(x[WIND] + x[GUST], x[WIND + 1] + x[GUST + 1], 0.0)
    air_B, scale = rotate_back(state.q_NB, air_N), 1.0 + x[DRAG_SHARE]
    speed = math.hypot(norm(air_B), 1.0)
    rates = drag.quadratic * speed + Vec3(drag.linear, drag.linear, 0.0)
    felt_B, nominal_B = state.mean_f_B - vec(x, ACCEL_BIAS), -times(rates, air_B)
    for row, axis_B in enumerate((Vec3(1.0, 0.0, 0.0), Vec3(0.0, 1.0, 0.0))):
        slope_N = rotate(state.q_NB, axis_B * rates[row] + air_B * (drag.quadratic[row] * air_B[row] / speed)) * -scale
        H = update.H[row]
        H[WIND] = H[GUST] = -slope_N.x
        H[WIND + 1] = H[GUST + 1] = -slope_N.y
        if steers:
            put(H, VELOCITY, slope_N)
            put(H, ATTITUDE, cross(slope_N, air_N))
        else:  # only a known velocity can teach it
            H[DRAG_SHARE] = nominal_B[row]
        update.residual[row] = felt_B[row] - nominal_B[row] * scale
        # The law is far from linear over the winds that there may be at first, so that counts as noise.
        bend = drag.quadratic[row] * (state.P[WIND, WIND] + state.P[WIND + 1, WIND + 1]) / 4.0
        update.R[row, row] = drag.variance + bend**2
