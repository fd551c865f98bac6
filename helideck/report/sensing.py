"""Plots of what the cameras and the lidar saw, and of how well the estimators did."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from helideck.report import aids
from helideck.report.page import heading, picture, plots
from scenarios.recording.flight import Flight, in_deck_frame, rotations
from scenarios.recording.readings import read_reading
from sensors.readings import Corners, Image, Lamps, Reading, Scan, Spots
from simulator.vectors import Array

_FRAMES = 6
_LABELS = ("x (m)", "y (m)", "z (m)", "roll (°)", "pitch (°)", "yaw (°)")


def sections(flight: Flight, vehicle: Array, deck: Array) -> Iterator[str]:
    if "/aids" in flight.entries:
        yield heading("What held the estimate")
        yield picture(aids.timeline(flight, in_deck_frame(vehicle, deck)), "The sensors in use at each moment")
    for name in flight.estimator_names():
        level = flight.is_level(name)
        frame = "the level frame under the ship's heading" if level else "the deck frame"
        yield heading(f"Error of {name} in {frame}, and its own 3σ")
        errors = estimate_errors(flight.estimate(name), in_deck_frame(vehicle, deck, level=level))
        yield picture(errors, f"Errors of {name}")
    for sensor in [topic.split("/")[2] for topic in flight.entries if topic.endswith("/image")]:
        yield heading(f"Frames from {sensor}")
        yield picture(camera_frames(flight, sensor), f"Frames from {sensor}")
    if "/sensors/lidar/points" in flight.entries:
        yield heading("Scans from the lidar, in its own frame")
        yield picture(lidar_scans(flight), "Scans from the lidar")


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
    found: dict[float, list[Array]] = defaultdict(list)
    for suffix in ("spots", "corners", "lamps"):
        for reading in flight.readings(f"/sensors/{sensor}/{suffix}"):
            found[reading.t_sample].append(_pixels(reading))
    figure, panels = plots(2, 3, 5.7)
    for axes in panels:
        axes.set_axis_off()
    for axes, image in zip(panels, _some(flight, f"/sensors/{sensor}/image", _FRAMES), strict=False):
        if isinstance(image, Image):
            # A monochrome image is exposed for its lights, so its shadows are lifted for the eye.
            colour = image.pixels.ndim == 3
            axes.imshow(image.pixels if colour else np.sqrt(image.pixels / 255.0), "gray", vmin=0, vmax=1)
            for u, v in map(np.transpose, found[image.t_sample]):
                axes.scatter(u, v, s=14 if colour else 70, facecolors="none", edgecolors="#35e08a", linewidths=0.7)
            axes.set_title(f"{image.t_sample:.1f} s", fontsize="medium")
    return figure


def lidar_scans(flight: Flight) -> Figure:
    """The returns ahead of the lidar, which is below the vehicle on the usual mount, shaded by their intensity."""
    figure, panels = plots(2, 1, 6.0, share_x=True)
    for axes, scan in zip(panels, _some(flight, "/sensors/lidar/points", len(panels)), strict=False):
        if isinstance(scan, Scan):
            x, y, z, intensity, _, _ = scan.rows[scan.rows[:, 0] > np.abs(scan.rows[:, 1])].T
            dots = axes.scatter(y, z, s=5, c=intensity, cmap="turbo", vmin=0, vmax=255, linewidths=0)
            axes.set(aspect="equal", ylabel="z (m)", title=f"{scan.t_sample:.1f} s: {len(x)} returns within 45° of x")
            figure.colorbar(dots, label="intensity")
    panels[-1].set_xlabel("y (m)")
    return figure


def _some(flight: Flight, topic: str, count: int) -> list[Reading | None]:
    entries = flight.entries[topic]
    return [read_reading(entries[i]) for i in np.unique(np.linspace(0, len(entries) - 1, count).round().astype(int))]


def _pixels(reading: Reading) -> Array:
    if isinstance(reading, Corners):
        return reading.seen[reading.seen[:, 0] == 0, 2:4]  # of the left camera
    return (
        reading.rows
        if isinstance(reading, Lamps)
        else reading.pixels
        if isinstance(reading, Spots)
        else np.empty((0, 2))
    )
