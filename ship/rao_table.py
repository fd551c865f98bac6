"""A ship's RAOs from a table: ShipX's .re1, or CSV. Axes, phase and direction are as in `rao`."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.errors import InputError
from simulator.tables import Table, read_table
from simulator.text import read_text

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
_Entries = dict[tuple[float, float], Complexes]  # by β in degrees, and frequency

NO_SPEED = -1.0
_TO_CSV = np.array([1.0, 1.0, -1.0, *np.degrees(np.ones(3))])
_MIRROR = np.array([1.0, -1.0, 1.0, -1.0, 1.0, -1.0])  # the same wave from the other side
_FROM_SHIPX = np.array([-1.0, 1.0, -1.0, -1.0, 1.0, -1.0])  # its axes point aft, to starboard and up
_SHIPX_TITLE_LINES = 6
_AXES = {"surge": "m/m", "sway": "m/m", "heave": "m/m", "roll": "deg/m", "pitch": "deg/m", "yaw": "deg/m"}


@dataclass(frozen=True)
class RaoTable:
    frequencies: Floats
    """Of the wave, not of encounter, rising."""
    betas: Floats
    """Rising through a whole turn, so that the last is the first again."""
    values: Complexes
    """By β, frequency and axis."""

    @classmethod
    def mirrored(cls, frequencies: Floats, betas: Floats, one_side: Complexes) -> "RaoTable":
        """From the values for β up to π."""
        return cls(frequencies, betas, np.concatenate([one_side, one_side[-2::-1] * _MIRROR]))

    def __call__(self, frequency: Floats, beta: Floats) -> Complexes:
        """Linear between entries. Waves longer than the table's longest act as that one; shorter ones do nothing."""
        frequency, beta = np.broadcast_arrays(frequency, (beta - self.betas[0]) % (2.0 * np.pi) + self.betas[0])
        (i, across), (j, along) = _cell(self.betas, beta), _cell(self.frequencies, frequency)
        near, far = (self.values[row, j] * (1.0 - along) + self.values[row, j + 1] * along for row in (i, i + 1))
        return (near * (1.0 - across) + far * across) * (frequency <= self.frequencies[-1] * (1.0 + 1e-6))[..., None]


def _cell(grid: Floats, x: Floats) -> tuple[NDArray[np.intp], Floats]:
    index: NDArray[np.intp] = np.clip(np.asarray(np.searchsorted(grid, x)) - 1, 0, len(grid) - 2)
    return index, np.clip((x - grid[index]) / (grid[index + 1] - grid[index]), 0.0, 1.0)[..., None]


def read_raos(path: Path, speed: float) -> RaoTable:
    """Linear between the file's speeds. Beyond them, the nearest is taken."""
    return _read_raos(path, read_text(path), speed)


@lru_cache(maxsize=4)
def _read_raos(path: Path, contents: str, speed: float) -> RaoTable:
    tables = _read_speeds(path, contents)
    slower = max((each for each in tables if each <= speed), default=min(tables))
    faster = min((each for each in tables if each >= speed), default=max(tables))
    if slower == faster:
        return tables[slower]
    low, share = tables[slower], (speed - slower) / (faster - slower)
    high = tables[faster](low.frequencies, low.betas[:, None])
    return replace(low, values=low.values + share * (high - low.values))


def check_raos(path: Path, speed: float) -> None:
    """Read the file, and say so if the ship sails well outside its speeds."""
    speeds = read_speeds(path)
    if NO_SPEED not in speeds and abs((used := min(max(speed, min(speeds)), max(speeds))) - speed) > 0.5:
        _warn_once(f"{path.name} has no RAOs for {speed:g} m/s, so the ship responds to each wave as at {used:g} m/s")


_warn_once = cache(logging.getLogger("helideck").warning)


def read_speeds(path: Path) -> Mapping[float, RaoTable]:
    """A table for each speed. A file that gives no speed has one, under NO_SPEED."""
    return _read_speeds(path, read_text(path))


@lru_cache(maxsize=4)
def _read_speeds(path: Path, _contents: str) -> Mapping[float, RaoTable]:
    by_speed = _read_shipx(path) if path.suffix.lower() == ".re1" else _read_csv(read_table(path))
    return {speed: _tabulate(path, entries) for speed, entries in (by_speed or {NO_SPEED: {}}).items()}


def raos_text(tables: Mapping[float, RaoTable], centre_height: float) -> str:
    """CSV for a symmetric ship, from a table for each speed about a point at that height over the reference point."""
    columns = (f"{axis} ({unit}),{axis} phase (deg)" for axis, unit in _AXES.items())
    lines = [",".join(["frequency (rad/s),from (deg)", *columns, "speed (m/s),centre height (m)"])]
    for speed, table in tables.items():
        sides = np.round(np.degrees(table.betas[:-1]) + 180.0, 6) % 360.0
        for index in np.argsort(sides)[: np.count_nonzero(sides <= 180.0)]:
            for frequency, values in zip(table.frequencies, table.values[index] * _TO_CSV, strict=True):
                sizes = np.abs(values).round(4)
                phases = np.where(sizes > 0.0, np.angle(values, deg=True), 0.0)
                cells = (f"{size:.3g},{round(phase)}" for size, phase in zip(sizes, phases, strict=True))
                lines.append(f"{frequency:.4g},{sides[index]:g},{','.join(cells)},{speed:g},{centre_height:.3g}")
    return "\n".join([*lines, ""])


def _tabulate(path: Path, entries: _Entries) -> RaoTable:
    frequencies = sorted({frequency for _, frequency in entries})
    if len(frequencies) < 2 or frequencies[0] <= 0.0:
        raise InputError(f"{path}: a table of RAOs needs two or more frequencies, all above 0")
    for beta in sorted({beta for beta, _ in entries}):
        for frequency in frequencies:
            if (beta, frequency) not in entries:
                raise InputError(f"{path}: no entry for {frequency:g} rad/s from {(beta - 180.0) % 360.0:g}°")
            entries.setdefault((_whole_turn(-beta), frequency), entries[beta, frequency] * _MIRROR)
    betas = sorted({beta for beta, _ in entries})
    values = [[entries[beta, frequency] for frequency in frequencies] for beta in (*betas, betas[0])]
    return RaoTable(np.array(frequencies), np.radians([*betas, betas[0] + 360.0]), np.array(values))


def _whole_turn(degrees: float) -> float:
    return round(degrees % 360.0, 6) % 360.0


def _read_shipx(path: Path) -> dict[float, _Entries]:
    lines = enumerate(read_text(path).split("\n"), 1)
    rows = ((number, line) for number, line in lines if number > _SHIPX_TITLE_LINES and line.strip())

    def take(count: int, what: str) -> list[float]:
        number, line = next(rows, (None, ""))
        try:
            values = [float(word) for word in line.split()]
        except ValueError:
            values = []
        if len(values) < count or not np.all(np.abs(values) < 1e9):
            where = "the file ends early" if number is None else f"line {number} is {line.strip()[:60]!r}"
            raise InputError(f"{path}: {where}; a ShipX .re1 file has {what} here")
        return values[:count]

    for count, what in ((2, "density and gravity"), (3, "length, beam and draught"), (2, "the centre of gravity")):
        take(count, what)
    speeds, headings, frequencies, axes = map(int, take(4, "the counts of speeds, headings, frequencies and axes"))
    tables: dict[float, _Entries] = {}
    for _ in range(speeds):
        entries = tables.setdefault(take(3, "a speed, sinkage and trim")[0], {})
        for _ in range(headings):
            beta = _whole_turn(180.0 - take(1, "a heading")[0])  # its 0 is a head sea
            for _ in range(frequencies):
                values = entries.setdefault((beta, take(1, "a frequency")[0]), np.zeros(6, complex))
                for _ in range(axes):
                    axis, real, imaginary = take(3, "an axis, a real and an imaginary part")
                    if axis in range(1, 7):
                        values[int(axis) - 1] = complex(real, imaginary) * _FROM_SHIPX[int(axis) - 1]
    return tables


def _read_csv(table: Table) -> dict[float, _Entries]:
    values = np.zeros((len(table), 6), complex)
    for index, (axis, unit) in enumerate(_AXES.items()):
        if header := table.find(axis, f"{axis} amplitude", f"{axis} amp"):
            values[:, index] = table.column(header, unit) * np.exp(1j * table.column(f"{axis} phase", "deg"))
    if not values.any():
        raise InputError(f"{table.path}: no column named {', '.join(_AXES)} has any motion in it")
    values[:, 2] *= -1.0  # the file's heave is upward
    if header := table.find("centre height", "center height"):
        values[:, :2] += table.column(header, "m")[:, None] * values[:, [4, 3]] * (1.0, -1.0)
    if not (direction := table.find("from", "wave from")):
        raise InputError(
            f"{table.path}: no column named from. It gives where the waves come from, in degrees from the bow "
            "toward starboard; a heading is not taken for it, since programs disagree on where its 0 lies"
        )
    header = table.find("speed")
    speeds = table.column(header, "m/s") if header else np.full(len(table), NO_SPEED)
    tables: dict[float, _Entries] = {}
    keys = zip(np.degrees(table.column(direction, "deg")) + 180.0, _frequencies(table), strict=True)
    for (beta, frequency), speed, line, row in zip(keys, speeds.tolist(), table.lines, values, strict=True):
        entries, key = tables.setdefault(speed, {}), (_whole_turn(float(beta)), float(frequency))
        if key in entries and not np.allclose(entries[key], row):
            raise InputError(f"{table.path}: line {line} gives a direction and frequency again, with other values")
        entries[key] = row
    return tables


def _frequencies(table: Table) -> Floats:
    if header := table.find("frequency", "freq", "omega"):
        in_hertz = table.unit(header) == "Hz"
        return table.column(header, "Hz") * 2.0 * np.pi if in_hertz else table.column(header, "rad/s")
    if header := table.find("period"):
        periods = table.column(header, "s")
        return np.divide(2.0 * np.pi, periods, out=np.zeros(len(table)), where=periods > 0.0)
    raise InputError(f"{table.path}: no column named frequency or period; it has {', '.join(table.names)}")
