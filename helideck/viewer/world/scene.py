"""Draw the world at one instant: sea, sky, ship and vehicle."""

import math
from typing import Any

import numpy as np
from pyglet import gl

from helideck.viewer.drawing.gl import Mesh, Program, Texture
from helideck.viewer.timeline.snapshot import Pose, Snapshot, thinned
from helideck.viewer.world import team_view, vehicle_model, water
from helideck.viewer.world.cameras import Cameras, Eye
from scenarios.loading.plan import Plan
from ship.looks import model as ship_model
from ship.looks.wash import wash_area
from ship.sea import Sea
from simulator import shapes
from simulator.frames import LEVEL, bearing, from_heading, heading_of, matrix, rotate_back
from simulator.settings import Sun
from simulator.vectors import ZERO, Array, Z, clamp, flat, norm

TRAIL_S = 20.0
_RIPPLE_TILES_M = (9.0, 41.0, 233.0)
_RIPPLE_SPEEDS_MPS = (0.9, 1.5, 2.6)
_GHOST, _TRAIL, _SHADOW = (0.3, 0.95, 1.0), (1.0, 0.8, 0.3), (0.01, 0.02, 0.05)
_CORD = (1.0, 0.25, 0.1)

# For the sun's elevation in degrees: its light, the zenith and the horizon.
_SKIES = {
    -10.0: ((0.0, 0.0, 0.0), (0.002, 0.004, 0.015), (0.015, 0.025, 0.055)),
    0.0: ((0.55, 0.2, 0.06), (0.03, 0.06, 0.18), (0.5, 0.3, 0.24)),
    18.0: ((1.0, 0.94, 0.82), (0.06, 0.21, 0.62), (0.58, 0.72, 0.88)),
}


class Scene:
    def __init__(self, plan: Plan) -> None:
        self._plan, hull, scenario = plan, plan.hull, plan.scenario
        sea, self._model = Sea(scenario.sea, scenario.seed), vehicle_model.VehicleModel(plan)
        self.cameras = Cameras(hull, sea, self._model.reach)
        self._light, self._waves = _light(scenario.sun), water.Waves(sea)
        self._eye_N, self._shared = ZERO, dict[str, Any]()

        self._sky, self._sea, self._solid = Program("sky"), Program("sea"), Program("solid")
        self._plated, self._painted = Program("solid", "PLATED"), Program("solid", "DECK")
        self._noise = Texture(water.noise_texture(scenario.sea.from_deg), tiled=True, mipmaps=True)
        self._wake = Texture(water.wake_texture(hull, ship_model.waterline(hull), scenario.ship.speed_mps))
        self._paint = Texture(ship_model.deck_paint(hull), mipmaps=True)

        self._screen = Mesh((2,), np.array([(-1.0, -1.0), (3.0, -1.0), (-1.0, 3.0)]))
        self._surface = Mesh((2, 3), indices=self._waves.triangles)
        self._plating, self._fittings, self._deck = (
            Mesh(shapes.WIDTHS, build(hull))
            for build in (ship_model.plating, ship_model.fittings, ship_model.flight_deck)
        )
        self._upperworks = Mesh(shapes.WIDTHS, ship_model.upperworks(hull))
        self._marker = Mesh(shapes.WIDTHS, shapes.glowing(shapes.ring(0.92, 1.0, _TRAIL)))
        self._craft, self._line = Mesh(shapes.WIDTHS), Mesh(shapes.WIDTHS)

    def draw(self, now: Snapshot, past: list[Snapshot], eye: Eye, aspect: float) -> None:
        """Near things come first, so that what they hide is never shaded."""
        self._eye_N, self._shared = eye.p_N, {"projection": eye.projection(aspect), "noise": 0, **self._light}
        gl.glClear(gl.GL_COLOR_BUFFER_BIT | gl.GL_DEPTH_BUFFER_BIT | gl.GL_STENCIL_BUFFER_BIT)
        gl.glEnable(gl.GL_DEPTH_TEST)
        gl.glDepthFunc(gl.GL_LEQUAL)
        gl.glDisable(gl.GL_BLEND)
        self._noise.bind(0)
        self._draw_ship(now)
        self._draw_sea(now)
        self._sky.use(**self._shared, rays=eye.rays(aspect))
        self._screen.draw()
        gl.glFlush()  # A software renderer shades all that on other cores, while this one goes on.

        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFunc(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA)
        self._solid.use(floodlight=self._plan.hull.fixtures.floodlight)
        self._craft.fill(self._model.vertices(now.t, now.rotor_speeds))
        self._draw_shadows(now)
        self._draw_tether(now)
        if now.team:
            self._draw_team(now)
        if self.cameras.name != "onboard":
            self._draw_vehicle(now, past)
        gl.glDisable(gl.GL_DEPTH_TEST)

    def _draw_ship(self, now: Snapshot) -> None:
        hull = self._plan.hull
        shared = {**self._shared, "model": self._placed(now.deck), "tint": (1.0, 1.0, 1.0, 1.0), "flatness": 0.0}
        self._solid.use(**shared, floodlight=0.0)
        self._fittings.draw()
        # The flight deck wins over the hull's own top, and marks the stencil for the shadows.
        gl.glEnable(gl.GL_STENCIL_TEST)
        gl.glStencilFunc(gl.GL_ALWAYS, 1, 0xFF)
        gl.glStencilOp(gl.GL_KEEP, gl.GL_KEEP, gl.GL_REPLACE)
        gl.glEnable(gl.GL_POLYGON_OFFSET_FILL)
        gl.glPolygonOffset(-1.0, -4.0)
        self._paint.bind(1)
        self._painted.use(**shared, paint=1, floodlight=hull.fixtures.floodlight, deck_area=ship_model.deck_area(hull))
        self._deck.draw()
        gl.glDisable(gl.GL_POLYGON_OFFSET_FILL)
        gl.glStencilFunc(gl.GL_ALWAYS, 0, 0xFF)
        self._plated.use(**shared, waterline=-hull.spot_m[2])
        self._plating.draw()
        gl.glDisable(gl.GL_STENCIL_TEST)

    def _draw_sea(self, now: Snapshot) -> None:
        sea, eye_N = self._plan.scenario.sea, self._eye_N
        drifts = {}
        for layer, (tile, speed) in enumerate(zip(_RIPPLE_TILES_M, _RIPPLE_SPEEDS_MPS, strict=True)):
            origin_N = eye_N + bearing(sea.from_deg + 35.0 * (-1) ** layer) * (speed * now.t)
            drifts[f"drift_{layer}"] = (origin_N.x / tile % 1.0, origin_N.y / tile % 1.0)
        left, top, length, width = wash_area(self._plan.hull)
        R_HN = np.array(matrix(from_heading(heading_of(now.deck.q))))
        to_wake = np.column_stack([R_HN[:, :2], R_HN @ np.array(flat(eye_N - now.deck.p)) - (left, top, 0.0)])
        wind = norm(now.wind_N)
        self._wake.bind(1)
        self._sea.use(
            **self._shared,
            **drifts,
            wake=1,
            eye_height=-eye_N.z,
            tiles=_RIPPLE_TILES_M,
            to_wake=to_wake / np.array([[length], [width], [1.0]]),
            ripple=clamp(0.15 + 0.07 * wind, 0.0, 0.85),
            whitecaps=clamp((wind - 2.0) / 7.0, 0.0, 1.3),
            crest=max(sea.height / 2.0, 0.1),
        )
        self._surface.fill(self._waves.vertices(now.t, eye_N.x, eye_N.y)).draw()

    def _draw_shadows(self, now: Snapshot) -> None:
        """Flatten things onto the deck along the sun's rays. The stencil lets each pixel darken once."""
        sun_D = rotate_back(now.deck.q, self._light["sun_N"])
        if sun_D.z > -0.05:
            return
        flatten = np.eye(4)
        flatten[:3, 2] -= np.array(sun_D) / sun_D.z
        deck = self._placed(now.deck)
        onto_deck = deck @ flatten @ np.linalg.inv(deck)
        gl.glDisable(gl.GL_DEPTH_TEST)
        gl.glEnable(gl.GL_STENCIL_TEST)
        gl.glStencilFunc(gl.GL_EQUAL, 1, 0xFF)
        gl.glStencilOp(gl.GL_KEEP, gl.GL_KEEP, gl.GL_ZERO)
        self._solid.use(tint=(*_SHADOW, 0.45), flatness=1.0, model=onto_deck @ deck)
        self._upperworks.draw()
        if now.p_DB.z < 0.0:
            self._draw_craft(onto_deck @ self._placed(now.vehicle), (*_SHADOW, 0.55), 1.0)
        gl.glDisable(gl.GL_STENCIL_TEST)
        gl.glEnable(gl.GL_DEPTH_TEST)

    def _draw_tether(self, now: Snapshot) -> None:
        if now.tether and now.tether.shape_D:
            points = np.array([now.deck.place(p_D) - self._eye_N for p_D in now.tether.shape_D])
            self._solid.use(model=np.eye(4), tint=(1.0, 1.0, 1.0, 1.0), flatness=0.0)
            self._line.fill(shapes.ribbon(points, 0.004, _CORD, np.ones(len(points)))).draw()

    def _draw_vehicle(self, now: Snapshot, past: list[Snapshot]) -> None:
        self._draw_guides(now, past)
        self._draw_craft(self._placed(now.vehicle), (1.0, 1.0, 1.0, 1.0), 0.0)
        if now.estimate:
            # A good estimate lies within the vehicle, and would only discolour it.
            alpha = clamp(1.5 * norm(now.estimate.p - now.p_DB) / self._model.reach, 0.05, 0.4)
            self._draw_craft(self._placed(now.deck.then(now.estimate)), (*_GHOST, alpha), 1.0)

    def _draw_team(self, now: Snapshot) -> None:
        for mate in now.team[1:]:
            self._draw_craft(self._placed(mate.pose), (1.0, 1.0, 1.0, 1.0), 0.0)
        self._solid.use(model=np.eye(4), tint=(1.0, 1.0, 1.0, 1.0), flatness=0.0)
        self._line.fill(team_view.signs(now.team, self._eye_N, self._model.reach)).draw()

    def _draw_craft(self, model: Array, tint: tuple[float, ...], flatness: float) -> None:
        self._solid.use(model=model, tint=tint, flatness=flatness)
        self._craft.draw()

    def _draw_guides(self, now: Snapshot, past: list[Snapshot]) -> None:
        """The trail, carried along with the ship, and a plumb line down to the deck."""
        gl.glDepthMask(False)
        self._solid.use(model=np.eye(4), tint=(1.0, 1.0, 1.0, 1.0), flatness=0.0)
        if past := [each for each in past if max(each.rotor_speeds, default=0.0) > 1.0]:
            track = np.array([(each.t, *each.vehicle.p, *each.deck.p) for each in thinned(past, now, 0.12)])
            points = track[:, 1:4] + (track[-1, 4:] - track[:, 4:]) * (1.0, 1.0, 0.0) - np.array(self._eye_N)
            clear_of_eye = np.clip(np.linalg.norm(points, axis=1) / (3.0 * self._model.reach) - 1.0, 0.0, 1.0)
            alphas = 0.8 * (1.0 - (now.t - track[:, 0]) / TRAIL_S) * clear_of_eye
            self._line.fill(shapes.ribbon(points, 0.004, _TRAIL, alphas)).draw()
        p_DB = now.p_DB
        if now.is_over(self._plan.hull.flight_deck):
            foot = now.deck.then(Pose(flat(p_DB) - Z * 0.02, LEVEL))
            alpha = clamp(-p_DB.z - self._plan.vehicle.gear.height_m - 0.1, 0.0, 0.7)
            points = np.array([foot.p, now.vehicle.p]) - np.array(self._eye_N)
            self._line.fill(shapes.ribbon(points, 0.002, _TRAIL, np.array([alpha, 0.0]))).draw()
            self._solid.use(model=self._placed(foot, 0.7 * self._model.reach), tint=(1.0, 1.0, 1.0, alpha))
            self._marker.draw()
        gl.glDepthMask(True)

    def _placed(self, pose: Pose, scale: float = 1.0) -> Array:
        """Measured from the eye, so that single precision is enough however far the ship has sailed."""
        return _matrix(Pose(pose.p - self._eye_N, pose.q), scale)


def _matrix(pose: Pose, scale: float) -> Array:
    x, y, z = matrix(pose.q)
    return np.array([(*x * scale, 0.0), (*y * scale, 0.0), (*z * scale, 0.0), (*pose.p, 1.0)]).T


def _light(sun: Sun) -> dict[str, Any]:
    colours = np.array(list(_SKIES.values())).reshape(len(_SKIES), -1)
    mixed = [float(np.interp(sun.elevation_deg, list(_SKIES), channel)) for channel in colours.T]
    elevation = math.radians(sun.elevation_deg)
    sun_N = bearing(sun.azimuth_deg) * math.cos(elevation) - Z * math.sin(elevation)
    return {"sun_N": sun_N, "sunlight": mixed[:3], "zenith": mixed[3:6], "horizon": mixed[6:]}
