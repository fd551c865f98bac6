"""How often the built-in pilot makes a good landing under field conditions, and where it starts to fail.

    python benchmarks/sea_trials.py trials       # sea-trial and helicopter-sea-trial, 100 seeds each
    python benchmarks/sea_trials.py states       # sea states 3, 4, 6 and 7, each with its wind
    python benchmarks/sea_trials.py slower       # with quad-7kg, in sea states 5 and 6
    python benchmarks/sea_trials.py errors       # every error at 0, 2 and 3 times its size
    python benchmarks/sea_trials.py prediction   # without prediction, in sea states 5 and 6
    python benchmarks/sea_trials.py denied       # sea-trial-denied: as it is, rougher, by night, blinded, by helicopter
    python benchmarks/sea_trials.py lost         # sea-trial with GNSS jammed or spoofed at a random moment
    python benchmarks/sea_trials.py weather      # sea-trial and sea-trial-denied in fog and in rain

A good landing ends `landed`, comes to rest within 0.2 m of the spot, and closes at under 1 m/s. From seed to seed the
ship's heading turns by the golden angle, and the sea comes from another side of it.
"""

import argparse
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from scenarios.batch.local import run_cases
from scenarios.loading.plan import Plan, load
from scenarios.verdict.result import Result

Row = tuple[str, ...]  # a scenario, and its settings
CHASING, SLOWER = "mission.prediction.enabled=false", "vehicle.model=quad-7kg"
DENIED, HELICOPTER = "sea-trial-denied", "vehicle.model=xcell"
BLINDED = "events=[{at_s=MOMENT, for_s=5, fail='ir_camera'}, {at_s=MOMENT, for_s=5, fail='colour_camera'}]"
LATEST_MOMENT_S = {"sea-trial": 30.0, DENIED: 60.0}  # about when the quicker flights touch down
WEATHERS = [f"weather.visibility_m={m}" for m in (300, 100, 30)] + [f"weather.rain_mmph={mm}" for mm in (10, 50)]
CAMPAIGNS: dict[str, dict[Row, int]] = {
    "trials": {("sea-trial",): 100, ("helicopter-sea-trial",): 100},
    "states": {("sea-trial", f"sea.state={state}"): seeds for state, seeds in ((3, 10), (4, 10), (6, 100), (7, 10))},
    "slower": {("sea-trial", SLOWER): 30, ("sea-trial", SLOWER, "sea.state=6"): 30},
    "errors": {("sea-trial", f"errors.scale={scale}"): seeds for scale, seeds in ((0, 10), (2, 40), (3, 20))},
    "prediction": {("sea-trial", CHASING): 30, ("sea-trial", "sea.state=6", CHASING): 20},
    "denied": {
        (DENIED,): 100,
        (DENIED, "sea.state=6"): 100,
        (DENIED, "sun.elevation_deg=-20"): 50,
        (DENIED, BLINDED): 50,
        (DENIED, HELICOPTER): 50,
    },
    "weather": {("sea-trial", key): 20 for key in WEATHERS} | {(DENIED, key, "duration_s=150"): 10 for key in WEATHERS},
    "lost": {("sea-trial", f"events=[{{at_s=MOMENT, {what}}}]"): 20 for what in ("jam={}", "spoof={}")},
}
MEDIANS = {
    "time (s)": "touchdown.time_s",
    "rest (m)": "touchdown.rest_error_m",
    "closing (m/s)": "touchdown.closing_speed_mps",
    "deck tilt (°)": "touchdown.deck_tilt_deg",
    "heave rate (m/s)": "touchdown.heave_rate_mps",
    "near rmse (m)": "eskf.near_rmse_m",
}


def sea_off_bow(seed: int) -> float:
    return round(seed * 101.3 % 360.0, 1)


def cases(rows: dict[Row, int], first: int, most: int | None) -> Iterator[tuple[Row, Plan]]:
    for row, count in rows.items():
        for seed in range(first, first + (most or count)):
            heading = seed * 137.5 % 360.0
            turned = [f"ship.heading_deg={heading}", f"sea.from_deg={(heading + sea_off_bow(seed)) % 360.0:.1f}"]
            moment = f"{np.random.default_rng(seed).random() * LATEST_MOMENT_S.get(row[0], 0.0):.1f}"
            yield row, load(row[0], [*(each.replace("MOMENT", moment) for each in row[1:]), *turned], seed)


def grade(result: Result) -> str:
    if result.outcome != "landed":
        return "lost" if result.outcome in ("crashed", "ditched") else result.outcome
    near, soft = result.metrics["touchdown.rest_error_m"] <= 0.2, result.metrics["touchdown.closing_speed_mps"] < 1.0
    return "good" if near and soft else "rough"


def summary(row: Row, results: list[Result]) -> str:
    grades, landed = Counter(map(grade, results)), [result for result in results if result.outcome == "landed"]
    cells = [
        " ".join(row),
        f"{grades['good']} of {len(results)}",
        *(str(grades[each]) for each in ("rough", "timeout", "lost")),
    ]
    cells += [
        f"{np.median([each.metrics[metric] for each in landed]):.3g}" if landed else "" for metric in MEDIANS.values()
    ]
    honest = sum(0.3 <= result.metrics.get("eskf.nees", 0.0) <= 3.0 for result in results)
    return f"| {' | '.join(cells)} | {honest} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", choices=CAMPAIGNS)
    parser.add_argument("--only", default="", help="just the rows that match this regular expression")
    parser.add_argument("--first-seed", type=int, default=2001)
    parser.add_argument("--seeds", type=int, help="how many")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    rows = {row: count for row, count in CAMPAIGNS[given.campaign].items() if re.search(given.only, " ".join(row))}
    results: dict[Row, list[Result]] = defaultdict(list)
    for row, result in run_cases(cases(rows, given.first_seed, given.seeds), given.jobs):
        results[row].append(result)
        if grade(result) != "good":
            touched = {key: round(value, 2) for key, value in result.metrics.items() if key in MEDIANS.values()}
            print(f"{' '.join(row)}, seed {result.seed}, sea {sea_off_bow(result.seed)}° off the bow:", end=" ")
            print(result.outcome, result.reason or touched, flush=True)
    headings = ["scenario", "good", "rough", "timeout", "crashed or ditched", *MEDIANS, "nees from 0.3 to 3"]
    print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
    print("\n".join(summary(row, results[row]) for row in rows))


if __name__ == "__main__":
    main()
