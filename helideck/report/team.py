"""A team's part of the report: where its members flew, and how far off each was."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from estimator.drpgo.election import members
from helideck.report.page import heading, paragraph, picture, plots
from scenarios.recording.flight import Flight
from scenarios.team.log import NO_ANCHOR, Track, read_tracks
from simulator.vectors import Array

_GREY = "#9aa5b1"
_ROLES = {"anchor": ("-", 3.0), "explorer": ("-", 1.1), "no anchor": (":", 1.4)}


def sections(flight: Flight) -> Iterator[str]:
    tracks = read_tracks(flight)
    if not tracks:
        return
    yield heading("The team from above")
    yield picture(paths(tracks), "Each agent's true track, beside those of DRPGO and of odometry")
    yield heading("Each agent's error in the world frame, by group and anchor")
    yield paragraph("A group has the colour of its lowest-numbered agent. The scale is logarithmic.")
    yield picture(errors(tracks), "Each agent's position error over time")


def paths(tracks: Sequence[Track]) -> Figure:
    figure, (left, right) = plots(1, 2, 5.4)
    for axes, name, title in ((left, "drpgo", "DRPGO"), (right, "odometry", "odometry alone")):
        for number, track in enumerate(tracks):
            believed = getattr(track, name)
            axes.plot(track.truth[:, 2], track.truth[:, 1], color=_colour(number), lw=2.5, alpha=0.25)
            axes.plot(believed[:, 2], believed[:, 1], color=_colour(number), lw=0.9, label=f"agent {number}")
        axes.set(title=f"{title}, over the truth", xlabel="east (m)", ylabel="north (m)")
        axes.set_aspect("equal", adjustable="datalim")
    figure.legend(handles=left.get_legend_handles_labels()[0], loc="outside lower center", ncols=8, frameon=False)
    return figure


def errors(tracks: Sequence[Track]) -> Figure:
    columns = 1 if len(tracks) == 1 else 2 if len(tracks) <= 8 else 4
    rows = -(-len(tracks) // columns)
    figure, panels = plots(rows, columns, 0.9 + 2.1 * rows, share_x=True)
    for number, (axes, track) in enumerate(zip(panels, tracks, strict=False)):
        axes.sharey(panels[0])
        axes.plot(track.odometry[:, 0], _error(track, track.odometry), color=_GREY, ls="--", lw=1.0)
        _plot_spells(axes, number, track)
        axes.set(yscale="log", ylabel="error (m)" if number % columns == 0 else "")
        axes.set_title(f"agent {number}", color=_colour(number), fontsize="medium")
    panels[0].set_ylim(bottom=0.01)
    for axes in panels[len(tracks) :]:
        axes.set_axis_off()
    keys = [Line2D([], [], color="black", ls=style, lw=width, label=role) for role, (style, width) in _ROLES.items()]
    keys.append(Line2D([], [], color=_GREY, ls="--", lw=1.0, label="odometry alone"))
    figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
    figure.supxlabel("time (s)", fontsize="medium")
    return figure


def _plot_spells(axes: Axes, number: int, track: Track) -> None:
    """A line for each spell in one group and one role."""

    def standing(state: tuple[float, int, int, int]) -> tuple[int, str]:
        _, anchor, group, _ = state
        return members(group)[0], {number: "anchor", NO_ANCHOR: "no anchor"}.get(anchor, "explorer")

    t, error = track.drpgo[:, 0], _error(track, track.drpgo)
    for (lowest, role), spell in groupby(track.states, standing):
        times = [state[0] for state in spell]
        within = slice(np.searchsorted(t, times[0]), np.searchsorted(t, times[-1]) + 2)  # on to the next spell's start
        axes.plot(t[within], error[within], color=_colour(lowest), ls=_ROLES[role][0], lw=_ROLES[role][1])


def _error(track: Track, believed: Array) -> Array:
    return np.maximum(np.linalg.norm(believed[:, 1:] - track.true_positions(believed[:, 0]), axis=1), 1e-3)


def _colour(number: int) -> tuple[float, float, float, float]:
    return colormaps["tab10"](number % 10)
