"""Many runs as a person at a terminal sees them: progress, a line for each verdict, and a clean stop."""

import time
from collections import Counter
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.text import Text

from helideck.plugins import packed_plugins
from helideck.terminal import console
from scenarios.batch.cluster import run_on_cluster
from scenarios.batch.editions import as_begun
from scenarios.batch.journal import Journal
from scenarios.batch.local import Work, run_cases
from scenarios.batch.suite import Verdict
from scenarios.batch.sweep import Sweep
from scenarios.batch.worker import run_plan
from scenarios.dataset import coco
from scenarios.dataset.order import Order
from scenarios.running.folders import claim
from simulator.errors import InputError, RunError
from simulator.stopping import on_stop_signals

_LABELS = {
    "passed": ("PASSED ", "bold green"),
    "skipped": ("SKIPPED", "yellow"),
    "failed": ("FAILED ", "bold red"),
    "invalid": ("INVALID", "bold red"),
    "broken": ("BROKEN ", "bold red"),
}
_QUIET_S = 10.0  # between lines of progress, where there is no terminal to draw a bar on


def show_verdicts(coming: Generator[Verdict]) -> list[Verdict]:
    """Print each as it comes. A signal ends the list with a broken one, so that no report of it can pass."""
    verdicts = []

    def show(verdict: Verdict) -> None:
        verdicts.append(verdict)
        summary = verdict.summary.removeprefix(f"{verdict.source}: ")
        summary += f" (realism {verdict.realism})" if verdict.realism else ""
        console.print(Text(*_LABELS[verdict.status]) + Text(f" {verdict.source}: {summary}", "not bold default"))
        for line in verdict.details:
            console.print(f"          {line}")

    try:
        with on_stop_signals(_interrupt), closing(coming):
            for verdict in coming:
                show(verdict)
    except KeyboardInterrupt as stop:
        show(Verdict("helideck test", "interrupted", "broken", f"{stop} before all scenarios had run"))
    console.print(", ".join(f"{count} {status}" for status, count in Counter(v.status for v in verdicts).items()))
    return verdicts


def run_sweep(
    sweep: Sweep, folder: Path, jobs: int | None, cluster: str | None, *, overwrite: bool, work: Work = run_plan
) -> Journal:
    """Make the runs that the folder lacks. Raises RunError if it is stopped."""
    if cluster is not None and jobs is not None:
        raise InputError("--jobs is for local processes; with --cluster, its workers decide how many runs go at once")
    try:
        with on_stop_signals(_interrupt):
            journal = Journal(folder, sweep if overwrite else _as_begun(sweep, folder), overwrite=overwrite)
            try:
                _fill(journal, jobs, cluster, work)
            finally:
                journal.write_table()
    except (KeyboardInterrupt, OSError, RunError) as error:
        cause = f"cannot write to {folder}: {error.strerror}" if isinstance(error, OSError) else str(error)
        raise RunError(f"{cause}\nThe finished runs are kept in {folder}; the same command resumes.") from error
    return journal


def make_dataset(order: Order, seeds: range, jobs: int | None, *, overwrite: bool) -> None:
    """Film the seeds that the folder lacks, and list every frame in one file. Raises RunError if a flight broke."""
    sweep, folder = order.sweep(seeds), order.folder
    if not overwrite:
        sweep = _as_begun(sweep, folder)
        order = replace(order, changes=sweep.cells[0].settings)
    if overwrite or not (folder / "runs.jsonl").exists():
        claim(folder, [coco.FILE], overwrite=overwrite)
    results = [result for _, result in run_sweep(sweep, folder, jobs, None, overwrite=overwrite, work=order).results()]
    filmed = [result.seed for result in results if (folder / coco.folder_of(result.seed) / coco.PART).exists()]
    try:
        frames = coco.join_parts(
            folder, filmed, {"description": sweep.cells[0].plan.scenario.name, "camera": order.camera}
        )
    except OSError as error:
        raise RunError(f"cannot write to {folder}: {error.strerror}; the same command resumes") from error
    console.print(f"{frames} frames from {len(filmed)} of {len(results)} flights: {(folder / coco.FILE).absolute()}")
    if broken := [f"seed {result.seed}: {result.reason}" for result in results if result.outcome == "aborted"]:
        raise RunError("\n".join(["Some flights broke off.", *broken[:10]]))


def _as_begun(sweep: Sweep, folder: Path) -> Sweep:
    begun = as_begun(sweep, folder)
    if kept := begun.cells[0].settings[: len(begun.cells[0].settings) - len(sweep.cells[0].settings)]:
        console.print(f"The scenario has changed since this sweep began, so it goes on with {', '.join(kept)}.")
    return begun


def _fill(journal: Journal, jobs: int | None, cluster: str | None, work: Work) -> None:
    total, done = len(journal.sweep), len(journal)
    console.print(f"Resuming: {done} of {total} runs are done." if done else f"Runs to make: {total}.")
    if done == total:
        return
    cases, failed, last_line = journal.missing(), sum(not r.passed for _, r in journal.results()), time.monotonic()
    results = (
        run_cases(cases, jobs, work)
        if cluster is None
        else run_on_cluster(cases, cluster, console.print, packed_plugins())
    )
    columns = (BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"), TimeRemainingColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with progress, closing(results):
        bar = progress.add_task("", total=total, completed=done)
        for number, result in results:
            journal.add(number, result)
            done, failed = done + 1, failed + (not result.passed)
            progress.update(bar, completed=done, description=f"{failed} failed")
            if not console.is_terminal and (done == total or time.monotonic() > last_line + _QUIET_S):
                last_line = time.monotonic()
                console.print(f"{done}/{total} runs, {failed} failed")


def _interrupt(reason: str) -> None:
    raise KeyboardInterrupt(reason)
