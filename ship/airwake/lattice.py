"""One grid of lbmpy's solver: its walls, and how air is read from it and fed to it. Units are cells and steps.

Air passes between grids as ten moments: the excess of density, the momentum, and the six of its flux.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ship.airwake.boxes import Box, Mask, filled
from ship.airwake.solver import Indices, Singles, solver
from simulator.kernel import kernel
from simulator.vectors import Array

Links = NDArray[np.uint32]

_FIRST, _SECOND = np.array([0, 1, 2, 0, 0, 1]), np.array([0, 1, 2, 1, 2, 2])  # the axes of each flux
_CORNERS = np.array(list(product((0, 1), repeat=3)))


class Lattice:
    def __init__(self, box: Box, triangles: Array, grip: float) -> None:
        """The water reflects what meets it, but for the share `grip`, which it turns back. That is its drag."""
        self.box, self._solver, self.parity = box, solver(), 1
        self.solid = filled(box, triangles)
        self.air: Mask = np.pad(~self.solid[1:-1, 1:-1, 1:-1], 1)
        self.strides: Indices = np.cumprod([1, *box.shape[:2]])
        row = (box.count + int(self.strides.sum())) // 1024 * 1024 + 1024 + 80  # Rows a page apart would share a cache.
        self.populations: Singles = np.zeros((27, row), np.float32)
        if self.populations.size > np.iinfo(np.uint32).max:
            raise MemoryError
        self._flat = self.populations.reshape(-1)
        self._offsets = self._solver.places @ np.array([*self.strides, row])
        c = self._solver.velocities
        flux = c[:, _FIRST] * c[:, _SECOND] - (_FIRST == _SECOND) / 3.0
        self._moments = np.column_stack([np.ones(27), c, flux]).astype(np.float32)
        weights = np.prod(np.where(c == 0, 2 / 3, 1 / 6), axis=1, keepdims=True)
        self._shares = (self._moments * weights * np.repeat([1.0, 3.0, 4.5, 9.0], [1, 3, 3, 3])).astype(np.float32)
        self._walls, self._water, self._grip = *self._links(), grip

    def step(self) -> None:
        _copy(self._flat, self._walls[self.parity], self._flat)
        _mix(self._flat, self._water[self.parity], self._grip)
        self.parity ^= 1
        self._solver.step(self.populations, self.box.count, self.strides, self.parity)

    def velocity(self) -> Singles:
        """A row for each axis, and a column for each cell. It is 0 where there is no air."""
        velocity = np.empty((3, self.box.count), np.float32)
        _velocity(self._flat, self._offsets[self.parity], self._moments, self.air.ravel("F"), velocity)
        return velocity

    def fill(self, velocity: Array) -> None:
        """Start from a velocity at each height."""
        populations = np.repeat(self._shares @ at_rest(velocity).T, self.strides[2], axis=1) * ~self.solid.ravel("F")
        for offset, values in zip(self._offsets[self.parity], populations, strict=True):
            self._flat[offset : offset + self.box.count] = values

    def weights(self, points: Array) -> sparse.csr_array:
        """What interpolates from the cells to some points. A row is empty where no air is near."""
        places = np.clip(self.box.in_cells(points), 1.0, np.array(self.box.shape) - 2.0)
        cells = np.floor(places).astype(int)[:, None] + _CORNERS
        shares = (np.prod(1.0 - np.abs(places[:, None] - cells), axis=2) + 1e-6) * self.air[*cells.T].T
        shares /= np.maximum(shares.sum(axis=1, keepdims=True), 1e-9)
        rows = np.repeat(np.arange(len(points)), 8)
        matrix = sparse.csr_array(
            (shares.ravel().astype(np.float32), (rows, (cells @ self.strides).ravel())), (len(points), self.box.count)
        )
        matrix.eliminate_zeros()
        return matrix

    def _links(self) -> tuple[Links, Links]:
        """For each parity, where populations that come out of a wall lie, and those that they are copied from."""
        c, walls, water = self._solver.velocities, [], []
        slots = {tuple(velocity): q for q, velocity in enumerate(c)}
        for q, (x, y, z) in enumerate(c):
            back, shift = self._offsets[:, slots[-x, -y, -z], None], c[q] @ self.strides
            blocked = np.roll(self.solid, c[q], (0, 1, 2))
            cells = np.flatnonzero((self.air & blocked).ravel("F"))
            walls.append([cells - shift + self._offsets[:, q, None], cells + back])
            if z == 1:
                cells = np.flatnonzero((self.air & ~blocked)[..., 1].ravel("F")) + self.strides[2]
                beside = cells - shift + self.strides[2]
                beside = np.where(self.air.ravel("F")[beside], beside, cells)
                mirrored = beside + self._offsets[:, slots[x, y, -1], None]
                water.append([cells - shift + self._offsets[:, q, None], mirrored, cells + back])
        first, second = (np.concatenate(links, axis=2).transpose(1, 2, 0) for links in (walls, water))
        return np.ascontiguousarray(first, np.uint32), np.ascontiguousarray(second, np.uint32)


class Reader:
    """Reads a lattice's moments at some points."""

    def __init__(self, lattice: Lattice, points: Array) -> None:
        weights = lattice.weights(points)
        self._lattice, self._cells = lattice, np.unique(weights.indices).astype(np.int64)
        self._weights = weights[:, self._cells]
        self._values = np.empty((27, len(self._cells)), np.float32)

    def read(self, strain: float = 1.0) -> Singles:
        """`strain` scales the viscous stress, for a grid whose steps are that many times as long."""
        lattice = self._lattice
        _gather(lattice._flat, lattice._offsets[lattice.parity], self._cells, self._values)
        moments: Singles = self._weights @ (self._values.T @ lattice._moments)
        _rescale(moments, strain)
        return moments


class Feeder:
    """Sets what some cells of a lattice send to some others."""

    def __init__(self, lattice: Lattice, senders: Mask, receivers: Mask) -> None:
        self._lattice, cells = lattice, np.argwhere(senders.T)[:, ::-1]
        self.points = lattice.box.centres(cells)
        reaches = np.pad(receivers, 1)[*(cells[:, None] + lattice._solver.velocities + 1).T]
        slots, rows = np.nonzero(reaches)
        addresses = (cells @ lattice.strides)[rows] + lattice._offsets[:, slots]
        self._links = [np.column_stack([to, slots * len(cells) + rows]).astype(np.uint32) for to in addresses]
        self._values = np.empty((27, len(cells)), np.float32)

    def hold(self, moments: Singles) -> None:
        np.matmul(self._lattice._shares, moments.T, out=self._values)

    def feed(self) -> None:
        """With the moments that it holds."""
        _copy(self._lattice._flat, self._links[self._lattice.parity], self._values.reshape(-1))


def at_rest(velocity: Array) -> Singles:
    """The moments of air that is under no stress and no pressure."""
    moments = np.zeros((len(velocity), 10), np.float32)
    moments[:, 1:4] = velocity
    _rescale(moments, 0.0)
    return moments


@kernel
def _copy(f: Singles, links: Links, source: Singles) -> None:
    for n in range(len(links)):
        f[links[n, 0]] = source[links[n, 1]]


@kernel
def _mix(f: Singles, links: Links, share: float) -> None:
    for n in range(len(links)):
        f[links[n, 0]] = (1.0 - share) * f[links[n, 1]] + share * f[links[n, 2]]


@kernel
def _gather(f: Singles, offsets: Indices, cells: Indices, values: Singles) -> None:
    for q in range(27):
        row = f[offsets[q] :]
        for n in range(len(cells)):
            values[q, n] = row[np.uint64(cells[n])]


@kernel
def _rescale(moments: Singles, strain: float) -> None:
    for n in range(len(moments)):
        lightness = (1.0 - strain) / (1.0 + moments[n, 0])
        for m in range(6):
            carried = moments[n, 1 + _FIRST[m]] * moments[n, 1 + _SECOND[m]]
            moments[n, 4 + m] = strain * moments[n, 4 + m] + lightness * carried


@kernel
def _velocity(f: Singles, offsets: Indices, moments: Singles, air: Mask, velocity: Singles) -> None:
    for start in range(0, len(air), 1024):
        count = min(1024, len(air) - start)
        sums = np.zeros((4, count), np.float32)
        for q in range(27):
            row = f[offsets[q] + start :]
            for m in range(4):
                factor, total = moments[q, m], sums[m]
                for n in range(count):
                    total[n] += factor * row[n]
        for axis in range(3):
            for n in range(count):
                velocity[axis, start + n] = sums[1 + axis, n] / (1.0 + sums[0, n]) if air[start + n] else 0.0
