"""eskf where sheets are wrong, where sensors fail, and over a lively deck."""

import copy
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimator.eskf import models
from estimator.eskf.alignment import Alignment
from estimator.eskf.filter import Eskf
from estimator.eskf.state import ATTITUDE, STATES
from estimator.eskf.unknowns import allow_for
from scenarios.loading.plan import load
from scenarios.parts.aircraft import calibration_of
from sensors.readings import Inertial, Velocity
from simulator.frames import GRAVITY_N, from_euler, from_rotvec, inverse, rotate, rotate_back, to_rotvec
from simulator.vectors import ZERO, Vec3, cross, norm


def test_the_slopes_by_aim_and_mount_are_those_of_moving_the_camera():
    eskf = Eskf(calibration_of(load("sea-trial")))
    state, source, q_BC = eskf.state, eskf._unknowns.source("ir_camera"), from_euler(Vec3(1.4, 0.1, 1.6))
    state.x[:STATES] = np.random.default_rng(0).normal(0.0, 0.3, STATES)
    state.x[ATTITUDE : ATTITUDE + 3], state.q_NB = 0.0, from_euler(Vec3(0.2, -0.3, 2.0))
    q_CD = inverse(state.q_NB * q_BC) * models.deck_attitude(state)[0]

    def sighted(nudge):
        other, turn, shift = copy.deepcopy(state), from_rotvec(Vec3(*nudge[:3])), Vec3(*nudge[3:])
        models.sighting(other, Vec3(1.0, 2.0, 9.0), q_CD, Vec3(12.0, 0.0, -2.0), source.origin_B + shift, turn * q_BC)
        return other

    centre = sighted(np.zeros(6))
    slopes = [(centre.update.residual - sighted(nudge).update.residual) / 1e-6 for nudge in np.eye(6) * 1e-6]
    allow_for(centre, source, 6)
    assert source.mount == source.aim + 3
    assert_allclose(centre.update.H[:, source.aim : source.aim + 6], np.transpose(slopes), atol=1e-4)


@pytest.mark.parametrize("scenario", ["sea-trial", "helicopter-sea-trial"])
def test_it_lands_in_the_sea_trial_and_has_learnt_the_cameras_clock(simulate, scenario):
    simulation = simulate(scenario, "seed=2", "sea.from_deg=200")
    simulation.step(10**6)
    result = simulation.result()
    assert result.passed and result.realism == "field"
    assert result.metrics["eskf.near_rmse_m"] < 0.08 and 0.3 < result.metrics["eskf.nees"] < 3.0
    clock = "ir_camera.clock_s"
    assert abs(result.beliefs[clock][0] - result.draws[clock]) < 0.002 < abs(result.draws[clock])


@pytest.mark.parametrize(
    ("event", "rmse"),
    [
        ("bias={sensor='imu', accel_mps2=[0.5, 0, 0.3]}", 0.04),
        ("bias={sensor='imu', gyro_dps=[1, 0, 2]}", 0.04),
        ("bias={sensor='ir_camera', image_px=[3, 0]}", 0.05),
        ("freeze='ship_link', for_s=4", 0.04),
        ("freeze='imu', for_s=0.3", 0.04),
        ("delay={sensor='imu', by_s=0.03}", 0.08),
    ],
)
def test_it_stays_honest_after_a_bias_step_a_frozen_sensor_or_a_late_imu(simulate, event, rmse):
    simulation = simulate("hover", "duration_s=13", "sensors.ir_camera.enabled=true", f"events=[{{at_s=6, {event}}}]")
    simulation.step(10**6)
    metrics = simulation.result().metrics
    assert metrics["eskf.position_rmse_m"] < rmse and metrics["eskf.nees"] < 3.0


def test_it_lands_on_a_small_boat_in_a_short_sea(simulate):
    boat = ("ship.hull=usv", "ship.speed_mps=2", "sea.hs_m=0.3", "sea.tp_s=3.5", "vehicle.model=quad-2kg")
    simulation = simulate("landing", *boat, "duration_s=100")
    simulation.step(10**6)
    assert simulation.result().passed and simulation.result().metrics["eskf.nees"] < 3.0


def test_it_learns_that_a_deck_is_livelier_than_its_hull_suggests(simulate):
    rocking = "ship.sinusoids={roll_deg=5, pitch_deg=0.5, heave_m=0.3, periods_s=[9, 9, 2.5, 2.2, 2.8, 12]}"
    simulation = simulate("hover", "duration_s=18", "sensors.ir_camera.enabled=true", rocking)
    simulation.step(10**6)
    metrics = simulation.result().metrics
    assert metrics["eskf.attitude_rmse_deg"] < 1.0 and metrics["eskf.nees"] < 3.0


def test_with_no_camera_it_finds_its_heading_though_the_compass_points_astern(simulate):
    reversed_north = "events=[{bias={sensor='magnetometer', field_gauss=[-0.2, 0.08, 0]}}]"
    simulation = simulate("hover", "duration_s=12", "errors.motor_field_gauss=0.001", reversed_north)
    simulation.step(10**6)
    believed, body = simulation.aircraft.navigation.flown.estimate(12.0), simulation.aircraft.body
    assert simulation.outcome == "completed" and abs((believed.q_NB * inverse(body.q_NB)).w) > 0.99


def test_it_learns_a_camera_that_was_aimed_badly(simulate):
    simulation = simulate("landing", "errors.aim_deg=1", "duration_s=15")
    simulation.step(10**6)
    result, names = simulation.result(), [f"ir_camera.aim_deg.{axis}" for axis in "xyz"]
    drawn, believed = np.array([(result.draws[name], result.beliefs[name][0]) for name in names]).T
    assert np.linalg.norm(believed - drawn) < 0.5 * np.linalg.norm(drawn)


def test_the_heading_is_found_from_the_first_manoeuvres_though_the_antenna_swings():
    """The vehicle nods and rolls while it speeds up and slows down."""
    arm_B, q_NB, v_N, dt, found = Vec3(0.0, 0.0, -0.3), from_euler(Vec3(0.0, 0.0, 2.0)), ZERO, 0.005, None
    alignment = Alignment(arm_B)
    for t in np.arange(1, 400) * dt:
        w_B, a_N = Vec3(2.0 * math.cos(9.0 * t), 2.5 * math.cos(7.0 * t), 0.0), Vec3(math.sin(4.0 * t), 0.0, 0.0)
        q_NB, v_N = q_NB * from_rotvec(w_B * dt), v_N + a_N * dt
        alignment.add_inertial(Inertial("imu", t, t, rotate_back(q_NB, a_N - GRAVITY_N), w_B))
        if found := alignment.add_velocity(Velocity("gnss", t, t, v_N + rotate(q_NB, cross(w_B, arm_B)))):
            break
    assert norm(to_rotvec(found * inverse(q_NB))) < math.radians(0.1)
