"""The keys of an event."""

from sensors.settings import SensorsSettings
from simulator.settings import Name, NotNegative, Positive, Settings


class Event(Settings):
    """Something that happens during the run."""

    at_s: NotNegative = 0.0
    """When it begins."""
    for_s: Positive | None = None
    """How long it lasts. To the end of the run by default."""
    fail: Name
    """The sensor that gives no readings. `gnss` and `ship_gnss` each take `rtk` with them."""

    def check(self, key: str, sensors: SensorsSettings) -> None:
        if self.fail not in sensors.fitted():
            raise ValueError(f"{key}.fail = {self.fail!r} is not a fitted sensor: {', '.join(sensors.fitted())}")

    def check_motor(self, key: str, motors: int) -> None: ...
