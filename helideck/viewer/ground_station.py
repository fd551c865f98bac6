"""Command a survey from the ship. Each order goes through the run's `Inputs`, as a pilot's sticks do."""

from typing import get_args

from autopilot.missions.survey import Survey
from autopilot.missions.survey_settings import HEIGHTS_M, Order
from helideck.viewer.cockpit import Cockpit

_STEPS_M = {"longer": (1.0, 0.0), "shorter": (-1.0, 0.0), "higher": (0.0, 0.5), "lower": (0.0, -0.5)}
_ORDERS = {order.replace("-", "_"): order for order in get_args(Order)}


class GroundStation(Cockpit):
    @property
    def _survey(self) -> Survey:
        mission = self._simulation.autopilot.mission
        assert isinstance(mission, Survey)
        return mission

    def _act(self, action: str) -> None:
        give = self._simulation.inputs.give
        if action in _STEPS_M:
            (length, height), (longer, higher) = self._survey.arcs.wanted, _STEPS_M[action]
            capacity = self._simulation.plan.scenario.tether.reel.capacity_m
            give(length_m=min(length + longer, capacity), height_m=max(height + higher, HEIGHTS_M[0]))
        elif action in _ORDERS:
            give(order="hold" if action == self._survey.order == "sweep" else _ORDERS[action])
        else:
            super()._act(action)

    def _move_sticks(self) -> None:
        """It has none."""

    def _advice(self) -> str:
        key, survey = self._screen.devices.controls.key, self._survey
        if survey.order is None:
            return f"{key('take_off')} takes off"
        length, height = survey.arcs.wanted
        return (
            f"{key('shorter')} {key('longer')} length {length:g} m"
            f"    {key('lower')} {key('higher')} height {height:g} m"
            f"    {key('sweep')} {'hold' if survey.order == 'sweep' else 'sweep'}"
            f"    {key('home')} home    {key('land')} land"
        )
