"""A log's airborne part, with every signal at the same even times."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from helideck.identification.airborne import Span, airborne_spans
from helideck.identification.logs import read_log
from helideck.identification.logs.flight_log import FlightLog, Series
from simulator.vectors import Array
from vehicles.airframe import SEA_LEVEL_DENSITY

STEP_S = 0.01
_EARLY_S = 0.015
_HOLD_S = 0.005  # A command stands from its stamp until the autopilot's next cycle.
_PIECE_S = 30.0
_SEA_LEVEL_PA, _DENSITY_POWER = 101_325.0, 0.8097  # the standard atmosphere


class Stretch(NamedTuple):
    """An unbroken piece of flight. Each array has a row for each time."""

    t: Array
    commands: Array
    """Those that held over the step before."""
    volts: Array
    """0 if the log has none."""
    q_NB: Array
    v_NB: Array
    wind_N: Array
    """0 if the log has none."""
    w_NB_B: Array
    measured: Array
    """The specific force, and then the angular acceleration."""
    density: float
    flown_s: float
    """The time in the air before it."""


@dataclass(frozen=True)
class Flight:
    log: FlightLog
    spans: list[Span]

    @classmethod
    def read(cls, path: Path) -> Self:
        log = read_log(path)
        return cls(log, airborne_spans(log))

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.spans)

    @cached_property
    def density(self) -> float:
        pressure = self.log.pressure
        share = float(np.median(pressure.values)) / _SEA_LEVEL_PA if pressure else 1.0
        return SEA_LEVEL_DENSITY * (share if 0.3 < share < 1.1 else 1.0) ** _DENSITY_POWER

    def stretch(self, span: Span, order: list[int]) -> Stretch:
        """`order` gives each rotor's motor."""
        log, t = self.log, np.arange(*span, STEP_S)
        w_NB_B = log.imu.mean_about(np.append(t, t[-1] + STEP_S) - STEP_S / 2.0, STEP_S)[:, 3:]
        # The motion is taken a little early, so that it holds none of the noise of the readings that it is to predict.
        before = t - _EARLY_S
        return Stretch(
            t,
            log.motors.at(t - STEP_S / 2.0 - log.latency_s - _HOLD_S / 2.0)[:, order].copy(),
            log.pack.volts.at(t).ravel() if log.pack else np.zeros(len(t)),
            self.attitudes(before),
            log.velocity.at(before),
            log.wind.at(t) if log.wind else np.zeros((len(t), 3)),
            log.imu.mean_about(before, STEP_S)[:, 3:],
            np.hstack([log.imu.mean_about(t, STEP_S)[:, :3], np.diff(w_NB_B, axis=0) / STEP_S]),
            self.density,
            sum(min(end, span[0]) - start for start, end in self.spans if start < span[0]),
        )

    def attitudes(self, t: Array) -> Array:
        """q and −q are one attitude, so each is first put on the side of the one before."""
        logged, q = self.log.attitude.between(t[0], t[-1])
        sides = np.cumprod(np.where(np.sum(q * np.vstack([q[:1], q[:-1]]), axis=1) < 0.0, -1.0, 1.0))
        q = Series(logged, q * sides[:, None]).at(t)
        return q / np.maximum(np.linalg.norm(q, axis=1, keepdims=True), 1e-9)

    def pieces(self, seconds: float) -> list[Span]:
        """The spans, cut to about this length."""
        edges = (np.linspace(start, end, 1 + max(1, round((end - start) / seconds))) for start, end in self.spans)
        return [piece for each in edges for piece in pairwise(each.tolist())]

    def liveliest(self, seconds: float) -> list[Span]:
        """The spans; or, if they are longer than this, the pieces of them with the most acceleration."""
        if self.seconds <= seconds:
            return self.spans
        pieces = self.pieces(_PIECE_S)
        pieces.sort(key=lambda span: -np.diff(self.log.velocity.at(np.arange(span[0], span[1], 0.5)), axis=0).std())
        count = np.searchsorted(np.cumsum([end - start for start, end in pieces]), seconds)
        return sorted(pieces[: count + 1])
