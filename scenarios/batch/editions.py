"""Go on with a sweep that was begun before a built-in scenario changed, on the settings that it had then."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations
from pathlib import Path

from scenarios.batch.fingerprint import file_hash, fingerprint
from scenarios.batch.sweep import Sweep
from scenarios.loading.plan import load
from simulator.errors import InputError

EDITION = 2
"""Of the built-in scenarios. A line of runs.jsonl that names none is of the first."""
_FIRST_EDITION = ("vehicle.model=quad-7kg", "autopilot.gains.tilt_limit_deg=50", "autopilot.gains.stiffness=1.1")
"""What the sea trials had. A user's file that extends one may have set any of these itself."""


def as_begun(sweep: Sweep, folder: Path) -> Sweep:
    """The sweep itself, unless the folder's runs are of it as it was in the first edition."""
    stored = _first_edition_cell(folder / "runs.jsonl")
    if stored is None or _has(sweep, stored):
        return sweep
    for count in range(1, len(_FIRST_EDITION) + 1):
        for settings in combinations(_FIRST_EDITION, count):
            with suppress(InputError):
                if _has(earlier := _over(settings, sweep), stored):
                    return earlier
    return sweep


def _first_edition_cell(path: Path) -> str | None:
    """The journal says what is wrong with a file that cannot be read here."""
    with suppress(OSError, ValueError, KeyError, TypeError), path.open("rb") as file:
        if "edition" not in (line := json.loads(file.readline())):
            return str(line["cell"])
    return None


def _has(sweep: Sweep, stored: str) -> bool:
    return any(cell.fingerprint == stored for cell in sweep.cells)


def _over(earlier: tuple[str, ...], sweep: Sweep) -> Sweep:
    cells, hash_of = [], cache(file_hash)
    for cell in sweep.cells:
        chosen = {axis.key: value for axis, value in zip(sweep.axes, cell.values, strict=True)}
        plan = load(sweep.scenario, settings := (*earlier, *cell.settings), sweep.seeds[0])
        cells.append(cell._replace(settings=settings, plan=plan, fingerprint=fingerprint(chosen, plan, hash_of)))
    return replace(sweep, cells=cells)
