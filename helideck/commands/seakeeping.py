"""`seakeeping`: compute a ship's RAOs from its hull."""

from pathlib import Path
from typing import Annotated

import typer

from helideck.commands.options import HullOrMesh, Overwrite, numbers
from simulator.errors import InputError
from simulator.extras import require


def seakeeping(
    hull: HullOrMesh,
    speed_mps: Annotated[list[str], typer.Option(metavar="U[,U...]", help="One speed or several.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to leave raos.csv and raos.png.")],
    centre_height_m: Annotated[float | None, typer.Option(metavar="Z", help="Centre of mass over the water.")] = None,
    gyradii_m: Annotated[str | None, typer.Option(metavar="ROLL,PITCH,YAW", help="Radii of gyration.")] = None,
    roll_damping: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Viscous, at rest, as a fraction of critical.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Compute a ship's response to waves from all sides, as a table for ship.rao.file."""
    speeds = sorted(set(numbers("--speed-mps", ",".join(speed_mps), 0.0, 30.0)))
    given: dict[str, object] = {}
    if centre_height_m is not None:
        given["centre_height"] = numbers("--centre-height-m", str(centre_height_m), -30.0, 100.0)[0]
    if roll_damping is not None:
        given["roll_damping"] = numbers("--roll-damping", str(roll_damping), 0.0, 2.0)[0]
    if gyradii_m is not None:
        given["gyradii"] = gyradii = numbers("--gyradii-m", gyradii_m, 0.001, 500.0)
        if len(gyradii) != 3:
            raise InputError(f"--gyradii-m {gyradii_m}: expected three, for roll, pitch and yaw, such as 5.3,28,28")
    require("capytaine", "capytaine", "seakeeping", "helideck seakeeping")

    from helideck.seakeeping import compute_raos

    compute_raos(hull, speeds, given, out, overwrite=overwrite)


COMMANDS = {"seakeeping": seakeeping}
