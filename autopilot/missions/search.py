"""Look for a ship that is out of sight, from a safe height, and close on one that is far off."""

import math

from autopilot.control.setpoint import Setpoint
from autopilot.missions.station import Station
from estimator.estimate import Estimate
from sensors.calibration import Calibration
from sensors.cameras.lens import Lens
from simulator.frames import from_heading, heading_of, rotate, rotate_back, wrapped
from simulator.vectors import ZERO, Vec3, Z, clamp, flat, norm, shortened

_GATE_H = Vec3(-35.0, 0.0, -12.0)  # where closing ends, from the spot
_AT_GATE_M, _BLOWN_OFF_M = 6.0, 18.0
_CLEARANCE_M = 8.0  # over the ship's highest point: for its heave, and the barometer's error
_MAST_BEAMS = 2.0  # a mesh's masts are not on the hull's sheet
_STAND_OFF_M, _WIDEST_M = 45.0, 90.0
_CLOSING_MPS, _SEARCHING_MPS, _CLIMB_MPS, _SINK_MPS = 5.0, 4.0, 2.5, 1.2
_GAIN_PER_S, _MOST_MPS2 = 0.4, 1.5
_RUN_IN_S, _RUN_IN_MPS, _RUN_IN_MPS2 = 22.0, 10.0, 3.0
_MEAN_S, _LEAN_S = 6.0, 1.5
_LOOK_AHEAD_S = 8.0  # before it looks round
_SWEEP_S, _ZIGZAG_S, _PASS_S = 24.0, 55.0, 130.0  # the periods of that, of its path from side to side, and fore and aft
_TURN_RADPS, _WIDEST_SWEEP = 0.5, math.radians(100.0)
_EDGE, _MARGIN = math.radians(3.0), math.radians(10.0)  # inside the frame's top: where it stops, and where it slows


def is_near(estimate: Estimate, *, strictly: bool) -> bool:
    """Whether the vehicle is on the way from the gate to the spot, and knows it."""
    x, y, _ = _offset_H(estimate)
    slack = _AT_GATE_M if strictly else _BLOWN_OFF_M
    return _GATE_H.x - slack < x < slack and abs(y) < slack and estimate.ship_sigma < _AT_GATE_M


def _offset_H(estimate: Estimate) -> Vec3:
    """From the spot, in the level frame under the ship's heading."""
    return rotate_back(from_heading(heading_of(estimate.q_ND)), estimate.p_NB - estimate.p_ND)


def _bearing(estimate: Estimate) -> float:
    """The heading that faces the spot; or from nearly over it, the ship's."""
    r_N = flat(estimate.p_ND - estimate.p_NB)
    return math.atan2(r_N.y, r_N.x) if norm(r_N) > -_GATE_H.x / 2.0 else heading_of(estimate.q_ND)


class Search:
    def __init__(self, t: float, estimate: Estimate, calibration: Calibration) -> None:
        self._t = self._since = t
        self._resets, self._heading = estimate.resets, heading_of(estimate.q_NB)
        self._ship_v_N, self._deck_z = flat(estimate.v_ND), estimate.p_ND.z
        self._closing_N = ZERO
        hull = calibration.hull
        tops = [z for solid in hull.solids for _, _, z in solid.points_m]
        self._safe_z = min([*tops, -_MAST_BEAMS * hull.beam_m] if hull.mesh else tops) - _CLEARANCE_M
        lens = Lens(calibration.sensors.ir_camera)
        self._q_BC, self._half_view = lens.q_BC, math.atan2(lens.centre_v, lens.focal_v)
        self._elevation = 0.0

    def close(self, t: float, estimate: Estimate) -> Setpoint:
        """Face the ship and fly to the gate. Leaning into a head wind lifts the ship toward the top of the camera's
        frame, so it slows and stays higher for that."""
        r_N = estimate.p_ND - estimate.p_NB
        _, down, ahead = rotate_back(estimate.q_NB * self._q_BC, r_N)
        self._elevation += (math.atan2(-down, ahead) - self._elevation) * min(1.0, (t - self._t) / _LEAN_S)
        room = clamp((self._half_view - _EDGE - self._elevation) / _MARGIN, 0.0, 1.0)
        astern = _offset_H(estimate).x + 2.0 * estimate.ship_sigma < 0.0
        goal_H = _GATE_H if astern else flat(_GATE_H) + Z * self._safe_z
        return self._steer(t, estimate, goal_H, _CLOSING_MPS * room, _bearing(estimate), sink=_SINK_MPS * room)

    def look(self, t: float, estimate: Estimate, searched_s: float) -> Setpoint:
        """Climb over the masts and drop astern, where the beacons show. Then work forward along the ship's track, and
        back, sweeping the camera and the path to either side: all as widely as the ship's place is unsure."""
        if estimate.unseen_s >= t and searched_s < _RUN_IN_S:
            return self._run_in(t, estimate)
        reach, looking_s = min(0.5 * estimate.ship_sigma, _WIDEST_M), max(0.0, searched_s - _LOOK_AHEAD_S)
        along = -_STAND_OFF_M - reach * math.cos(1.0 + math.tau * looking_s / _PASS_S)
        aside = 0.5 * reach * math.sin(math.tau * looking_s / _ZIGZAG_S)
        sweep = min(2.0 * reach / _STAND_OFF_M, _WIDEST_SWEEP) * math.sin(math.tau * looking_s / _SWEEP_S)
        bearing = heading_of(estimate.q_ND) if reach > _AT_GATE_M else _bearing(estimate)
        return self._steer(t, estimate, Vec3(along, aside, self._safe_z), _SEARCHING_MPS, bearing + sweep)

    def station(self, t: float, estimate: Estimate, position_gain: float) -> Station:
        """One that goes on from here as the vehicle is moving."""
        station = Station(t, estimate, position_gain, ride=0.0)
        station.mean_N, station.mean_v_N = flat(estimate.p_ND) + Z * self._deck_z, self._ship_v_N
        station.age = min(t - self._since, _MEAN_S)
        station.offset_H = rotate_back(from_heading(station.heading), estimate.p_NB - station.mean_N)
        station.offset_rate_H = rotate_back(from_heading(station.heading), self._closing_N)
        return station

    def _run_in(self, t: float, estimate: Estimate) -> Setpoint:
        """Fly fast up the track of a ship that it has never seen, and on over her masts. It has not learnt the wind
        yet, so it drifts by some metres in each second that it spends."""
        is_high = estimate.p_NB.z - self._deck_z < self._safe_z + _CLEARANCE_M / 2.0
        is_astern = _offset_H(estimate).x + estimate.ship_sigma < -_STAND_OFF_M
        goal_H = Vec3(min(estimate.ship_sigma, _WIDEST_M), 0.0, self._safe_z)
        speed = _RUN_IN_MPS if is_high or is_astern else 0.0
        return self._steer(t, estimate, goal_H, speed, heading_of(estimate.q_ND), most_mps2=_RUN_IN_MPS2)

    def _steer(
        self,
        t: float,
        estimate: Estimate,
        goal_H: Vec3,
        speed: float,
        heading: float,
        sink: float = _SINK_MPS,
        most_mps2: float = _MOST_MPS2,
    ) -> Setpoint:
        dt, self._t = t - self._t, t
        if estimate.resets != self._resets:  # what was known in the old N is of no use
            self._resets, self._since, self._heading = estimate.resets, t, heading_of(estimate.q_NB)
        share = min(1.0, dt / min(0.25 * (t - self._since) + 1e-3, _MEAN_S))
        self._ship_v_N += (flat(estimate.v_ND) - self._ship_v_N) * share
        self._deck_z += (estimate.p_ND.z - self._deck_z) * share

        r_N = flat(estimate.p_ND - estimate.p_NB)
        wanted_N = shortened((r_N + rotate(from_heading(heading_of(estimate.q_ND)), flat(goal_H))) * _GAIN_PER_S, speed)
        self._closing_N += shortened(wanted_N - self._closing_N, most_mps2 * dt)
        rate = clamp((self._deck_z + goal_H.z - estimate.p_NB.z) * 2.0 * _GAIN_PER_S, -_CLIMB_MPS, sink)
        self._heading += clamp(wrapped(heading - self._heading), -_TURN_RADPS * dt, _TURN_RADPS * dt)
        return Setpoint(self._ship_v_N + self._closing_N + Z * rate, ZERO, wrapped(self._heading))
