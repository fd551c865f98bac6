"""What the software on board believes, as topics: its estimates of the pose, and its forecast of the deck."""

from autopilot.missions.mission import Mission
from autopilot.prediction.forecast import QUIET_S, SAMPLE_S
from estimator.aids import names_of
from estimator.estimate import Estimate
from scenarios.recording.topics import stamped
from sensors.topics import DECK, LEVEL_DECK, POSE, POSE_KIND
from simulator.body import Body
from simulator.cdr import Layout, stamp
from simulator.frames import from_heading, heading_of, rotate_back
from simulator.kernel import kernel
from simulator.log import Topics

_VECTOR_KIND = "geometry_msgs/msg/Vector3Stamped"


class EstimateWriter:
    def __init__(self, log: Topics, name: str, frames: tuple[str, str] = (DECK, LEVEL_DECK)) -> None:
        self._writes = [stamped(log, f"/estimate/{name}", POSE_KIND, frame, *POSE) for frame in frames]

    def __call__(self, t: float, estimate: Estimate) -> None:
        if estimate.valid:
            write = self._writes[estimate.level]
            write(t, *stamp(t), *estimate.p_DB, *estimate.q_DB, *estimate.covariance.ravel().tolist())


class AidWriter:
    """/aids: what holds the estimate, whenever that changes."""

    def __init__(self, log: Topics) -> None:
        self._log, self._aids = log, 0

    def __call__(self, t: float, estimate: Estimate) -> None:
        if estimate.aids != self._aids:
            self._aids = estimate.aids
            self._log.topic("/aids", Layout("std_msgs/msg/String", (), {"data": ", ".join(names_of(self._aids))}))(t)


class ErrorWriter:
    """The estimated position less the true one, and its 1σ, for viewers that cannot subtract two topics."""

    def __init__(self, log: Topics, body: Body, deck: Body, frames: tuple[str, str] = (DECK, LEVEL_DECK)) -> None:
        self._body, self._deck = body, deck
        self._writes = [
            [stamped(log, f"/error/{name}", _VECTOR_KIND, frame, "vector") for name in ("position", "sigma")]
            for frame in frames
        ]

    def __call__(self, t: float, estimate: Estimate) -> None:
        if estimate.valid:
            (write_error, write_sigma), time = self._writes[estimate.level], stamp(t)
            write_error(t, *time, *_position_error(estimate, self._body, self._deck))
            write_sigma(t, *time, *estimate.sigma_D)


@kernel
def _position_error(estimate: Estimate, body: Body, deck: Body) -> tuple[float, float, float]:
    q_ND = from_heading(heading_of(deck.q_NB)) if estimate.level else deck.q_NB
    error_D = estimate.p_DB - rotate_back(q_ND, body.p_NB - deck.p_NB)
    return error_D.x, error_D.y, error_D.z


class ForecastWriter:
    def __init__(self, log: Topics, mission: Mission) -> None:
        self._mission = mission
        self._quiescent = log.topic("/prediction/quiescent", Layout("std_msgs/msg/Bool", ("data",), {}))
        self._mean, self._sigma = (
            stamped(log, f"/prediction/{name}", _VECTOR_KIND, DECK, "vector") for name in ("mean", "sigma")
        )

    def __call__(self, t: float) -> None:
        """Each prediction is stamped with the time that it is for."""
        if forecast := self._mission.forecast:
            ahead = round(QUIET_S / SAMPLE_S) + 1
            self._quiescent(t, forecast.quiescent)
            time = stamp(forecast.times.item(ahead))
            self._mean(t, *time, *forecast.mean[:, ahead].tolist())
            self._sigma(t, *time, *forecast.sigma[:, ahead].tolist())
