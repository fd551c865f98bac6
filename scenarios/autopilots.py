"""Attach an autopilot to an aircraft."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from autopilot.missions.mission import Mission
from autopilot.pilot import Pilot, new_mission

if TYPE_CHECKING:
    from scenarios.simulation import Simulation


class Autopilot:
    """Whatever writes the vehicle's commands. It puts its work on the simulation's clock when it is made."""

    mission: Mission | None = None

    def timing(self) -> dict[str, float]:
        """Figures that depend on the wall clock."""
        return {}

    def close(self) -> None:
        """Let go of whatever it holds. This is called on every way out of a run."""


class Builtin(Autopilot):
    def __init__(self, simulation: Simulation) -> None:
        scenario, aircraft = simulation.plan.scenario, simulation.aircraft
        estimator, gains = aircraft.navigation.flown, scenario.autopilot.gains
        self.mission = new_mission(scenario.mission, estimator, gains.position_per_s)
        self.pilot = Pilot(self.mission, estimator, gains, aircraft.vehicle.commands)
        simulation.clock.every(scenario.sensors.imu.rate_hz, self.pilot.update)


AUTOPILOTS: dict[str, Callable[[Simulation], Autopilot]] = {"builtin": Builtin}


def attach(simulation: Simulation) -> Autopilot:
    """The autopilot that the scenario names."""
    return AUTOPILOTS[simulation.plan.scenario.autopilot.kind](simulation)
