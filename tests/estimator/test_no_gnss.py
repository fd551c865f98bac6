"""Finding the ship, keeping it, and landing on it with no GNSS."""

import copy
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimator.aids import names_of
from estimator.eskf import dead_reckoning, hindsight
from estimator.eskf.filter import Eskf
from estimator.eskf.state import ATTITUDE, DRAG_SHARE, VELOCITY, WIND
from estimator.front_ends.directions import Directions
from scenarios.loading.plan import load
from scenarios.parts.aircraft import calibration_of
from sensors.cameras.settings import IrCameraSettings
from sensors.readings import Briefing, Spots
from simulator.frames import from_euler, from_rotvec, inverse, rotate_back, to_rotvec
from simulator.vectors import Vec3, norm, unit

BEACONS_ALONE = ("sensors.colour_camera.enabled=false", "sensors.laser_cone.enabled=false")
BY_SIGHT = ("sensors.gnss.enabled=false", "sensors.ship_gnss.enabled=false", "sensors.ship_compass.enabled=false")


def fly(simulation, seconds):
    """The phases and the aids, each in the order of its first use."""
    phases, aids = {}, {}
    while not simulation.outcome and simulation.clock.t < seconds:
        simulation.step(40)
        phases[simulation.autopilot.mission.phase] = True
        aids |= dict.fromkeys(names_of(estimate_of(simulation).aids))
    return list(phases), list(aids)


def estimate_of(simulation):
    return simulation.aircraft.navigation.flown.estimate(simulation.clock.t)


def place_of(simulation):
    deck = simulation.ship.deck
    return rotate_back(deck.q_NB, simulation.aircraft.body.p_NB - deck.p_NB)


def test_it_hands_over_from_bearing_to_pose_to_paint_and_lands(simulate):
    """Through this soft a lens the beacons run together until they are within about 100 m."""
    far = ("sensors.ir_camera.blur_px=2", "sensors.ir_camera.beacon_level=400", "sea.from_deg=200", "seed=2")
    simulation = simulate("sea-trial-denied", *far, "sensors.colour_camera.renderer=ideal")
    phases, aids = fly(simulation, 240.0)
    result = simulation.result()
    assert result.passed and 0.3 < result.metrics["eskf.nees"] < 3.0
    assert phases.index("closing") < phases.index("approach")
    assert aids.index("briefing") < aids.index("bearing") < aids.index("beacons' pose") < aids.index("paint")


def test_blinded_over_the_deck_it_climbs_over_the_masts_and_finds_the_ship_again(simulate):
    blind = "events=[{at_s=4, for_s=18, fail='ir_camera'}]"
    simulation = simulate("sea-trial-denied", *BEACONS_ALONE, "mission.approach_from_m=[-12, 0, -7]", blind)
    phases, aids = fly(simulation, 22.0)
    estimate, place = estimate_of(simulation), place_of(simulation)
    assert phases[-1] == "search" and "drag" in aids
    assert place.z < -24.0 and place.x < -20.0  # the mast's top is 24 m up
    assert norm(estimate.p_DB - place) < 3.0 * norm(estimate.sigma_D)
    assert "approach" in fly(simulation, 48.0)[0]


def test_in_fog_it_runs_up_the_ships_track_over_the_masts_until_it_sees_her(simulate):
    simulation = simulate("sea-trial-denied", *BEACONS_ALONE, "weather.visibility_m=100")
    phases, aids = fly(simulation, 10.0)
    assert phases[-1] == "search" and "beacons' pose" not in aids and place_of(simulation).z < -26.0
    assert "beacons' pose" in fly(simulation, 25.0)[1]


@pytest.mark.parametrize("turn", [-0.7, 0.7])
def test_going_over_a_blind_start_again_undoes_a_wrong_first_attitude(simulate, monkeypatch, turn):
    """The error is about the magnetic field, so the compass cannot show it."""

    def miss():
        simulation = simulate("sea-trial-denied", *BEACONS_ALONE, "sensors.ir_camera.enabled=false", "sea.state=2")
        eskf, body = simulation.aircraft.navigation.flown, simulation.aircraft.body
        q_NB = from_rotvec(unit(eskf.calibration.earth.field_N) * turn) * body.q_NB
        eskf._timeline.add(0.09, setattr, eskf.state, "q_NB", q_NB)
        fly(simulation, 8.2)
        return norm(estimate_of(simulation).v_NB - body.v_NB)

    mended = miss()
    monkeypatch.setattr(hindsight, "_PASSES_S", ())
    assert mended < 0.5 * miss()


def test_a_blind_start_that_takes_north_for_south_is_turned_round(simulate):
    turned = ("ship.heading_deg=200", "sea.from_deg=110.4", "seed=9008", "vehicle.model=xcell")
    simulation = simulate("sea-trial-denied", *BEACONS_ALONE, "sensors.ir_camera.enabled=false", *turned)
    errors = []
    for seconds in (0.5, 8.0):
        fly(simulation, seconds)
        error = estimate_of(simulation).q_NB * inverse(simulation.aircraft.body.q_NB)
        errors.append(np.degrees(norm(to_rotvec(error))))
    assert errors[0] > 90.0 and errors[1] < 30.0


def test_with_no_briefing_and_nothing_in_sight_it_keeps_its_height(simulate):
    simulation = simulate("sea-trial", *BY_SIGHT, "sensors.ir_camera.enabled=false", "duration_s=20")
    start = simulation.aircraft.body.p_NB.z
    simulation.step(10**6)
    assert simulation.outcome == "timeout" and abs(simulation.aircraft.body.p_NB.z - start) < 6.0


@pytest.mark.parametrize(
    ("event", "spoofed"),
    [("spoof={ramp_s=3}", True), ("spoof={ramp_s=3, rtk=false}", True), ("fail='gnss'", False)],
)
def test_it_goes_on_by_sight_with_no_jump_and_tells_a_spoof_from_a_failure(simulate, event, spoofed):
    hovering = ("mission.kind=hover", "mission.hover_at_m=[-3, 0, -5]", "sea.state=4", "expect={}")
    simulation = simulate("sea-trial", *hovering, f"events=[{{at_s=5, {event}}}]")
    fly(simulation, 4.9)
    assert not estimate_of(simulation).gnss_denied
    errors = []
    while simulation.clock.t < 17.0:
        simulation.step(8)
        errors.append(estimate_of(simulation).p_DB - place_of(simulation))
    estimate = estimate_of(simulation)
    assert estimate.gnss_denied and estimate.spoofed == spoofed
    assert np.abs(errors).max() < 0.4 and np.abs(np.diff(errors, axis=0)).max() < 0.2


def test_the_briefing_errs_as_much_as_it_says(simulate):
    simulation = simulate("sea-trial-denied", *BEACONS_ALONE, "sensors.ir_camera.enabled=false", "sea.state=0")
    scene, kind = simulation.aircraft.rig.sensors["briefing"].scene, type(simulation.aircraft.rig.sensors["briefing"])
    told = [kind("briefing", scene.sensors["briefing"], replace(scene, seed=seed)).sample(0.0) for seed in range(400)]
    assert all(isinstance(reading, Briefing) for (reading,) in told)
    bearing, reach, course, speed = np.array([reading.rows[0, :4] for (reading,) in told]).T
    assert_allclose([np.degrees(bearing).std(), np.degrees(course).std()], 10.0, rtol=0.12)
    assert_allclose([np.log(reach).std(), speed.std()], [0.2, 1.0], rtol=0.12)
    assert_allclose([np.median(reach), speed.mean()], [150.0, 5.0], rtol=0.04)


@pytest.mark.parametrize(("steers", "start", "count"), [(True, VELOCITY, 6), (True, WIND, 4), (False, DRAG_SHARE, 1)])
def test_the_slopes_of_drag_are_its_finite_differences(steers, start, count):
    calibration = calibration_of(load("sea-trial-denied"))
    state, drag = Eskf(calibration).state, dead_reckoning.Drag(calibration.vehicle)
    state.x[VELOCITY : VELOCITY + 3], state.x[WIND : DRAG_SHARE + 1] = (5.0, 1.0, -1.0), (-9.0, 4.0, 1.0, 0.5, 0.2)
    state.q_NB = from_euler(Vec3(0.2, -0.4, 1.0))

    def update_at(nudge):
        other = copy.deepcopy(state)
        other.x[start : start + count] += nudge
        other.q_NB = from_rotvec(Vec3(*other.x[ATTITUDE : ATTITUDE + 3])) * state.q_NB
        dead_reckoning._drag(other, drag, steers)
        return other.update

    centre = update_at(np.zeros(count))
    slopes = [(centre.residual[:2] - update_at(nudge).residual[:2]) / 1e-6 for nudge in np.eye(count) * 1e-6]
    assert_allclose(centre.H[:2, start : start + count], np.transpose(slopes), atol=1e-4)


def test_a_group_of_lights_that_stays_is_a_ship_and_glints_are_not():
    random, array = np.random.default_rng(0), np.array([[400.0, 200.0], [404.0, 200.0], [408.0, 200.5]])
    with_ship, without = Directions(IrCameraSettings()), Directions(IrCameraSettings())
    found, imagined = [], []
    for t in np.arange(40) / 10.0:
        glints = random.uniform((0, 260), (640, 480), (6, 2))
        found.append(with_ship(Spots("ir_camera", t, t, np.vstack([array, glints]))).cluster_C)
        imagined.append(without(Spots("ir_camera", t, t, glints)).cluster_C)
    assert not any(imagined) and sum(map(bool, found)) > 30
    assert_allclose([ray.x / ray.z for ray in found if ray], (404.0 - 319.5) / 300.0, atol=0.01)
