"""Approach from astern, keep station, descend with the deck, wave off when it is unsafe, and cut the motors."""

import math

from autopilot.missions.hover import Hover
from autopilot.missions.mission import MOTORS_OFF, Setpoint
from estimator.estimate import Estimate
from simulator.frames import rotate, rotate_back, tilt_of
from simulator.vectors import Vec3, flat, norm

_STATION_S = 2.0
_DESCENT_MPS = 1.2
_LOW_HOVER_M = 1.5  # of the gear over the deck
_COMMITTED_M = 0.15  # below this, climbing away is the greater risk
_LOST_M = 0.3  # 1σ of position


class Land(Hover):
    _pressing_since = math.inf

    def fly(self, t: float, estimate: Estimate) -> Setpoint:
        if self.phase == "under way":
            self.enter("outbound" if self.settings.take_off else "approach", t)
        if self.phase == "landed":
            return MOTORS_OFF
        if self.phase in ("outbound", "approach", "station"):
            return self._keep_clear(t, estimate)
        return self._final(t, estimate) if self.phase == "final" else self._hover_low(t, estimate)

    def _keep_clear(self, t: float, estimate: Estimate) -> Setpoint:
        settings, station = self.settings, self.station
        goal_H = Vec3(*(settings.approach_from_m if self.phase == "outbound" else settings.hover_at_m))
        if self.phase != "station" and station.reached(goal_H, 0.5):
            self.enter("approach" if self.phase == "outbound" else "station", t)
        elif self.phase == "station" and self.time_in_phase(t) > _STATION_S and not _is_lost(estimate):
            self.enter("descent", t)
        ride = station.ride_to_clear(-station.offset_H.z)
        return station.steer(t, estimate, goal_H, settings.approach_speed_mps, ride)

    def _hover_low(self, t: float, estimate: Estimate) -> Setpoint:
        """Come down, or back up, to just over the spot, and wait there until all is steady."""
        goal_H = Vec3(0.0, 0.0, -_LOW_HOVER_M - self.calibration.vehicle.gear.height_m)
        if _is_lost(estimate, margin=1.5):
            self.enter("approach", t)
        elif self.station.reached(goal_H, 0.4) and self.station.ride > 0.95 and self._is_safe(estimate, 0.6):
            self.enter("final", t)
            self._pressing_since = math.inf
        return self.station.steer(t, estimate, goal_H, _DESCENT_MPS, 1.0, brisk=self.phase == "wave-off")

    def _final(self, t: float, estimate: Estimate) -> Setpoint:
        height = self._gear_height(estimate)
        if self._is_down(t, estimate, height):
            self.enter("landed", t)
            return MOTORS_OFF
        if height > _COMMITTED_M and not self._is_safe(estimate, 1.0 + height):
            self.enter("wave-off", t)
            self.wave_offs += 1
        goal_H = Vec3(0.0, 0.0, self.station.offset_H.z + 2.0)
        return self.station.steer(t, estimate, goal_H, self.settings.touchdown_speed_mps, 1.0)

    def _is_safe(self, estimate: Estimate, leeway: float) -> bool:
        return (
            norm(flat(estimate.p_DB)) < self.settings.wave_off_error_m * leeway
            and tilt_of(estimate.q_ND) < math.radians(self.settings.wave_off_tilt_deg)
            and _sink_rate(estimate) < self.settings.touchdown_speed_mps + 0.45 * leeway
            and not _is_lost(estimate, margin=1.5)
        )

    def _gear_height(self, estimate: Estimate) -> float:
        """Of the lowest foot over the deck."""
        feet = self.calibration.vehicle.gear.feet_m
        return -estimate.p_DB.z - max(rotate(estimate.q_DB, Vec3(*foot)).z for foot in feet)

    def _is_down(self, t: float, estimate: Estimate, height: float) -> bool:
        """The descent has stopped where the deck should be, or has been stopped for long somewhere near."""
        if _sink_rate(estimate) > 0.35 * self.settings.touchdown_speed_mps or height > 0.6:
            self._pressing_since = math.inf
            return False
        self._pressing_since = min(self._pressing_since, t)
        return height < 0.02 + 2.0 * estimate.sigma_D.z or t - self._pressing_since > 1.5


def _sink_rate(estimate: Estimate) -> float:
    return rotate_back(estimate.q_ND, estimate.v_NB - estimate.v_ND).z


def _is_lost(estimate: Estimate, margin: float = 1.0) -> bool:
    """Whether the place of the spot is too unsure to descend on. The deck's unknown tilt is no part of that."""
    tilt = math.sqrt(estimate.covariance.item(3, 3) + estimate.covariance.item(4, 4))
    return norm(estimate.sigma_D) > _LOST_M * margin + tilt * norm(estimate.p_DB)
