"""What a mission is, and what it asks of an autopilot."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, NamedTuple

from autopilot.missions.settings import MissionSettings
from autopilot.prediction.forecast import Forecast, Predictor
from autopilot.settings import Gains
from estimator.estimate import Estimate
from sensors.calibration import Calibration
from simulator.vectors import ZERO, Array, Vec3

if TYPE_CHECKING:
    from autopilot.control.motion import Controller

RATE_HZ = 50.0


class Setpoint(NamedTuple):
    """A velocity and not a place, so that it means the same to an autopilot with an origin of its own."""

    v_N: Vec3
    a_N: Vec3
    """Fed forward."""
    heading: float
    motors: bool = True
    lean_only: bool = False
    """Lean as far as the horizontal part of `a_N` needs in still air, and let the vehicle drift."""


MOTORS_OFF = Setpoint(ZERO, ZERO, 0.0, motors=False)


class Mission(ABC):
    """Is updated about `RATE_HZ` times a second, once the estimate is valid and the autopilot is ready."""

    def __init__(self, settings: MissionSettings, calibration: Calibration, position_gain: float) -> None:
        self.settings, self.calibration, self.position_gain = settings, calibration, position_gain
        self.phase = "starting"
        self.wave_offs = 0
        self.predictor = Predictor(settings.prediction)
        """A mission that wants a forecast shows this each estimate."""

    @property
    def forecast(self) -> Forecast | None:
        return self.predictor.forecast

    def own_controller(self, gains: Gains, commands: Array) -> "Controller | None":
        """For the built-in autopilot, where a mission needs more than a setpoint can say."""
        return None

    @abstractmethod
    def update(self, t: float, estimate: Estimate) -> Setpoint: ...


class Parked(Mission):
    def update(self, t: float, estimate: Estimate) -> Setpoint:
        self.phase = "parked"
        return MOTORS_OFF
