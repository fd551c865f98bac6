"""A run's errors as ArduPilot's `SIM_` parameters. Each is put through the formula that ArduPilot applies to it."""

import math

import numpy as np
import pytest

from autopilot.companion.tuning import parameter_values
from scenarios.links.parameters import autopilot_parameters
from scenarios.loading.plan import load

FIELD = ("autopilot.kind=ardupilot", "realism=field", "ship.heading_deg=90", "seed=4")


def given(*changes):
    return parameter_values(autopilot_parameters(load("parked", changes)))


def test_ardupilots_sensors_get_the_errors_that_the_run_records(simulate):
    simulation = simulate("parked", *FIELD)
    values, draws, hull = given(*FIELD), simulation.result().draws, simulation.plan.hull

    def axes(name):
        return np.array([values[f"{name}_{axis}"] for axis in "XYZ"])

    def drawn(name):
        return pytest.approx([draws[f"{name}.{axis}"] for axis in "xyz"], abs=1e-5)

    assert 1 / axes("SIM_ACC2_SCAL") - 1 == drawn("imu_accel.imu_scale_share")
    assert axes("SIM_GYR1_SCALE") / 100 == drawn("imu_gyro.imu_scale_share")
    assert (axes("COMPASS_OFS2") - axes("SIM_MAG2_OFS")) / 1e3 == drawn("magnetometer.motor_field_gauss")
    assert axes("SIM_GPS1_POS") == drawn("gnss.antenna_m")
    assert [values[f"SIM_BAR2_WCF_{side}"] for side in ("BAK", "LFT", "UP")] == drawn("barometer.baro_dynamic_share")
    north, east, down = axes("SIM_MAG_ALY") / 1e3 / (1 - hull.spot_m[2] / values["SIM_MAG_ALY_HGT"]) ** 3
    assert [east, -north, down] == drawn("magnetometer.steel_field_gauss")  # the bow points east
    assert values["SIM_ACC1_RND"] / math.sqrt(2) == pytest.approx(1.2, rel=1e-4)
    assert values["SIM_BARO_RND"] / math.sqrt(3) * 12.0 == pytest.approx(4.2, abs=0.1)  # 12 Pa a metre, with its own


def test_errors_are_given_only_where_there_are_any_and_a_users_own_parameter_still_comes_last():
    assert not [name for name in given("autopilot.kind=ardupilot") if name.startswith(("SIM_ACC", "SIM_MAG"))]
    assert not [name for name in given(*FIELD, "autopilot.kind=px4") if name.startswith(("SIM_ACC", "SIM_MAG"))]
    assert given(*FIELD, "autopilot.tune=false", "autopilot.parameters={SIM_BARO_RND=0}")["SIM_BARO_RND"] == 0
    assert "SIM_ACC1_RND" in given(*FIELD, "autopilot.tune=false")


def test_the_compass_and_px4s_own_battery_are_given_up_only_where_a_companion_stands_in_for_them():
    flown = given(*FIELD, "autopilot.kind=px4", "mission.kind=land")
    assert (flown["EKF2_EV_CTRL"], flown["SIM_BAT_ENABLE"], flown["BAT1_N_CELLS"]) == (8, 0, 12)
    assert not {"EKF2_EV_CTRL", "SIM_BAT_ENABLE"} & set(given(*FIELD, "autopilot.kind=px4"))
    assert "EK3_SRC1_YAW" in given(*FIELD, "mission.kind=land")
    assert "EK3_SRC1_YAW" not in given(*FIELD, "mission.kind=land", "errors.steel_field_gauss=0")


@pytest.mark.parametrize(
    "threat",
    [
        "sensors={gnss.enabled=false, rtk.enabled=false}",
        "events=[{at_s=9, fail='gnss'}]",
        "events=[{jam={}}]",
        "autopilot.navigation=odometry",
    ],
)
def test_odometry_is_set_up_wherever_gnss_may_fail_and_ardupilot_then_takes_the_scenarios_receiver(threat):
    flown = ("autopilot.kind=ardupilot", "mission.kind=land")
    values = given(*flown, threat)
    assert [values[name] for name in ("EK3_SRC2_VELXY", "GPS1_TYPE", "GPS_TYPE", "GPS1_DELAY_MS")] == [6, 14, 14, 100]
    assert not {"VISO_TYPE", "GPS1_TYPE"} & set(given(*flown))
