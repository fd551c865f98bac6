"""`dataset`: labelled frames from many flights."""

from pathlib import Path
from typing import Annotated

import typer

from helideck.commands.options import Changes, Overwrite, Plugins, ScenarioName
from helideck.commands.sweep import Jobs, Seeds

Folder = Annotated[Path, typer.Option(metavar="DIR", help="Where to leave the data set, or to resume it from.")]
Camera = Annotated[str, typer.Option(metavar="NAME", help="colour_camera or ir_camera.")]
FrameRate = Annotated[float, typer.Option(metavar="HZ", help="Frames for each second of flight, from 0.01 to 100.")]
Same = Annotated[bool, typer.Option("--same-conditions", help="Keep the scenario's own light, weather and sea.")]


def dataset(
    scenario: ScenarioName,
    seeds: Seeds,
    out: Folder,
    changes: Changes = None,
    camera: Camera = "colour_camera",
    rate_hz: FrameRate = 1.0,
    same_conditions: Same = False,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
) -> None:
    """Fly every seed in other light, weather and sea, and leave frames with depth, masks and COCO labels."""
    from helideck.batches import make_dataset
    from scenarios.batch.sweep import parse_seeds
    from scenarios.dataset.order import Order

    order = Order(scenario, changes or (), camera.lower(), rate_hz, not same_conditions, out)
    make_dataset(order, parse_seeds(seeds), jobs, overwrite=overwrite)


COMMANDS = {"dataset": dataset}
