"""What every companion does: find the autopilot, hear its status, and give it its parameters."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from autopilot.companion.firmware import Firmware
from autopilot.companion.upload import Upload
from autopilot.links.wires import LinkLost
from estimator.estimate import Estimate, Estimator
from simulator.errors import RunError

_FIRST_HEARTBEAT_S, _NEXT_HEARTBEAT_S = 60.0, 10.0  # of simulated time


class Companion(ABC):
    """Call `update` at the missions' rate."""

    def __init__(self, firmware: Firmware, upload: Upload, estimator: Estimator, note: Callable[[str], None]) -> None:
        self.firmware, self.note = firmware, note
        self._upload, self._estimator = upload, estimator

    def update(self, t: float) -> None:
        firmware = self.firmware
        firmware.t = t
        firmware.channel.poll()
        if not firmware.found:
            if t > _FIRST_HEARTBEAT_S:
                raise RunError(f"{firmware.name} runs, but sent the companion no heartbeat in {_FIRST_HEARTBEAT_S:g} s")
            return
        if t - firmware.heard_at > _NEXT_HEARTBEAT_S:
            raise LinkLost(firmware.name, f"the companion had no heartbeat for {_NEXT_HEARTBEAT_S:g} s")
        if firmware.is_helicopter != (firmware.sheet.kind == "helicopter"):
            build = "is" if firmware.is_helicopter else "is not"
            raise RunError(
                f"this {firmware.name} {build} built for helicopters, but the vehicle is a {firmware.sheet.kind}"
            )
        firmware.keep_in_touch()
        if self._upload.advance() and (estimate := self._estimator.estimate(t)).valid:
            self.work(t, estimate)

    @abstractmethod
    def work(self, t: float, estimate: Estimate) -> None: ...
