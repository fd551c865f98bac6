"""The ship's mean path: a constant speed along straight legs and smooth turns."""

import math
from typing import NamedTuple

import numpy as np

from simulator.vectors import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class _Turn(NamedTuple):
    start: float
    duration: float
    heading: float
    """The heading before the turn."""
    angle: float

    def headings(self, t: Array) -> Array:
        x = np.clip((t - self.start) / self.duration, 0.0, 1.0)
        return self.heading + self.angle * x**3 * (10.0 - 15.0 * x + 6.0 * x * x)


class Course:
    def __init__(self, speed: float, heading: float, start: complex) -> None:
        """`start` is the place at time zero, as north + i east."""
        self.speed, self._heading, self._start = speed, heading, start
        self._turns: list[_Turn] = []

    def turn(self, start: float, angle: float, duration: float) -> None:
        """Turn to starboard by an angle, from a time or else from the end of the turn before."""
        heading = self._heading
        if self._turns:
            last = self._turns[-1]
            start, heading = max(start, last.start + last.duration), last.heading + last.angle
        self._turns.append(_Turn(start, duration, heading, angle))

    def at(self, t: Array) -> tuple[Array, Array, Array]:
        """North, east and heading at each time."""
        heading = np.full(len(t), self._heading)
        run = t * complex(math.cos(self._heading), math.sin(self._heading))
        for turn in self._turns:
            # What the turn adds to sailing straight on: a quadrature within it, and a new leg after it.
            within = np.clip(t - turn.start, 0.0, turn.duration)
            after = np.maximum(t - turn.start - turn.duration, 0.0)
            nodes = turn.start + np.outer(within, (_NODES + 1.0) / 2.0)
            before = np.exp(1j * turn.heading)
            run += (np.exp(1j * turn.headings(nodes)) - before) @ _WEIGHTS * within / 2.0
            run += (np.exp(1j * (turn.heading + turn.angle)) - before) * after
            heading += turn.headings(t) - turn.heading
        place = self._start + self.speed * run
        return place.real, place.imag, heading
