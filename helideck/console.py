"""A run as a person at a terminal sees it: progress, notes and a short verdict."""

from collections.abc import Callable
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn
from rich.text import Text

from helideck.terminal import console
from scenarios.live.tools import UNASKED, Live
from scenarios.loading.measurements import describe_measurements
from scenarios.loading.plan import Plan
from scenarios.parts.autopilots import Autopilot, Harness, attach
from scenarios.running.folders import claim, fresh_folder
from scenarios.running.precompile import second_core
from scenarios.running.run import Driver, run, step_on
from scenarios.running.simulation import Simulation
from scenarios.verdict.result import Result, describe_check
from simulator.errors import RunError
from simulator.kernel import KERNELS, loaded_count
from simulator.kernel_cache import announce_compiling, on_miss


def fly(
    plan: Plan,
    out: Path | None,
    *,
    overwrite: bool,
    log: bool,
    autopilot: Callable[[Harness], Autopilot] = attach,
    drive: Driver = step_on,
    live: Live = UNASKED,
) -> int:
    """Run a plan, report on it, and return the exit status."""
    scenario = plan.scenario
    folder = claim(out, overwrite=overwrite) if out else fresh_folder(scenario.name, scenario.seed)
    for line in describe_measurements(scenario):
        console.print(line)
    announce_compiling()
    columns = (BarColumn(), TextColumn("{task.completed:.0f} of at most {task.total:g} {task.description}"))
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task("s", total=scenario.duration_s)

        def show_compiling() -> None:
            progress.update(bar, description="kernels", completed=loaded_count(), total=len(KERNELS))

        def drive_and_show(simulation: Simulation) -> None:
            drive(simulation)
            progress.update(bar, description="s", completed=simulation.clock.t, total=scenario.duration_s)

        with second_core(), on_miss(show_compiling):
            simulation = Simulation(plan, autopilot, live)
            simulation.status.note_takers.append(lambda t, text: console.print(f"{t:7.1f} s  {text}", style="dim"))
            result = run(simulation, folder, log=log, drive=drive_and_show)
    print_verdict(result)
    if log:
        from helideck.report.flight import write_report  # brings in Matplotlib

        try:
            console.print(f"Report: {write_report(folder, plan, result).absolute()}")
        except OSError as error:
            raise RunError(f"cannot write the report in {folder}: {error.strerror}") from error
    else:
        console.print(f"Result: {(folder / 'result.json').absolute()}")
    return 3 if result.outcome == "aborted" else 0 if result.passed else 1


def print_verdict(result: Result) -> None:
    verdict = Text("PASSED", "bold green") if result.passed else Text("FAILED", "bold red")
    speed = result.sim_time_s / max(result.wall_time_s, 1e-9)
    story = f"{result.outcome} at {result.sim_time_s:.1f} s" + (f": {result.reason}" if result.reason else "")
    aside = f"realism {result.realism}, {speed:.3g} × real time"
    console.print(verdict + f" {result.scenario}, seed {result.seed}: {story} ({aside})")
    for check in result.checks:
        if check["name"] != "outcome" or not check["passed"]:
            console.print(f"  {'ok  ' if check['passed'] else 'FAIL'}  {describe_check(check)}")
