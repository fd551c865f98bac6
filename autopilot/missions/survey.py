"""Sweep arcs on a taut tether behind the ship, after Torgesen (2021), section 2.3.

A multirotor under the built-in autopilot leans back against the line. Any other aircraft or autopilot flies the same
arcs by position, while the reel follows it.
"""

import math
from collections.abc import Callable

from autopilot.control.motion import Controller
from autopilot.control.setpoint import MOTORS_OFF, Setpoint
from autopilot.control.tethered import TetheredController
from autopilot.missions.arcs import Arcs, bearing_of, outward
from autopilot.missions.land import Land
from autopilot.missions.mission import RATE_HZ
from autopilot.missions.settings import MissionSettings
from autopilot.missions.survey_settings import SURVEY_PHASES, Order
from autopilot.settings import Gains
from estimator.estimate import Estimate
from estimator.wake.force_observer import ForceObserver
from sensors.calibration import Calibration
from simulator.frames import from_heading, rotate, rotate_back, to_euler, wrapped
from simulator.vectors import ZERO, Array, Vec3, Z, clamp, cross, flat, norm, unit
from vehicles.multirotor_settings import MultirotorSheet

ON_THE_ARC = ("pitch back", "hold", "sweep", "slack", "reel in")
_LINE_MPS, _CLIMB_MPS, _PITCH_RADPS = 0.5, 0.6, 0.2
_TAUT_S, _SLACK_S, _STEEP_S = 1.0, 0.4, 2.0
_GIVE_UP_S = 20.0  # on a line that will not come taut
_ADRIFT_M = 2.5  # beyond the end of the line
_OBSERVER_S = 0.04


class Survey(Land):
    """After the take-off its phases are pay out, then those `ON_THE_ARC`, then home and those of the landing."""

    p_DR = ZERO
    """Where the reel is."""
    line: float | None = None
    """The length that it commands of the reel. None has the reel follow."""
    observer: ForceObserver | None = None
    controller: TetheredController | None = None
    note: Callable[[str], None] = staticmethod(lambda text: None)

    def __init__(self, settings: MissionSettings, calibration: Calibration, position_gain: float) -> None:
        super().__init__(settings.model_copy(update={"take_off": True}), calibration, position_gain)
        self.arcs = Arcs(settings.survey)
        self.order: Order | None = "sweep" if settings.survey.automatic else None
        """The last one. There is none before the take-off."""
        self.arc = self.arcs.wanted
        """The arc that it is on, which glides toward the one that is wanted."""
        self._observed_at = self._taut_at = self._slack_at = self._level_at = -math.inf
        self._reach = math.inf

    def own_controller(self, gains: Gains, commands: Array) -> Controller | None:
        if isinstance(sheet := self.calibration.vehicle, MultirotorSheet):
            self.controller, self.observer = TetheredController(sheet, gains, commands), ForceObserver(sheet)
            self._top_speed, self.controller.keeps_trim = sheet.top_speed, self.calibration.tolerances.any
        return self.controller

    def obey(self, order: Order) -> None:
        """On the deck only `take-off` counts, and in the air only the others."""
        if (order == "take-off") == (self.order is None):
            self.order = order

    def update(self, t: float, estimate: Estimate) -> Setpoint:
        if self.observer and self.controller and t >= self._observed_at + _OBSERVER_S - 1e-6:
            self._observed_at = t
            self.observer.update(t, estimate, self.controller.speeds * self._top_speed)
        if self.order is None and self.phase == "on deck":
            self._wait_on_deck(t, estimate)
            self.phase = "on deck"
            return MOTORS_OFF
        return super().update(t, estimate)

    def fly(self, t: float, estimate: Estimate) -> Setpoint:
        going_out = self.order not in ("home", "land")
        if self.phase in ON_THE_ARC:
            self._follow_the_line(t, estimate, going_out)
        elif self.phase in ("under way", "pay out", "home"):
            self._stay_in("pay out" if going_out else "approach" if self.order == "land" else "home", t)
        elif self.order != "land" and self.phase not in ("final", "landed"):
            self.enter("home", t)

        if self.phase in ON_THE_ARC:
            return self._fly_the_arc(t, estimate)
        if self.phase == "pay out":
            return self._fly_out(t, estimate)
        if self.phase == "home":
            return self.station.steer(t, estimate, Vec3(*self.settings.hover_at_m), self.settings.survey.speed_mps, 1.0)
        return super().fly(t, estimate)

    def awaited(self, estimate: Estimate) -> str:
        return "the order to take off" if self.order is None else super().awaited(estimate)

    def _awaited_in_flight(self, estimate: Estimate) -> str:
        if self.phase not in SURVEY_PHASES:
            return super()._awaited_in_flight(estimate)
        if self.settings.survey.automatic or self.order == "land":
            return f"the survey to end, with {self.arcs.finished} of its arcs flown"
        return "the order to land"

    def _fly_out(self, t: float, estimate: Estimate) -> Setpoint:
        """Go to the middle of the first arc by position, with the reel following."""
        self.arc = self.arcs.wanted
        goal_H = self._reel_H(estimate) + outward(self.arcs.centre) * self.arc.radius - Z * self.arc.height
        setpoint = self.station.steer(t, estimate, goal_H, self.settings.survey.speed_mps, 1.0)
        if self.station.reached(goal_H):
            self.enter("pitch back", t)
            self._taut_at = self._slack_at = self._level_at = t
            self._reach = self.arc.length
        return setpoint._replace(heading=wrapped(setpoint.heading + self.arcs.centre))

    def _follow_the_line(self, t: float, estimate: Estimate, going_out: bool) -> None:
        """Choose the phase, or let go of the arc."""
        if self.observer is None or self.observer.taut:
            self._taut_at = t
        else:
            self._slack_at = t
        if fault := self._fault(t, estimate):
            self.note(f"returning home: {fault}")
            self.order = "land" if self.settings.survey.automatic else "home"
            self._let_go(t)
        elif not going_out:
            self._stay_in("reel in", t)
            if self.arc == self.arcs.nearest or t > self._taut_at + _SLACK_S:
                self._let_go(t)
        elif self.phase in ("pitch back", "slack"):
            if t > self._slack_at + _TAUT_S:
                self.enter("hold", t)
        elif t > self._taut_at + _SLACK_S:
            self.enter("slack", t)
        else:
            self._stay_in("sweep" if self.order == "sweep" and self.arc == self.arcs.wanted else "hold", t)

    def _fault(self, t: float, estimate: Estimate) -> str | None:
        if self.controller is None:
            return None
        distance = norm(estimate.p_DB - self.p_DR)
        if self._taut_at == t:
            self._reach = distance
        if abs(to_euler(estimate.q_NB).y) < math.radians(self.settings.survey.pitch_limit_deg):
            self._level_at = t
        if t > self._level_at + _STEEP_S:
            return f"the pitch has stayed above {self.settings.survey.pitch_limit_deg:g}°"
        if distance > max(self._reach, self.arc.length) + _ADRIFT_M:
            return "the tether does not hold"
        if self.phase in ("pitch back", "slack") and self.time_in_phase(t) > _GIVE_UP_S:
            return "the tether will not come taut"
        return None

    def _fly_the_arc(self, t: float, estimate: Estimate) -> Setpoint:
        station, reel_H, survey = self.station, self._reel_H(estimate), self.settings.survey
        here_H = flat(station.offset_of(estimate) - reel_H)
        if self.phase == "sweep" and self.arcs.advance(bearing_of(here_H)):
            self.order = "land"
        if self.phase not in ("pitch back", "slack"):
            goal = self.arcs.nearest if self.phase == "reel in" else self.arcs.wanted
            self.arc = self.arc.toward(goal, _LINE_MPS / RATE_HZ, _CLIMB_MPS / RATE_HZ)
        if self.controller:
            self._lean_back(self.controller, estimate)

        # The place that it holds slides along the arc. A taut line sets the radius, and no loop fights it.
        out_H, radius = unit(flat(station.offset_H - reel_H)), norm(here_H) if self.controller else self.arc.radius
        station.offset_H = flat(reel_H) + out_H * radius + Z * station.offset_H.z
        bearing = bearing_of(out_H)
        aim = {"sweep": self.arcs.aim, "reel in": self.arcs.centre}.get(self.phase, bearing)
        goal_H = reel_H + (out_H + cross(Z, out_H) * wrapped(aim - bearing)) * radius - Z * self.arc.height
        setpoint = station.steer(t, estimate, goal_H, survey.speed_mps, 1.0)
        return setpoint._replace(heading=wrapped(setpoint.heading + bearing))

    def _lean_back(self, controller: TetheredController, estimate: Estimate) -> None:
        pitch = max(to_euler(estimate.q_NB).y, 0.0) if controller.pitch is None else controller.pitch
        step = _PITCH_RADPS / RATE_HZ
        controller.pitch = clamp(math.radians(self.settings.survey.pitch_deg), pitch - step, pitch + step)
        self.line = self.arc.length

    def _let_go(self, t: float) -> None:
        self.enter("home", t)
        self.line = None
        if self.controller:
            self.controller.pitch = None

    def _reel_H(self, estimate: Estimate) -> Vec3:
        return rotate_back(from_heading(self.station.heading), rotate(estimate.q_ND, self.p_DR))

    def _stay_in(self, phase: str, t: float) -> None:
        if phase != self.phase:
            self.enter(phase, t)
