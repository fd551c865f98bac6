"""Draw the sea and the sky. What changes slowly is worked out at the corners of the patches, and the rest by pixel."""

from sensors.cameras.field.lanes import Grid, get, lanes, mix, narrowed, new_grid, store
from sensors.cameras.field.raster import PATCH, at_pixel, over_patch
from sensors.cameras.field.sea import Water, finest_layer, glint_of, sea_colour, wash_at
from sensors.cameras.field.shadows import unshaded
from sensors.cameras.field.ship import Stage, floodlit
from sensors.cameras.field.sky import clear_sky, sky_colour
from simulator.kernel import inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, clamp, vec


class Backdrop(Struct):
    stage: Stage
    water: Water
    hazes: Grid
    """At each corner: its `clear_sky`."""
    glints: Grid
    """Its `glint_of`."""
    washes: Grid
    """Its `wash_at`, and then the floodlight that spills there."""

    def __init__(self, stage: Stage, water: Water) -> None:
        rows, columns = (size + 1 for size in stage.view.screen.whole.shape)
        grids = {name: new_grid(rows, columns) for name in ("hazes", "glints", "washes")}
        super().__init__(stage=stage, water=water, **grids)


@kernel
def draw_backdrop(backdrop: Backdrop, image: Array) -> None:
    whole = backdrop.stage.view.screen.whole
    rows, columns = whole.shape
    for row in range(rows + 1):
        above, below = max(row - 1, 0), min(row, rows - 1)
        for column in range(columns + 1):
            left, right = max(column - 1, 0), min(column, columns - 1)
            if min(min(whole[above, left], whole[above, right]), min(whole[below, left], whole[below, right])) < 0.0:
                _light_corner(backdrop, row, column)
    for row in range(rows):
        for column in range(columns):
            if whole[row, column] < 0.0:
                _draw_patch(backdrop, row, column, image)


@inner
def _light_corner(backdrop: Backdrop, row: int, column: int) -> None:
    stage, view = backdrop.stage, backdrop.stage.view
    sight = get(view.sights_N, row, column)
    toward_N, distance = narrowed(sight), sight[3] / max(sight[2], 1e-3)
    store(backdrop.hazes, row, column, clear_sky(stage.sky, toward_N))
    if toward_N.z > -0.1:
        p_D = vec(view.screen.poses[row], 0) + narrowed(get(view.rays_D, row, column)) * distance
        sunlit = unshaded(stage.shadows, p_D) if stage.casts else 1.0
        stirred = wash_at(backdrop.water, vec(view.eyes_N[row], 0) + toward_N * distance)
        store(backdrop.glints, row, column, glint_of(stage.sky, toward_N, sunlit))
        store(backdrop.washes, row, column, stirred + lanes(0.0, 0.0, 0.0, 0.5 * floodlit(stage, p_D)))


@inner
def _draw_patch(backdrop: Backdrop, row: int, column: int, image: Array) -> None:
    view, sky, water = backdrop.stage.view, backdrop.stage.sky, backdrop.water
    sights, hazes = over_patch(view.sights_N, row, column), over_patch(backdrop.hazes, row, column)
    glints, washes = over_patch(backdrop.glints, row, column), over_patch(backdrop.washes, row, column)
    focal, middle = view.screen.lens.focal, sights[0] + (sights[1] + sights[2]) * 1.5
    descent = max(middle[2], 1e-3)
    detail = finest_layer(water, middle[3] / (descent * focal * descent**0.5))
    p_NC = vec(view.eyes_N[row], 0)
    for down in range(PATCH):
        for across in range(PATCH):
            sight, haze = at_pixel(sights, down, across), at_pixel(hazes, down, across)
            colour, wet = haze, clamp(0.5 + sight[2] * focal, 0.0, 1.0)
            if wet < 1.0:
                colour = sky_colour(sky, sight, haze)
            if wet > 0.0:
                glint, stirred = at_pixel(glints, down, across), at_pixel(washes, down, across)
                colour = mix(colour, sea_colour(water, sky, p_NC, sight, haze, glint, stirred, detail), wet)
            store(image, PATCH * row + down, PATCH * column + across, colour)
