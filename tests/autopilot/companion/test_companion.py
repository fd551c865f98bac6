"""The companion, against an autopilot that keeps MAVLink's rules and loses every third message."""

import math
import re
import struct
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pymavlink.dialects.v20 import common

import vehicles
from autopilot.companion.ardupilot import ArduCopter, ArduHelicopter
from autopilot.companion.guide import Guide
from autopilot.companion.names import names_of
from autopilot.companion.odometry import Odometry
from autopilot.companion.px4 import Px4
from autopilot.companion.targets import Targets
from autopilot.companion.tuning import parameter_text, parameter_values
from autopilot.companion.upload import Upload
from autopilot.control.setpoint import MOTORS_OFF, Setpoint
from autopilot.links.mavlink import Channel
from estimator.estimate import Estimate
from scenarios.loading.plan import load
from simulator.errors import RunError
from simulator.frames import GRAVITY_N, from_euler, from_heading
from simulator.settings import Origin
from simulator.vectors import Vec3

CLIMB = Setpoint(Vec3(5.0, 1.0, -2.0), Vec3(0.5, 0.0, 0.25), 1.5)
READY_AT, LANDS_AT = 4.0, 25.0


def as_float(integer):
    return struct.unpack("<f", struct.pack("<i", integer))[0]


class StandIn:
    """Is the companion's wire, and the autopilot at the far end of it."""

    def __init__(self, is_px4, kind):
        self.is_px4, self.kind, self.mav, self.outbox = is_px4, kind, common.MAVLink(None, 3, 1), b""
        self.parameters = {"GAIN": (0.5, 9), "MASK": (as_float(1023) if is_px4 else 1023.0, 6)}
        self.t, self.mode, self.armed, self.flying, self.alive = 0.0, 0, False, False, True
        self.heard, self.written, self.sends_status = [], 0, True
        self.position_at, self.position_every_s, self.slowed = 0.0, 0.033, 0.0
        self.fix_from, self.origin, self.source_set = READY_AT, (1, 2, 3), 1
        self.sources = {"EKF2_EV_CTRL": (as_float(8), 6), "EKF2_GPS_CTRL": (as_float(7), 6)}

    @property
    def source(self):
        chosen = [value for value, _ in self.sources.values()] if self.is_px4 else self.source_set
        options = ([as_float(8), as_float(7)], [as_float(15), 0]) if self.is_px4 else (1, 2)
        return ("gnss", "odometry")[options.index(chosen)]

    def say(self, name, *values):
        self.outbox += getattr(self.mav, f"{name}_encode")(*values).pack(self.mav)

    def read(self, seconds):
        data, self.outbox = self.outbox, b""
        return data

    def trust(self):
        pass

    def tick(self, t):
        self.t = t
        if self.alive:
            self.say("heartbeat", self.kind, 12 if self.is_px4 else 3, 128 * self.armed, self.mode, 0)
        if self.sends_status:
            self.say("sys_status", 0, 0, (t >= READY_AT) << 28, *[0] * 10)
        self.say("gps_raw_int", 0, 3 if t >= self.fix_from else 1, *[0] * 8)
        self.say("extended_sys_state", 0, 2 if self.flying else 1)
        if t >= self.position_at + self.slowed * self.position_every_s:
            self.position_at = t
            self.say("local_position_ned", 0, 100.0, 200.0, -30.0, 0, 0, 0)
        self.say("global_position_int", 0, 600_000_000, 1_799_999_990, 30_000, 9000, 0, 0, 0, 0)

    def write(self, data):
        self.written += 1
        if self.written % 3:
            message = common.MAVLink(None).decode(bytearray(data))
            self.heard.append((self.t, message))
            getattr(self, message.get_type().lower(), lambda _: None)(message)

    def param_request_read(self, message):
        if found := (self.parameters | self.sources).get(message.param_id):
            self.say("param_value", message.param_id.encode(), *found, 2, 0)

    def param_set(self, message):
        table = self.sources if message.param_id in self.sources else self.parameters
        table[message.param_id] = (message.param_value, message.param_type)
        self.param_request_read(message)

    def set_gps_global_origin(self, message):
        self.origin = message.latitude, message.longitude, message.altitude

    def set_attitude_target(self, message):
        self.flying = self.armed and message.thrust > 0.5

    def command_long(self, order):
        assert (order.target_system, order.target_component) == (3, 1)
        if order.command == 176 and (self.all("SET_POSITION_TARGET_LOCAL_NED") or not self.is_px4):
            self.mode = int(order.param2) << 16 * self.is_px4
        elif (order.command, order.param1) == (511, 1):
            self.sends_status = True
        elif (order.command, order.param1) == (511, 32):
            self.position_every_s = order.param2 / 1e6
        elif order.command == 400:
            assert self.t >= READY_AT and (order.param2 == 21196) != bool(order.param1)  # arming is never forced
            needs_fix = self.mode == 4 and not self.is_px4  # ArduPilot's guided mode
            self.armed = bool(order.param1) and (self.t >= self.fix_from or not needs_fix)
        elif (order.command, order.param1) == (512, 49) and self.origin:
            self.say("gps_global_origin", *self.origin)
        elif order.command == 42007:
            self.source_set = order.param1
            self.say("command_ack", 42007, 0)

    def all(self, kind):
        return [(t, message) for t, message in self.heard if message.get_type() == kind]


class Bench:
    def __init__(self, firmware, model="quad-7kg", targets=False, parameters=None, required=()):
        plan, self.notes, self.estimate, self.step = load("landing", [f"vehicle.model={model}"]), [], Estimate(), 0
        self.autopilot, self.estimate.valid = StandIn(firmware is Px4, 4 if model == "xcell" else 2), True
        estimator = SimpleNamespace(estimate=lambda t: self.estimate, calibration=SimpleNamespace(hull=plan.hull))
        mission = SimpleNamespace(update=lambda t, estimate: CLIMB if t < LANDS_AT else MOTORS_OFF)
        made = firmware(Channel(self.autopilot), plan.vehicle)
        self.upload = Upload(made, parameters or {}, required, self.notes.append)
        parts = made, self.upload, estimator, self.notes.append
        self.companion = Targets(*parts) if targets else Guide(mission, *parts)

    def run_to(self, end):
        while self.step < 50 * end:
            self.step += 1
            self.estimate.p_NB += self.estimate.v_NB / 50
            self.autopilot.tick(self.step / 50)
            self.companion.update(self.step / 50)
        return self.autopilot


@pytest.mark.parametrize(
    ("firmware", "model"), [(Px4, "quad-7kg"), (ArduCopter, "quad-7kg"), (ArduHelicopter, "xcell")]
)
def test_it_arms_when_the_checks_pass_sends_the_setpoints_and_disarms(firmware, model):
    bench = Bench(firmware, model)
    assert bench.run_to(LANDS_AT - 1).armed
    _, sent = bench.autopilot.all("SET_POSITION_TARGET_LOCAL_NED")[-1]
    assert (sent.vx, sent.vy, sent.vz, sent.afx, sent.afy, sent.afz, sent.yaw) == (*CLIMB.v_N, *CLIMB.a_N, 1.5)
    assert sent.type_mask == 0b111 | common.POSITION_TARGET_TYPEMASK_YAW_RATE_IGNORE
    assert not bench.run_to(LANDS_AT + 1).armed and bench.notes[-1].endswith("is disarmed")


def test_a_helicopter_lifts_only_after_its_rotor_has_run_up():
    autopilot = Bench(ArduHelicopter, "xcell").run_to(LANDS_AT)
    interlock = [(t, order.param2) for t, order in autopilot.all("COMMAND_LONG") if order.command == 218]
    assert interlock[0][1] == 0
    assert autopilot.all("SET_ATTITUDE_TARGET")[0][0] > min(t for t, level in interlock if level == 2) + 5.0


def test_it_lets_go_when_the_autopilot_changes_mode():
    bench = Bench(Px4)
    bench.run_to(15).mode = 4 << 16
    autopilot = bench.run_to(LANDS_AT + 1)
    assert autopilot.armed and autopilot.all("SET_POSITION_TARGET_LOCAL_NED")[-1][0] <= 15.0
    assert "changed mode" in bench.notes[-1] and "PX4 had changed mode" in bench.companion.awaited()


def test_a_stream_that_stops_is_asked_for_again():
    bench = Bench(ArduCopter)
    bench.run_to(2).sends_status = False
    assert bench.run_to(15).armed


def test_a_stream_that_a_narrow_link_slows_is_asked_for_faster():
    bench = Bench(Px4, targets=True)
    bench.autopilot.slowed = 13.0  # about as on PX4's payload link
    assert bench.run_to(20).position_every_s * 13.0 < 0.15


def test_a_heartbeat_that_stops_is_a_lost_link():
    bench = Bench(Px4)
    bench.run_to(1).alive = False
    with pytest.raises(RunError, match="no heartbeat for 10 s"):
        bench.run_to(11.1)


@pytest.mark.parametrize(("firmware", "on_the_wire"), [(Px4, as_float(543)), (ArduCopter, 543.0)])
def test_parameters_are_set_in_each_autopilots_encoding_and_the_old_values_are_told(firmware, on_the_wire):
    bench = Bench(firmware, parameters={"GAIN": 0.5, "MASK": 543, "SIM_GONE": 1})
    assert bench.run_to(4).parameters == {"GAIN": (0.5, 9), "MASK": (on_the_wire, 6)}
    assert bench.notes[0].endswith("has no parameter SIM_GONE") and bench.notes[1].endswith(": MASK 1023 → 543")


def test_a_users_own_parameter_must_exist():
    with pytest.raises(RunError, match=r"autopilot\.parameters: PX4 has no parameter SIM_TYPO"):
        Bench(Px4, parameters={"SIM_TYPO": 1}, required=["SIM_TYPO"]).run_to(4)


def tuned(scenario, *changes):
    plan = load(scenario, changes)
    return parameter_values(parameter_text(plan.scenario.autopilot, plan.vehicle, plan.scenario.sensors))


ARDUPILOT_4_6 = {
    **{"WPNAV_SPEED": 2000, "WPNAV_SPEED_UP": 500, "WPNAV_SPEED_DN": 400, "WPNAV_ACCEL": 500, "WPNAV_ACCEL_Z": 500},
    **{"PSC_JERK_XY": 40, "PSC_JERK_Z": 50, "PSC_VELXY_P": 3.5, "PSC_VELXY_I": 2, "PSC_VELXY_D": 0.4},
    **{"ANGLE_MAX": 4500, "RNGFND1_MAX_CM": 5000},
}
ARDUPILOT_4_7 = {
    **{"WP_SPD": 20, "WP_SPD_UP": 5, "WP_SPD_DN": 4, "WP_ACC": 5, "WP_ACC_Z": 5},
    **{"PSC_NE_JERK": 40, "PSC_D_JERK": 50, "PSC_NE_VEL_P": 3.5, "PSC_NE_VEL_I": 2, "PSC_NE_VEL_D": 0.4},
    **{"ATC_ANGLE_MAX": 45, "RNGFND1_MAX": 50},
}


@pytest.mark.parametrize(
    ("firmware", "wanted"),
    [
        (ArduCopter, ARDUPILOT_4_6),
        (ArduCopter, ARDUPILOT_4_7),
        (Px4, {"EKF2_GPS_DELAY": 100}),
        (Px4, {"SENS_GPS0_DELAY": 100}),
    ],
)
def test_each_release_is_given_its_parameters_under_its_own_names_and_in_its_own_units(firmware, wanted):
    values = tuned("px4-landing" if firmware is Px4 else "ardupilot-landing", "autopilot.companion=targets")
    bench = Bench(firmware, parameters={name: values[name] for name in values if set(names_of(name)) & set(wanted)})
    bench.autopilot.parameters = dict.fromkeys(wanted, (1.0, 9))
    assert bench.run_to(10).armed and not any("no parameter" in note for note in bench.notes)
    assert {name: value for name, (value, _) in bench.autopilot.parameters.items()} == pytest.approx(wanted)


def test_it_does_not_fly_without_a_parameter_that_matters():
    bench = Bench(ArduCopter, parameters={"WPNAV_SPEED": 2000, "WP_SPD": 20})
    with pytest.raises(RunError, match="ArduPilot has no parameter WPNAV_SPEED or WP_SPD, which the flight needs"):
        bench.run_to(10)
    assert not bench.autopilot.armed


def test_a_users_parameter_overrules_ours_under_all_of_its_names():
    values = tuned("ardupilot-landing", "autopilot.parameters={ATC_ANGLE_MAX=35, WPNAV_SPEED=900}")
    assert [values[name] for name in ("ANGLE_MAX", "ATC_ANGLE_MAX", "WPNAV_SPEED", "WP_SPD")] == [3500, 35, 900, 9]


def vehicle_file(tmp_path, cant):
    """quad-7kg, with each rotor canted about its arm so that its thrust adds to its torque in yaw."""
    text = (Path(vehicles.__file__).parent / "presets" / "quad-7kg.toml").read_text()

    def canted(rotor):
        x, y, way = float(rotor[1]), float(rotor[2]), cant * (1 if rotor[3] == "ccw" else -1) / math.hypot(0.32, 0.32)
        return f"{rotor[0]}, thrust_axis = [{-y * way}, {x * way}, -1]"

    (tmp_path / "mine.toml").write_text(re.sub(r'\[(\S+), (\S+), -0.08\], spin = "(\w+)"', canted, text))
    return f"vehicle.model={tmp_path / 'mine.toml'}"


@pytest.mark.parametrize(
    ("scenario", "yaw", "hover"),
    [("px4-landing", "MC_YAWRATE_P", "MPC_THR_HOVER"), ("ardupilot-landing", "ATC_RAT_YAW_P", "MOT_THST_HOVER")],
)
def test_the_gains_follow_canted_rotors_and_a_payload(tmp_path, scenario, yaw, hover):
    plain, cant = tuned(scenario), math.radians(5.0)
    canted = tuned(scenario, vehicle_file(tmp_path, math.tan(cant)))
    reaction_m, arm_m = 2.0e-6 / 9.3e-5, math.hypot(0.32, 0.32)
    assert plain[yaw] / canted[yaw] == pytest.approx(math.cos(cant) + math.sin(cant) * arm_m / reaction_m, rel=1e-3)
    laden = tuned(scenario, "vehicle.payload={mass_kg=1.9, at_m=[0.1, 0, 0.1]}")
    assert laden[hover] / plain[hover] == pytest.approx(1.25, rel=3e-3)


def test_px4_is_given_the_rotors_axes_and_their_places_from_the_laden_centre_of_mass(tmp_path):
    values = tuned("px4-landing", vehicle_file(tmp_path, 0.1), "vehicle.payload={mass_kg=1.9, at_m=[0.1, 0, 0.1]}")
    first = [values[f"CA_ROTOR0_{name}"] for name in ("PX", "PY", "PZ", "AX", "AY", "AZ")]
    assert first == pytest.approx([0.3, 0.32, -0.1, -0.0707, 0.0707, -1], abs=1e-4)


def aided(firmware, navigation="auto", **options):
    """The vehicle is flying north-east, and faces east."""
    bench = Bench(firmware, **options)
    companion, estimate = bench.companion, bench.estimate
    origin = Origin(latitude_deg=60, longitude_deg=5)
    companion.odometry = Odometry(companion.firmware, bench.upload, navigation, origin, bench.notes.append)
    estimate.p_NB, estimate.v_NB, estimate.q_NB = Vec3(1.0, 2.0, -3.0), Vec3(4.0, 3.0, 0.0), from_heading(math.pi / 2)
    estimate.f_B = -GRAVITY_N
    estimate.sigma_p_N, estimate.sigma_v_N, estimate.sigma_turn_N = Vec3(1, 2, 3), Vec3(4, 5, 6), Vec3(7, 8, 9)
    return bench


@pytest.mark.parametrize(
    ("firmware", "frames", "velocity", "sigmas"),
    [(Px4, (1, 1), (4, 3, 0), (4, 5, 6)), (ArduCopter, (20, 12), (3, -4, 0), (5, 4, 6))],
)
def test_odometry_is_in_the_frames_that_each_takes_with_its_covariance_and_resets(firmware, frames, velocity, sigmas):
    bench = aided(firmware, "odometry")
    bench.estimate.resets, bench.estimate.v_ND = 257, Vec3(5.0, 0.0, 1.0)
    poses = bench.run_to(2).all("ODOMETRY")
    t, sent = poses[-1]
    assert len(poses) > 20 and (sent.frame_id, sent.child_frame_id, sent.reset_counter) == (*frames, 1)
    assert (sent.time_usec / 1e6, sent.x, sent.y, sent.z) == pytest.approx((t, 1 + 4 * t, 2 + 3 * t, -3))
    assert (sent.vx, sent.vy, sent.vz) == pytest.approx(velocity, abs=1e-6)
    assert sent.q == pytest.approx([0.5**0.5, 0, 0, 0.5**0.5])
    assert [sent.pose_covariance[i] for i in (0, 6, 11, 15, 18, 20)] == [1, 4, 9, 49, 64, 81]
    assert [sent.velocity_covariance[i] for i in (0, 6, 11)] == pytest.approx(np.square(sigmas))


@pytest.mark.parametrize("firmware", [Px4, ArduCopter])
def test_it_leaves_gnss_that_the_estimator_doubts_with_no_jump_and_goes_back_after_ten_good_seconds(firmware):
    bench = aided(firmware)
    assert bench.run_to(8).source == "gnss" and bench.autopilot.armed
    bench.estimate.gnss_denied = True
    autopilot = bench.run_to(9.5)
    sent = next(message for t, message in autopilot.all("ODOMETRY") if t > 8)
    assert autopilot.source == "odometry" and (sent.x, sent.y, sent.z) == pytest.approx((100, 200, -30), abs=0.2)
    assert math.hypot(sent.vx, sent.vy) < 0.2  # The stand-in believes that it stands still, and is told to fly so.
    _, ordered = autopilot.all("SET_POSITION_TARGET_LOCAL_NED")[-1]
    assert (ordered.vx, ordered.vy) == pytest.approx((5 - 4, 1 - 3), abs=0.2)
    assert np.diff([t for t, _ in autopilot.all("SET_POSITION_TARGET_LOCAL_NED") if t > 8]).max() < 0.2
    bench.estimate.gnss_denied = False
    assert bench.run_to(19).source == "odometry" and bench.run_to(21).source == "gnss"


@pytest.mark.parametrize(("navigation", "source"), [("auto", "odometry"), ("gnss", "gnss")])
def test_it_leaves_a_receiver_that_has_no_fix_unless_told_to_stay(navigation, source):
    bench = aided(Px4, navigation)
    bench.run_to(12).fix_from = math.inf
    assert bench.run_to(14).source == source


@pytest.mark.parametrize("firmware", [Px4, ArduCopter])
def test_with_no_gnss_it_is_given_an_origin_and_arms(firmware):
    bench = aided(firmware)
    bench.estimate.gnss_denied, bench.autopilot.fix_from, bench.autopilot.origin = True, math.inf, None
    autopilot = bench.run_to(15)
    assert autopilot.armed and bench.companion.firmware.guided and autopilot.origin == (600_000_000, 50_000_000, 0)


def test_an_origin_that_gnss_gave_is_kept():
    assert aided(Px4, "odometry").run_to(READY_AT).origin == (1, 2, 3)


def test_it_knows_why_an_autopilot_has_not_armed():
    bench = Bench(ArduCopter)
    bench.autopilot.say("statustext", 2, b"PreArm: GPS 1: Bad fix")
    bench.autopilot.say("statustext", 6, b"EKF3 IMU0 initialised")
    bench.run_to(READY_AT - 1)
    why = "ArduPilot to arm: it has reported no GNSS fix; it last said 'PreArm: GPS 1: Bad fix'"
    assert bench.companion.awaited() == why
    assert bench.run_to(10).armed and bench.companion.awaited() is None


def targets_from(firmware):
    """The vehicle is 8 m up, 2 m south and 1 m west of the spot, and faces east. The ship heads north."""
    bench = Bench(firmware, targets=True)
    estimate = bench.estimate
    estimate.p_NB = estimate.p_DB = Vec3(-2.0, -1.0, -8.0)
    estimate.q_NB = estimate.q_DB = from_euler(Vec3(0.0, 0.0, math.pi / 2))
    estimate.v_ND = Vec3(5.0, 0.0, 0.5)
    autopilot = bench.run_to(6)
    assert not autopilot.armed and not autopilot.all("SET_POSITION_TARGET_LOCAL_NED")
    return {message.get_type(): message for _, message in autopilot.heard}


def test_px4_is_shown_the_spot_in_its_own_frame_and_ardupilot_in_the_body():
    px4, ardupilot = targets_from(Px4)["LANDING_TARGET"], targets_from(ArduCopter)["LANDING_TARGET"]
    assert (px4.frame, px4.position_valid, px4.x, px4.y, px4.z) == (1, 1, 102, 201, -22)
    assert (ardupilot.frame, ardupilot.x, ardupilot.y, ardupilot.z) == pytest.approx((12, 1, -2, 8))
    assert ardupilot.distance == pytest.approx(math.sqrt(69))


def test_the_ship_is_a_second_system_even_across_the_date_line():
    sent = targets_from(ArduCopter)
    ship = sent["GLOBAL_POSITION_INT"]
    assert sent["DISTANCE_SENSOR"].current_distance == 800
    assert (ship.get_srcSystem(), ship.alt, ship.vx, ship.vz, ship.hdg) == (17, 22_000, 500, 50, 0)
    # At 60° north, a degree is 111.4 km of latitude and 55.8 km of longitude.
    assert ship.lat - 600_000_000 == pytest.approx(2e7 / 111_400, abs=1)
    assert ship.lon + 1_800_000_010 == pytest.approx(1e7 / 55_800, abs=1.5)


@pytest.mark.parametrize("scenario", ["px4-landing", "ardupilot-landing", "ardupilot-helicopter-landing"])
def test_every_parameter_has_a_reason_and_none_turns_off_the_checks_or_the_ekf(scenario):
    plan = load(scenario, ["autopilot.companion=targets"])
    text = parameter_text(plan.scenario.autopilot, plan.vehicle, plan.scenario.sensors)
    assert all(block.startswith("# ") for block in text.split("\n\n"))
    assert max(map(len, text.splitlines())) < 99  # ArduPilot reads no longer line
    assert not any(name.startswith(("ARMING_", "COM_ARM", "CBRK", "AHRS_EKF")) for name in parameter_values(text))


def test_a_scenario_can_overrule_the_parameters_or_do_without_them(cli_here):
    own = ("parameters", "px4-landing", "--set", "autopilot.parameters.MPC_THR_HOVER=0.3")
    values = parameter_values(cli_here(*own).stdout)
    assert (values["MPC_THR_HOVER"], values["CA_ROTOR2_PY"], values["EKF2_GPS_DELAY"]) == (0.3, -0.32, 100)
    assert parameter_values(cli_here(*own, "--set", "autopilot.tune=false").stdout) == {"MPC_THR_HOVER": 0.3}
