"""Landing when the wind is near what the vehicle can bear, or beyond it."""

import math

import numpy as np
import pytest

from autopilot.control.motion import Loops, collective, learn, wanted_thrust
from autopilot.control.setpoint import Setpoint
from autopilot.missions.settling import Settling
from autopilot.missions.touchdown import LandDetector
from autopilot.settings import Gains
from estimator.estimate import Estimate
from scenarios.loading.plan import load
from simulator.frames import GRAVITY, LEVEL, from_euler, rotate
from simulator.vectors import ZERO, Vec3, Z

CALM_SEA = ("sea.state=0", "ship.speed_mps=0", "sensors.ir_camera.enabled=false", "estimators.fly_on=truth")


def test_a_vehicle_that_is_set_down_leaning_rocks_as_far_as_the_mission_expects():
    gear, estimate = load("landing").vehicle.gear, Estimate()
    estimate.q_DB, settling = from_euler(Vec3(math.radians(20.0), 0.0, 0.0)), Settling(gear, 0.12)
    settling.observe(10.0, estimate)
    foot_B = Vec3(0.28, 0.28, 0.26)  # it stays where it first touches
    assert settling.now_D.y == pytest.approx(rotate(estimate.q_DB, foot_B).y - foot_B.y, abs=0.01)
    assert settling.lead_D == pytest.approx(-settling.now_D)


def test_in_too_much_wind_it_is_blown_back_and_keeps_its_height(simulate):
    gale = "wind={speed_mps=27, from_deg=0, turbulence='none', airwake=false}"
    simulation = simulate("sea-trial", *CALM_SEA, gale, "errors.scale=0", "duration_s=15", "vehicle.model=quad-7kg")
    simulation.step(10**6)
    x, _, z = simulation.referee.relative.p_DB
    assert simulation.outcome == "timeout" and x < -70.0 and z == pytest.approx(-12.0, abs=2.0)


def test_the_storm_quadrotor_closes_against_such_a_wind_and_keeps_its_height(simulate):
    """Its rotors lose about half their thrust there, which must not be taken for a downward push of the wind."""
    gale = "wind={speed_mps=23, from_deg=0, turbulence='none', airwake=false}"
    simulation = simulate("sea-trial", *CALM_SEA, gale, "errors.scale=0", "mission.hover_at_m=[0, 0, -12]")
    simulation.step(10 * 400)
    x, _, z = simulation.referee.relative.p_DB
    assert x > -25.0 and z == pytest.approx(-12.0, abs=0.5)
    assert simulation.autopilot.pilot.controller.loops.free_lift < -GRAVITY


@pytest.mark.parametrize("updraught", [7.0, -12.0])
def test_the_tilt_for_an_acceleration_does_not_depend_on_the_lift_that_the_air_adds(updraught):
    loops, estimate = Loops(Gains(lift_per_s=18)), Estimate()
    estimate.q_NB, estimate.f_B = LEVEL, Z * -GRAVITY
    loops.aim(Setpoint(ZERO, Vec3(2.0, 0.0, 0.0), 0.0))
    for _ in range(400):
        learn(loops, estimate, Z * (updraught - GRAVITY), ZERO, 0.005)
    f_N = wanted_thrust(loops, estimate)
    assert f_N == pytest.approx((2.0, 0.0, -GRAVITY))
    assert collective(loops, estimate, f_N) == pytest.approx(GRAVITY - updraught)


@pytest.mark.parametrize(("height", "patience_s"), [(0.0, 0.08), (0.08, 0.2), (0.3, 1.5)])
def test_a_descent_that_has_stopped_counts_as_a_touchdown_sooner_the_nearer_the_deck(height, patience_s):
    detector, estimate = LandDetector(0.4), Estimate()
    estimate.covariance[:] = 0.02**2 * np.eye(6)
    down = [t for t in np.arange(0.0, 2.0, 0.02) if detector.is_down(t, estimate, height)]
    assert down[0] == pytest.approx(patience_s)


def test_a_helicopter_turns_into_a_crosswind_and_is_pressed_onto_the_deck(simulate):
    abeam = "wind={speed_mps=16, from_deg=-60, turbulence='none', airwake=false}"
    near = ("mission.approach_from_m=[0, 0, -4]", "mission.hover_at_m=[0, 0, -4]", "mission.prediction.enabled=false")
    simulation = simulate("helicopter-sea-trial", *CALM_SEA, abeam, *near, "errors.scale=0")
    while not (simulation.referee.touchdown or simulation.outcome):
        simulation.step(20)
    nose_N = rotate(simulation.aircraft.body.q_NB, Vec3(1.0, 0.0, 0.0))
    simulation.step(10**6)
    assert simulation.result().passed and -45.0 < math.degrees(math.atan2(nose_N.y, nose_N.x)) < -20.0
    assert simulation.aircraft.vehicle.commands[0] < 0.0


def test_rotors_that_twist_the_vehicle_do_not_turn_it(simulate):
    """1.2° of cant on every rotor takes a fifth of full thrust to hold, which is more than yaw is given as a rule."""
    simulation = simulate("hover", *CALM_SEA, "wind.speed_mps=0", "duration_s=8")
    rotors = simulation.aircraft.vehicle.rotors
    rotors.axes_B[:, :2] = np.sign(rotors.hubs_B[:, 1::-1]) * (1, -1) * math.radians(1.2) / math.sqrt(2)
    simulation.step(10**6)
    assert np.ptp(simulation.aircraft.vehicle.commands**2) > 0.3 and abs(simulation.aircraft.body.q_NB.z) < 0.02
