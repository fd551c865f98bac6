"""The battery, from its voltage and current."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.integrate import cumulative_trapezoid

from helideck.identification.figures import Finding
from helideck.identification.flight import Flight
from helideck.identification.logs.flight_log import Pack
from simulator.vectors import Array
from vehicles.battery_settings import BatterySettings
from vehicles.multirotor_settings import MultirotorSheet

_FULLEST_CELL_V = 4.4
_TYPICAL_HOVER_H = 0.25
_BEST_EFFICIENCY = 0.95
_SAG_S = 120.0  # from take-off; over longer, the resting voltage no longer falls in a straight line
_SENSOR_DOUBT = 0.1  # of a power module's current
_WITH_CURRENT = "log the battery's current as well as its voltage"
_TO_EMPTY = "set the battery's capacity in the autopilot, or write it into the vehicle file"


def fit_battery(sheet: MultirotorSheet, flights: Sequence[Flight]) -> tuple[BatterySettings | None, list[Finding]]:
    """The sheet's own battery, changed by what the logs show. Without a current, it is taken from the sheet."""
    packs = [(flight, flight.log.pack) for flight in flights if flight.log.pack]
    if not packs:
        advice = "log the battery's voltage and current"
        return sheet.battery, [Finding(("battery", "resistance_ohm"), "the battery", math.nan, math.inf, advice)]
    cells = max(1, math.ceil(max(np.quantile(pack.volts.values, 0.999) for _, pack in packs) / _FULLEST_CELL_V))
    battery = _with_cells(sheet, cells)
    guess_w = sheet.hover_power / battery.efficiency + battery.avionics_w
    ohms, doubts, watts = np.transpose([_sag(flight, pack, guess_w) for flight, pack in packs])
    measured = all(pack.amps for _, pack in packs)
    resistance = max(float(np.average(ohms, weights=doubts**-2)), 1e-6)
    doubt = math.hypot(doubts.min() / resistance, ohms.std() / resistance, _SENSOR_DOUBT) if measured else math.inf
    needed = sheet.hover_power / max(float(watts.mean()) - battery.avionics_w, 1e-9)
    efficiency = float(np.clip(needed, 0.05, _BEST_EFFICIENCY)) if measured else battery.efficiency
    stated = next((pack.capacity_ah for _, pack in packs if pack.capacity_ah), None)
    believable = measured and efficiency == needed
    why_not = f"check the mass and the current sensor: {watts.mean():.3g} W was logged, and the rotors alone take "
    findings = [
        Finding(("battery", "cells"), "cells in series", cells, 0.0, ""),
        Finding(("battery", "resistance_ohm"), "the battery's sag", resistance, doubt, _WITH_CURRENT),
        Finding(
            ("battery", "efficiency"),
            "the motors' efficiency",
            efficiency,
            _SENSOR_DOUBT if believable else math.inf,
            f"{why_not}{sheet.hover_power:.3g} W" if measured else _WITH_CURRENT,
        ),
        Finding(
            ("battery", "capacity_ah"),
            "the battery's capacity, as the autopilot has it",
            stated or battery.capacity_ah,
            0.0 if stated else math.inf,
            _TO_EMPTY,
        ),
    ]
    return battery.model_copy(update={str(each.key[1]): each.value for each in findings}), findings


def _with_cells(sheet: MultirotorSheet, cells: int) -> BatterySettings:
    """The sheet's battery with the same energy in this many cells, or else a typical one."""
    if like := sheet.battery:
        ratio = cells / like.cells
        changes = {"cells": cells, "capacity_ah": like.capacity_ah / ratio, "bench_v": like.bench * ratio}
        return like.model_copy(update=changes)
    typical = BatterySettings(cells=cells, capacity_ah=1.0)
    amps = sheet.hover_power / typical.efficiency / typical.bench
    return typical.model_copy(update={"capacity_ah": amps * _TYPICAL_HOVER_H})


def _sag(flight: Flight, pack: Pack, guess_w: float) -> tuple[float, float, float]:
    """The resistance, its σ, and the power in flight. From volts = resting − slope × charge − resistance × amps."""
    take_off, end = flight.spans[0][0], flight.spans[-1][1]
    volts = pack.volts.between(take_off - 10.0, min(end, take_off + _SAG_S))
    t, aloft = volts.t, np.concatenate([np.arange(*span, 0.2) for span in flight.spans])

    def amps_at(t: Array) -> Array:
        if pack.amps:
            return pack.amps.at(t)[:, 0]
        cubes = (np.mean((flight.log.motors.at(each) * pack.volts.at(each)) ** 3, axis=1) for each in (t, aloft))
        return guess_w * next(cubes) / next(cubes).mean() / np.maximum(pack.volts.at(t)[:, 0], 1e-3)

    amps = amps_at(t)
    terms = np.column_stack([-amps, -cumulative_trapezoid(amps, t, initial=0.0), np.ones(len(t))])
    solver = np.linalg.pinv(terms)
    fitted = solver @ volts.values[:, 0]
    pulls = solver[0] * (volts.values[:, 0] - terms @ fitted)
    doubt = np.linalg.norm([block.sum() for block in np.array_split(pulls, 10)]) + 1e-9
    return float(fitted[0]), float(doubt), float(np.mean(amps_at(aloft) * pack.volts.at(aloft)[:, 0]))
