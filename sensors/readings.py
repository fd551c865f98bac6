"""What sensors report. Times are in seconds from the start, and everything else is SI unless it says so."""

from dataclasses import dataclass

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
    """Rows by columns."""


@dataclass(slots=True)
class Spots(Reading):
    """The lights that a front end found in an image."""

    pixels: Array
    """A row for each: the column and the row of its centroid."""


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
