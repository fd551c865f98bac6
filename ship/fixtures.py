"""What is painted on the flight deck, or let into it, for cameras and lidar to find. All of it lies flush."""

from typing import Annotated, NamedTuple

from pydantic import Field

from simulator.settings import Length, Settings

Spot = tuple[Length, Length]
Size = Annotated[float, Field(ge=0.01, le=100)]

SQUARES = (1.0, 0.6875, 0.375, 0.2, 0.1, 0.0375)
"""The outer and inner side of each square, for a pattern of side 1. Each has a ratio of its own, which names it."""
REFLECTIVITIES = (250.0, 190.0, 130.0)
"""Of each reflector, on the VLP-16's scale, where a diffuse white surface is 100."""
_FULL_SIZE_CIRCLE_M = 4.0
_REFLECTORS_M = ((3.0, 0.0), (-2.7, 1.3), (-2.7, -1.3))  # narrow, since a lidar on its side sees only ±15° abeam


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
    """The light on the flight deck at night, as a fraction of daylight."""

    def layout(self, circle_m: float) -> Layout:
        """For a deck whose painted circle has that radius."""
        scale = min(1.0, circle_m / _FULL_SIZE_CIRCLE_M)
        reach = (self.lamp_spacing_m or 6.0 * scale) / 2.0
        return Layout(
            squares=tuple(side * (self.pattern_m or 3.2 * scale) for side in SQUARES),
            reflectors=self.reflectors_m or tuple((x * scale, y * scale) for x, y in _REFLECTORS_M),
            reflector_radius=self.reflector_radius_m or 0.8 * scale,
            lamps=((0.0, -reach), (0.0, reach)),
        )
