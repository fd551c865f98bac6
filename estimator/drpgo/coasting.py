"""The estimate that a member's controller flies on: odometry, led on by the IMU and put in place by the graph."""

from estimator.estimate import Estimate, Estimator
from sensors.calibration import Calibration
from sensors.readings import Inertial, Reading
from sensors.team.readings import Travel
from simulator.frames import GRAVITY_N, from_rotvec, rotate
from simulator.kernel import kernel
from simulator.vectors import ZERO, Vec3


class Coasting(Estimator):
    """It knows nothing of the deck.

    Attitude and velocity stay in the odometry's frame, so that a correction by the graph does not jolt the inner loops.
    """

    def __init__(self, calibration: Calibration) -> None:
        super().__init__(calibration)
        self.correction_N = ZERO
        """What the graph adds to the odometry's position."""
        self._estimate, self._t = Estimate(), 0.0

    def receive(self, reading: Reading) -> None:
        estimate, dt = self._estimate, reading.t_sample - self._t
        if isinstance(reading, Inertial):
            _coast(estimate, reading.f_B, reading.w_NB_B, dt)
            self._t = reading.t_sample
        elif isinstance(reading, Travel):
            estimate.p_NB, estimate.q_NB, estimate.v_NB = reading.p_OB + self.correction_N, reading.q_OB, reading.v_OB
            estimate.valid = True

    def estimate(self, t: float) -> Estimate:
        return self._estimate


@kernel
def _coast(estimate: Estimate, f_B: Vec3, w_NB_B: Vec3, dt: float) -> None:
    half_turn = from_rotvec(w_NB_B * (dt / 2.0))
    change = (rotate(estimate.q_NB * half_turn, f_B) + GRAVITY_N) * dt
    estimate.p_NB += (estimate.v_NB + change / 2.0) * dt
    estimate.v_NB += change
    estimate.q_NB = estimate.q_NB * half_turn * half_turn
    estimate.f_B, estimate.w_NB_B = f_B, w_NB_B
