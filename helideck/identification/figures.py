"""The figures of a vehicle file that a flight can show, and what is believed of each beforehand."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from scenarios.loading.documents import Key
from simulator.vectors import Array
from vehicles.multirotor_settings import MultirotorSheet


class Figure(NamedTuple):
    """Each is fitted as the logarithm of its ratio to the starting value, so its σ is a share."""

    key: Key
    meaning: str
    doubt: float
    """σ of the starting value, by itself."""
    to_fly: str
    """What would show it."""
    family: str = ""
    """Figures of one family are likely to be wrong together."""


class Finding(NamedTuple):
    """A key of a file that was written, and how well the flights showed it."""

    key: Key
    meaning: str
    value: float
    doubt: float
    """1σ as a share; infinite for a value that was assumed."""
    to_fly: str

    @property
    def shown(self) -> bool:
        return self.doubt < _SHOWN

    @property
    def verdict(self) -> str:
        if math.isinf(self.doubt):
            return "not shown"
        size = f"± {max(self.doubt, 0.01):.0%}" if self.doubt else "as logged"
        return size if self.shown else f"{size}, poorly shown"


_SHOWN = 0.25
_RUNS = "fly fast, straight runs {}, with hard stops, on a calm day"
_STEPS = "give sharp {} inputs, one or two a second, for 20 s, with the motors logged at 50 Hz or more"
_FAMILY_DOUBTS = {"drag": 0.7, "inertia": 0.7}
THRUST = Figure(("propeller", "thrust_ns2"), "thrust", 0.5, "hover for 20 s, out of the wind and well above the ground")
LAG = Figure(("propeller", "lag_s"), "the motors' lag", 0.7, _STEPS.format("roll, pitch and throttle"))
INFLOW = Figure(("propeller", "inflow_kg"), "thrust lost in a climb", 0.7, "climb and descend fast, several times")
FIGURES = (
    THRUST,
    LAG,
    Figure(("propeller", "drag_kg"), "the rotors' drag", 0.2, _RUNS.format("out and back"), "drag"),
    Figure(("drag_area_m2", 0), "the body's drag, forward", 0.3, _RUNS.format("forward to top speed"), "drag"),
    Figure(("drag_area_m2", 1), "the body's drag, sideways", 0.3, _RUNS.format("sideways to top speed"), "drag"),
    INFLOW,
    Figure(("propeller", "stiffness_nm_per_rad"), "the nose's rise with speed", 1.5, _RUNS.format("out and back")),
    Figure(("inertia_kgm2", 0), "inertia in roll", 0.3, _STEPS.format("roll"), "inertia"),
    Figure(("inertia_kgm2", 1), "inertia in pitch", 0.3, _STEPS.format("pitch"), "inertia"),
    Figure(("inertia_kgm2", 2), "inertia in yaw, for this torque", 0.3, _STEPS.format("yaw"), "inertia"),
)


def figures_of(sheet: MultirotorSheet) -> list[Figure]:
    """Those that the sheet uses. Blade elements need no figure for a climb."""
    return [each for each in FIGURES if value_of(sheet, each.key) and not (each is INFLOW and sheet.propeller.pitch_m)]


def prior_covariance(figures: Sequence[Figure]) -> Array:
    shared = [[_FAMILY_DOUBTS.get(a.family, 0.0) * (a.family == b.family) for a in figures] for b in figures]
    return np.square(shared) + np.diag([figure.doubt**2 for figure in figures])


def varied(sheet: MultirotorSheet, figures: Sequence[Figure], shares: Sequence[float] | Array) -> MultirotorSheet:
    """Not checked. Yaw shows only torque over inertia, so the torque keeps the propeller's figure of merit."""
    changed = sheet
    for figure, share in zip(figures, shares, strict=True):
        changed = replaced(changed, figure.key, value_of(sheet, figure.key) * math.exp(share))
    torque = sheet.propeller.torque_nms2 * (changed.propeller.thrust_ns2 / sheet.propeller.thrust_ns2) ** 1.5
    return replaced(changed, ("propeller", "torque_nms2"), torque)


def value_of(table: Any, key: Key) -> Any:
    for part in key:
        table = table[part] if isinstance(part, int) else getattr(table, part)
    return table


def replaced(table: Any, key: Key, value: Any) -> Any:
    """A copy of some settings with one value changed."""
    if not key:
        return value
    if isinstance(part := key[0], int):
        return (*table[:part], replaced(table[part], key[1:], value), *table[part + 1 :])
    return table.model_copy(update={part: replaced(getattr(table, part), key[1:], value)})
