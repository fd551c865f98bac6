"""A body's wake from several sides, worked out in a folder. Whatever is finished there is not done again."""

import hashlib
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ship.airwake.body import Body
from ship.airwake.reducing import Doubt, reduced
from ship.airwake.running import Case, run
from ship.wake_file import ComputedWake, read_wake_file
from simulator.vectors import Array

_ONE_SIDE = (0, 15, 30, 45, 60, 90, 120, 150, 180)  # closer near the bow, where ships fly and the wake changes most


class Outcome(NamedTuple):
    wake: ComputedWake
    doubt: Doubt
    probes: Array
    """For each: U, V, W and k, in the inflow's units. All are 0 inside the body."""
    series: Array
    """The velocity at the probes, by sample, as a share of the wind over the deck."""


def directions(body: Body, given: Iterable[float] | None) -> list[float]:
    """Each once, within ±180°. A symmetric body needs only one side of its own accord."""
    if given is None:
        given = _ONE_SIDE if body.symmetric else (sign * angle for angle in _ONE_SIDE for sign in (1, -1))
    return list(dict.fromkeys(180.0 - (180.0 - angle) % 360.0 for angle in given))


def identity(case: Case) -> str:
    """The same for the same inputs, whatever the direction."""
    body, profile = case.body, case.profile
    arrays = body.triangles, *body.focus, profile.z, profile.U, profile.k, case.probes, [case.across, case.travel]
    return hashlib.sha256(b"".join(np.asarray(array, float).tobytes() for array in arrays)).hexdigest()[:16]


def solved(case: Case, work: Path, report: Callable[[int], None]) -> Outcome:
    """`work` belongs to the case's identity."""
    folder = work / f"from{case.from_deg:g}"
    wake, found, unfinished = folder / "wake.npz", folder / "found.npz", folder / "unfinished"
    if not is_solved(case, work):
        unfinished.mkdir(parents=True, exist_ok=True)
        record = run(case, unfinished, report)
        computed, doubt = reduced(case, record)
        own = slice(len(record.mean) - len(case.probes), None)
        energy = (record.variance[own].sum(axis=1) / 2.0 + record.lost[own]) * case.speed**2
        wake.write_bytes(computed.packed())
        probes = np.column_stack([record.mean[own] * case.speed, energy])
        np.savez(unfinished / found.name, doubt=doubt, probes=probes, series=record.series[:, own])
        (unfinished / found.name).replace(found)
    shutil.rmtree(unfinished, ignore_errors=True)
    with np.load(found) as saved:
        return Outcome(read_wake_file(wake), Doubt(*saved["doubt"]), saved["probes"], saved["series"])


def is_solved(case: Case, work: Path) -> bool:
    return all((work / f"from{case.from_deg:g}" / name).is_file() for name in ("wake.npz", "found.npz"))


def joined(outcomes: Sequence[Outcome]) -> ComputedWake:
    return replace(outcomes[0].wake, sides=tuple(outcome.wake.sides[0] for outcome in outcomes))
