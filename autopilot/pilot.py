"""The built-in autopilot: a mission and a controller, flying on one estimator."""

import pkgutil
from collections.abc import Callable
from typing import Any

from autopilot.control.helicopter import HelicopterController
from autopilot.control.motion import Controller
from autopilot.control.multirotor import MultirotorController
from autopilot.control.setpoint import Setpoint
from autopilot.missions.mission import RATE_HZ, Mission
from autopilot.missions.settings import MISSIONS, MissionSettings
from autopilot.settings import PLUGGED_IN, Gains
from estimator.estimate import Estimate, Estimator
from simulator.frames import heading_of
from simulator.vectors import ZERO, Array, Vec3, Z, clamp, flat, norm

CONTROLLERS: dict[str, Callable[[Any, Gains, Array], Controller]] = {
    "multirotor": MultirotorController,
    "helicopter": HelicopterController,
}
_UPSET_RADPS = 0.35
_FIRST_FIX_S, _CLIMB_MPS = 0.6, 1.0


def new_mission(settings: MissionSettings, estimator: Estimator, position_gain: float) -> Mission:
    mission: Mission = pkgutil.resolve_name(MISSIONS[settings.kind])(settings, estimator.calibration, position_gain)
    return mission


class Pilot:
    """Call `update` at the IMU's rate. The mission begins once the estimate is valid."""

    def __init__(
        self, mission: Mission, estimator: Estimator, gains: Gains, commands: Array, controller: str | None = None
    ) -> None:
        sheet = estimator.calibration.vehicle
        self.mission, self._estimator = mission, estimator
        own = PLUGGED_IN[controller](sheet, gains, commands) if controller else mission.own_controller(gains, commands)
        self.controller: Controller = own or CONTROLLERS[sheet.kind](sheet, gains, commands)
        self.setpoint: Setpoint | None = None
        self._t = self._mission_due = 0.0
        self._flying, self._upset = bool(commands.any()), False
        self._held: tuple[float, Vec3, float] | None = None

    def update(self, t: float) -> None:
        dt, self._t = t - self._t, t
        estimate = self._estimator.estimate(t)
        if dt <= 0.0:
            return
        if not estimate.valid:
            self._hold_level(estimate, dt)
            return
        if self.setpoint is None or (t >= self._mission_due and not self.controller.spooling_up):
            self._mission_due = t + 1.0 / RATE_HZ - 1e-6
            self.setpoint = self.mission.update(t, estimate)
            if self.setpoint.motors:
                self.controller.loops.aim(self.setpoint)
            else:
                self.controller.stop()
        if self.setpoint.motors:
            self.controller.update(estimate, dt)

    def hurry(self) -> None:
        """Ask the mission at the next update, since it has something new."""
        self._mission_due = 0.0

    def _hold_level(self, estimate: Estimate, dt: float) -> None:
        """The commands stay as they were found, unless the vehicle is in the air and begins to tip over.

        If the deck is not found soon, it keeps the height, the velocity and the heading that it has, as best it knows.
        """
        if not self._flying or self.setpoint is not None:
            return
        self._upset |= norm(estimate.w_NB_B) > _UPSET_RADPS
        if estimate.aloft and self._t > _FIRST_FIX_S:
            z_N, v_N, heading = self._held = self._held or (
                estimate.p_NB.z,
                flat(estimate.v_NB),
                heading_of(estimate.q_NB),
            )
            setpoint = Setpoint(v_N + Z * clamp(z_N - estimate.p_NB.z, -_CLIMB_MPS, _CLIMB_MPS), ZERO, heading)
        elif self._upset:
            setpoint = Setpoint(estimate.v_NB, ZERO, heading_of(estimate.q_NB), lean_only=True)
        else:
            return
        self.controller.loops.aim(setpoint)
        self.controller.update(estimate, dt)
