"""Hold simulated time to the wall clock, and measure how well that went."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_GIVE_UP_S = 0.25
_WAKING_S = 0.005
_YOUNG_OBJECTS = 8000


def sleep_exactly(seconds: float) -> None:
    """Watch the clock for the last milliseconds: an idle core of a virtual machine can take that long to wake."""
    end = time.perf_counter() + seconds
    if seconds > _WAKING_S:
        time.sleep(seconds - _WAKING_S)
    while time.perf_counter() < end:
        pass


class Pacer:
    """Call `wait` once a period, after the work and before its results go out, so that they go out evenly.

    A late tick is made up for by those that follow, unless it is so late that they would come as a flood.
    """

    def __init__(
        self,
        period: float,
        now: Callable[[], float] = time.perf_counter,
        sleep: Callable[[float], None] = sleep_exactly,
    ) -> None:
        self._period, self._now, self._sleep = period, now, sleep
        self._zero: float | None = None
        self._ticks = self._overruns = 0
        self._squares = self._worst = self._slipped = 0.0

    def wait(self, t: float) -> float:
        """Sleep until the wall clock reaches `t`, and return the time given up, if any. The first call starts it."""
        if self._zero is None:
            self._zero = self._now() - t
        if (early := self._zero + t - self._now()) > 0.0:
            self._sleep(early)
        late = self._now() - self._zero - t
        self._ticks += 1
        self._squares += late * late
        self._worst = max(self._worst, late)
        self._overruns += late > self._period
        slip = late if late > _GIVE_UP_S else 0.0
        self._zero += slip
        self._slipped += slip
        return slip

    def timing(self) -> dict[str, float]:
        """Jitter is the rms lateness. An overrun is a tick that came after the next one was due."""
        return {
            "pacing.ticks": self._ticks,
            "pacing.overruns": self._overruns,
            "pacing.jitter_ms": 1e3 * math.sqrt(self._squares / max(self._ticks, 1)),
            "pacing.worst_late_ms": 1e3 * self._worst,
            "pacing.slipped_s": self._slipped,
        }


@contextmanager
def short_collections() -> Iterator[None]:
    """Put off the garbage collector's passes over old objects, each of which takes as long as thousands of steps.

    Those over young ones wait until there are more than a filter's history holds, so a steady run has none.
    """
    young, middle, old = gc.get_threshold()
    gc.set_threshold(_YOUNG_OBJECTS, middle, 1 << 30)
    try:
        yield
    finally:
        gc.set_threshold(young, middle, old)
