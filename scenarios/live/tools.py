"""Which live tools a run joins, and where. Only flags say so: a scenario file cannot open a port to the network."""

from dataclasses import dataclass
from ipaddress import IPv4Address
from typing import TYPE_CHECKING, Self

from simulator.errors import InputError
from simulator.extras import require

if TYPE_CHECKING:  # `--help` reads the defaults here, and does without the schema
    from scenarios.loading.schema import Scenario

_PACKAGES = {"foxglove": ("foxglove", "foxglove-sdk"), "ros2": ("cyclonedds", "Cyclone DDS")}
_SLOWEST, _FASTEST = 0.01, 1000.0


@dataclass(frozen=True)
class Live:
    asked: tuple[str, ...] = ()
    host: str = "127.0.0.1"
    port: int = 8765
    speed: float | None = None
    """Times real time, or 0 for no limit."""

    def tools(self, scenario: "Scenario") -> set[str]:
        """Those asked for, and ROS 2 if the scenario needs a node."""
        return {tool.lower() for tool in self.asked} | ({"ros2"} if scenario.needs_node else set())

    def checked(self, scenario: "Scenario") -> Self:
        """Raises InputError."""
        tools = self.tools(scenario)
        for tool in sorted(tools):
            if tool not in _PACKAGES:
                raise InputError(f"--live {tool} is unknown; choose {' or '.join(_PACKAGES)}")
            require(*_PACKAGES[tool], "live", f"--live {tool}")
        try:
            address = IPv4Address(self.host)
        except ValueError:
            raise InputError(f"--live-host {self.host} must be an IPv4 address of this computer") from None
        if address.is_unspecified and "ros2" in tools:
            raise InputError(f"--live-host {self.host}: ROS 2 needs the address of one network interface")
        if self.speed and not _SLOWEST <= self.speed <= _FASTEST:
            raise InputError(
                f"--live-speed {self.speed:g} must be from {_SLOWEST:g} to {_FASTEST:g}, or 0 for no limit"
            )
        return self

    def pace(self, scenario: "Scenario") -> float:
        """The speed to hold the run to, or 0. Watchers get real time, unless a link sets the pace."""
        settings, tools = scenario.autopilot, self.tools(scenario)
        if not tools or settings.paced or (scenario.needs_node and settings.real_time):
            return 0.0
        return float("foxglove" in tools or not scenario.needs_node) if self.speed is None else self.speed


UNASKED = Live()
