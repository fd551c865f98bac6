"""The deck's pose from the IR beacons (Torgesen 2021, section 2.4): association, PnP and outlier rejection."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from estimator.estimate import Sighting
from estimator.front_ends.association import Match, by_part, by_pattern, by_shift, cross_ratio
from estimator.front_ends.directions import Directions
from estimator.front_ends.optics import NO_TURN, optics_of
from estimator.front_ends.spots import find_direct_spots, find_spots
from estimator.front_ends.tolerances import by_lens, lens_misfit_px
from sensors.calibration import Calibration
from sensors.cameras.lens import Q_FORWARD_CAMERA
from sensors.readings import Image, Reading, Spots
from simulator.frames import from_rotvec, inverse, to_rotvec
from simulator.vectors import Array, Vec3

_CENTROID_PX = 0.03  # 1σ of a centroid from pixel noise and rounding
_FEWEST, _FEWEST_AT_FIRST = 5, 7  # spots in a solution: a few can fit the wrong pose, if no frame before rules it out
_MISFIT = 4.5  # standard deviations, beyond which a spot is not its beacon
_REMEMBER_S = 0.5
_CROWDED_PX, _CROWDED_RAD, _CROWDED_SHARE = 6.0, 0.1, 0.01  # from that spacing: 1σ of the attitude, and of the range


class _Solution(NamedTuple):
    turn: Array
    """q_CD as a rotation vector."""
    p_CA: Array
    pixels: Array
    """Where all the beacons should then appear."""
    covariance: Array
    beacons_seen: int
    slopes: Array | None


class BeaconSolver:
    """Uses no filter's belief, so a filter that has gone astray cannot talk it into agreeing."""

    def __init__(self, calibration: Calibration) -> None:
        camera, rows = calibration.sensors.ir_camera, np.array(calibration.hull.beacons_m)
        self._optics = optics_of(camera)
        self._lens, self._time_shift = self._optics.lens, camera.time_shift_s
        self._sigma = math.hypot(camera.jitter_px, _CENTROID_PX)
        self._usual = usual = calibration.tolerances
        self._misfit_px = math.hypot(self._sigma, lens_misfit_px(usual, self._lens.focal))
        self._slack = _MISFIT * usual.survey_m / min(math.dist(row[0], row[3]) for row in rows)
        self._ratios = (cross_ratio(rows[0]), cross_ratio(rows[1]))
        self._searches = (by_pattern, by_part) if camera.renderer == "field" else (by_pattern,)
        self._p_DA = Vec3(*rows.mean(axis=(0, 1)).tolist())
        self._beacons = rows.reshape(-1, 3) - np.array(self._p_DA)
        self._last: _Solution | None = None
        self._last_t = -math.inf

    def solve(self, spots: Spots) -> Sighting | None:
        solution = self._find(spots.pixels, spots.t_sample) if len(spots.pixels) >= _FEWEST else None
        if solution is None:
            return None
        self._last, self._last_t = solution, spots.t_sample
        return Sighting(
            spots.sensor,
            spots.t_sample + self._time_shift,
            spots.t_arrival,
            p_CA=Vec3(*solution.p_CA.tolist()),
            q_CD=from_rotvec(Vec3(*solution.turn.tolist())),
            covariance=solution.covariance,
            p_DA=self._p_DA,
            p_BC=self._lens.p_BC,
            q_BC=self._lens.q_BC,
            slopes=solution.slopes,
            partial=solution.beacons_seen < _FEWEST_AT_FIRST,
        )

    def _find(self, spots: Array, t: float) -> _Solution | None:
        """A glint in line with a row can make it seem shifted by one. So a whole array outranks a followed part of
        one, and two whole arrays that disagree are no answer."""
        last, followed = self._last, None
        if last and t - self._last_t < _REMEMBER_S:
            followed = self._fit(spots, by_shift(spots, last.pixels), last.turn, last.p_CA, _FEWEST)
            if followed and followed.beacons_seen == len(self._beacons):
                return followed
        for search in self._searches:
            matches = search(self._lens, spots, self._ratios, self._slack)
            found = [s for m in matches if (s := self._fit(spots, m, *self._from_astern(spots, m), _FEWEST_AT_FIRST))]
            if found or followed:
                break
        agreed = found and all(np.abs(each.pixels - found[0].pixels).max() < 2.0 for each in found)
        return found[0] if agreed else followed

    def _from_astern(self, spots: Array, match: Match) -> tuple[Array, Array]:
        """A first guess. A flat array also fits a mirrored pose, from far above; this is on the right side."""
        lens, pixels = self._lens, self._optics.flattened(spots[match[match >= 0]])
        upper = self._beacons[:4][match[:4] >= 0]
        depth = lens.focal * math.dist(upper[0], upper[-1]) / math.dist(pixels[0], pixels[len(upper) - 1])
        u, v = (pixels.mean(axis=0) - (lens.centre_u, lens.centre_v)) / (lens.focal, lens.focal_v)
        return np.array(to_rotvec(inverse(Q_FORWARD_CAMERA))), depth * np.array([u, v, 1.0])

    def _fit(self, spots: Array, match: Match, turn: Array, p_CA: Array, fewest: int) -> _Solution | None:
        """Solve, and drop the worst spot until all that are left fit."""
        used = np.flatnonzero(match >= 0)
        while len(used) >= fewest and used[1] < 4 <= used[-2]:  # two or more in each row
            seen = spots[match[used]]
            if (pose := self._optics.locate(self._beacons[used], seen, (turn, p_CA))) is None:
                return None
            fitted, p_fitted = pose
            # Projecting points that are already turned gives slopes for a small turn in the camera's frame.
            R_CD = np.asarray(cv2.Rodrigues(fitted)[0], np.float64)
            turned = self._beacons @ R_CD.T
            pixels, slopes = self._optics.project(turned, NO_TURN, p_fitted)
            misfits = np.square(pixels[used] - seen).sum(axis=1)
            survey_px = self._usual.survey_m * self._lens.focal / max(p_fitted[2], 1.0)
            if misfits.max() < (_MISFIT * math.hypot(self._misfit_px, survey_px)) ** 2 and p_fitted[2] > 0.0:
                J = slopes.reshape(len(pixels), 2, -1)[used][:, :, [3, 4, 5, 0, 1, 2]].reshape(-1, 6)
                spread = np.linalg.inv(J.T @ J)
                by_errors = spread @ J.T @ self._by_errors(slopes, used, R_CD) if self._usual.any else None
                covariance = spread * self._sigma**2 + self._usual.any * _crowding(pixels, p_fitted)
                return _Solution(fitted, p_fitted, pixels, covariance, len(used), by_errors)
            used = np.delete(used, misfits.argmax())
        return None

    def _by_errors(self, opencv_slopes: Array, used: Match, R_CD: Array) -> Array:
        """The slopes of the used spots' pixels, by the lens's errors and by each beacon's place."""
        count = len(self._beacons)
        by_survey, each = np.zeros((count, 2, count, 3)), np.arange(count)
        by_survey[each, :, each] = opencv_slopes[:, 3:6].reshape(count, 2, 3) @ R_CD
        slopes = np.hstack([by_lens(opencv_slopes, self._lens), by_survey.reshape(2 * count, -1)])
        return slopes.reshape(count, 2, -1)[used].reshape(2 * len(used), -1)


def _crowding(pixels: Array, p_CA: Array) -> Array:
    """The covariance to add for spots that are so close that each pulls on the next one's centroid.

    That error lasts, and a filter would take it for one of the survey. It leaves a far pose little more than a bearing.
    """
    share = min(_CROWDED_PX / math.dist(pixels[-1], pixels[-2]), 1.0) ** 4
    covariance = np.diag([0.0, 0.0, 0.0, 1.0, 1.0, 1.0]) * (_CROWDED_RAD * share) ** 2
    covariance[:3, :3] = np.outer(p_CA, p_CA) * (_CROWDED_SHARE * share) ** 2
    return covariance


class BeaconFrontEnd:
    """From an image to its spots, and from spots to a sighting; or failing that, to their directions."""

    def __init__(self, sensor: str, calibration: Calibration) -> None:
        self._solver = BeaconSolver(calibration)
        self._find_spots = find_direct_spots if calibration.sensors.ir_camera.renderer == "field" else find_spots
        self._directions = Directions(calibration.sensors.ir_camera)

    def __call__(self, reading: Reading) -> list[Reading]:
        if isinstance(reading, Image):
            return [Spots(reading.sensor, reading.t_sample, reading.t_arrival, self._find_spots(reading.pixels))]
        if isinstance(reading, Spots) and len(reading.pixels):
            sighting = self._solver.solve(reading)
            if sighting is None:
                return [self._directions(reading)]
            return [sighting, self._directions(reading)] if sighting.partial else [sighting]
        return []
