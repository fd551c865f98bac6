"""What every companion does: find the autopilot, hear its status, and give it its parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from autopilot.companion.firmware import Firmware
from autopilot.companion.odometry import Odometry
from autopilot.companion.upload import Upload
from autopilot.links.wires import LinkLost
from estimator.estimate import Estimate, Estimator
from simulator.errors import RunError

_FIRST_HEARTBEAT_S, _NEXT_HEARTBEAT_S = 60.0, 10.0  # of simulated time


class Companion(ABC):
    """Call `update` at the missions' rate."""

    advice = ""
    """Follows the news that no heartbeat has come."""
    odometry: Odometry | None = None
    """Feeds the autopilot's own filter, where its compass or its GNSS may not do."""

    def __init__(self, firmware: Firmware, upload: Upload, estimator: Estimator, note: Callable[[str], None]) -> None:
        self.firmware, self.note = firmware, note
        self._upload, self._estimator = upload, estimator

    def update(self, t: float) -> None:
        firmware = self.firmware
        firmware.t = t
        firmware.channel.poll()
        firmware.keep_in_touch()
        if not firmware.found:
            if t > _FIRST_HEARTBEAT_S:
                silence = f"{firmware.name} runs, but sent the companion no heartbeat in {_FIRST_HEARTBEAT_S:g} s"
                raise RunError(silence + self.advice)
            return
        if t - firmware.heard_at > _NEXT_HEARTBEAT_S:
            raise LinkLost(firmware.name, f"the companion had no heartbeat for {_NEXT_HEARTBEAT_S:g} s")
        if firmware.is_helicopter != (firmware.sheet.kind == "helicopter"):
            build = "is" if firmware.is_helicopter else "is not"
            raise RunError(
                f"this {firmware.name} {build} built for helicopters, but the vehicle is a {firmware.sheet.kind}"
            )
        if self._upload.advance() and (estimate := self._estimator.estimate(t)).valid:
            if self.odometry:
                self.odometry.update(t, estimate)
            self.work(t, estimate)

    def awaited(self) -> str | None:
        """What it is waiting for, unless that is the mission or the estimator."""
        if not self.firmware.found:
            return f"{self.firmware.name}'s first heartbeat{self.advice}"
        return None if self._upload.done else f"{self.firmware.name} to take its parameters"

    def _awaited_arming(self) -> str:
        causes = "; ".join(self.firmware.hindrances())
        return f"{self.firmware.name} to arm" + (f": {causes}" if causes else "")

    @abstractmethod
    def work(self, t: float, estimate: Estimate) -> None: ...
