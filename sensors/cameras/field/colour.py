"""A colour camera in the field, or a stereo pair of them."""

import math
from functools import cached_property

import numpy as np

from sensors.build import built_lens
from sensors.cameras.field.airframe import Airframe
from sensors.cameras.field.backdrop import draw_backdrop
from sensors.cameras.field.deck import Finish
from sensors.cameras.field.develop import Exposure, blurred, darken_rim, develop, draw_drops, draw_sights, shrink
from sensors.cameras.field.lanes import (
    PATCH,
    grid_of,
    new_grid,
)
from sensors.cameras.field.lights import Lights, lit_lights
from sensors.cameras.field.meshes import ship_mesh
from sensors.cameras.field.rain import rain_sights
from sensors.cameras.field.raster import (
    new_picture,
)
from sensors.cameras.field.sea import SeaLooks
from sensors.cameras.field.shadows import SunView, sunlit_at
from sensors.cameras.field.ship import Stage, draw_ship
from sensors.cameras.field.shutter import Shutter
from sensors.cameras.field.sky import Sky
from sensors.cameras.field.smear import smear
from sensors.cameras.field.viewpoint import Viewpoint
from sensors.cameras.field.waves import Waves
from sensors.cameras.lens import Lens, members
from sensors.cameras.pixels import Pixels
from sensors.cameras.settings import ColourCameraSettings
from sensors.readings import Image, RightImage
from sensors.sensor import Scene, Sensor
from ship.looks.lights import Light
from simulator.frames import rotate, rotate_back
from simulator.streams import generator
from simulator.vectors import Array, Vec3, Z

_LAMP_COLOURS = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0))
_LAMP_BLUR_PX = 0.8
_DUSK = 12.0  # the lamps are dimmed for the night, but no further than to this many times the floodlight


class FieldColourCamera(Sensor):
    may_rest = True

    def __init__(self, name: str, settings: ColourCameraSettings, scene: Scene) -> None:
        super().__init__(name, settings, scene)
        self._settings, self._random = settings, generator(scene.seed, self.stream_name("pixels"))
        self._lenses = [
            built_lens(camera, member.sheet, scene.draws, scene.origin_B)
            for camera, member in zip((name, f"{name}_right"), members(settings), strict=False)
        ]
        for lens, member in zip(self._lenses, members(settings), strict=True):
            lens.p_BC, lens.q_BC = lens.p_BC + rotate(self._lenses[0].q_BC, member.p_CE), lens.q_BC * member.q_CE
        self.exposure = Exposure(settings, self.noisy)

    @cached_property
    def studio(self) -> "Studio":
        """It is set up for the first frame."""
        return Studio(self, self._settings, self._lenses)

    def sample(self, t: float) -> list[Image]:
        studio, random, images = self.studio, self._random, []
        studio.prepare(t, random)
        for kind, eye in zip((Image, RightImage), studio.eyes, strict=False):
            light = eye.draw_scene()
            if kind is Image:
                self.exposure.meter(t, light)
            pixels = eye.expose(t, self.exposure, random)
            images.append(kind(self.name, t - self._settings.time_shift_s, t + self.latency, pixels))
        return images


class Studio:
    """All that the cameras of a pair share."""

    def __init__(self, sensor: Sensor, camera: ColourCameraSettings, lenses: list[Lens]) -> None:
        scene = self.scene = sensor.scene
        self.camera = camera
        self.sky = Sky(scene, camera.glare, self._extinction())
        self.mesh, self.finish = ship_mesh(scene.ship.hull, scene.scenery.fittings), Finish(scene)
        self.shadows = SunView(self.mesh.triangles, min(max(camera.size_px[0], 384), 1024))
        self._shading = self.mesh.triangles[self.mesh.widths > 0.3 * self.shadows.texel]
        self.waves = Waves(scene.ship.sea, scene.scenery.waves)
        self.sea = SeaLooks(scene, self.waves.surface)
        shake = camera.shake_px / camera.focals[0] * sensor.noisy
        shutters = [Shutter(lens, scene, camera.readout_s, 1e-3, shake) for lens in lenses]
        for shutter in shutters:
            shutter.tones = shutters[0].tones
        self.eyes = [Eye(self, each, sensor.stream_name(f"drops {number}")) for number, each in enumerate(shutters)]

    def prepare(self, t: float, random: np.random.Generator) -> None:
        scene, stage = self.scene, self.eyes[0].stage
        self.sky.extinction, sun_D = self._extinction(), rotate_back(scene.ship.deck.q_NB, self.sky.sun_N)
        stage.outlook.shutter.tremble(random)
        self.waves.follow(t, scene.body.p_NB, rotate(scene.body.q_NB * stage.outlook.shutter.lens.q_BC, Z))
        self.sea.advance(t)
        if stage.casts:
            self.shadows.take(self._shading, sun_D, True)
        angles = random.uniform(0.0, math.tau, len(scene.discs))
        for eye in self.eyes:
            eye.stage.sun_D = sun_D
            eye.airframe.pose(self.sky, angles)

    def _extinction(self) -> float:
        return self.scene.weather.extinction(self.scene.wind.speed, haze_m=self.camera.visibility_m)


class Eye:
    """One camera."""

    def __init__(self, studio: Studio, shutter: Shutter, stream: str) -> None:
        self._studio, scene, sky = studio, studio.scene, studio.sky
        view = Viewpoint(shutter, studio.waves.surface, scene.scenery.smooth_outlines)
        block = scene.ship.hull.superstructure
        self.airframe = Airframe(scene, shutter)
        self.airframe.look_through(view.screen)
        self.stage = Stage(
            outlook=view,
            sky=sky,
            looks=studio.mesh.looks,
            finish=studio.finish,
            shadows=studio.shadows,
            casts=scene.scenery.ship_shadow and sky.sunlight.x > 1e-3,
            vehicle=self.airframe.outline,
            mirrors=scene.scenery.reflections,
            wall=Vec3(block.x_m[0], sum(block.y_m) / 2.0, -block.height_m),
            half_wall=abs(block.y_m[1] - block.y_m[0]) / 2.0,
        )
        lamps = zip(scene.ship_build.layout.lamps, _LAMP_COLOURS, strict=True)
        shown = [Light(Vec3(*at, 0.0), 0.0, 360.0, colour, 1.0, 0.0) for at, colour in lamps] + lit_lights(scene)
        self._lights = Lights(scene, studio.camera, shutter, shown, _LAMP_BLUR_PX, stream)
        self._lights.paths.vignetting = 0.0  # it comes later, with the rest of the picture's
        self._colours = self._colours_of(shown)
        rows, columns = view.screen.whole.shape
        self._image, self._spare = new_picture(view.screen), new_picture(view.screen)
        self._small = new_grid(rows + 1, columns + 1)

    def draw_scene(self) -> Array:
        """The light that reaches the lens in an instant, as a grid."""
        self.stage.outlook.look(self._studio.mesh.triangles)
        draw_backdrop(self.stage, self._studio.sea.water, self._image)
        draw_ship(self.stage, self._image)
        return self._image

    def expose(self, t: float, exposure: Exposure, random: np.random.Generator) -> Pixels:
        view, sky, scene, camera = self.stage.outlook, self.stage.sky, self._studio.scene, self._studio.camera
        lens, view.shutter.exposure = view.shutter.lens, exposure.seconds
        image = self._spare if camera.motion_blur and smear(view, self._image, self._spare) else self._image
        faintest = 3e-4 / exposure.gain
        draw_sights(self._lights.sights(np.empty((0, 3)), sky.extinction), self._colours, faintest, image)
        draw_sights(rain_sights(scene, view.shutter, len(self._colours) - 1, random), self._colours, faintest, image)
        p_DB = rotate_back(scene.ship.deck.q_NB, scene.body.p_NB - scene.ship.deck.p_NB)
        self.airframe.draw(view.screen, sky, sunlit_at(self.stage.shadows, p_DB) if self.stage.casts else 1.0, image)
        shrink(image, self._small)
        soft, halo = blurred(self._small, lens.focal)
        draw_drops(self._lights.drops(t), soft, image)
        padded = np.empty((lens.height, PATCH * view.screen.whole.shape[1], 3), np.uint8)
        develop(lens, exposure.film(), image, halo, random.integers(1 << 16, size=lens.height), padded)
        pixels = np.ascontiguousarray(padded[:, : lens.width])
        darken_rim(lens, pixels)
        return pixels

    def _colours_of(self, shown: list[Light]) -> Array:
        """Each light's flux at 1 m, and then the colour of a falling drop."""
        sky, camera = self.stage.sky, self._studio.camera
        level = max(sky.skylight.y + 0.3 * sky.sunlight.y, _DUSK * sky.floodlight)
        flux = level * camera.lamp_level / 255.0 * math.tau * 30.0**2 * (camera.focals[0] / 300.0) ** 2
        colours = [[*np.multiply(light.colour, light.strength * flux), 0.0] for light in shown]
        return grid_of(np.array([*colours, [*np.add(sky.skylight, sky.floodlight), 0.0]])[:, None])
