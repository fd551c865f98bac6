"""Put the companion that a scenario asks for beside PX4 or ArduPilot."""

from collections.abc import Iterator
from pathlib import Path

from autopilot.companion.companion import Companion
from autopilot.companion.firmware import Firmware
from autopilot.companion.guide import Guide
from autopilot.companion.odometry import Odometry
from autopilot.companion.targets import Targets
from autopilot.companion.tuning import parameter_values
from autopilot.companion.upload import Upload
from autopilot.links.mavlink import Channel, StatusText
from autopilot.missions.mission import RATE_HZ, Mission
from autopilot.pilot import new_mission
from scenarios.links.external import External
from scenarios.links.parameters import autopilot_parameters, has_odometry
from scenarios.parts.autopilots import Harness
from scenarios.running.part import Part, Stage, Task
from simulator.errors import RunError


class CompanionLink(Part):
    def __init__(self, harness: Harness, firmware: type[Firmware]) -> None:
        self._harness, self._firmware = harness, firmware
        scenario, estimator = harness.plan.scenario, harness.aircraft.navigation.flown
        self.wanted = scenario.autopilot.has_companion(scenario.mission)
        self.mission: Mission | None = None
        if self.wanted and scenario.autopilot.companion == "mission":
            self.mission = new_mission(scenario.mission, estimator, firmware.position_gain)
        self.parameters = parameter_values(autopilot_parameters(harness.plan))
        self._companion: Companion | None = None

    def tasks(self) -> Iterator[Task]:
        yield Task(Stage.AUTOPILOT, self._update, RATE_HZ, from_start=False)

    def join(self, channel: Channel, advice: str = "") -> None:
        """Start a companion on a channel. The advice is for a user whose autopilot is not heard on it."""
        harness, note = self._harness, self._harness.status.note
        firmware, estimator = self._firmware(channel, harness.plan.vehicle), harness.aircraft.navigation.flown
        scenario = harness.plan.scenario
        upload = Upload(firmware, self.parameters, [name.upper() for name in scenario.autopilot.parameters], note)
        parts = firmware, upload, estimator, note
        self._companion = Guide(self.mission, *parts) if self.mission else Targets(*parts)
        self._companion.advice = advice
        if has_odometry(scenario):
            self._companion.odometry = Odometry(firmware, upload, scenario.autopilot.navigation, scenario.origin, note)

    def listen(self, channel: Channel) -> Channel:
        """Pass the autopilot's status text on to the console and the log."""
        name, note = self._firmware.name, self._harness.status.note
        channel.on("STATUSTEXT", StatusText(lambda line: note(f"{name}: {line}")))
        return channel

    @property
    def system(self) -> int:
        """The autopilot's MAVLink system, or 0 until it is heard."""
        return self._companion.firmware.address[0] if self._companion else 0

    def awaited(self) -> str | None:
        if self._companion:
            return self._companion.awaited()
        return f"{self._firmware.name} to take the companion's call" if self.wanted else None

    def _update(self, t: float) -> None:
        if self._companion and not self._harness.status.outcome:
            self._companion.update(t)


class Accompanied(External):
    """The link to an autopilot that has a companion beside it."""

    def __init__(self, harness: Harness, rate_hz: float, binary: Path | None, firmware: type[Firmware]) -> None:
        super().__init__(harness, rate_hz, binary)
        self.companion = CompanionLink(harness, firmware)
        self.mission = self.companion.mission

    def tasks(self) -> Iterator[Task]:
        yield from super().tasks()
        yield from self.companion.tasks()

    def awaited(self) -> str:
        return self.companion.awaited() or super().awaited()

    def expire(self) -> None:
        super().expire()
        # A landing has now timed out. Any other mission would count as completed without having begun.
        if self.mission and self.mission.phase == "starting" and not self.status.outcome:
            raise RunError(f"{self.name} had not armed by the end of the run: it was waiting for {self.awaited()}")
