"""A Velodyne VLP-16. Each beam is cast at the instant when it fires, from where the lidar then was."""

import math

import numpy as np
from numpy.typing import NDArray

from sensors.build import Misplacement
from sensors.cameras.paint import Paint, on_flight_deck, to_lines, to_reflector, to_squares
from sensors.mounts import BEAM_S, LIDAR_BEAMS, SEQUENCE_S, mount
from sensors.ranging.murk import through_weather
from sensors.ranging.settings import LidarSettings
from sensors.readings import Scan
from sensors.sensor import Scene, Sensor
from ship.fixtures import REFLECTIVITIES
from simulator.body import Body, point_position
from simulator.frames import from_rotvec, inverse, matrix, rotate_back, to_rotvec
from simulator.kernel import inner, kernel
from simulator.solids import MISS, Geometry, cast, face_normal
from simulator.state import Matrix, Struct
from simulator.streams import Stream, generator, normal, uniform
from simulator.vectors import Mat3, Quat, Vec3, Z, apply, dot, put, vec

Points = NDArray[np.float32]

_POSE_HZ = 200.0  # how often the pose is noted, to be interpolated for each firing
_NEAREST_M = 0.5
_RESOLUTION_M = 0.002
_WATER, _STEEL, _WHITE = 1.0, 25.0, 80.0  # reflectivities
_INTENSITY_NOISE = 0.03
_WATER_SLOPE2 = 0.03  # the sea's mean square slope: only a facet that faces the beam sends it back


class LidarState(Struct):
    body: Body
    deck: Body
    geometry: Geometry
    paint: Paint
    stream: Stream
    p_BL: Vec3
    q_BL: Quat
    spin: float
    reach: float
    sigma: float
    intensity_noise: float
    water_returns: float
    beams: Matrix
    """In the order of firing: each one's direction, were the sequence to start at zero azimuth, and its ring."""
    poses: Matrix
    """Since the turn began: the time, p_DL, then q_DL."""
    noted: int


class Lidar(Sensor):
    def __init__(self, name: str, settings: LidarSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        self._turn_hz, self._turns = settings.rate_hz, 0
        self._random = generator(scene.seed, self.stream_name("weather"))
        self.rate_hz = min(_POSE_HZ, round(1.0 / scene.body.dt))
        order = np.arange(LIDAR_BEAMS)
        ring, spin = order // 2 + order % 2 * LIDAR_BEAMS // 2, math.tau * settings.rate_hz
        up, azimuth = np.radians(2.0 * ring - 15.0), spin * BEAM_S * order
        shift_B, turn = Misplacement.draw(name, scene.draws, scene.origin_B)
        self._state = LidarState(
            body=scene.body,
            deck=scene.ship.deck,
            geometry=scene.geometry,
            paint=Paint(scene.ship.hull, scene.ship_build.layout),
            stream=Stream(scene.seed, self.stream_name("returns")),
            p_BL=Vec3(*settings.at_m) + shift_B,
            q_BL=turn * mount(settings),
            spin=spin,
            reach=settings.range_m,
            sigma=settings.noise_m * self.noisy,
            intensity_noise=_INTENSITY_NOISE * self.noisy,
            water_returns=settings.water_returns,
            beams=np.column_stack([np.cos(up) * np.cos(azimuth), np.cos(up) * np.sin(azimuth), -np.sin(up), ring]),
            poses=np.zeros((math.ceil(self.rate_hz / settings.rate_hz) + 5, 8)),
        )
        most = LIDAR_BEAMS * (math.ceil(1.0 / (settings.rate_hz * SEQUENCE_S)) + 1)
        self._points = np.empty((most, len(Scan.COLUMNS)), np.float32)

    def sample(self, t: float) -> tuple[Scan, ...]:
        state, start, end = self._state, self._turns / self._turn_hz, (self._turns + 1) / self._turn_hz
        _note_pose(state, t)
        if t < end - 1e-9:
            return ()
        points = self._points[: _sweep(state, start, end, self._points)].copy()
        self._lift_onto_waves(points, t)
        points = through_weather(points, self.scene.weather, self.scene.wind.speed, state.reach, self._random)
        state.poses[:2], state.noted = state.poses[state.noted - 2 : state.noted], 2
        self._turns += 1
        return (Scan(self.name, end, t + self.latency, points),)

    def _lift_onto_waves(self, points: Points, t: float) -> None:
        """The sweep meets the sea's mean plane. The few returns from it are worth the true surface."""
        wet, body = points[:, 3] <= _WATER, self.scene.body
        p_NL = point_position(body, self._state.p_BL)
        north, east, _ = (points[wet, :3] @ np.array(matrix(body.q_NB * self._state.q_BL)) + np.array(p_NL)).T
        heights = self.scene.ship.sea.phasors(np.full(len(north), t), north, east).real.sum(axis=1)
        points[wet, :3] *= np.maximum(1.0 + heights / min(p_NL.z, -_NEAREST_M), 0.1)[:, None]


@kernel
def _note_pose(lidar: LidarState, t: float) -> None:
    body, deck, pose = lidar.body, lidar.deck, lidar.poses[lidar.noted]
    pose[0] = t
    put(pose, 1, rotate_back(deck.q_NB, point_position(body, lidar.p_BL) - deck.p_NB))
    pose[4], pose[5], pose[6], pose[7] = inverse(deck.q_NB) * body.q_NB * lidar.q_BL
    lidar.noted += 1


@inner
def _pose_at(lidar: LidarState, t: float) -> tuple[Vec3, Quat]:
    """p_DL and q_DL."""
    later = 1
    while later < lidar.noted - 1 and lidar.poses[later, 0] < t:
        later += 1
    a, b = lidar.poses[later - 1], lidar.poses[later]
    share, q_a, q_b = (t - a[0]) / (b[0] - a[0]), Quat(a[4], a[5], a[6], a[7]), Quat(b[4], b[5], b[6], b[7])
    return vec(a, 1) + (vec(b, 1) - vec(a, 1)) * share, q_a * from_rotvec(to_rotvec(inverse(q_a) * q_b) * share)


@kernel
def _sweep(lidar: LidarState, start: float, end: float, points: Points) -> int:
    """Fill the returns of one turn, which begins behind the lidar and goes clockwise, and count them."""
    count, down_D = 0, rotate_back(lidar.deck.q_NB, Z)
    for sequence in range(math.ceil(start / SEQUENCE_S), math.ceil(end / SEQUENCE_S)):
        t = sequence * SEQUENCE_S
        p_DL, q_DL = _pose_at(lidar, t)  # a sequence is over in 35 µs, in which the lidar moves less than 1 mm
        cosine, sine = -math.cos(lidar.spin * (t - start)), -math.sin(lidar.spin * (t - start))
        spun = Mat3(Vec3(cosine, sine, 0.0), Vec3(-sine, cosine, 0.0), Z)
        R_DL, height = matrix(q_DL), -lidar.deck.p_NB.z - dot(down_D, p_DL)
        for beam in range(LIDAR_BEAMS):
            beam_L = apply(spun, Vec3(lidar.beams[beam, 0], lidar.beams[beam, 1], lidar.beams[beam, 2]))
            beam_D = apply(R_DL, beam_L)
            distance, intensity = _echo(lidar, p_DL, beam_D, height, dot(down_D, beam_D))
            if _NEAREST_M < distance < lidar.reach:
                p_L = beam_L * (round((distance + lidar.sigma * normal(lidar.stream)) / _RESOLUTION_M) * _RESOLUTION_M)
                points[count, 0], points[count, 1], points[count, 2] = p_L
                points[count, 3], points[count, 4] = intensity, lidar.beams[beam, 3]
                points[count, 5] = t + beam * BEAM_S - end
                count += 1
    return count


@inner
def _echo(lidar: LidarState, p_DL: Vec3, beam_D: Vec3, height: float, descent: float) -> tuple[float, float]:
    """The range and intensity of one beam, which drops by `descent` for each metre."""
    distance, face = cast(lidar.geometry, p_DL, beam_D)
    if descent > 0.0 and height < distance * descent:
        chance = lidar.water_returns * math.exp((1.0 - descent**-2) / _WATER_SLOPE2) if descent > 0.85 else 0.0
        return (height / descent if uniform(lidar.stream) < chance else math.inf), _WATER
    if face == MISS:
        return math.inf, 0.0
    p_D, paint = p_DL + beam_D * distance, lidar.paint
    incidence = -dot(face_normal(lidar.geometry, face), beam_D)
    reflectivity = _STEEL * incidence
    if on_flight_deck(paint, lidar.geometry, face, p_D):
        outside, number = to_reflector(paint, p_D.x, p_D.y)
        if outside < 0.0:
            reflectivity = REFLECTIVITIES[number]
        elif min(to_lines(paint, p_D.x, p_D.y), to_squares(paint, p_D.x, p_D.y)) < 0.0:
            reflectivity = _WHITE * incidence
    level = round(reflectivity * (1.0 + lidar.intensity_noise * normal(lidar.stream)))
    return distance, min(max(float(level), _WATER + 1.0), 255.0)
