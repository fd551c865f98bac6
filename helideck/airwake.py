"""`helideck airwake` as a person at a terminal sees it: the grid, progress, how well it settled, and the files."""

import shutil
import time
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np

from helideck.report.airwake import plot_limit, plot_side
from helideck.terminal import console
from scenarios.loading.hulls import HULLS, read_hull
from scenarios.loading.presets import find_preset
from scenarios.running.folders import claim
from ship.airwake.body import Body
from ship.airwake.inflow import MARINE_MPS, Profile
from ship.airwake.running import Case, Schedule
from ship.airwake.solver import find_compiler, solver
from ship.airwake.study import Outcome, directions, identity, is_solved, joined, solved
from ship.hull_settings import MESH_SUFFIXES, MeshFile
from ship.meshes.reading import read_mesh
from ship.seakeeping.panels import ShapeError
from simulator.errors import InputError, RunError
from simulator.tables import read_table
from simulator.vectors import Array

MOST_PROBES = 100_000
_FURTHEST = 15.0  # sizes from the body, to which the tunnel is widened for a probe
_NEWS_S = 20.0


def compute_wake(
    name: str,
    from_deg: Sequence[float] | None,
    inflow: Path | None,
    probes: Path | None,
    across: int,
    travel: float,
    out: Path,
    overwrite: bool,
) -> None:
    find_compiler()
    body = _read_body(name)
    profile = Profile.read(inflow) if inflow else Profile.marine(body.roof)
    first = Case(body, profile, _read_probes(probes, body) if probes else np.zeros((0, 3)), across, travel, 0.0)
    if first.speed <= 0.0:
        raise InputError(f"{inflow}: U is 0 at {body.roof:.3g} m, which is the height of the body")
    cases = [replace(first, from_deg=angle) for angle in directions(body, from_deg or ([180.0] if inflow else None))]
    work = _claim(out, identity(first), overwrite)
    _describe(cases, marine=inflow is None)
    try:
        outcomes = _solve(cases, work)
        _write(out, cases, outcomes)
    except OSError as error:
        raise RunError(f"cannot write in {out}: {error.strerror}; make room, and run it again to go on") from error
    except MemoryError:
        raise RunError("there is not enough memory for this grid; try --quality quick, or fewer --cells") from None


def _read_body(name: str) -> Body:
    try:
        if Path(name).suffix.lower() in MESH_SUFFIXES:
            return Body(read_mesh(MeshFile(file=name)))
        return Body.of(read_hull(find_preset(name, HULLS, "field", "HULL_OR_MESH")))
    except ShapeError as error:
        raise InputError(f"{name}: {error}") from error


def _read_probes(path: Path, body: Body) -> Array:
    table, reach = read_table(path), _FURTHEST * body.size
    if len(table) > MOST_PROBES:
        raise InputError(f"{path}: has {len(table):,} probes, and may have {MOST_PROBES:,}")
    points = np.column_stack([table.column(name, "m") for name in "xyz"])
    far = np.any((points < body.low - reach) | (points > body.high + reach), axis=1)
    for wrong, complaint in ((points[:, 2] < 0.0, "under the water; z is up"), (far, f"over {reach:.3g} m away")):
        if wrong.any():
            raise InputError(f"{path}: line {table.lines[wrong.argmax()]}: the probe is {complaint}")
    return points


def _claim(out: Path, name: str, overwrite: bool) -> Path:
    """The folder for the work. What the same inputs left in `out` may be replaced unasked."""
    work = out / f"work-{name}"
    if not work.is_dir():
        others = [folder for folder in out.glob("work-" + "[0-9a-f]" * len(name)) if folder.is_dir()]
        if others and not overwrite:
            raise InputError(f"{out} holds the wake of other inputs; choose another folder, or pass --overwrite")
        pictures = [path.name for path in out.glob("from_*.png")]
        claim(out, ("wake.npz", "probes.csv", "limit.png", *pictures), overwrite=overwrite)
        for folder in others:
            shutil.rmtree(folder, ignore_errors=True)
    return claim(work, ())


def _describe(cases: Sequence[Case], *, marine: bool) -> None:
    case, body = cases[0], cases[0].body
    length, width, height = body.high - body.low
    sizes, counts = [box.cell for box in reversed(case.boxes())], [sum(b.count for b in c.boxes()) for c in cases]
    console.print(
        f"Above water: {length:.4g} m long, {width:.3g} m wide and {height:.3g} m high; its size is {body.size:.3g} m. "
        + ("It is symmetric, so each wind gives its mirror image too.\n" if body.symmetric else "\n")
        + f"Wind: {f'{MARINE_MPS:g} m/s over a sea' if marine else f'{case.speed:.3g} m/s'}, at {body.roof:.3g} m; "
        f"from {', '.join(f'{each.from_deg:g}°' for each in cases)}.\n"
        f"Cells of {', '.join(f'{size:.3g}' for size in sizes)} m, finest round the {'deck' if body.hull else 'body'}; "
        f"up to {max(counts):,} of them."
    )


class _Progress:
    """Says now and then how far the whole job has come, and how long the rest will take at the pace so far."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._schedules = {case.from_deg: Schedule.of(case) for case in cases}
        self._left = {angle: each.skipped + each.kept for angle, each in self._schedules.items()}
        self._start: tuple[float, int] | None = None
        self._said = time.monotonic() - 0.75 * _NEWS_S

    def report(self, angle: float, done: int) -> None:
        samples, now = self._schedules[angle].skipped + self._schedules[angle].kept, time.monotonic()
        if self._left[angle] - (samples - done) > 1:
            console.print(f"From {angle:g}°: going on from {done / samples:.0%}.")
        self._left[angle] = samples - done
        work = sum(self._schedules[each].work * left for each, left in self._left.items())
        began, at_first = self._start = self._start or (now, work)
        if now - self._said >= _NEWS_S and work < at_first:
            self._said, seconds = now, round((now - began) * work / (at_first - work))
            console.print(f"From {angle:g}°: {done / samples:.0%}. Time left, in all: {timedelta(seconds=seconds)}.")


def _solve(cases: Sequence[Case], work: Path) -> list[Outcome]:
    progress, outcomes = _Progress(left := [case for case in cases if not is_solved(case, work)]), []
    if left:
        console.print("Compiling lbmpy's solver. The first time, that takes a minute.")
        solver()
    for case in cases:
        outcomes.append(solved(case, work, partial(progress.report, case.from_deg)))
        doubt = outcomes[-1].doubt
        console.print(
            f"From {case.from_deg:g}°: {'settled' if doubt.settled else 'not settled; a longer --travel would help'}. "
            f"The mean is good to {doubt.mean:.3f} of the wind, and the turbulence to {doubt.sigma:.0%}.",
            style=None if doubt.settled else "yellow",
        )
    return outcomes


def _write(out: Path, cases: Sequence[Case], outcomes: Sequence[Outcome]) -> None:
    wake, body = joined(outcomes), cases[0].body
    (out / "wake.npz").write_bytes(wake.packed())
    console.print(f"Wake: {(out / 'wake.npz').absolute()}")
    if len(cases[0].probes):
        rows = [
            np.c_[c.probes, o.probes, np.full(len(c.probes), c.from_deg)] for c, o in zip(cases, outcomes, strict=True)
        ]
        names = ["x", "y", "z", "U", "V", "W", "k", "from_deg"][: 7 if len(cases) == 1 else 8]
        np.savetxt(
            out / "probes.csv", np.vstack(rows)[:, : len(names)], "%.9g", ",", header=",".join(names), comments=""
        )
        console.print(f"Probes: {(out / 'probes.csv').absolute()}")
    for side in wake.sides:
        plot_side(body, wake, side).savefig(out / f"from_{side.from_deg:g}.png", dpi=100)
    plot_limit(body, wake).savefig(out / "limit.png", dpi=100)
    console.print(f"Pictures: limit.png and from_*.png, in {out.absolute()}")
