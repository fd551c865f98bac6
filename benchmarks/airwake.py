"""The computed air wake: against a wind tunnel, and in flight against the solver.

    python benchmarks/airwake.py tunnel DIR [--quality quick]   # AIJ's case A, with the formula beside it
    python benchmarks/airwake.py corvette DIR                   # compute the wake that is shipped, and put it in place
    python benchmarks/airwake.py felt DIR                       # what a vehicle feels of that run, in a hover
    python benchmarks/airwake.py cost                           # what the wake adds to a step

DIR keeps the solver's work, so a second run only scores it. `tunnel` needs ../shared/data/wake.
"""

import argparse
import shutil
import subprocess
import sys
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import trimesh
from scipy.signal import welch

from helideck.report.page import plots
from scenarios.loading.plan import load
from scenarios.running.simulation import Simulation
from ship.airflow import advance_air, wind_over_deck
from ship.hull_settings import Superstructure
from ship.meshes.survey import FLIP
from ship.wake import Wake, disturbance
from ship.wake_file import read_wake_file
from simulator.frames import rotate
from simulator.vectors import Vec3, norm

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data" / "wake"
WIDTH, HEIGHT, REATTACHMENT = 0.08, 0.16, 1.42
FLOOR = np.arange(0.045, 0.3, 0.005)  # where reattachment is looked for, at the height of the lowest measurements
SHIPPED = ("--cells", "12", "--from-deg", "0,15,30,45,60,90,135,180")
HOVERS_D = np.array([[0.0, 0.0, -3.0], [0.0, 0.0, -6.0], [6.0, 4.0, -4.5]])
BANDS_M = (300.0, 100.0, 40.0, 15.0)  # the wavelengths between which spectra are compared


def airwake(body: str, probes: np.ndarray, out: Path, *options: str) -> None:
    out.mkdir(parents=True, exist_ok=True)
    np.savetxt(out / "points.csv", probes, "%.6g", ",", header="x,y,z", comments="")
    command = [body, "--probes", str(out / "points.csv"), "--out", str(out), *options]
    subprocess.run([sys.executable, "-m", "helideck", "airwake", *command], check=True)


def tunnel(out: Path, options: list[str]) -> None:
    inflow, measured = (np.genfromtxt(DATA / f"{n}caseA.csv", delimiter=",", skip_header=1) for n in ("AF_", "RS-"))
    points = np.vstack([measured[:, 1:4], np.column_stack([FLOOR, 0.0 * FLOOR, 0.0 * FLOOR + 0.01])])
    out.mkdir(parents=True, exist_ok=True)
    trimesh.creation.box(bounds=[[-WIDTH / 2, -WIDTH / 2, 0.0], [WIDTH / 2, WIDTH / 2, HEIGHT]]).export(out / "A.stl")
    airwake(str(out / "A.stl"), points, out, "--inflow", str(DATA / "AF_caseA.csv"), *options)
    solved = np.genfromtxt(out / "probes.csv", delimiter=",", skip_header=1)[:, [3, 6]]

    block, formula = Wake(Superstructure(x_m=(-0.04, 0.04), y_m=(-0.04, 0.04), height_m=HEIGHT)), []
    for point in points:
        U, k = (np.interp(point[2], inflow[:, 0], inflow[:, column]) for column in (1, 5))
        added, sigma = disturbance(block, Vec3(*point * FLIP), Vec3(U, 0.0, 0.0))
        formula.append((U + added.x, k + 1.5 * sigma**2))

    behind, roof = measured[:, 1] > WIDTH / 2, np.interp(HEIGHT, inflow[:, 0], inflow[:, 1])
    figure, grid = plots(2, 4, 5.5)
    for name, flow in (("solver", solved), ("formula", np.array(formula))):
        (U, k), floor = flow[: len(measured)].T, flow[len(measured) :, 0]
        last = np.flatnonzero(floor < 0.0)[-1]
        length = (np.interp(0.0, floor[last : last + 2], FLOOR[last : last + 2]) - WIDTH / 2) / WIDTH
        misses, excess = (U - measured[:, 4]) / roof, k[behind].mean() / measured[behind, 10].mean() - 1.0
        print(
            f"{name}: U is off by {np.sqrt(np.mean(misses[behind] ** 2)):.3f} rms behind the block and "
            f"{np.sqrt(np.mean(misses**2)):.3f} in all; k by {excess:+.0%}; "
            f"it reattaches at {length:.2f} widths, or {length / REATTACHMENT - 1:+.0%}"
        )
        for column, x in enumerate((0.06, 0.1, 0.16, 0.26)):
            line = np.flatnonzero(measured[:66, 1] == x)
            for axes, ours, theirs, label in ((grid[column], U, 4, "U (m/s)"), (grid[4 + column], k, 10, "k (m²/s²)")):
                axes.plot(ours[line], measured[line, 3], label=name)
                axes.plot(measured[line, theirs], measured[line, 3], "k.", label="tunnel" * (name == "formula"))
                axes.set(xlabel=f"{label} at x = {x:g} m", ylabel="z (m)" * (column == 0))
    grid[0].legend()
    figure.savefig(out / "tunnel.png", dpi=90)


def corvette(out: Path) -> None:
    hull = load("parked", ["realism=field"]).hull
    airwake("corvette", (HOVERS_D + hull.spot_m) * FLIP, out, *SHIPPED)
    shutil.copy(out / "wake.npz", hull.wake.file)


def felt(out: Path) -> None:
    """The ship makes its own wind, and slides crabwise for a crosswind, so that the open sea adds no gusts."""
    (work,), figure, grid = out.glob("work-*"), *plots(3, 3, 7.0, share_x=True)
    for from_deg in (0, 30, 90):
        changes = ["sea.state=0", "wind.speed_mps=0", "ship.speed_mps=15", f"ship.wake.file={out / 'wake.npz'}"]
        simulation = Simulation(load("hover", [*changes, "ship.heading_deg=0", "physics_hz=200"]))
        flow, deck = simulation.aircraft.airflow, simulation.ship.deck
        flow.body.v_NB = flow.voyage.v_mean_N = Vec3(np.cos(a := np.radians(from_deg)), np.sin(a), 0.0) * 15.0
        found, speed = np.load(work / f"from{from_deg}" / "found.npz"), norm(wind_over_deck(flow))
        interval = read_wake_file(work / f"from{from_deg}" / "wake.npz").sides[0].interval
        for index, hover in enumerate(HOVERS_D):
            flow.body.p_NB, air = deck.p_NB + rotate(deck.q_NB, Vec3(*hover)), np.empty((130_000, 3))
            for step in range(len(air)):
                advance_air(flow)
                air[step] = flow.air.v_N
            air, record, k = air / speed, found["series"][:, index].astype(float), found["probes"][index, 3] / 100.0
            ours, theirs = _spectrum(air, speed * flow.body.dt), _spectrum(record, interval)
            ratios = [_power(*ours, *band) / _power(*theirs, *band) for band in pairwise(BANDS_M)]
            print(
                f"from {from_deg}° at {hover}: variance {air.var(axis=0).sum() / (2.0 * k):.2f} of the solver's whole, "
                f"and {(air.var(axis=0) / record.var(axis=0)).round(2)} of its record; by band {np.round(ratios, 2)}"
            )
            for axis, axes in enumerate(grid[index::3] if from_deg == 30 else ()):
                for (cycles, density), label in ((theirs, "solver"), (ours, "felt")):
                    axes.loglog(cycles[1:] * speed, density[1:, axis] * speed, label=label)
                axes.set(xlim=(0.04, 20.0), ylim=(1e-3, 50.0), ylabel=f"{'uvw'[axis]} (m²/s² / Hz)" * (index == 0))
                axes.set(title=f"at {hover.tolist()} m" * (axis == 0), xlabel="Hz" * (axis == 2))
        simulation.close()
    grid[0].legend()
    figure.savefig(out / "felt.png", dpi=90)


def _spectrum(series: np.ndarray, interval: float) -> tuple[np.ndarray, np.ndarray]:
    return welch(series, 1.0 / interval, nperseg=round(300.0 / interval), axis=0)


def _power(cycles: np.ndarray, density: np.ndarray, longest: float, shortest: float) -> float:
    return np.interp(np.linspace(1.0 / longest, 1.0 / shortest, 200), cycles, density.sum(axis=1)).mean()


def cost() -> None:
    """The air alone is timed with the wake and without, since two whole flights would differ in other ways too."""
    simulation = Simulation(load("hover", ["realism=field"]))
    flow, spent = simulation.aircraft.airflow, np.empty((100, 3))
    for times in spent:
        for column, work in enumerate((simulation.step, partial(advance_air, flow), partial(advance_air, flow))):
            flow.has_wake, began = column < 2, time.process_time()
            for _ in range(100):
                work()
            times[column] = 1e4 * (time.process_time() - began)
    step, with_it, without = np.median(spent, axis=0)
    wake = with_it - without
    print(f"The computed wake adds {wake:.1f} µs, or {wake / (step - wake):.1%}, to a step of {step - wake:.0f} µs")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["tunnel", "corvette", "felt", "cost"])
    parser.add_argument("dir", type=Path, nargs="?", default=Path("runs/airwake"))
    given, options = parser.parse_known_args()
    actions = {"tunnel": lambda out: tunnel(out, options), "corvette": corvette, "felt": felt, "cost": lambda _: cost()}
    actions[given.what](given.dir)
