"""The colour of the ship's surfaces, before any light falls on them: a worn flight deck, and weathered plating."""

import math
from functools import cache

import numpy as np

from sensors.cameras.field.board import Board
from sensors.cameras.field.lanes import Grid, Lanes, lanes, mix, smoothed, tiled
from sensors.cameras.field.lights import WATER_CELL_M, WATER_CELLS, water_on_deck
from sensors.cameras.field.noise_tiles import pattern, tile_of
from sensors.cameras.paint import Paint, between_cells, to_lines, to_reflector, to_squares
from sensors.sensor import Scene
from ship.hull import LINE_WIDTH_M
from ship.looks.lights import size_of
from simulator.kernel import inner
from simulator.state import Matrix, Struct
from simulator.streams import generator
from simulator.vectors import Array, Vec3, clamp, smoothstep

EDGE_PX = 2.0
"""The width of a painted edge's ramp, before the lens blurs it."""
_LASHING_M, _LASHING_RADIUS_M = 1.5, 0.06


class Finish(Struct):
    paint: Paint
    board: Board
    water: Matrix
    """That of `water_on_deck`."""
    grime: Grid
    """Stains, streaks, grit and scuffs."""
    grime_at: Vec3
    wear: float
    circle: float
    size: float
    """That of `size_of`."""
    waterline: float
    """Its z."""

    def __init__(self, scene: Scene) -> None:
        hull = scene.ship.hull
        super().__init__(
            paint=Paint(hull, scene.ship_build.layout),
            board=Board(scene.ship_build.layout.board),
            water=water_on_deck(scene),
            grime=_grime(),
            grime_at=generator(scene.seed, "grime").uniform(0.0, 256.0, 3),
            wear=scene.scenery.wear,
            circle=hull.flight_deck.circle_m,
            size=size_of(hull),
            waterline=-hull.spot_m[2],
        )


@cache
def _grime() -> Array:
    random = np.random.default_rng(3)
    bands = ((1.45, 70.0, 2.5), (1.0, 40.0, 2.5), (0.3, 10.0, 2.0), (1.1, 25.0, 2.5))
    return tile_of(*(pattern(random, 256, *band) for band in bands))


@inner
def to_marks(finish: Finish, x: float, y: float) -> Lanes:
    """The distances to the squares, the lines, the discs and the lashing points."""
    paint, spacing = finish.paint, _LASHING_M * finish.size
    across, along = x / spacing - math.floor(x / spacing) - 0.5, y / spacing - math.floor(y / spacing) - 0.5
    lashing = spacing * math.sqrt(across * across + along * along) - _LASHING_RADIUS_M * finish.size
    is_clear = x * x + y * y > (finish.circle + 2.0 * LINE_WIDTH_M) ** 2
    return lanes(
        to_squares(paint, x, y), to_lines(paint, x, y), to_reflector(paint, x, y)[0], lashing if is_clear else 9.0
    )


@inner
def sharpness_of(finish: Finish, x: float, y: float, wide_x: float, wide_y: float) -> Lanes:
    """One over the width of each mark's edge, for a pixel that spans so much along x and along y."""
    here = to_lines(finish.paint, x, y)
    by_x, by_y = abs(to_lines(finish.paint, x + 0.02, y) - here), abs(to_lines(finish.paint, x, y + 0.02) - here)
    lines, mean = (by_x * wide_x + by_y * wide_y + 1e-9 * wide_x) / (by_x + by_y + 1e-9), math.sqrt(wide_x * wide_y)
    return 1.0 / (lanes(wide_x if abs(x) > abs(y) else wide_y, lines, mean, mean) * EDGE_PX)


@inner
def deck_tones(finish: Finish, x: float, y: float, wide: float) -> tuple[Lanes, Lanes, float]:
    """The colours of the bare deck and of its paint, and how wet they are."""
    at, wear, scale = finish.grime_at, finish.wear, 1.0 / finish.size
    broad = tiled(finish.grime, at.x + 9.0 * scale * x, at.y + 9.0 * scale * y)
    streaks = tiled(finish.grime, at.z + 2.0 * scale * x, 34.0 * scale * y)[1] / (1.0 + 12.0 * wide * scale)
    trodden = 1.0 / (1.0 + (x * x + 3.0 * y * y) / (3.0 * finish.circle**2))
    soil = wear * (0.45 * smoothstep(0.5 * broad[0] + 0.45 * streaks - 0.35) * trodden)
    film = between_cells(finish.water, x / WATER_CELL_M % WATER_CELLS, y / WATER_CELL_M % WATER_CELLS)
    wet = smoothstep(0.5 + 1.6 * film + 0.3 * broad[3])
    bare = lanes(0.085, 0.092, 0.1, 0.0) * (1.0 + wear * (0.04 * streaks + 0.03 * broad[3] - 0.07 * broad[0]))
    scuffed = wear * 0.3 * smoothstep(0.55 * broad[3] + 0.3 * streaks - 0.3)
    white = mix(lanes(0.66, 0.66, 0.62, 0.0), bare, min(scuffed, 1.0))
    return (
        bare * (max(1.0 - soil, 0.1) * (1.0 - 0.4 * wet)),
        white * (max(1.0 - 0.5 * soil, 0.1) * (1.0 - 0.1 * wet)),
        wet,
    )


@inner
def painted(bare: Lanes, white: Lanes, distances: Lanes, sharpness: Lanes) -> Lanes:
    """A mark's far edge counts too, so that one which is thinner than a pixel fades."""
    far = distances + lanes(9.0, LINE_WIDTH_M, 9.0, 2.0 * _LASHING_RADIUS_M)
    cover = smoothed(0.5 - distances * sharpness) - smoothed(0.5 - far * sharpness)
    return mix(bare * (1.0 + 0.7 * cover[2]), white, max(cover[0], cover[1])) * (1.0 - 0.7 * cover[3])


@inner
def grit(finish: Finish, x: float, y: float, wide: float) -> float:
    """What multiplies the deck's colour, pixel by pixel."""
    fine, coarse = clamp(1.3 - 130.0 * wide, 0.0, 1.0), clamp(1.3 - 26.0 * wide, 0.0, 1.0)
    level = coarse * tiled(finish.grime, 41.0 * x, 41.0 * y)[2] * 0.05 if coarse else 0.0
    level += fine * tiled(finish.grime, 230.0 * y, 230.0 * x)[2] * 0.09 if fine else 0.0
    return max(1.0 + finish.wear * level, 0.1)


@inner
def weathered(finish: Finish, colour: Lanes, p_D: Vec3, is_level: bool, wide: float) -> Lanes:
    """Plating: dished between its frames, streaked with rust, and black at the waterline."""
    along, scale = p_D.x + p_D.y, 1.0 / finish.size
    if is_level:
        return colour * (1.0 + 0.06 * finish.wear * tiled(finish.grime, 6.0 * scale * p_D.x, 6.0 * scale * p_D.y)[0])
    broad = tiled(finish.grime, 4.0 * scale * along, 4.0 * scale * p_D.z)
    streaks = tiled(finish.grime, 14.0 * scale * along, 0.7 * scale * p_D.z)[1] / (1.0 + 3.0 * wide * scale)
    rust = finish.wear * 0.3 * smoothstep(0.5 * streaks + 0.3 * broad[0] - 0.45)
    colour = mix(
        colour * (1.0 + finish.wear * (0.035 * broad[0] - 0.025 * streaks)), colour * lanes(0.6, 0.36, 0.2, 0.0), rust
    )
    boot = smoothstep(0.5 + (p_D.z - finish.waterline + 0.8 * finish.size) / (EDGE_PX * wide))
    return mix(colour, lanes(0.015, 0.015, 0.017, 0.0), boot)
