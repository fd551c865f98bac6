"""On the first run ever, compile the software on board on a second core, while the run itself compiles the world."""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from simulator.kernel import KERNELS, prepare
from simulator.kernel_cache import on_miss
from simulator.process import cores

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
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not started and cores() > 1:
            command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
            environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
            with suppress(OSError):  # the run compiles whatever is left
                started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment))

    try:
        with on_miss(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def main() -> None:
    for name in _MODULES:
        importlib.import_module(name)
        for function in KERNELS:
            prepare(function)


if __name__ == "__main__":
    main()
