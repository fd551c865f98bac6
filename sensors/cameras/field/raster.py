"""Find which triangle each sample of each pixel sees, through any lens and with a pose for each row.

The image is cut into patches of 4 x 4 pixels, and only their corners have rays. The planes through the eye and a
triangle's edges give three numbers that are linear in the ray, and positive inside the triangle. So is its nearness,
which is one over its distance. Within a patch all four are interpolated (Olano and Greer 1997). A patch has samples of
its own only once an edge has crossed it.
"""

import math

import numpy as np

from sensors.cameras.field.lanes import (
    PATCH,
    Grid,
    Lanes,
    get,
    get_run,
    greatest,
    grid_of,
    lanes,
    larger,
    least,
    new_grid,
    ramp,
    root,
    smaller,
    store,
    store_patch,
    total,
    where_over,
    widened,
)
from sensors.cameras.lens import Lens, project, ray
from simulator.frames import inverse, matrix
from simulator.kernel import formula, inner, kernel
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Mat3, Quat, Vec3, apply, cross, dot, put, unit, vec

NOTHING, MIXED = -1.0, -2.0
_NUMBERS = PATCH * PATCH  # where a patch's triangles begin in `samples`
_BLOCK = 8  # patches each way that are ruled out at once
_NORMAL, _MIDDLE, _RADIUS = 9, 12, 15
_TURNED_GRID = ((-0.375, -0.125, 0.125, 0.375), (0.125, -0.375, 0.375, -0.125))


class Screen(Struct):
    lens: Lens
    rays: Grid
    """At the corners of the patches: unit vectors in the camera's frame."""
    poses: Matrix
    """For each row of corners: the eye's place in the triangles' frame M, then the columns of R_CM."""
    whole: Matrix
    """For each patch: the triangle that fills it, NOTHING or MIXED."""
    nearness: Grid
    """For each patch that is not mixed: at its top corners, then at its bottom ones."""
    samples: Grid
    """A row for each patch, with the nearness of its pixels' four samples, and then their triangles."""
    offsets: Grid
    """Of the samples from the middle of a pixel: across, then down."""
    edges: Grid
    """For each row of corners: what multiplies a ray's x, y and z to give the four numbers of the triangle at hand."""

    def __init__(self, lens: Lens, smooth: bool = True) -> None:
        rows, columns = math.ceil(lens.height / PATCH), math.ceil(lens.width / PATCH)
        super().__init__(
            lens=lens,
            rays=corner_grid(rows, columns),
            poses=np.zeros((rows + 1, 12)),
            whole=np.empty((rows, columns)),
            nearness=new_grid(rows, columns),
            samples=new_grid(rows * columns, 2 * PATCH * PATCH),
            offsets=grid_of(np.array([_TURNED_GRID]) * smooth),
            edges=new_grid(rows + 1, 3),
        )
        _tabulate_rays(self)


def corner_grid(rows: int, columns: int) -> Array:
    """For the corners of so many patches, with room for `get_patch` to read the last."""
    return new_grid(rows + PATCH, columns + PATCH)


def triangle_table(corners: Array, normals: Array) -> Array:
    """What `draw` takes: a row for each triangle, which is seen only from the side of its normal."""
    middles = corners.mean(axis=1)
    radii = np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1, initial=0.0)
    return np.column_stack([corners.reshape(-1, 9), normals, middles, radii])


@kernel
def _tabulate_rays(screen: Screen) -> None:
    for row in range(screen.whole.shape[0] + 1):
        for column in range(screen.whole.shape[1] + 1):
            store(screen.rays, row, column, widened(unit(ray(screen.lens, PATCH * column - 0.5, PATCH * row - 0.5))))


@formula
def place_row(screen: Screen, row: int, p_MC: Vec3, q_MC: Quat) -> None:
    R_CM, pose = matrix(inverse(q_MC)), screen.poses[row]
    put(pose, 0, p_MC)
    put(pose, 3, R_CM.x)
    put(pose, 6, R_CM.y)
    put(pose, 9, R_CM.z)


@kernel
def photograph(screen: Screen, p_MC: Vec3, q_MC: Quat, triangles: Array) -> None:
    """Draw from one pose, over nothing."""
    rows, columns = screen.whole.shape
    for row in range(rows + 1):
        place_row(screen, row, p_MC, q_MC)
    for row in range(rows):
        for column in range(columns):
            screen.whole[row, column] = NOTHING
            store(screen.nearness, row, column, lanes(0.0, 0.0, 0.0, 0.0))
    draw(screen, triangles)


@kernel
def draw(screen: Screen, triangles: Array) -> None:
    """Over what `whole` and `nearness` hold."""
    slack = 0.5 * (_BLOCK * PATCH / screen.lens.focal) ** 2  # for the bending of a block's sides
    for number in range(len(triangles)):
        triangle = triangles[number]
        top, bottom, left, right = _bounds(screen, triangle)
        if top >= bottom or left >= right:
            continue
        for row in range(top, bottom + 1):
            _tabulate_edges(screen, row, triangle)
        for first_row in range(top, bottom, _BLOCK):
            end_row = min(first_row + _BLOCK, bottom)
            x, y, z = get(screen.edges, end_row, 0), get(screen.edges, end_row, 1), get(screen.edges, end_row, 2)
            margins = root(x * x + y * y + z * z) * slack
            for first_column in range(left, right, _BLOCK):
                end_column = min(first_column + _BLOCK, right)
                upper = larger(_at(screen, first_row, first_column), _at(screen, first_row, end_column))
                lower = larger(_at(screen, end_row, first_column), _at(screen, end_row, end_column))
                if least(larger(upper, lower) + margins) >= 0.0:
                    for row in range(first_row, end_row):
                        for column in range(first_column, end_column):
                            _draw_patch(screen, row, column, float(number))


@inner
def in_camera(screen: Screen, row: int, p_M: Vec3) -> Vec3:
    pose = screen.poses[row]
    return apply(Mat3(vec(pose, 3), vec(pose, 6), vec(pose, 9)), p_M - vec(pose, 0))


@inner
def _bounds(screen: Screen, triangle: Array) -> tuple[int, int, int, int]:
    """The first row of patches that it may touch and the one after the last; then the same for columns."""
    (rows, columns), lens = screen.whole.shape, screen.lens
    middle_M = vec(triangle, _MIDDLE)
    if dot(vec(screen.poses[rows // 2], 0) - middle_M, vec(triangle, _NORMAL)) <= 0.0:
        return 0, 0, 0, 0
    middle_C, tangent = in_camera(screen, rows // 2, middle_M), 1.05 * lens.corner_tangent
    outside = math.sqrt(middle_C.x**2 + middle_C.y**2) - tangent * middle_C.z
    if outside > triangle[_RADIUS] * math.sqrt(1.0 + tangent * tangent):
        return 0, 0, 0, 0
    v = project(lens, middle_C)[1]
    row = int(min(v / PATCH, rows)) if v > 0.0 else 0
    top = left = math.inf
    bottom = right = -math.inf
    for corner in range(3):
        u, v = project(lens, in_camera(screen, row, vec(triangle, 3 * corner)))
        if math.isnan(u):
            return 0, rows, 0, columns
        top, bottom, left, right = min(top, v), max(bottom, v), min(left, u), max(right, u)
    size = max(bottom - top, right - left)
    margin = 0.7 + size * min(0.03 + 0.15 * size / lens.focal, 0.5)  # its edges bend, and its rows have other poses
    return (
        int(max(top + 0.5 - margin, 0.0)) // PATCH,
        min(math.floor((bottom + 0.5 + margin) / PATCH) + 1, rows),
        int(max(left + 0.5 - margin, 0.0)) // PATCH,
        min(math.floor((right + 0.5 + margin) / PATCH) + 1, columns),
    )


@inner
def _tabulate_edges(screen: Screen, row: int, triangle: Array) -> None:
    a, b = in_camera(screen, row, vec(triangle, 0)), in_camera(screen, row, vec(triangle, 3))
    c = in_camera(screen, row, vec(triangle, 6))
    first, second, third = cross(a, b), cross(b, c), cross(c, a)
    volume = dot(first, c)
    side = 1.0 if volume > 0.0 else -1.0
    near = (first + second + third) * (side / volume)
    store(screen.edges, row, 0, lanes(first.x, second.x, third.x, near.x) * side)
    store(screen.edges, row, 1, lanes(first.y, second.y, third.y, near.y) * side)
    store(screen.edges, row, 2, lanes(first.z, second.z, third.z, near.z) * side)


@inner
def _at(screen: Screen, row: int, column: int) -> Lanes:
    edges, toward = screen.edges, get(screen.rays, row, column)
    return get(edges, row, 0) * toward[0] + get(edges, row, 1) * toward[1] + get(edges, row, 2) * toward[2]


@inner
def _draw_patch(screen: Screen, row: int, column: int, number: float) -> None:
    a, b = _at(screen, row, column), _at(screen, row, column + 1)
    c, d = _at(screen, row + 1, column), _at(screen, row + 1, column + 1)
    if not least(larger(larger(a, b), larger(c, d))) >= 0.0:
        return
    if screen.whole[row, column] != MIXED:
        corners, before = lanes(a[3], b[3], c[3], d[3]), get(screen.nearness, row, column)
        if least(before - corners) >= 0.0:
            return
        if least(smaller(smaller(smaller(a, b), smaller(c, d)), corners - before)) >= 0.0:
            screen.whole[row, column] = number
            store(screen.nearness, row, column, corners)
            return
    (known, numbers), ramps = samples_of(screen, row, column), ramp(a, b, c, d)
    inside = smaller(smaller(_sampled(screen, ramps, 0), _sampled(screen, ramps, 1)), _sampled(screen, ramps, 2))
    near = where_over(0.0, inside, 0.0, _sampled(screen, ramps, 3))
    if greatest(near - known) > 0.0:
        patch, screen.whole[row, column] = row * screen.whole.shape[1] + column, MIXED
        store(screen.samples, patch, 0, larger(near, known))
        store(screen.samples, patch, _NUMBERS, where_over(near, known, number, numbers))


@inner
def _sampled(screen: Screen, ramps: tuple[Lanes, Lanes, Lanes], which: int) -> Lanes:
    """One of the four numbers of a `ramp`, at every sample of a patch."""
    return ramps[0][which] + (get(screen.offsets, 0, 0) * ramps[1][which] + get(screen.offsets, 0, 1) * ramps[2][which])


@inner
def samples_of(screen: Screen, row: int, column: int) -> tuple[Lanes, Lanes]:
    """A patch's samples: their nearness and their triangles."""
    if screen.whole[row, column] == MIXED:
        patch = row * screen.whole.shape[1] + column
        return get_run(screen.samples, patch, 0), get_run(screen.samples, patch, _NUMBERS)
    corners, one = get(screen.nearness, row, column), lanes(1.0, 1.0, 1.0, 1.0)
    near = larger(
        _sampled(screen, ramp(one * corners[0], one * corners[1], one * corners[2], one * corners[3]), 0), 0.0
    )
    return near, near * 0.0 + screen.whole[row, column]


@inner
def nearest_of(screen: Screen, row: int, column: int) -> Lanes:
    """For each pixel of a patch: its nearest sample's triangle and nearness, and the share that triangles fill."""
    near, numbers = samples_of(screen, row, column)
    nearest = larger(larger(near[0], near[1]), larger(near[2], near[3]))
    theirs = where_over(nearest, near, NOTHING, numbers)
    number = larger(larger(theirs[0], theirs[1]), larger(theirs[2], theirs[3]))
    return lanes(number, nearest, total(where_over(numbers, NOTHING, 0.25, 0.0)), 0.0)


@kernel
def read_out(screen: Screen, by_sample: bool, picture: Array) -> None:
    """Fill a grid with each pixel's `nearest_of`, or else with the nearness of its four samples."""
    for row in range(screen.whole.shape[0]):
        for column in range(screen.whole.shape[1]):
            seen = samples_of(screen, row, column)[0] if by_sample else nearest_of(screen, row, column)
            store_patch(picture, PATCH * row, PATCH * column, seen)


def new_picture(screen: Screen) -> Array:
    """A grid for its pixels. It has a row and a column to spare, for interpolation."""
    return new_grid(PATCH * screen.whole.shape[0] + 1, PATCH * screen.whole.shape[1] + 1)
