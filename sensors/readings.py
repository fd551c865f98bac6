"""What sensors report. Times are in seconds from the start, and everything else is SI unless it says so."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from sensors.topics import (
    AXES,
    BODY,
    DECK,
    PLACE,
    POSE,
    POSE_KIND,
    RIGHT_EYE,
    WORLD,
    Topic,
    fixed,
    image_topic,
    quat,
    spots_layout,
    table_topic,
    tracked_topic,
    vec3,
    vector_topic,
)
from simulator.earth import Earth
from simulator.frames import from_heading, heading_of, wrapped
from simulator.vectors import Array, Quat, Vec3

_DEGREE = math.pi / 180.0

LOGGED: dict[str, type["Reading"]] = {}
"""Each kind of reading that has a topic, by the last part of that."""
Offsets = dict[str, tuple[str, float]]


@dataclass(slots=True)
class Reading:
    TOPIC: ClassVar[Topic | None] = None
    OFFSETS: ClassVar[Offsets] = {}
    """For each key of a `bias` or `jump` event: the field that it moves, and that key's unit in SI."""

    sensor: str
    t_sample: float
    t_arrival: float

    def __init_subclass__(cls) -> None:
        if cls.TOPIC and "TOPIC" in vars(cls):
            LOGGED[cls.TOPIC.suffix] = cls

    def moved(self, field: str, by: Any, earth: Earth) -> Self:
        """A copy with an offset, which is a number or a list of them."""
        return replace(self, **{field: getattr(self, field) + (Vec3(*by) if isinstance(by, list) else by)})


@dataclass(slots=True)
class Inertial(Reading):
    """Means over the time since the last reading."""

    f_B: Vec3
    """Specific force: −g along z at rest."""
    w_NB_B: Vec3

    TOPIC = Topic(
        "data",
        "sensor_msgs/msg/Imu",
        AXES,
        fixed("linear_acceleration", "angular_velocity", **{"orientation.w": 1.0, "orientation_covariance.0": -1.0}),
        lambda r: (*r.f_B, *r.w_NB_B),
        lambda m: (vec3(m.linear_acceleration), vec3(m.angular_velocity)),
    )
    OFFSETS: ClassVar[Offsets] = {"accel_mps2": ("f_B", 1.0), "gyro_dps": ("w_NB_B", _DEGREE)}


@dataclass(slots=True)
class Magnetic(Reading):
    field_B: Vec3

    TOPIC = Topic(
        "field",
        "sensor_msgs/msg/MagneticField",
        AXES,
        fixed("magnetic_field"),
        lambda r: r.field_B,
        lambda m: (vec3(m.magnetic_field),),
    )
    OFFSETS: ClassVar[Offsets] = {"field_gauss": ("field_B", 1e-4)}


@dataclass(slots=True)
class Pressure(Reading):
    pascals: float

    TOPIC = Topic(
        "pressure",
        "sensor_msgs/msg/FluidPressure",
        PLACE,
        fixed("fluid_pressure"),
        lambda r: (r.pascals,),
        lambda m: (m.fluid_pressure,),
    )
    OFFSETS: ClassVar[Offsets] = {"pressure_pa": ("pascals", 1.0)}


@dataclass(slots=True)
class Fix(Reading):
    """Where a GNSS antenna is. Its `Velocity` follows it."""

    latitude_deg: float
    longitude_deg: float
    altitude: float

    TOPIC = Topic(
        "fix",
        "sensor_msgs/msg/NavSatFix",
        PLACE,
        fixed("latitude", "longitude", "altitude", **{"status.service": 1}),
        lambda r: (r.latitude_deg, r.longitude_deg, r.altitude),
        lambda m: (m.latitude, m.longitude, m.altitude),
    )
    OFFSETS: ClassVar[Offsets] = {"position_m": ("place", 1.0)}

    def moved(self, field: str, by: Any, earth: Earth) -> Self:
        p_N = earth.local(self.latitude_deg, self.longitude_deg, self.altitude) + Vec3(*by)
        latitude, longitude, altitude = earth.geodetic(p_N)
        return replace(self, latitude_deg=latitude, longitude_deg=longitude, altitude=altitude)


@dataclass(slots=True)
class Velocity(Reading):
    v_N: Vec3

    TOPIC = vector_topic("velocity", "v_N")
    OFFSETS: ClassVar[Offsets] = {"velocity_mps": ("v_N", 1.0)}


@dataclass(slots=True)
class Baseline(Reading):
    """From the ship's antenna to the vehicle's."""

    r_N: Vec3

    TOPIC = vector_topic("baseline", "r_N")
    OFFSETS: ClassVar[Offsets] = {"position_m": ("r_N", 1.0)}


@dataclass(slots=True)
class FloatBaseline(Baseline):
    """In place of a `Baseline`, while RTK has not fixed its whole cycles and so is good to decimetres at best."""

    TOPIC = vector_topic("float_baseline", "r_N")


@dataclass(slots=True)
class Heading(Reading):
    yaw: float

    TOPIC = Topic(
        "heading",
        "geometry_msgs/msg/QuaternionStamped",
        WORLD,
        fixed("quaternion"),
        lambda r: from_heading(r.yaw),
        lambda m: (heading_of(quat(m.quaternion)),),
    )
    OFFSETS: ClassVar[Offsets] = {"heading_deg": ("yaw", _DEGREE)}

    def moved(self, field: str, by: Any, earth: Earth) -> Self:
        return replace(self, yaw=wrapped(self.yaw + by))


@dataclass(slots=True)
class AirVelocity(Reading):
    """Of the air past the sensor, in the axes of the vehicle or the deck that carries it."""

    v: Vec3

    TOPIC = vector_topic("air", "v", AXES)
    OFFSETS: ClassVar[Offsets] = {"velocity_mps": ("v", 1.0)}


@dataclass(slots=True)
class Image(Reading):
    pixels: NDArray[np.uint8]
    """Rows by columns, and for a colour camera by red, green and blue."""

    TOPIC = image_topic("image")
    OFFSETS: ClassVar[Offsets] = {"image_px": ("pixels", 1.0)}

    def moved(self, field: str, by: Any, earth: Earth) -> Self:
        import cv2  # slow to import

        translation = np.array([[1.0, 0.0, by[0]], [0.0, 1.0, by[1]]])
        return replace(
            self, pixels=np.asarray(cv2.warpAffine(self.pixels, translation, self.pixels.shape[1::-1]), np.uint8)
        )


@dataclass(slots=True)
class RightImage(Image):
    """From the right camera of a stereo pair. It follows the left one's `Image`."""

    TOPIC = image_topic("right_image", RIGHT_EYE)


@dataclass(slots=True)
class Spots(Reading):
    """The lights that a front end found in an image."""

    pixels: Array
    """A row for each: the column and the row of its centroid."""

    TOPIC = Topic(
        "spots",
        "geometry_msgs/msg/PolygonStamped",
        PLACE,
        spots_layout,
        lambda r: r.pixels.ravel().tolist(),
        lambda m: (np.array([(point.x, point.y) for point in m.polygon.points]).reshape(-1, 2),),
        size=lambda r: len(r.pixels),
    )


@dataclass(slots=True)
class Tabular(Reading):
    """A reading that is a table, with a column for each of `COLUMNS`."""

    COLUMNS: ClassVar[tuple[str, ...]]
    rows: Array


@dataclass(slots=True)
class Ranges(Tabular):
    """A row for each laser. NaN is no return."""

    COLUMNS = ("range",)

    TOPIC = table_topic("ranges", COLUMNS)
    OFFSETS: ClassVar[Offsets] = {"range_m": ("rows", 1.0)}


@dataclass(slots=True)
class Scan(Tabular):
    """One turn of a lidar, which ends at `t_sample`, in float32.

    Each return is in the lidar's frame as it was at that return's `time`, which counts from the turn's end.
    Rings are numbered from the lowest beam up.
    """

    COLUMNS = ("x", "y", "z", "intensity", "ring", "time")

    TOPIC = table_topic("points", COLUMNS, AXES, number="<f4")
    OFFSETS: ClassVar[Offsets] = {"range_m": ("rows", 1.0)}

    def moved(self, field: str, by: Any, earth: Earth) -> Self:
        rows = self.rows.copy()
        rows[:, :3] *= 1.0 + by / np.linalg.norm(rows[:, :3], axis=1, keepdims=True)
        return replace(self, rows=rows)


@dataclass(slots=True)
class Corners(Tabular):
    """The corners of the painted squares that a front end found in an image: four rows for each, clockwise.

    `eye` is 1 for the right camera of a pair. `square` counts the six outlines from the outside in.
    """

    COLUMNS = ("eye", "square", "u", "v", "sigma")
    UNSEEN_PX = 1000.0
    """The `sigma` of a corner that is hidden or out of the frame, and whose place is only a guess, is at least this."""

    TOPIC = table_topic("corners", COLUMNS)

    @property
    def seen(self) -> Array:
        """The rows that were measured."""
        return self.rows[self.rows[:, 4] < self.UNSEEN_PX]


@dataclass(slots=True)
class Lamps(Tabular):
    """The centroids of the red lamp and the green one in an image, or no rows."""

    COLUMNS = ("u", "v")

    TOPIC = table_topic("lamps", COLUMNS)


@dataclass(slots=True)
class Landmarks(Tabular):
    """What a front end found in a scan: points in the body's frame, each with its own time and covariance.

    `reflector` is the number of the disc whose centre the point is, or −1 for the middle of a flat patch.
    """

    COLUMNS = ("reflector", "time", "x", "y", "z", *(a + b for a in "xyz" for b in "xyz"))

    TOPIC = table_topic("landmarks", COLUMNS, BODY)


@dataclass(slots=True)
class Reception(Tabular):
    """One row, just before a receiver's `Fix`: the satellites in view, and the 1σ that it claims for that fix."""

    COLUMNS = ("satellites", "sigma_north", "sigma_east", "sigma_down")

    TOPIC = table_topic("reception", COLUMNS)


@dataclass(slots=True)
class Briefing(Tabular):
    """One row: the true bearing and the range of the spot, the ship's course and speed, and their 1σ."""

    COLUMNS = tuple(f"{kind}{name}" for kind in ("", "sigma_") for name in ("bearing", "range", "course", "speed"))

    TOPIC = table_topic("briefing", COLUMNS)


@dataclass(slots=True)
class Values(Tabular):
    """The numbers that a plug-in's sensor gave."""

    COLUMNS = ("value",)

    TOPIC = table_topic("values", COLUMNS)


@dataclass(slots=True)
class Located(Reading):
    """The vehicle in the deck frame, as another program estimates it."""

    p_DB: Vec3
    q_DB: Quat
    covariance: Array
    """An `Estimate`'s, row by row."""

    TOPIC = Topic(
        "pose",
        POSE_KIND,
        DECK,
        fixed(*POSE),
        lambda r: (*r.p_DB, *r.q_DB, *r.covariance.tolist()),
        lambda m: (vec3(m.pose.pose.position), quat(m.pose.pose.orientation), m.pose.covariance),
    )


@dataclass(slots=True)
class Tracked(Reading):
    """The motion of a frame X, from motion capture."""

    p_NX: Vec3
    q_NX: Quat
    v_NX: Vec3
    w_NX_X: Vec3

    TOPIC = tracked_topic("vehicle", BODY)
    OFFSETS: ClassVar[Offsets] = {"position_m": ("p_NX", 1.0), "velocity_mps": ("v_NX", 1.0)}


@dataclass(slots=True)
class TrackedDeck(Tracked):
    """The deck's. The vehicle's follows it, as a plain `Tracked`."""

    TOPIC = tracked_topic("deck", DECK)
    OFFSETS: ClassVar[Offsets] = {}
