"""The IR camera: beacons, sun and glints as lights over a dim picture of ship, sea and sky."""

import math

import numpy as np

from sensors.build import built_lens
from sensors.cameras.lens import project, ray
from sensors.cameras.pixels import (
    SHOT_NOISE,
    Grain,
    Pixels,
    Streak,
    add_grain,
    darken_beyond_rim,
    draw_light,
    lamp_spread,
    new_grain,
)
from sensors.cameras.settings import IrCameraSettings
from sensors.cameras.view import FIRST_FACE, SEA, SKY, View, aim, daylight_of, paint, surface
from sensors.readings import Image
from sensors.sensor import Scene, Sensor
from simulator.body import point_position, point_velocity
from simulator.frames import rotate, rotate_back
from simulator.kernel import formula, kernel
from simulator.solids import cast, face_normal
from simulator.state import Matrix, Struct
from simulator.streams import Stream, generator, normal, skip_to_block, uniform
from simulator.vectors import Vec3, cross, dot, norm, unit, vec

_SEA_SLOPE2 = 0.03  # mean square slope in a 5 m/s wind (Cox and Munk 1954)


class IrState(Struct):
    outlook: View
    beacons_D: Matrix
    stream: Stream
    exposure: float
    blur: float
    flux_at_1m: float
    """A beacon's levels, summed over all its pixels."""
    jitter: float
    shot_noise: float
    glints: int


class IrCamera(Sensor):
    def __init__(self, name: str, settings: IrCameraSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        self._shape, noisy = settings.size_px[::-1], self.noisy
        self._time_shift = settings.time_shift_s
        self._state = IrState(
            outlook=View(built_lens(name, settings, scene.draws, scene.origin_B), scene),
            beacons_D=scene.ship_build.beacons_D,
            stream=Stream(scene.seed, self.stream_name("lights")),
            exposure=settings.exposure_s,
            blur=settings.blur_px,
            flux_at_1m=settings.beacon_level * 2.0 * math.pi * 100.0**2,
            jitter=settings.jitter_px * noisy,
            shot_noise=noisy * SHOT_NOISE,
            glints=settings.glints * noisy,
        )
        self._noise = self._grain(math.prod(self._shape), settings.noise_level * noisy)

    def _grain(self, levels: int, sigma: float) -> Grain:
        return new_grain(generator(self.scene.seed, self.stream_name("pixels")), levels, sigma)

    def sample(self, t: float) -> tuple[Image]:
        pixels = np.empty(self._shape, np.uint8)
        draw_backdrop(self._state, 0.0, pixels)
        _draw_lights(self._state, self._noise, pixels)
        return (Image(self.name, t - self._time_shift, t + self.latency, pixels),)


@kernel
def draw_backdrop(camera: IrState, murk: float, image: Pixels) -> None:
    """`murk` is the share of the ship's and the sea's contrast with the sky that the air takes away."""
    aim(camera.outlook)
    paint(camera.outlook, _shades(camera.outlook, murk), image)


@kernel
def _draw_lights(camera: IrState, noise: Grain, image: Pixels) -> None:
    for i in range(len(camera.beacons_D)):
        skip_to_block(camera.stream)  # so that one more lit pixel does not change the noise of every later light
        _draw_beacon(camera, vec(camera.beacons_D[i], 0), image)
    draw_sunlight(camera, 1.0, image)
    finish(camera, noise, image)


@formula
def finish(camera: IrState, noise: Grain, image: Pixels) -> None:
    skip_to_block(camera.stream)
    darken_beyond_rim(camera.outlook.lens, image)
    add_grain(noise, camera.stream, image)


@formula
def _shades(view: View, murk: float) -> Pixels:
    daylight = daylight_of(view)
    sun_D = rotate_back(view.deck.q_NB, view.sun_N)
    shades = np.empty(FIRST_FACE + len(view.geometry.planes), np.uint8)
    shades[SKY], shades[SEA] = 3.0 + 15.0 * daylight, 3.0 + (2.0 + 13.0 * murk) * daylight
    for face in range(len(view.geometry.planes)):
        lit = max(0.0, dot(face_normal(view.geometry, face), sun_D))
        shades[FIRST_FACE + face] = 3.0 + ((7.0 + 8.0 * lit) * (1.0 - murk) + 15.0 * murk) * daylight
    return shades


@formula
def _draw_beacon(camera: IrState, p_DL: Vec3, image: Pixels) -> None:
    view = camera.outlook
    body, lens = view.body, view.lens
    reach, _ = cast(view.geometry, view.p_DC, p_DL - view.p_DC)
    if reach < 0.999:  # the ship is in the way
        return
    r_N = point_position(view.deck, p_DL) - point_position(body, lens.p_BC)
    sweep_N = point_velocity(view.deck, p_DL) - point_velocity(body, lens.p_BC) - cross(body.w_NB_N, r_N)
    q_NC, distance = body.q_NB * lens.q_BC, max(norm(r_N), 0.1)
    spread = lamp_spread(lens, camera.blur, distance)
    jitter_u, jitter_v = camera.jitter * normal(camera.stream), camera.jitter * normal(camera.stream)
    u0, v0 = project(lens, rotate_back(q_NC, r_N - sweep_N * (camera.exposure / 2.0)))
    u1, v1 = project(lens, rotate_back(q_NC, r_N + sweep_N * (camera.exposure / 2.0)))
    streak = (u0 + jitter_u, v0 + jitter_v, u1 + jitter_u, v1 + jitter_v)
    _draw_light(camera, streak, spread, camera.flux_at_1m / distance**2, image)


@formula
def draw_sunlight(camera: IrState, strength: float, image: Pixels) -> None:
    """The sun, and its glints from those facets of the sea that happen to slope the right way."""
    view, stream = camera.outlook, camera.stream
    skip_to_block(stream)
    if view.sun_N.z >= 0.0:
        return
    lens, q_NC = view.lens, view.body.q_NB * view.lens.q_BC
    sun_C = rotate_back(q_NC, view.sun_N)
    if surface(view, sun_C) == SKY:
        u, v = project(lens, sun_C)
        _draw_light(camera, (u, v, u, v), 3.0 * camera.blur, 1e6 * strength, image)
    for _ in range(camera.glints):
        u, v = uniform(stream) * lens.width, uniform(stream) * lens.height
        direction_C = ray(lens, u, v)
        facet_N = view.sun_N - unit(rotate(q_NC, direction_C))
        slope2 = (facet_N.x**2 + facet_N.y**2) / facet_N.z**2
        if uniform(stream) < math.exp(-slope2 / _SEA_SLOPE2) and surface(view, direction_C) == SEA:
            _draw_light(camera, (u, v, u, v), camera.blur, 3000.0 * strength * math.exp(1.5 * normal(stream)), image)


@formula
def _draw_light(camera: IrState, streak: Streak, spread: float, flux: float, image: Pixels) -> None:
    draw_light(streak, spread, flux, camera.shot_noise, camera.stream, image)
