"""The front ends and the estimators that run on board, fed from one stream of readings."""

import pkgutil
from collections.abc import Callable

from estimator.estimate import Estimator
from estimator.settings import ESTIMATORS, EstimatorsSettings
from estimator.spots import find_spots
from sensors.calibration import Calibration
from sensors.readings import Image, Reading, Spots

FrontEnd = Callable[[Reading], Reading | None]


class Navigation:
    def __init__(self, settings: EstimatorsSettings, calibration: Calibration) -> None:
        self.estimators: dict[str, Estimator] = {
            name: pkgutil.resolve_name(ESTIMATORS[name])(calibration) for name in settings.names
        }
        self.flown = self.estimators[settings.fly_on]
        self.listeners: list[Callable[[Reading], None]] = [each.receive for each in self.estimators.values()]
        """Each is given every reading, and all that the front ends make of it."""
        self._front_ends: dict[str, FrontEnd] = {}
        if calibration.sensors.ir_camera.enabled:
            self._front_ends["ir_camera"] = _beacon_front_end(calibration)

    def receive(self, reading: Reading) -> None:
        for listener in self.listeners:
            listener(reading)
        front_end = self._front_ends.get(reading.sensor)
        if front_end and (derived := front_end(reading)):
            self.receive(derived)


def _beacon_front_end(calibration: Calibration) -> FrontEnd:
    from estimator.beacons import BeaconSolver  # brings in OpenCV

    solver = BeaconSolver(calibration)

    def next_stage(reading: Reading) -> Reading | None:
        if isinstance(reading, Image):
            return Spots(reading.sensor, reading.t_sample, reading.t_arrival, find_spots(reading.pixels))
        return solver.solve(reading) if isinstance(reading, Spots) else None

    return next_stage
