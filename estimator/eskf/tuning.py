"""The filter's first beliefs and its process noise: from the sensors' data sheets, and a model of the deck."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from estimator.eskf import state as layout
from estimator.eskf.dead_reckoning import GUST_MPS
from estimator.eskf.state import STATES, Allowances, DeckModel, Filter
from estimator.eskf.updates import UNKNOWN_M, UNKNOWN_MPS
from estimator.maths.kalman import Update
from sensors.calibration import Calibration
from sensors.navigation.settings import GAUSS
from sensors.settings import Allan
from ship.hull_settings import Hull
from simulator.frames import GRAVITY, LEVEL
from simulator.realism import ErrorSizes
from simulator.vectors import Array, Vec3

PASCALS_PER_M = 12.0

# The rms acceleration that is expected on each axis of the deck before any has been seen, and at the least.
_CORVETTE_M = 121.0  # the length for which these hold
_FIRST_ACCELERATION = np.array([0.3, 0.3, 0.7, 0.02, 0.015, 0.004])
_LEAST_ACCELERATION = np.array([0.03, 0.03, 0.03, 0.001, 0.001, 0.001])

_DYNAMIC_PA, _DISC_LOADING_PA = 150.0, 100.0  # typical of a small rotorcraft over a deck
_FAR_STEEL = 0.05  # the share of the ship's field that is left where the compass is trusted again
_FOLDED_S = 0.008  # in √s: the density of what vibration leaves at low frequencies, over its rms
_CREEP = 0.015  # of an unknown's 1σ in √s. It stands for what the models leave out, so that none is learnt too well
_LONGEST_GAP_S = 3.0  # in the ship's link
_SMOOTHING_S = 0.006
_LIFTED_M = 0.15
_AIR_SIGMAS = (12.0, 12.0, GUST_MPS, GUST_MPS, 0.3)  # the mean wind, the gust, and the share of drag
_AIR_WALKS = (0.15, 0.15, 0.0, 0.0, 0.003)
_WIDEST_YAW = 0.5  # beyond this, linearising on one guess of the heading is of no use


def following_deck(hull: Hull) -> DeckModel:
    """Heave, roll and pitch ring at about the period of the waves. The rest wander, and keep their mean rate.

    A smaller hull answers to shorter waves. That sets where the filter starts, and it learns the rest.
    """
    quick = max(1.0, _CORVETTE_M / hull.length_m) ** 0.35
    ring, damping, settle = (0.8 * quick) ** 2, 0.5 * quick, 0.5 * quick
    wander, heave = (0.0, 0.0, 0.5), (0.0, ring, damping)
    tilt = (settle * ring, ring + settle * damping, damping + settle)
    return DeckModel(
        restoring=-np.transpose([wander, wander, heave, tilt, tilt, wander]),
        offset_density=np.zeros(6),
        rate_density=np.zeros(6),
        jerk_gain=quick,
        first_acceleration=_FIRST_ACCELERATION * np.repeat([quick, quick**3], 3),
        least_activity=_LEAST_ACCELERATION**2,
    )


def quasistatic_deck(hull: Hull) -> DeckModel:
    """The paper's (section 2.5.4): the ship's velocity and attitude are random walks."""
    return DeckModel(
        restoring=np.zeros((3, 6)),
        offset_density=np.square([0.0, 0.0, 0.0, 0.01, 0.01, 0.005]),
        rate_density=np.square([0.2, 0.2, 0.4, 0.0, 0.0, 0.0]),
        first_acceleration=np.zeros(6),
        least_activity=np.zeros(6),
    )


def new_filter(calibration: Calibration, model: DeckModel, unknowns: Sequence[float] = ()) -> Filter:
    """`unknowns` has the 1σ of each further state."""
    sensors, sigma, walk = calibration.sensors, np.zeros(STATES), np.zeros(STATES)
    imu, rtk, baro = sensors.imu, sensors.rtk.error, sensors.barometer.error
    biases = {
        layout.ACCEL_BIAS: imu.accel,
        layout.GYRO_BIAS: imu.gyro,
        layout.MAG_BIAS: sensors.magnetometer.error,
        layout.GNSS_BIAS: sensors.gnss.position,
    }
    for start, terms in biases.items():
        sigma[start : start + 3], walk[start : start + 3] = terms.bias, terms.walk
    rtk_decay = 1.0 / np.array(rtk.markov_s)
    triples: dict[int, tuple[Any, Any]] = {
        layout.POSITION: (UNKNOWN_M, 0.0),
        layout.VELOCITY: (UNKNOWN_MPS, np.maximum(imu.accel.white, 1e-3)),
        layout.ATTITUDE: (0.0, np.maximum(imu.gyro.white, 5e-5)),
        layout.RTK_BIAS: (rtk.markov, np.hypot(rtk.markov * np.sqrt(2.0 * rtk_decay), rtk.walk)),
        layout.DECK: (UNKNOWN_M, 0.0),
        layout.DECK_ANGLES: (0.05, 0.0),
        layout.DECK_RATE: (UNKNOWN_MPS, 0.0),
    }
    for start, (first, density) in triples.items():
        sigma[start : start + 3], walk[start : start + 3] = first, density
    sigma[layout.BARO_BIAS], walk[layout.BARO_BIAS] = (baro.bias[0] / PASCALS_PER_M, baro.walk[0] / PASCALS_PER_M)
    sigma[layout.COMPASS_BIAS] = sensors.ship_compass.error.bias[0]
    sigma[layout.DECK_RATE + 3 : layout.DECK_ACCEL] = 2.0 * model.first_acceleration[3:]
    sigma[layout.DECK_ACCEL : layout.DECK_ACCEL + 6] = 2.0 * model.first_acceleration
    _widen(sigma, walk, calibration.tolerances)
    if unknowns or not sensors.gnss.enabled:  # only then is dead reckoning worth what its states cost
        sigma, walk = np.append(sigma, _AIR_SIGMAS), np.append(walk, _AIR_WALKS)
    count = len(sigma) + len(unknowns)
    return Filter(
        x=np.zeros(count),
        P=np.diag(np.append(sigma, unknowns) ** 2),
        allowances=_allowances(calibration),
        memory=np.pad(model.first_acceleration**2, (0, layout.MEMORY - 6)),
        imu_patience=2.5 / imu.rate_hz + imu.latency_s + calibration.tolerances.imu_latency_s,
        walk_density=np.append(walk, _CREEP * np.array(unknowns)) ** 2,
        rtk_decay=rtk_decay,
        model=model,
        update=Update(count),
        imu_B=imu.at_m,
        q_NB=LEVEL,
    )


def _widen(sigma: Array, walk: Array, usual: ErrorSizes) -> None:
    """Let the biases take up the errors that change slowly, and the motion that part of the vibration which folds."""
    imu_share, cushion_pa = _imu_share(usual), _DISC_LOADING_PA * usual.baro_cushion_share
    baro_m = math.hypot(_DYNAMIC_PA * usual.baro_dynamic_share, cushion_pa) / PASCALS_PER_M
    compass = math.hypot(usual.motor_field_gauss, _FAR_STEEL * usual.steel_field_gauss) * GAUSS
    further = {  # the first state, how many, then 1σ at first and the density of its walk
        (layout.VELOCITY, 3): (0.0, _FOLDED_S * usual.vibration_mps2),
        (layout.ATTITUDE, 3): (0.0, _FOLDED_S * math.radians(usual.vibration_dps)),
        (layout.ACCEL_BIAS, 3): (GRAVITY * imu_share, 0.1 * imu_share),
        (layout.MAG_BIAS, 3): (compass, 0.1 * compass),
        (layout.GNSS_BIAS, 3): (usual.multipath_m, 0.7 * usual.multipath_m),
        (layout.BARO_BIAS, 1): (baro_m, 0.3 * baro_m),
    }
    for (start, count), (first, density) in further.items():
        states = slice(start, start + count)
        sigma[states], walk[states] = np.hypot(sigma[states], first), np.hypot(walk[states], density)


def _allowances(calibration: Calibration) -> Allowances:
    usual, field_N = calibration.tolerances, calibration.earth.field_N
    arm = max(math.hypot(*mount.at_m[:2]) for mount in calibration.vehicle.mounts.values())
    disturbance = math.hypot(usual.motor_field_gauss, usual.steel_field_gauss) * GAUSS
    return Allowances(
        imu_share=_imu_share(usual),
        smoothing=_SMOOTHING_S * bool(usual.vibration_mps2),
        first_tilt=0.25 * usual.trim_share,
        first_yaw=min(disturbance / math.hypot(field_N.x, field_N.y), _WIDEST_YAW),
        compass_wait=_LONGEST_GAP_S * (disturbance > 0.0 and calibration.sensors.ship_compass.enabled),
        steel_reach=-math.log(_FAR_STEEL) * calibration.hull.beam_m * bool(usual.steel_field_gauss),
        parked_reach=calibration.vehicle.gear.height_m + _LIFTED_M,
        centre=usual.centre_of_mass_share * arm,
        axes=math.radians(usual.imu_misalignment_deg),
    )


def _imu_share(usual: ErrorSizes) -> float:
    return math.hypot(usual.imu_scale_share, math.radians(usual.imu_misalignment_deg))


def sample_variance(terms: Allan, rate_hz: float, least_sigma: float) -> Vec3:
    """Of one reading's white noise. The floor keeps a perfect sensor from making the filter singular."""
    return Vec3(*(max(white**2 * rate_hz, least_sigma**2) for white in terms.white))
