"""The aircraft in its own pictures: its limbs, the blades of its rotors, and its shadow."""

import math

import numpy as np

from sensors.cameras.field.lanes import entries, get, in_cell, mix, narrowed, store, widened
from sensors.cameras.field.meshes import vehicle_meshes
from sensors.cameras.field.raster import PATCH, Screen, photograph, read_out
from sensors.cameras.field.shadows import SunView, is_inside, place_in
from sensors.cameras.field.shutter import Shutter, row_time
from sensors.cameras.field.sky import Sky
from sensors.cameras.paint import between_cells
from sensors.sensor import Scene
from simulator.body import point_position
from simulator.frames import inverse, matrix, rotate_back
from simulator.kernel import formula, inner, kernel
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Mat3, Vec3, X, apply, cross, dot, norm, unit, vec

_SHADOW_PX = 96
_SUN_RAD = 0.0093
_CHORD = 0.15  # of a blade's length, at its widest
_HUB, _AXIS, _SPOKE, _RADIUS, _BLADES, _SPEED, _PHASE = 0, 3, 6, 9, 10, 11, 12


class Outline(Struct):
    """V is the frame of the vehicle's sheet."""

    rotors: Matrix
    """For each: its hub, its axis and a spoke in V; its radius, its count of blades, its speed and its angle."""
    shutter: Shutter
    view: SunView
    shade: Matrix
    """The share of the sun that the airframe hides, as `view` sees it."""
    casts: bool
    softness: float
    """The width of a shadow's edge, on the deck."""
    p_VD: Vec3
    R_VD: Mat3
    sun_V: Vec3
    up_V: Vec3


class Airframe:
    def __init__(self, scene: Scene, shutter: Shutter) -> None:
        self._scene, self._shown = scene, scene.scenery.airframe
        hubs = tuple((Vec3(*np.round(disc.centre_B - scene.origin_B, 6)), disc.radius) for disc in scene.discs)
        self._whole, self._limbs = vehicle_meshes(scene.airframe, hubs)
        rotors = [
            (*hub, *disc.axis_B, *unit(cross(disc.axis_B, X)), radius, blades, 0.0, 0.0)
            for (hub, radius), disc, blades in zip(hubs, scene.discs, scene.rotors.blades, strict=True)
        ]
        view = SunView(self._whole.triangles, _SHADOW_PX)
        shade = np.zeros((view.screen.lens.height, _SHADOW_PX))
        self.outline = Outline(rotors=rotors, shutter=shutter, view=view, shade=shade)
        self._seen = np.empty((*shade.shape, 3), np.float32)

    def look_through(self, screen: Screen) -> None:
        """Find, once for all frames, which pixels see a limb and which patches may see a blade."""
        lens, rotors = screen.lens, self.outline.rotors
        self._p_VC, seen = lens.p_BC - self._scene.origin_B, np.empty((lens.height, lens.width, 3), np.float32)
        photograph(screen, self._p_VC, lens.q_BC, self._limbs.triangles)
        read_out(screen, seen)
        places = np.argwhere(seen[..., 2] > 0.0)
        self._pixels = np.column_stack([places, seen[tuple(places.T)]])
        rays_V = entries(screen.rays)[:-1, :-1, :3] @ np.array(matrix(lens.q_BC))
        spokes = rotors[:, _HUB : _HUB + 3] - np.array(self._p_VC)
        with np.errstate(all="ignore"):
            reaches = np.sum(spokes * rotors[:, _AXIS : _AXIS + 3], axis=1) / (rays_V @ rotors[:, _AXIS : _AXIS + 3].T)
            misses = reaches**2 - 2.0 * reaches * (rays_V @ spokes.T) + np.sum(spokes**2, axis=1)
        self._patches = np.argwhere(((reaches > 0.0) & (misses < (1.3 * rotors[:, _RADIUS]) ** 2)).any(axis=2)).copy()

    def pose(self, sky: Sky, angles: Array) -> None:
        """For a new frame, with the rotors at some angles."""
        scene, outline = self._scene, self.outline
        body, deck = scene.body, scene.ship.deck
        outline.rotors[:, _SPEED], outline.rotors[:, _PHASE] = scene.rotors.speeds, angles
        outline.p_VD = rotate_back(body.q_NB, deck.p_NB - point_position(body, scene.origin_B))
        outline.R_VD = matrix(inverse(body.q_NB) * deck.q_NB)
        outline.sun_V, outline.up_V = rotate_back(body.q_NB, sky.sun_N), rotate_back(body.q_NB, Vec3(0.0, 0.0, -1.0))
        outline.softness = _SUN_RAD * abs(dot(outline.p_VD, outline.up_V)) / max(-sky.sun_N.z, 0.05)
        reach = outline.view.texel * _SHADOW_PX
        outline.casts = scene.scenery.vehicle_shadow and sky.sunlight.x > 1e-3 and outline.softness < 0.3 * reach
        if outline.casts:
            import cv2  # slow to import

            outline.view.take(self._whole.triangles, outline.sun_V)
            read_out(outline.view.screen, self._seen)
            spread = 0.4 + outline.softness / (4.0 * outline.view.texel)
            outline.shade[:] = cv2.GaussianBlur(self._seen[..., 2], (0, 0), spread)

    def draw(self, screen: Screen, sky: Sky, sunlit: float, image: Array) -> None:
        if self._shown and len(self._patches):
            _draw_blades(self.outline, screen, sky, self._p_VC, self._patches, image)
        if self._shown:
            _draw_limbs(self.outline, sky, sunlit, self._limbs.looks, self._pixels, image)


@formula
def _blade_cover(outline: Outline, start_V: Vec3, toward_V: Vec3, v: float, softness: float) -> float:
    """For how much of the exposure of row `v` a blade lies across a ray."""
    clear = 1.0
    for number in range(len(outline.rotors)):
        rotor = outline.rotors[number]
        axis, from_hub = vec(rotor, _AXIS), start_V - vec(rotor, _HUB)
        reach = -dot(from_hub, axis) / dot(toward_V, axis)
        spoke = from_hub + toward_V * reach
        if reach > 0.0 and dot(spoke, spoke) < rotor[_RADIUS] ** 2:
            radius, gap = norm(spoke) / rotor[_RADIUS] + 1e-6, math.tau / rotor[_BLADES]
            width = min(_CHORD * math.sqrt(max(1.0 - (1.8 * radius - 0.8) ** 2, 0.0)) / radius, gap)
            angle = math.atan2(dot(spoke, cross(axis, vec(rotor, _SPOKE))), dot(spoke, vec(rotor, _SPOKE)))
            angle += rotor[_PHASE] + rotor[_SPEED] * row_time(outline.shutter, v)
            swept = abs(rotor[_SPEED]) * outline.shutter.exposure + softness / (radius * rotor[_RADIUS]) + 0.02
            first, last = (angle - swept / 2.0) / gap, (angle + swept / 2.0) / gap
            covered = (math.floor(last) - math.floor(first)) * width
            covered += min(last % 1.0 * gap, width) - min(first % 1.0 * gap, width)
            clear *= 1.0 - covered / swept
    return 1.0 - clear


@inner
def past_vehicle(outline: Outline, p_D: Vec3, v: float) -> float:
    """The share of the sun that gets past the aircraft to a point of the ship, which row `v` sees."""
    p_V = outline.p_VD + apply(outline.R_VD, p_D)
    behind, aside = -dot(p_V, outline.sun_V), cross(p_V, outline.sun_V)
    if not (outline.casts and behind > -0.1 and dot(aside, aside) < (_SHADOW_PX * outline.view.texel) ** 2):
        return 1.0
    at = place_in(outline.view, p_V + outline.sun_V * behind)
    hidden = between_cells(outline.shade, at.y, at.x) if is_inside(outline.view, at) else 0.0
    return (1.0 - hidden) * (1.0 - _blade_cover(outline, p_V, outline.sun_V, v, outline.softness))


@kernel
def _draw_blades(outline: Outline, screen: Screen, sky: Sky, p_VC: Vec3, patches: Array, image: Array) -> None:
    R_VC, blade = matrix(screen.lens.q_BC), widened(sky.skylight) * 0.02
    for i in range(len(patches)):
        row, column = patches[i, 0], patches[i, 1]
        for pixel in range(PATCH * PATCH):
            down, across = pixel // PATCH, pixel % PATCH
            toward_C = narrowed(in_cell(screen.rays, row, column, (down + 0.5) / PATCH, (across + 0.5) / PATCH))
            v, u = PATCH * row + down, PATCH * column + across
            cover = _blade_cover(outline, p_VC, apply(R_VC, toward_C), float(v), 0.0)
            store(image, v, u, mix(get(image, v, u), blade, cover))


@kernel
def _draw_limbs(outline: Outline, sky: Sky, sunlit: float, looks: Array, pixels: Array, image: Array) -> None:
    for i in range(len(pixels)):
        v, u, number = int(pixels[i, 0]), int(pixels[i, 1]), int(pixels[i, 2])
        normal = narrowed(get(looks, number, 0))
        light = widened(sky.skylight) * (0.65 + 0.35 * dot(normal, outline.up_V)) + 0.5 * sky.floodlight
        light += widened(sky.sunlight) * (sunlit * max(dot(normal, outline.sun_V), 0.0))
        store(image, v, u, mix(get(image, v, u), get(looks, number, 1) * light, pixels[i, 4]))
