"""What an estimator is, and what it reports."""

import time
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
    level: bool
    """Whether it lacks the deck's roll and pitch. D is then the level frame under the ship's heading."""
    has_ship: bool
    """Whether it also gives the pose of the ship's reference point S, which lies at `p_DS`."""
    p_NS: Vec3
    q_NS: Quat
    p_DS: Vec3
    observability: float
    """The observability index of its attitude filter, or 0 if it works out none."""

    # An estimator that does not judge its own sources leaves the rest at zero.
    aloft: bool
    """Whether the vehicle's own attitude, height and velocity will do to fly on, even if it is not `valid`."""
    aids: int
    """Which of `aids.AIDS` it has used in the last second."""
    gnss_denied: bool
    """Whether it is doing without GNSS: for want of fixes, for their noise, or because they are `spoofed`."""
    spoofed: bool
    unseen_s: float
    """How long it is since anything told where the ship is."""
    ship_sigma: float
    """1σ of the ship's place from the vehicle, on the level."""
    sigma_p_N: Vec3
    """1σ of p_NB, of v_NB and of q_NB. The first two leave out the offset and the drift of N itself."""
    sigma_v_N: Vec3
    sigma_turn_N: Vec3
    resets: int
    """How often N has jumped."""

    def __init__(self) -> None:
        super().__init__(covariance=np.eye(6), q_DB=LEVEL, q_NB=LEVEL, q_ND=LEVEL)

    @property
    def sigma_D(self) -> Vec3:
        """1σ of p_DB."""
        variance = self.covariance.item
        return Vec3(variance(0, 0) ** 0.5, variance(1, 1) ** 0.5, variance(2, 2) ** 0.5)


class Stopwatch:
    """Takes the mean processor time of the `with` blocks that use it, but for the first, which loads kernels."""

    def __init__(self) -> None:
        self._laps, self._total, self._began = 0, 0.0, 0.0

    def __enter__(self) -> None:
        self._began = time.thread_time()

    def __exit__(self, *exception: object) -> None:
        self._total += (time.thread_time() - self._began) * (self._laps > 0)
        self._laps += 1

    @property
    def mean_s(self) -> float | None:
        return self._total / (self._laps - 1) if self._laps > 1 else None


class Estimator(ABC):
    """Is given each reading when it arrives, which may be after newer ones."""

    def __init__(self, calibration: Calibration) -> None:
        self.calibration = calibration
        self.cycles = Stopwatch()
        """Times the estimator's cycles, if it has any."""

    @abstractmethod
    def receive(self, reading: Reading) -> None: ...

    @abstractmethod
    def estimate(self, t: float) -> Estimate:
        """The belief at the present time. Asking changes no later answer, and the same struct may be reused."""

    def beliefs(self) -> dict[str, tuple[float, float]]:
        """What it has learnt of the build's errors, with 1σ, under the names of a result's `draws`."""
        return {}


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
    slopes: Array | None = None
    """The pose's error for a unit of each error that `front_ends.tolerances.unknowns` lists, if sheets have any."""
    symmetric: bool = False
    """Whether the marks look the same after a quarter turn of the deck, so that q_CD is one of four."""
    partial: bool = False
    """Whether so few beacons gave it that each could be its neighbour. The frame's `Lights` follow."""


@dataclass(slots=True)
class Lights(Reading):
    """The spots of an IR frame that gave no sure pose, as unit vectors in the camera's frame C."""

    rays_C: Array
    cluster_C: Vec3 | None
    """The middle of a small group that has stayed from frame to frame, as the beacons do from far off."""
    p_BC: Vec3
    q_BC: Quat
