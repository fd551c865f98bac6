"""Sweeps and baselines that a released format stored must go on working. Never change a sample."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from pydantic import create_model

from helideck.batches import run_sweep
from scenarios.batch.baseline import read_baseline
from scenarios.batch.fingerprint import file_hash, fingerprint
from scenarios.batch.sweep import Axis, cross
from scenarios.batch.worker import run_plan
from scenarios.loading.plan import load
from simulator.errors import InputError

FIRST = Path(__file__).parent / "1" / "batch"
FINGERPRINTS = json.loads((FIRST / "fingerprints.json").read_text())


@pytest.fixture
def resume(tmp_path, monkeypatch):
    """Goes on with a sweep that was stopped after two of its four runs."""
    monkeypatch.chdir(shutil.copytree(FIRST, tmp_path / "elsewhere"))
    monkeypatch.setattr("helideck.batches.run_cases", lambda cases, *_: ((n, run_plan(plan)) for n, plan in cases))

    def go_on(*changes):
        sweep = cross("voyage.toml", range(1, 3), changes, [Axis("vehicle.model", ["xcell", "quad.toml"])])
        return run_sweep(sweep, Path("sweep"), 1, None, overwrite=False)

    return go_on


def of(*case):
    return fingerprint({}, load(case[0], case[1:]), file_hash)


def test_an_unfinished_sweep_resumes(resume):
    stored = Path("sweep/runs.jsonl").read_text()
    results = [result for _, result in resume("realism=ideal").results()]
    assert [(result.seed, result.outcome) for result in results] == [(1, "completed"), (2, "completed")] * 2
    now = Path("sweep/runs.jsonl").read_text()
    assert now.startswith(stored) and (stored.count("\n"), now.count("\n")) == (2, 4)


@pytest.mark.parametrize("change", ["realism=field", "wind.follow_sea=true", "wind.speed_mps=6"])
def test_it_is_refused_under_other_settings(resume, change):
    with pytest.raises(InputError, match="other settings"):
        resume(change)


@pytest.mark.parametrize(
    ("name", "model"), [("sea-trial", "quad-7kg"), ("helicopter-sea-trial", "xcell"), ("hover", "quad-7kg")]
)
def test_a_field_sweep_goes_on_with_the_aircraft_that_it_began_with(tmp_path, monkeypatch, name, model):
    folder, flown = shutil.copytree(FIRST.parent.parent / "2" / "sweeps" / name, tmp_path / name), []

    def run_cases(cases, *_):
        for number, plan in cases:
            flown.append((plan.scenario.seed, plan.scenario.vehicle.model))
            yield number, run_plan(plan)

    def go_on(last_seed, *changes):
        sweep = cross(name, range(1, last_seed + 1), ["realism=field", "duration_s=0.2", *changes], [])
        return run_sweep(sweep, folder, 1, None, overwrite=False)

    monkeypatch.setattr("helideck.batches.run_cases", run_cases)
    assert (len(go_on(2)), len(go_on(3))) == (2, 3) and flown == [(2, model), (3, model)]
    with pytest.raises(InputError, match="other settings"):
        go_on(3, "vehicle.model=quad-2kg")


@pytest.mark.parametrize("case", FINGERPRINTS)
def test_each_scenario_has_the_fingerprint_that_format_1_gave_it(case):
    """A line of a case is the scenario, or a setting."""
    assert of(*case.splitlines()) == FINGERPRINTS[case]


def test_a_later_key_counts_only_when_it_is_not_at_its_default():
    assert of("landing", "errors.mass_share=0") == of("landing") != of("landing", "errors.mass_share=0.01")
    field = ("landing", "realism=field")
    usual = load(field[0], field[1:]).scenario.errors.mass_share
    assert of(*field, f"errors.mass_share={usual}") == of(*field) != of(*field, "errors.mass_share=0")
    assert of("landing", f"errors.mass_share={usual}") != of("landing")


def test_a_key_that_is_yet_to_come_changes_nothing_in_a_list_of_tables_or_a_sheet():
    def grown(settings, **keys):
        return create_model("Renamed", __base__=type(settings), later=(float, 1.0))(**dict(settings), **keys)

    plan = load("landing", ['events=[{fail="gnss"}]'])

    def with_event(**keys):
        scenario = plan.scenario.model_copy(update={"events": (grown(plan.scenario.events[0], **keys),)})
        return fingerprint({}, replace(plan, scenario=scenario, vehicle=grown(plan.vehicle)), file_hash)

    assert with_event() == fingerprint({}, plan, file_hash) != with_event(later=2.0)


def test_a_stored_baseline_is_still_met():
    baseline = read_baseline(FIRST / "baseline.json")
    assert len(baseline.scenarios["hover"]) >= 4
    assert baseline.departures("hover", run_plan(load("hover", ["duration_s=12"])).metrics) == []
