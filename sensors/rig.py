"""One vehicle's sensors: samples each at its rate, applies faults, and delivers readings when they arrive."""

import heapq
import pkgutil
from collections.abc import Callable
from functools import partial
from itertools import count

from sensors.faults import lose
from sensors.readings import Reading
from sensors.sensor import Scene, Sensor
from sensors.settings import Declaration
from sensors.timing import Spells, Stamper
from simulator.streams import generator

Fault = Callable[[Reading], Reading | None]
"""Changes a reading on its way, or loses it."""


_BURST_S = 0.5  # the mean length of a gap in the ship's link


class Rig:
    def __init__(self, scene: Scene) -> None:
        self.sensors = {name: _make(name, settings, scene) for name, settings in scene.sensors.items()}
        self.faults: dict[str, list[Fault]] = {name: [] for name in self.sensors}
        """The faults now acting on each sensor."""
        self.listeners: list[Callable[[Reading], None]] = []
        """Each is given every reading as it arrives."""
        self._under_way: list[tuple[float, int, Reading]] = []
        self._order = count()
        self._stampers = {name: _stamper(sensor) for name, sensor in self.sensors.items()}
        if loss := scene.draws.sizes.link_loss_share:
            gaps = Spells(loss, _BURST_S, generator(scene.seed, f"{scene.vehicle}/ship_link"))
            for name, sheet in scene.sensors.items():
                if any(each.on_ship for each in (sheet, *(scene.sensors[other] for other in sheet.needs))):
                    self.faults[name].append(partial(_lose_in, gaps))

    def samplers(self) -> list[tuple[float, Callable[[float], None]]]:
        """For each sensor, its rate and what to call at that rate with the time."""
        return [(each.rate_hz, partial(self._sample, each, self.faults[name])) for name, each in self.sensors.items()]

    def _sample(self, sensor: Sensor, faults: list[Fault], t: float) -> None:
        if sensor.may_rest and lose in faults:
            return
        # Any other failed sensor still samples, so its noise after the failure is what it would have been.
        readings = sensor.sample(t)
        for fault in faults:
            readings = [changed for reading in readings if (changed := fault(reading))]
        if stamper := self._stampers[sensor.name]:
            stamper.restamp(readings)
        for reading in readings:
            heapq.heappush(self._under_way, (reading.t_arrival, next(self._order), reading))

    def deliver(self, t: float) -> None:
        """Call this every step."""
        under_way = self._under_way
        while under_way and under_way[0][0] <= t + 1e-9:
            reading = heapq.heappop(under_way)[2]
            reading.t_arrival = t
            for listener in self.listeners:
                listener(reading)


def _make(name: str, settings: Declaration, scene: Scene) -> Sensor:
    kind = type(settings).sensor
    sensor: Sensor = (pkgutil.resolve_name(kind) if isinstance(kind, str) else kind)(name, settings, scene)
    return sensor


def _stamper(sensor: Sensor) -> Stamper | None:
    scene = sensor.scene
    if not sensor.own_clock:
        return None
    offset = (
        scene.ship_build.clock_offset if scene.sensors[sensor.name].on_ship else scene.draws.one(sensor.name, "clock_s")
    )
    jitter = scene.draws.sizes.jitter_s
    return Stamper(offset, jitter, generator(scene.seed, sensor.stream_name("stamps"))) if offset or jitter else None


def _lose_in(gaps: Spells, reading: Reading) -> Reading | None:
    return None if gaps.at(reading.t_sample) else reading
