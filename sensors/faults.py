"""Ways in which a sensor goes wrong. Each takes a reading on its way, and returns it changed or loses it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from sensors.readings import Reading
from simulator.earth import Earth
from simulator.vectors import Array


def lose(reading: Reading) -> None:
    return None


def delay(seconds: float, reading: Reading) -> Reading:
    return replace(reading, t_arrival=reading.t_arrival + seconds)


class Freeze:
    """Repeats the first sample that it sees, with all the readings that came of it, under new times."""

    def __init__(self) -> None:
        self._held: dict[tuple[type, int], Reading] = {}
        self._t_sample = math.nan
        self._kinds: list[type] = []  # of the readings of this sample so far

    def __call__(self, reading: Reading) -> Reading:
        if reading.t_sample != self._t_sample:
            self._t_sample, self._kinds = reading.t_sample, []
        self._kinds.append(type(reading))
        held = self._held.setdefault((type(reading), self._kinds.count(type(reading))), reading)
        return replace(held, t_sample=reading.t_sample, t_arrival=reading.t_arrival)


class Shift:
    """Adds amounts, each under its key in a reading's `OFFSETS`, times a strength that depends on the time."""

    def __init__(self, amounts: Mapping[str, Any], strength: Callable[[float], float], earth: Earth) -> None:
        self._amounts = {key: np.array(amount) for key, amount in amounts.items()}
        self._strength, self._earth = strength, earth

    def __call__(self, reading: Reading) -> Reading:
        strength = self._strength(reading.t_sample)
        return _shifted(reading, {key: amount * strength for key, amount in self._amounts.items()}, self._earth)


class Jamming:
    """Loses a receiver's fix together with its velocity, or adds white noise to both."""

    def __init__(self, lost: float, sigmas: Mapping[str, float], random: np.random.Generator, earth: Earth) -> None:
        self._lost, self._sigmas, self._random, self._earth = lost, sigmas, random, earth
        self._t_sample = math.nan
        self._errors: dict[str, Array] | None = None

    def __call__(self, reading: Reading) -> Reading | None:
        if reading.t_sample != self._t_sample:
            self._t_sample = reading.t_sample
            errors = {key: self._random.normal(0.0, sigma, 3) for key, sigma in self._sigmas.items()}
            self._errors = None if self._random.random() < self._lost else errors
        return None if self._errors is None else _shifted(reading, self._errors, self._earth)


class Spoofing:
    """Leads a receiver away, with fixes and velocities that agree. The drift builds up at a steady rate."""

    def __init__(self, drift_N: Sequence[float], began: float, ramp_s: float, earth: Earth) -> None:
        self._drift_N, self._began, self._ramp_s, self._earth = np.array(drift_N), began, ramp_s, earth

    def __call__(self, reading: Reading) -> Reading:
        elapsed = max(reading.t_sample - self._began, 0.0)
        share = min(elapsed / self._ramp_s, 1.0) if self._ramp_s else 1.0
        travel_s = share * (elapsed - min(elapsed, self._ramp_s) / 2.0)
        amounts = {"position_m": self._drift_N * travel_s, "velocity_mps": self._drift_N * share}
        return _shifted(reading, amounts, self._earth)


def _shifted(reading: Reading, amounts: Mapping[str, Array], earth: Earth) -> Reading:
    for key, (field, unit) in reading.OFFSETS.items():
        if key in amounts:
            reading = reading.moved(field, (amounts[key] * unit).tolist(), earth)
    return reading
