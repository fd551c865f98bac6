"""A logged flight as CSV tables and TUM trajectories."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scenarios.recording.flight import ESTIMATE_COLUMNS, MOTION_COLUMNS, Flight, in_deck_frame
from scenarios.tethering.log import read_map, read_reel
from sensors.readings import Inertial
from ship.wake_table import COLUMNS
from simulator.errors import RunError
from simulator.vectors import Array


def export_csv(flight: Flight, folder: Path) -> list[Path]:
    vehicle, deck = flight.motion()
    imu = [(r.t_sample, *r.f_B, *r.w_NB_B) for r in flight.readings("/sensors/imu/data") if isinstance(r, Inertial)]
    tables: dict[str, tuple[Sequence[str], Array]] = {
        "vehicle": (MOTION_COLUMNS, vehicle),
        "deck": (MOTION_COLUMNS, deck),
        "wind": (("t", "n", "e", "d"), flight.wind()),
        "imu": (("t", "ax", "ay", "az", "gx", "gy", "gz"), np.reshape(imu, (-1, 7))),
    }
    if len(reel := read_reel(flight)):
        tables["tether"] = (("t", "length", "tension"), reel)
    if (wake := read_map(flight)) is not None:
        tables["wake"] = (COLUMNS, wake)
    for name in flight.estimator_names():
        tables[f"estimate.{name}"] = (ESTIMATE_COLUMNS[:11], flight.estimate(name)[:, :11])
    return [_write(folder / f"{name}.csv", rows, ",", ",".join(columns)) for name, (columns, rows) in tables.items()]


def export_tum(flight: Flight, folder: Path) -> list[Path]:
    """The vehicle in the deck frame: time, position, and a quaternion with its scalar last."""
    poses = {f"estimate.{name}": flight.estimate(name) for name in flight.estimator_names()}
    poses["truth"] = in_deck_frame(*flight.motion())
    return [_write(folder / f"{name}.tum", rows[:, [0, 1, 2, 3, 5, 6, 7, 4]], " ", "") for name, rows in poses.items()]


def _write(path: Path, rows: Array, delimiter: str, header: str) -> Path:
    try:
        np.savetxt(path, rows, fmt="%.12g", delimiter=delimiter, header=header, comments="")
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror}") from error
    return path
