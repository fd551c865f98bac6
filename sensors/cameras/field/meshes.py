"""The triangles of the ship and of the aircraft, ready to draw. Each set is made once in a process."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sensors.cameras.field.lanes import grid_of
from sensors.cameras.field.raster import triangle_table
from ship.hull import shell
from ship.hull_settings import Hull
from ship.looks import model
from simulator.shapes import WIDTHS
from simulator.vectors import Array, Vec3
from simulator.world import Disc
from vehicles.looks import airframe
from vehicles.settings import VehicleSheet

_PAINT = 0.72  # what the viewer shows as white is a paint that returns this much


class Mesh(NamedTuple):
    triangles: Array
    """That of `triangle_table`."""
    looks: Array
    """A grid with a row for each: its normal and its plane's offset, then its colour."""
    widths: Array
    """About how wide each is, across its length."""


@lru_cache(maxsize=4)
def ship_mesh(hull: Hull, fittings: bool) -> Mesh:
    """A hull's own mesh is seen from both sides."""
    parts = [model.solid_plating(hull), *([model.fittings(hull)] if fittings else [])]
    if mesh := shell(hull):
        for normals in (mesh.normals, -mesh.normals):
            corners = np.repeat(np.column_stack([normals, model.plate_colours(normals), normals[:, 0]]), 3, axis=0)
            parts.append(np.column_stack([mesh.triangles.reshape(-1, 3), corners]))
    vertices = np.vstack(parts)
    return _mesh(vertices[vertices[:, 3:6].any(axis=1)])  # The beacons' glow is for the viewer: the eye cannot see it.


@lru_cache(maxsize=4)
def vehicle_meshes(sheet: VehicleSheet, hubs: tuple[tuple[Vec3, float], ...]) -> tuple[Mesh, Mesh]:
    """In the frame of its sheet: all of it, and the limbs that stand out from the body, in which its cameras sit."""
    parts = airframe(sheet, [Disc(hub, radius, 0.0) for hub, radius in hubs])
    parts = [part for part in parts if part[:, 3:6].any()]  # not its lamps
    limbs = [part for part in parts if np.linalg.norm(part[:, 1:3], axis=1).max() > 1.25 * sheet.body_radius_m]
    return _mesh(np.vstack(parts)), _mesh(np.vstack([parts[0][:0], *limbs]))


def _mesh(vertices: Array) -> Mesh:
    vertices = vertices.reshape(-1, 3, sum(WIDTHS))
    normals = np.cross(vertices[:, 1, :3] - vertices[:, 0, :3], vertices[:, 2, :3] - vertices[:, 0, :3])
    areas = np.linalg.norm(normals, axis=1, keepdims=True)
    real = areas[:, 0] > 1e-9
    vertices, normals = vertices[real], normals[real] / areas[real]
    normals *= np.where(np.sum(normals * vertices[:, :, 3:6].sum(axis=1), axis=1) < 0.0, -1.0, 1.0)[:, None]
    offsets = np.sum(normals * vertices[:, 0, :3], axis=1)
    looks = np.column_stack([normals, offsets, _PAINT * vertices[:, 0, 6:9] ** 2, 0.0 * offsets])
    lengths = np.linalg.norm(vertices[:, :, :3] - np.roll(vertices[:, :, :3], 1, axis=1), axis=2).max(axis=1)
    return Mesh(triangle_table(vertices[:, :, :3], normals), grid_of(looks.reshape(-1, 2, 4)), areas[real, 0] / lengths)
