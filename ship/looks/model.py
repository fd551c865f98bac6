"""The ship as it is drawn, in the deck frame: the hull file's shape, its paint and beacons, and some fittings.

Fittings go on the solids that have the corvette's names. They are for the eye: nothing collides with them.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise, product

import cv2
import numpy as np
from numpy.typing import NDArray

from ship.fixtures import MarkerBoard
from ship.hull import LINE_WIDTH_M, markings, solids, surfaces
from ship.hull_settings import Hull
from ship.looks.lights import size_of
from simulator.shapes import WIDTHS, Colour, box, ellipsoid, glowing, polygon, rod
from simulator.solids import Solid
from simulator.triangles import crossings
from simulator.vectors import Array, Vec3

_GREY, _DECK, _DARK, _WHITE = (0.70, 0.72, 0.73), (0.36, 0.38, 0.40), (0.16, 0.17, 0.19), (0.92, 0.92, 0.90)
_SHADE, _GLASS, _BEACON = (0.56, 0.58, 0.60), (0.08, 0.14, 0.19), (1.0, 0.3, 0.22)
_UP, _AFT, _FORE, _PORT, _STARBOARD = (0, 0, -1), (-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0)
_PAINT_PX, _NON_SLIP, _PAINT = 2048, (82, 87, 92), (218, 218, 212)
Span = tuple[float, float]


def plating(hull: Hull) -> Array:
    return _plated(*surfaces(hull))


def solid_plating(hull: Hull) -> Array:
    """Without the hull's mesh."""
    parts = solids(hull)
    return _plated([face for part in parts for face in part.faces()], np.vstack([part.planes[:, :3] for part in parts]))


def plate_colours(normals: Array) -> Array:
    return np.column_stack(
        [np.interp(np.abs(normals[:, 2]), (0.7, 1.0), each) for each in zip(_GREY, _DECK, strict=True)]
    )


def _plated(faces: list[Array], normals: Array) -> Array:
    return np.vstack([polygon(*each) for each in zip(faces, normals, plate_colours(normals), strict=True)])


def upperworks(hull: Hull) -> Array:
    """The triangles that stand over the deck, and so can shade it."""
    triangles = plating(hull).reshape(-1, 3, sum(WIDTHS))
    heights = -triangles[..., 2]
    return triangles[(heights.min(axis=1) > -1e-6) & (heights.max(axis=1) > 1e-6)].reshape(-1, sum(WIDTHS))


def fittings(hull: Hull) -> Array:
    named = [part for solid in solids(hull) if solid.name in _FITTINGS for part in _FITTINGS[solid.name](solid)]
    return np.vstack([*named, *_nets(hull), *_beacons(hull)])


def flight_deck(hull: Hull) -> Array:
    (aft, fore), (port, starboard) = hull.flight_deck.x_m, hull.flight_deck.y_m
    return polygon([(aft, port, 0), (fore, port, 0), (fore, starboard, 0), (aft, starboard, 0)], _UP, (1.0, 1.0, 1.0))


def deck_area(hull: Hull) -> tuple[float, float, float, float]:
    """The flight deck's corner and size."""
    (aft, fore), (port, starboard) = hull.flight_deck.x_m, hull.flight_deck.y_m
    return aft, port, fore - aft, starboard - port


def deck_paint(hull: Hull) -> NDArray[np.uint8]:
    """Non-slip grey with its markings, fixtures and lashing points. Columns run forward, and rows to starboard."""
    aft, port, length, width = deck_area(hull)
    scale, random = _PAINT_PX / max(length, width), np.random.default_rng(0)
    size = (max(round(length * scale), 1), max(round(width * scale), 1))
    paint = np.full((size[1], size[0], 3), _NON_SLIP, np.uint8)

    def pixels(points: Array) -> NDArray[np.int32]:
        return np.round((points - (aft, port)) * scale).astype(np.int32)

    def disc(x: float, y: float, radius: float, colour: tuple[int, int, int]) -> None:
        cv2.circle(paint, pixels(np.array([x, y])).tolist(), round(radius * scale), colour, -1, cv2.LINE_AA)

    for number, side in enumerate(hull.layout.squares):
        corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * side / 2.0
        cv2.fillConvexPoly(paint, pixels(corners), _NON_SLIP if number % 2 else _PAINT, cv2.LINE_AA)
    for x, y in product(np.arange(aft + 1.5, aft + length, 1.5), np.arange(port + 1.2, port + width, 1.5)):
        if np.hypot(x, y) > hull.flight_deck.circle_m + LINE_WIDTH_M:
            disc(x, y, 0.07, (116, 116, 116))
            disc(x, y, 0.045, (52, 52, 52))
    for line in markings(hull):
        cv2.polylines(paint, [pixels(line)], False, _PAINT, max(round(LINE_WIDTH_M * scale), 1), cv2.LINE_AA)
    for x, y in hull.layout.reflectors:
        disc(x, y, hull.layout.reflector_radius, (128, 132, 136))
    if board := hull.layout.board:
        places = np.array(list(board.corners().values()))
        margin = np.array([places.min(axis=(0, 1)) - board.gap_m, places.max(axis=(0, 1)) + board.gap_m])
        cv2.rectangle(paint, pixels(margin[0]).tolist(), pixels(margin[1]).tolist(), _PAINT, -1)
        for corners, cells in zip(places, markers_of(board), strict=True):
            for cell in np.argwhere(cells == 0.0):
                ends = corners[0] + np.array([cell, cell + 1]) * (-1.0, 1.0) * board.marker_m / len(cells)
                cv2.rectangle(paint, pixels(ends[0]).tolist(), pixels(ends[1]).tolist(), (30, 30, 30), -1)
    wear = sum(
        depth * cv2.resize(random.standard_normal(cells, np.float32), size, interpolation=cv2.INTER_CUBIC)
        for depth, cells in ((0.025, (10, 8)), (0.018, (90, 24)), (0.025, (500, 800)))
    )
    return np.clip(paint * (1.0 + np.asarray(wear)[..., None]), 0, 255).astype(np.uint8)


def markers_of(board: MarkerBoard) -> list[Array]:
    """The cells of each, with 1 for white."""
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{board.dictionary.upper()}"))
    return [dictionary.generateImageMarker(number, dictionary.markerSize + 2) / 255.0 for number in board.corners()]


def waterline(hull: Hull) -> Array:
    """The corners of the ship's outline on a calm sea, or seen from above if no part reaches the water."""
    triangles = plating(hull)[:, :3].reshape(-1, 3, 3)
    cuts = crossings(triangles, 2, -hull.spot_m[2])
    points = (cuts if len(cuts) else triangles).reshape(-1, 3)
    return cv2.convexHull(points[:, :2].astype(np.float32)).reshape(-1, 2)


def _beacons(hull: Hull) -> Iterator[Array]:
    size = size_of(hull)
    for (x, y), colour in zip(hull.layout.lamps, (_BEACON, (0.25, 1.0, 0.4)), strict=True):
        yield glowing(ellipsoid((x, y, 0.0), (0.13 * size, 0.13 * size, 0.03), colour, sides=8))
    for x, y, z in (beacon for row in hull.beacons_m for beacon in row):
        yield glowing(ellipsoid((x - 0.03, y, z), (0.07, 0.11 * size, 0.11 * size), _BEACON, sides=8))
        yield box((x + 0.04, y, z), (0.1, 0.32 * size, 0.32 * size), _DARK)
        if x < hull.superstructure.x_m[0] - 0.5:
            yield rod((x + 0.04, y, z), (x + 0.04, y, 0.0), 0.035, _WHITE, sides=5)


def _nets(hull: Hull) -> Iterator[Array]:
    """The guard rails round the flight deck, folded outboard for flying."""
    (aft, fore), (port, starboard) = hull.flight_deck.x_m, hull.flight_deck.y_m
    corners = np.array([(fore, port, 0.02), (aft, port, 0.02), (aft, starboard, 0.02), (fore, starboard, 0.02)])
    for (start, end), outward in zip(pairwise(corners), (_PORT, _AFT, _STARBOARD), strict=True):
        reach = np.add(np.multiply(outward, 1.3), (0.0, 0.0, -0.15)) * size_of(hull)
        yield from _rail(start, end, reach, 4)


def _rail(start: Array, end: Array, reach: Array, wires: int) -> Iterator[Array]:
    for share in np.linspace(1.0, 0.0, wires, endpoint=False):
        yield rod(start + reach * share, end + reach * share, 0.03 if share == 1.0 else 0.014, _GREY, sides=3)
    for foot in np.linspace(start, end, 2 + int(np.linalg.norm(end - start) / 2.2)):
        yield rod(foot, foot + reach, 0.03, _GREY, sides=3)


def _panels(solid: Solid, facing: Colour, across: list[Span], up: Span, colour: Colour) -> Iterator[Array]:
    """Patches on a four-cornered wall, placed by fractions of its width and height."""
    index = int(np.argmax(solid.planes[:, :3] @ np.array(facing)))
    face, normal = solid.faces()[index], solid.planes[index, :3]
    if len(face) != 4:
        return
    face = face[np.argsort(-face[:, 2])] + 0.03 * normal
    low, high = (edge[np.argsort(edge @ np.cross(normal, _UP))] for edge in (face[:2], face[2:]))
    for left, right in across:
        shares = ((left, up[0]), (right, up[0]), (right, up[1]), (left, up[1]))
        corners = [np.array([1 - u, u]) @ ((1 - v) * low + v * high) for u, v in shares]
        yield polygon(corners, normal, colour)


def _row(count: int, fill: float) -> list[Span]:
    return [((i + 1 - fill / 2) / (count + 1), (i + 1 + fill / 2) / (count + 1)) for i in range(count)]


def _roof(solid: Solid) -> tuple[Vec3, float, float]:
    """The middle of a solid's top, and its length and width."""
    top = solid.points[solid.points[:, 2] < solid.points[:, 2].min() + 1e-6]
    return Vec3(*top.mean(axis=0).tolist()), float(np.ptp(top[:, 0])), float(np.ptp(top[:, 1]))


def _roof_rails(solid: Solid) -> Iterator[Array]:
    middle, length, width = _roof(solid)
    corners = np.array(
        [middle + Vec3(x * length, y * width, 0) / 2.03 for x, y in ((1, -1), (-1, -1), (-1, 1), (1, 1))]
    )
    for start, end in pairwise(corners):
        yield from _rail(start, end, np.array([0.0, 0.0, -1.0]), 2)


def _dome(foot: Vec3, radius: float) -> Iterator[Array]:
    yield rod(foot, foot - Vec3(0, 0, radius), 0.55 * radius, _GREY)
    yield ellipsoid(foot - Vec3(0, 0, 1.6 * radius), (radius,) * 3, _WHITE)


def _hull(solid: Solid) -> Iterator[Array]:
    yield from _panels(solid, _AFT, _row(4, 0.6), (0.78, 0.87), _DARK)  # the mooring deck


def _hangar(solid: Solid) -> Iterator[Array]:
    for slat in range(14):
        colour = _SHADE if slat % 2 else (0.61, 0.63, 0.65)
        yield from _panels(solid, _AFT, [(0.27, 0.73)], (slat * 0.06, (slat + 1) * 0.06), colour)
    yield from _panels(solid, _AFT, [(0.255, 0.27), (0.73, 0.745)], (0.0, 0.84), _DECK)
    yield from _panels(solid, _AFT, [(0.255, 0.745)], (0.84, 0.89), _DECK)
    yield from _panels(solid, _AFT, [(0.09, 0.15), (0.85, 0.91)], (0.03, 0.35), _SHADE)
    yield from _panels(solid, _AFT, [(0.04, 0.12), (0.13, 0.21)], (0.72, 0.86), _GLASS)
    for side in (_PORT, _STARBOARD):
        yield from _panels(solid, side, _row(3, 0.4), (0.55, 0.75), _DECK)
    middle, length, width = _roof(solid)
    yield from _roof_rails(solid)
    yield box(middle + Vec3(-0.25 * length, 0, -0.9), (3.0, 2.4, 1.8), _GREY, taper=0.65)
    yield rod(middle + Vec3(-0.25 * length, 0, -1.2), middle + Vec3(-0.25 * length - 3.4, 0, -2.0), 0.09, _DARK)
    for sign in (-1, 1):
        yield from _dome(middle + Vec3(0.25 * length, sign * 0.33 * width, 0), 1.0)


def _deckhouse(solid: Solid) -> Iterator[Array]:
    middle, length, width = _roof(solid)
    funnel = middle + Vec3(-0.1 * length, 0, 0)
    yield box(funnel - Vec3(0, 0, 2.2), (0.19 * length, 0.45 * width, 4.4), _GREY, taper=0.75)
    yield box(funnel - Vec3(0, 0, 4.7), (0.13 * length, 0.3 * width, 0.6), _DARK)
    yield from _roof_rails(solid)
    for side in (_PORT, _STARBOARD):
        yield from _panels(solid, side, [(0.41, 0.59)], (0.2, 0.85), _DECK)  # the boat bay
        yield from _panels(solid, side, [(0.12, 0.14), (0.27, 0.29), (0.71, 0.73), (0.86, 0.88)], (0.05, 0.5), _SHADE)
        for raft in range(3):
            centre = funnel + Vec3(1.9 * raft - 2.0, 0.44 * width * side[1], -0.5)
            yield rod(centre - Vec3(0.7, 0, 0), centre + Vec3(0.7, 0, 0), 0.38, _WHITE)


def _bridge(solid: Solid) -> Iterator[Array]:
    for side, count in ((_FORE, 9), (_PORT, 10), (_STARBOARD, 10), (_AFT, 4)):
        yield from _panels(solid, side, _row(count, 0.8), (0.58, 0.82), _GLASS)
    middle, length, _ = _roof(solid)
    yield from _dome(middle + Vec3(0.3 * length, 0, 0), 1.1)


def _mast(solid: Solid) -> Iterator[Array]:
    top, length, _ = _roof(solid)
    height = float(np.ptp(solid.points[:, 2]))
    yield rod(top, top - Vec3(0, 0, 0.35 * height), 0.12, _DECK, sides=5)
    yield box(top - Vec3(0, 0, 0.8), (0.5, 2.0 * length + 1.0, 0.8), _DARK)
    for drop, reach in ((0.15, 0.26), (0.4, 0.36)):
        yard = top + Vec3(0, 0, drop * height)
        yield box(yard, (0.35, 2.0 * reach * height, 0.25), _SHADE)
        for side in (-1, 1):
            tip = yard + Vec3(0, side * reach * height, 0)
            yield rod(tip, tip - Vec3(0, 0, 1.6), 0.07, _DECK, sides=4)


def _aft_mast(solid: Solid) -> Iterator[Array]:
    top, _, width = _roof(solid)
    yield from _dome(top, 0.75 * width + 0.1)


def _gun(solid: Solid) -> Iterator[Array]:
    top, length, _ = _roof(solid)
    yield rod(top + Vec3(0, 0, 1.2), top + Vec3(length + 4.0, 0, -0.2), 0.13, _DECK)


_FITTINGS: dict[str, Callable[[Solid], Iterator[Array]]] = {
    "hull": _hull,
    "hangar": _hangar,
    "deckhouse": _deckhouse,
    "bridge": _bridge,
    "mast": _mast,
    "aft mast": _aft_mast,
    "gun": _gun,
}
