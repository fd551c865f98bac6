"""The things in one frame, as COCO's annotations."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from scenarios.dataset.coco import CLASSES, KEY_POINTS, Entry
from sensors.cameras.field.colour import Eye
from sensors.cameras.field.labels import Labels, key_points
from sensors.sensor import Scene
from ship.fixtures import Spot
from simulator.vectors import Array

Mask = NDArray[np.bool_]


def annotations(eye: Eye, labels: Labels, scene: Scene) -> Iterator[Entry]:
    """Each thing of which a pixel shows."""
    layout, deck = scene.ship_build.layout, scene.ship.hull.flight_deck

    def showing(first: str, last: str) -> Mask:
        return (labels.classes >= CLASSES.index(first)) & (labels.classes <= CLASSES.index(last))

    def entry(category: str, mask: Mask, points_D: Array, **more: int) -> Iterator[Entry]:
        if mask.any():
            points = key_points(eye, labels, points_D)
            yield {
                "category_id": list(KEY_POINTS).index(category) + 1,
                **_region(mask),
                "keypoints": [value for u, v, seen in points.round(3).tolist() for value in (u, v, int(seen))],
                "num_keypoints": int(np.count_nonzero(points[:, 2])),
                "points_m": points_D.round(5).tolist(),
                **more,
            }

    yield from entry("ship", showing("ship", "board"), scene.ship_build.beacons_D)
    on_deck = [*_round(deck.x_m, deck.y_m), (0.0, 0.0), *layout.lamps]
    yield from entry("flight deck", showing("flight deck", "board"), _flush(on_deck))
    squares = [corner for side in layout.squares for corner in _round((-side / 2, side / 2), (-side / 2, side / 2))]
    yield from entry("squares", showing("squares", "squares"), _flush(squares))
    for x, y in layout.reflectors:
        near = np.hypot(labels.x - x, labels.y - y) < 1.5 * layout.reflector_radius
        yield from entry("disc", showing("disc", "disc") & near, _flush([(x, y)]))
    for number, corners in layout.board.corners().items() if layout.board else ():
        (fore, port), _, (aft, starboard), _ = corners
        inside = (aft < labels.x) & (labels.x < fore) & (port < labels.y) & (labels.y < starboard)
        yield from entry("marker", showing("board", "board") & inside, _flush(corners), marker_id=number)


def _round(x: tuple[float, float], y: tuple[float, float]) -> list[Spot]:
    """A rectangle's corners, clockwise from the one that is forward and to port."""
    return [(x[1], y[0]), (x[1], y[1]), (x[0], y[1]), (x[0], y[0])]


def _flush(places: list[Spot]) -> Array:
    return np.array([(x, y, 0.0) for x, y in places])


def _region(mask: Mask) -> Entry:
    """Its box, its area, and the lengths of its runs down the columns, of which the first is outside it."""
    rows, columns = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
    changes = np.flatnonzero(np.diff(mask.T.ravel(), prepend=False))
    return {
        "bbox": [columns[0], rows[0], columns[-1] - columns[0] + 1, rows[-1] - rows[0] + 1],
        "area": int(np.count_nonzero(mask)),
        "segmentation": {"size": mask.shape, "counts": np.diff(changes, prepend=0, append=mask.size).tolist()},
        "iscrowd": 0,
    }
