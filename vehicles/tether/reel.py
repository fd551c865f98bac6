"""The reel: it goes to a commanded length, as fast as its motor and the tension allow."""

from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import clamp
from vehicles.tether.settings import SHORTEST_M, ReelSettings

_LENGTH_PER_S = 2.0


class Reel(Struct):
    commanded: float
    length: float
    """Of the line that is out, unstretched."""
    speed: float
    """Paying out is positive."""
    capacity: float
    top_speed: float
    least_tension: float
    most_tension: float
    tension_gain: float
    """Speed for each newton."""

    def __init__(self, settings: ReelSettings, length: float, dt: float) -> None:
        super().__init__(
            commanded=settings.capacity_m,
            length=clamp(length, SHORTEST_M, settings.capacity_m),
            capacity=settings.capacity_m,
            top_speed=settings.speed_mps,
            least_tension=settings.least_tension_n,
            most_tension=settings.most_tension_n,
            # A slack line is taken in at top speed, unless one step of that would overshoot on the spring.
            tension_gain=min(settings.speed_mps / settings.least_tension_n, 0.8 / (settings.spring_npm * dt)),
        )

    def command(self, length: float | None) -> None:
        """With no length it would pay out all that it has, so it follows the vehicle at its least tension."""
        self.commanded = self.capacity if length is None else clamp(length, SHORTEST_M, self.capacity)


@formula
def turn(reel: Reel, tension: float, dt: float) -> None:
    wanted = (reel.commanded - reel.length) * _LENGTH_PER_S
    giving, taking = tension - reel.most_tension, tension - reel.least_tension
    speed = clamp(wanted, giving * reel.tension_gain, taking * reel.tension_gain)
    length = clamp(reel.length + clamp(speed, -reel.top_speed, reel.top_speed) * dt, SHORTEST_M, reel.capacity)
    reel.length, reel.speed = length, (length - reel.length) / dt
