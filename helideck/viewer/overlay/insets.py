"""A small picture of what a sensor gave, with what the front ends found in it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from sensors.mounts import mount
from sensors.readings import Corners, Image, Lamps, Landmarks, Ranges, Reading, Scan, Spots
from simulator.frames import matrix
from simulator.vectors import Array

_WIDTH_PX = 256
_SCAN_SIZE_PX, _SCAN_WIDTH_M = (192, 144), 24.0
_BARS_SIZE_PX = (192, 56)
_BACKGROUND = (8, 14, 22)


class Inset(NamedTuple):
    sensor: str
    jpeg: bytes
    """Small, since a timeline keeps thousands."""
    marks: tuple[tuple[float, float], ...]
    """What a front end found, as fractions of the width and the height."""
    caption: str

    def pixels(self) -> NDArray[np.uint8]:
        """Rows by columns by red, green and blue."""
        return np.asarray(cv2.imdecode(np.frombuffer(self.jpeg, np.uint8), cv2.IMREAD_COLOR))[..., ::-1]


def _inset(sensor: str, pixels: Array, marks: Array, caption: str = "") -> Inset:
    """`marks` has a column and a row for each."""
    height, width = pixels.shape[:2]
    if width > _WIDTH_PX:
        halving = width // _WIDTH_PX  # OpenCV is far quicker with a whole number
        pixels = cv2.resize(pixels, (width // halving, max(height // halving, 1)), interpolation=cv2.INTER_AREA)
    jpeg = cv2.imencode(".jpg", pixels if pixels.ndim == 2 else pixels[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 88])[1]
    shown = tuple((u, v) for u, v in ((marks + 0.5) / (width, height)).tolist() if 0 <= u <= 1 and 0 <= v <= 1)
    return Inset(sensor, jpeg.tobytes(), shown, caption or (f"{len(shown)} found" if shown else ""))


def _camera(image: Image, found: Sequence[Reading], settings: Any) -> Inset:
    """A stereo pair lies side by side."""
    eyes, marks = [image.pixels], [np.empty((0, 2))]
    for each in found:
        if isinstance(each, Image):
            eyes.append(each.pixels)
        elif isinstance(each, Spots):
            marks.append(each.pixels)
        elif isinstance(each, Lamps):
            marks.append(each.rows)
        elif isinstance(each, Corners):
            eye, _, u, v, _ = each.seen.T
            marks.append(np.column_stack([u + eye * image.pixels.shape[1], v]))
    return _inset(image.sensor, np.hstack(eyes), np.vstack(marks))


def _scan(scan: Scan, found: Sequence[Reading], settings: Any) -> Inset:
    """The returns from above, with the nose to the right, as bright as they are strong. Reflectors are marked."""
    size = np.array(_SCAN_SIZE_PX)

    def placed(points_B: Array) -> Array:
        return points_B[:, :2] * (size[0] / _SCAN_WIDTH_M) + size / 2.0

    places = placed(scan.rows[:, :3] @ np.array(matrix(mount(settings))) + settings.at_m).astype(int)
    within = np.all((places >= 0) & (places < size), axis=1)
    pixels = np.full((*size[::-1], 3), _BACKGROUND, np.uint8)
    strengths = np.sqrt(np.clip(scan.rows[within, 3:4] / 255.0, 0.0, 1.0))
    pixels[places[within, 1], places[within, 0]] = (20, 90, 150) + strengths * (235, 165, 105)
    rows = [each.rows[each.rows[:, 0] >= 0, 2:5] for each in found if isinstance(each, Landmarks)]
    return _inset(scan.sensor, pixels, placed(np.vstack([np.empty((0, 3)), *rows])))


def _lasers(reading: Ranges, found: Sequence[Reading], settings: Any) -> Inset:
    """A bar hangs down for each beam that has a return."""
    (width, height), ranges = _BARS_SIZE_PX, reading.rows[:, 0]
    pixels, returns = np.full((height, width, 3), _BACKGROUND, np.uint8), ranges[np.isfinite(ranges)]
    for beam in np.flatnonzero(ranges > 0.0):
        middle, share = int(width * (beam + 0.5) / len(ranges)), ranges[beam] / max(returns.max(), 10.0)
        pixels[20 : 21 + int((height - 24) * share), max(middle - 2, 0) : middle + 2] = (255, 110, 90)
    caption = f"{returns.mean():.2f} m" if len(returns) else "no return"
    return _inset(reading.sensor, pixels, np.empty((0, 2)), caption)


INSETS: dict[type[Reading], Callable[[Any, Sequence[Reading], Any], Inset]] = {
    Image: _camera,
    Scan: _scan,
    Ranges: _lasers,
}
"""Each takes a reading, the others that its sensor gave for the same sample, and the sensor's settings."""
