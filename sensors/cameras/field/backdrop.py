"""Draw the sea and the sky."""

from sensors.cameras.field.lanes import (
    PATCH,
    Lanes,
    greatest,
    larger,
    least,
    mix,
    over_patch,
    saturated,
    store_patch,
    widened,
)
from sensors.cameras.field.sea import Water, sea_colour
from sensors.cameras.field.shadows import unshaded
from sensors.cameras.field.ship import Stage, floodlit
from sensors.cameras.field.sky import sky_colour
from simulator.kernel import inner, kernel
from simulator.vectors import Array, vec


@kernel
def draw_backdrop(stage: Stage, water: Water, image: Array) -> None:
    screen = stage.outlook.screen
    for row in range(screen.whole.shape[0]):
        for column in range(screen.whole.shape[1]):
            if screen.whole[row, column] < 0.0:
                sights = over_patch(stage.outlook.sights_N, row, column)[0]
                colour, wet = sights * 0.0, saturated(0.5 + sights[2] * screen.lens.focal)
                if least(wet) < 1.0:
                    colour = sky_colour(stage.sky, sights)
                if greatest(wet) > 0.0:
                    colour = mix(colour, _sea(stage, water, row, column, sights), wet)
                store_patch(image, PATCH * row, PATCH * column, colour)


@inner
def _sea(stage: Stage, water: Water, row: int, column: int, sights: Lanes) -> Lanes:
    view, distances = stage.outlook, sights[3] / larger(sights[2], 1e-3)
    p_D = widened(vec(view.screen.poses[row], 0)) + over_patch(view.rays_D, row, column)[0] * distances
    sunlit = unshaded(stage.shadows, p_D) if stage.casts else distances * 0.0 + 1.0
    p_NC, focal = vec(view.eyes_N[row], 0), view.screen.lens.focal
    return sea_colour(water, stage.sky, p_NC, sights, distances, focal, sunlit, 1.5 * floodlit(stage, p_D))
