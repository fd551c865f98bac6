"""The IR camera in the field. Its beacons are dimmed by the weather, bent by drops and mirrored in a wet deck, and they
shine among the ship's other lights."""

import math
from functools import lru_cache

import numpy as np

from sensors.cameras.field.lights import IS_SHARP, NUMBER, SHARE, SPREAD_U, SPREAD_V, STREAK, Lights, lit_lights
from sensors.cameras.field.shutter import Shutter
from sensors.cameras.infrared import IrCamera, IrState, draw_backdrop, draw_sunlight, finish
from sensors.cameras.pixels import Grain, Pixels, draw_light, new_grain
from sensors.cameras.settings import IrCameraSettings
from sensors.readings import Image
from sensors.sensor import Scene
from ship.looks.lights import Light
from simulator.kernel import formula, kernel
from simulator.streams import generator, normal, skip_to_block
from simulator.vectors import Array, Vec3, norm

_WAVELENGTH_NM = 850.0
_FAINTEST = 0.7  # levels, of a glow


class FieldIrCamera(IrCamera):
    may_rest = True

    def __init__(self, name: str, settings: IrCameraSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        beacons = [Light(Vec3(*p_D), 0.0, 360.0, (0.0, 0.0, 0.0), 0.0, 1.0) for p_D in scene.ship_build.beacons_D]
        shown = beacons + [light for light in lit_lights(scene) if light.infrared]
        shutter = Shutter(self._state.outlook.lens, scene, settings.readout_s, settings.exposure_s, 0.0)
        self._lights = Lights(scene, settings, shutter, shown, settings.blur_px, self.stream_name("drops"))
        self._lights.paths.bloom = settings.bloom
        self._fluxes = self._state.flux_at_1m * np.array([light.infrared for light in shown])

    @staticmethod
    @lru_cache(maxsize=2)
    def _grain(levels: int, sigma: float) -> Grain:
        """One draw serves every run, since it is slow. The seed chooses each frame's window into it."""
        return new_grain(generator(0, "pixels"), levels, sigma)

    def sample(self, t: float) -> tuple[Image]:
        scene, pixels = self.scene, np.empty(self._shape, np.uint8)
        extinction = scene.weather.extinction(scene.wind.speed, _WAVELENGTH_NM)
        draw_backdrop(self._state, 1.0 - math.exp(-extinction * norm(scene.body.p_NB - scene.ship.deck.p_NB)), pixels)
        sights = self._lights.sights(self._lights.drops(t), extinction)
        _draw_lights(self._state, sights, self._fluxes, scene.weather.sunbeam(extinction), self._noise, pixels)
        return (Image(self.name, t - self._time_shift, t + self.latency, pixels),)


@kernel
def _draw_lights(camera: IrState, sights: Array, fluxes: Array, sunbeam: float, noise: Grain, image: Pixels) -> None:
    for sight in sights:
        flux, u, v = fluxes[int(sight[NUMBER])] * sight[SHARE], sight[STREAK], sight[STREAK + 1]
        if not sight[IS_SHARP]:
            _draw_glow(u, v, sight[SPREAD_U], sight[SPREAD_V], flux, image)
            continue
        skip_to_block(camera.stream)
        across, down = camera.jitter * normal(camera.stream), camera.jitter * normal(camera.stream)
        streak = (u + across, v + down, sight[STREAK + 2] + across, sight[STREAK + 3] + down)
        draw_light(streak, sight[SPREAD_U], flux, camera.shot_noise, camera.stream, image)
    draw_sunlight(camera, sunbeam, image)
    finish(camera, noise, image)


@formula
def _draw_glow(at_u: float, at_v: float, across: float, down: float, flux: float, image: Pixels) -> None:
    """Add an upright Gaussian ellipse."""
    peak = flux / (math.tau * across * down)
    if peak <= _FAINTEST:
        return
    reach = math.sqrt(2.0 * math.log(peak / _FAINTEST))
    left, right = max(int(at_u - reach * across), 0), min(int(at_u + reach * across) + 2, image.shape[1])
    profile = np.empty(max(right - left, 0))
    for u in range(len(profile)):
        profile[u] = math.exp(-0.5 * ((left + u - at_u) / across) ** 2)
    for v in range(max(int(at_v - reach * down), 0), min(int(at_v + reach * down) + 2, image.shape[0])):
        level, row = peak * math.exp(-0.5 * ((v - at_v) / down) ** 2), image[v, left:]
        for u in range(len(profile)):
            row[u] = int(min(row[u] + level * profile[u] + 0.5, 255.0))
