"""Draw the ship. Light is worked out once for each 2 x 2 pixels that see one triangle, and paint for each pixel."""

import math

from sensors.cameras.field.airframe import Outline, past_vehicle
from sensors.cameras.field.board import board_white, to_board
from sensors.cameras.field.deck import EDGE_PX, Finish, deck_tones, grit, painted, sharpness_of, to_marks, weathered
from sensors.cameras.field.lanes import (
    Grid,
    Lanes,
    get,
    lanes,
    larger,
    least,
    mix,
    narrowed,
    store,
    total,
    where_over,
    widened,
)
from sensors.cameras.field.lights import fresnel
from sensors.cameras.field.raster import MIXED, NOTHING, PATCH, at_pixel, over_patch, samples_at
from sensors.cameras.field.shadows import SunView, unshaded
from sensors.cameras.field.sky import Sky, clear_sky, transmission
from sensors.cameras.field.viewpoint import Viewpoint
from simulator.kernel import inner, kernel
from simulator.state import Struct
from simulator.vectors import Array, Vec3, clamp, dot, smoothstep, vec

_Ramp = tuple[Lanes, Lanes, Lanes]


class Stage(Struct):
    """The ship, and the light on her."""

    view: Viewpoint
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
def floodlit(stage: Stage, p_D: Vec3) -> float:
    """The floodlight at a point. It is about full at the spot, and ends at the superstructure."""
    wall = stage.wall
    if not stage.sky.floodlight or p_D.x > wall.x + 0.2 * stage.half_wall:
        return 0.0
    reach2 = ((p_D.x - 0.4 * wall.x) ** 2 + 2.0 * p_D.y**2 + 3.0 * p_D.z**2) / (wall.x**2 + stage.half_wall**2)
    return 1.3 * stage.sky.floodlight / (1.0 + reach2) ** 2


@kernel
def draw_ship(stage: Stage, image: Array) -> None:
    view, screen = stage.view, stage.view.screen
    for row in range(screen.whole.shape[0]):
        eye_D = widened(vec(screen.poses[row], 0))
        step_D = (widened(vec(screen.poses[row + 1], 0)) - eye_D) * (1.0 / PATCH)
        for column in range(screen.whole.shape[1]):
            if screen.whole[row, column] == NOTHING:
                continue
            rays = over_patch(view.rays_D, row, column)
            haze = clear_sky(stage.sky, narrowed(get(view.sights_N, row, column) * lanes(1.0, 1.0, 0.0, 0.0)))
            for quad in range(4):
                down, across = quad & 2, 2 * (quad & 1)
                v, u = PATCH * row + down, PATCH * column + across
                ramp = (at_pixel(rays, down, across), rays[1], rays[2])
                _draw_quad(stage, v, u, ramp, eye_D + step_D * (down + 1.0), haze, image)


@inner
def _draw_quad(stage: Stage, v: int, u: int, rays: _Ramp, eye_D: Lanes, haze: Lanes, image: Array) -> None:
    """Blend in each triangle that any of its 16 samples sees, in the order of their numbers."""
    screen, one = stage.view.screen, lanes(1.0, 1.0, 1.0, 1.0)
    a = b = c = d = one * screen.whole[v >> 2, u >> 2]
    if a[0] == MIXED:
        a, b = samples_at(screen, v, u)[1], samples_at(screen, v, u + 1)[1]
        c, d = samples_at(screen, v + 1, u)[1], samples_at(screen, v + 1, u + 1)[1]
    number, done = NOTHING, _counts(a, b, c, d, NOTHING)
    while least(done) < 4.0:
        number = min(min(_next(a, number), _next(b, number)), min(_next(c, number), _next(d, number)))
        before, done = done, _counts(a, b, c, d, number)
        _draw_face(stage, int(number), v, u, rays, eye_D, haze, (done - before) / larger(done, 1.0), image)


@inner
def _next(numbers: Lanes, after: float) -> float:
    return least(where_over(numbers, after, numbers, math.inf))


@inner
def _counts(a: Lanes, b: Lanes, c: Lanes, d: Lanes, most: float) -> Lanes:
    """How many of each pixel's samples have a number up to some."""
    first, second = total(where_over(a, most, 0.0, 1.0)), total(where_over(b, most, 0.0, 1.0))
    return lanes(first, second, total(where_over(c, most, 0.0, 1.0)), total(where_over(d, most, 0.0, 1.0)))


@inner
def _draw_face(
    stage: Stage, number: int, v: int, u: int, rays: _Ramp, eye_D: Lanes, haze: Lanes, shares: Lanes, image: Array
) -> None:
    sky, finish, plane = stage.sky, stage.finish, get(stage.looks, number, 0)
    toward, normal = at_pixel(rays, 0.5, 0.5), narrowed(plane)
    slant = 1.0 / min(total(toward * plane), -1e-3)
    distance = clamp((plane[3] - total(eye_D * plane)) * slant, 0.0, 1e4)
    p = eye_D + toward * distance
    across = (rays[1] - toward * (total(rays[1] * plane) * slant)) * distance
    down = (rays[2] - toward * (total(rays[2] * plane) * slant)) * distance
    p_D, spans, clear = narrowed(p), across * across + down * down, transmission(sky.extinction * distance)

    sunlit = dot(normal, stage.sun_D) if sky.sunlight.x else 0.0
    if sunlit > 0.0 and stage.casts:
        sunlit *= unshaded(stage.shadows, p_D + normal * (1.2 * stage.shadows.texel))
    sunlit = sunlit * past_vehicle(stage.vehicle, p_D, v) if sunlit > 0.0 else 0.0
    light = widened(sky.sunlight) * sunlit + lanes(1.1, 1.0, 0.8, 0.0) * floodlit(stage, p_D)
    paint, added = finish.paint, haze * (1.0 - clear)
    is_level = normal.z < -0.999
    if not (is_level and abs(p_D.z) < 1e-2 and paint.aft < p_D.x < paint.fore and paint.port < p_D.y < paint.starboard):
        light += widened(sky.skylight) * (0.6 - 0.4 * normal.z) + (haze + widened(sky.sunlight) * 0.25) * 0.12
        wide = distance / stage.view.screen.lens.focal
        colour = weathered(finish, get(stage.looks, number, 1), p_D, is_level, wide) * light * clear + added
        for pixel in range(4):
            _blend(image, v + (pixel >> 1), u + (pixel & 1), colour, shares[pixel])
        return

    wide_x, wide_y, to_wall = math.sqrt(spans[0]), math.sqrt(spans[1]), abs(stage.wall.x - p_D.x) / -stage.wall.z
    wide = math.sqrt(wide_x * wide_y)
    light = (light + widened(sky.skylight) * (1.0 - 0.45 / (1.0 + 2.0 * to_wall))) * clear
    bare, white, wet = deck_tones(finish, p_D.x, p_D.y, wide)
    sheen = _sheen(stage, p_D, narrowed(toward), haze, sunlit, wet * stage.mirrors) * clear
    distances, reach = to_marks(finish, p_D.x, p_D.y), (0.5 * EDGE_PX + 0.8) * max(wide_x, wide_y)
    is_plain, sharpness = least(larger(distances, 0.0 - distances)) > reach, lanes(1e3, 1e3, 1e3, 1e3)
    if not is_plain:
        sharpness = sharpness_of(finish, p_D.x, p_D.y, wide_x, wide_y)
    colour, has_board = painted(bare, white, distances, sharpness), to_board(finish.board, p_D.x, p_D.y) < reach
    for pixel in range(4):
        at = p + across * ((pixel & 1) - 0.5) + down * ((pixel >> 1) - 0.5)
        x, y = at[0], at[1]
        if not is_plain:
            colour = painted(bare, white, to_marks(finish, x, y), sharpness)
        shown, rough = colour, grit(finish, x, y, wide)
        if has_board:
            marker = mix(bare * 0.3, white, board_white(finish.board, x, y, EDGE_PX * wide_x, EDGE_PX * wide_y))
            shown = mix(colour, marker, smoothstep(0.5 - to_board(finish.board, x, y) / (EDGE_PX * wide)))
        _blend(image, v + (pixel >> 1), u + (pixel & 1), (shown * light + sheen) * rough + added, shares[pixel])


@inner
def _sheen(stage: Stage, p_D: Vec3, toward_D: Vec3, haze: Lanes, sunlit: float, wet: float) -> Lanes:
    """What the deck mirrors of the sky, the superstructure and the sun."""
    sky, wall, up = stage.sky, stage.wall, max(toward_D.z, 1e-3)
    mirrored = mix(widened(sky.skylight), haze, (1.0 - up) ** 2)
    if wet > 0.0 and toward_D.x > 0.01:
        reach = (wall.x - p_D.x) / toward_D.x
        inside = min(-wall.z - up * reach, stage.half_wall - abs(p_D.y + toward_D.y * reach - wall.y))
        mirrored *= 1.0 - 0.7 * smoothstep(0.5 + inside / (0.15 * abs(reach) + 0.01))
    miss = 1.0 - dot(Vec3(toward_D.x, toward_D.y, -up), stage.sun_D)
    width = 0.09 - 0.07 * wet
    glint = sky.glare * sunlit * 0.35 * width / (width + abs(miss)) ** 2 / (up + 0.25)
    return (mirrored * (0.12 + 0.6 * wet) + widened(sky.sunlight) * (glint * 0.5)) * fresnel(min(up, 1.0))


@inner
def _blend(image: Array, v: int, u: int, colour: Lanes, share: float) -> None:
    store(image, v, u, mix(get(image, v, u), colour, share))
