"""The field renderer's frames: how they look, and what they cost.

python benchmarks/frames.py sheet    # draws docs/images/field-frames.jpg
python benchmarks/frames.py cost     # processor time of each of those views, beside the ideal renderer's
"""

import argparse
import time
from contextlib import closing
from pathlib import Path

import cv2
import numpy as np

from scenarios.loading.plan import load
from scenarios.running.simulation import Simulation
from simulator.body import point_position
from simulator.frames import from_heading, heading_of
from simulator.vectors import Array, Vec3

View = tuple[tuple[float, float, float], tuple[float, float, float], list[str]]
"""The vehicle's place in the deck frame, the camera's aim, and more settings."""
NOSE = "sensors.colour_camera.at_m=[0.45,0,0.1]"
VIEWS: dict[str, View] = {
    "by day": ((-27, -14, -9), (0, -12, 24), [NOSE, "sun.azimuth_deg=230"]),
    "against a low sun": ((-30, -13, -9), (0, -10, 18), [NOSE, "sun.azimuth_deg=-6", "sun.elevation_deg=5"]),
    "at night": ((-19, -6, -7), (0, -14, 12), [NOSE, "sun.elevation_deg=-20", "weather.wet_share=0.8"]),
    "in rain": ((-18, 7, -7), (0, -13, -15), [NOSE, "weather.rain_mmph=25"]),
    "in fog": ((-21, -10, -6), (0, -8, 20), [NOSE, "weather.visibility_m=140"]),
    "in sea state 6": ((-60, 26, -13), (0, -9, -18), [NOSE, "sea.state=6", "sun.azimuth_deg=120"]),
    "from 22 m": ((-8, 0, -22), (0, -65, 0), []),
    "a board, between the legs": ((-4.5, 0.5, -3.5), (0, -32, 0), ["ship.board={}", "sun.azimuth_deg=70"]),
    "just before touchdown": ((-0.5, 0.1, -1.2), (0, -72, 0), ["sun.azimuth_deg=190", "sun.elevation_deg=62"]),
}


def film(view: View, renderer: str, frames: int) -> tuple[Array, float]:
    """A frame, and the median milliseconds of some more."""
    place, aim, changes = view
    keys = {"enabled": "true", "aim_deg": list(aim), "renderer": renderer}
    plan = load("sea-trial", [*(f"sensors.colour_camera.{key}={value}" for key, value in keys.items()), *changes])
    with closing(Simulation(plan)) as simulation:
        aircraft, deck, times = simulation.aircraft, simulation.ship.deck, []
        aircraft.vehicle.update()
        aircraft.body.p_NB, aircraft.body.q_NB = point_position(deck, Vec3(*place)), from_heading(heading_of(deck.q_NB))
        for _ in range(frames + 1):
            began = time.process_time()
            (image,) = aircraft.rig.sensors["colour_camera"].sample(0.0)
            times.append(time.process_time() - began)
    return image.pixels, 1e3 * float(np.median(times[1:]))


def sheet() -> None:
    frames = [film(view, "field", 1)[0] for view in VIEWS.values()]
    for name, frame in zip(VIEWS, frames, strict=True):
        cv2.putText(frame, name, (12, 466), cv2.FONT_HERSHEY_SIMPLEX, 0.7, (255, 255, 255), 1, cv2.LINE_AA)
    whole = np.vstack([np.hstack(frames[first : first + 3]) for first in range(0, len(frames), 3)])
    path = Path(__file__).parent.parent / "docs/images/field-frames.jpg"
    cv2.imwrite(str(path), whole[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, 85])


def cost() -> None:
    print("| view | field (ms) | ideal (ms) |\n| --- | --- | --- |")
    for name, view in VIEWS.items():
        print(f"| {name} | {film(view, 'field', 15)[1]:.1f} | {film(view, 'ideal', 15)[1]:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["sheet", "cost"])
    cv2.setNumThreads(1)
    {"sheet": sheet, "cost": cost}[parser.parse_args().what]()
