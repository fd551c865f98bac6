"""A scenario that has been read and checked whole, with every file that it names."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce
from numbers import Integral
from pathlib import Path
from typing import Self

import tomli_w

import vehicles
from autopilot.control.agility import suited
from estimator.drpgo.extra import require_gtsam
from scenarios.loading.calibrations import with_calibrations
from scenarios.loading.documents import Document, validate
from scenarios.loading.files import bundle, replace_copies
from scenarios.loading.hulls import HULLS, read_hull
from scenarios.loading.layers import Layer, file_layers, is_path, locate, merged, setting_layer, source_of
from scenarios.loading.measurements import with_measurements
from scenarios.loading.presets import find_preset
from scenarios.loading.schema import Scenario
from scenarios.loading.vehicles import read_vehicle
from ship.hull_settings import Hull
from ship.sea_wind import following
from simulator.errors import InputError
from simulator.realism import Realism
from vehicles.settings import VehicleSettings, VehicleSheet

_VEHICLES = Path(vehicles.__path__[0]) / "presets"


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    hull: Hull
    vehicle: VehicleSheet

    def document(self) -> Document:
        """Every key, with absolute paths."""
        return self.scenario.model_dump(exclude_none=True)

    def reseeded(self, seed: int) -> Self:
        """Raises InputError."""
        if isinstance(seed, bool) or not isinstance(seed, Integral) or not 0 <= int(seed) < 2**63:
            raise InputError(f"seed = {seed!r} must be a whole number from 0 to 2⁶³ − 1")
        return replace(self, scenario=self.scenario.model_copy(update={"seed": int(seed)}))

    def toml(self) -> str:
        return tomli_w.dumps(self.document())

    def save(self, folder: Path) -> Path:
        """Write scenario.toml, with copies of the files that it names, so that the folder repeats the run."""
        document, sources = bundle(self.document(), "inputs")
        replace_copies(sources, folder, "inputs")
        path = folder / "scenario.toml"
        path.write_text(tomli_w.dumps(document), encoding="utf-8")
        return path


def load(name: str | Path, settings: Iterable[str] = (), seed: int | None = None) -> Plan:
    """A built-in scenario or a file, changed by `KEY=VALUE` settings. Raises InputError."""
    layers = file_layers(name if isinstance(name, Path) else locate(name))
    layers += [setting_layer(setting) for setting in settings]
    if seed is not None:
        layers.append(Layer("--seed", {"seed": seed}))
    return from_layers(layers)


def from_layers(layers: list[Layer]) -> Plan:
    layers = with_calibrations(layers)
    document = reduce(merged, (layer.document for layer in layers))
    scenario = with_measurements(validate(Scenario, document, lambda key: source_of(layers, key)))
    if scenario.wind.follow_sea:
        scenario = scenario.model_copy(
            update={"wind": following(scenario.wind, scenario.sea.height, scenario.sea.from_deg)}
        )

    def preset(key: tuple[str, str], name: str, folder: Path) -> Path:
        return find_preset(name, folder, scenario.realism, f"{source_of(layers, key)}: {'.'.join(key)}")

    hull = read_hull(preset(("ship", "hull"), scenario.ship.hull, HULLS))
    scenario, hull = _with_board(scenario, hull)
    vehicle = read_vehicle(preset(("vehicle", "model"), scenario.vehicle.model, _VEHICLES))
    vehicle = _as_flown(vehicle, scenario.vehicle, layers)
    gains = suited(scenario.autopilot.gains, vehicle, scenario.realism)
    autopilot = scenario.autopilot.model_copy(update={"gains": gains})
    scenario = scenario.model_copy(update={"autopilot": autopilot})
    for index, event in enumerate(scenario.events):
        event.check_motor(f"{source_of(layers, ('events',))}: events[{index}]", vehicle.motors)
    scenario.autopilot.check_vehicle(source_of(layers, ("vehicle", "model")), vehicle)
    if scenario.mission.kind == "patrol":
        require_gtsam(f"{source_of(layers, ('mission', 'kind'))}: a patrol")
    _check_addresses(scenario, layers)
    if scenario.tethered:
        scenario.tether.check_vehicle(source_of(layers, ("tether",)), vehicle, scenario.physics_hz)
    _check_tables(scenario, hull)
    return Plan(scenario, hull, vehicle)


def named_vehicle(name: str, realism: Realism) -> VehicleSheet:
    """A preset or a file, as a command takes it."""
    return read_vehicle(find_preset(name, _VEHICLES, realism, "VEHICLE"))


def _with_board(scenario: Scenario, hull: Hull) -> tuple[Scenario, Hull]:
    """Each with the scenario's board of markers, or else the hull's."""
    if not (board := scenario.ship.board or hull.fixtures.board):
        return scenario, hull
    ship, fixtures = (each.model_copy(update={"board": board}) for each in (scenario.ship, hull.fixtures))
    return scenario.model_copy(update={"ship": ship}), hull.model_copy(update={"fixtures": fixtures})


def _as_flown(sheet: VehicleSheet, flight: VehicleSettings, layers: list[Layer]) -> VehicleSheet:
    """With this flight's payload and charge."""
    changes = flight.model_dump(exclude={"model"}, exclude_none=True)
    if not changes:
        return sheet
    source, document = source_of(layers, ("vehicle", next(iter(changes)))), sheet.model_dump()
    if flight.charge_share is not None:
        if sheet.battery is None:
            raise InputError(
                f"{source}: vehicle.charge_share needs a battery, and {flight.model} has none; "
                "give its file a [battery], or fly a quadrotor preset under realism = 'field'"
            )
        document["battery"]["charge_share"] = changes.pop("charge_share")
    return validate(type(sheet), document | changes, lambda _: source)


def _check_addresses(scenario: Scenario, layers: list[Layer]) -> None:
    """A file from a stranger must not open this computer to the network. Only a flag can."""
    for name, host in scenario.autopilot.hosts.items():
        source = source_of(layers, ("autopilot", name))
        if not (re.fullmatch(r"localhost|127(\.\d{1,3}){3}", host) or source.startswith("--set ")):
            given = getattr(scenario.autopilot, name)
            raise InputError(
                f"{source}: autopilot.{name} = {given!r} is beyond this computer, which a file cannot ask for; "
                f"pass --set autopilot.{name}={given}"
            )


def _check_tables(scenario: Scenario, hull: Hull) -> None:
    """Read each table that the ship has. The readers bring in NumPy, so each is imported only if it is needed."""
    settings = scenario.ship
    if rao := settings.rao or hull.rao:
        from ship.rao_table import check_raos

        check_raos(Path(rao.file), settings.speed_mps)
    if wake := settings.wake or (is_path(settings.hull) and hull.wake):  # A preset's is sound, and slow to unpack.
        from ship.wake_file import is_wake_file, read_wake_file
        from ship.wake_table import read_wake

        (read_wake_file if is_wake_file(Path(wake.file)) else read_wake)(Path(wake.file))
