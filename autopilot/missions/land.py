"""Approach from astern, keep station, pick a moment, descend, wave off when it is unsafe, and cut the motors."""

import math
from functools import cached_property

from autopilot.control.setpoint import MOTORS_OFF, Setpoint
from autopilot.missions.descent import Descent, Heave
from autopilot.missions.hover import Hover
from autopilot.missions.search import Search, is_near
from autopilot.missions.settling import Settling
from autopilot.missions.station import KEEPING_UP_M
from autopilot.missions.touchdown import LandDetector, sink_rate
from autopilot.missions.weathervane import Weathervane
from autopilot.prediction.forecast import Forecast, Predictor
from estimator.estimate import Estimate
from simulator.frames import rotate_back, tilt_of
from simulator.vectors import Vec3, Z, clamp, flat, norm

_STATION_S = 2.0
_DESCENT_MPS = 1.2
_LOW_HOVER_M = 1.5  # of the gear over the deck, when chasing it
_WAITING_M = 3.5  # of the gear over the deck's mean, when waiting for a moment
_IN_VIEW = 0.6  # the tangent of the steepest that it should have to look down
_PLAN_EVERY_S = 0.25
_COMMITTED_M = 0.15  # below this, climbing away is the greater risk
_DRIFT_S = 0.25  # about how long a drift lasts before the controller stops it
_LOST_M = 0.3  # 1σ of position
_GIVING_UP = 4.0  # times its patience, after which a forecast that has found no moment is not going to
_BLIND_S = 3.0
_HIGHEST_REFUGE_M = 15.0  # any higher, and the wind is only stronger
_AWAITED = {
    "search": "a sight of the ship",
    "closing": "the vehicle to close on the ship; the wind may be too much for it",
    "landed": "the vehicle to stand still with its motors off",
}


class Land(Hover):
    """Its phases are outbound (after a take-off), approach, station, wait, descent, final, wave-off and landed.

    With no GNSS they may also be search, while the ship is out of sight, and closing, while it is far off.
    """

    _descent: Descent
    _search: Search
    _waiting_since = math.inf
    _planned_at = -math.inf
    _gave_up = False

    @property
    def _predicts(self) -> bool:
        return self.settings.prediction.enabled and not self._gave_up

    @cached_property
    def _detector(self) -> LandDetector:
        return LandDetector(self.settings.touchdown_speed_mps, floats=self.calibration.vehicle.kind == "helicopter")

    @cached_property
    def _settling(self) -> Settling:
        return Settling(self.calibration.vehicle.gear, self.settings.wave_off_error_m)

    @cached_property
    def _weathervane(self) -> Weathervane:
        return Weathervane(self.calibration.vehicle)

    @cached_property
    def _waiting_m(self) -> float:
        """Lower over a small deck, where the beacons would drop out of a forward camera's view."""
        nearest = min(x for row in self.calibration.hull.beacons_m for x, _, _ in row)
        return clamp(_IN_VIEW * nearest, _LOW_HOVER_M, _WAITING_M)

    def fly(self, t: float, estimate: Estimate) -> Setpoint:
        self._settling.observe(t, estimate)
        setpoint = self._fly_phase(t, estimate)
        return (
            setpoint._replace(heading=self._weathervane.heading(t, estimate, setpoint.heading))
            if setpoint.motors
            else setpoint
        )

    def _fly_phase(self, t: float, estimate: Estimate) -> Setpoint:
        if self.phase == "under way":
            self.enter("outbound" if self.settings.take_off else "approach", t)
        elif self.phase in ("station", "wait", "descent", "wave-off") and self.station.astray > KEEPING_UP_M:
            self.enter("approach", t)
        self._mind_the_ship(t, estimate)
        if self.phase == "wait" and t - self._waiting_since > _GIVING_UP * self.settings.prediction.patience_s:
            self._gave_up = True
        match self.phase:
            case "search":
                return self._search.look(t, estimate, self.time_in_phase(t))
            case "closing":
                return self._search.close(t, estimate)
            case "outbound" | "approach" | "station":
                return self._keep_clear(t, estimate)
            case "wait" | "wave-off" | "descent" if not self._predicts:
                return self._chase(t, estimate)
            case "wait" | "wave-off":
                return self._wait(t, estimate)
            case "descent":
                return self._descend(t, estimate)
            case "final":
                return self._final(t, estimate)
        return MOTORS_OFF

    def _mind_the_ship(self, t: float, estimate: Estimate) -> None:
        """Pass between searching, closing and the approach."""
        if self.phase in ("final", "landed"):
            return
        was_far = self.phase in ("search", "closing")
        is_far = (was_far or estimate.gnss_denied) and not is_near(estimate, strictly=was_far)
        if estimate.unseen_s > _BLIND_S:
            phase = "search"
        elif is_far and self.phase != "outbound":
            phase = "closing"
        else:
            phase = "approach" if was_far else self.phase
        if phase == self.phase:
            return
        if not was_far:
            self._search = Search(t, estimate, self.calibration)
        elif phase == "approach":
            if math.isinf(self._waiting_since):  # from far off, the deck's motion was too blurred to learn from
                self.predictor = Predictor(self.settings.prediction)
            self.station = self._search.station(t, estimate, self.position_gain)
        self.enter(phase, t)

    def awaited(self, estimate: Estimate) -> str:
        return _AWAITED.get(self.phase) or super().awaited(estimate)

    def _awaited_in_flight(self, estimate: Estimate) -> str:
        settings, off_centre = self.settings, self._off_centre(estimate)
        if self.phase == "outbound":
            return "the vehicle to reach mission.approach_from_m"
        if _is_lost(estimate):
            return f"a surer estimate of the spot: its 1σ is {norm(estimate.sigma_D):.2f} m, and must be {_LOST_M} m"
        if self.phase in ("approach", "station"):
            return "the vehicle to settle at mission.hover_at_m"
        if self.phase == "final" or (self.phase == "descent" and self._predicts):
            return "touchdown"
        if off_centre > settings.wave_off_error_m:
            return f"the vehicle to hold over the spot: it is {off_centre:.2f} m off, beyond mission.wave_off_error_m"
        if not self._predicts:
            return "a steady hover over a deck that tilts less than mission.wave_off_tilt_deg"
        if self.forecast is None:
            return "enough of the deck's motion to make a forecast from"
        return "a moment when the deck is within the limits of mission.prediction"

    def _keep_clear(self, t: float, estimate: Estimate) -> Setpoint:
        settings, station = self.settings, self.station
        goal_H = Vec3(*(settings.approach_from_m if self.phase == "outbound" else settings.hover_at_m))
        if self.phase != "station" and station.reached(goal_H, 0.5):
            self.enter("approach" if self.phase == "outbound" else "station", t)
        elif self.phase == "station" and self.time_in_phase(t) > _STATION_S and not _is_lost(estimate):
            self.enter("wait" if self._predicts else "descent", t)
            self._waiting_since = min(self._waiting_since, t)
        if station.astray > KEEPING_UP_M:  # the wind has the better of it: this is no time to be low
            refuge_z = max(settings.approach_from_m[2], -_HIGHEST_REFUGE_M)
            goal_H = flat(station.offset_of(estimate)) + Z * min(goal_H.z, refuge_z)
        ride = station.ride_to_clear(-station.offset_H.z)
        return station.steer(t, estimate, goal_H, settings.approach_speed_mps, ride)

    def _chase(self, t: float, estimate: Estimate) -> Setpoint:
        """Come down, or back up, to just over the spot, and ride there until all is steady."""
        goal_H = self._over_the_spot(_LOW_HOVER_M)
        if _is_lost(estimate, margin=1.5):
            self.enter("approach", t)
        elif self.station.reached(goal_H, 0.4) and self.station.ride.z > 0.95 and self._is_safe(estimate, 0.6):
            self.enter("final", t)
        return self.station.steer(t, estimate, goal_H, _DESCENT_MPS, 1.0, brisk=self.phase == "wave-off")

    def _wait(self, t: float, estimate: Estimate) -> Setpoint:
        """Stay over the spot and clear of its heave, until a descent can be planned."""
        station, goal_H = self.station, self._over_the_spot(self._waiting_m)
        ride = station.ride_to_clear(self._waiting_m + 1.0)
        if self.phase == "wave-off":  # keep with the deck until there is room
            ride = max(ride, float(self._gear_height(estimate) < _LOW_HOVER_M))
        setpoint = station.steer(t, estimate, goal_H, _DESCENT_MPS, ride, brisk=self.phase == "wave-off", over=True)
        if _is_lost(estimate, margin=1.5):
            self.enter("approach", t)
        elif station.reached(goal_H, 0.5) and t >= self._planned_at + _PLAN_EVERY_S:
            self.phase, self._planned_at = "wait", t
            if descent := self._plan(t, estimate):
                self._descent = descent
                self.enter("descent", t)
        return setpoint

    def _plan(self, t: float, estimate: Estimate) -> Descent | None:
        forecast, settings = self.forecast, self.settings
        if forecast is None or self._off_centre(estimate) > 1.5 * settings.wave_off_error_m:
            return None
        allowance = max(1.0, (t - self._waiting_since) / settings.prediction.patience_s)
        height, rate = -estimate.p_NB.z - self.calibration.vehicle.gear.height_m, -estimate.v_NB.z
        return Descent.plan(_heave(t, estimate, forecast), height, rate, settings.touchdown_speed_mps, allowance)

    def _descend(self, t: float, estimate: Estimate) -> Setpoint:
        descent, forecast, station = self._descent, self.forecast, self.station
        as_planned = forecast is not None and descent.follow(_heave(t, estimate, forecast))
        station.steer(t, estimate, self._settling.lead_D + Z * station.offset_H.z, _DESCENT_MPS, 1.0)
        z_N = -descent.height - self.calibration.vehicle.gear.height_m
        setpoint = station.hold_depth(estimate, z_N, -descent.rate, -descent.acceleration)
        if not as_planned or _is_lost(estimate, margin=1.5):
            self._wave_off(t)
        elif descent.finished:
            self.enter("final", t)
        return setpoint

    def _final(self, t: float, estimate: Estimate) -> Setpoint:
        height = self._gear_height(estimate)
        if self._detector.is_down(t, estimate, height):
            self.enter("landed", t)
            return MOTORS_OFF
        if height > _COMMITTED_M and not self._is_safe(estimate, 1.0 + height):
            self._wave_off(t)
        goal_H = self._settling.lead_D + Z * (self.station.offset_H.z + 3.0)
        return self.station.steer(t, estimate, goal_H, self.settings.touchdown_speed_mps, 1.0)

    def _wave_off(self, t: float) -> None:
        self.enter("wave-off", t)
        self.wave_offs += 1
        self._detector.forget()

    def _is_safe(self, estimate: Estimate, leeway: float) -> bool:
        return (
            self._off_centre(estimate, _DRIFT_S) < self.settings.wave_off_error_m * leeway
            and tilt_of(estimate.q_ND) < math.radians(self.settings.wave_off_tilt_deg)
            and sink_rate(estimate) < self.settings.touchdown_speed_mps + 0.45 * leeway**2
            and estimate.ship_sigma < self.settings.wave_off_error_m * leeway
            and not _is_lost(estimate, margin=1.5)
        )

    def _over_the_spot(self, gear_height: float) -> Vec3:
        return self._settling.lead_D - Z * (gear_height + self.calibration.vehicle.gear.height_m)

    def _off_centre(self, estimate: Estimate, drift_s: float = 0.0) -> float:
        """How far from the spot it would come to rest, after drifting on for a while."""
        drift_D = rotate_back(estimate.q_ND, estimate.v_NB - estimate.v_ND) * drift_s
        return norm(self._settling.rest_of(self.station.offset_of(estimate) + drift_D))


def _heave(t: float, estimate: Estimate, forecast: Forecast) -> Heave:
    return Heave(t, -estimate.p_ND.z, -estimate.v_ND.z, forecast)


def _is_lost(estimate: Estimate, margin: float = 1.0) -> bool:
    """Whether the place of the spot is too unsure to descend on. The deck's unknown tilt is no part of that."""
    tilt = math.sqrt(estimate.covariance.item(3, 3) + estimate.covariance.item(4, 4))
    return norm(estimate.sigma_D) > _LOST_M * margin + tilt * norm(estimate.p_DB)
