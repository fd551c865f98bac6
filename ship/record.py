"""Read a measured record of the landing spot's motion."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ship.settings import Record
from simulator.errors import InputError
from simulator.tables import Table, read_table

# Each axis: the unit to assume, the sign that makes it forward-right-down, and its usual headers.
_AXES = {
    "surge": ("m", 1.0, ("surge", "surging")),
    "sway": ("m", 1.0, ("sway", "swaying")),
    "heave": ("m", -1.0, ("heave", "heaving")),
    "roll": ("deg", 1.0, ("roll", "rolling")),
    "pitch": ("deg", 1.0, ("pitch", "pitching")),
    "yaw": ("deg", 1.0, ("yaw", "yawing")),
}
_TIME_HEADERS = ("t", "time", "timestamp", "datetime", "seconds", "elapsed")


def read_record(record: Record, duration: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The times, and for each the six offsets, in SI."""
    table = read_table(Path(record.file))
    offsets, found = np.zeros((len(table), 6)), False
    for index, (axis, (unit, sign, usual)) in enumerate(_AXES.items()):
        if header := _header(table, getattr(record.columns, axis), usual):
            values = table.column(header, unit)
            offsets[:, index] = sign * record.scale * (np.unwrap(values) if axis == "yaw" else values)
            found = True
    if not found:
        raise InputError(
            f"{table.path}: no column is named {', '.join(_AXES)}; it has {', '.join(table.names)}. "
            "Name them in [ship.record.columns]"
        )
    steep = np.flatnonzero(np.abs(offsets[:, 3:5]).max(axis=1) > np.radians(80.0))
    if len(steep):
        raise InputError(
            f"{table.path}: line {table.lines[steep[0]]}: roll or pitch passes 80°; "
            "check the column's unit and ship.record.scale"
        )
    times = _times(table, record)
    if times[-1] < duration - 1e-9:
        raise InputError(
            f"{table.path}: line {table.lines[-1]}: the record ends after {times[-1]:g} s, "
            f"before the run's duration_s = {duration:g}; shorten the run"
        )
    return times, offsets


def describe_record(record: Record) -> str:
    """Which column moves which axis, so that a misnamed one does not go unnoticed."""
    table = read_table(Path(record.file))
    headers = {axis: _header(table, getattr(record.columns, axis), usual) for axis, (*_, usual) in _AXES.items()}
    moving = ", ".join(f"{axis} from {header!r}" for axis, header in headers.items() if header)
    still = ", ".join(axis for axis, header in headers.items() if not header)
    return f"{table.path.name}: {moving}" + (f"; {still} stay still" if still else "")


def _header(table: Table, chosen: str | None, usual: tuple[str, ...]) -> str | None:
    """A chosen header that is missing comes back as it is, for the table to refuse by name."""
    return table.find(*usual) if chosen is None else table.find(chosen) or chosen


def _times(table: Table, record: Record) -> NDArray[np.float64]:
    if header := _header(table, record.columns.t, _TIME_HEADERS):
        return table.times(header)
    if record.rate_hz is None:
        raise InputError(
            f"{table.path}: no time column; name one in ship.record.columns.t, or give ship.record.rate_hz"
        )
    return np.arange(len(table)) / record.rate_hz
