"""What a worker does, whether it is a local process or part of a cluster."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from scenarios.loading.plan import Plan
from scenarios.verdict.result import Result
from simulator.errors import InputError, RunError
from simulator.process import tune_process

if TYPE_CHECKING:
    from scenarios.running.simulation import Simulation

SETUPS: list[Callable[[], None]] = []
"""What this process has done that its local workers must do too: the loading of plug-ins."""


def prepare(setups: Sequence[Callable[[], None]] = ()) -> None:
    """Make this process ready for runs. Every worker calls it before it reads its first plan."""
    tune_process()
    for setup in setups:
        setup()


def run_plan(plan: Plan, equip: Callable[["Simulation"], None] | None = None) -> Result:
    """Run to the end, and leave no files. Whatever goes wrong becomes the outcome `aborted`.

    `equip` is given the simulation before its first step.

    Signals are left alone: a worker that is told to stop must die without a result, so that its run is made again.
    """
    from scenarios.running.run import step_on  # brings in numba and PyBullet, which the parent does without
    from scenarios.running.simulation import Simulation

    try:
        with closing(Simulation(plan)) as simulation:
            try:
                if equip:
                    equip(simulation)
                while simulation.outcome is None:
                    step_on(simulation)
            except Exception as error:
                simulation.status.end("aborted", _explain(error))
        return simulation.result()
    except Exception as error:
        return aborted(plan, _explain(error))


def aborted(plan: Plan, reason: str) -> Result:
    """The result of a run that gave none."""
    return Result(
        scenario=plan.scenario.name,
        seed=plan.scenario.seed,
        passed=False,
        outcome="aborted",
        reason=reason,
        sim_time_s=0.0,
        wall_time_s=0.0,
        digest="",
        metrics={},
        checks=[],
        timing={},
        realism=plan.scenario.realism,
    )


def with_seed(plan: Plan, seed: int) -> Plan:
    return replace(plan, scenario=plan.scenario.model_copy(update={"seed": seed}))


def _explain(error: Exception) -> str:
    return str(error) if isinstance(error, InputError | RunError) else repr(error)
