"""What each pixel of one frame sees: a triangle of the ship, the sea at some distance, or the sky."""

import numpy as np

from sensors.cameras.field.lanes import (
    PATCH,
    Grid,
    get,
    get_patch,
    lanes,
    store,
    store_patch,
    turned,
)
from sensors.cameras.field.raster import (
    NOTHING,
    Screen,
    corner_grid,
    draw,
    place_row,
)
from sensors.cameras.field.shutter import Shutter, in_world, over_deck, row_time
from sensors.cameras.field.waves import Surface, drop_to_sea
from simulator.frames import matrix
from simulator.kernel import inner, kernel
from simulator.state import Matrix, Struct
from simulator.vectors import Array, put, vec


class Viewpoint(Struct):
    shutter: Shutter
    screen: Screen
    surface: Surface
    eyes_N: Matrix
    """For each row of the patches' corners."""
    sights_N: Grid
    """At each corner: its ray, and its `drop_to_sea`."""
    rays_D: Grid

    def __init__(self, shutter: Shutter, surface: Surface, smooth: bool) -> None:
        screen = Screen(shutter.lens, smooth)
        rows, columns = screen.whole.shape
        super().__init__(
            shutter=shutter,
            screen=screen,
            surface=surface,
            eyes_N=np.zeros((rows + 1, 3)),
            sights_N=corner_grid(rows, columns),
            rays_D=corner_grid(rows, columns),
        )

    def look(self, triangles: Array) -> None:
        _meet_the_sea(self)
        draw(self.screen, triangles)


@kernel
def _meet_the_sea(view: Viewpoint) -> None:
    screen, (rows, columns) = view.screen, view.screen.whole.shape
    for row in range(rows + 1):
        t = row_time(view.shutter, PATCH * row - 0.5)
        (p_NC, q_NC), (p_DC, q_DC) = in_world(view.shutter, t), over_deck(view.shutter, t)
        place_row(screen, row, p_DC, q_DC)
        put(view.eyes_N[row], 0, p_NC)
        R_NC, R_DC = matrix(q_NC), matrix(q_DC)
        for column in range(columns + 1):
            store(view.sights_N, row, column, turned(R_NC, get(screen.rays, row, column)))
            store(view.rays_D, row, column, turned(R_DC, get(screen.rays, row, column)))
    for row in range(0, rows + 1, PATCH):
        for column in range(0, columns + 1, PATCH):
            toward_N = get_patch(view.sights_N, row, column)
            drops = drop_to_sea(view.surface, vec(view.eyes_N[row], 0), toward_N)
            store_patch(view.sights_N, row, column, lanes(toward_N[0], toward_N[1], toward_N[2], drops))
    for row in range(rows):
        for column in range(columns):
            a, b = _nearness(view, row, column), _nearness(view, row, column + 1)
            c, d = _nearness(view, row + 1, column), _nearness(view, row + 1, column + 1)
            store(screen.nearness, row, column, lanes(a, b, c, d))
            screen.whole[row, column] = NOTHING


@inner
def _nearness(view: Viewpoint, row: int, column: int) -> float:
    sight = get(view.sights_N, row, column)
    return sight[2] / sight[3]
