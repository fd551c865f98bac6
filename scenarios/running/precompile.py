"""On the first run ever, compile the software on board on a second core, while the run itself compiles the world."""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from simulator.kernel import KERNELS, prepare
from simulator.kernel_cache import on_miss

_MODULES = (
    "estimator.eskf.filter",
    "autopilot.control.multirotor",
    "autopilot.missions.station",
    "sensors.navigation.imu",
    "scenarios.verdict.scoring",
    "simulator.world",
)
"""Nearly every flight needs these, but only once the ship, the air, the vehicle and its cameras have been compiled."""


@contextmanager
def second_core() -> Iterator[None]:
    """Within this, a kernel that is not on disk starts the other process."""
    with ExitStack() as stack:

        def start() -> None:
            if not started and (os.cpu_count() or 1) > 1:
                command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
                started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))
                stack.enter_context(started[0])
                stack.callback(started[0].kill)

        started: list[subprocess.Popen[bytes]] = []
        stack.enter_context(on_miss(start))
        yield


def main() -> None:
    for name in _MODULES:
        importlib.import_module(name)
        for function in KERNELS:
            prepare(function)


if __name__ == "__main__":
    main()
