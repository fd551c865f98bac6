"""Draw the ship, in the light of the sun, the sky and her floodlamps."""

import math

from sensors.cameras.field.airframe import Outline, past_vehicle
from sensors.cameras.field.deck import Finish, deck_colour, on_deck, weathered
from sensors.cameras.field.lanes import (
    PATCH,
    Grid,
    Lanes,
    dot3,
    get,
    get_patch,
    greatest,
    lanes,
    larger,
    least,
    mix,
    over_patch,
    root,
    rows_in_patch,
    saturated,
    smaller,
    smoothed,
    store_patch,
    total,
    where_over,
    widened,
)
from sensors.cameras.field.lights import fresnel
from sensors.cameras.field.raster import (
    NOTHING,
    samples_of,
)
from sensors.cameras.field.shadows import SunView, unshaded
from sensors.cameras.field.sky import Sky, haze_colour, transmission
from sensors.cameras.field.viewpoint import Viewpoint
from simulator.kernel import inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, Vec3, vec


class Stage(Struct):
    """The ship, and the light on her."""

    outlook: Viewpoint
    sky: Sky
    looks: Grid
    """That of her `Mesh`."""
    finish: Finish
    shadows: SunView
    casts: bool
    vehicle: Outline
    mirrors: bool
    wall: Vec3
    """The middle of the top of the superstructure's after face."""
    half_wall: float
    sun_D: Vec3


@inner
def floodlit(stage: Stage, p_D: Lanes) -> Lanes:
    """The floodlight at some points. It is about full at the spot, and fades quickly where the ship hides it."""
    if not stage.sky.floodlight:
        return p_D[0] * 0.0
    wall, offsets = stage.wall, p_D - lanes(0.4 * stage.wall.x, stage.wall.y, 0.0, 0.0)
    hidden = larger(p_D[0] - wall.x, 0.0) + 2.0 * larger(p_D[2], 0.0)
    reach2 = dot3(offsets, offsets * lanes(1.0, 2.0, 3.0, 0.0)) + 12.0 * hidden * hidden
    share = 1.0 / (1.0 + reach2 * (1.0 / (wall.x**2 + stage.half_wall**2)))
    return 1.3 * stage.sky.floodlight * share * share


@kernel
def draw_ship(stage: Stage, image: Array) -> None:
    """Over the backdrop. Each triangle that a patch sees is blended in, in the order of their numbers."""
    screen = stage.outlook.screen
    for row in range(screen.whole.shape[0]):
        for column in range(screen.whole.shape[1]):
            if screen.whole[row, column] == NOTHING:
                continue
            numbers, colour = samples_of(screen, row, column)[1], get_patch(image, PATCH * row, PATCH * column)
            number, done = NOTHING, total(where_over(numbers, NOTHING, 0.0, 1.0))
            while least(done) < 4.0:
                number = least(where_over(numbers, number, numbers, math.inf))
                before, done = done, total(where_over(numbers, number, 0.0, 1.0))
                face = _face_colour(stage, int(number), row, column)
                colour = where_over(before, 0.0, mix(colour, face, (done - before) / done), face)
            store_patch(image, PATCH * row, PATCH * column, colour)


@inner
def meet(view: Viewpoint, plane: Lanes, row: int, column: int) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Where a patch's rays meet a plane: the rays, their lengths, the points, and a pixel's span along each axis."""
    toward, across, down = over_patch(view.rays_D, row, column)
    top, bottom = widened(vec(view.screen.poses[row], 0)), widened(vec(view.screen.poses[row + 1], 0))
    eyes, slant = mix(top, bottom, (rows_in_patch() + 0.5) * (1.0 / PATCH)), 1.0 / smaller(dot3(toward, plane), -1e-3)
    distances = smaller(larger((plane[3] - dot3(eyes, plane)) * slant, 1e-3), 1e4)
    sideways, onward = across - toward * (dot3(across, plane) * slant), down - toward * (dot3(down, plane) * slant)
    return toward, distances, eyes + toward * distances, root(sideways * sideways + onward * onward) * distances + 1e-6


@inner
def is_deck_plane(plane: Lanes) -> bool:
    return bool(plane[2] < -0.999 and abs(plane[3]) < 1e-3)


@inner
def _face_colour(stage: Stage, number: int, row: int, column: int) -> Lanes:
    view, sky, finish, plane = stage.outlook, stage.sky, stage.finish, get(stage.looks, number, 0)
    toward_D, distances, p_D, spans = meet(view, plane, row, column)
    haze, facing = haze_colour(sky, over_patch(view.sights_N, row, column)[0]), dot3(plane, widened(stage.sun_D))
    sunlit = distances * 0.0 + max(facing, 0.0)
    if facing > 0.0 and stage.casts:
        sunlit *= unshaded(stage.shadows, p_D + plane * (1.2 * stage.shadows.texel))
    if facing > 0.0 and stage.vehicle.casts:
        sunlit *= past_vehicle(stage.vehicle, p_D, PATCH * row)
    light = widened(sky.sunlight) * sunlit + lanes(1.1, 1.0, 0.8, 0.0) * floodlit(stage, p_D)
    colour, painted = light, on_deck(finish, p_D) * int(is_deck_plane(plane))
    if least(painted) < 1.0:
        around = widened(sky.skylight) * (0.6 - 0.4 * plane[2]) + (haze + widened(sky.sunlight) * 0.25) * 0.12
        wide = distances * (1.0 / view.screen.lens.focal)
        colour = weathered(finish, get(stage.looks, number, 1), p_D, plane[2] < -0.9, wide) * (light + around)
    if greatest(painted) > 0.0:
        paint, wet, grit = deck_colour(finish, p_D[0], p_D[1], spans[0], spans[1])
        open_sky = 1.0 - 0.45 / (1.0 + abs(stage.wall.x - p_D[0]) * (-2.0 / stage.wall.z))
        sheen = _sheen(stage, p_D, toward_D, haze, sunlit, wet * int(stage.mirrors))
        colour = mix(colour, (paint * (light + widened(sky.skylight) * open_sky) + sheen) * grit, painted)
    return mix(haze, colour, transmission(sky.extinction * distances))


@inner
def _sheen(stage: Stage, p_D: Lanes, toward_D: Lanes, haze: Lanes, sunlit: Lanes, wet: Lanes) -> Lanes:
    """What the deck mirrors of the sky, the superstructure and the sun."""
    sky, wall, up = stage.sky, stage.wall, saturated(toward_D[2])
    reach = abs(wall.x - p_D[0]) / larger(toward_D[0], 1e-3)
    inside = smaller(-wall.z - up * reach, stage.half_wall - abs(p_D[1] + toward_D[1] * reach - wall.y))
    walled = smoothed(0.5 + inside / (0.15 * reach + 0.01))
    mirrored = mix(widened(sky.skylight), haze, (1.0 - up) * (1.0 - up)) * ((1.0 - 0.7 * walled) * (0.12 + 0.8 * wet))
    width = 0.09 - 0.07 * wet
    miss = width + abs(1.0 - dot3(toward_D, lanes(stage.sun_D.x, stage.sun_D.y, -stage.sun_D.z, 0.0)))
    return (
        mirrored + widened(sky.sunlight) * (0.17 * sky.glare * sunlit * width / (miss * miss * (up + 0.25)))
    ) * fresnel(up)
