"""Odometry as an error model: the true motion, plus an error that grows with the distance flown."""

import math

from sensors.sensor import Scene
from sensors.team.readings import Travel
from sensors.team.sensor import TeamSensor
from sensors.team.settings import OdometrySettings
from simulator.frames import from_heading, from_rotvec, rotate
from simulator.vectors import Vec3, flat, norm

_DRIFT_SPREAD = 0.25
_STEEPEST_DRIFT = math.radians(20.0)
_DRIFT_WANDER = math.radians(1.0)  # of its direction, for the root of each metre
_POSITION_WALK_M = 0.005  # likewise
_TILT_NOISE = math.radians(0.1)
_VELOCITY_NOISE_MPS = 0.02


class Odometry(TeamSensor):
    """Roll and pitch do not drift, since real odometry sees gravity."""

    samples_a_round = 10

    def __init__(self, name: str, settings: OdometrySettings, scene: Scene) -> None:
        super().__init__(name, scene)
        size, slope, direction = self.random.uniform(-1.0, 1.0, 3).tolist()
        drift = settings.drift_percent / 100.0 * (1.0 + _DRIFT_SPREAD * size) if self.noisy else 0.0
        self._level_drift = drift * math.cos(_STEEPEST_DRIFT * slope)
        self._vertical_drift = drift * math.sin(_STEEPEST_DRIFT * slope)
        self._direction, self._heading_error = math.pi * direction, 0.0
        self._heading_walk = math.radians(settings.heading_walk_deg_rtm)
        self._last_NB = self._p_OB = scene.body.p_NB

    def sample(self, t: float) -> tuple[Travel]:
        body = self.scene.body
        step_N, self._last_NB = body.p_NB - self._last_NB, body.p_NB
        length = norm(step_N)
        root = math.sqrt(length)
        self._heading_error += self.error(self._heading_walk * root)
        self._direction += self.error(_DRIFT_WANDER * root)
        q_ON, level = from_heading(self._heading_error), self._level_drift
        drift_O = Vec3(level * math.cos(self._direction), level * math.sin(self._direction), self._vertical_drift)
        self._p_OB += rotate(q_ON, step_N) + drift_O * length + self.error3(_POSITION_WALK_M * root)
        q_OB = from_rotvec(flat(self.error3(_TILT_NOISE))) * q_ON * body.q_NB
        v_OB = rotate(q_ON, body.v_NB) + self.error3(_VELOCITY_NOISE_MPS)
        return (Travel(self.name, t, t, self._p_OB, q_OB, v_OB),)
