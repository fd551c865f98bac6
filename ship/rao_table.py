"""A ship's RAOs from a table: ShipX's .re1, or CSV. Axes, phase and direction are as in `rao`."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.errors import InputError
from simulator.tables import Table, read_table
from simulator.text import read_text

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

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
    """Of a .re1 file's speeds, the nearest is taken."""
    entries = _read_shipx(path, speed) if path.suffix.lower() == ".re1" else _read_csv(read_table(path))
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


def _read_shipx(path: Path, speed: float) -> dict[tuple[float, float], Complexes]:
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
    tables: dict[float, dict[tuple[float, float], Complexes]] = {}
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
    return tables[min(tables, key=lambda tabulated: abs(tabulated - speed))] if tables else {}


def _read_csv(table: Table) -> dict[tuple[float, float], Complexes]:
    values = np.zeros((len(table), 6), complex)
    for index, (axis, unit) in enumerate(_AXES.items()):
        if header := table.find(axis, f"{axis} amplitude", f"{axis} amp"):
            values[:, index] = table.column(header, unit) * np.exp(1j * table.column(f"{axis} phase", "deg"))
    if not values.any():
        raise InputError(f"{table.path}: no column named {', '.join(_AXES)} has any motion in it")
    values[:, 2] *= -1.0  # the file's heave is upward
    if not (direction := table.find("from", "wave from")):
        raise InputError(
            f"{table.path}: no column named from. It gives where the waves come from, in degrees from the bow "
            "toward starboard; a heading is not taken for it, since programs disagree on where its 0 lies"
        )
    entries: dict[tuple[float, float], Complexes] = {}
    keys = zip(np.degrees(table.column(direction, "deg")) + 180.0, _frequencies(table), strict=True)
    for (beta, frequency), line, row in zip(keys, table.lines, values, strict=True):
        key = (_whole_turn(beta), float(frequency))
        if key in entries and not np.allclose(entries[key], row):
            raise InputError(f"{table.path}: line {line} gives a direction and frequency again, with other values")
        entries[key] = row
    return entries


def _frequencies(table: Table) -> Floats:
    if header := table.find("frequency", "freq", "omega"):
        in_hertz = table.unit(header) == "Hz"
        return table.column(header, "Hz") * 2.0 * np.pi if in_hertz else table.column(header, "rad/s")
    if header := table.find("period"):
        periods = table.column(header, "s")
        return np.divide(2.0 * np.pi, periods, out=np.zeros(len(table)), where=periods > 0.0)
    raise InputError(f"{table.path}: no column named frequency or period; it has {', '.join(table.names)}")
