"""The errors of calibration that the filter learns: their states, and how they enter any measurement.

All are small, so they enter linearly, and their slopes follow from those that a model has already filled in. To move
a sensor is to move the vehicle, as far as that sensor can tell; to stamp it late is to let all else move on.
"""

import math
from collections.abc import Mapping

from estimator import aids
from estimator.eskf.state import (
    ACCEL_BIAS,
    AIR_STATES,
    ATTITUDE,
    BASELINE,
    CAMERA,
    COMPASS,
    DECK,
    DECK_RATE,
    GYRO_BIAS,
    NO_STATE,
    OWN_GNSS,
    POSITION,
    SHIP,
    VELOCITY,
    Filter,
    Source,
)
from estimator.front_ends.tolerances import BEACONS, LENS_UNKNOWNS, unknowns
from estimator.maths.kalman import add_diagonal, forget
from sensors.calibration import Calibration
from sensors.cameras.settings import CameraSettings
from sensors.settings import MountedSettings
from simulator.frames import GRAVITY_N, from_euler, rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.vectors import ZERO, Array, Vec3, cross, dot, norm, put, vec

WHOLE_ARRAY = BEACONS
"""In place of the number of one beacon."""
_DEGREE = math.pi / 180.0
_WITNESSES = {"gnss": OWN_GNSS, "magnetometer": COMPASS, "rtk": BASELINE, "ship_gnss": SHIP} | dict.fromkeys(
    ("ir_camera", "colour_camera", "stereo_camera", "lidar"), CAMERA
)
_AIDS = {
    "drag": aids.DRAG,
    "gnss": aids.GNSS,
    "rtk": aids.RTK,
    "ir_camera": aids.BEACONS,
    "lidar": aids.LIDAR,
    **dict.fromkeys(("colour_camera", "stereo_camera"), aids.PAINT),
    **dict.fromkeys(("laser", "laser_cone"), aids.LASERS),
}
_LASTING = 2.0  # an error that lasts counts as this much larger in each reading
_RESEATED_M, _RESEATED_RAD = 0.06, 0.01
_SHAKE = 3e-4  # 1σ of the attitude between two IMU readings, about what they tell


class Unknowns:
    """States beyond the filter's own, for the sensors that are fitted. Where sheets are exact there are none."""

    def __init__(self, calibration: Calibration) -> None:
        self._calibration, self._sizes = calibration, calibration.tolerances
        self.sigmas: list[float] = []
        self._states: dict[str, int] = {}
        self._sources: dict[tuple[str, int], Source] = {}
        for name, sheet in calibration.sensors.fitted().items():
            if self._sizes.any and isinstance(sheet, MountedSettings):
                self._add_optical(name, sheet)
        if self._sizes.any:
            self._add_navigation()
        self._exact = Source()
        for name, witness in _WITNESSES.items():
            self._sources.setdefault((name, NO_STATE), Source()).witness = witness
        for name, aid in _AIDS.items():
            self._sources.setdefault((name, NO_STATE), Source()).aid = aid
        self._sources.setdefault(("ir_camera", WHOLE_ARRAY), Source()).aid = aids.BEARING
        for beacon in range(BEACONS):
            self._sources.setdefault(("ir_camera", beacon), Source()).aid = aids.LIGHTS

    def source(self, sensor: str, mark: int = NO_STATE) -> Source:
        """That of a sensor's readings; or of those that are of one of the lidar's discs, or of one beacon."""
        return self._sources.get((sensor, mark)) or self._sources.get((sensor, NO_STATE), self._exact)

    def beliefs(self, state: Filter) -> dict[str, tuple[float, float]]:
        units = {name: _DEGREE if "_deg" in name else 1.0 for name in self._states}
        return {
            name: (state.x.item(i) / units[name], math.sqrt(state.P.item(i, i)) / units[name])
            for name, i in self._states.items()
        }

    def clock_offsets(self, state: Filter) -> dict[int, float]:
        return {index: state.x.item(index) for name, index in self._states.items() if name.endswith("clock_s")}

    def _add_optical(self, name: str, sheet: MountedSettings) -> None:
        sizes = self._sizes
        shared = {
            "clock": self._add({f"{name}.clock_s": sizes.clock_s}),
            "aim": self._add_vector(f"{name}.aim_deg", sizes.aim_deg * _DEGREE),
            "mount": self._add_vector(f"{name}.mount_m", sizes.mount_m),
        }
        solved = (
            [self._add({key: sigma}) for key, sigma in unknowns(name, self._calibration).items()]
            if isinstance(sheet, CameraSettings)
            else []
        )
        self._sources[name, NO_STATE] = Source(Vec3(*sheet.at_m), sizes.jitter_s, solved, **shared)
        for disc in range(len(self._calibration.hull.layout.reflectors) if name == "lidar" else 0):
            place = {f"disc_{disc + 1}.survey_m.{axis}": sizes.survey_m for axis in "xy"}
            self._sources[name, disc] = Source(
                Vec3(*sheet.at_m), sizes.jitter_s, (), mark=self._add(place), mark_axes=2, aid=aids.LIDAR, **shared
            )
        if name == "ir_camera":
            lens, beacons = solved[:LENS_UNKNOWNS], solved[LENS_UNKNOWNS::3]
            self._sources[name, WHOLE_ARRAY] = Source(Vec3(*sheet.at_m), sizes.jitter_s, lens, **shared)
            for beacon, mark in enumerate(beacons):
                self._sources[name, beacon] = Source(
                    Vec3(*sheet.at_m), sizes.jitter_s, lens, mark=mark, mark_axes=3, **shared
                )

    def _add_navigation(self) -> None:
        sizes, fitted = self._sizes, self._calibration.sensors.fitted()
        # The clocks of single-point GNSS and of the ship show too faintly to be learnt, so they count as jitter.
        self._sources["gnss", NO_STATE] = Source(ZERO, _LASTING * sizes.clock_s)
        for name in ("ship_gnss", "ship_compass"):
            self._sources[name, NO_STATE] = Source(ZERO, _LASTING * sizes.ship_clock_s)
        if "rtk" in fitted:
            self._sources["rtk", NO_STATE] = Source(
                ZERO,
                sizes.jitter_s,
                clock=self._add({"rtk.clock_s": sizes.clock_s}),
                mount=self._add_vector("gnss.antenna_m", sizes.antenna_m),
                mark=self._add_vector("ship.ship_antenna_m", sizes.ship_antenna_m),
                mark_axes=3,
            )

    def _add_vector(self, name: str, sigma: float) -> int:
        return self._add({f"{name}.{axis}": sigma for axis in "xyz"})

    def _add(self, sigmas: Mapping[str, float]) -> int:
        """Where the first of some states lies. One that is there already is shared."""
        for name, sigma in sigmas.items():
            if name not in self._states:
                self._states[name] = AIR_STATES + len(self.sigmas)
                self.sigmas.append(sigma)
        return self._states[next(iter(sigmas))]


@formula
def allow_for(state: Filter, source: Source, rows: int) -> None:
    """Add the slopes by a source's errors to the update, and take what is known of them out of its residual."""
    if len(state.x) <= AIR_STATES:
        return
    update, x, q_NB, q_ND = state.update, state.x, state.q_NB, from_euler(vec(state.x, DECK + 3))
    arm_N = rotate(q_NB, source.origin_B - state.imu_B)
    for row in range(rows):
        H = update.H[row]
        by_place, by_turn = vec(H, POSITION), vec(H, ATTITUDE)
        if source.mount != NO_STATE:
            put(H, source.mount, rotate_back(q_NB, by_place))
        if source.aim != NO_STATE:  # the vehicle's turn, about the sensor and not about the IMU
            put(H, source.aim, rotate_back(q_NB, by_turn + cross(by_place, arm_N)))
        by_mark = rotate_back(q_ND, vec(H, DECK))
        for axis in range(source.mark_axes):
            H[source.mark + axis] = by_mark[axis]
        rate = _rate_of(state, H)
        if source.clock != NO_STATE:
            H[source.clock] = -rate
        for other in range(row + 1):  # what the stamp's jitter and the mount's shaking do is common to all rows
            common = rate * _rate_of(state, update.H[other]) * source.jitter**2
            common += dot(by_turn, vec(update.H[other], ATTITUDE)) * _SHAKE**2
            update.R[row, other] += common
            update.R[other, row] = update.R[row, other]
        update.residual[row] -= rate * state.ahead
        for index in range(AIR_STATES, len(x)):
            update.residual[row] -= H[index] * x[index]


@formula
def _rate_of(state: Filter, slopes: Array) -> float:
    """How fast a reading with those slopes is changing."""
    x = state.x
    a_N = rotate(state.q_NB, state.smooth_f_B - vec(x, ACCEL_BIAS)) + GRAVITY_N
    w_N = rotate(state.q_NB, state.smooth_w_B - vec(x, GYRO_BIAS))
    rate = (
        dot(vec(slopes, POSITION), vec(x, VELOCITY)) + dot(vec(slopes, VELOCITY), a_N) + dot(vec(slopes, ATTITUDE), w_N)
    )
    for index in range(DECK, DECK_RATE + 6):
        rate += slopes[index] * x[index + 6]
    return float(rate)


@kernel
def relearn(state: Filter, sigmas: Array) -> None:
    """Start the calibration afresh after a spoof, and after lifting off.

    From the deck every frame shows the same view, with the same small errors, and those pass for calibration.
    """
    if state.t_sighted and not state.has_flown:
        state.has_flown = norm(vec(state.x, POSITION) - vec(state.x, DECK)) > state.allowances.parked_reach
        state.mislearnt |= not state.has_flown
    if state.mislearnt and state.has_flown:
        state.mislearnt = False
        for index in range(len(sigmas)):
            state.x[AIR_STATES + index] = 0.0
            forget(state.P, AIR_STATES + index, sigmas[index] ** 2)
        for start, sigma in ((DECK, _RESEATED_M), (DECK + 3, _RESEATED_RAD)):
            add_diagonal(state.P, start, Vec3(1.0, 1.0, 1.0) * sigma**2)
