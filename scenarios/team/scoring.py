"""Compare a team's estimates with the truth, in the world frame."""

import math
from collections.abc import Sequence

from scenarios.team.member import Member

_SETTLING_S = 5.0


class TeamScore:
    """Each member is judged on what it believed in each round, not on what its graph later made of that."""

    def __init__(self, members: Sequence[Member]) -> None:
        self._members = members
        self._last_NB = [member.aircraft.body.p_NB for member in members]
        self._errors, self._drifts = [0.0] * len(members), [0.0] * len(members)
        self._graph_squares = self._odometry_squares = self._flown = 0.0
        self._samples = self._rounds = self._anchors = 0

    def add_round(self, t: float) -> None:
        self._rounds += 1
        for index, member in enumerate(self._members):
            p_NB, agent = member.aircraft.body.p_NB, member.agent
            self._flown += math.dist(p_NB, self._last_NB[index])
            self._last_NB[index] = p_NB
            self._anchors += agent.is_anchor
            if agent.piece.poses and t >= _SETTLING_S:
                self._errors[index], self._drifts[index] = math.dist(agent.p_NB, p_NB), math.dist(agent.p_OB, p_NB)
                self._samples += 1
                self._graph_squares += self._errors[index] ** 2
                self._odometry_squares += self._drifts[index] ** 2

    def metrics(self) -> dict[str, float]:
        if not self._samples:
            return {}
        return {
            "drpgo.position_rmse_m": math.sqrt(self._graph_squares / self._samples),
            "drpgo.last_error_m": math.hypot(*self._errors) / math.sqrt(len(self._errors)),
            "drpgo.improvement": math.sqrt(self._odometry_squares / (self._graph_squares or math.nan)),
            "odometry.position_rmse_m": math.sqrt(self._odometry_squares / self._samples),
            "odometry.drift_percent": 100.0 * sum(self._drifts) / self._flown,
            "team.anchors": self._anchors / self._rounds,
            "team.closures": sum(member.agent.closures for member in self._members),
            "team.sent_bytes": sum(member.sent_bytes for member in self._members),
        }
