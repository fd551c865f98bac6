"""`airwake`: compute a ship's air wake from its shape."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from helideck.commands.options import HullOrMesh, Overwrite, numbers
from simulator.extras import require


class Quality(StrEnum):
    QUICK = "quick"
    STANDARD = "standard"
    FINE = "fine"


_CELLS_AND_TRAVEL = {Quality.QUICK: (10, 80), Quality.STANDARD: (16, 120), Quality.FINE: (24, 240)}


def airwake(
    hull: HullOrMesh,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to leave wake.npz and the pictures.")],
    from_deg: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,C",
            help="Where the wind comes from: degrees from the bow toward starboard. By default, all round; "
            "with --inflow, 180, which blows toward +x.",
        ),
    ] = None,
    inflow: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of z, U and k, in place of the wind over a sea.")
    ] = None,
    probes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of x, y and z in the mesh's axes, for probes.csv.")
    ] = None,
    quality: Annotated[
        Quality, typer.Option(help="quick takes an eighth of the time, and fine ten times as long.")
    ] = Quality.STANDARD,
    cells: Annotated[
        int | None, typer.Option(min=4, max=48, metavar="N", help="Cells across the body's size: 10, 16 or 24.")
    ] = None,
    travel: Annotated[
        int | None,
        typer.Option(min=5, max=1000, metavar="N", help="Sizes that the wind travels while averaged: 80, 120 or 240."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Compute the air wake of a ship, as a file for ship.wake.file. Run it again to go on after a kill."""
    directions = None if from_deg is None else numbers("--from-deg", from_deg, -360.0, 360.0)
    require("lbmpy", "lbmpy", "airwake", "helideck airwake")

    from helideck.airwake import compute_wake

    usual_cells, usual_travel = _CELLS_AND_TRAVEL[quality]
    compute_wake(hull, directions, inflow, probes, cells or usual_cells, travel or usual_travel, out, overwrite)


COMMANDS = {"airwake": airwake}
