"""Pictures of a computed air wake, in the mesh's axes, with CAP 437's limit of turbulence."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from scipy.interpolate import RegularGridInterpolator

from helideck.report.page import plots
from ship.airwake.body import Body
from ship.airwake.boxes import Box, filled
from ship.meshes.survey import FLIP
from ship.wake_file import ComputedWake, Side
from simulator.triangles import crossings, simplified
from simulator.vectors import Array

CAP_437_MPS = 1.75
"""The most that σ of the vertical wind may be over a helideck."""
_WINDS_MPS = (25.0, 20.0, 15.0, 10.0)
_POINTS = 120


def plot_side(body: Body, wake: ComputedWake, side: Side) -> Figure:
    """The mean flow and the vertical turbulence, in three planes through the place where a vehicle hovers."""
    figure, grid = plots(3, 2, 9.6)
    low, high = body.focus[0] - 2.0 * body.size, body.focus[1] + body.size * np.array([2.0, 2.0, 1.0])
    low[2], hover = 0.0, _hovers(body)[1]
    box = Box(low, high, np.max(high - low) / _POINTS)
    solid = filled(box, body.triangles)
    for left, right, normal in zip(grid[::2], grid[1::2], (2, 1, 0), strict=True):
        seen = [axis for axis in range(3) if axis != normal]
        across, up = (np.linspace(low[axis], high[axis], _POINTS) for axis in seen)
        points = np.insert(np.stack(np.meshgrid(across, up), axis=-1), normal, hover[normal], axis=-1)
        flow, sigma = _at(body, wake, side, points)
        inside = solid[*np.rint(box.in_cells(points)).astype(int).T].T
        flow[inside], sigma[inside] = np.nan, np.nan
        speeds = left.pcolormesh(across, up, np.linalg.norm(flow, axis=-1), vmin=0.0, vmax=1.4, cmap="Blues")
        left.streamplot(across, up, flow[..., seen[0]], flow[..., seen[1]], color="0.2", linewidth=0.5, arrowsize=0.6)
        gusts = right.pcolormesh(across, up, sigma, vmin=0.0, vmax=0.3, cmap="Oranges")
        levels = {CAP_437_MPS / wind: f"{wind:g} m/s" for wind in _WINDS_MPS}
        right.clabel(right.contour(across, up, sigma, list(levels), colors="k", linewidths=0.7), fmt=levels, fontsize=8)
        for axes in (left, right):
            _draw_body(axes, body, normal, hover[normal], seen)
            axes.set(xlim=across[[0, -1]], ylim=up[[0, -1]], xlabel=f"{'xyz'[seen[0]]} (m)", aspect="equal")
            axes.set_title(f"{'xyz'[normal]} = {hover[normal]:.3g} m", fontsize="medium")
        left.set_ylabel(f"{'xyz'[seen[1]]} (m)")
    figure.colorbar(speeds, ax=grid[::2], location="bottom", label="mean speed, as a share of the wind over the deck")
    label = f"vertical σ, likewise. Lines: the wind in which it is CAP 437's {CAP_437_MPS} m/s"
    figure.colorbar(gusts, ax=grid[1::2], location="bottom", label=label)
    figure.suptitle(f"Wind from {side.from_deg:g}°. x is forward, y to port and z up")
    return figure


def plot_limit(body: Body, wake: ComputedWake) -> Figure:
    """For each direction, the wind in which the turbulence over the spot reaches the limit."""
    figure, hovers = Figure(figsize=(6.4, 6.4), layout="constrained"), _hovers(body)
    axes = figure.add_subplot(projection="polar", theta_offset=math.pi / 2.0, theta_direction=-1)
    limits = {}
    for sign in (-1.0, 1.0) if wake.mirrored else (1.0,):
        points = (hovers - body.stern) * [1.0, sign, 1.0] + body.stern
        for side in wake.sides:
            limits[sign * side.from_deg % 360.0] = CAP_437_MPS / np.maximum(_at(body, wake, side, points)[1], 0.01)
    angles = [*sorted(limits), min(limits)]
    for hover, winds in zip(hovers, np.transpose([limits[angle] for angle in angles]), strict=True):
        style = "o-" if len(limits) > 7 else "o"
        axes.plot(np.radians(angles), winds, style, markersize=4, label=f"z = {hover[2]:.3g} m")
    axes.set_ylim(0.0, min(1.1 * np.max(list(limits.values())), 40.0))
    axes.set_title(
        f"The wind over the deck (m/s) that gives CAP 437's vertical σ of {CAP_437_MPS} m/s", fontsize="medium"
    )
    figure.legend(
        loc="outside lower center", ncols=3, title=f"At x = {hovers[0, 0]:.3g} m and y = {hovers[0, 1]:.3g} m"
    )
    return figure


def _hovers(body: Body) -> Array:
    """Three points over the spot."""
    rise = max(body.roof - body.spot[2], 0.3 * body.size)
    return body.spot + np.outer([0.33, 0.67, 1.25], [0.0, 0.0, rise])


def _at(body: Body, wake: ComputedWake, side: Side, points: Array) -> tuple[Array, Array]:
    """The mean velocity and the vertical σ."""
    stream = np.multiply.outer([-math.cos(angle := math.radians(side.from_deg)), -math.sin(angle), 0.0], wake.stream)
    fields = np.stack([*(side.added + stream[:, None, None]), side.sigma[2]], axis=-1)
    places = np.clip((points - body.stern) * FLIP, *np.transpose([axis[[0, -1]] for axis in wake.axes]))
    values = RegularGridInterpolator(wake.axes, fields)(places)
    return values[..., :3] * FLIP, values[..., 3]


def _draw_body(axes: Axes, body: Body, normal: int, level: float, seen: list[int]) -> None:
    """Its shadow, faintly, and where the plane cuts it."""
    outline = simplified(body.triangles, body.size / 10.0, 0.0) if len(body.triangles) > 5000 else body.triangles
    axes.add_collection(PolyCollection(list(outline[..., seen]), facecolor="k", alpha=0.05, linewidth=0.0))
    axes.add_collection(LineCollection(list(crossings(body.triangles, normal, level)[..., seen]), color="k", zorder=3))
    axes.grid(visible=False)
