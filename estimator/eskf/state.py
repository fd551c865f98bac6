"""The filter's state: the one place that knows its layout."""

from collections.abc import Sequence

from estimator.aids import AIDS
from estimator.maths.kalman import Update
from simulator.state import Matrix, Struct, Vector
from simulator.vectors import ZERO, Quat, Vec3

# The vehicle, at its IMU. ATTITUDE is a small turn in N, which is moved into q_NB after each update.
POSITION, VELOCITY, ATTITUDE = 0, 3, 6
ACCEL_BIAS, GYRO_BIAS, MAG_BIAS, GNSS_BIAS, RTK_BIAS = 9, 12, 15, 18, 21
# The deck on six axes: north, east and down, then roll, pitch and yaw. Each has a rate and an acceleration.
DECK, DECK_RATE, DECK_ACCEL = 24, 30, 36
DECK_ANGLES = DECK + 3
BARO_BIAS, COMPASS_BIAS = 42, 43
STATES = 44
"""Every filter has these."""
WIND, GUST, DRAG_SHARE = 44, 46, 48
AIR_STATES = 49
"""One that may have to dead-reckon has these: the level wind, as a mean and a gust, and the error of its own drag.
Any errors of calibration follow."""
NO_STATE = -1

# The witnesses: groups of sensors that can each contradict the filter for a reason of their own.
OWN_GNSS, COMPASS, CAMERA, BASELINE, SHIP = range(5)
# What the filter keeps beside its states. ACTIVITY is the mean square acceleration of the deck, lately, on each axis.
# AGITATION adds to the noise that drives its place, and its attitude. Then, for each witness: how badly its recent
# measurements fitted, and when that last was too badly. Then when each aid was last used.
ACTIVITY, AGITATION, STRAIN, COMPLAINED, USED = 0, 6, 8, 13, 18
MEMORY = USED + len(AIDS)


class Source(Struct):
    """Where the states of one sensor's errors lie, or `NO_STATE`."""

    origin_B: Vec3
    jitter: float
    """1σ of its time stamps, from reading to reading."""
    witness: int
    aid: int
    clock: int
    aim: int
    mount: int
    mark: int
    """The place on the ship of what it measures to, on the first `mark_axes` axes."""
    mark_axes: int
    solved: Vector
    """A state for each column of its sightings' slopes."""

    def __init__(self, origin_B: Vec3 = ZERO, jitter: float = 0.0, solved: Sequence[int] = (), **states: int) -> None:
        absent = dict.fromkeys(("witness", "aid", "clock", "aim", "mount", "mark"), NO_STATE)
        super().__init__(origin_B=origin_B, jitter=jitter, solved=solved, **absent | states)


class Allowances(Struct):
    """For errors that have no state. All are zero where sheets are exact."""

    imu_share: float
    """1σ of the IMU's scale and misalignment together."""
    smoothing: float
    """The time constant of the filter against vibration."""
    first_tilt: float
    """1σ of the first attitude, beyond what an exact IMU and compass give in steady flight."""
    first_yaw: float
    compass_wait: float
    """How long to wait for the ship's heading, before starting the deck on the vehicle's own poor one."""
    steel_reach: float
    """How near the ship the compass is of no use."""
    parked_reach: float
    """Further from the spot than this, the vehicle is not standing on it."""
    centre: float
    """1σ of where the centre of mass lies among the sensors, and of how the body's axes lie to the IMU's."""
    axes: float


class DeckModel(Struct):
    """How the deck is expected to move. Each entry is for one of the six axes."""

    restoring: Matrix
    """Jerk for each unit of offset, of rate and of acceleration: a row for each."""
    offset_density: Vector
    rate_density: Vector
    jerk_gain: float
    """Density of the jerk for each unit of mean square acceleration."""
    first_acceleration: Vector
    """The rms that is expected before any has been seen."""
    least_activity: Vector


class Filter(Struct):
    x: Vector
    P: Matrix
    memory: Vector
    walk_density: Vector
    """How fast each of the vehicle's states grows uncertain, in variance a second."""
    rtk_decay: Vec3
    model: DeckModel
    allowances: Allowances
    update: Update
    imu_B: Vec3
    imu_patience: float
    """How old the newest IMU reading can be when all is well."""
    flight_deck_low: Vec3
    """Its corners in the deck frame: aft to port, and forward to starboard."""
    flight_deck_high: Vec3

    q_NB: Quat
    t: float
    ahead: float
    """How much later than that the measurement in hand is stamped."""
    t_imu: float
    f_B: Vec3
    """The latest IMU reading, bias and all."""
    w_B: Vec3
    smooth_f_B: Vec3
    """The same, less its vibration."""
    smooth_w_B: Vec3
    mean_f_B: Vec3
    """Smoother still, for the drag."""
    t_covariance: float
    """The covariance is carried forward less often than the state."""
    gained_N: Vec3
    """The integral of specific force since then."""

    started: bool
    aligned: bool
    """Whether its attitude has been taken from the ship's."""
    has_heading: bool
    briefed: bool
    """Whether it has been told where the ship should be."""
    passage_H: Vec3
    """The ship's mean velocity, in the level frame under its heading."""
    course: float
    t_steady: float
    """When the ship should have settled on that course."""
    has_bow: bool
    """Whether it has seen marks that tell the bow from the beam."""
    mislearnt: bool
    """Whether what it has learnt of the calibration is not to be trusted."""
    has_flown: bool
    spoofed: bool
    resets: int
    t_velocity: float
    """When a measurement of each kind was last accepted."""
    t_magnetic: float
    t_located: float
    t_sighted: float
    t_deck_velocity: float
    t_heading: float
    t_bearing: float
    t_drag: float
    t_fix: float
    """When a fix last lay near the filter's path."""
    t_acquitted: float
    """When GNSS's trial will end, and how many of its readings have not fitted during that."""
    guilt: float
    lean_p: Vec3
    """The sightings' mean residual lately, in σ: of place, and of attitude."""
    lean_q: Vec3
    t_loosened: float
    """When the IMU was last suspected."""
    turn: Vec3
    """The last residual of attitude, and the last of place."""
    miss: Vec3
    doubt: float
    """The variance of an error in the camera's aim that has no state."""
    jolt: float
    """The mean square of the vehicle's angular acceleration, lately."""
