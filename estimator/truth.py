"""The estimator that repeats the mocap sensor, to show what a controller does with perfect knowledge."""

from estimator.estimate import Estimate, Estimator
from sensors.calibration import Calibration
from sensors.readings import Reading, Tracked, TrackedDeck
from simulator.frames import GRAVITY_N, inverse, rotate_back
from simulator.vectors import Vec3


class Truth(Estimator):
    def __init__(self, calibration: Calibration) -> None:
        super().__init__(calibration)
        self._estimate = Estimate()
        self._estimate.covariance *= 1e-12
        self._last: dict[type, Tracked] = {}

    def receive(self, reading: Reading) -> None:
        if not isinstance(reading, Tracked):
            return
        before, estimate = self._last.get(type(reading)), self._estimate
        self._last[type(reading)] = reading
        if before is None or reading.t_sample <= before.t_sample:
            return
        a_NX: Vec3 = (reading.v_NX - before.v_NX) / (reading.t_sample - before.t_sample)
        if isinstance(reading, TrackedDeck):
            estimate.p_ND, estimate.q_ND, estimate.v_ND = reading.p_NX, reading.q_NX, reading.v_NX
            estimate.a_ND = a_NX
            return
        estimate.p_NB, estimate.q_NB, estimate.v_NB = reading.p_NX, reading.q_NX, reading.v_NX
        estimate.w_NB_B, estimate.f_B = reading.w_NX_X, rotate_back(reading.q_NX, a_NX - GRAVITY_N)
        estimate.p_DB = rotate_back(estimate.q_ND, reading.p_NX - estimate.p_ND)
        estimate.q_DB, estimate.valid = inverse(estimate.q_ND) * reading.q_NX, True

    def estimate(self, t: float) -> Estimate:
        return self._estimate
