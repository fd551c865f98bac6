"""Listen to readings: which sensors are alive, and the latest picture from each that makes one."""

import math
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from sensors.readings import Image, Reading, Spots
from sensors.settings import SensorsSettings

_INSET_PX = 320
_MISSED = 3.0  # readings, before a sensor counts as silent


class Inset(NamedTuple):
    sensor: str
    jpeg: bytes
    """Small, since a timeline keeps thousands."""
    marks: tuple[tuple[float, float], ...]
    """What a front end found, as fractions of the width and the height."""

    def pixels(self) -> NDArray[np.uint8]:
        """Rows by columns by red, green and blue."""
        return np.asarray(cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR))[..., ::-1]


class Senses:
    def __init__(self, sensors: SensorsSettings) -> None:
        fitted = sensors.fitted()
        self._patience = {name: max(_MISSED / each.rate_hz, 0.1) + each.latency_s for name, each in fitted.items()}
        self.heard = dict.fromkeys(fitted, 0.0)
        """When each sensor's last reading arrived."""
        self._images: dict[str, Image] = {}
        self._insets: dict[str, Inset] = {}
        self._spots: dict[str, Spots] = {}

    def receive(self, reading: Reading) -> None:
        """This runs inside the step, so it only takes note."""
        self.heard[reading.sensor] = reading.t_arrival
        if isinstance(reading, Image):
            self._images[reading.sensor] = reading
        elif isinstance(reading, Spots):
            image = self._images.get(reading.sensor)
            if image and math.isclose(image.t_sample, reading.t_sample):
                self._spots[reading.sensor] = reading

    def health(self, t: float) -> dict[str, bool]:
        return {name: t - self.heard[name] <= patience for name, patience in self._patience.items()}

    def insets(self) -> tuple[Inset, ...]:
        for sensor, image in self._images.items():
            self._insets[sensor] = _inset(image, self._spots.pop(sensor, None))
        self._images.clear()
        return tuple(self._insets.values())


def _inset(image: Image, spots: Spots | None) -> Inset:
    height, width = image.pixels.shape[:2]
    scale = min(1.0, _INSET_PX / max(width, height))
    small = cv2.resize(image.pixels, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    jpeg = cv2.imencode(".jpg", small if small.ndim == 2 else small[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 85])[1]
    found = spots.pixels.tolist() if spots else []
    return Inset(image.sensor, jpeg.tobytes(), tuple(((u + 0.5) / width, (v + 0.5) / height) for u, v in found))
