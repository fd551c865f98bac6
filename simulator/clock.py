"""Time as a whole number of steps, and tasks that run at their own rates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

Task = Callable[[float], None]


@dataclass(slots=True)
class _Periodic:
    """Tasks that follow each other at one rate."""

    tasks: list[Task]
    steps_apart: float
    runs: int
    due: int


class Clock:
    """Runs each task on the first step at or after its time, in the order in which they were added."""

    def __init__(self, rate_hz: int) -> None:
        self.rate_hz = rate_hz
        self.dt = 1.0 / rate_hz
        self.step = 0
        self.t = 0.0
        self._tasks: list[_Periodic] = []

    def every(self, rate_hz: float, task: Task, *, from_start: bool = True) -> None:
        """Call `task(t)` at a mean rate, at most once a step: from time zero, or from one period later."""
        steps_apart = max(1.0, self.rate_hz / rate_hz)
        runs = 0 if from_start else 1
        if not (self._tasks and (self._tasks[-1].steps_apart, self._tasks[-1].runs) == (steps_apart, runs)):
            self._tasks.append(_Periodic([], steps_apart, runs, math.ceil(runs * steps_apart - 1e-6)))
        self._tasks[-1].tasks.append(task)

    def tick(self) -> None:
        self.step += 1
        self.t = self.step / self.rate_hz

    def run_due(self) -> None:
        step, t = self.step, self.t
        for periodic in self._tasks:
            if periodic.due <= step:
                if periodic.steps_apart > 1.0:  # else it is always due
                    periodic.runs += 1
                    periodic.due = math.ceil(periodic.runs * periodic.steps_apart - 1e-6)
                for task in periodic.tasks:
                    task(t)
