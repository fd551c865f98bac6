"""What a sensor is, and the truth that it may look at."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sensors.build import ShipBuild
from sensors.cameras.scenery import Scenery
from sensors.noise import Noise
from sensors.readings import Reading
from sensors.settings import Allan, Declaration, SensorSettings
from ship.ship import Ship
from simulator.body import Air, Body
from simulator.draws import Draws
from simulator.earth import Earth
from simulator.frames import GRAVITY
from simulator.kernel import formula
from simulator.settings import Sun
from simulator.solids import Geometry
from simulator.vectors import Array, Vec3
from simulator.weather import Weather
from simulator.wind import Wind
from vehicles.settings import VehicleSheet

if TYPE_CHECKING:
    from simulator.world import Disc


class Propulsion(NamedTuple):
    """What sensors feel of the rotors. The arrays have an entry for each."""

    speeds: Array
    """The vehicle keeps this up to date."""
    hover_speeds: Array
    blades: Array
    radius: float
    """Of the largest."""
    lifting_area: float
    gear_height: float


@formula
def thrust_share(body: Body) -> float:
    """The rotors' thrust over the vehicle's weight."""
    return max(0.0, -body.F_B.z) / (body.mass * GRAVITY)


@dataclass(frozen=True)
class Scene:
    """The truth around one vehicle, and what its sensors need to set themselves up."""

    body: Body
    air: Air
    wind: Wind
    ship: Ship
    geometry: Geometry
    """The ship's solids, in the deck frame."""
    earth: Earth
    sun: Sun
    sensors: Mapping[str, Declaration]
    """The sheets of those that are fitted."""
    noisy: bool
    seed: int
    vehicle: str
    """The vehicle's name, which keeps its random streams apart from another's."""
    draws: Draws
    origin_B: Vec3
    """Add this to a point of the vehicle's sheets, to have it from the true centre of mass."""
    rotors: Propulsion
    ship_build: ShipBuild
    weather: Weather
    scenery: Scenery
    airframe: VehicleSheet
    discs: Sequence["Disc"]
    """The rotors, from the true centre of mass."""


class Sensor(ABC):
    """Turns truth into readings. The rig calls `sample` at its rate, and delivers after its latency."""

    own_clock = True
    """Whether its time stamps can differ from the IMU's."""
    may_rest = False
    """Whether it takes no samples while it has failed, since they are dear."""

    def __init__(self, name: str, settings: SensorSettings, scene: Scene) -> None:
        self.name, self.scene = name, scene
        self.carrier = scene.ship.deck if settings.on_ship else scene.body
        self.rate_hz = min(settings.rate_hz, round(1.0 / scene.body.dt))
        self.noisy = scene.noisy
        self.latency = settings.latency_s if self.noisy else 0.0

    @abstractmethod
    def sample(self, t: float) -> Sequence[Reading]: ...

    def stream_name(self, purpose: str) -> str:
        return f"{self.scene.vehicle}/{self.name}/{purpose}"

    def noise(self, purpose: str, terms: Allan) -> Noise:
        terms = terms if self.noisy else Allan.alike(0.0, 0.0)
        return Noise(terms, self.rate_hz, self.scene.seed, self.stream_name(purpose))
