"""The colour of sky, sea and ship along one ray, as levels of red, green and blue."""

import math

import numpy as np

from sensors.cameras.paint import Paint, between_cells, on_flight_deck, to_lines, to_reflector, to_squares
from sensors.cameras.settings import ColourCameraSettings
from sensors.cameras.view import View, tabulate_rays
from sensors.sensor import Scene
from simulator.kernel import inner
from simulator.solids import face_normal
from simulator.state import Matrix, Struct
from simulator.streams import generator
from simulator.vectors import Array, Mat3, Vec3, dot, smoothstep

_HORIZON, _ZENITH, _DEEP = Vec3(196.0, 208.0, 220.0), Vec3(72.0, 122.0, 200.0), Vec3(14.0, 48.0, 72.0)
_STEEL, _DECK, _TAPE = Vec3(140.0, 147.0, 154.0), Vec3(58.0, 62.0, 66.0), Vec3(68.0, 71.0, 73.0)
_WHITE, _SUNLIGHT = Vec3(222.0, 222.0, 216.0), Vec3(255.0, 246.0, 228.0)
_STARLIGHT = 0.02
_EDGE_PX = 3.0  # the width of a blurred edge: 0.67 px as a standard deviation
_RIPPLE_CELLS, _RIPPLE_M, _RIPPLE_MPS = 128, 0.4, 1.5
_KOSCHMIEDER = 3.912  # extinction times visibility


class Lighting(Struct):
    outlook: View
    paint: Paint
    ripples: Matrix
    """The slope of the sea's small waves, on a tile that repeats."""
    extinction: float
    glare: float
    floodlight: float

    t: float
    daylight: float
    """These and the rest are set for each frame."""
    sunlight: float
    sun_D: Vec3
    p_NC: Vec3
    R_NC: Mat3

    def __init__(self, view: View, settings: ColourCameraSettings, scene: Scene) -> None:
        super().__init__(
            outlook=view,
            paint=Paint(scene.ship.hull, scene.ship_build.layout),
            ripples=_ripples(generator(scene.seed, "ripples"), 0.04 + 0.05 * min(scene.ship.sea.highest_crest, 2.0)),
            extinction=_KOSCHMIEDER / settings.visibility_m,
            glare=settings.glare,
            floodlight=scene.ship.hull.fixtures.floodlight,
        )
        tabulate_rays(view)


def _ripples(random: np.random.Generator, rms_slope: float) -> Array:
    frequency = np.fft.fftfreq(_RIPPLE_CELLS)
    wavenumber = np.hypot(*np.meshgrid(0.6 * frequency, frequency))
    spectrum = np.exp(-((wavenumber / 0.25) ** 2)) / (wavenumber + 0.02)
    tile = np.fft.ifft2(np.fft.fft2(random.standard_normal(spectrum.shape)) * spectrum).real
    return np.pad(tile * rms_slope / tile.std(), (0, 2), mode="wrap")


@inner
def sky(lighting: Lighting, toward_N: Vec3) -> Vec3:
    rise = max(-toward_N.z, 1e-3)
    colour = (_HORIZON + (_ZENITH - _HORIZON) * math.sqrt(rise)) * _ambient(lighting)
    return through_haze(lighting, colour, 100.0 / rise)


@inner
def sea(lighting: Lighting, toward_N: Vec3) -> Vec3:
    """A flat sea at its mean level, whose ripples mirror the sky and the sun."""
    distance = max(-lighting.p_NC.z, 0.1) / max(toward_N.z, 1e-4)
    p_N, drift = (lighting.p_NC + toward_N * distance) * (1.0 / _RIPPLE_M), lighting.t * _RIPPLE_MPS / _RIPPLE_M
    fade = toward_N.z / (toward_N.z + 0.002 * distance)  # far ripples are smaller than a pixel
    north = fade * between_cells(lighting.ripples, _wrapped(p_N.x + drift), _wrapped(p_N.y))
    east = fade * between_cells(lighting.ripples, _wrapped(0.73 * p_N.y - drift), _wrapped(0.73 * p_N.x))
    facet_N = Vec3(north, east, -1.0 + (north * north + east * east) / 2.0)
    incidence = max(-dot(facet_N, toward_N), 0.0)
    fresnel = 0.02 + 0.7 * (1.0 - min(incidence, 1.0)) ** 5  # after Schlick (1994)
    colour = (_DEEP * (1.0 + 1.2 * north) + (_HORIZON - _DEEP) * fresnel) * _ambient(lighting)
    glitter = _lobe(dot(toward_N + facet_N * (2.0 * incidence), lighting.outlook.sun_N), 0.01)
    return through_haze(lighting, colour + _SUNLIGHT * (glitter * lighting.sunlight), distance)


@inner
def meet(lighting: Lighting, face: int, direction_D: Vec3) -> Vec3:
    """Where a ray from the camera meets the plane of a face."""
    view = lighting.outlook
    normal = face_normal(view.geometry, face)
    gap = view.geometry.planes[face, 3] - dot(normal, view.p_DC)
    return view.p_DC + direction_D * min(abs(gap / dot(normal, direction_D)), 1e3)


@inner
def steel(lighting: Lighting, face: int, distance: float) -> Vec3:
    lit = _sun_on(lighting, face_normal(lighting.outlook.geometry, face))
    return through_haze(lighting, _STEEL * lit, distance)


@inner
def is_deck(lighting: Lighting, face: int, p_D: Vec3) -> bool:
    return on_flight_deck(lighting.paint, lighting.outlook.geometry, face, p_D)


@inner
def deck_light(lighting: Lighting, toward_D: Vec3, distance: float) -> tuple[float, Vec3]:
    """What multiplies the paint's colour, and what the sun's sheen and the haze then add."""
    lit = max(_sun_on(lighting, Vec3(0.0, 0.0, -1.0)), lighting.floodlight)
    sheen = 0.3 * _lobe(dot(Vec3(toward_D.x, toward_D.y, -toward_D.z), lighting.sun_D), 0.08) * lighting.sunlight
    clear = _transmission(lighting, distance)
    return lit * clear, _SUNLIGHT * (sheen * clear) + _HORIZON * (_ambient(lighting) * (1.0 - clear))


@inner
def blur_widths(across_D: Vec3, down_D: Vec3) -> tuple[float, float]:
    """How wide a blurred edge is along x and along y, given the steps on the deck from one pixel to the next."""
    return _EDGE_PX * math.sqrt(across_D.x**2 + down_D.x**2), _EDGE_PX * math.sqrt(across_D.y**2 + down_D.y**2)


@inner
def to_paint(paint: Paint, p_D: Vec3) -> Vec3:
    """The distances to the squares, to the lines and to the reflectors."""
    return Vec3(to_squares(paint, p_D.x, p_D.y), to_lines(paint, p_D.x, p_D.y), to_reflector(paint, p_D.x, p_D.y)[0])


@inner
def deck_colour(distances: Vec3, square_sharpness: float, sharpness: float) -> Vec3:
    """From `to_paint`. A sharpness is one over the width of a blurred edge."""
    white = smoothstep(0.5 - min(distances.x * square_sharpness, distances.y * sharpness))
    ground = _DECK + (_TAPE - _DECK) * smoothstep(0.5 - distances.z * sharpness)
    return ground + (_WHITE - ground) * white


@inner
def veil(lighting: Lighting, cosine_to_sun: float) -> Vec3:
    """The sun's light, scattered in the lens over all that lies near it."""
    return _SUNLIGHT * (1.5 * _lobe(cosine_to_sun, 0.02) * lighting.sunlight)


@inner
def through_haze(lighting: Lighting, colour: Vec3, distance: float) -> Vec3:
    haze = _HORIZON * _ambient(lighting)
    return haze + (colour - haze) * _transmission(lighting, distance)


@inner
def _transmission(lighting: Lighting, distance: float) -> float:
    depth = lighting.extinction * distance
    return 1.0 - depth + depth * depth / 2.0 if depth < 0.1 else math.exp(-depth)


@inner
def _ambient(lighting: Lighting) -> float:
    return max(lighting.daylight, _STARLIGHT)


@inner
def _sun_on(lighting: Lighting, normal_D: Vec3) -> float:
    return _ambient(lighting) * (0.62 + 0.45 * max(0.0, dot(normal_D, lighting.sun_D)))


@inner
def _lobe(cosine: float, width: float) -> float:
    """1 where two directions agree, and a quarter where their cosine is `width` short of 1."""
    return (width / (width + abs(1.0 - cosine))) ** 2


@inner
def _wrapped(cell: float) -> float:
    return cell - _RIPPLE_CELLS * math.floor(cell / _RIPPLE_CELLS)
