"""What sensors report. Times are in seconds from the start, and everything else is SI unless it says so."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from simulator.vectors import Array, Quat, Vec3


@dataclass(slots=True)
class Reading:
    sensor: str
    t_sample: float
    t_arrival: float


@dataclass(slots=True)
class Inertial(Reading):
    """Means over the time since the last reading."""

    f_B: Vec3
    """Specific force: −g along z at rest."""
    w_NB_B: Vec3


@dataclass(slots=True)
class Magnetic(Reading):
    field_B: Vec3


@dataclass(slots=True)
class Pressure(Reading):
    pascals: float


@dataclass(slots=True)
class Fix(Reading):
    """Where a GNSS antenna is. Its `Velocity` follows it."""

    latitude_deg: float
    longitude_deg: float
    altitude: float


@dataclass(slots=True)
class Velocity(Reading):
    v_N: Vec3


@dataclass(slots=True)
class Baseline(Reading):
    """From the ship's antenna to the vehicle's."""

    r_N: Vec3


@dataclass(slots=True)
class Heading(Reading):
    yaw: float


@dataclass(slots=True)
class Image(Reading):
    pixels: NDArray[np.uint8]
    """Rows by columns, and for a colour camera by red, green and blue."""


@dataclass(slots=True)
class RightImage(Image):
    """From the right camera of a stereo pair. It follows the left one's `Image`."""


@dataclass(slots=True)
class Spots(Reading):
    """The lights that a front end found in an image."""

    pixels: Array
    """A row for each: the column and the row of its centroid."""


@dataclass(slots=True)
class Tabular(Reading):
    """A reading that is a table, with a column for each of `COLUMNS`."""

    COLUMNS: ClassVar[tuple[str, ...]]
    rows: Array


@dataclass(slots=True)
class Ranges(Tabular):
    """A row for each laser. NaN is no return."""

    COLUMNS = ("range",)


@dataclass(slots=True)
class Scan(Tabular):
    """One turn of a lidar, which ends at `t_sample`, in float32.

    Each return is in the lidar's frame as it was at that return's `time`, which counts from the turn's end.
    Rings are numbered from the lowest beam up.
    """

    COLUMNS = ("x", "y", "z", "intensity", "ring", "time")


@dataclass(slots=True)
class Corners(Tabular):
    """The corners of the painted squares that a front end found in an image: four rows for each, clockwise.

    `eye` is 1 for the right camera of a pair. `square` counts the six outlines from the outside in.
    """

    COLUMNS = ("eye", "square", "u", "v", "sigma")


@dataclass(slots=True)
class Lamps(Tabular):
    """The centroids of the red lamp and the green one in an image, or no rows."""

    COLUMNS = ("u", "v")


@dataclass(slots=True)
class Landmarks(Tabular):
    """What a front end found in a scan: points in the body's frame, each with its own time and covariance.

    `reflector` is the number of the disc whose centre the point is, or −1 for the middle of a flat patch.
    """

    COLUMNS = ("reflector", "time", "x", "y", "z", *(a + b for a in "xyz" for b in "xyz"))


@dataclass(slots=True)
class Values(Tabular):
    """The numbers that a plug-in's sensor gave."""

    COLUMNS = ("value",)


@dataclass(slots=True)
class Tracked(Reading):
    """The motion of a frame X, from motion capture."""

    p_NX: Vec3
    q_NX: Quat
    v_NX: Vec3
    w_NX_X: Vec3


@dataclass(slots=True)
class TrackedDeck(Tracked):
    """The deck's. The vehicle's follows it, as a plain `Tracked`."""
