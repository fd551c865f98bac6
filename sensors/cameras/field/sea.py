"""The colour of the sea. The model's waves shape it; ripples, whitecaps and the ship's wash only shade it."""

import math
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from sensors.cameras.field.lanes import Grid, Lanes, clamped, grid_of, lanes, mix, new_grid, tiled, widened
from sensors.cameras.field.lights import fresnel
from sensors.cameras.field.noise_tiles import pattern, spectrum, tile_of, wavenumbers, with_slopes
from sensors.cameras.field.sky import Sky, transmission
from sensors.cameras.field.waves import Surface, wave_at
from sensors.sensor import Scene
from ship.hull_settings import Hull
from ship.looks.model import waterline
from ship.looks.wash import wash, wash_area
from simulator.frames import GRAVITY, heading_of
from simulator.kernel import inner
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Vec3, clamp, smoothstep, unit

_CELLS_M = np.array([0.012, 0.05, 0.21, 0.9, 3.7, 15.0])  # of each layer of ripples
_SLOPE_SHARES = (0.5, 0.62, 0.5, 0.3, 0.25, 0.2)
_WAVELENGTH = 14.0  # in cells


class Water(Struct):
    surface: Surface
    ripples: Grid
    """Their slopes downwind and across the wind, their height, and froth."""
    layers: Matrix
    """For each layer of ripples: its cells to a metre, its share of the slope, and how far it has drifted."""
    downwind: Vec3
    slope: float
    """1σ of the ripples' slope, each way."""
    breaking_level: float
    """How many standard deviations a crest must pass to break."""
    wash: Grid
    """Foam, bubbles and the hull's shade."""
    p_NW: Vec3
    """The corner of the wash."""
    forward: Vec3
    """The ship's heading, in the wash's cells to a metre."""
    starboard: Vec3


class SeaLooks:
    def __init__(self, scene: Scene, surface: Surface) -> None:
        self._scene, speed = scene, round(math.hypot(*scene.ship.voyage.v_mean_N), 1)
        foam = _wash(scene.ship.hull, speed) if scene.scenery.wake else new_grid(2, 2)
        layers = np.column_stack([1.0 / _CELLS_M, _SLOPE_SHARES, _CELLS_M])
        self.water = Water(surface=surface, ripples=_ripples(), layers=layers, wash=foam)

    def advance(self, t: float) -> None:
        scene, water, wind = self._scene, self.water, self._scene.wind.speed
        water.downwind = unit(scene.wind.mean_N) if wind else Vec3(1.0, 0.0, 0.0)
        water.slope = math.sqrt((0.003 + 5.12e-3 * wind) / 2.0)  # Cox and Munk (1954)
        white = scene.scenery.whitecaps * 3.84e-6 * wind**3.41  # Monahan and O'Muircheartaigh (1980)
        water.breaking_level = -NormalDist().inv_cdf(clamp(white, 1e-12, 0.5))
        water.layers[:, 2] = t * np.sqrt(GRAVITY * _WAVELENGTH / (math.tau * _CELLS_M)) + scene.seed % 997 * 37.0
        heading, (aft, port, length, width) = heading_of(scene.ship.voyage.q_NH), wash_area(scene.ship.hull)
        forward, starboard = (
            Vec3(math.cos(heading), math.sin(heading), 0),
            Vec3(-math.sin(heading), math.cos(heading), 0),
        )
        water.p_NW = scene.ship.voyage.p_mean_N + forward * aft + starboard * port
        water.forward, water.starboard = (
            forward * (water.wash.shape[1] / 2 / length),
            starboard * (len(water.wash) / width),
        )


@cache
def _ripples() -> Array:
    random, (downwind, across) = np.random.default_rng(2), wavenumbers(256)
    aligned = 0.45 + downwind**2 / (downwind**2 + across**2 + 1e-12)
    return tile_of(*with_slopes(spectrum(random, 256, 2.0, 26.0, 4.5) * aligned), pattern(random, 256, 1.0, 30.0, 3.0))


@lru_cache(maxsize=4)
def _wash(hull: Hull, speed_mps: float) -> Array:
    return grid_of(np.pad(wash(hull, waterline(hull), speed_mps, 512), ((0, 0), (0, 0), (0, 1))))


@inner
def wash_at(water: Water, p_N: Vec3) -> Lanes:
    offset = p_N - water.p_NW
    along, across = water.forward, water.starboard
    return clamped(
        water.wash, offset.x * across.x + offset.y * across.y - 0.5, offset.x * along.x + offset.y * along.y - 0.5
    )


@inner
def glint_of(sky: Sky, toward_N: Vec3, sunlit: float) -> Lanes:
    """The slopes of the facet that would mirror the sun, how brightly, and `sunlit`."""
    halfway = unit(sky.sun_N - toward_N)
    level = max(-halfway.z, 0.05)
    mirrored = fresnel(-(halfway.x * toward_N.x + halfway.y * toward_N.y + halfway.z * toward_N.z))
    strength = sky.glare * sunlit * mirrored / (8.0 * max(toward_N.z, 0.12) * max(level, 0.7) ** 4)
    return lanes(-halfway.x / level, -halfway.y / level, strength, sunlit)


@inner
def finest_layer(water: Water, footprint: float) -> tuple[int, float]:
    """The finest layer of ripples that a pixel of some width can show, and how much of it."""
    layer = 0
    while layer < len(water.layers) - 3 and water.layers[layer, 0] * footprint > 4.2:
        layer += 1
    return layer, clamp(1.3 - 0.31 * water.layers[layer, 0] * footprint, 0.0, 1.0)


@inner
def _ripples_at(water: Water, layer: int, downwind: float, across: float) -> Lanes:
    scale = water.layers[layer, 0]
    return tiled(water.ripples, downwind * scale - water.layers[layer, 2], across * scale + 71.0 * layer)


@inner
def sea_colour(
    water: Water,
    sky: Sky,
    p_NC: Vec3,
    sight: Lanes,
    haze: Lanes,
    glint: Lanes,
    stirred: Lanes,
    detail: tuple[int, float],
) -> Lanes:
    """`sight` is a ray and its `drop_to_sea`. The others are of `clear_sky`, `glint_of`, `wash_at` and `finest_layer`."""
    descent, wind, (layer, shown) = max(sight[2], 1e-3), water.downwind, detail
    distance = sight[3] / descent
    north, east = p_NC.x + sight[0] * distance, p_NC.y + sight[1] * distance
    downwind, across = north * wind.x + east * wind.y, east * wind.x - north * wind.y
    fine, middle = _ripples_at(water, layer, downwind, across) * shown, _ripples_at(water, layer + 1, downwind, across)
    broad, wave = _ripples_at(water, layer + 2, downwind, across), wave_at(water.surface, north, east)
    ripples = fine * water.layers[layer, 1] + middle * water.layers[layer + 1, 1] + broad * water.layers[layer + 2, 1]
    ripples *= water.slope * (1.0 - 0.35 * stirred[1])
    slope_n = 1.4 * wave[1] + ripples[0] * wind.x - ripples[1] * wind.y
    slope_e = 1.4 * wave[2] + ripples[0] * wind.y + ripples[1] * wind.x

    # Far off, the faces that lean toward the eye hide the others, so the sea is never seen at a glance.
    facing = min(max(descent + slope_n * sight[0] + slope_e * sight[1], 0.0) * 0.88 + 0.12, 1.0)
    low = 1.0 - clamp(2.0 * facing - descent - 0.12, 0.0, 1.0)
    mirrored = mix(widened(sky.zenith), haze, 0.15 + 0.85 * (low * low) * (low * low))
    sunward = max(-sky.sun_N.z - slope_n * sky.sun_N.x - slope_e * sky.sun_N.y, 0.0)
    light = widened(sky.skylight) + widened(sky.sunlight) * (sunward * glint[3]) + stirred[3]
    body = mix(lanes(0.002, 0.012, 0.026, 0.0), lanes(0.004, 0.03, 0.042, 0.0), clamp(0.3 + 0.15 * wave[3], 0.0, 1.0))
    body = mix(body, lanes(0.04, 0.17, 0.2, 0.0), stirred[1] * (0.7 + 0.15 * middle[3]))
    colour = mix(body * light, mirrored, fresnel(facing)) * (1.0 - stirred[2])
    spread = water.slope**2 * (0.02 + 0.05 * layer)
    miss = 1.0 / (1.0 + ((slope_n - glint[0]) ** 2 + (slope_e - glint[1]) ** 2) / (4.0 * spread))
    colour += widened(sky.sunlight) * (glint[2] * miss * miss * miss / spread)

    breaking = 0.6 * wave[3] + 0.7 * broad[2] + 0.35 * middle[2] - water.breaking_level
    amount = max(stirred[0] * (1.0 + 0.13 * broad[3]), 0.45 + 0.4 * breaking)
    if amount > 0.05:
        froth = 0.09 * fine[3] + 0.11 * middle[3] + 0.05 * broad[3]
        colour = mix(colour, light * 0.5, smoothstep(2.0 * (amount + froth) - 0.75) * min(3.0 * amount - 0.15, 1.0))
    return mix(haze, colour, transmission(sky.extinction * distance))
