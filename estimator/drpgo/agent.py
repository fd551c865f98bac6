"""One member's share of DRPGO (Torgesen 2021, algorithm 2): its own readings and its neighbours' messages go in."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import gtsam
import numpy as np

from estimator.drpgo.election import Anchoring, Election
from estimator.drpgo.graph import Edge, Graph, Level, Pose, Range
from estimator.drpgo.messages import Message
from estimator.drpgo.smoother import Smoother
from sensors.readings import Reading
from sensors.team.readings import Altitude, Closure, Ranges, Travel
from sensors.team.settings import ROUND_HZ, TeamSensors
from simulator.frames import heading_of
from simulator.vectors import ZERO, Array, Vec3, unit

Kind = TypeVar("Kind", bound=Reading)

_DRIFT_M = 30.0  # drift is steady, not white: the white noise that stands for it gathers as much over this distance
_MOST_RANGES = 4
_LEAST_SIGMA_M, _LEAST_SIGMA_RAD = 5e-3, 2e-4


class Agent:
    """In each round it is given its readings, then `speak` is called, and then `listen`.

    A pose of its graph is the level frame L under the vehicle's heading, since the odometry's tilt does not drift.
    """

    def __init__(self, number: int, sensors: TeamSensors, anchoring: Anchoring) -> None:
        self.number, self._sensors = number, sensors
        self.election = Election(number, anchoring)
        self.p_NB = self.p_OB = ZERO
        """Where it was in its latest round: by the graph, and by odometry alone."""
        self.heard: list[Message] = []
        self.piece = Graph()
        """What this round has added to its graph. Nothing, if the odometry was silent."""
        self.closures = 0
        self._smoother = Smoother()
        self._readings: dict[type, Any] = {}
        self._last: tuple[int, Pose, Pose] | None = None  # the newest key, and its pose in O and in N
        self._covariance_N: Array = np.zeros((3, 3))
        self._round, self._t = 0, 0.0
        self._pose_OL: Pose = None

    @property
    def is_anchor(self) -> bool:
        return self.election.anchor == self.number

    @property
    def ranges(self) -> dict[int, float]:
        reading = self._reading(Ranges)
        return reading.distances if reading else {}

    @property
    def links(self) -> int:
        """A bit for each member that it heard in this round."""
        return sum(1 << message.sender for message in self.heard)

    def receive(self, reading: Reading) -> None:
        self._readings[type(reading)] = reading

    def speak(self, t: float) -> bytes | None:
        """Add the odometry's pose, and tell the neighbours of it. It says nothing without odometry or a radio."""
        self._round, self._t, self.piece = round(t * ROUND_HZ), t, Graph()
        travel = self._reading(Travel)
        if travel is None:
            return None
        self.p_OB, self._pose_OL = travel.p_OB, _level_pose(travel.p_OB, heading_of(travel.q_OB))
        if self._last is None:
            self.piece = Graph({self._round: self._pose_OL}, fixed=[self._round])
        else:
            key, before_O, before_N = self._last
            step = before_O.between(self._pose_OL)
            self.piece = Graph({self._round: before_N.compose(step)}, [self._odometry(key, step)])
        self.p_NB = Vec3(*self.piece.poses[self._round].translation().tolist())
        message = Message(self.number, self.p_NB, self._covariance_N, self.election.heard_of)
        return message.encode() if self._reading(Ranges) else None

    def listen(self, messages: Sequence[bytes]) -> None:
        """Take in what the neighbours said, and solve. An anchor closes loops, and an explorer uses its ranges."""
        self.heard = [Message.decode(data) for data in messages]
        self.election.hear(self._round, (message.group for message in self.heard))
        if not self.piece.poses:
            return
        if altitude := self._reading(Altitude):
            sigma = max(self._sensors.altimeter.noise_m, _LEAST_SIGMA_M)
            self.piece.measurements.append(Level(self._round, -altitude.height, sigma**-2))
        self.piece.measurements += self._loops() if self.is_anchor else self._tethers()
        pose_NL, covariance_L = self._smoother.extend(self.piece)
        R_NL = pose_NL.rotation().matrix()
        self.p_NB, self._covariance_N = Vec3(*pose_NL.translation().tolist()), R_NL @ covariance_L[3:, 3:] @ R_NL.T
        self.piece.poses[self._round] = pose_NL
        self._last = (self._round, self._pose_OL, pose_NL)

    def _reading(self, kind: type[Kind]) -> Kind | None:
        """This round's. One that comes late is not used."""
        reading = self._readings.get(kind)
        return reading if reading and abs(reading.t_sample - self._t) < 1e-6 else None

    def _odometry(self, start: int, step: Pose) -> Edge:
        settings, length = self._sensors.odometry, math.hypot(*step.translation())
        sigma_m = settings.drift_percent / 100.0 * math.sqrt(length * _DRIFT_M)
        sigma_rad = math.radians(settings.heading_walk_deg_rtm) * math.sqrt(length)
        return Edge(start, self._round, step, _information(sigma_m, sigma_rad))

    def _loops(self) -> Iterator[Edge]:
        closure, settings = self._reading(Closure), self._sensors.closures
        if closure and (start := round(closure.t_before * ROUND_HZ)) in self._smoother:
            self.closures += 1
            information = _information(settings.noise_m, math.radians(settings.noise_deg))
            yield Edge(start, self._round, _level_pose(closure.p_KL, closure.turn), information)

    def _tethers(self) -> Iterator[Range]:
        """Ranges to the neighbours that are surer of their place than this member is.

        Were it to lean on those that lean on it, it would hear its own error back as news.
        """
        own, ranges = self._covariance_N.trace(), self.ranges
        surer = [message for message in self.heard if message.covariance.trace() < own]
        for message in sorted(surer, key=lambda message: message.covariance.trace())[:_MOST_RANGES]:
            along = np.array(unit(message.p_NB - self.p_NB))
            variance = max(self._sensors.uwb.noise_m, _LEAST_SIGMA_M) ** 2
            variance += float(along @ message.covariance @ along)
            yield Range(self._round, message.p_NB, ranges[message.sender], 1.0 / variance)


def _level_pose(position: Vec3, heading: float) -> Pose:
    return gtsam.Pose3(gtsam.Rot3.Yaw(heading), position)


def _information(sigma_m: float, sigma_heading: float) -> Array:
    turn = (_LEAST_SIGMA_RAD, _LEAST_SIGMA_RAD, max(sigma_heading, _LEAST_SIGMA_RAD))
    return np.diag(np.array([*turn, *[max(sigma_m, _LEAST_SIGMA_M)] * 3]) ** -2)
