"""From a colour image to the corners and lamps in it, and from corners to a sighting."""

import cv2
import numpy as np

from estimator.front_ends.broken_squares import BrokenCornerFinder
from estimator.front_ends.lamps import find_lamps
from estimator.front_ends.optics import optics_of
from estimator.front_ends.square_pose import PatternSolver
from estimator.front_ends.squares import CornerFinder
from sensors.calibration import Calibration
from sensors.cameras.lens import members
from sensors.readings import Corners, Image, Lamps, Reading, RightImage


class ColourFrontEnd:
    def __init__(self, sensor: str, calibration: Calibration) -> None:
        camera = getattr(calibration.sensors, sensor)
        self._finders = [
            BrokenCornerFinder(optics, eye, camera.readout_s)
            if camera.renderer == "field"
            else CornerFinder(optics, eye)
            for eye, optics in enumerate(optics_of(each.sheet) for each in members(camera))
        ]
        self._solver = PatternSolver(camera, calibration.hull.layout, calibration.tolerances)
        self._left: Corners | None = None

    def __call__(self, reading: Reading) -> list[Reading]:
        if isinstance(reading, Image):
            return self._look(reading)
        sighting = self._solver.solve(reading) if isinstance(reading, Corners) else None
        return [sighting] if sighting else []

    def _look(self, image: Image) -> list[Reading]:
        times, is_right = (image.sensor, image.t_sample, image.t_arrival), isinstance(image, RightImage)
        red, green, blue = (np.asarray(channel, np.uint8) for channel in cv2.split(image.pixels))
        corners = Corners(*times, self._finders[is_right].find(blue))  # the lamps do not show in blue
        if len(self._finders) == 1:
            return [corners, Lamps(*times, find_lamps(red, green, blue))]
        left, self._left = self._left, None if is_right else corners
        if is_right and left and left.t_sample == image.t_sample:
            corners.rows = np.vstack([left.rows, corners.rows])
        return [corners] if is_right else []
