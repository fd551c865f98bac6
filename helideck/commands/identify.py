"""`identify` and `compare`: a vehicle from flight logs, and a vehicle against a log."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from helideck.commands.options import Overwrite
from simulator.errors import InputError, RunError

if TYPE_CHECKING:
    from vehicles.multirotor_settings import MultirotorSheet
    from vehicles.settings import VehicleSheet

Folder = Annotated[Path, typer.Option(metavar="DIR", help="Where to leave the files.")]
_LOGS = "A PX4 .ulg, an ArduPilot .bin, a table, or a run's folder."
_MASSES_KG = (0.01, 50_000.0)


def identify(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help=f"{_LOGS} Several must be of one aircraft.")],
    like: Annotated[
        str, typer.Option(metavar="VEHICLE", help="A preset, vehicle file, URDF or SDF, for what a log cannot show.")
    ],
    out: Folder,
    mass_kg: Annotated[float | None, typer.Option(metavar="M", help="As flown. [default: that of --like]")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit a multirotor to its flight logs, and leave vehicle.toml, sensors.toml and report.html."""
    if mass_kg is not None and not _MASSES_KG[0] <= mass_kg <= _MASSES_KG[1]:
        raise InputError(f"--mass-kg {mass_kg:g} must be from {_MASSES_KG[0]:g} to {_MASSES_KG[1]:g}")

    from helideck.identification import identify as identification
    from helideck.identification.comparison import compare
    from helideck.identification.flight import Flight
    from helideck.identification.like import similar_vehicle
    from helideck.report.aircraft import identified_page, summary
    from scenarios.loading.documents import dotted

    flights = [Flight.read(log) for log in logs]
    similar = _multirotor(similar_vehicle(like, flights[0].log.realism), like)
    found = identification.identify(flights, similar, mass_kg)
    comparisons = [compare(flight, found.sheet) for flight in flights]
    files = {"vehicle.toml": found.vehicle_toml(), "sensors.toml": found.sensors_toml()}
    _write(out, files | {"report.html": identified_page(found, comparisons, Path(like).name)}, overwrite)

    for log, each in zip(logs, comparisons, strict=True):
        print(f"{log.name}: {summary(each)}")
    print(f"  {'mass_kg':40}{found.sheet.mass_kg:<11.4g}{'as given' if mass_kg else f'assumed, from {like}'}")
    for finding in (*found.of_vehicle, *found.of_sensors):
        value, advice = f"{finding.value:.4g}".replace("nan", ""), "" if finding.shown else f": {finding.to_fly}"
        print(f"  {dotted(finding.key):40}{value:11}{finding.verdict}{advice}")
    print(f"Vehicle: {(out / 'vehicle.toml').absolute()}\nReport: {(out / 'report.html').absolute()}")


def compare(
    log: Annotated[Path, typer.Argument(metavar="LOG", help=_LOGS)],
    vehicle: Annotated[str, typer.Option("--vehicle", metavar="VEHICLE", help="A preset or a vehicle file.")],
    out: Folder,
    overwrite: Overwrite = False,
) -> None:
    """Drive a vehicle with a log's motor commands, and leave report.html and compare.json."""
    from helideck.identification import comparison
    from helideck.identification.flight import Flight
    from helideck.report.aircraft import comparison_page, summary
    from scenarios.loading.plan import named_vehicle

    flight = Flight.read(log)
    found = comparison.compare(flight, _multirotor(named_vehicle(vehicle, flight.log.realism), vehicle))
    wind = None if found.wind_N is None else found.wind_N.round(3).tolist()
    figures = {"format": 1, "log": log.name, "vehicle": vehicle, **found.figures(), "fitted_wind_ned_mps": wind}
    page = comparison_page(found, Path(vehicle).name)
    _write(out, {"compare.json": json.dumps(figures, indent=2) + "\n", "report.html": page}, overwrite)
    print(f"{summary(found)}\nReport: {(out / 'report.html').absolute()}")


def _multirotor(sheet: "VehicleSheet", name: str) -> "MultirotorSheet":
    if sheet.kind != "multirotor":
        raise InputError(f"{name} is a {sheet.kind}; only a multirotor can be fitted to a log or compared with one")
    return sheet


def _write(folder: Path, files: dict[str, str], overwrite: bool) -> None:
    from scenarios.running.folders import claim

    claim(folder, list(files), overwrite=overwrite)
    try:
        for name, text in files.items():
            (folder / name).write_text(text, encoding="utf-8", errors="replace")
    except OSError as error:
        raise RunError(f"cannot write to {folder}: {error.strerror}") from error


COMMANDS = {"identify": identify, "compare": compare}
