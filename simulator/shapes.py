"""Triangles for simple shapes. Each row is a vertex: its place, its normal, and its colour with alpha."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from simulator.frames import matrix
from simulator.vectors import Array, Quat, Vec3

WIDTHS = (3, 3, 4)
Colour = Sequence[float]
"""Red, green and blue as they are shown, from 0 to 1, and perhaps alpha."""
_QUAD = [0, 1, 2, 0, 2, 3]


def painted(points: ArrayLike, normals: ArrayLike, colour: Colour) -> Array:
    places = np.reshape(points, (-1, 3))
    vertices = np.empty((len(places), sum(WIDTHS)))
    vertices[:, :3], vertices[:, 3:6], vertices[:, 6:] = places, np.reshape(normals, (-1, 3)), (*colour, 1.0)[:4]
    return vertices


def glowing(vertices: Array) -> Array:
    """The same shape, giving its own light."""
    return vertices * np.repeat([1.0, 0.0, 1.0], WIDTHS)


def moved(vertices: Array, p_AX: Vec3, q_AX: Quat, scale: float, alpha: float) -> Array:
    """A shape in X, scaled, faded and expressed in A."""
    R_XA, result = np.array(matrix(q_AX)), vertices.copy()
    result[:, :3], result[:, 3:6] = vertices[:, :3] @ (R_XA * scale) + np.array(p_AX), vertices[:, 3:6] @ R_XA
    result[:, -1] *= alpha
    return result


def polygon(corners: ArrayLike, normal: ArrayLike, colour: Colour) -> Array:
    points = np.asarray(corners, dtype=float)
    return painted(points[[i for k in range(1, len(points) - 1) for i in (0, k, k + 1)]], normal, colour)


def box(centre: ArrayLike, size: ArrayLike, colour: Colour, taper: float = 1.0) -> Array:
    """`taper` scales its top."""
    ring = np.array([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)])
    corners = np.array([(*xy * scale, z) for scale, z in ((1.0, 1.0), (taper, -1.0)) for xy in ring])
    corners = np.add(centre, corners * np.divide(size, 2.0))
    faces = [(0, 1, 2, 3), (7, 6, 5, 4), *((i, i + 4, (i + 1) % 4 + 4, (i + 1) % 4) for i in range(4))]
    quads = [corners[list(face)] for face in faces]
    return np.vstack([polygon(q, _unit(np.cross(q[2] - q[0], q[3] - q[1])), colour) for q in quads])


def rod(start: ArrayLike, end: ArrayLike, radius: float, colour: Colour, sides: int = 8) -> Array:
    axis = _unit(np.subtract(end, start))
    spokes = _spokes(axis, sides)
    rims = np.array([np.add(centre, radius * spokes) for centre in (start, end)])
    caps = [polygon(rims[0], -axis, colour), polygon(rims[1], axis, colour)]
    return np.vstack([_skin(rims, np.array([spokes, spokes]), colour), *caps])


def ellipsoid(centre: ArrayLike, radii: ArrayLike, colour: Colour, sides: int = 12) -> Array:
    angles, spokes = np.linspace(0.0, np.pi, sides // 2 + 2), _spokes(np.array([1.0, 0.0, 0.0]), sides)
    sphere = np.sin(angles)[:, None, None] * spokes + np.cos(angles)[:, None, None] * np.array([1.0, 0.0, 0.0])
    return _skin(np.add(centre, sphere * np.asarray(radii)), _unit(sphere / np.asarray(radii)), colour)


def ring(inner: float, outer: float, colour: Colour, sides: int = 32) -> Array:
    """Flat, about the z axis."""
    spokes = _spokes(np.array([0.0, 0.0, 1.0]), sides)
    rims = np.array([inner * spokes, outer * spokes])
    return _skin(rims, np.broadcast_to([0.0, 0.0, -1.0], rims.shape), colour)


def ribbon(points: Array, width_rad: float, colour: Colour, alphas: Array) -> Array:
    """A line through points that are measured from the eye, which looks equally wide all along."""
    across = _unit(np.cross(np.gradient(points, axis=0), points)) * np.linalg.norm(points, axis=1, keepdims=True)
    edges = np.stack([points - across * (width_rad / 2.0), points + across * (width_rad / 2.0)], axis=1)
    vertices = painted(edges, np.zeros(3), colour)
    vertices[:, -1] = np.repeat(alphas, 2)
    return vertices[(2 * np.arange(len(points) - 1)[:, None] + np.array([0, 1, 3, 2])[_QUAD]).ravel()]


def joined(rims: int, sides: int) -> Array:
    """The corners of the triangles that join each closed rim of points to the next."""
    index = np.arange(rims * sides).reshape(rims, sides)
    turned = np.roll(index, -1, axis=1)
    return np.stack([index[:-1], turned[:-1], turned[1:], index[1:]], axis=-1)[..., _QUAD].ravel()


def _skin(rims: Array, normals: Array, colour: Colour) -> Array:
    return painted(rims, normals, colour)[joined(*rims.shape[:2])]


def _spokes(axis: Array, count: int) -> Array:
    first = _unit(np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))]))
    angles = np.linspace(0.0, 2.0 * np.pi, count, endpoint=False)
    return np.outer(np.cos(angles), first) + np.outer(np.sin(angles), np.cross(axis, first))


def _unit(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)
