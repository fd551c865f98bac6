"""A sweep's folder. Each result goes to disk as it comes, and memory keeps only where it lies."""

import csv
import json
import os
from array import array
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from scenarios.batch.editions import EDITION
from scenarios.batch.sweep import Sweep
from scenarios.loading.plan import Plan
from scenarios.running.folders import claim
from scenarios.verdict.metrics import metric_names
from scenarios.verdict.result import Result
from simulator.errors import InputError

FORMAT = 1
_FILES = ("runs.jsonl", "runs.csv", "report.html", "envelope.png")
_NOT_RUN = -1


class Journal:
    """runs.jsonl, from which a sweep resumes, and runs.csv, which is made from it."""

    def __init__(self, folder: Path, sweep: Sweep, *, overwrite: bool = False) -> None:
        """Take up the runs that the folder holds, if all of them are part of this sweep."""
        self.sweep, self._path, self._table = sweep, folder / "runs.jsonl", folder / "runs.csv"
        self._offsets = array("q", [_NOT_RUN]) * len(sweep)
        self._metrics = dict.fromkeys(
            name for cell in sweep.cells for name in metric_names(cell.plan.scenario.estimators.names)
        )
        self._other_metrics: set[str] = set()
        self._draws: set[str] = set()
        if overwrite or not self._path.exists():
            claim(folder, _FILES, overwrite=overwrite)
            self._path.touch()
        self._read()
        self.write_table()

    def __len__(self) -> int:
        """How many runs are finished."""
        return len(self._offsets) - self._offsets.count(_NOT_RUN)

    def missing(self) -> Iterator[tuple[int, Plan]]:
        """The runs still to make, seed by seed, so that half a sweep already covers every cell."""
        seeds = len(self.sweep.seeds)
        for first in range(seeds):
            for number in range(first, len(self.sweep), seeds):
                if self._offsets[number] == _NOT_RUN:
                    yield number, self.sweep.plan(number)

    def add(self, number: int, result: Result) -> None:
        cell = self.sweep.cell(number).fingerprint
        line = json.dumps({"format": FORMAT, "edition": EDITION, "cell": cell, "result": asdict(result)})
        with self._path.open("ab") as file:
            file.write(f"{line}\n".encode())
            file.flush()
            os.fsync(file.fileno())
            columns = self._columns()
            self._index(number, file.tell() - len(line) - 1, result)
        if columns != self._columns():
            self.write_table()
            return
        with self._table.open("a", encoding="utf-8", newline="") as table:
            csv.writer(table).writerow(self._row(number, result, columns))

    def results(self) -> Iterator[tuple[int, Result]]:
        """The finished runs, in the order of their numbers."""
        with self._path.open("rb") as file:
            for number, offset in enumerate(self._offsets):
                if offset != _NOT_RUN:
                    file.seek(offset)
                    yield number, Result(**json.loads(file.readline())["result"])

    def write_table(self) -> None:
        """Write runs.csv anew, in an order that does not depend on which run finished first."""
        draft, columns = self._table.with_suffix(".csv.part"), self._columns()
        with draft.open("w", encoding="utf-8", newline="") as table:
            keys = (axis.key for axis in self.sweep.axes)
            writer = csv.writer(table)
            writer.writerow(map(_as_text, ("seed", *keys, "passed", "outcome", *columns)))
            writer.writerows(self._row(number, result, columns) for number, result in self.results())
        draft.replace(self._table)

    def _columns(self) -> list[str]:
        """Those after the outcome. A realism that is varied has its column already."""
        realism = [] if any(axis.key == "realism" for axis in self.sweep.axes) else ["realism"]
        return [*self._metrics, *sorted(self._other_metrics), *realism, *sorted(self._draws)]

    def _row(self, number: int, result: Result, columns: list[str]) -> list[object]:
        values = map(_as_text, self.sweep.cell(number).values)
        cells = {**result.metrics, "realism": result.realism, **result.draws}
        rest = (cells.get(name, "") for name in columns)
        return [result.seed, *values, str(result.passed).lower(), result.outcome, *rest]

    def _index(self, number: int, offset: int, result: Result) -> None:
        self._offsets[number] = offset
        self._other_metrics |= result.metrics.keys() - self._metrics.keys()
        self._draws |= result.draws.keys()

    def _read(self) -> None:
        seeds, offset = self.sweep.seeds, 0
        firsts = {cell.fingerprint: index * len(seeds) for index, cell in enumerate(self.sweep.cells)}
        with self._path.open("r+b") as file:
            for count, line in enumerate(file, 1):
                if not line.endswith(b"\n") and b'{"format": '.startswith(line[:11]):
                    file.truncate(offset)  # the sweep was killed as it wrote this
                    return
                fingerprint, result = _parse(line, f"{self._path}, line {count}")
                if fingerprint not in firsts or result.seed not in seeds:
                    what = f"seed {result.seed}" if fingerprint in firsts else "other settings or files"
                    raise InputError(
                        f"{self._path.parent} already holds a sweep with {what}; "
                        "choose another folder, or pass --overwrite"
                    )
                self._index(firsts[fingerprint] + seeds.index(result.seed), offset, result)
                offset += len(line)


def _parse(line: bytes, place: str) -> tuple[str, Result]:
    try:
        stored = json.loads(line)
        if stored["format"] > FORMAT:
            raise InputError(f"{place}: format {stored['format']} is newer than this Helideck's {FORMAT}; upgrade it")
        return stored["cell"], Result(**stored["result"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{place}: this is not a run of a sweep; delete the line to make the run again") from error


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from taking a cell for a formula."""
    try:
        float(cell)
    except ValueError:
        return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell
    return cell
