"""The light of a run, and the colour of the sky. Colours are linear, and a white card under a high sun is about 2.5."""

import math
from functools import cache

import numpy as np

from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    dot3,
    larger,
    mix,
    saturated,
    smoothed,
    tiled,
    widened,
)
from sensors.cameras.field.noise_tiles import pattern, spectrum, tile_of, with_slopes
from sensors.sensor import Scene
from simulator.frames import bearing
from simulator.kernel import inner
from simulator.state import Struct
from simulator.streams import generator
from simulator.vectors import Array, Vec3, Z, clamp, smoothstep

_ELEVATIONS = (-12.0, -6.0, 0.0, 5.0, 20.0, 60.0)
_LOG_DAYLIGHT = (-3.5, -2.6, -1.0, -0.55, -0.15, 0.0)  # the night's is that of a bright moon, and then some
_DEPTHS = np.array([0.075, 0.15, 0.3])  # of the air overhead, in red, green and blue
_ZENITHS = np.array([(0.12, 0.2, 0.46), (0.06, 0.19, 0.56)])  # with the sun low, and high
_HORIZONS = np.array([(0.5, 0.52, 0.64), (0.58, 0.72, 0.9)])
_OVERCAST = np.array([0.52, 0.56, 0.61])
_FLOOD = 0.012  # a floodlight of 1
_CLOUD_CELLS = 38.0  # to the height of the clouds


class Sky(Struct):
    sun_N: Vec3
    """Toward the sun."""
    sunlight: Vec3
    """On a surface that faces it."""
    skylight: Vec3
    """On a level surface."""
    zenith: Vec3
    horizon: Vec3
    afterglow: Vec3
    """What a low sun adds to the horizon beneath it."""
    floodlight: float
    glare: float
    extinction: float
    clouds: Grid
    cloud_at: Vec3
    """Where the zenith lies in `clouds`."""
    cloud_level: float
    """Over which `clouds` is cloud."""
    cloud_light: Vec3

    def __init__(self, scene: Scene, glare: float, extinction: float) -> None:
        weather, degrees = scene.weather, scene.sun.elevation_deg
        rise, overcast = math.sin(math.radians(degrees)), 1.0 - weather.sunbeam(extinction)
        daylight = 10.0 ** np.interp(degrees, _ELEVATIONS, _LOG_DAYLIGHT)
        beam = np.exp(-_DEPTHS / (max(rise, 0.0) + 0.035)) * (1.0 - overcast)
        high, grey = clamp(degrees / 20.0, 0.0, 1.0), _OVERCAST / (1.0 + 0.1 * math.sqrt(weather.rain_mmph))
        zenith, horizon = (
            daylight * ((1.0 - overcast) * (colours[0] + high * (colours[1] - colours[0])) + overcast * grey * dull)
            for colours, dull in ((_ZENITHS, 1.1), (_HORIZONS, 1.0))
        )
        sunlight = 2.3 * beam * smoothstep(degrees + 0.5)
        cloud_light = (1.0 - 0.25 * overcast) * (0.75 * horizon.mean() + 0.25 * horizon) + 0.33 * sunlight
        afterglow = np.array([2.4, 0.95, 0.1]) * daylight * (1.0 - high) * (1.0 - overcast)
        super().__init__(
            sun_N=bearing(scene.sun.azimuth_deg) * math.cos(math.radians(degrees)) - Z * rise,
            sunlight=sunlight,
            skylight=0.55 * zenith + 0.3 * horizon + 0.15 * cloud_light + 0.03 * afterglow,
            zenith=zenith,
            horizon=horizon,
            afterglow=afterglow * smoothstep(degrees / 6.0 + 2.0),
            floodlight=_FLOOD * scene.ship.hull.fixtures.floodlight * (degrees < 3.0),
            glare=glare,
            extinction=extinction,
            clouds=_clouds(),
            cloud_at=generator(scene.seed, "clouds").uniform(0.0, 256.0, 3),
            cloud_level=np.interp(weather.cloud, (0.0, 0.05, 0.35, 0.65, 0.95, 1.0), (9.0, 1.7, 0.4, -0.4, -1.7, -3.0)),
            cloud_light=cloud_light,
        )


@cache
def _clouds() -> Array:
    """The slopes of their thickness, that thickness, and a finer pattern for their edges."""
    random = np.random.default_rng(1)
    return tile_of(*with_slopes(spectrum(random, 256, 2.0, 60.0, 6.0)), pattern(random, 256, 1.2, 24.0, 2.5))


@inner
def transmission(depth: Lanes) -> Lanes:
    """Within 0.01 of exp(−depth), and quicker."""
    share = 1.0 / (1.0 + depth * (0.25 + depth * (0.03125 + depth * 0.003)))
    return (share * share) * (share * share)


@inner
def _sunward(sky: Sky, toward_N: Lanes) -> Lanes:
    """1 at the sun, and little on the far side of the sky."""
    share = 0.5 + 0.5 * dot3(toward_N, widened(sky.sun_N))
    return (share * share) * (share * share)


@inner
def _aureole(sky: Sky, sunward: Lanes) -> Lanes:
    return widened(sky.sunlight) * (0.03 * sunward + 0.012 / (1.04 - sunward))


@inner
def haze_colour(sky: Sky, toward_N: Lanes) -> Lanes:
    """That of the air over the sea, and so of the horizon."""
    sunward = _sunward(sky, toward_N)
    return widened(sky.horizon) + widened(sky.afterglow) * sunward + _aureole(sky, sunward)


@inner
def sky_colour(sky: Sky, toward_N: Lanes) -> Lanes:
    up, sunward, sunlight = larger(-toward_N[2], 0.0), _sunward(sky, toward_N), widened(sky.sunlight)
    low, overhead = (
        (1.0 - up) * (1.0 - up) * (1.0 - up) * (1.0 - up),
        transmission(100.0 * sky.extinction / (up + 0.03)),
    )
    clear = mix(widened(sky.horizon), widened(sky.zenith), (1.0 - low * (0.55 + 0.45 * low)) * overhead)
    clear += widened(sky.afterglow) * (low * low * sunward) + _aureole(sky, sunward)
    reach, apart = _CLOUD_CELLS / (up + 0.1), toward_N - widened(sky.sun_N)
    north, east = toward_N[0] * reach + sky.cloud_at.x, toward_N[1] * reach + sky.cloud_at.y
    cloud, wisps = tiled(sky.clouds, north, east), tiled(sky.clouds, 3.3 * east, 3.3 * north)
    ragged = 0.15 * cloud[3] + (0.18 * wisps[2] + 0.07 * wisps[3]) * saturated(4.0 * up)
    thickness, off_sun = larger(cloud[2] + ragged - sky.cloud_level, 0.0), dot3(apart, apart)
    cover = smoothed(0.9 * thickness) * saturated(9.0 * up) * overhead * overhead
    shade = 0.3 + 0.85 / (1.0 + 0.45 * thickness) + 0.07 * (cloud[0] * toward_N[0] + cloud[1] * toward_N[1])
    lit = widened(sky.cloud_light) * shade + sunlight * (0.05 / ((off_sun + 0.04) * (1.0 + thickness * thickness)))
    return mix(clear, lit, cover) + sunlight * (sky.glare * 1e-5 / ((off_sun + 1.5e-4) * (off_sun + 1.5e-4)))
