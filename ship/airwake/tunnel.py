"""The wind tunnel: lattices one inside another, with the wind blown in at the edges of the first."""

from itertools import pairwise

import numpy as np

from ship.airwake.body import Body
from ship.airwake.boxes import Box, Mask
from ship.airwake.inflow import Inflow, Profile
from ship.airwake.lattice import Feeder, Lattice, Reader, at_rest
from simulator.vectors import Array

_FASTEST = 0.15  # cells a step, of the fastest wind overhead: a Mach number of 0.2 or less at the body
_OVERLAP = 2  # coarse cells by which a lattice reaches into the next
_HELD = 0.1  # Air leaves with the speed that it has, but for this share of the wind's, which stops it turning back.


def lattice_speed(profile: Profile, boxes: list[Box]) -> float:
    """The speed (m/s) of one cell a step, which is the same in every lattice."""
    heights = np.linspace(0.0, boxes[0].high[2], 100)
    return float(np.max(profile.speed(heights) + 0.5 * np.sqrt(profile.energy(heights)))) / _FASTEST


class Tunnel:
    def __init__(self, body: Body, boxes: list[Box], profile: Profile, downwind: Array) -> None:
        self.unit, self.steps = lattice_speed(profile, boxes), 0
        self.dt = boxes[0].cell / self.unit
        self.lattices = []
        for box in boxes:
            wind = profile.speed((np.arange(box.shape[2]) - 0.5) * box.cell)
            grip = 3.0 * profile.stress(box.cell / 2.0) / (max(wind[1], 0.1 * wind[-1]) * self.unit)
            self.lattices.append(Lattice(box, body.triangles, min(grip, 1.0)))
            self.lattices[-1].fill(np.outer(wind / self.unit, downwind))
        outer = self.lattices[0]
        rim, facing = _rim(outer), _facing(outer.box, downwind)
        self._edges = [Feeder(outer, rim & part, outer.air) for part in (facing < 0.0, facing > 0.0, facing == 0.0)]
        inlet, outlet, sides = self._edges
        self._inflow = Inflow(profile, inlet.points, downwind, body.roof, outer.box.cell)
        self._leaving, self._wind = Reader(outer, outlet.points), profile.speed(outlet.points[:, 2:]) * downwind
        sides.hold(at_rest(profile.speed(sides.points[:, 2:]) * downwind / self.unit))
        self._seams = [_Seam(*pair) for pair in pairwise(self.lattices)]

    def advance(self) -> None:
        """By one step of the coarsest lattice."""
        inlet, outlet, _ = self._edges
        inlet.hold(at_rest(self._inflow.at(self.steps * self.dt) / self.unit))
        outlet.hold(at_rest(_HELD / self.unit * self._wind + (1.0 - _HELD) * self._leaving.read()[:, 1:4]))
        for edge in self._edges:
            edge.feed()
        self._step(0)
        self.steps += 1

    def skip_to(self, steps: int) -> None:
        """Take up populations that were saved after so many steps."""
        self.steps = steps
        self.lattices[0].parity ^= steps & 1  # The finer ones have taken an even number.

    def _step(self, level: int) -> None:
        if level == len(self._seams):
            self.lattices[level].step()
            return
        seam = self._seams[level]
        seam.to_fine.hold(seam.from_coarse.read(0.5))
        self.lattices[level].step()
        for _ in range(2):
            seam.to_fine.feed()
            self._step(level + 1)
        seam.to_coarse.hold(seam.from_fine.read(2.0))
        seam.to_coarse.feed()


class _Seam:
    """The coarse lattice feeds the fine one's rim, and is fed by it a little further in."""

    def __init__(self, coarse: Lattice, fine: Lattice) -> None:
        self.to_fine = Feeder(fine, _rim(fine), fine.air)
        self.from_coarse = Reader(coarse, self.to_fine.points)
        covered, within = (_inside(coarse.box, fine.box, depth) for depth in (_OVERLAP, _OVERLAP + 1))
        self.to_coarse = Feeder(coarse, covered & ~within & coarse.air, np.ones_like(covered))
        self.from_fine = Reader(fine, self.to_coarse.points)


def _rim(lattice: Lattice) -> Mask:
    rim = ~lattice.air & ~lattice.solid
    rim[..., 0] = False
    return rim


def _facing(box: Box, downwind: Array) -> Array:
    """Below 0 for cells of the rim by which the wind enters, and above 0 for those by which it leaves."""
    facing = np.zeros(box.shape)
    for end, outward in ((0, -1.0), (-1, 1.0)):
        facing[end] += outward * downwind[0]
        facing[:, end] += outward * downwind[1]
    return facing


def _inside(box: Box, other: Box, depth: int) -> Mask:
    low, high = (np.rint(box.in_cells(corner) + 0.5).astype(int) for corner in (other.low, other.high))
    inside = np.zeros(box.shape, bool)
    inside[low[0] + depth : high[0] - depth, low[1] + depth : high[1] - depth, : high[2] - depth] = True
    return inside
