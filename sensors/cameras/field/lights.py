"""Where the ship's lights show in a frame, and how brightly: direct, in a halo, in the wet deck and through drops."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from sensors.cameras.field.drops import Drops
from sensors.cameras.field.noise_tiles import pattern
from sensors.cameras.field.shutter import Shutter, over_deck, streak_of
from sensors.cameras.lens import Lens
from sensors.cameras.paint import between_cells
from sensors.cameras.pixels import Streak, lamp_spread
from sensors.cameras.settings import CameraSettings
from sensors.sensor import Scene
from ship.looks.lights import Light, lights
from simulator.frames import bearing
from simulator.kernel import formula, inner, kernel
from simulator.solids import Geometry, cast
from simulator.state import Matrix, Struct
from simulator.streams import generator
from simulator.vectors import Array, Vec3, dot, flat, norm, smoothstep, unit, vec

NUMBER, STREAK, SPREAD_U, SPREAD_V, SHARE, IS_SHARP = 0, 1, 5, 6, 7, 8
"""The columns of a sight: its light's number; `Streak`; 1σ in pixels; the share of the light's flux at 1 m that it
holds; and whether it is the light itself."""
WATER_CELLS, WATER_CELL_M = 64, 0.4
DROP_RIM = 2.5
"""A drop's radius over the width of its rim, which is soft since it is far out of focus."""
_FACING, _ARC = 3, 6
_SIGHTS_A_LIGHT = 4
_HALO_RAD, _HALO_SHARE = 0.025, 0.2  # of the light that the air scatters, what stays so near its source
_FILM_SLOPE = 0.035  # 1σ, of water over a rough deck
_FILM_SHARE = 0.5  # of a wet deck; its grit stands through the rest
_DROP_GAIN = -0.5  # a drop is a lens, and turns the picture over
_DUSK_DEG = 3.0
_Shape = tuple[float, float, float]


class LightPaths(Struct):
    shutter: Shutter
    geometry: Geometry
    lights: Matrix
    """For each: its place, the middle of its arc as a direction, and the cosine of half its arc."""
    water: Matrix
    """That of `water_on_deck`."""
    deck_low: Vec3
    deck_high: Vec3
    blur: float
    vignetting: float
    bloom: float
    """The share of a light that the lens adds to its halo."""
    extinction: float
    found: int
    """Sights so far."""


class Lights:
    def __init__(
        self, scene: Scene, camera: CameraSettings, shutter: Shutter, shown: Sequence[Light], blur: float, stream: str
    ) -> None:
        (aft, fore), (port, starboard) = scene.ship.hull.flight_deck.x_m, scene.ship.hull.flight_deck.y_m
        self.paths = LightPaths(
            shutter=shutter,
            geometry=scene.geometry,
            lights=[
                (*each.p_D, *bearing(each.bearing_deg), math.cos(math.radians(each.arc_deg / 2))) for each in shown
            ],
            water=water_on_deck(scene) if scene.scenery.reflections else np.full((WATER_CELLS + 2,) * 2, -9.0),
            deck_low=Vec3(aft, port, 0.0),
            deck_high=Vec3(fore, starboard, 0.0),
            blur=blur,
            vignetting=camera.vignetting,
        )
        self._scene, self._sights = scene, np.empty((_SIGHTS_A_LIGHT * len(shown), IS_SHARP + 1))
        self._drops, self._wetting = Drops(scene.seed, stream, camera.size_px, shutter.lens.focal), camera.lens_drops

    def drops(self, t: float) -> Array:
        return self._drops.at(t, self._wetting * self._scene.weather.water_mmph(self._scene.wind.speed))

    def sights(self, drops: Array, extinction: float) -> Array:
        """A row for each."""
        self.paths.extinction = extinction
        return self._sights[: _find_sights(self.paths, drops, self._sights)]


def lit_lights(scene: Scene) -> list[Light]:
    """Those that are on, besides the marks."""
    is_dark = scene.sun.elevation_deg < _DUSK_DEG or scene.weather.is_thick
    return lights(scene.ship.hull) if is_dark and scene.scenery.ship_lights else []


def water_on_deck(scene: Scene) -> Array:
    """A tile of `WATER_CELLS` each way, and a border. It is over 0 where the deck is wet, and about 1 in a puddle."""
    hollows = np.roll(_hollows(), generator(scene.seed, "puddles").integers(WATER_CELLS, size=2), (0, 1))
    share = scene.weather.wetness(scene.wind.speed)
    level = np.sort(hollows, axis=None)[-math.ceil(share * hollows.size)] if share else hollows.max() + 1.0
    return np.pad(hollows - level, (0, 2), mode="wrap")


@cache
def _hollows() -> Array:
    return pattern(np.random.default_rng(0), WATER_CELLS, 1.5, 14.0, 3.5)


@inner
def fresnel(cosine: Any) -> Any:
    """The share that water mirrors, by the cosine of the incidence (Schlick 1994)."""
    graze = 1.0 - cosine
    return 0.02 + 0.98 * graze * (graze * graze) * (graze * graze)


@inner
def passed(lens: Lens, vignetting: float, u: float, v: float) -> float:
    """The share of the light that reaches a pixel, with the middle's as 1."""
    reach2 = 4.0 * ((u - lens.centre_u) ** 2 + (v - lens.centre_v) ** 2) / (lens.width**2 + lens.height**2)
    return 1.0 / (1.0 + vignetting / (1.0 - vignetting) * reach2)


@kernel
def _find_sights(paths: LightPaths, drops: Array, sights: Array) -> int:
    p_DC, paths.found = over_deck(paths.shutter, 0.0)[0], 0
    for number in range(len(paths.lights)):
        p_DL = vec(paths.lights[number], 0)
        if dot(unit(flat(p_DC - p_DL)), vec(paths.lights[number], _FACING)) > paths.lights[number, _ARC] - 1e-9:
            _see_in_deck(paths, number, p_DC, Vec3(p_DL.x, p_DL.y, -p_DL.z), sights)
            if _is_clear(paths, p_DC, p_DL):
                _see_directly(paths, number, streak_of(paths.shutter, p_DL), norm(p_DL - p_DC), drops, sights)
    return paths.found


@formula
def _see_directly(paths: LightPaths, number: int, streak: Streak, distance: float, drops: Array, sights: Array) -> None:
    lens, distance = paths.shutter.lens, max(distance, 0.1)
    u, v, spread = streak[0], streak[1], lamp_spread(lens, paths.blur, distance)
    depth, halo, left = min(paths.extinction * distance, 50.0), max(_HALO_RAD * lens.focal, spread), 1.0
    glow = paths.bloom + 2.0 * _HALO_SHARE * math.sinh(depth / 2.0)
    _note(paths, number, (u, v, u, v), (halo, halo, 0.0), glow, distance, sights)
    for i in range(len(drops)):
        caught = _behind_drop(drops, i, u, v)
        if caught > 0.0 and left == 1.0:
            ghost, wide, left = _through_drop(drops, i, u, v), math.hypot(spread, 0.3 * drops[i, 2]), 1.0 - caught
            _note(paths, number, ghost + ghost, (wide, wide, 0.0), 0.5 * caught, distance, sights)
    _note(paths, number, streak, (spread, spread, 1.0), left, distance, sights)


@formula
def _see_in_deck(paths: LightPaths, number: int, p_DC: Vec3, image_D: Vec3, sights: Array) -> None:
    """The film's slopes draw the image out toward the camera."""
    share, lens = _mirrored(paths, p_DC, image_D), paths.shutter.lens
    if share > 0.0:
        (u, v, _, _), distance = streak_of(paths.shutter, image_D), norm(image_D - p_DC)
        spread, rise = lamp_spread(lens, paths.blur, distance), image_D.z - p_DC.z
        smear = 2.0 * _FILM_SLOPE * lens.focal * image_D.z / rise
        shape = (math.hypot(spread, smear * rise / distance), math.hypot(spread, smear), 0.0)
        _note(paths, number, (u, v, u, v), shape, share, distance, sights)


@inner
def _behind_drop(drops: Array, i: int, u: float, v: float) -> float:
    """The share of a pixel's light that comes through a drop."""
    return smoothstep(DROP_RIM * (1.0 - math.sqrt((u - drops[i, 0]) ** 2 + (v - drops[i, 1]) ** 2) / drops[i, 2]))


@inner
def _through_drop(drops: Array, i: int, u: float, v: float) -> tuple[float, float]:
    """Where a drop sends the light that was bound for a pixel."""
    return drops[i, 0] + _DROP_GAIN * (u - drops[i, 0]), drops[i, 1] + _DROP_GAIN * (v - drops[i, 1])


@formula
def _note(
    paths: LightPaths, number: int, streak: Streak, shape: _Shape, share: float, distance: float, sights: Array
) -> None:
    """Add a sight, weakened by its distance, the air and the lens, unless it is out of view."""
    if share > 0.0 and not math.isnan(streak[0] + streak[2]):
        sight, kept = sights[paths.found], passed(paths.shutter.lens, paths.vignetting, streak[0], streak[1])
        sight[NUMBER], sight[SHARE] = number, share * kept * math.exp(-paths.extinction * distance) / distance**2
        sight[STREAK], sight[STREAK + 1], sight[STREAK + 2], sight[STREAK + 3] = streak
        sight[SPREAD_U], sight[SPREAD_V], sight[IS_SHARP] = shape
        paths.found += 1


@formula
def _is_clear(paths: LightPaths, start_D: Vec3, end_D: Vec3) -> bool:
    return cast(paths.geometry, start_D, end_D - start_D)[0] >= 0.999


@formula
def _mirrored(paths: LightPaths, p_DC: Vec3, image_D: Vec3) -> float:
    """The share of a light that the flight deck mirrors, given the place of its image under the deck."""
    if not (p_DC.z < 0.0 and image_D.z > 0.1):
        return 0.0
    on_deck = p_DC + (image_D - p_DC) * (p_DC.z / (p_DC.z - image_D.z))
    if not (paths.deck_low.x < on_deck.x < paths.deck_high.x and paths.deck_low.y < on_deck.y < paths.deck_high.y):
        return 0.0
    row, column = on_deck.x / WATER_CELL_M % WATER_CELLS, on_deck.y / WATER_CELL_M % WATER_CELLS
    wet = smoothstep(0.5 + between_cells(paths.water, row, column))
    return _FILM_SHARE * wet * fresnel(unit(image_D - p_DC).z) if wet and _is_clear(paths, p_DC, on_deck) else 0.0
