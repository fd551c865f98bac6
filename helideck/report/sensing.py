"""Plots of what the cameras saw, and of how well the estimators did."""

import numpy as np
from matplotlib.figure import Figure

from helideck.report.page import plots
from scenarios.recording.flight import Flight, rotations
from scenarios.recording.readings import read_reading
from sensors.readings import Image, Spots
from simulator.vectors import Array

_FRAMES = 6
_LABELS = ("x (m)", "y (m)", "z (m)", "roll (°)", "pitch (°)", "yaw (°)")


def estimate_errors(estimate: Array, relative: Array) -> Figure:
    """Each axis of the pose's error, inside the estimator's own 3σ."""
    t = estimate[:, 0]
    truth = relative[np.searchsorted(relative[:, 0], t - 1e-6).clip(max=len(relative) - 1)]
    turns = (rotations(estimate) * rotations(truth).inv()).as_rotvec(degrees=True)
    errors = np.column_stack([estimate[:, 1:4] - truth[:, 1:4], turns])
    bounds = 3.0 * np.column_stack([estimate[:, 8:11], np.degrees(estimate[:, 11:14])])
    figure, panels = plots(2, 3, 4.6, share_x=True)
    for axes, label, error, bound in zip(panels, _LABELS, errors.T, bounds.T, strict=True):
        axes.fill_between(t, -bound, bound, color="#c5daee", lw=0)
        axes.plot(t, error, color="#174a7c", lw=0.8)
        reach = 1.4 * np.nanpercentile(np.maximum(bound, np.abs(error)), 93) + 1e-9  # leaves out the first guess
        axes.set(ylabel=label, ylim=(-reach, reach))
    figure.supxlabel("time (s)", fontsize="medium")
    return figure


def camera_frames(flight: Flight, sensor: str) -> Figure:
    """Frames from along the flight, with what the front end found in each."""
    entries = flight.entries[f"/sensors/{sensor}/image"]
    chosen = np.unique(np.linspace(0, len(entries) - 1, _FRAMES).round().astype(int))
    found = {r.t_sample: r.pixels for r in flight.readings(f"/sensors/{sensor}/spots") if isinstance(r, Spots)}
    figure, panels = plots(2, 3, 5.7)
    for axes in panels:
        axes.set_axis_off()
    for axes, index in zip(panels, chosen, strict=False):
        image = read_reading(entries[index])
        if isinstance(image, Image):
            # A monochrome image is exposed for its lights, so its shadows are lifted for the eye.
            axes.imshow(
                image.pixels if image.pixels.ndim == 3 else np.sqrt(image.pixels / 255.0), "gray", vmin=0, vmax=1
            )
            spots = found.get(image.t_sample, np.empty((0, 2)))
            axes.scatter(spots[:, 0], spots[:, 1], s=70, facecolors="none", edgecolors="#35e08a", linewidths=0.7)
            axes.set_title(f"{image.t_sample:.1f} s", fontsize="medium")
    return figure
