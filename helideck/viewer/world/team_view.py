"""Draw a team: its links and a marker on each member in the scene, and a map on the HUD."""

from collections.abc import Sequence

import numpy as np

from estimator.drpgo.election import members
from helideck.viewer.drawing.canvas import Canvas, Colour, Point
from helideck.viewer.overlay.instruments import AMBER, CYAN, DIM, FAINT, GREEN, PAD, PANEL, PLAN_HEIGHT, WHITE, WIDTH
from helideck.viewer.timeline.snapshot import Mate
from simulator import shapes
from simulator.vectors import Array, Vec3, Z, flat, norm

_MARKER_RAD = 0.012  # a vehicle across the area is smaller than a pixel or two
_MAP_RADIUS = 62.0


def signs(team: Sequence[Mate], eye_N: Vec3, reach: float) -> Array:
    """Triangles, measured from the eye: a line for each link, and a pin over each member."""
    places = [mate.pose.p - eye_N for mate in team]
    parts = [shapes.ribbon(np.array([places[a], places[b]]), 0.003, GREEN, np.full(2, 0.8)) for a, b in _links(team)]
    for mate, place in zip(team, places, strict=True):
        size = _MARKER_RAD * norm(place)
        pin = np.array([place - Z * (reach / 2.0 + size), place - Z * (reach / 2.0 + 3.0 * size)])
        parts.append(shapes.ribbon(pin, _MARKER_RAD, _colour(mate), np.array([1.0, 0.5])))
    return np.vstack(parts)


def team_map(canvas: Canvas, x: float, y: float, team: Sequence[Mate], radius_m: float) -> None:
    """From above with north up, about the members' mean."""
    canvas.box(x, y, WIDTH, PLAN_HEIGHT, PANEL)
    canvas.text(x + PAD, y + 17, "Team", DIM)
    canvas.text(x + WIDTH - PAD, y + 17, "● anchor", AMBER, align=1.0)
    middle_N = Vec3(*np.mean([mate.pose.p for mate in team], axis=0).tolist())
    offsets = [flat(mate.pose.p - middle_N) for mate in team]
    scale = _MAP_RADIUS / max(radius_m, *map(norm, offsets))
    centre = (x + WIDTH / 2, y + PLAN_HEIGHT / 2 + 11)
    places: list[Point] = [(centre[0] + offset.y * scale, centre[1] - offset.x * scale) for offset in offsets]
    canvas.circle(*centre, radius_m * scale, FAINT)
    for first, second in _links(team):
        canvas.line([places[first], places[second]], GREEN)
    for number, (mate, (across, down)) in enumerate(zip(team, places, strict=True)):
        canvas.circle(across, down, 2.5, _colour(mate), 3.0)
        canvas.text(across + 6, down - 3, str(number), WHITE, 10)


def _links(team: Sequence[Mate]) -> list[tuple[int, int]]:
    """The pairs of which either heard the other in the last round."""
    return sorted({(min(a, b), max(a, b)) for a, mate in enumerate(team) for b in members(mate.links)})


def _colour(mate: Mate) -> Colour:
    return AMBER if mate.is_anchor else CYAN
