"""How well the tethered survey flies and maps, in 10 m/s over the deck.

    python benchmarks/survey.py seeds      # wake-survey on 20 seeds, each on its own heading
    python benchmarks/survey.py blind      # 5 seeds, with the camera lost for good at 11 m from the spot
    python benchmarks/survey.py gusty      # 5 seeds, with more of the wind from the weather and less from the ship
    python benchmarks/survey.py field      # field-survey on 5 seeds
    python benchmarks/survey.py flapping   # the pitch offset in a steady 10 m/s, with flapping and without

A survey takes about a minute.
"""

import argparse
from dataclasses import replace

import numpy as np

from scenarios.batch.local import run_cases
from scenarios.loading.plan import Plan, load
from scenarios.running.simulation import Simulation

CAMPAIGNS = {
    "seeds": ("wake-survey", 20, []),
    "blind": ("wake-survey", 5, ['events=[{fail="ir_camera", when={distance_m={min=11}}}]']),
    "field": ("field-survey", 5, []),
    "gusty": ("wake-survey", 5, ["ship.speed_mps=3", "wind.speed_mps=6.1", "sea.state=4"]),
}
COLUMNS = (
    *("survey.sweep_deg", "survey.height_rmse_m", "survey.nose_rms_deg", "survey.pitch_offset_deg", "survey.slack_s"),
    *("map.flow_rmse_mps", "map.turbulence_rmse_mps", "tether.peak_tension_n", "touchdown.error_m"),
)


def turned(scenario: str, seed: int, changes: list[str]) -> Plan:
    """The ship, the wind and the sea all turn with the seed."""
    heading = 137 * seed % 360
    turns = [f"ship.heading_deg={heading}", f"wind.from_deg={heading + 20}", f"sea.from_deg={heading + 30}"]
    return load(scenario, [*turns, *changes], seed)


def campaign(name: str, count: int | None, jobs: int | None) -> None:
    scenario, seeds, changes = CAMPAIGNS[name]
    rows, landed, passed = [], 0, 0
    print("seed outcome", *COLUMNS)
    cases = ((seed, turned(scenario, seed, changes)) for seed in range(1, (count or seeds) + 1))
    for seed, result in run_cases(cases, jobs):
        rows.append([result.metrics.get(column, np.nan) for column in COLUMNS])
        landed += result.outcome == "landed" and result.metrics["survey.arcs"] == 6
        passed += result.passed
        print(seed, result.outcome, *(f"{value:.2f}" for value in rows[-1]), flush=True)
    print(f"{landed} of {len(rows)} flew every arc and landed; {passed} met every expectation")
    for column, values in zip(COLUMNS, np.transpose(rows), strict=True):
        print(f"{column:26} mean {values.mean():6.2f}   least {values.min():6.2f}   most {values.max():6.2f}")


def steady_offset(model: str, *, flapping: bool) -> float:
    """In degrees, held straight downwind at 13 m, in air with no wake and no gusts."""
    changes = [
        f"vehicle.model={model}",
        "wind.turbulence=none",
        "wind.airwake=false",
        "sensors.ir_camera.enabled=false",
    ]
    changes += ["mission.survey.automatic=false", 'inputs=[{order="take-off", length_m=13}]']
    plan = load("wake-survey", changes)
    if not flapping:
        stiff = plan.vehicle.propeller.model_copy(update={"flapping_rad_per_mps": 0.0})
        plan = replace(plan, vehicle=plan.vehicle.model_copy(update={"propeller": stiff}))
    simulation = Simulation(plan)
    simulation.step(30 * simulation.clock.rate_hz)
    simulation.close()
    w, x, y, z = simulation.aircraft.body.q_NB
    return np.degrees(np.arcsin(2 * (w * y - x * z))) - plan.scenario.mission.survey.pitch_deg


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("campaign", choices=[*CAMPAIGNS, "flapping"])
    parser.add_argument("--seeds", type=int, help="how many")
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    if given.campaign in CAMPAIGNS:
        campaign(given.campaign, given.seeds, given.jobs)
    else:
        for model in ("quad-7kg", "quad-2kg"):
            with_it, without = (steady_offset(model, flapping=each) for each in (True, False))
            print(f"{model}: {with_it:.1f}° with flapping, and {without:.1f}° without")
