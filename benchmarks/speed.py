"""Helideck's speed beside a bare PyBullet step and its peers, all at 400 Hz on one core, as medians of one run.

    python benchmarks/speed.py [loop] [start] [paced] [memory] [--peers FOLDER] [--rounds N]

With no part named, it measures all four. `--peers` names a virtual environment for PyFlyt, RotorPy and JSBSim, which is
made and filled if it is absent. The cases take turns, and each ratio is taken within a round, so that a slow spell of
the machine touches both its sides.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from operator import truediv
from pathlib import Path
from statistics import median

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import cv2
import numpy as np

from scenarios.loading.plan import load
from scenarios.running.run import run
from scenarios.running.simulation import Simulation
from simulator.pacing import Pacer
from simulator.world import bullet

RATE_HZ, PACED_HZ, SLOW_ROUNDS = 400, 250, 3
PEERS = ("PyFlyt==0.29.0", "rotorpy==3.0.0", "jsbsim==1.3.3", "torch")  # RotorPy's gusts import torch
OPTICS = ("sensors.colour_camera.enabled=true", "sensors.lidar.enabled=true", "duration_s=10")
HELIDECK = (sys.executable, "-m", "helideck")


def bare_pybullet() -> float:
    """Apply a force and a torque, step, and read pose and velocity. Like every case, in times real time."""
    world, steps = bullet.connect(bullet.DIRECT), 100_000
    bullet.setTimeStep(1.0 / RATE_HZ, world)
    shape = bullet.createCollisionShape(bullet.GEOM_SPHERE, physicsClientId=world)
    body = bullet.createMultiBody(1.0, shape, physicsClientId=world)
    began = time.perf_counter()
    for _ in range(steps):
        bullet.applyExternalForce(body, -1, (0.0, 0.0, 0.1), (0.0, 0.0, 0.0), bullet.LINK_FRAME, world)
        bullet.applyExternalTorque(body, -1, (0.0, 0.0, 0.01), bullet.LINK_FRAME, world)
        bullet.stepSimulation(world)
        bullet.getBasePositionAndOrientation(body, world)
        bullet.getBaseVelocity(body, world)
    elapsed = time.perf_counter() - began
    bullet.disconnect(world)
    return steps / RATE_HZ / elapsed


def helideck(scenario: str, *changes: str, log: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        result = run(Simulation(load(scenario, changes)), Path(folder), log=log)
    if not result.passed:
        raise SystemExit(f"{scenario} failed: {result.checks}")
    return result.sim_time_s / result.wall_time_s


def peer(python: Path, name: str, clock: str = "perf_counter") -> float:
    said = subprocess.check_output(
        [python, Path(__file__).with_name("peers.py"), name, clock], stderr=subprocess.DEVNULL
    )
    return float(said.split(b"speed ")[-1].split()[0])


def peers_python(folder: Path) -> Path:
    if not folder.exists():
        subprocess.check_call([sys.executable, "-m", "venv", folder])
        subprocess.check_call([folder / "bin" / "pip", "install", *PEERS])
    return folder / "bin" / "python"


def command(*arguments: str, **environment: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of one run of the program."""
    with tempfile.TemporaryDirectory() as folder:
        out = ("--out", folder) if arguments[0] == "run" else ()
        began = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        child = subprocess.Popen([*HELIDECK, *arguments, *out], env=os.environ | environment, **quiet)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"helideck {' '.join(arguments)} failed")
        return time.perf_counter() - began, usage.ru_maxrss / 1024


def loop(given: argparse.Namespace) -> None:
    peers = given.peers
    cases: dict[str, Callable[[], float]] = {
        "bare PyBullet step": bare_pybullet,
        "hover": partial(helideck, "hover"),
        "hover, logged": partial(helideck, "hover", log=True),
        "landing": partial(helideck, "landing"),
        "landing, logged": partial(helideck, "landing", log=True),
        "sea-trial": partial(helideck, "sea-trial"),
        "colour camera and lidar": partial(helideck, "hover", *OPTICS),
    }
    names = ("pyflyt", "pyflyt-camera", "rotorpy", "jsbsim") if peers else ()
    slow_cases = {name: partial(peer, peers_python(peers), name) for name in names}
    speeds = defaultdict(list)
    for turn in range(given.rounds):
        for name, case in (cases | slow_cases if turn < SLOW_ROUNDS else cases).items():
            speeds[name].append(case())

    def ratio(faster: str, slower: str) -> float:
        return median(map(truediv, speeds[faster], speeds[slower]))

    print("| case | times real time | µs a step | bare steps a step |\n| --- | --- | --- | --- |")
    for name, values in speeds.items():
        speed = median(values)
        print(f"| {name} | {speed:.3g} | {1e6 / RATE_HZ / speed:.1f} | {ratio('bare PyBullet step', name):.1f} |")
    for name in ("hover", "landing"):
        print(f"The log adds {ratio(name, f'{name}, logged') - 1.0:.0%} to {name}.")
    for ours, theirs in (("hover", "pyflyt"), ("colour camera and lidar", "pyflyt-camera")) if peers else ():
        print(f"{ours} runs at {ratio(ours, theirs):.1f} times the speed of {theirs}.")


def start(given: argparse.Namespace) -> None:
    brief = ("run", "hover", "--no-log", "--set=sensors.ir_camera.enabled=true", "--set=duration_s=0.5")
    for name, arguments in {"--help": ("--help",), "check": ("check", "landing"), "A warm start": brief}.items():
        seconds = median(command(*arguments)[0] for _ in range(SLOW_ROUNDS))
        print(f"{name}: {seconds:.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        first = command(*brief, NUMBA_CACHE_DIR=empty)[0]
    print(f"The first start ever: {first:.1f} s, or {first / seconds:.1f} times a warm one")


def paced(given: argparse.Namespace) -> None:
    """The whole of `sea-trial`, with its log, held to the wall clock as for a hardware autopilot."""
    changes = (f"physics_hz={PACED_HZ}", f"sensors.imu.rate_hz={PACED_HZ}")
    helideck("sea-trial", *changes, log=True)  # loads every kernel, as a link does before it starts
    pacer, offsets = Pacer(1.0 / PACED_HZ), []

    def step(simulation: Simulation) -> None:
        simulation.step()
        pacer.wait(simulation.clock.t)
        offsets.append(time.perf_counter() - simulation.clock.t)

    with tempfile.TemporaryDirectory() as folder:
        run(Simulation(load("sea-trial", changes)), Path(folder), drive=step)
    late = np.array(offsets) - min(offsets)
    share, worst_ms = np.mean(late <= 1e-3), 1e3 * late.max()
    print(f"Paced at {PACED_HZ} Hz: {share:.2%} of {len(late)} steps within 1 ms; the worst {worst_ms:.1f} ms late")


def memory(given: argparse.Namespace) -> None:
    """With the log and the report. A landing ends by itself, so the longer runs hover in the same conditions."""
    sea = ("realism=field", "sea.state=5", "wind.follow_sea=true", "sensors.ir_camera.enabled=true")
    hover = ("hover", *(f"--set={change}" for change in (*sea, "autopilot.gains.tilt_limit_deg=50")))
    cases = {"sea-trial": ("sea-trial",)} | {f"a hover of {s} s": (*hover, f"--set=duration_s={s}") for s in (60, 600)}
    for name, arguments in cases.items():
        print(f"Peak memory of {name}: {command('run', *arguments)[1]:.0f} MB")


def main() -> None:
    parts = {part.__name__: part for part in (loop, start, paced, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--rounds", type=int, default=9)
    given = parser.parse_args()
    if unknown := set(given.parts) - parts.keys():
        parser.error(f"{unknown.pop()} is no part; choose from {', '.join(parts)}")
    cv2.setNumThreads(1)
    for name in given.parts or parts:
        parts[name](given)


if __name__ == "__main__":
    main()
