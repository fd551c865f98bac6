"""Motion blur: each patch is averaged along the path that it takes during the exposure."""

import math

from sensors.cameras.field.lanes import (
    PATCH,
    get,
    get_strip,
    greatest,
    mix,
    narrowed,
    store,
)
from sensors.cameras.field.raster import (
    samples_of,
)
from sensors.cameras.field.shutter import in_world, over_deck
from sensors.cameras.field.viewpoint import Viewpoint
from sensors.cameras.lens import project
from simulator.frames import inverse, matrix, rotate_back
from simulator.kernel import formula, inner, kernel
from simulator.vectors import Array, Mat3, Quat, Vec3, apply

_SHARP_PX = 0.5  # a shorter path is lost in the lens's own blur
_TAP_PX, _MOST_TAPS = 1.5, 24
_SPARSE = 6  # patches each way, of which one tells whether the frame needs any blur


@kernel
def smear(view: Viewpoint, image: Array, smeared: Array) -> bool:
    """Fill `smeared`, unless all is sharp."""
    half, (rows, columns) = view.shutter.exposure / 2.0, view.screen.whole.shape
    world = _motion(in_world(view.shutter, -half), in_world(view.shutter, half))
    ship = _motion(over_deck(view.shutter, -half), over_deck(view.shutter, half))
    longest = 0.0
    for row in range(0, rows, _SPARSE):
        for column in range(0, columns, _SPARSE):
            longest = max(longest, _path(view, row, column, world, ship)[2])
    if longest < _SHARP_PX:
        return False
    for row in range(rows):
        for column in range(columns):
            across, down, length = _path(view, row, column, world, ship)
            _smear_patch(image, PATCH * row, PATCH * column, across, down, length, smeared)
    return True


@formula
def _motion(start: tuple[Vec3, Quat], end: tuple[Vec3, Quat]) -> tuple[Mat3, Vec3]:
    """What turns a point in the camera's frame, and then shifts it, from one pose to another."""
    return matrix(inverse(end[1]) * start[1]), rotate_back(end[1], start[0] - end[0])


@formula
def _path(
    view: Viewpoint, row: int, column: int, world: tuple[Mat3, Vec3], ship: tuple[Mat3, Vec3]
) -> tuple[float, float, float]:
    """Across, down, and its length."""
    screen = view.screen
    near, numbers = samples_of(screen, row, column)
    turn, shift = ship if greatest(numbers) >= 0.0 else world
    toward_C = narrowed(get(screen.rays, row, column))
    u, v = project(screen.lens, apply(turn, toward_C) + shift * greatest(near))
    across, down = u - (PATCH * column - 0.5), v - (PATCH * row - 0.5)
    length = math.sqrt(across * across + down * down)
    return (across, down, length) if length < screen.lens.width else (0.0, 0.0, 0.0)


@inner
def _smear_patch(image: Array, top: int, left: int, across: float, down: float, length: float, smeared: Array) -> None:
    taps = 1 if length < _SHARP_PX else min(int(length / _TAP_PX) + 2, _MOST_TAPS)
    last_row, last_column = image.shape[0] - PATCH - 1.001, image.shape[1] // 2 - PATCH - 1.001
    for tap in range(taps):
        along = (tap + 0.5) / taps - 0.5
        row, column = min(max(top + down * along, 0.0), last_row), min(max(left + across * along, 0.0), last_column)
        i, j = int(row), int(column)
        upper = mix(get_strip(image, i, j), get_strip(image, i, j + 1), column - j)
        for v in range(PATCH):
            lower = mix(get_strip(image, i + v + 1, j), get_strip(image, i + v + 1, j + 1), column - j)
            light = mix(get_strip(smeared, top + v, left), mix(upper, lower, row - i), 1.0 / (tap + 1))
            store(smeared, top + v, left, light if tap else mix(upper, lower, row - i))
            upper = lower
