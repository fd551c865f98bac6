"""What the front ends find in rendered images and scans, against the truth, and whether they know how well."""

import numpy as np
import pytest

from estimator.estimate import Sighting
from estimator.front_ends.colour import ColourFrontEnd
from estimator.front_ends.lidar import PATCH, each_landmark
from scenarios.loading.plan import load
from scenarios.parts.aircraft import calibration_of
from sensors.readings import Corners, Image, Lamps, Landmarks, Scan
from simulator.body import point_position
from simulator.frames import from_euler, inverse, rotate, rotate_back, to_rotvec
from simulator.vectors import Vec3


class Bench:
    """Holds the vehicle at poses of the deck frame, and collects what the front ends make of one sensor."""

    def __init__(self, simulation, sensor):
        self.aircraft, self.deck, self.t = simulation.aircraft, simulation.ship.deck, 0.0
        self.sensor, self.found = self.aircraft.rig.sensors[sensor], []
        self.aircraft.navigation.listeners[:] = [self.found.append]

    def look(self, p_DB, angles, kind, samples=1):
        self.p_DB, self.q_DB = Vec3(*p_DB), from_euler(Vec3(*angles))
        self.aircraft.body.p_NB, self.aircraft.body.q_NB = (
            point_position(self.deck, self.p_DB),
            self.deck.q_NB * self.q_DB,
        )
        self.found.clear()
        for _ in range(samples):
            self.t += 0.005
            for reading in self.sensor.sample(self.t - 0.005):
                self.aircraft.navigation.receive(reading)
        return [reading for reading in self.found if isinstance(reading, kind)]


@pytest.fixture
def bench(simulate):
    return lambda sensor, *changes: Bench(simulate("hover", f"sensors.{sensor}.enabled=true", *changes), sensor)


def score(bench, seen):
    shift = rotate_back(seen.q_BC, rotate_back(bench.q_DB, -bench.p_DB) - seen.p_BC) - seen.p_CA
    error = np.array([*shift, *to_rotvec(inverse(bench.q_DB * seen.q_BC) * inverse(seen.q_CD))])
    return error @ np.linalg.solve(seen.covariance, error) / 6.0, np.linalg.norm(shift)


@pytest.mark.parametrize("sensor", ["colour_camera", "stereo_camera"])
def test_the_squares_give_the_pose_with_an_honest_covariance(bench, sensor):
    rig, random, scores = bench(sensor), np.random.default_rng(0), []
    for height in np.geomspace(1.5, 18.0, 20):
        place, angles = (*random.uniform(-0.12, 0.12, 2) * height, -height), random.uniform(-0.15, 0.15, 3)
        (seen,) = rig.look(place, angles, Sighting)
        nees, miss = score(rig, seen)
        scores.append(nees)
        assert miss < 0.002 * height
    assert 0.5 < np.mean(scores) < 2.0
    assert set(rig.look((0, 0, -6), (0, 0, 0), Corners)[0].rows[:, 0]) == ({0, 1} if "stereo" in sensor else {0})


@pytest.mark.parametrize(
    "change", ["sun.elevation_deg=-20", "sensors.colour_camera.visibility_m=40", "sun.elevation_deg=88"]
)
def test_the_squares_are_found_by_night_in_haze_and_under_the_suns_sheen(bench, change):
    rig = bench("colour_camera", change)
    assert score(rig, *rig.look((0, 0, -8), (0, 0, 0.3), Sighting))[1] < 0.02


def test_a_long_lens_finds_the_squares_from_far_above(bench):
    rig = bench("colour_camera", "sensors.colour_camera.focal_px=8000", "sensors.colour_camera.aim_deg=[0,-50,0]")
    assert score(rig, *rig.look((-320, 0, -381), (0, 0, 0), Sighting))[1] < 2.0


def test_the_yaw_is_followed_right_round(bench):
    rig = bench("colour_camera")
    for yaw in np.arange(0.0, 6.3, 0.6):
        assert score(rig, *rig.look((0, 0, -6), (0, 0, yaw), Sighting))[0] < 6.0


def test_glitter_noise_and_blank_frames_give_nothing(bench):
    rig = bench("colour_camera", "sun.elevation_deg=70")
    assert not rig.look((-80, 0, -10), (0, 0, 0), Sighting)
    for pixels in (
        np.zeros((480, 640, 3), np.uint8),
        np.random.default_rng(0).integers(0, 256, (480, 640, 3), np.uint8),
    ):
        rig.aircraft.navigation.receive(Image("colour_camera", 1.0, 1.0, pixels))
    assert not any(len(reading.rows) for reading in rig.found if isinstance(reading, Corners | Lamps))


def test_the_lamps_are_told_apart_by_colour(bench):
    rig = bench("colour_camera")
    (ahead,), (astern,) = (rig.look((0, 0, -10), (0, 0, yaw), Lamps) for yaw in (0.0, np.pi))
    assert ahead.rows[0, 0] < 250 < 390 < ahead.rows[1, 0] and astern.rows[1, 0] < 250 < 390 < astern.rows[0, 0]


def test_discs_are_placed_far_more_finely_than_the_rings_are_spaced(bench, simulate):
    rig, random, scores, misses = bench("lidar"), np.random.default_rng(1), [], []
    reflectors = simulate("hover").plan.hull.layout.reflectors
    rig.look((0, 0, -20), (0, 0, 0), Scan)
    for _ in range(12):
        (found,) = rig.look((*random.uniform(-1, 1, 2), -20), random.uniform(-0.04, 0.04, 3), Landmarks, samples=20)
        seen = list(each_landmark(found))
        assert [each.reflector for each in seen if each.reflector != PATCH] == [0, 1, 2]
        for each in seen:
            p_D = rig.p_DB + rotate(rig.q_DB, each.p_B)
            if each.reflector == PATCH:
                assert abs(p_D.z) < 0.015
                continue
            error = np.array(rotate_back(rig.q_DB, p_D - Vec3(*reflectors[each.reflector], 0.0)))
            scores.append(error @ np.linalg.solve(each.covariance, error) / 3.0)
            misses.append(np.linalg.norm(error))
    assert 0.5 < np.mean(scores) < 2.0 and np.mean(misses) < 0.03


@pytest.mark.parametrize(
    ("square", "pixels"),
    [(3, [[75, 197], [83, 123], [131, 203], [56, 169]]), (5, [[83, 170], [169, 139], [104, 178], [113, 127]])],
)
def test_corners_that_no_square_could_have_give_no_sighting(square, pixels):
    front_end = ColourFrontEnd("colour_camera", calibration_of(load("sea-trial-denied")))
    rows = np.array([[0.0, square, u, v, 0.1] for u, v in pixels])
    assert not front_end(Corners("colour_camera", 0.0, 0.0, rows))
