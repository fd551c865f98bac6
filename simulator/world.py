"""The PyBullet world: free bodies, and a moving platform of convex solids and a shell for them to meet.

Only this module knows PyBullet, its scalar-last quaternions and its traps.
"""

import importlib
import math
import os
import weakref
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from simulator.body import MOTION, Body
from simulator.errors import RunError
from simulator.frames import GRAVITY_N, from_heading, heading_of, inverse, rotate, rotate_back
from simulator.kernel import kernel
from simulator.shell import Shell, may_touch
from simulator.solids import Geometry, Solid, may_reach
from simulator.state import Struct
from simulator.vectors import Array, Quat, Vec3, Z, cross, dot, norm, over, unit


def _import_quietly(name: str) -> Any:
    """PyBullet prints its build time to standard error, from C."""
    saved, sink = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(sink, 2)
        return importlib.import_module(name)
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(sink)


bullet = _import_quietly("pybullet")

Triple = tuple[float, float, float]
_ORIGIN = (0.0, 0.0, 0.0)
_idle_clients: list[int] = []
_PIECE = 2048  # triangles in one of Bullet's meshes, whose size is limited on some systems
_MOST_MPS2, _MOST_RADPS = 1e4, 300.0  # No aircraft comes near these, and a step that is unstable soon passes them.


class Runaway(RunError):
    """A body's loads or motion are not finite, or are beyond what a step can follow."""

    def __init__(self, body: Body) -> None:
        super().__init__("a body's motion is not finite, or is too fast to follow")
        self.body = body


class Sphere(NamedTuple):
    centre_B: Vec3
    radius: float


class Disc(NamedTuple):
    """A flat cylinder."""

    centre_B: Vec3
    radius: float
    thickness: float
    axis_B: Vec3 = Z

    @property
    def orientation(self) -> tuple[float, float, float, float]:
        """The turn from z to the axis, scalar last."""
        halfway = unit(Z + self.axis_B)
        return (*cross(Z, halfway), dot(Z, halfway))


class Shape(NamedTuple):
    """What a body collides with, and how it gives under contact."""

    parts: Sequence[Sphere | Disc]
    stiffness: float
    """N/m at each point of contact."""
    damping: float
    """N s/m at each point of contact."""

    @property
    def reach(self) -> float:
        return max(norm(part.centre_B) + part.radius for part in self.parts)


class Contact(NamedTuple):
    """One point of contact, on the body and on the platform."""

    solid: str
    p_B: Vec3
    p_P: Vec3


@dataclass(frozen=True)
class _Part:
    """A solid, or a piece of the shell."""

    name: str
    bit: int
    points: Array
    is_convex: bool = True
    """Whether it is the hull of its points, and not a triangle for each three."""

    @cached_property
    def mesh(self) -> dict[str, list[Any]]:
        """PyBullet never lets go of these lists, so every run must give it the same ones."""
        indices = {} if self.is_convex else {"indices": list(range(len(self.points)))}
        return {"vertices": self.points.tolist()} | indices


@lru_cache(maxsize=8)
def _platform_of(solids: tuple[Solid, ...], shell: Shell | None) -> tuple[Geometry, list[_Part]]:
    """Nothing writes to these, so runs share them."""
    parts = [_Part(solid.name, bit, solid.points) for bit, solid in enumerate(solids)]
    if shell:
        for first in range(0, len(shell.triangles), _PIECE):
            corners = shell.triangles[first : first + _PIECE].reshape(-1, 3)
            parts.append(_Part(shell.name, len(solids), corners, is_convex=False))
    return Geometry(solids, shell), parts


class _Axes(Struct):
    """Bullet's own. A kernel takes a struct far sooner than a quaternion."""

    q_NW: Quat


@kernel
def _loads_and_solids(geometry: Geometry, platform: Body, body: Body, reach: float) -> tuple[Triple, Triple, int]:
    """A body's loads as Bullet takes them, and a bit for each solid in reach, then the shell: or -1, for a runaway."""
    p_PB = rotate_back(platform.q_NB, body.p_NB - platform.p_NB)
    near = 0
    for solid in range(len(geometry.spans)):
        if may_reach(geometry, solid, p_PB, reach):
            near |= 1 << solid
    if may_touch(geometry.tree, p_PB, reach):
        near |= 1 << len(geometry.spans)
    F, M = body.F_B, body.M_B
    coming_rate = norm(body.w_NB_N) + norm(over(M, body.inertia_B)) * body.dt
    if not (norm(F) < _MOST_MPS2 * body.mass and coming_rate < _MOST_RADPS and norm(p_PB) < math.inf):
        near = -1
    return (F.x, F.y, F.z), (M.x, M.y, M.z), near


@kernel
def _turned(body: Body, axes: _Axes) -> tuple[Triple, tuple[float, float, float, float], Triple, Triple]:
    """A body's pose and velocities as Bullet takes them."""
    q_WN = inverse(axes.q_NW)
    p, q, v, w = rotate(q_WN, body.p_NB), q_WN * body.q_NB, rotate(q_WN, body.v_NB), rotate(q_WN, body.w_NB_N)
    return (p.x, p.y, p.z), (q.x, q.y, q.z, q.w), (v.x, v.y, v.z), (w.x, w.y, w.z)


@kernel
def _turn_back(body: Body, axes: _Axes) -> None:
    q_NW = axes.q_NW
    body.p_NB, body.q_NB = rotate(q_NW, body.p_NB), q_NW * body.q_NB
    body.v_NB, body.w_NB_N = rotate(q_NW, body.v_NB), rotate(q_NW, body.w_NB_N)


@kernel
def _locate(body: Body, axes: _Axes, x: float, y: float, z: float) -> Triple:
    """A point of Bullet's in a body's frame."""
    p_B = rotate_back(body.q_NB, rotate(axes.q_NW, Vec3(x, y, z)) - body.p_NB)
    return p_B.x, p_B.y, p_B.z


def _take_client() -> int:
    try:
        return _idle_clients.pop()
    except IndexError:
        return int(bullet.connect(bullet.DIRECT))


def _give_back(client: int) -> None:
    """One is kept for the next run, since connecting takes up to 20 ms."""
    if _idle_clients:
        bullet.disconnect(client)
    else:
        bullet.resetSimulation(physicsClientId=client)
        _idle_clients.append(client)


class World:
    """Steps free bodies under their loads, gravity and contact.

    A solid is in Bullet only while a body is near it, so free flight costs no more than the body itself. Bullet's
    friction depends a little on its own axes, W, so those lie along the platform's first heading and not north.
    """

    def __init__(
        self, dt: float, platform: Body, solids: Sequence[Solid], friction: float, shell: Shell | None = None
    ) -> None:
        self._id = _take_client()
        self._let_go = weakref.finalize(self, _give_back, self._id)
        bullet.setGravity(*GRAVITY_N, physicsClientId=self._id)
        bullet.setPhysicsEngineParameter(
            fixedTimeStep=dt, deterministicOverlappingPairs=1, solverResidualThreshold=1e-14, physicsClientId=self._id
        )
        self._platform, self._friction = platform, friction
        self._axes = _Axes(q_NW=from_heading(heading_of(platform.q_NB)))
        self.geometry, self._parts = _platform_of(tuple(solids), shell)
        self._meshes: dict[int, int] = {}
        # Nothing draws it, but a body without a look of its own costs Bullet up to 2 ms, for meshing one.
        self._look = bullet.createVisualShape(bullet.GEOM_BOX, halfExtents=(1.0, 1.0, 1.0), physicsClientId=self._id)
        self._bodies: dict[Body, int] = {}
        self._reaches: dict[Body, float] = {}
        self._present: dict[int, int] = {}  # Bullet's id of each part that is in the world
        self._before = {platform: Body()}  # each body as it was when Bullet last looked for contacts
        self.near = 0
        """Not zero while any body could be touching the platform."""

    def add(self, body: Body, shape: Shape) -> None:
        collision = bullet.createCollisionShapeArray(
            shapeTypes=[bullet.GEOM_SPHERE if isinstance(p, Sphere) else bullet.GEOM_CYLINDER for p in shape.parts],
            radii=[part.radius for part in shape.parts],
            lengths=[part.thickness if isinstance(part, Disc) else 0.0 for part in shape.parts],
            collisionFramePositions=[part.centre_B for part in shape.parts],
            collisionFrameOrientations=[p.orientation if isinstance(p, Disc) else (0, 0, 0, 1) for p in shape.parts],
            physicsClientId=self._id,
        )
        self._bodies[body] = bullet.createMultiBody(body.mass, collision, self._look, physicsClientId=self._id)
        self._reaches[body], self._before[body] = shape.reach + 0.2, Body()
        bullet.changeDynamics(
            self._bodies[body],
            -1,
            localInertiaDiagonal=body.inertia_B,
            linearDamping=0.0,
            angularDamping=0.0,
            lateralFriction=1.0,  # Bullet multiplies the two coefficients
            contactStiffness=shape.stiffness,
            contactDamping=shape.damping,
            maxJointVelocity=1000.0,
            physicsClientId=self._id,
        )
        self._place(self._bodies[body], body)

    def step(self) -> None:
        """Raises Runaway."""
        world, near = self._id, 0
        for body, index in self._bodies.items():
            F_B, M_B, solids = _loads_and_solids(self.geometry, self._platform, body, self._reaches[body])
            if solids < 0:
                raise Runaway(body)
            bullet.applyExternalForce(index, -1, F_B, _ORIGIN, bullet.LINK_FRAME, world)
            bullet.applyExternalTorque(index, -1, M_B, bullet.LINK_FRAME, world)
            near |= solids
        if near != self.near:
            self._admit(near)
        for index in self._present.values():
            self._place(index, self._platform)
        if near:  # Bullet finds its contacts before it moves anything
            for body, before in self._before.items():
                before.restore(body.snapshot())
        bullet.stepSimulation(world)
        for body, index in self._bodies.items():
            (x, y, z), (i, j, k, w) = bullet.getBasePositionAndOrientation(index, world)
            (vx, vy, vz), (wx, wy, wz) = bullet.getBaseVelocity(index, world)
            MOTION.pack_into(body, 0, x, y, z, w, i, j, k, vx, vy, vz, wx, wy, wz)
            _turn_back(body, self._axes)

    def touches(self, body: Body) -> bool:
        """Whether anything pushed on the body in the last step."""
        return bool(self._pushes(body))

    def contacts(self, body: Body) -> list[Contact]:
        """Where the platform pushed on the body in the last step. Ask only while `near`."""
        names = {index: self._parts[part].name for part, index in self._present.items()}

        def on(frame: Body, p_W: Triple) -> Vec3:
            return Vec3(*_locate(self._before[frame], self._axes, *p_W))

        return [
            Contact(names.get(point[2], "another vehicle"), on(body, point[5]), on(self._platform, point[6]))
            for point in self._pushes(body)
        ]

    def ray_lengths(self, start_N: Vec3, ends_N: Sequence[Vec3]) -> list[float]:
        """Bullet's own distance to the first thing on each ray, or the ray's length: a check on our casting."""
        self._admit(sum({1 << part.bit for part in self._parts}))
        for index in self._present.values():
            self._place(index, self._platform)
        start_W, *ends_W = (rotate_back(self._axes.q_NW, point) for point in (start_N, *ends_N))
        hits = (bullet.rayTest(start_W, end_W, physicsClientId=self._id)[0] for end_W in ends_W)
        return [hit[2] * norm(end - start_N) for hit, end in zip(hits, ends_N, strict=True)]

    def close(self) -> None:
        """Free Bullet's memory now, and not when this is collected."""
        self._let_go()
        self._id = -1

    def _pushes(self, body: Body) -> list[Any]:
        points = bullet.getContactPoints(self._bodies[body], physicsClientId=self._id)
        return [point for point in points if point[9] > 0.0]

    def _mesh(self, part: int) -> int:
        """Bullet's id of a part's shape, which is made when a body first comes near."""
        if part not in self._meshes:
            shape = self._parts[part].mesh
            self._meshes[part] = bullet.createCollisionShape(bullet.GEOM_MESH, **shape, physicsClientId=self._id)
        return self._meshes[part]

    def _admit(self, near: int) -> None:
        for part, each in enumerate(self._parts):
            wanted = bool(near >> each.bit & 1)
            if wanted and part not in self._present:
                index = bullet.createMultiBody(0.0, self._mesh(part), self._look, physicsClientId=self._id)
                self._present[part] = index
                bullet.changeDynamics(index, -1, lateralFriction=self._friction, physicsClientId=self._id)
            elif not wanted and part in self._present:
                bullet.removeBody(self._present.pop(part), physicsClientId=self._id)
        self.near = near

    def _place(self, index: int, body: Body) -> None:
        # Without its velocity a moved platform would throw off whatever stands on it.
        position, attitude, velocity, rate = _turned(body, self._axes)
        bullet.resetBasePositionAndOrientation(index, position, attitude, self._id)
        bullet.resetBaseVelocity(index, velocity, rate, self._id)
