"""The colour of the sea. The model's waves shape it; ripples, whitecaps and the ship's wash only shade it."""

import math
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np

from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    dot3,
    greatest,
    grid_of,
    lanes,
    larger,
    least,
    mix,
    new_grid,
    root,
    sampled,
    saturated,
    smaller,
    smoothed,
    tiled,
    widened,
)
from sensors.cameras.field.lights import fresnel
from sensors.cameras.field.noise_tiles import pattern, spectrum, tile_of, wavenumbers, with_slopes
from sensors.cameras.field.sky import Sky, haze_colour, transmission
from sensors.cameras.field.waves import Surface, waves_at
from sensors.sensor import Scene
from ship.hull_settings import Hull
from ship.looks.model import waterline
from ship.looks.wash import wash, wash_area
from simulator.frames import GRAVITY, heading_of
from simulator.kernel import inner
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Vec3, clamp, unit

_CELLS_M = np.array([0.012, 0.05, 0.21, 0.9, 3.7, 15.0])  # of each layer of ripples
_SLOPE_SHARES = (0.5, 0.62, 0.5, 0.3, 0.25, 0.2)
_TILE = 128  # cells each way; a larger one falls out of the processor's cache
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
    random, (downwind, across) = np.random.default_rng(2), wavenumbers(_TILE)
    aligned = 0.45 + downwind**2 / (downwind**2 + across**2 + 1e-12)
    return tile_of(
        *with_slopes(spectrum(random, _TILE, 2.0, 24.0, 4.5) * aligned), pattern(random, _TILE, 1.0, 24.0, 3.0)
    )


@lru_cache(maxsize=4)
def _wash(hull: Hull, speed_mps: float) -> Array:
    return grid_of(np.pad(wash(hull, waterline(hull), speed_mps, 512), ((0, 0), (0, 0), (0, 1))))


@inner
def _ripples_at(water: Water, layer: int, p_NC: Vec3, offsets_N: Lanes) -> Lanes:
    """The camera's own part is taken in double precision, since it may be far from the origin."""
    along, side = water.downwind * water.layers[layer, 0], len(water.ripples) - 1.0
    rows = (p_NC.x * along.x + p_NC.y * along.y - water.layers[layer, 2]) / side
    columns = (p_NC.y * along.x - p_NC.x * along.y) / side + 0.28 * layer
    return tiled(
        water.ripples,
        offsets_N[0] * along.x + offsets_N[1] * along.y + (rows - math.floor(rows)) * side,
        offsets_N[1] * along.x - offsets_N[0] * along.y + (columns - math.floor(columns)) * side,
    )


@inner
def _wash_at(water: Water, from_corner_N: Lanes) -> Lanes:
    rows, columns = dot3(from_corner_N, widened(water.starboard)) - 0.5, dot3(from_corner_N, widened(water.forward))
    inside = smaller(smaller(rows, len(water.wash) - rows), smaller(columns, water.wash.shape[1] / 2 - columns))
    return sampled(water.wash, rows, columns) if greatest(inside) > 0.0 else from_corner_N * 0.0


@inner
def _finest_layer(water: Water, footprints: Lanes) -> tuple[int, Lanes]:
    """The finest layer of ripples that pixels of some widths can show, and how much of it."""
    layer, finest = 0, least(footprints)
    while layer < len(water.layers) - 3 and water.layers[layer, 0] * finest > 4.2:
        layer += 1
    return layer, saturated(1.3 - 0.31 * water.layers[layer, 0] * footprints)


@inner
def _glitter(sky: Sky, toward_N: Lanes, slope_n: Lanes, slope_e: Lanes, spread: float) -> Lanes:
    """The share of the sun that is mirrored, by facets too small to see whose slopes have a variance of `spread`."""
    halfway = widened(sky.sun_N) - toward_N
    level, length = larger(-halfway[2], 0.02), root(dot3(halfway, halfway))
    off_n, off_e = slope_n + halfway[0] / level, slope_e + halfway[1] / level
    hit = 1.0 / (1.0 + (off_n * off_n + off_e * off_e) * (0.125 / spread))
    return (0.1 * sky.glare / spread) * (hit * hit) * (hit * hit) * fresnel(0.5 * length) / larger(toward_N[2], 0.15)


@inner
def sea_colour(
    water: Water, sky: Sky, p_NC: Vec3, toward_N: Lanes, distances: Lanes, focal: float, sunlit: Lanes, spill: Lanes
) -> Lanes:
    """For a patch of rays. `sunlit` is the share of the sun that reaches the water, and `spill` any other light."""
    offsets_N, descent, wind = toward_N * distances, larger(toward_N[2], 1e-3), water.downwind
    layer, shown = _finest_layer(water, distances / (focal * root(descent)))
    fine, middle = _ripples_at(water, layer, p_NC, offsets_N) * shown, _ripples_at(water, layer + 1, p_NC, offsets_N)
    broad, waves = _ripples_at(water, layer + 2, p_NC, offsets_N), waves_at(water.surface, p_NC, offsets_N)
    stirred = _wash_at(water, offsets_N + widened(p_NC - water.p_NW))
    ripples = fine * water.layers[layer, 1] + middle * water.layers[layer + 1, 1] + broad * water.layers[layer + 2, 1]
    ripples *= water.slope * (1.0 - 0.35 * stirred[1]) * (1.0 + 0.15 * broad[3])
    slope_n = 1.4 * waves[1] + ripples[0] * wind.x - ripples[1] * wind.y
    slope_e = 1.4 * waves[2] + ripples[0] * wind.y + ripples[1] * wind.x

    # Far off, the faces that lean toward the eye hide the others, so the sea is never seen at a glance.
    leaning = slope_n * toward_N[0] + slope_e * toward_N[1]
    facing, haze = saturated(descent + leaning) * 0.88 + 0.12, haze_colour(sky, toward_N)
    low = 1.0 - saturated(descent + 2.0 * leaning * facing + 0.1)
    mirrored = mix(widened(sky.zenith), haze, 0.15 + 0.85 * low * low * (0.3 + 0.7 * low * low))
    sunward = larger(-sky.sun_N.z - slope_n * sky.sun_N.x - slope_e * sky.sun_N.y, 0.0)
    light = widened(sky.skylight) + widened(sky.sunlight) * (sunward * (0.3 + 0.7 * sunlit)) + spill
    body = mix(lanes(0.002, 0.011, 0.026, 0.0), lanes(0.004, 0.028, 0.044, 0.0), saturated(0.3 + 0.15 * waves[3]))
    body = mix(body * (1.0 + 1.2 * leaning), lanes(0.04, 0.17, 0.2, 0.0), stirred[1] * (0.7 + 0.15 * middle[3]))
    colour = mix(body * light, mirrored, fresnel(facing * facing * 0.25 + facing * 0.7)) * (1.0 - stirred[2])
    glitter = _glitter(sky, toward_N, slope_n, slope_e, water.slope**2 * (0.012 + 0.04 * layer))
    colour += widened(sky.sunlight) * (glitter * sunlit * larger(1.0 + 0.7 * fine[3], 0.1))

    breaking = 0.6 * waves[3] + 0.7 * broad[2] + 0.35 * middle[2] - water.breaking_level
    amount = larger(stirred[0] * (1.0 + 0.13 * broad[3]), 0.45 + 0.4 * breaking)
    froth = 0.09 * fine[3] + 0.11 * middle[3] + 0.05 * broad[3]
    foam = smoothed(1.7 * (amount + froth) - 0.6) * saturated(3.0 * amount - 0.15)
    return mix(haze, mix(colour, light * 0.55, foam), transmission(sky.extinction * distances))
