"""Late readings: rewind a filter to the time of the sample, and run it forward again."""

import bisect
import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

MEMORY_S = 1.5
"""A reading that is later than this is dropped."""
_CHECKPOINT_S = 0.05
_first = itemgetter(0)


class Timeline:
    """Applies steps to a filter in the order of their times, whatever the order in which they come."""

    def __init__(self, save: Callable[[], Any], restore: Callable[[Any], None]) -> None:
        self._save, self._restore = save, restore
        self._steps: list[tuple[float, Callable[..., Any], tuple[Any, ...]]] = []
        self._applied = 0
        self._sound = 0  # how many steps from the start are still applied in the right order
        self._checkpoints: list[tuple[int, Any]] = [(0, save())]  # the filter after so many steps
        self._next_checkpoint = 0.0
        self.keeps_all = False
        """While it is set, nothing is too late or too old."""

    def add(self, t: float, step: Callable[..., Any], *arguments: Any) -> None:
        steps = self._steps
        if not steps or t >= steps[-1][0]:
            steps.append((t, step, arguments))
        elif t >= steps[-1][0] - MEMORY_S or self.keeps_all:
            place = bisect.bisect_right(steps, t, key=_first)
            steps.insert(place, (t, step, arguments))
            self._sound = min(self._sound, place)

    def catch_up(self) -> bool:
        """Bring the filter to the newest step, and say whether that changed it."""
        steps, checkpoints = self._steps, self._checkpoints
        if self._sound == len(steps):
            return False
        if self._sound < self._applied:
            while checkpoints[-1][0] > self._sound:
                checkpoints.pop()
            self._applied, saved = checkpoints[-1]
            self._restore(saved)
            self._next_checkpoint = _checkpoint_after(steps[self._applied][0])
        for index in range(self._applied, len(steps)):
            t, step, arguments = steps[index]
            if t > self._next_checkpoint:
                checkpoints.append((index, self._save()))
                self._next_checkpoint = _checkpoint_after(t)
            step(*arguments)
        if steps[-1][0] - steps[0][0] > 2.0 * MEMORY_S and not self.keeps_all:
            self._drop_the_old()
        self._applied = self._sound = len(steps)
        return True

    def _drop_the_old(self) -> None:
        needed = bisect.bisect_left(self._steps, self._steps[-1][0] - MEMORY_S, key=_first)
        kept = self._checkpoints[bisect.bisect_right(self._checkpoints, needed, key=_first) - 1 :]
        dropped = kept[0][0]
        self._checkpoints[:] = [(count - dropped, saved) for count, saved in kept]
        del self._steps[:dropped]


def _checkpoint_after(t: float) -> float:
    """Just past a round time, since that is when slow sensors sample."""
    return math.ceil(t / _CHECKPOINT_S - 1e-6) * _CHECKPOINT_S + 1e-6
