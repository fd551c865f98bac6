"""`helideck dataset`, as pycocotools and OpenCV read it."""

import json

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pycocotools.coco import COCO

from scenarios.dataset.coco import CLASSES
from scenarios.dataset.conditions import drawn, varied_keys
from scenarios.loading.plan import load

SETTINGS = [
    "duration_s=1",
    "mission.hover_at_m=[0,0,-4]",
    "ship.board={}",
    "sun.elevation_deg=50",
    "weather.rain_mmph=0",
]
COMMAND = ["dataset", "hover", "--out", "set", "--jobs", "1", *(word for each in SETTINGS for word in ("--set", each))]


@pytest.fixture(autouse=True)
def no_workers(monkeypatch):
    monkeypatch.setattr("helideck.batches.run_cases", lambda cases, _, work: ((n, work(plan)) for n, plan in cases))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pycocotools's own
def test_labels_lie_on_the_marks_and_a_data_set_resumes(cli_here, tmp_path):
    assert cli_here(*COMMAND, "--seeds", "1:1").returncode == 0
    first = (tmp_path / "set/seed-1/00000.png").stat().st_mtime_ns
    assert "Resuming: 1 of 2" in cli_here(*COMMAND, "--seeds", "1:2").stdout
    assert (tmp_path / "set/seed-1/00000.png").stat().st_mtime_ns == first
    assert cli_here(*COMMAND, "--seeds", "1:2", "--rate-hz", "2").returncode == 2

    coco = COCO(tmp_path / "set/annotations.json")
    assert [image["seed"] for image in coco.imgs.values()] == [1, 1, 2, 2]
    assert coco.imgs[1]["sun"]["azimuth_deg"] != coco.imgs[3]["sun"]["azimuth_deg"]
    options, image = cv2.aruco.DetectorParameters(), coco.imgs[4]
    options.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    detector = cv2.aruco.ArucoDetector(cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_4X4_50), options)
    frame, mask, depth = (
        cv2.imread(tmp_path / "set" / image[key], -1) for key in ("file_name", "mask_file", "depth_file")
    )
    markers = {each["marker_id"]: each for each in coco.loadAnns(coco.getAnnIds(4, coco.getCatIds(["marker"])))}
    corners, ids, _ = detector.detectMarkers(frame)
    assert len(ids) >= 6
    lens = [np.array(image[key]) for key in ("rvec", "tvec", "camera_matrix", "distortion")]
    for found, number in zip(corners, ids.ravel(), strict=True):
        marker = markers[number]
        points, points_D = np.reshape(marker["keypoints"], (4, 3)), np.array(marker["points_m"])
        assert_allclose(points[:, :2], found[0], atol=1.0)
        assert_allclose(
            points[:, :2], cv2.projectPoints(points_D, *lens)[0][:, 0], atol=1.0
        )  # less the rolling shutter
        region = coco.annToMask(marker) > 0
        assert region.sum() == pytest.approx(cv2.contourArea(found), rel=0.04)
        assert (mask[region] == CLASSES.index("board")).all()
        u, v = points[0, :2].round().astype(int)
        assert depth[v, u] == pytest.approx((cv2.Rodrigues(lens[0])[0] @ points_D[0] + lens[1])[2], rel=0.003)


def test_the_ir_cameras_key_points_are_its_beacons(cli_here, tmp_path):
    command = ("dataset", "hover", "--camera", "ir_camera", "--seeds", "3", "--same-conditions", "--out", "set")
    assert cli_here(*command, "--set", "duration_s=0.1").returncode == 0
    ship = json.loads((tmp_path / "set/annotations.json").read_text())["annotations"][0]
    u, v, seen = np.reshape(ship["keypoints"], (8, 3)).round().astype(int).T
    assert (seen == 2).all() and (cv2.imread(tmp_path / "set/seed-3/00000.png", -1)[v, u] > 240).all()


def test_seeds_cover_day_night_rain_and_fog_and_a_key_that_is_set_is_held():
    seeds = [drawn(seed) for seed in range(200)]
    assert 25 < sum(each["sun.elevation_deg"] < 0.0 for each in seeds) < 55
    assert 25 < sum(each["weather.rain_mmph"] > 0.0 for each in seeds) < 55
    assert 15 < sum(each["weather.visibility_m"] < 1000.0 for each in seeds) < 45
    assert set(drawn(0)) - set(varied_keys(load("hover").scenario, ["Sea.state = 3"])) == {"sea.state"}
