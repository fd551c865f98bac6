"""All the parameters of a run's autopilot. ArduPilot makes its own sensors, so the run's errors become its `SIM_`
parameters, which its simulated sensors read and its flight code does not."""

import math
from collections.abc import Iterable

from autopilot.companion.tuning import parameter_text
from scenarios.loading.plan import Plan
from scenarios.loading.schema import Scenario
from simulator.draws import Draws
from simulator.frames import GRAVITY, from_heading, rotate
from simulator.vectors import Vec3
from vehicles.airframe import SEA_LEVEL_DENSITY
from vehicles.helicopter_settings import HelicopterSheet

_IMUS, _COMPASSES, _BAROMETERS = (1, 2), (1, 2, 3), ("SIM_BARO", "SIM_BAR2")  # all that a stock ArduPilot simulates
_STOCK_BARO_NOISE_M, _STOCK_OFFSET_MG = 0.2, Vec3(5.0, 13.0, -18.0)
_OVER_MAVLINK = 14  # a type of receiver
_CREST = math.sqrt(2.0)  # a sine's amplitude over its rms

Group = tuple[str, dict[str, float]]
"""A reason, and the parameters that it is for."""


def autopilot_parameters(plan: Plan) -> str:
    scenario, groups = plan.scenario, list[Group]()
    if scenario.autopilot.kind == "ardupilot":
        draws = Draws(scenario.errors, scenario.seed, "vehicle")  # so these are the aircraft's own draws
        groups = [*_imu(plan, draws), *_compass(plan, draws), *_barometer(draws), *_gnss(plan, draws)]
    subjects = [*["odometry"] * has_odometry(scenario), *["battery"] * reports_battery(plan)]
    texts = (
        f"# {reason}\n" + "".join(f"{name} {value:.6g}\n" for name, value in values.items())
        for reason, values in groups
    )
    return parameter_text(scenario.autopilot, plan.vehicle, scenario.sensors, subjects, "\n".join(texts))


def has_odometry(scenario: Scenario) -> bool:
    """Whether the companion feeds the autopilot's filter: on a ship of steel, and wherever GNSS may fail.

    It is left out elsewhere because it needs a restart of an autopilot that the user has started.
    """
    settings = scenario.autopilot
    return settings.has_companion(scenario.mission) and (
        settings.navigation == "odometry"
        or scenario.errors.scaled().steel_field_gauss > 0.0
        or not scenario.sensors.gnss.enabled
        or any(event.sensor == "gnss" or event.action in ("jam", "spoof") for event in scenario.events)
    )


def reports_battery(plan: Plan) -> bool:
    """PX4 takes a battery only on the companion's link, and a board overwrites it with a constant one."""
    settings = plan.scenario.autopilot
    is_heard = settings.kind == "ardupilot" or (
        settings.kind == "px4" and settings.has_companion(plan.scenario.mission)
    )
    return is_heard and plan.vehicle.battery is not None


def _imu(plan: Plan, draws: Draws) -> Iterable[Group]:
    sizes, sheet = draws.sizes, plan.vehicle
    if sizes.imu_scale_share:
        accel = [1.0 / (1.0 + share) for share in draws.vector("imu_accel", "imu_scale_share")]
        gyro = draws.vector("imu_gyro", "imu_scale_share") * 100.0
        scales = _axes((f"SIM_ACC{n}_SCAL" for n in _IMUS), accel) | _axes((f"SIM_GYR{n}_SCALE" for n in _IMUS), gyro)
        yield "This run's errors of scale in the IMU.", scales
    if sizes.imu_misalignment_deg:
        roll, pitch, _ = draws.vector("imu_accel", "imu_misalignment_deg") * math.radians(1.0)
        yield "The accelerometer's misalignment.", {"SIM_ACC_TRIM_X": roll, "SIM_ACC_TRIM_Y": pitch}
    if sizes.vibration_mps2 or sizes.vibration_dps:
        if isinstance(sheet, HelicopterSheet):
            speed, blades, throttle = sheet.main_rotor.speed_radps, sheet.main_rotor.count, 0.5
        else:
            speed, blades, throttle = sheet.hover_speed, sheet.propeller.blades, sheet.hover_command
        tones = _axes(["SIM_VIB_FREQ"], Vec3(1.0, 1.1, blades) * (speed / math.tau))
        accels = {f"SIM_ACC{n}_RND": _CREST * sizes.vibration_mps2 for n in _IMUS}
        gyros = {
            f"SIM_GYR{n}_RND": _CREST * sizes.vibration_dps / throttle for n in _IMUS
        }  # it multiplies by the throttle
        yield "Vibration: a tone on each axis, near the rotors' speed or blade rate in a hover.", tones | accels | gyros


def _compass(plan: Plan, draws: Draws) -> Iterable[Group]:
    if draws.sizes.motor_field_gauss:
        offset_B = _STOCK_OFFSET_MG - draws.vector("magnetometer", "motor_field_gauss") * 1e3
        offsets = _axes((f"SIM_MAG{n}_OFS" for n in _COMPASSES), offset_B)
        # With no calibration on record, it would copy those offsets and so cancel them.
        calibration = _axes(("COMPASS_OFS", "COMPASS_OFS2", "COMPASS_OFS3"), _STOCK_OFFSET_MG)
        yield "The field of the motors' current in a hover, which the calibration lacks.", offsets | calibration
    if draws.sizes.steel_field_gauss:
        # Its anomaly falls as (H / (H + height))³. This H gives our strength at the deck, and our rate of fading there.
        deck = -plan.hull.spot_m[2]
        height = max(3.0 * plan.hull.beam_m - deck, deck)
        q_ND = from_heading(math.radians(plan.scenario.ship.heading_deg))
        steel_N = rotate(q_ND, draws.vector("magnetometer", "steel_field_gauss")) * (1e3 * (1.0 + deck / height) ** 3)
        yield "The ship's steel, fading with height.", _axes(["SIM_MAG_ALY"], steel_N) | {"SIM_MAG_ALY_HGT": height}


def _barometer(draws: Draws) -> Iterable[Group]:
    if buffet := draws.sizes.baro_noise_pa:
        uniform_m = math.hypot(_STOCK_BARO_NOISE_M, math.sqrt(3.0) * buffet / (SEA_LEVEL_DENSITY * GRAVITY))
        yield "The rotors' buffeting of the barometer.", {f"{each}_RND": uniform_m for each in _BAROMETERS}
    if draws.sizes.baro_dynamic_share:
        x, y, z = draws.vector("barometer", "baro_dynamic_share")
        sides = {"FWD": x, "BAK": x, "RGT": y, "LFT": y, "UP": z, "DN": z}
        shares = {f"{each}_WCF_{side}": share for each in _BAROMETERS for side, share in sides.items()}
        yield "The share of the dynamic pressure that reaches it.", shares


def _gnss(plan: Plan, draws: Draws) -> Iterable[Group]:
    sensors = plan.scenario.sensors
    if has_odometry(plan.scenario):
        delay_ms = max(1.0, round(1e3 * sensors.gnss.latency_s * sensors.noise))  # 0 would mean its own guess
        receiver = {"GPS1_TYPE": _OVER_MAVLINK, "GPS1_DELAY_MS": delay_ms} | _axes(["GPS1_POS"], sensors.gnss.at_m)
        yield "Its receiver is the scenario's, with all that befalls it. GPS1_TYPE needs a restart.", receiver
        return
    if not sensors.gnss.enabled:
        yield "There is no GNSS.", {"SIM_GPS1_ENABLE": 0}
    if draws.sizes.antenna_m:
        yield "The error in the GNSS antenna's place.", _axes(["SIM_GPS1_POS"], draws.vector("gnss", "antenna_m"))
    if multipath := draws.sizes.multipath_m:
        yield "Multipath, in height alone: a sine of 12.6 s.", {"SIM_GPS1_NOISE": _CREST * multipath}


def _axes(names: Iterable[str], vector: Iterable[float]) -> dict[str, float]:
    return {f"{name}_{axis}": value for name in names for axis, value in zip("XYZ", vector, strict=True)}
