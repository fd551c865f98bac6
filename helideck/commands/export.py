"""`export`: a run's log in other formats."""

from pathlib import Path
from typing import Annotated

import typer

from helideck.commands.options import RunFolder
from simulator.errors import InputError


def export(
    run_dir: RunFolder,
    csv: Annotated[Path | None, typer.Option(metavar="DIR", help="Truth, IMU and estimates as tables.")] = None,
    tum: Annotated[Path | None, typer.Option(metavar="DIR", help="Trajectories in the deck frame, for evo.")] = None,
    g2o: Annotated[Path | None, typer.Option(metavar="DIR", help="The pose graph of each agent of a team.")] = None,
) -> None:
    """Write a run's log as files that other programs read."""
    if not (csv or tum or g2o):
        raise InputError("say what to export: --csv DIR, --tum DIR or --g2o DIR")

    from helideck.exports import export_csv, export_tum
    from scenarios.folders import claim
    from scenarios.recording.flight import Flight
    from scenarios.team.log import export_g2o

    flight = Flight(run_dir)
    for folder, write in ((csv, export_csv), (tum, export_tum), (g2o, export_g2o)):
        if folder:
            print(f"{folder}: {', '.join(path.name for path in write(flight, claim(folder, ())))}")


COMMANDS = {"export": export}
