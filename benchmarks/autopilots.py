"""Fly a scenario with a real autopilot over several seeds, and print a row for the table in docs/autopilots.md.

    python benchmarks/autopilots.py px4-landing PATH/TO/px4
    python benchmarks/autopilots.py sea-trial PATH/TO/px4 --set autopilot.kind=px4 --seeds 10 --lose-gnss 10 55

The ship's heading turns by 137.5° from one seed to the next. The sea comes 108° further round the bow each time, so
any ten seeds in a row take it from all sides, and the wind turns with it. A good landing comes to rest within 0.2 m of
the spot, and closes at under 1 m/s.
"""

import argparse
import random
import statistics
from pathlib import Path

from scenarios.loading.plan import load
from scenarios.parts.autopilots import starting
from scenarios.running.run import run
from scenarios.running.simulation import Simulation
from scenarios.verdict.result import Result

ERROR, CLOSING = "touchdown.rest_error_m", "touchdown.closing_speed_mps"
SHOWN = ("touchdown.time_s", ERROR, CLOSING, "mission.wave_offs")


def fly(name: str, binary: Path, changes: list[str], seed: int, loss_s: list[float] | None) -> Result:
    base, heading, off_bow = load(name, changes).scenario, 137.5 * seed, 108.0 * seed % 360.0
    bearings = {"ship.heading_deg": heading, "sea.from_deg": heading + off_bow}
    if not base.wind.follow_sea:
        bearings["wind.from_deg"] = heading + off_bow + base.wind.from_deg - base.sea.from_deg
    changes = changes + [f"{key}={degrees % 360.0}" for key, degrees in bearings.items()]
    if loss_s:
        changes.append(f"events=[{{fail='gnss', at_s={random.Random(seed).uniform(*loss_s):.1f}}}]")
    plan, story = load(name, changes, seed), [f"seed {seed}", f"sea {off_bow:.0f}° off the bow"]
    simulation = Simulation(plan, starting(binary, plan.scenario.autopilot))

    def hear(t: float, text: str) -> None:
        if text.startswith(("gnss", "switching")) and (mission := simulation.autopilot.mission):
            story.append(f"{text.partition(':')[0]} at {t:.1f} s ({mission.phase})")

    simulation.status.note_takers.append(hear)
    result = run(simulation)
    figures = {key: round(result.metrics[key], 2) for key in SHOWN if key in result.metrics}
    print(f"{', '.join(story)}: {result.outcome} {result.reason} {figures}", flush=True)
    return result


def is_good(result: Result) -> bool:
    return result.outcome == "landed" and result.metrics[ERROR] <= 0.2 and result.metrics[CLOSING] < 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenario")
    parser.add_argument("binary", type=Path)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=5, help="how many")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--lose-gnss", nargs=2, type=float, metavar=("FROM_S", "TO_S"), help="at a random time")
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    results = [fly(given.scenario, given.binary, given.set, seed, given.lose_gnss) for seed in seeds]

    def worst(metric: str) -> float:
        return max((result.metrics[metric] for result in results if metric in result.metrics), default=float("nan"))

    speed = statistics.median(result.sim_time_s / result.wall_time_s for result in results)
    good = f"{sum(map(is_good, results))} of {len(results)}"
    lost = sum(result.outcome in ("crashed", "ditched") for result in results)
    print(f"| `{given.scenario}` | {good} | {lost} | {worst(ERROR):.2f} m | {worst(CLOSING):.2f} m/s |")
    print(f"{speed:.1f} × real time")


if __name__ == "__main__":
    main()
