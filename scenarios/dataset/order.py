"""What a data set is to hold. It is a sweep whose runs also leave frames."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from scenarios.batch.sweep import Axis, Sweep, as_settings, cross
from scenarios.batch.worker import run_plan
from scenarios.dataset.conditions import drawn, varied_keys
from scenarios.loading.plan import Plan, load
from scenarios.verdict.result import Result
from simulator.errors import InputError

if TYPE_CHECKING:
    from scenarios.running.simulation import Simulation

CAMERAS = ("colour_camera", "ir_camera")


@dataclass(frozen=True)
class Order:
    scenario: str
    changes: Sequence[str]
    camera: str
    rate_hz: float
    vary: bool
    folder: Path

    def sweep(self, seeds: range) -> Sweep:
        """Its one cell has all that decides the frames, so that a folder resumes only as it began."""
        if self.camera not in CAMERAS:
            raise InputError(f"--camera {self.camera}: choose from {', '.join(CAMERAS)}")
        if not 0.01 <= self.rate_hz <= 100.0:
            raise InputError(f"--rate-hz {self.rate_hz:g}: must be from 0.01 to 100")
        kind = load(self.scenario, self.changes).scenario.autopilot.kind
        if kind != "builtin":
            raise InputError(f"{self.scenario} is flown by {kind}; a data set needs --set autopilot.kind=builtin")
        self._plan(seeds[0])
        chosen = {"camera": self.camera, "rate_hz": f"{self.rate_hz:g}", "varied": " ".join(self._varied())}
        return cross(self.scenario, seeds, self.changes, [Axis(k, [v]) for k, v in chosen.items()], lambda _: [])

    def __call__(self, plan: Plan) -> Result:
        """Make the frames of a plan's seed. A worker does this."""
        from scenarios.dataset.filming import Filming  # brings in numba and OpenCV, which the parent does without

        films: list[Filming] = []

        def film(simulation: "Simulation") -> None:
            films.append(Filming(simulation, self.camera, self.rate_hz, self.folder))

        result = run_plan(self._plan(plan.scenario.seed), film)
        for each in films:
            each.finish()
        return result

    def _varied(self) -> list[str]:
        return varied_keys(load(self.scenario, self.changes).scenario, self.changes) if self.vary else []

    def _plan(self, seed: int) -> Plan:
        values = drawn(seed)
        return load(
            self.scenario, [*as_settings({key: str(values[key]) for key in self._varied()}), *self.changes], seed
        )
