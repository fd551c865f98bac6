"""`fly`: fly a scenario by hand."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from helideck.commands.options import (
    Binary,
    Changes,
    LiveHost,
    LivePort,
    LiveTools,
    Out,
    Overwrite,
    Plugins,
    ScenarioName,
    Seed,
)
from scenarios.live.tools import Live
from simulator.errors import InputError

if TYPE_CHECKING:
    from scenarios.loading.plan import Plan

ControlsFile = Annotated[
    Path | None, typer.Option("--controls", metavar="FILE", help="Other keys, gamepad axes or dead zone.")
]


def fly(
    scenario: ScenarioName,
    seed: Seed = None,
    changes: Changes = None,
    out: Out = None,
    overwrite: Overwrite = False,
    controls: ControlsFile = None,
    plugins: Plugins = None,
    binary: Binary = None,
    live: LiveTools = None,
    live_host: LiveHost = Live.host,
    live_port: LivePort = Live.port,
) -> None:
    """Fly by hand in a window; try `manual`, `landing` or `wake-survey`. The scenario.toml left repeats it."""
    from helideck.viewer.drawing.display import open_window
    from helideck.viewer.flying.controls import FLYING, SURVEYING
    from scenarios.parts.autopilots import attach, starting

    plan = by_hand(scenario, changes or (), seed)
    autopilot = starting(binary, plan.scenario.autopilot) if binary else attach
    tools = Live(tuple(live or ()), live_host, live_port, speed=0.0).checked(plan.scenario)  # the window paces it
    window = open_window(f"Helideck: {plan.scenario.name}")

    from helideck import console
    from helideck.viewer.flying.cockpit import Cockpit
    from helideck.viewer.flying.ground_station import GroundStation
    from helideck.viewer.screen import Screen

    surveying = plan.scenario.mission.kind == "survey"
    screen = Screen(window, plan, SURVEYING if surveying else FLYING, controls)
    while True:
        cockpit = GroundStation(screen) if surveying else Cockpit(screen)
        status = console.fly(
            plan, out, overwrite=overwrite, log=True, autopilot=autopilot, drive=cockpit.drive, live=tools
        )
        if status != 3 and cockpit.touched:
            cockpit.linger()
        if screen.closed or not cockpit.restarting:
            raise typer.Exit(0 if cockpit.cut_short and status == 1 else status)
        out = out and _next_free(out)


def by_hand(scenario: str, changes: Sequence[str], seed: int | None) -> "Plan":
    """The scenario with the `manual` mission and no recorded inputs, starting where its own mission would.

    A survey stays one, and waits for the ground station's orders. It is then expected only to land.
    """
    from scenarios.loading.plan import load
    from scenarios.verdict.expectations import Expectations

    mission = load(scenario, changes, seed).scenario.mission
    if mission.kind == "survey":
        plan = load(scenario, ["mission.survey.automatic=false", *changes, "inputs=[]"], seed)
        return replace(plan, scenario=plan.scenario.model_copy(update={"expect": Expectations()}))
    if mission.kind == "patrol":
        raise InputError(f"{scenario}: a team cannot be flown by hand; watch it with `helideck run {scenario} --view`")
    start = mission.start_m
    place = "mission.take_off=true" if start is None else f"mission.approach_from_m={list(start)}"
    return load(scenario, [*changes, "mission.kind=manual", "inputs=[]", place], seed)


def _next_free(folder: Path) -> Path:
    """DIR.2 after DIR, and DIR.3 after that."""
    folder = folder.resolve()
    stem = folder.stem if folder.suffix[1:].isdecimal() else folder.name
    return next(twin for number in count(2) if not (twin := folder.with_name(f"{stem}.{number}")).exists())


COMMANDS = {"fly": fly}
