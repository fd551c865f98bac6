"""`run`: fly one scenario."""

from contextlib import ExitStack
from typing import Annotated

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


def run(
    scenario: ScenarioName,
    seed: Seed = None,
    changes: Changes = None,
    out: Out = None,
    no_log: Annotated[bool, typer.Option("--no-log", help="Leave no run.mcap and no report.")] = False,
    overwrite: Overwrite = False,
    plugins: Plugins = None,
    view: Annotated[bool, typer.Option("--view", help="Watch it in a window, which cannot slow it.")] = False,
    reel_port: Annotated[
        int | None, typer.Option(metavar="PORT", min=0, max=65_535, help="Serve the reel on loopback, in real time.")
    ] = None,
    binary: Binary = None,
    live: LiveTools = None,
    live_host: LiveHost = Live.host,
    live_port: LivePort = Live.port,
    live_speed: Annotated[
        float | None, typer.Option(metavar="X", help="Hold a live run to X times real time; 0 is no limit.")
    ] = None,
) -> None:
    """Run a scenario, and leave its result, its log and a report."""
    from scenarios.loading.plan import load

    plan = load(scenario, changes or (), seed)
    tools = Live(tuple(live or ()), live_host, live_port, live_speed).checked(plan.scenario)

    from helideck.console import fly
    from scenarios.parts.autopilots import attach, starting
    from scenarios.running.run import Driver, step_on

    autopilot = starting(binary, plan.scenario.autopilot) if binary else attach
    with ExitStack() as stack:
        drive: Driver = step_on
        if view:
            from helideck.viewer.watching import watching

            drive = stack.enter_context(watching(plan))
        if reel_port is not None:
            from scenarios.tethering.server import serving

            drive = stack.enter_context(serving(plan.scenario, reel_port, drive))
        status = fly(plan, out, overwrite=overwrite, log=not no_log, autopilot=autopilot, drive=drive, live=tools)
    raise typer.Exit(status)


COMMANDS = {"run": run}
