"""What a wrong lens or a wrong survey does to a solved pose, so that a filter can learn them or allow for them."""

import math

import numpy as np

from sensors.calibration import Calibration
from sensors.cameras.lens import Lens
from simulator.realism import ErrorSizes
from simulator.vectors import Array

BEACONS = 8
LENS_UNKNOWNS = 4
"""They come first among a camera's `unknowns`."""


def unknowns(camera: str, calibration: Calibration) -> dict[str, float]:
    """The usual 1σ of each error that a camera's `Sighting.slopes` has a column for, in that order."""
    sizes = calibration.tolerances
    lens = {
        "focal_share": sizes.focal_share,
        "centre_px.u": sizes.centre_px,
        "centre_px.v": sizes.centre_px,
        "k1": sizes.k1,
    }
    found = {f"{camera}.{name}": sigma for name, sigma in lens.items()}
    if camera == "ir_camera":
        return found | {f"beacon_{n}.survey_m.{axis}": sizes.survey_m for n in range(1, BEACONS + 1) for axis in "xyz"}
    return found | {"ship.paint_share": sizes.paint_share}


def by_lens(slopes: Array, lens: Lens) -> Array:
    """The pixels' slopes by the lens's unknowns, from those of `Optics.project`."""
    return np.column_stack([slopes[:, 6] * lens.focal + slopes[:, 7] * lens.focal_v, slopes[:, 8:11]])


def lens_misfit_px(sizes: ErrorSizes, focal: float) -> float:
    """Roughly 1σ of what a wrong lens leaves in a pixel after the pose has taken up all that it can."""
    return math.hypot(0.1 * sizes.centre_px, 0.1 * focal * sizes.k1, 0.1 * focal * sizes.focal_share)
