"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from simulator.errors import InputError

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A built-in name or a TOML file.")]
RunFolder = Annotated[Path, typer.Argument(metavar="RUN_DIR", help="The folder that a run left.")]
HullOrMesh = Annotated[
    str,
    typer.Argument(
        metavar="HULL_OR_MESH", help="A hull file or preset; or a mesh in metres, x forward, z up, floating at z = 0."
    ),
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="In place of the scenario's seed.")]
Changes = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in sea.state=5.")
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Where to leave the run. [default: runs/NAME-SEED]")]
Binary = Annotated[Path | None, typer.Option(metavar="FILE", help="Start this PX4 or ArduPilot, and stop it.")]
LiveTools = Annotated[
    list[str] | None, typer.Option("--live", metavar="TOOL", help="Serve it to foxglove, or be a node of ros2.")
]
LiveHost = Annotated[str, typer.Option(metavar="ADDRESS", help="This computer's address for the live tools.")]
LivePort = Annotated[int, typer.Option(metavar="PORT", min=0, max=65_535, help="Foxglove's port.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already there.")]


def numbers(option: str, text: str, least: float, most: float) -> tuple[float, ...]:
    try:
        values = tuple(float(word) for word in text.split(","))
    except ValueError:
        raise InputError(f"{option} {text}: expected numbers, with commas between them") from None
    if not all(least <= number <= most for number in values):
        raise InputError(f"{option} {text}: must be from {least:g} to {most:g}")
    return values


def _load_plugins(files: list[Path] | None) -> None:
    if files:
        from helideck.plugins import load_plugins

        load_plugins(files)


Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Run this file, which adds an estimator, sensor or controller.",
        callback=_load_plugins,
    ),
]
"""Taking this argument is enough: the files have been run by the time that the command starts."""
