"""Score a hover, and the estimators, against the truth."""

import math
from collections.abc import Iterator

from autopilot.missions.mission import Mission
from scenarios.parts.aircraft import Aircraft
from scenarios.running.part import Part, Stage, Task, watch_hz
from scenarios.verdict.scoring import Score, add_sample
from ship.ship import Voyage
from simulator.body import Body
from simulator.clock import Clock
from simulator.frames import rotate
from simulator.kernel import kernel
from simulator.vectors import Vec3

METRICS = {"hover.position_rmse_m": "Distance from `mission.hover_at_m` over the ship's mean path, from 10 s on."}
_HOVER_SETTLING_S = 10.0


class HoverScore(Part):
    def __init__(self, body: Body, voyage: Voyage, mission: Mission | None, clock: Clock) -> None:
        self._body, self._voyage, self._mission, self._clock = body, voyage, mission, clock
        self._squares, self._samples = 0.0, 0

    def tasks(self) -> Iterator[Task]:
        yield Task(Stage.SCORING, self._sample, watch_hz(self._clock))

    def metrics(self) -> dict[str, float]:
        return {"hover.position_rmse_m": math.sqrt(self._squares / self._samples)} if self._samples else {}

    def _sample(self, t: float) -> None:
        mission, voyage = self._mission, self._voyage
        if mission and mission.phase in ("hover", "taken over") and t >= _HOVER_SETTLING_S:
            self._squares += math.hypot(*_offset(self._body, voyage, *mission.settings.hover_at_m)) ** 2
            self._samples += 1


@kernel
def _offset(body: Body, voyage: Voyage, forward: float, starboard: float, down: float) -> tuple[float, float, float]:
    x, y, z = voyage.p_mean_N + rotate(voyage.q_NH, Vec3(forward, starboard, down)) - body.p_NB
    return x, y, z


class EstimatorScores(Part):
    def __init__(self, aircraft: Aircraft, deck: Body, clock: Clock) -> None:
        self._estimators, self._clock = aircraft.navigation.estimators, clock
        self._scores = {name: Score(aircraft.body, deck) for name in self._estimators}

    def tasks(self) -> Iterator[Task]:
        yield Task(Stage.SCORING, self._sample, watch_hz(self._clock))

    def metrics(self) -> dict[str, float]:
        scores = self._scores.items()
        return {f"{name}.{metric}": value for name, score in scores for metric, value in score.metrics().items()}

    def _sample(self, t: float) -> None:
        for name, estimator in self._estimators.items():
            add_sample(self._scores[name], t, estimator.estimate(t))
