"""Read a gridded air wake: the mean flow and its turbulence around the deck, for one or more winds over it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.errors import InputError
from simulator.tables import read_table

COLUMNS = ("wind_speed", "wind_from", "x", "y", "z", "u", "v", "w", "turbulence")
_MOST_CELLS = 20_000_000
_EMPTIEST = 200  # cells for each row, beyond which the points are a cloud and not a grid


@dataclass(frozen=True)
class WakeTable:
    axes: tuple[NDArray[np.float64], ...]
    """The rising values of the wind's direction from the bow, within ±π, then of x, y and z in the deck frame."""
    values: NDArray[np.float64]
    """At each: what the ship adds to the free stream, and σ of the turbulence, as shares of the wind over the deck."""


def read_wake(path: Path) -> WakeTable:
    """A cell that the file leaves out, such as one inside the ship, takes the value of the nearest that it gives."""
    table = read_table(path)
    speed, direction = table.column("wind_speed", "m/s"), table.column("wind_from", "deg")
    flow = np.column_stack([table.column(name, "m/s") for name in "uvw"])
    sigma = table.column("turbulence", "m/s") if table.find("turbulence") else np.zeros(len(table))
    for wrong, complaint in ((speed < 0.1, "wind_speed is below 0.1"), (sigma < 0.0, "turbulence is below 0")):
        if wrong.any():
            raise InputError(f"{path}: line {table.lines[wrong.argmax()]}: {complaint}")
    direction = np.pi - (np.pi - direction) % (2.0 * np.pi)
    upwind = np.column_stack([np.cos(direction), np.sin(direction), np.zeros(len(table))])
    shares = np.column_stack([flow / speed[:, None] + upwind, sigma / speed])

    coordinates = (direction, *(table.column(name, "m") for name in "xyz"))
    axes, places = zip(*(np.unique(values.round(6), return_inverse=True) for values in coordinates), strict=True)
    shape = tuple(map(len, axes))
    if np.prod(shape, dtype=float) > min(_MOST_CELLS, _EMPTIEST * len(table)):
        raise InputError(
            f"{path}: {len(table)} rows with {shape[1]} × {shape[2]} × {shape[3]} different values of x, y and z are "
            f"not a grid of at most {_MOST_CELLS:,} cells; resample them onto one"
        )
    cells = np.ravel_multi_index(places, shape)
    repeats = np.setdiff1d(np.arange(len(table)), np.unique(cells, return_index=True)[1])
    if len(repeats):
        raise InputError(f"{path}: line {table.lines[repeats[0]]} gives a point again, for the same wind_from")
    values = np.full((*shape, 4), np.nan)
    values[places] = shares
    return WakeTable(axes, np.array([_filled(field) for field in values]))


def _filled(field: NDArray[np.float64]) -> NDArray[np.float64]:
    missing = np.isnan(field[..., 0])
    if not missing.any():
        return field
    from scipy.ndimage import distance_transform_edt  # slow to import

    return field[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
