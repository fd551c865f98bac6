"""What is painted on the flight deck, or let into it, for cameras and lidar to find. All of it lies flush."""

from itertools import product
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from simulator.settings import Length, Settings

Spot = tuple[Length, Length]
Size = Annotated[float, Field(ge=0.01, le=100)]

SQUARES = (1.0, 0.6875, 0.375, 0.2, 0.1, 0.0375)
"""The outer and inner side of each square, for a pattern of side 1. Each has a ratio of its own, which names it."""
REFLECTIVITIES = (250.0, 190.0, 130.0)
"""Of each reflector, on the VLP-16's scale, where a diffuse white surface is 100."""
_FULL_SIZE_CIRCLE_M = 4.0
_REFLECTORS_M = ((3.0, 0.0), (-2.7, 1.3), (-2.7, -1.3))  # narrow, since a lidar on its side sees only ±15° abeam
_DICTIONARY_SIZES = {"aruco_original": 1024, "apriltag_16h5": 30, "apriltag_25h9": 35, "apriltag_36h11": 587}


class MarkerBoard(Settings):
    """A grid of ArUco or AprilTag markers on white, laid out as OpenCV's `GridBoard`, with its top toward the bow."""

    dictionary: Literal[
        "4x4_1000",
        "5x5_1000",
        "6x6_1000",
        "7x7_1000",
        "aruco_original",
        "apriltag_16h5",
        "apriltag_25h9",
        "apriltag_36h11",
    ] = "4x4_1000"
    """OpenCV's name for it, without `DICT_`. The ArUco dictionaries of 50, 100 and 250 begin as those of 1000 do."""
    count: tuple[Annotated[int, Field(ge=1, le=32)], Annotated[int, Field(ge=1, le=32)]] = (3, 3)
    """Markers from port to starboard, and from fore to aft."""
    marker_m: Size = 0.8
    """The side of each marker's black square."""
    gap_m: Size = 0.22
    """The white between markers, and round them."""
    first_id: int = Field(0, ge=0)
    """Of the marker that is furthest forward and to port. The others follow as words do on a page."""
    at_m: Spot = (0.0, 0.0)
    """The x and y of its middle. It covers any other paint."""

    def corners(self) -> dict[int, list[Spot]]:
        """For each marker's id, its corners in OpenCV's order: clockwise from the top left."""
        (columns, rows), side, pitch = self.count, self.marker_m, self.marker_m + self.gap_m
        fore, port = self.at_m[0] + (rows * pitch - self.gap_m) / 2, self.at_m[1] - (columns * pitch - self.gap_m) / 2
        firsts = ((fore - row * pitch, port + column * pitch) for row, column in product(range(rows), range(columns)))
        return {
            number: [(x, y), (x, y + side), (x - side, y + side), (x - side, y)]
            for number, (x, y) in enumerate(firsts, self.first_id)
        }

    def scaled(self, factor: float) -> Self:
        return self.model_copy(update={"marker_m": self.marker_m * factor, "gap_m": self.gap_m * factor})

    @model_validator(mode="after")
    def _in_the_dictionary(self) -> Self:
        last, size = self.first_id + self.count[0] * self.count[1] - 1, _DICTIONARY_SIZES.get(self.dictionary, 1000)
        if last >= size:
            raise ValueError(f"needs ids up to {last}, but those of {self.dictionary} end at {size - 1}")
        return self


class Layout(NamedTuple):
    """The fixtures of one deck. Places are the x and y of the deck frame."""

    squares: tuple[float, ...]
    """The sides of Irwin's concentric squares, from the outside in. White lies between the first and the second,
    the third and the fourth, and the fifth and the sixth."""
    reflectors: tuple[Spot, ...]
    """The centres of Beechinor's three lidar beacons, which are grey discs to the eye."""
    reflector_radius: float
    lamps: tuple[Spot, Spot]
    """Yang's beacons: red to port, and green to starboard."""
    board: MarkerBoard | None = None


class Fixtures(Settings):
    """Marks round the spot. The defaults are for a circle of 4 m or more, and shrink with a smaller one."""

    pattern_m: Size | None = None
    """The side of the outermost of three concentric white squares. 3.2 m by default."""
    reflectors_m: tuple[Spot, Spot, Spot] | None = None
    """The x and y of three retro-reflective discs, brightest first. [3, 0], [-2.7, 1.3] and [-2.7, -1.3] by default."""
    reflector_radius_m: Size | None = None
    """Their radius. 0.8 m by default."""
    lamp_spacing_m: Size | None = None
    """From the red lamp to the green one, with the spot midway. 6 m by default."""
    floodlight: float = Field(0.3, ge=0, le=1)
    """The light on the flight deck at night, as a fraction of daylight in an ideal camera's frames."""
    board: MarkerBoard | None = None

    def layout(self, circle_m: float) -> Layout:
        """For a deck whose painted circle has that radius."""
        scale = min(1.0, circle_m / _FULL_SIZE_CIRCLE_M)
        reach = (self.lamp_spacing_m or 6.0 * scale) / 2.0
        return Layout(
            squares=tuple(side * (self.pattern_m or 3.2 * scale) for side in SQUARES),
            reflectors=self.reflectors_m or tuple((x * scale, y * scale) for x, y in _REFLECTORS_M),
            reflector_radius=self.reflector_radius_m or 0.8 * scale,
            lamps=((0.0, -reach), (0.0, reach)),
            board=self.board,
        )
