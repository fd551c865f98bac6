"""From flights and a similar vehicle to a vehicle file and a scenario of its sensors."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import tomli_w

from helideck.identification.battery import fit_battery
from helideck.identification.figures import LAG, THRUST, Finding, replaced, value_of, varied
from helideck.identification.fit import fit
from helideck.identification.flight import Flight
from helideck.identification.motors import laid_out_as, motor_order
from helideck.identification.noise import fit_noise
from helideck.identification.replay import replay
from scenarios.loading.documents import Document, dotted, parse_document, validate
from scenarios.loading.schema import FORMAT
from simulator.errors import InputError
from simulator.frames import GRAVITY
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.propeller import edgewise_figures

_DIGITS = 5
_NUMBERS = re.compile(r"\[\n([-+.e\d,\s]+),\n *\]")  # a list of them, one to a line
_TYPICAL_FLAPPING_RAD_PER_MPS, _TYPICAL_DRAG_PER_S, _TYPICAL_INFLOW_PER_S = 0.007, 0.15, 0.3  # as quad-2kg's
_TYPICAL_STIFFNESS = 0.4  # over a rotor's thrust in a hover and its radius
_BEST_MERIT = 0.8
_LAGS_S = (0.005, 2.0)


@dataclass(frozen=True)
class Identified:
    like: MultirotorSheet
    sheet: MultirotorSheet
    of_vehicle: list[Finding]
    of_sensors: list[Finding]

    def vehicle_toml(self) -> str:
        return _remarks(self.of_vehicle) + _toml(self.sheet)

    def sensors_toml(self) -> str:
        document: Document = {"format": FORMAT, "vehicle": {"model": "vehicle.toml"}}
        for finding in self.of_sensors:
            if finding.shown:
                table = document
                for part in finding.key[:-1]:
                    table = table.setdefault(str(part), {})
                table[str(finding.key[-1])] = finding.value
        return _remarks(self.of_sensors) + tomli_w.dumps(_rounded(document))


def identify(flights: Sequence[Flight], like: MultirotorSheet, mass_kg: float | None) -> Identified:
    """Raises InputError."""
    mass = mass_kg or like.mass_kg
    inertia = tuple(each * mass / like.mass_kg for each in like.inertia_kgm2)
    rotors = laid_out_as(flights[0].log, like)
    start = like.model_copy(update={"mass_kg": mass, "inertia_kgm2": inertia, "rotors": rotors})
    battery, of_battery = fit_battery(start, flights)
    sheet, findings = fit(_seeded(_hovering(start.model_copy(update={"battery": battery}), flights)), flights)
    source = f"the vehicle that fits {flights[0].log.path} at {mass:g} kg cannot fly; check --mass-kg and --like"
    sheet = validate(MultirotorSheet, parse_document(_toml(_possible(sheet)), source), lambda _: source)
    written = [
        each._replace(value=value_of(sheet, each.key)) if each.value > 0.0 else each for each in findings + of_battery
    ]
    return Identified(like, sheet, written, fit_noise(flights))


def _hovering(sheet: MultirotorSheet, flights: Sequence[Flight]) -> MultirotorSheet:
    """With about the thrust that holds it up at the first log's commands."""
    flight = flights[0]
    stretch = flight.stretch(max(flight.liveliest(60.0), key=lambda s: s[1] - s[0]), motor_order(flight.log, sheet))
    still = stretch._replace(v_NB=0.0 * stretch.v_NB, wind_N=0.0 * stretch.wind_N)
    ratio = stretch.measured[:, 2].mean() / min(replay(sheet, still, np.zeros(3)).simulated[:, 2].mean(), -1e-9)
    if not ratio > 0.0:
        raise InputError(f"{flight.log.path}: holds no flight: the accelerometer shows no thrust")
    return varied(sheet, [THRUST], [math.log(ratio)])


def _seeded(sheet: MultirotorSheet) -> MultirotorSheet:
    """A figure that the file leaves at 0 starts from a typical value."""
    propeller, speed, rotor_kg = sheet.propeller, sheet.hover_speed, sheet.mass_kg / len(sheet.rotors)
    typical = {"stiffness_nm_per_rad": _TYPICAL_STIFFNESS * rotor_kg * GRAVITY * propeller.radius_m}
    if propeller.pitch_m:
        typical["drag_kg"] = edgewise_figures(sheet)[1]
    else:
        typical["drag_kg"] = _TYPICAL_DRAG_PER_S * rotor_kg / speed
        typical["inflow_kg"] = _TYPICAL_INFLOW_PER_S * rotor_kg / speed
        typical["flapping_rad_per_mps"] = _TYPICAL_FLAPPING_RAD_PER_MPS
    unset = {key: value for key, value in typical.items() if not getattr(propeller, key)}
    return sheet.model_copy(update={"propeller": propeller.model_copy(update=unset)})


def _possible(sheet: MultirotorSheet) -> MultirotorSheet:
    """No moment of inertia can exceed the sum of the other two. Yaw's gives way, and the torque with it as far
    as a rotor's can, since only their ratio was seen. The motors' efficiency then keeps the battery's drain."""
    Ix, Iy, Iz = sheet.inertia_kgm2
    spare = 2.0 * max(map(abs, sheet.inertia_products_kgm2))
    allowed = float(np.clip(Iz, abs(Ix - Iy) + spare, Ix + Iy - spare))
    share = max(allowed / Iz, min(sheet.propeller.figure_of_merit / _BEST_MERIT, 1.0))
    sheet = replaced(sheet, ("inertia_kgm2", 2), allowed)
    sheet = replaced(sheet, ("propeller", "torque_nms2"), share * sheet.propeller.torque_nms2)
    if sheet.battery:
        sheet = replaced(sheet, ("battery", "efficiency"), float(np.clip(share * sheet.battery.efficiency, 0.05, 1.0)))
    return replaced(sheet, LAG.key, float(np.clip(sheet.propeller.lag_s, *_LAGS_S)))


def _toml(sheet: MultirotorSheet) -> str:
    text = tomli_w.dumps(_rounded({"kind": sheet.kind} | sheet.model_dump(exclude_defaults=True)))
    return _NUMBERS.sub(lambda found: f"[{' '.join(found[1].split())}]", text)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_rounded(item) for item in value]
    return float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value


def _remarks(findings: Sequence[Finding]) -> str:
    lines = (f"# {dotted(each.key)}: {each.verdict}\n" for each in findings)
    return f"# Fitted to flight logs by `helideck identify`. Each ± is 1σ.\n{''.join(lines)}\n"
