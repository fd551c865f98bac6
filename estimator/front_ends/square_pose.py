"""The deck's pose from the corners of the squares, in one camera or two (Irwin 2014, sections 4.2 and 4.3).

Irwin solves each case in closed form. Here a closed form gives the first guess, and Gauss-Newton steps on every
corner in every camera then give the likeliest pose, with a covariance that suits the geometry of that frame.
"""

import math
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np

from estimator.estimate import Sighting
from estimator.front_ends.optics import NO_TURN, Optics, optics_of
from estimator.front_ends.squares import CLOCKWISE
from estimator.front_ends.tolerances import by_lens, lens_misfit_px
from estimator.maths.rotations import cross_matrix, rotation_matrix, swing
from sensors.cameras.lens import members
from sensors.cameras.settings import ColourCameraSettings
from sensors.readings import Corners
from ship.fixtures import Layout
from simulator.frames import from_heading, from_rotvec, heading_of, inverse, rotate, to_rotvec
from simulator.realism import ErrorSizes
from simulator.vectors import ZERO, Array, Quat, Vec3, Z, cross, dot, unit

_STEPS = 2
_WORST_MISFIT = 25.0  # mean square, in variances
_FLAT_PX = 4.0  # with so little perspective, a mirrored tilt fits nearly as well as the true one
_RIVAL_MISFIT = 2.0
_DISTRUST = 10.0
_REGULAR = 1e-6 * np.eye(6)
_CROSS = np.array([-cross_matrix(axis) for axis in np.eye(3)]).reshape(
    3, 9
)  # a point times this is its slope by a turn


class _Eye(NamedTuple):
    optics: Optics
    p_CE: Array
    q_CE: Quat
    R_CE: Array


class _Fit(NamedTuple):
    scatter: float
    """The mean square misfit, in variances."""
    q_CD: Quat
    p_CD: Array
    covariance: Array
    J: Array
    slopes: Array
    by_paint: Array


class PatternSolver:
    """The squares look the same after a quarter turn. It takes the turn that is nearest to the last one that it
    found, and at first the one that has the nose nearest to the bow."""

    def __init__(self, camera: ColourCameraSettings, layout: Layout, usual: ErrorSizes) -> None:
        self._eyes = [
            _Eye(optics_of(sheet), np.array(p_CE), q_CE, rotation_matrix(q_CE)) for sheet, p_CE, q_CE in members(camera)
        ]
        self._lens, self._sides = self._eyes[0].optics.lens, np.array(layout.squares)
        self._shake, self._time_shift = camera.shake_px / self._lens.focal, camera.time_shift_s
        self._yaw, self._exact, self._misfit_px = 0.0, not usual.any, lens_misfit_px(usual, self._lens.focal)
        self._is_outdoors = camera.renderer == "field"
        # Two cameras that were aimed apart disagree by far more than a corner's noise, so one counts for little.
        self._right_px = _DISTRUST * math.radians(usual.aim_deg) * self._lens.focal

    def solve(self, corners: Corners) -> Sighting | None:
        try:
            return self._solve(corners) if len(corners.rows) else None
        except np.linalg.LinAlgError:  # false corners can lead a fit into the camera's own plane
            return None

    def _solve(self, corners: Corners) -> Sighting | None:
        rows = _aligned(corners.rows)
        points_D = self._sides[rows[:, 1].astype(int), None] * np.tile(CLOCKWISE, (len(rows) // 4, 1))
        points_D, rows = (each[rows[:, 4] < Corners.UNSEEN_PX] for each in (points_D, rows))
        eyes, pixels, sigmas = rows[:, 0], np.ascontiguousarray(rows[:, 2:4]), rows[:, 4]
        sigmas = np.hypot(sigmas, self._right_px * eyes)
        first, eye = eyes == eyes[0], self._eyes[int(eyes[0])]
        # SQPnP refuses points that span under a degree or so, as they may through a long lens.
        method = cv2.SOLVEPNP_SQPNP if pixels[first].std(axis=0).min() > 0.01 * self._lens.focal else cv2.SOLVEPNP_IPPE
        if (pose := eye.optics.locate(points_D[first], pixels[first], method)) is None:
            return None
        q_CD, p_CD = eye.q_CE * from_rotvec(Vec3(*pose[0].tolist())), eye.R_CE @ pose[1] + eye.p_CE
        refined = partial(self._refined, points_D, pixels, sigmas, eyes)
        fit = refined(q_CD, p_CD)
        doubt = np.zeros(6)
        if self._is_outdoors and pixels[first].var(axis=0).sum() < _FLAT_PX * self._lens.focal:
            other = refined(_mirrored(fit.q_CD, fit.p_CD), fit.p_CD)
            fit, other = sorted((fit, other), key=lambda each: each.scatter)
            if other.scatter < fit.scatter + _RIVAL_MISFIT:
                doubt = np.array([*(other.p_CD - fit.p_CD), *to_rotvec(other.q_CD * inverse(fit.q_CD))])
        scatter, q_CD, p_CD, covariance, J, slopes, by_paint = fit
        if not (scatter < _WORST_MISFIT and p_CD[2] > 0.0):
            return None
        p_CA, lens = Vec3(*p_CD.tolist()), self._lens
        by_errors = None
        if not self._exact:
            by_errors = covariance @ J.T @ np.hstack([by_lens(slopes, lens) / np.repeat(sigmas, 2)[:, None], by_paint])
        by_shake = swing(p_CA) * self._shake
        covariance = covariance * max(scatter, 1.0) + by_shake @ by_shake.T + np.outer(doubt, doubt)
        times = (corners.sensor, corners.t_sample + self._time_shift, corners.t_arrival)
        q_CD = self._nearest_quarter(q_CD)
        return Sighting(*times, p_CA, q_CD, covariance, ZERO, lens.p_BC, lens.q_BC, by_errors, symmetric=True)

    def _refined(self, points_D: Array, pixels: Array, sigmas: Array, eyes: Array, q_CD: Quat, p_CD: Array) -> _Fit:
        for _ in range(_STEPS):
            # Projecting points that are already turned gives slopes for a small turn in the camera's frame.
            turned = points_D @ rotation_matrix(q_CD).T
            seen, slopes = self._project(turned + p_CD, eyes)
            by_place = slopes[:, 3:6].reshape(-1, 2, 3) / sigmas[:, None, None]
            J = np.concatenate([by_place, by_place @ (turned @ _CROSS).reshape(-1, 3, 3)], axis=2).reshape(-1, 6)
            misfit = ((pixels - seen) / sigmas[:, None]).ravel()
            covariance = np.linalg.inv(J.T @ J + _REGULAR)
            step = covariance @ (J.T @ misfit)
            p_CD, q_CD = p_CD + step[:3], from_rotvec(Vec3(*step[3:].tolist())) * q_CD
        scatter = float(np.mean(np.square(misfit - J @ step) / np.repeat(1.0 + (self._misfit_px / sigmas) ** 2, 2)))
        return _Fit(scatter, q_CD, p_CD, covariance, J, slopes, (by_place @ turned[:, :, None]).reshape(-1, 1))

    def _project(self, points_C: Array, eyes: Array) -> tuple[Array, Array]:
        """As `Optics.project`, each point in its own camera. Slopes by the place are in the left camera's axes."""
        lefts = len(eyes) - np.count_nonzero(eyes)  # they come first
        if lefts == len(eyes):
            return self._eyes[0].optics.project(points_C, NO_TURN, NO_TURN)
        optics, p_CE, _, R_CE = self._eyes[1]
        pixels, slopes = optics.project((points_C[lefts:] - p_CE) @ R_CE, NO_TURN, NO_TURN)
        slopes[:, 3:6] = slopes[:, 3:6] @ R_CE.T
        if not lefts:
            return pixels, slopes
        left_pixels, left_slopes = self._project(points_C[:lefts], eyes[:lefts])
        return np.vstack([left_pixels, pixels]), np.vstack([left_slopes, slopes])

    def _nearest_quarter(self, q_CD: Quat) -> Quat:
        yaw = heading_of(inverse(self._lens.q_BC * q_CD))
        quarters = round((yaw - self._yaw) / (math.pi / 2.0)) * math.pi / 2.0
        self._yaw = yaw - quarters
        return q_CD * from_heading(quarters)


def _mirrored(q_CD: Quat, p_CD: Array) -> Quat:
    """Tilted as far to the other side of the line of sight."""
    normal, sight = rotate(q_CD, Z), unit(Vec3(*p_CD.tolist()))
    return Quat(dot(normal, sight), *cross(normal, sight)) * q_CD


def _aligned(rows: Array) -> Array:
    """Start every square's corners on the same diagonal."""
    squares = rows.reshape(-1, 4, rows.shape[1])
    spokes = squares[:, :, 2:4] - squares[:, :, 2:4].mean(axis=1, keepdims=True)
    starts = (spokes @ spokes[0, 0] / np.linalg.norm(spokes, axis=2)).argmax(axis=1)
    return squares[np.arange(len(squares))[:, None], (starts[:, None] + np.arange(4)) % 4].reshape(rows.shape)
