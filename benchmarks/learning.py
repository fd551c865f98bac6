"""The Gymnasium environment's speed, resets and memory, and the example's policy beside the built-in pilot.

    python benchmarks/learning.py speed [--peers FOLDER]
    python benchmarks/learning.py memory [--episodes N]
    python benchmarks/learning.py landings [--scenario NAME] [--realism NAME] [--pilot NAME] [--seeds N]

`--peers` is as in speed.py. Times are the processor's, so that other work on the machine counts for little.
"""

import argparse
import time
from collections import Counter, defaultdict
from operator import truediv
from pathlib import Path
from statistics import mean, median

import gymnasium
import numpy as np
from speed import RATE_HZ, peer, peers_python

import helideck
from helideck.plugins import load_plugins

ROUNDS, RESETS = 5, 20
CASES = {
    "short-final": {},
    "short-final, field": {"set": {"realism": "field"}},
    "landing": {"scenario": "landing"},
    "sea-trial": {"scenario": "sea-trial"},
}
FIRST_SEED = 5001
POLICY = Path(__file__).parents[1] / "examples" / "learning" / "learned_policy.py"


def make(**options: object) -> gymnasium.Env:
    return gymnasium.make("helideck.gym:Landing-v0", **options)


def steps_a_second(env: gymnasium.Env, seconds: int = 20) -> float:
    """Of the physics, in a hover as PyFlyt's is, with every decision passing through `step`."""
    _, first = env.reset()
    action, began, info = np.zeros(4, np.float32), time.process_time(), first
    while info["t"] < seconds and not info["outcome"]:
        *_, info = env.step(action)
    return (info["t"] - first["t"]) * RATE_HZ / (time.process_time() - began)


def reset_ms(env: gymnasium.Env) -> float:
    began = time.process_time()
    env.reset()
    return 1e3 * (time.process_time() - began)


def speed(given: argparse.Namespace) -> None:
    envs = {name: make(**options) for name, options in CASES.items()}
    speeds, resets = defaultdict(list), defaultdict(list)
    for env in envs.values():
        env.reset(seed=1)
        steps_a_second(env, 2)
    for _ in range(ROUNDS):
        if given.peers:
            speeds["PyFlyt"].append(RATE_HZ * peer(peers_python(given.peers), "pyflyt", "process_time"))
        for name, env in envs.items():
            speeds[name].append(steps_a_second(env))
            resets[name] += [reset_ms(env) for _ in range(RESETS)]
    print("| case | physics steps a second | times PyFlyt | median reset (ms) | mean reset (ms) |")
    for name, values in speeds.items():
        ratio = f"{median(map(truediv, values, speeds['PyFlyt'])):.1f}" if given.peers else ""
        times = f"{median(resets[name]):.1f} | {mean(resets[name]):.1f}" if name in resets else "|"
        print(f"| {name} | {median(values):.0f} | {ratio} | {times} |")


def memory(given: argparse.Namespace) -> None:
    """Each episode starts just over the deck and lasts two decisions, so that it meets the ship's solids too."""
    env = make(set={"realism": "field", "duration_s": 0.4, "physics_hz": 200, "mission.approach_from_m": [0, 0, -0.5]})
    for episode in range(1, given.episodes + 1):
        _, info = env.reset(seed=episode)
        while not info["outcome"]:
            *_, info = env.step(env.action_space.sample())
        if episode % (given.episodes // 10) == 0:
            resident = Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0]
            print(f"After {episode} episodes: {int(resident) / 1024:.1f} MB", flush=True)


def landings(given: argparse.Namespace) -> None:
    """The sea comes from all sides, and the ship's heading turns, from seed to seed."""
    load_plugins([POLICY])
    print("| scenario | realism | pilot | good | outcomes | median rest error (m) | median time (s) |")
    for realism in given.realism or ("ideal", "field"):
        for pilot in given.pilot or ("learned", "built-in"):
            keys = {"realism": realism} | ({"autopilot.policy": pilot} if pilot == "learned" else {})
            results = []
            for seed in range(FIRST_SEED, FIRST_SEED + given.seeds):
                turns = {"sea.from_deg": seed * 137.5 % 360, "ship.heading_deg": seed * 47 % 360}
                results.append(helideck.run(helideck.load(given.scenario, seed=seed, set=keys | turns)))
            landed = [result.metrics for result in results if result.outcome == "landed"]
            good = sum(m["touchdown.rest_error_m"] < 0.2 and m["touchdown.closing_speed_mps"] < 1.0 for m in landed)
            error, taken = (
                median([m[f"touchdown.{key}"] for m in landed] or [np.nan]) for key in ("rest_error_m", "time_s")
            )
            outcomes = dict(Counter(result.outcome for result in results))
            print(
                f"| {given.scenario} | {realism} | {pilot} | {good} | {outcomes} | {error:.2f} | {taken:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parts = {part.__name__: part for part in (speed, memory, landings)}
    parser.add_argument("part", choices=parts)
    parser.add_argument("--peers", type=Path)
    parser.add_argument("--episodes", type=int, default=10_000)
    parser.add_argument("--scenario", default="short-final")
    parser.add_argument("--realism", action="append", choices=("ideal", "field"))
    parser.add_argument("--pilot", action="append", choices=("learned", "built-in"))
    parser.add_argument("--seeds", type=int, default=100)
    arguments = parser.parse_args()
    parts[arguments.part](arguments)
