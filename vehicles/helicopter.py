"""A single-rotor helicopter with a flybar, after the X-Cell model of Gavrilets, Mettler and Feron."""

import math

import numpy as np

from simulator.body import Air, Body, body_rate, relative_wind
from simulator.frames import rotate_back
from simulator.kernel import formula, kernel
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Array, Vec3, Z, clamp, cross, dot
from simulator.world import Disc
from vehicles.battery import Battery, discharge
from vehicles.blades import BladeRotor, spin
from vehicles.build import Build
from vehicles.helicopter_settings import COLLECTIVE, PITCH, ROLL, ROTOR_SPEED, TAIL, HelicopterSheet
from vehicles.inertia import Inertia, apply_loads
from vehicles.servos import move_servo, responses
from vehicles.vehicle import SETTLING_DT, SETTLING_STEPS, Vehicle, across, body_drag

_GOVERNOR_PER_S = 5.0


class Machinery(Struct):
    body: Body
    air: Air
    inertia: Inertia
    battery: Battery
    commands: Vector
    health: Vector
    speeds: Vector
    """Of the main rotor and the tail rotor."""
    main: BladeRotor
    tail: BladeRotor
    drag_area_B: Vec3
    reaction: float
    gear_ratio: float
    full_speed: float
    shaft_inertia: float
    full_torque: float
    spool_up: float
    hub_stiffness: float
    flap_lag: float
    full_flap: float
    """The steady tilt of the tip-path plane at full cyclic."""
    blowback: float
    servo_responses: Matrix
    servo_rate: float

    servos: Vector
    servo_rates: Vector
    flap_back: float
    """The tip-path plane's tilt from the shaft: a₁."""
    flap_right: float
    """b₁."""
    governed_speed: float
    governor_trim: float
    engine_torque: float


class Helicopter(Vehicle):
    """Its commands are collective, roll, pitch and tail, from −1 to 1, and the rotor's speed, from 0 to 1."""

    def __init__(self, sheet: HelicopterSheet, body: Body, air: Air, build: Build | None = None) -> None:
        super().__init__(sheet, body, air, build)
        main, tail = sheet.main_rotor, sheet.tail_rotor
        self.commands, self.health, self.rotor_speeds = np.zeros(5), np.ones(1), np.zeros(2)
        rotors = BladeRotor(main, self.build.rotors[0]), BladeRotor(tail, self.build.rotors[1])
        self.discs = [Disc(rotor.hub_B, rotor.radius, 0.02, rotor.axis_B) for rotor in rotors]
        self._hover = sheet.hover_commands
        self.machinery = Machinery(
            body=body,
            air=air,
            inertia=Inertia(self.build),
            battery=self.battery,
            commands=self.commands,
            health=self.health,
            speeds=self.rotor_speeds,
            main=rotors[0],
            tail=rotors[1],
            drag_area_B=self.build.drag_area_B,
            reaction=main.reaction,
            gear_ratio=tail.gear_ratio,
            full_speed=main.speed_radps,
            shaft_inertia=main.inertia_kgm2,
            full_torque=sheet.engine.power_w / main.speed_radps,
            spool_up=sheet.engine.spool_up_s,
            hub_stiffness=main.stiffness_nm_per_rad,
            flap_lag=main.flap_lag_s,
            full_flap=main.cyclic_rad * main.cyclic_gain,
            blowback=main.blowback,
            servo_responses=responses(sheet.servos, self.build.lags),
            servo_rate=sheet.servos.rate_per_s,
            servos=np.zeros(4),
            servo_rates=np.zeros(4),
        )

    @property
    def powered(self) -> bool:
        return bool(self.commands[ROTOR_SPEED] > 0.0)

    def update(self) -> None:
        _advance(self.machinery, False)

    def settle(self) -> None:
        for _ in range(SETTLING_STEPS):
            _advance(self.machinery, True)

    def hover_commands(self) -> tuple[Array, Array, Array]:
        collective, tail = self._hover
        return np.array([collective, 0.0, 0.0, tail, 1.0]), np.array([-1.0, -1.0, -1.0, -1.0, 1.0]), np.ones(5)


@kernel
def _advance(heli: Machinery, steady: bool) -> None:
    body, air, main, tail = heli.body, heli.air, heli.main, heli.tail
    dt = SETTLING_DT if steady else body.dt
    for i in range(len(heli.servos)):
        error, (lag, frequency) = clamp(heli.commands[i], -1.0, 1.0) - heli.servos[i], heli.servo_responses[i]
        move, heli.servo_rates[i] = move_servo(error, heli.servo_rates[i], lag, frequency, heli.servo_rate, dt)
        heli.servos[i] = clamp(heli.servos[i] + move, -1.0, 1.0)
    _govern(heli, steady)
    discharge(heli.battery, heli.engine_torque * heli.speeds[0], 0.0 if steady else dt)

    wind_B, tail_wind_B = relative_wind(body, air, main.hub_B), relative_wind(body, air, tail.hub_B)
    pitch, height = heli.servos[COLLECTIVE] * main.full_pitch, air.clearance - main.hub_B.z
    spin(main, pitch, heli.speeds[0], _at_disc(wind_B, main.axis_B), air.density, height, dt)
    tail_wind = _at_disc(tail_wind_B, tail.axis_B)
    spin(tail, heli.servos[TAIL] * tail.full_pitch, heli.speeds[1], tail_wind, air.density, math.inf, dt)
    _flap(heli, wind_B, pitch, dt)

    lift_B = (Vec3(-heli.flap_back, heli.flap_right, 0.0) - main.axis_B) * main.thrust
    side_B = tail.axis_B * -tail.thrust
    drag_B = body_drag(air, relative_wind(body, air, ZERO) + Z * main.induced, heli.drag_area_B)
    spring = heli.hub_stiffness * (heli.speeds[0] / heli.full_speed) ** 2
    shaft_torque = heli.engine_torque - heli.gear_ratio * tail.torque
    hub_B = Vec3(spring * heli.flap_right, spring * heli.flap_back, 0.0) + main.axis_B * (heli.reaction * shaft_torque)
    M_B = hub_B + cross(main.hub_B, lift_B) + cross(tail.hub_B, side_B)
    apply_loads(body, heli.inertia, lift_B + side_B + drag_B, M_B)


@formula
def _at_disc(wind_B: Vec3, axis_B: Vec3) -> tuple[float, float]:
    """The airspeed across a disc, and through it against the thrust."""
    x, y, z = across(wind_B, axis_B)
    return math.hypot(math.hypot(x, y), z), dot(wind_B, axis_B)


@formula
def _govern(heli: Machinery, steady: bool) -> None:
    """A proportional and integral governor, with a soft start. The engine drives through a one-way clutch."""
    dt, load = heli.body.dt, heli.main.torque + heli.gear_ratio * heli.tail.torque
    wanted = clamp(heli.commands[ROTOR_SPEED], 0.0, 1.0) * heli.full_speed
    if steady:
        heli.speeds[0] = heli.governed_speed = wanted
        heli.engine_torque = heli.governor_trim = load
    else:
        most = heli.full_torque * heli.health[0] * heli.battery.supply if wanted > 0.0 else 0.0
        heli.governed_speed = min(wanted, heli.governed_speed + heli.full_speed * dt / heli.spool_up)
        push = (heli.governed_speed - heli.speeds[0]) * heli.shaft_inertia * _GOVERNOR_PER_S
        heli.governor_trim = clamp(heli.governor_trim + push * _GOVERNOR_PER_S * dt / 2.0, 0.0, most)
        heli.engine_torque = clamp(heli.governor_trim + 2.0 * push, 0.0, most)
        heli.speeds[0] = max(0.0, heli.speeds[0] + (heli.engine_torque - load) * dt / heli.shaft_inertia)
    heli.speeds[1] = heli.speeds[0] * heli.gear_ratio


@formula
def _flap(heli: Machinery, wind_B: Vec3, pitch: float, dt: float) -> None:
    """The tip-path plane follows the swashplate, blows back from the wind, and lags the shaft as that turns."""
    body, air, main = heli.body, heli.air, heli.main
    speed, w_B = max(heli.speeds[0], 0.3 * heli.full_speed), body_rate(body)
    tip = speed * main.radius
    per_airspeed = 2.0 * heli.blowback * (4.0 * pitch / 3.0 - main.induced / tip) / tip
    # A blade that meets more downwash on one side sinks most a quarter of a turn later.
    per_slope = -heli.reaction / speed
    back = heli.full_flap * heli.servos[PITCH] - per_airspeed * wind_B.x - heli.flap_lag * w_B.y
    right = heli.full_flap * heli.servos[ROLL] + per_airspeed * wind_B.y - heli.flap_lag * w_B.x
    back += per_slope * rotate_back(body.q_NB, air.slope_y_N).z
    right += per_slope * rotate_back(body.q_NB, air.slope_x_N).z
    approach = -math.expm1(-dt / heli.flap_lag)
    heli.flap_back += approach * (back - heli.flap_back)
    heli.flap_right += approach * (right - heli.flap_right)
