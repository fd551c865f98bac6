"""The truth about a field frame: what each pixel shows, how far away that is, and where points of the ship fall."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sensors.cameras.field.board import to_board
from sensors.cameras.field.colour import Eye
from sensors.cameras.field.deck import marks_at, on_deck
from sensors.cameras.field.lanes import (
    PATCH,
    Lanes,
    entries,
    get,
    lanes,
    larger,
    least,
    over_patch,
    store_patch,
    total,
    where_over,
)
from sensors.cameras.field.raster import NOTHING, new_picture, samples_of
from sensors.cameras.field.ship import Stage, is_deck_plane, meet
from sensors.cameras.field.shutter import Shutter, over_deck, streak_of
from simulator.frames import rotate_back
from simulator.kernel import inner, kernel
from simulator.vectors import Array, Vec3, put, vec

_SKY, _SEA, _SHIP, _DECK, _LINES, _SQUARES, _DISC, _BOARD, _AIRCRAFT = range(9)


class Labels(NamedTuple):
    classes: NDArray[np.uint8]
    """Each pixel's, numbered as above."""
    depth: NDArray[np.float32]
    """Along the camera's axis. The sky has 0."""
    x: NDArray[np.float32]
    """In the deck frame, of each pixel of the ship."""
    y: NDArray[np.float32]


def labels_of(eye: Eye) -> Labels:
    """For its latest frame, at the middle of each row's exposure."""
    screen = eye.stage.outlook.screen
    picture, axial = new_picture(screen), new_picture(screen)
    _label(eye.stage, picture, axial)
    classes, distances, x, y = np.moveaxis(entries(picture)[: screen.lens.height, : screen.lens.width], 2, 0)
    rows, columns, nearness = eye.airframe.limbs_seen()
    classes[rows, columns], distances[rows, columns] = _AIRCRAFT, 1.0 / nearness
    return Labels(classes.astype(np.uint8), distances * entries(axial)[: len(x), : x.shape[1], 2], x, y)


def key_points(eye: Eye, labels: Labels, points_D: Array) -> Array:
    """For each: its column, its row, and 2 if it shows, 1 if it is hidden; or zeros if it is out of the frame."""
    found = np.empty((len(points_D), 3))
    _locate(eye.stage.outlook.shutter, np.ascontiguousarray(points_D, float), found)
    height, width = labels.classes.shape
    for point in found:
        u, v, depth = point
        if -0.5 < u < width - 0.5 and -0.5 < v < height - 0.5:
            near = labels.depth[max(round(v) - 1, 0) : round(v) + 2, max(round(u) - 1, 0) : round(u) + 2]
            point[2] = 1 + bool(np.any((near > 0.98 * depth - 0.05) | (near == 0.0)))
        else:
            point[:] = 0.0
    return found


@kernel
def _locate(shutter: Shutter, points_D: Array, found: Array) -> None:
    p_DC, q_DC = over_deck(shutter, 0.0)
    for i in range(len(points_D)):
        u0, v0, u1, v1 = streak_of(shutter, vec(points_D[i], 0))
        put(found[i], 0, Vec3((u0 + u1) / 2.0, (v0 + v1) / 2.0, rotate_back(q_DC, vec(points_D[i], 0) - p_DC).z))


@kernel
def _label(stage: Stage, picture: Array, rays: Array) -> None:
    """Fill one grid with each pixel's class, distance, x and y, by what most of its samples see; and one with rays."""
    screen = stage.outlook.screen
    for row in range(screen.whole.shape[0]):
        for column in range(screen.whole.shape[1]):
            sights, numbers = over_patch(stage.outlook.sights_N, row, column)[0], samples_of(screen, row, column)[1]
            labels = where_over(sights[2], 1e-4, lanes(_SEA, sights[3] / sights[2], 0.0, 0.0), _SKY)
            number, done = NOTHING, total(where_over(numbers, NOTHING, 0.0, 1.0))
            most = where_over(done, 2.0, done, 0.0)
            while least(done) < 4.0:
                number = least(where_over(numbers, number, numbers, np.inf))
                before, done = done, total(where_over(numbers, number, 0.0, 1.0))
                labels = where_over(done - before, most, _face_label(stage, int(number), row, column), labels)
                most = larger(most, done - before)
            store_patch(picture, PATCH * row, PATCH * column, labels)
            store_patch(rays, PATCH * row, PATCH * column, over_patch(screen.rays, row, column)[0])


@inner
def _face_label(stage: Stage, number: int, row: int, column: int) -> Lanes:
    plane, finish = get(stage.looks, number, 0), stage.finish
    _, distances, p_D, spans = meet(stage.outlook, plane, row, column)
    marks = marks_at(finish, p_D[0], p_D[1], spans[0], spans[1])
    shown = where_over(
        marks[0], 0.5, _SQUARES, where_over(marks[1], 0.5, _LINES, where_over(marks[2], 0.5, _DISC, _DECK))
    )
    if finish.board.rows:
        shown = where_over(to_board(finish.board, p_D[0], p_D[1]), 0.0, shown, _BOARD)
    shown = where_over(on_deck(finish, p_D) * int(is_deck_plane(plane)), 0.5, shown, _SHIP)
    return lanes(shown, distances, p_D[0], p_D[1])
