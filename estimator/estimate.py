"""What an estimator is, and what it reports."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from sensors.calibration import Calibration
from sensors.readings import Reading
from simulator.frames import LEVEL
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Quat, Vec3


class Estimate(Struct):
    """An estimator's belief at one instant. N may be offset from the true world frame, but does not turn."""

    valid: bool
    """Whether the estimator has found the vehicle and the deck."""
    p_DB: Vec3
    q_DB: Quat
    covariance: Matrix
    """Of p_DB, then of the small turn θ in D for which the true q_DB is exp(θ) q_DB."""
    p_NB: Vec3
    q_NB: Quat
    v_NB: Vec3
    w_NB_B: Vec3
    f_B: Vec3
    """Specific force, without the accelerometer's bias."""
    p_ND: Vec3
    q_ND: Quat
    v_ND: Vec3
    a_ND: Vec3

    def __init__(self) -> None:
        super().__init__(covariance=np.eye(6), q_DB=LEVEL, q_NB=LEVEL, q_ND=LEVEL)

    @property
    def sigma_D(self) -> Vec3:
        """1σ of p_DB."""
        variance = self.covariance.item
        return Vec3(variance(0, 0) ** 0.5, variance(1, 1) ** 0.5, variance(2, 2) ** 0.5)


class Estimator(ABC):
    """Is given each reading when it arrives, which may be after newer ones."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration = calibration

    @abstractmethod
    def receive(self, reading: Reading) -> None: ...

    @abstractmethod
    def estimate(self, t: float) -> Estimate:
        """The belief at the present time. Asking changes no later answer, and the same struct may be reused."""


@dataclass(slots=True)
class Sighting(Reading):
    """The deck's pose as a front end solved it, in a sensor's frame C.

    The position is that of an anchor A amid the features that were seen: its error is nearly Gaussian at any
    range, as that of the sensor's own position is not.
    """

    p_CA: Vec3
    q_CD: Quat
    covariance: Array
    """Of p_CA, then of the small turn θ in C for which the true q_CD is exp(θ) q_CD."""
    p_DA: Vec3
    p_BC: Vec3
    q_BC: Quat
