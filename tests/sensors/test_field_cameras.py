"""The field renderer's frames, against OpenCV's detectors and against closed forms."""

import math

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from estimator.estimate import Sighting
from estimator.front_ends.spots import find_direct_spots, find_spots
from sensors.cameras.field.labels import labels_of
from sensors.cameras.lens import ray
from ship.sea import elevation
from simulator.body import point_position
from simulator.frames import LEVEL, from_euler, inverse, rotate, rotate_back, to_rotvec
from simulator.vectors import ZERO, Vec3, X, Y, Z
from simulator.weather import Weather, rain_extinction

STILL = ("sea.state=0", "ship.speed_mps=0", "wind.speed_mps=0")
CLEAN = ("scenery.wear=0", "scenery.airframe=false", "weather.wet_share=0", "sensors.noise=false")
DOWN = {"size_px": [320, 240], "focal_px": 200, "aim_deg": [0, -90, 0], "at_m": [0, 0, 0], "distortion": [0, 0, 0, 0]}
K = np.array([[200.0, 0.0, 159.5], [0.0, 200.0, 119.5], [0.0, 0.0, 1.0]])
Q_BC = from_euler(Vec3(0.0, 0.0, math.pi / 2.0))


class Stand:
    """Holds the vehicle at poses of the deck frame."""

    def __init__(self, simulation, name):
        self.aircraft, self.deck, self.plan = simulation.aircraft, simulation.ship.deck, simulation.plan
        self.camera, self.found = self.aircraft.rig.sensors[name], []
        self.aircraft.navigation.listeners[:] = [self.found.append]

    def image(self, p_DB, q_DB=LEVEL, t=0.0, v=ZERO, w=ZERO):
        body, self.p_DB, self.q_DB = self.aircraft.body, Vec3(*p_DB), q_DB
        body.p_NB, body.q_NB, body.v_NB, body.w_NB_N = point_position(self.deck, self.p_DB), self.deck.q_NB * q_DB, v, w
        return self.camera.sample(t)[0]

    def light(self, *pose, **more):
        return self.image(*pose, **more).pixels[..., 2].astype(float) ** 2

    def miss(self, image):
        """How far from the truth the front end puts the marks."""
        self.found.clear()
        self.aircraft.navigation.receive(image)
        (seen,) = [each for each in self.found if isinstance(each, Sighting)]
        return math.dist(rotate_back(seen.q_BC, rotate_back(self.q_DB, seen.p_DA - self.p_DB) - seen.p_BC), seen.p_CA)


@pytest.fixture
def stand(simulate):
    def make(*changes, name="colour_camera", **keys):
        keys = (DOWN if name == "colour_camera" else {}) | {"enabled": "true", "renderer": "field"} | keys
        return Stand(simulate("hover", *STILL, *(f"sensors.{name}.{k}={v}" for k, v in keys.items()), *changes), name)

    return make


def edge(profile):
    """The place and the variance of a step."""
    steps, places = np.diff(profile), np.arange(len(profile) - 1) + 0.5
    middle = np.average(places, weights=steps)
    return middle, np.average((places - middle) ** 2, weights=steps)


@pytest.mark.parametrize(("ours", "opencvs"), [("4x4_1000", "DICT_4X4_50"), ("apriltag_36h11", "DICT_APRILTAG_36h11")])
def test_opencvs_detector_finds_the_board_and_gives_the_true_pose(stand, ours, opencvs):
    rig = stand(f"ship.board={{dictionary='{ours}', count=[3, 2], first_id=4, at_m=[0.5, -0.2]}}")
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, opencvs))
    board = cv2.aruco.GridBoard((3, 2), 0.8, 0.22, dictionary, np.arange(4, 10))
    p_DB, q_DB = Vec3(-0.6, 0.3, -3.6), from_euler(Vec3(0.1, 0.25, 0.2))
    corners, ids, _ = cv2.aruco.ArucoDetector(dictionary).detectMarkers(rig.image(p_DB, q_DB).pixels)
    assert sorted(ids.ravel()) == list(range(4, 10))
    _, turn, place = cv2.solvePnP(*board.matchImagePoints(corners, ids), K, None)
    q_CD, corner_D = inverse(q_DB * Q_BC), Vec3(0.5 + 0.91, -0.2 - 1.42, 0.0)
    assert_allclose(place.ravel(), rotate(q_CD, corner_D - p_DB), atol=0.045)
    assert_allclose(turn.ravel(), to_rotvec(q_CD * Q_BC), atol=0.02)


def test_opencv_calibrates_the_lens_from_frames_of_a_board(stand):
    rig = stand(
        "ship.board={count=[4, 4], marker_m=0.6}",
        size_px=[640, 480],
        focal_px=[460, 452],
        distortion=[-0.2, 0.05, 0, 0],
    )
    dictionary, options = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50), cv2.aruco.DetectorParameters()
    options.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    detector, board = cv2.aruco.ArucoDetector(dictionary, options), cv2.aruco.GridBoard((4, 4), 0.6, 0.22, dictionary)
    random, views = np.random.default_rng(1), []
    for _ in range(16):
        q_DB = from_euler(Vec3(*random.uniform(-0.7, 0.7, 2), random.uniform(-3, 3)))
        image = rig.image(rotate(q_DB, Vec3(*random.uniform(-0.2, 0.2, 2), -1.0)) * random.uniform(3.0, 4.0), q_DB)
        views.append(board.matchImagePoints(*detector.detectMarkers(image.pixels)[:2]))
    _, found, *_ = cv2.calibrateCamera(*zip(*views, strict=True), (640, 480), None, None)
    assert_allclose(np.diag(found)[:2], (460, 452), rtol=0.005)


@pytest.mark.parametrize("motion", [{"v": Y * 4.0}, {"w": X * -0.8}])
def test_skew_and_blur_are_the_images_speed_times_the_readout_and_the_exposure(stand, motion):
    """At 5 m, either motion moves the middle of the image by 160 px a second. The edge is the outer square's."""
    rig = stand(*CLEAN, "sun.elevation_deg=-20", "scenery.ship_lights=false", readout_s=0.08, exposure_s=0.05, bloom=0)
    still, moving = (rig.light((0.0, -1.6, -5.0), **each)[75:165, 150:171] for each in ({}, motion))
    places, variances = np.transpose([edge(row) for row in moving])
    assert np.polyfit(np.arange(90), places, 1)[0] == pytest.approx(-160.0 * 0.08 / 239, rel=0.03)
    assert np.mean(places) == pytest.approx(9.5, abs=0.1)
    length = math.sqrt(12.0 * (np.mean(variances) - np.mean([edge(row)[1] for row in still])))
    assert length == pytest.approx(160.0 * 0.05, rel=0.05)


def test_the_rotors_shake_each_row_at_their_own_speed(stand):
    rig = stand(*CLEAN[:3], readout_s=0.1, shake_px=1, noise_level=0, motion_blur="false")
    rig.aircraft.vehicle.update()
    wobble = np.array([edge(row)[0] for row in rig.light((0.0, -1.6, -2.5))[:, 150:171]])
    spectrum = np.abs(np.fft.rfft((wobble - wobble.mean()) * np.hanning(240), 4096))
    hertz = np.fft.rfftfreq(4096, 0.1 / 239)[spectrum.argmax()]
    assert hertz == pytest.approx(rig.aircraft.vehicle.rotor_speeds.mean() / math.tau, abs=10.0)  # one cycle a frame


def test_the_exposure_follows_the_light_with_its_lag(stand):
    rig = stand(exposure_lag_s=0.5, aim_deg=[0, -45, 0])
    gains = [rig.image((-60, 0, -9)) and rig.camera.exposure.gain]
    gains += [rig.image((-1, 0, -1), t=t) and rig.camera.exposure.gain for t in (0.5, 100.0)]
    assert gains[0] > 1.5 * gains[2]
    assert math.log(gains[1] / gains[2]) / math.log(gains[0] / gains[2]) == pytest.approx(math.exp(-1.0), rel=0.05)


def test_shadows_fall_where_the_sun_puts_them(stand):
    sun = ("sun.azimuth_deg=0", "sun.elevation_deg=40", *CLEAN)
    shaded, bare = (
        stand(*sun, *more, exposure_s=2e-4) for more in ((), ("scenery={ship_shadow=false, vehicle_shadow=false}",))
    )
    share = (shaded.light((7.0, 2.0, -4.0)) / bare.light((7.0, 2.0, -4.0)))[:, 160]
    roof = 14.0 - 6.0 / math.tan(math.radians(40.0))
    assert 7.0 - (90 + edge(share[90:160])[0] - 119.5) / 50.0 == pytest.approx(roof, abs=0.4)
    dark = np.argwhere(
        shaded.light((0.0, 0.0, -3.0), from_euler(Y * -0.6)) < 0.6 * bare.light((0, 0, -3), from_euler(Y * -0.6))
    )
    assert_allclose(np.median(dark, axis=0), (119.5 + 200.0 * math.tan(math.radians(50.0) - 0.6), 159.5), atol=3.0)


def test_the_sea_in_a_frame_is_the_one_that_moves_the_ship(stand):
    rig = stand("sea.state=5", "scenery.airframe=false", aim_deg=[0, -50, 0], readout_s=0, shake_px=0)
    rig.image((-60, 30, -10), t=7.0)
    eye, body, heights = rig.camera.studio.eyes[0], rig.aircraft.body, []
    lens, depth = eye.stage.outlook.screen.lens, labels_of(eye).depth
    for u, v in np.random.default_rng(0).integers((0, 0), (320, 240), (100, 2)).tolist():
        p_N = body.p_NB + rotate(body.q_NB * lens.q_BC, ray(lens, u, v) * float(depth[v, u]))
        heights.append((-p_N.z, elevation(rig.aircraft.scene.ship.sea, p_N.x, p_N.y, 7.0)))
    seen, true = np.transpose(heights)
    assert np.std(seen - true) < 0.03 < 0.3 < np.std(true)


def test_frames_repeat_and_any_size_can_be_drawn(stand):
    wet = ("weather.rain_mmph=20", "sun.elevation_deg=-20")
    first, second = (stand(*wet, size_px=[131, 67]).image((-20, 0, -8), w=Z * 3.0).pixels for _ in range(2))
    assert first.shape == (67, 131, 3)
    assert_array_equal(first, second)


@pytest.mark.parametrize(
    ("place", "changes"),
    [
        ((0.0, 0.0, -1.2), ["sun.elevation_deg=85"]),  # under its own shadow
        ((0.0, 0.0, -5.0), ["sun.elevation_deg=23.2", "sun.azimuth_deg=0"]),  # the hangar's shadow ends at the spot
        ((0.0, 3.2, -4.0), []),  # half out of the frame
        ((0.0, 0.0, -4.0), ["sun.elevation_deg=-20", "weather.rain_mmph=10"]),
    ],
)
def test_the_squares_are_found_though_they_are_cut(stand, place, changes):
    rig = stand(*changes)
    assert rig.miss(rig.image(place, from_euler(Z * 0.1))) < 0.03


def test_fog_dims_a_beacon_by_koschmieders_law(stand):
    def light(visibility):
        night = ("sun.elevation_deg=-20", "scenery.ship_lights=false", f"weather.visibility_m={visibility}", *CLEAN)
        rig = stand(*night, name="ir_camera", focal_px=1500, bloom=0)
        return (rig.image((-188, 0, -3)).pixels.astype(int) - 3).sum()

    assert light(450) / light(1e9) == pytest.approx(0.02 ** (200 / 450), rel=0.15)


def test_rain_takes_as_much_light_as_optical_links_have_measured():
    """Carbonneau and Wisely's (1998) fit is 1.076 R^0.67 dB/km."""
    for rate in (5.0, 25.0, 100.0):
        assert 4343.0 * rain_extinction(rate) == pytest.approx(1.076 * rate**0.67, rel=0.4)
    assert Weather().extinction(5.0, 850.0) < Weather().extinction(5.0) < Weather().extinction(25.0)


def test_the_beacons_are_found_among_lamps_and_reflections_and_with_one_hidden(stand):
    rig = stand("sun.elevation_deg=-20", "weather.wet_share=1", name="ir_camera")
    image = rig.image((-3, 0.5, -3))
    direct = find_direct_spots(image.pixels)
    assert len(find_spots(image.pixels)) >= 14 and len(direct) == 10  # with the two floodlamps
    assert rig.miss(image) < 0.1
    for t, (u, v) in enumerate(direct[np.argsort(direct[:, 1])[2:]].round().astype(int), 1):
        image = rig.image((-3, 0.5, -3), t=float(t))
        image.pixels[v - 8 : v + 9, u - 8 : u + 9] = 3
        assert rig.miss(image) < 0.1


def test_fog_thins_the_lidars_far_returns_first(simulate):
    def ranges(*changes):
        simulation = simulate("hover", "sensors.lidar.enabled=true", "mission.hover_at_m=[0,0,-9]", *STILL, *changes)
        (scan,) = [each for step in range(21) for each in simulation.aircraft.rig.sensors["lidar"].sample(step / 200)]
        return np.histogram(np.linalg.norm(scan.rows[:, :3], axis=1), (0.0, 4.0, 10.5, 14.0, 100.0))[0]

    clear, fog = ranges(), ranges("weather.visibility_m=22")
    assert clear[0] == 0 < fog[0]
    assert fog[3] < 0.2 * clear[3] and fog[1] > 0.7 * clear[1]


@pytest.mark.parametrize(("height", "visibility", "heard"), [(8, 20, True), (10, 20, False), (10, 30, True)])
def test_fog_shortens_a_lasers_reach(simulate, height, visibility, heard):
    """In a visibility of 20 m, the echo from 8.9 m is as weak as that from 50 m in clear air."""
    keys = ("sensors.laser.enabled=true", f"mission.hover_at_m=[0,0,{-height}]", f"weather.visibility_m={visibility}")
    (reading,) = simulate("hover", *keys, *STILL).aircraft.rig.sensors["laser"].sample(0.0)
    assert_allclose(reading.rows[0, 0], height if heard else math.nan, atol=0.2)


def test_a_failed_camera_draws_nothing(simulate):
    failed = ("sensors.colour_camera.enabled=true", "events=[{at_s=0, fail='colour_camera'}]")
    simulation = simulate("hover", "weather.rain_mmph=1", *failed)
    simulation.step(100)
    assert "studio" not in vars(simulation.aircraft.rig.sensors["colour_camera"])
