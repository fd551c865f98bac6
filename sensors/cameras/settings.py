"""The keys of the cameras."""

import math
from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, Field, ValidationError, WrapValidator, model_validator

from sensors.cameras.distortion import Distortion, Projection, Reach, find_reach
from sensors.settings import Aim, Latency, MountedSettings
from simulator.realism import Realism
from simulator.settings import Length, Name, NotNegative, Point, Settings

DIRECTIONS = {"f": (1, 0, 0), "b": (-1, 0, 0), "r": (0, 1, 0), "l": (0, -1, 0), "d": (0, 0, 1), "u": (0, 0, -1)}
"""The letters of `imu_axes`, in the body."""


def _right_handed(letters: str) -> str:
    if len(letters) == 3 and set(letters) <= DIRECTIONS.keys():
        x, y, z = (DIRECTIONS[letter] for letter in letters)
        if z == tuple(x[i - 2] * y[i - 1] - x[i - 1] * y[i - 2] for i in range(3)):
            return letters
    raise ValueError(f'= "{letters}" must be three of f, b, r, l, d and u that make right-handed axes, such as "flu"')


def _one_or_two(given: Any, validate: Any) -> Any:
    """One complaint, in place of one for each form that the key can take."""
    try:
        return validate(given)
    except ValidationError:
        raise ValueError(f"= {given!r} must be a number from 10 to 100000, or a list of two") from None


_Pixels = Annotated[float, Field(ge=10, le=1e5)]
_Focal = Annotated[_Pixels | tuple[_Pixels, _Pixels], WrapValidator(_one_or_two)]
_Centre = tuple[Annotated[float, Field(ge=0, le=8192)], Annotated[float, Field(ge=0, le=8192)]]
_Coefficients = tuple[Annotated[float, Field(ge=-1e6, le=1e6)], ...]


class CameraSettings(MountedSettings):
    """A camera with one of OpenCV's lens models."""

    sensor = "sensors.cameras.renderers:new_camera"
    renderers: ClassVar[dict[str, str]]
    """Where the class for each `renderer` is."""
    offsets = ("image_px",)

    latency_s: Latency = 0.05
    at_m: Point = (0.12, 0.0, 0.03)
    """Where it sits in the body."""
    aim_deg: Aim = (0.0, -5.0, 0.0)
    """Roll, pitch and yaw from looking along the nose."""
    size_px: tuple[Annotated[int, Field(ge=32, le=8192)], Annotated[int, Field(ge=32, le=8192)]] = (640, 480)
    """Width and height."""
    projection: Projection = "pinhole"
    """The lens model. The fisheye is the equidistant one."""
    focal_px: _Focal = 300.0
    """Focal length; or two, across and down."""
    centre_px: _Centre | None = None
    """The principal point's column and row. By default, the middle of the image."""
    distortion: _Coefficients = (-0.12, 0.02, 4e-4, -3e-4)
    """k1, k2, p1 and p2; then perhaps k3; then perhaps k4, k5 and k6. For a fisheye k1 to k4, which default to 0."""
    time_shift_s: float = Field(0.0, ge=-1, le=1)
    """What must be added to an image's stamp to have the IMU's time."""
    renderer: Realism | None = None
    """What draws its frames. By default `field` under field realism, in any `[weather]`, or if the deck has a board."""
    readout_s: float = Field(0.0, ge=0, le=0.1)
    """For the field renderer: from the first row's exposure to the last's. 0 is a global shutter."""
    vignetting: float = Field(0.3, ge=0, le=0.95)
    """For the field renderer: the share of the light that the lens loses in the corners."""
    bloom: float = Field(0.02, ge=0, le=0.5)
    """For the field renderer: the share of the light that the lens scatters into a halo."""
    lens_drops: float = Field(1.0, ge=0, le=100)
    """For the field renderer: scales the rain and spray that reach the lens. 0 is a perfect hood."""
    # These three are spent in filling in the keys above, so a saved scenario does without them.
    calibration: str | None = Field(None, exclude=True)
    """Kalibr's camchain, ROS's camera_info or OpenCV's YAML. Keys that are given beside it stand."""
    calibration_camera: Name | None = Field(None, exclude=True)
    """Which camera of a camchain; by default, its first. A stereo pair takes the next one too."""
    imu_axes: Annotated[Name, AfterValidator(_right_handed)] | None = Field(None, exclude=True)
    """Where x, y and z of a camchain's IMU point: forward, back, right, left, down or up. By default, "frd"."""

    @property
    def focals(self) -> tuple[float, float]:
        return self.focal_px if isinstance(self.focal_px, tuple) else (self.focal_px, self.focal_px)

    @property
    def centre(self) -> tuple[float, float]:
        return self.centre_px or ((self.size_px[0] - 1) / 2.0, (self.size_px[1] - 1) / 2.0)

    @property
    def coefficients(self) -> Distortion:
        return Distortion.of(self.projection, self.distortion)

    @property
    def reach(self) -> Reach:
        wide, high = (size + abs(2.0 * at + 1 - size) for size, at in zip(self.size_px, self.centre, strict=True))
        across, down = self.focals
        return find_reach(self.projection, self.coefficients, math.hypot(wide, high * (across / down)) / 2.0 / across)

    def lens_fault(self) -> str | None:
        counts = (4,) if self.projection == "fisheye" else (4, 5, 8)
        if len(self.distortion) not in counts:
            allowed = " or ".join(map(str, counts))
            return f"distortion = {list(self.distortion)} must have {allowed} entries for a {self.projection}"
        if any(at > size for at, size in zip(self.centre, self.size_px, strict=True)):
            return f"centre_px = {list(self.centre)} must lie in the image, whose size_px is {list(self.size_px)}"
        if self.reach.folds_early:
            return "has a distortion that folds the image over; lessen it, or raise focal_px"
        return None

    @model_validator(mode="before")
    @classmethod
    def _plain_fisheye(cls, given: Any) -> Any:
        is_fisheye = isinstance(given, dict) and str(given.get("projection")).lower() == "fisheye"
        return {"distortion": (0.0,) * 4} | given if is_fisheye else given

    @model_validator(mode="after")
    def _one_ray_for_each_pixel(self) -> Self:
        if self.calibration is None and (self.calibration_camera or self.imu_axes):
            raise ValueError("has a calibration_camera or imu_axes, but no calibration file for it to apply to")
        if fault := self.lens_fault():
            raise ValueError(fault)
        return self


class IrCameraSettings(CameraSettings):
    """A monochrome camera behind an IR filter, exposed for the beacons. Levels run from 0 to 255."""

    renderers: ClassVar = {
        "ideal": "sensors.cameras.infrared:IrCamera",
        "field": "sensors.cameras.field.infrared:FieldIrCamera",
    }

    exposure_s: float = Field(0.002, ge=0, le=0.1)
    """How long motion smears the image."""
    blur_px: float = Field(1.0, ge=0.5, le=20)
    """1σ of the lens's point spread."""
    beacon_level: NotNegative = 200.0
    """A beacon's peak level at 100 m, through a point spread of 1 px. It falls with range squared."""
    noise_level: float = Field(2.0, ge=0, le=30)
    """1σ of each pixel's read noise. Lights add shot noise."""
    jitter_px: NotNegative = 0.1
    """1σ of each beacon's wander in each frame, from shimmer and vibration."""
    glints: int = Field(40, ge=0, le=1000)
    """Roughly how many sun glints would show if the glitter filled the image."""


class ColourCameraSettings(CameraSettings):
    """A colour camera, looking down and a little ahead. Levels run from 0 to 255."""

    renderers: ClassVar = {
        "ideal": "sensors.cameras.colour:ColourCamera",
        "field": "sensors.cameras.field.colour:FieldColourCamera",
    }

    enabled: bool = False
    at_m: Point = (0.0, 0.0, 0.05)
    aim_deg: Aim = (0.0, -72.0, 0.0)
    noise_level: float = Field(2.0, ge=0, le=30)
    """1σ of each pixel's noise, in each colour."""
    shake_px: float = Field(0.1, ge=0, le=10)
    """1σ of the camera's turn on its mount in each frame, about each axis, as pixels at the image's centre."""
    visibility_m: float = Field(10_000.0, ge=1, le=1e9)
    """The range at which haze leaves 2% of the contrast."""
    glare: float = Field(1.0, ge=0, le=100)
    """Scales the sun's veil in the lens, its glitter on the sea and its sheen on the deck."""
    lamp_level: NotNegative = 500.0
    """The peak level of a coloured deck lamp at 30 m. It falls with range squared."""
    readout_s: float = Field(0.01, ge=0, le=0.1)
    exposure_s: float | None = Field(None, ge=1e-5, le=0.1)
    """For the field renderer: a fixed exposure, in place of the automatic one. 0.0005 suits noon."""
    exposure_lag_s: float = Field(0.4, ge=0, le=100)
    """For the field renderer: the time constant of the automatic exposure."""
    longest_exposure_s: float = Field(0.008, ge=1e-5, le=0.1)
    """For the field renderer: past this, the automatic exposure amplifies instead, which adds noise."""
    motion_blur: bool = True
    """For the field renderer: whether the scene moves during the exposure."""


class RightCameraSettings(Settings):
    """How the right camera of a pair differs from the left. A key of the lens that is left out is as the left's."""

    focal_px: _Focal | None = None
    """Focal length; or two, across and down."""
    centre_px: _Centre | None = None
    """The principal point's column and row."""
    distortion: _Coefficients | None = None
    """The coefficients, for the left camera's projection."""
    offset_m: tuple[Length, Length] = (0.0, 0.0)
    """How far it lies below the left camera and ahead of it, in that camera's axes."""
    turn_deg: Aim = (0.0, 0.0, 0.0)
    """Its turn from the left camera, as a rotation vector in that camera's axes: right, down and forward."""


class StereoCameraSettings(ColourCameraSettings):
    """Two colour cameras that expose together, by default alike and parallel. `at_m` is the left one."""

    at_m: Point = (0.0, -0.5, 0.05)
    aim_deg: Aim = (0.0, -80.0, 0.0)
    baseline_m: float = Field(1.0, ge=0.01, le=10)
    """How far the right camera lies to the right of the left one."""
    right: RightCameraSettings | None = None

    def with_right_lens(self) -> Self:
        lens = {key: value for key, value in self.right or () if key in CameraSettings.model_fields and value}
        return self.model_copy(update=lens)

    @model_validator(mode="after")
    def _one_ray_for_each_right_pixel(self) -> Self:
        if self.right and (fault := self.with_right_lens().lens_fault()):
            raise ValueError(f"has a right camera that is at fault: {fault}")
        return self
