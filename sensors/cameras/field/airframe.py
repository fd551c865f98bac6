"""The aircraft in its own pictures: its limbs, the blades of its rotors, and its shadow."""

import math

import numpy as np

from sensors.cameras.field.lanes import (
    PATCH,
    Lanes,
    dot3,
    entries,
    floor,
    get,
    get_patch,
    greatest,
    larger,
    least,
    mix,
    narrowed,
    over_patch,
    root,
    rows_in_patch,
    sampled,
    smaller,
    store,
    store_patch,
    turned,
    where_over,
    widened,
)
from sensors.cameras.field.meshes import vehicle_meshes
from sensors.cameras.field.raster import (
    Screen,
    new_picture,
    photograph,
    read_out,
)
from sensors.cameras.field.shadows import SunView, place_in
from sensors.cameras.field.shutter import Shutter, row_time
from sensors.cameras.field.sky import Sky
from sensors.sensor import Scene
from simulator.body import point_position
from simulator.frames import inverse, matrix, rotate_back
from simulator.kernel import formula, inner, kernel
from simulator.state import Matrix, Struct
from simulator.vectors import Array, Mat3, Vec3, X, cross, dot, unit, vec

_SHADOW_PX = 96
_SUN_RAD = 0.0093
_CHORD = 0.15  # of a blade's length, at its widest
_HUB, _AXIS, _SPOKE, _RADIUS, _BLADES, _SPEED, _PHASE = 0, 3, 6, 9, 10, 11, 12


class Outline(Struct):
    """V is the frame of the vehicle's sheet."""

    rotors: Matrix
    """For each: its hub, its axis and a spoke in V; its radius, its count of blades, its speed and its angle."""
    shutter: Shutter
    outlook: SunView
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
        self.outline = Outline(rotors=rotors, shutter=shutter, outlook=SunView(self._whole.triangles, _SHADOW_PX))

    def look_through(self, screen: Screen) -> None:
        """Find, once for all frames, which pixels see a limb and which patches may see a blade."""
        lens, rotors = screen.lens, self.outline.rotors
        self._p_VC, picture = lens.p_BC - self._scene.origin_B, new_picture(screen)
        photograph(screen, self._p_VC, lens.q_BC, self._limbs.triangles)
        read_out(screen, False, picture)
        seen = entries(picture)[: lens.height, : lens.width]
        places = np.argwhere(seen[..., 2] > 0.0)
        self._pixels = np.column_stack([places, seen[tuple(places.T)]])
        rays_V = entries(screen.rays)[:-PATCH, :-PATCH, :3] @ np.array(matrix(lens.q_BC))
        spokes = rotors[:, _HUB : _HUB + 3] - np.array(self._p_VC)
        with np.errstate(all="ignore"):
            reaches = np.sum(spokes * rotors[:, _AXIS : _AXIS + 3], axis=1) / (rays_V @ rotors[:, _AXIS : _AXIS + 3].T)
            misses = reaches**2 - 2.0 * reaches * (rays_V @ spokes.T) + np.sum(spokes**2, axis=1)
        self._patches = np.argwhere(((reaches > 0.0) & (misses < (1.3 * rotors[:, _RADIUS]) ** 2)).any(axis=2)).copy()

    def limbs_seen(self) -> tuple[Array, Array, Array]:
        """The rows, the columns and the nearness of the pixels that are mostly of a limb."""
        rows, columns, _, nearness, _, _ = self._pixels[(self._pixels[:, 4] >= 0.5) & self._shown].T
        return rows.astype(int), columns.astype(int), nearness

    def pose(self, sky: Sky, angles: Array) -> None:
        """For a new frame, with the rotors at some angles."""
        scene, outline = self._scene, self.outline
        body, deck = scene.body, scene.ship.deck
        outline.rotors[:, _SPEED], outline.rotors[:, _PHASE] = scene.rotors.speeds, angles
        outline.p_VD = rotate_back(body.q_NB, deck.p_NB - point_position(body, scene.origin_B))
        outline.R_VD = matrix(inverse(body.q_NB) * deck.q_NB)
        outline.sun_V, outline.up_V = rotate_back(body.q_NB, sky.sun_N), rotate_back(body.q_NB, Vec3(0.0, 0.0, -1.0))
        outline.softness = _SUN_RAD * abs(dot(outline.p_VD, outline.up_V)) / max(-sky.sun_N.z, 0.05)
        reach = outline.outlook.texel * _SHADOW_PX
        outline.casts = scene.scenery.vehicle_shadow and sky.sunlight.x > 1e-3 and outline.softness < 0.3 * reach
        if outline.casts:
            import cv2  # slow to import

            outline.outlook.take(self._whole.triangles, outline.sun_V, False)
            seen = entries(outline.outlook.picture)[1:-2, 1:-2, 2]  # its border stays clear, for all that lies beyond
            seen[:] = cv2.GaussianBlur(seen, (0, 0), 0.4 + outline.softness / (4.0 * outline.outlook.texel))

    def draw(self, screen: Screen, sky: Sky, sunlit: float, image: Array) -> None:
        if self._shown and len(self._patches):
            _draw_blades(self.outline, screen, sky, self._p_VC, self._patches, image)
        if self._shown:
            _draw_limbs(self.outline, sky, sunlit, self._limbs.looks, self._pixels, image)


@formula
def _past_blades(outline: Outline, start_V: Lanes, toward_V: Lanes, top: int, softness: float) -> Lanes:
    """For how much of its exposure no blade lies across each ray of a patch, whose first row is `top`."""
    times = row_time(outline.shutter, top + rows_in_patch())
    clear = times * 0.0 + 1.0
    for number in range(len(outline.rotors)):
        rotor = outline.rotors[number]
        axis, from_hub = widened(vec(rotor, _AXIS)), start_V - widened(vec(rotor, _HUB))
        reach = -dot3(from_hub, axis) / dot3(toward_V, axis)
        spoke = (from_hub + toward_V * reach) * (1.0 / rotor[_RADIUS])
        radius = where_over(reach, 0.0, root(dot3(spoke, spoke)) + 1e-6, 9.0)
        if least(radius) < 1.0:
            scale, along, first = rotor[_BLADES] / math.tau, 1.8 * radius - 0.8, vec(rotor, _SPOKE)
            width = smaller(_CHORD * scale * root(larger(1.0 - along * along, 0.0)) / radius, 1.0)
            angle = _bearing(dot3(spoke, widened(first)), dot3(spoke, widened(cross(vec(rotor, _AXIS), first))))
            swept = (
                abs(rotor[_SPEED]) * outline.shutter.exposure + softness / (radius * rotor[_RADIUS]) + 0.02
            ) * scale
            begun = (angle + rotor[_PHASE] + rotor[_SPEED] * times) * scale - 0.5 * swept
            clear *= 1.0 - (_blades_before(begun + swept, width) - _blades_before(begun, width)) / swept
    return clear


@inner
def _blades_before(place: Lanes, width: Lanes) -> Lanes:
    """How much blade lies before a place round the rotor. Both are in steps from one blade to the next."""
    return floor(place) * width + smaller(place - floor(place), width)


@inner
def _bearing(x: Lanes, y: Lanes) -> Lanes:
    """atan2(y, x), to 0.01."""
    ratio = (abs(x) - abs(y)) / (abs(x) + abs(y) + 1e-9)
    acute = math.pi / 4.0 + ratio * (0.1963 * ratio * ratio - 0.9817)
    return where_over(x, 0.0, acute, math.pi - acute) * where_over(y, 0.0, 1.0, -1.0)


@formula
def past_vehicle(outline: Outline, p_D: Lanes, top: int) -> Lanes:
    """The share of the sun that gets past the aircraft, to points of the ship that a patch of pixels sees."""
    p_V, sun_V, view = widened(outline.p_VD) + turned(outline.R_VD, p_D), widened(outline.sun_V), outline.outlook
    behind = -dot3(p_V, sun_V)
    abreast = p_V + sun_V * behind
    if greatest(behind) < 0.0 or least(dot3(abreast, abreast)) > (_SHADOW_PX * view.texel) ** 2:
        return behind * 0.0 + 1.0
    rows, columns, _ = place_in(view, abreast)
    hidden = sampled(view.picture, rows, columns)[2]
    return (1.0 - hidden) * _past_blades(outline, p_V, sun_V + 0.0 * behind, top, outline.softness)


@kernel
def _draw_blades(outline: Outline, screen: Screen, sky: Sky, p_VC: Vec3, patches: Array, image: Array) -> None:
    R_VC, blade = matrix(screen.lens.q_BC), widened(sky.skylight) * 0.02
    for i in range(len(patches)):
        top, left = PATCH * patches[i, 0], PATCH * patches[i, 1]
        toward_V = turned(R_VC, over_patch(screen.rays, patches[i, 0], patches[i, 1])[0])
        clear = _past_blades(outline, widened(p_VC) + 0.0 * toward_V, toward_V, top, 0.0)
        store_patch(image, top, left, mix(blade, get_patch(image, top, left), clear))


@kernel
def _draw_limbs(outline: Outline, sky: Sky, sunlit: float, looks: Array, pixels: Array, image: Array) -> None:
    for i in range(len(pixels)):
        v, u, number = int(pixels[i, 0]), int(pixels[i, 1]), int(pixels[i, 2])
        normal = narrowed(get(looks, number, 0))
        light = widened(sky.skylight) * (0.65 + 0.35 * dot(normal, outline.up_V)) + 0.5 * sky.floodlight
        light += widened(sky.sunlight) * (sunlit * max(dot(normal, outline.sun_V), 0.0))
        store(image, v, u, mix(get(image, v, u), get(looks, number, 1) * light, pixels[i, 4]))
