"""The colour of the ship's surfaces, before any light falls on them: a worn flight deck, and weathered plating."""

from functools import cache, lru_cache

import numpy as np

from sensors.cameras.field.board import Board, board_white, to_board
from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    floor,
    greatest,
    grid_of,
    lanes,
    larger,
    mix,
    root,
    sampled,
    saturated,
    smaller,
    smoothed,
    tiled,
    where_over,
    widened,
)
from sensors.cameras.field.lights import WATER_CELL_M, WATER_CELLS, water_on_deck
from sensors.cameras.field.noise_tiles import pattern, tile_of
from sensors.cameras.paint import Paint
from sensors.sensor import Scene
from ship.hull import LINE_WIDTH_M
from ship.hull_settings import Hull
from ship.looks.lights import size_of
from simulator.kernel import formula, inner
from simulator.state import Matrix, Struct, Vector
from simulator.streams import generator
from simulator.vectors import Array, Vec3

EDGE_PX = 2.0
"""The width of a painted edge's ramp, before the lens blurs it."""
_LASHING_M, _LASHING_RADIUS_M = 1.5, 0.06


class Finish(Struct):
    low: Vec3
    """The flight deck's corners."""
    high: Vec3
    lines: Grid
    """The distance to the nearest painted line, and the share of the way there that lies along x."""
    cells_per_m: float
    half_sides: Vector
    """Of the squares."""
    discs: Matrix
    disc_radius: float
    board: Board
    water: Grid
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
        hull, layout, deck = scene.ship.hull, scene.ship_build.layout, scene.ship.hull.flight_deck
        super().__init__(
            low=Vec3(deck.x_m[0], deck.y_m[0], 0.0),
            high=Vec3(deck.x_m[1], deck.y_m[1], 0.0),
            lines=_lines(hull)[0],
            cells_per_m=_lines(hull)[1],
            half_sides=np.array(layout.squares) / 2.0,
            discs=layout.reflectors,
            disc_radius=layout.reflector_radius,
            board=Board(layout.board),
            water=tile_of(*[water_on_deck(scene)[:WATER_CELLS, :WATER_CELLS]] * 4),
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


@lru_cache(maxsize=4)
def _lines(hull: Hull) -> tuple[Array, float]:
    """`Finish.lines`, and its cells to a metre."""
    paint = Paint(hull, hull.layout)
    by_x, by_y = np.abs(np.gradient(paint.lines)) + 1e-6
    return grid_of(np.dstack([paint.lines, by_x / (by_x + by_y), by_x, by_y])), paint.cells_per_m


@inner
def on_deck(finish: Finish, p_D: Lanes) -> Lanes:
    """1 at each point of the deck's plane that lies on the flight deck, and otherwise 0."""
    inside = smaller(p_D - widened(finish.low), widened(finish.high) - p_D)
    return where_over(smaller(inside[0], inside[1]), 0.0, 1.0, 0.0)


@formula
def marks_at(finish: Finish, x: Lanes, y: Lanes, wide_x: Lanes, wide_y: Lanes) -> Lanes:
    """How much of each pixel the squares, the lines, the discs and the lashing points cover. A pixel spans so much
    along x and along y. A mark's far edge counts too, so that one which is thinner than a pixel fades."""
    reach, squares, discs = larger(abs(x), abs(y)), x * 0.0 + 1e3, x * 0.0 + 1e6
    for outer in range(0, len(finish.half_sides), 2):
        squares = smaller(squares, larger(reach - finish.half_sides[outer], finish.half_sides[outer + 1] - reach))
    for i in range(len(finish.discs)):
        along, across = x - finish.discs[i, 0], y - finish.discs[i, 1]
        discs = smaller(discs, along * along + across * across)
    lines = sampled(finish.lines, (x - finish.low.x) * finish.cells_per_m, (y - finish.low.y) * finish.cells_per_m)
    spacing, radius = _LASHING_M * finish.size, _LASHING_RADIUS_M * finish.size
    along, across = x - (floor(x / spacing) + 0.5) * spacing, y - (floor(y / spacing) + 0.5) * spacing
    lashing = root(along * along + across * across) - radius
    lashing = where_over(x * x + y * y, (finish.circle + 2.0 * LINE_WIDTH_M) ** 2, lashing, 1e3)
    distances, mean = lanes(squares, lines[0], root(discs) - finish.disc_radius, lashing), root(wide_x * wide_y)
    widths = lanes(where_over(abs(x), abs(y), wide_x, wide_y), mix(wide_y, wide_x, lines[1]), mean, mean)
    sharpness, far = (1.0 / EDGE_PX) / widths, distances + lanes(1e3, LINE_WIDTH_M, 1e3, radius)
    return smoothed(0.5 - distances * sharpness) - smoothed(0.5 - far * sharpness)


@inner
def deck_colour(finish: Finish, x: Lanes, y: Lanes, wide_x: Lanes, wide_y: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Its colour, how wet it is, and what its grit multiplies all light by."""
    at, wear, scale, wide = finish.grime_at, finish.wear, 1.0 / finish.size, root(wide_x * wide_y)
    broad = tiled(finish.grime, at.x + 9.0 * scale * x, at.y + 9.0 * scale * y)
    streaks = tiled(finish.grime, at.z + 2.0 * scale * x, 34.0 * scale * y)[1] / (1.0 + 12.0 * scale * wide)
    trodden = 1.0 / (1.0 + (x * x + 3.0 * y * y) * (1.0 / (3.0 * finish.circle**2)))
    soil = saturated(wear * 0.45 * smoothed(0.5 * broad[0] + 0.45 * streaks - 0.35) * trodden)
    film = tiled(finish.water, x * (1.0 / WATER_CELL_M), y * (1.0 / WATER_CELL_M))[0]
    wet, grit = smoothed(0.5 + 1.2 * film + 0.3 * broad[3]), _grit(finish, x, y, wide)
    bare = lanes(0.085, 0.093, 0.102, 0.0) * (1.0 + wear * (0.04 * streaks + 0.03 * broad[3] - 0.07 * broad[0]))
    scuffed = saturated(wear * 0.4 * smoothed(0.5 * broad[3] + 0.3 * streaks - 0.35 - 3.0 * grit))
    white = mix(lanes(0.66, 0.66, 0.62, 0.0), bare, scuffed) * ((1.0 - 0.5 * soil) * (1.0 - 0.1 * wet))
    bare *= (1.0 - soil) * (1.0 - 0.4 * wet)
    marks = marks_at(finish, x, y, wide_x, wide_y)
    colour = mix(bare * (1.0 + 0.7 * marks[2]), white, larger(marks[0], marks[1])) * (1.0 - 0.7 * marks[3])
    if finish.board.rows:
        markers = mix(bare * 0.3, white, board_white(finish.board, x, y, EDGE_PX * wide_x, EDGE_PX * wide_y))
        colour = mix(colour, markers, smoothed(0.5 - to_board(finish.board, x, y) / (EDGE_PX * wide)))
    return colour, wet, larger(1.0 + wear * grit, 0.1)


@inner
def _grit(finish: Finish, x: Lanes, y: Lanes, wide: Lanes) -> Lanes:
    level = x * 0.0
    for cells_per_m, depth in ((41.0, 0.05), (230.0, 0.09)):
        shown = saturated(1.3 - 0.6 * cells_per_m * wide)
        if greatest(shown) > 0.0:
            level += tiled(finish.grime, cells_per_m * x, cells_per_m * y)[2] * shown * depth
    return level


@inner
def weathered(finish: Finish, colour: Lanes, p_D: Lanes, is_level: bool, wide: Lanes) -> Lanes:
    """Plating: stained, streaked with rust, and black at the waterline."""
    p, wear = p_D * (1.0 / finish.size), finish.wear
    along, down = (p[0], p[1]) if is_level else (p[0] + p[1], p[2])
    broad = tiled(finish.grime, 4.0 * along, 4.0 * down)[0]
    streaks = tiled(finish.grime, 14.0 * along, (14.0 if is_level else 0.7) * down)[1] / (
        1.0 + 3.0 * wide / finish.size
    )
    rust = saturated(wear * (0.1 if is_level else 0.35) * smoothed(0.5 * streaks + 0.3 * broad - 0.45))
    stained = colour * mix(1.0 + wear * (0.035 * broad - 0.025 * streaks), lanes(0.6, 0.36, 0.2, 0.0), rust)
    boot = smoothed(0.5 + (p_D[2] - finish.waterline + 0.8 * finish.size) / (EDGE_PX * wide))
    return mix(stained, lanes(0.015, 0.015, 0.017, 0.0), boot)
