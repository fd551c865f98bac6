"""The keys of a hull file."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ship.fixtures import Fixtures, Layout
from simulator.settings import Length, Period, Point, Positive, Settings, table

MESH_SUFFIXES = (".obj", ".stl", ".gltf", ".glb")
Axis = Literal["x", "y", "z", "-x", "-y", "-z"]
Gyradius = Annotated[float, Field(ge=0.001, le=500)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]


class RaoFile(Settings):
    """The ship's own response to waves, in place of the closed form."""

    file: str
    """A ShipX `.re1` file, or a table of amplitudes and phases."""


class WakeFile(Settings):
    """The ship's own air wake, in place of the formula."""

    file: str
    """The `wake.npz` that `helideck airwake` leaves, or a table of the flow on a grid."""


class MeshFile(Settings):
    """The ship's shape. With it, a hull file needs only `flight_deck`: the other keys are measured from the mesh."""

    file: str
    """An OBJ, STL or glTF file of up to 2 million triangles and 300 MB."""
    scale: float = Field(1.0, ge=1e-6, le=1e4)
    """Metres to one of the file's units: 0.001 for millimetres."""
    forward: Axis = "x"
    """The file's axis that points to the bow."""
    up: Axis = "z"
    """The file's axis that points up."""
    waterline: Coordinate = 0.0
    """Where the water stands on that axis, in the file's units."""
    spot: tuple[Coordinate, Coordinate, Coordinate] | None = None
    """The landing spot, in the file's units and axes. With neither this nor `spot_m`, the deck ends at the stern."""

    @model_validator(mode="after")
    def _square(self) -> Self:
        if self.forward[-1] == self.up[-1]:
            raise ValueError(f"forward = {self.forward!r} and up = {self.up!r} must be different axes")
        return self


class SolidSheet(Settings):
    """A convex part of the ship."""

    name: str
    """What a crash report calls it."""
    points_m: tuple[Point, ...] = Field(min_length=2, max_length=24)
    """Its corners, in the deck frame."""
    mirrored: bool = True
    """Whether each corner has a twin across the ship's centreline."""

    def corners(self, spot_y_m: float) -> list[Point]:
        """All its corners, for a spot that lies `spot_y_m` to starboard of the centreline."""
        twins = [(x, -2.0 * spot_y_m - y, z) for x, y, z in self.points_m if self.mirrored]
        return [*self.points_m, *twins]


class FlightDeck(Settings):
    """The part of the plane z = 0 on which a vehicle may stand."""

    x_m: tuple[Length, Length]
    """Its aft and forward edges."""
    y_m: tuple[Length, Length]
    """Its port and starboard edges."""
    circle_m: Positive = 4.0
    """Radius of the circle painted round the spot."""

    @property
    def thickness(self) -> float:
        """Of the slab that a mesh is given for a deck."""
        return 0.02 * (self.y_m[1] - self.y_m[0])

    @model_validator(mode="after")
    def _round_the_spot(self) -> Self:
        if not (self.x_m[0] < 0.0 < self.x_m[1] and self.y_m[0] < 0.0 < self.y_m[1]):
            raise ValueError("must run from negative to positive x_m and y_m, around the spot")
        return self


class Superstructure(Settings):
    """The block that sheds the air wake."""

    x_m: tuple[Length, Length]
    """Its aft and forward faces."""
    y_m: tuple[Length, Length]
    """Its port and starboard faces."""
    height_m: Positive
    """Its height over the deck."""


class Meshed(Settings):
    """The keys of a hull file from which, with its mesh, the rest can be worked out."""

    mesh: MeshFile
    flight_deck: FlightDeck
    spot_m: Point | None = None
    draught_m: Positive | None = None

    @model_validator(mode="after")
    def _one_spot(self) -> Self:
        if self.spot_m and self.mesh.spot:
            raise ValueError("both spot_m and mesh.spot are given; keep one")
        return self


Row = tuple[Point, Point, Point, Point]


class Hull(Settings):
    """A hull file. Points are in the deck frame: forward, starboard and down from the landing spot."""

    length_m: float = Field(ge=2, le=500)
    """Length."""
    beam_m: float = Field(ge=0.5, le=100)
    """Beam."""
    draught_m: float = Field(ge=0.05, le=30)
    """Draught."""
    block_coefficient: float = Field(gt=0.1, le=1)
    """Displaced volume over length times beam times draught."""
    roll_period_s: Period
    """Natural period of roll."""
    roll_damping: float = Field(ge=0.01, le=2)
    """Fraction of critical damping in roll. `helideck seakeeping` takes it as the viscous part, at rest."""
    centre_height_m: float | None = Field(None, ge=-30, le=100)
    """For `helideck seakeeping`: the centre of mass over the water. By default, what gives `roll_period_s`."""
    gyradii_m: tuple[Gyradius, Gyradius, Gyradius] | None = None
    """Likewise: the radii of gyration in roll, pitch and yaw. By default 0.37 beams, and 0.25 lengths twice."""
    spot_m: Point
    """The landing spot from the ship's reference point, which lies on the centreline at the waterline."""
    flight_deck: FlightDeck
    superstructure: Superstructure
    gnss_antenna_m: Point
    """The ship's GNSS antenna, which is the RTK base."""
    beacons_m: tuple[Row, Row]
    """The IR beacons: the upper row and the lower, each four in a straight line, from port to starboard."""
    solids: tuple[SolidSheet, ...] = Field((), max_length=60)
    mesh: MeshFile | None = None
    rao: RaoFile | None = None
    wake: WakeFile | None = None
    fixtures: Fixtures = table(Fixtures)

    @property
    def layout(self) -> Layout:
        """Where the fixtures are."""
        return self.fixtures.layout(self.flight_deck.circle_m)

    @model_validator(mode="after")
    def _can_exist(self) -> Self:
        if not (self.solids or self.mesh):
            raise ValueError("the ship has no shape; give it solids, or a mesh")
        if self.spot_m[2] >= 0.0:
            raise ValueError(f"spot_m = {list(self.spot_m)} must be above the waterline; z is down")
        for row in self.beacons_m:
            gaps = [math.dist(a, b) for a, b in pairwise(row)]
            if min(gaps) < 0.01 or sum(gaps) > math.dist(row[0], row[3]) * 1.00001 or row[0][1] >= row[3][1]:
                raise ValueError("each row of beacons_m must be four points on a line, from port to starboard")
        return self
