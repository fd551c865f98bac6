"""Make a scenario's events happen."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from autopilot.missions.mission import Mission
from scenarios.loading.event_settings import RECEIVERS, Condition, Event, Gust, with_dependents
from scenarios.loading.schema import Scenario
from scenarios.parts.aircraft import Aircraft
from scenarios.parts.referee import Referee
from scenarios.parts.surroundings import Surroundings
from scenarios.running.part import Part, Stage, Status, Task
from sensors import faults
from sensors.rig import Fault
from simulator.frames import bearing
from simulator.streams import generator
from simulator.vectors import ZERO, Vec3, Z, clamp

_SLACK_S = 1e-9
_NOUNS = {"fail": "failure", "jam": "GNSS jamming", "spoof": "GNSS spoofing", "turn": "ship's turn"}


@dataclass(eq=False)
class _Happening:
    """An event that has begun."""

    event: Event
    number: int
    began: float
    faults: dict[str, Fault] = field(default_factory=dict)

    @property
    def ends(self) -> float:
        return self.began + (self.event.for_s or math.inf)


class Events(Part):
    def __init__(
        self,
        scenario: Scenario,
        aircraft: Aircraft,
        around: Surroundings,
        referee: Referee,
        mission: Mission | None,
        status: Status,
    ) -> None:
        self._rig, self._vehicle, self._ship, self._wind = aircraft.rig, aircraft.vehicle, around.ship, around.wind
        self._relative, self._mission, self._note = referee.relative, mission, status.note
        self._wind_from_deg = scenario.wind.from_deg
        self._later = sorted(enumerate(scenario.events), key=lambda each: each[1].at_s)
        self._armed: list[tuple[int, Event]] = []  # their time has come, and they wait for their condition
        self._active: list[_Happening] = []
        self._gusts: list[tuple[Gust, _Happening]] = []

    def tasks(self) -> Iterator[Task]:
        if self._later:
            yield Task(Stage.SCRIPT, self._update)

    def _update(self, t: float) -> None:
        for happening in [each for each in self._active if each.ends <= t + _SLACK_S]:
            self._end(happening)
        while self._later and self._later[0][1].at_s <= t + _SLACK_S:
            self._armed.append(self._later.pop(0))
        for number, event in [each for each in self._armed if self._holds(each[1].when)]:
            self._armed.remove((number, event))
            self._begin(_Happening(event, number, t))
        if self._gusts:
            self._blow(t)

    def _holds(self, when: Condition | None) -> bool:
        if when is None:
            return True
        mission, (x, y, z) = self._mission, self._relative.p_DB
        return (
            (when.phase is None or (mission is not None and mission.phase == when.phase))
            and (when.height_m is None or when.height_m.admits(-z - self._vehicle.sheet.gear.height_m))
            and (when.distance_m is None or when.distance_m.admits(math.hypot(x, y)))
        )

    def _begin(self, happening: _Happening) -> None:
        event = happening.event
        self._active.append(happening)
        for sensor, acting in self._rig.faults.items():
            if fault := self._fault(happening, sensor):
                happening.faults[sensor] = fault
                acting.append(fault)
        if event.motor:
            self._set_health(event.motor.number)
        if event.gust:
            self._gusts.append((event.gust, happening))
        if event.turn:
            self._ship.turn(happening.began, math.radians(event.turn.by_deg), event.turn.over_s)
        self._note(f"{_name(event)} begins")

    def _end(self, happening: _Happening) -> None:
        self._active.remove(happening)
        for sensor, fault in happening.faults.items():
            self._rig.faults[sensor].remove(fault)
        if happening.event.motor:
            self._set_health(happening.event.motor.number)
        self._note(f"{_name(happening.event)} ends")

    def _fault(self, happening: _Happening, sensor: str) -> Fault | None:
        """What an event does to one sensor."""
        event, began = happening.event, happening.began
        source = self._rig.sensors[sensor]
        earth = source.scene.earth
        if (jam := event.jam) and sensor in RECEIVERS:
            random = generator(source.scene.seed, source.stream_name(f"jamming/{happening.number}"))
            sigmas = {"position_m": jam.position_m, "velocity_mps": jam.velocity_mps}
            return faults.Jamming(jam.lost, sigmas, random, earth)
        if (spoof := event.spoof) and sensor in (with_dependents("gnss") if spoof.rtk else ("gnss",)):
            return faults.Spoofing(spoof.drift_mps, began, spoof.ramp_s, earth)
        if (bias := event.bias) and sensor == bias.sensor:
            return faults.Shift(bias.amounts, lambda t: _progress(t - began, bias.ramp_s), earth)
        if (jump := event.jump) and sensor == jump.sensor:
            return faults.Shift(jump.amounts, lambda t: math.exp((began - t) / jump.fade_s), earth)
        if event.jam and any(sensor in with_dependents(receiver) for receiver in RECEIVERS):
            return faults.lose
        if event.spoof and sensor in with_dependents("gnss"):
            return faults.lose
        if event.fail and sensor in with_dependents(event.fail):
            return faults.lose
        if event.freeze and sensor in with_dependents(event.freeze):
            return faults.Freeze()
        if event.delay and sensor in with_dependents(event.delay.sensor):
            return partial(faults.delay, event.delay.by_s)
        return None

    def _set_health(self, number: int) -> None:
        failures = (each.event.motor for each in self._active)
        health = min((motor.health for motor in failures if motor and motor.number == number), default=1.0)
        self._vehicle.health[number - 1] = health

    def _blow(self, t: float) -> None:
        self._gusts = [(gust, each) for gust, each in self._gusts if t < each.ends + gust.rise_s]
        self._wind.gust_N = sum((self._gust_N(gust, each, t) for gust, each in self._gusts), ZERO)

    def _gust_N(self, gust: Gust, happening: _Happening, t: float) -> Vec3:
        """MIL-F-8785C's 1 − cos shape, over a time and not a distance, since a hovering vehicle covers none."""

        def rise(since: float) -> float:
            return (1.0 - math.cos(math.pi * _progress(t - since, gust.rise_s))) / 2.0

        from_deg = self._wind_from_deg if gust.from_deg is None else gust.from_deg
        return (bearing(from_deg) * gust.speed_mps + Z * gust.up_mps) * (rise(happening.ends) - rise(happening.began))


def _progress(elapsed: float, duration: float) -> float:
    return clamp(elapsed / duration, 0.0, 1.0) if duration else 1.0


def _name(event: Event) -> str:
    if event.motor:
        return f"motor {event.motor.number} failure"
    noun = _NOUNS.get(event.action, event.action)
    return f"{event.sensor} {noun}" if event.sensor else noun
