import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.batch.baseline import read_baseline, write_baseline
from simulator.errors import InputError

SAMPLE = Path(__file__).with_name("baseline-format-1.json")
STORED = {"touchdown.error_m": 0.5, "touchdown.time_s": 30.0, "eskf.near_rmse_m": 0.004, "mission.wave_offs": 0.0}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_baseline_of_format_1_opens_whole(tmp_path, encoding):
    (tmp_path / "b.json").write_text(SAMPLE.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    baseline = read_baseline(tmp_path / "b.json")
    assert baseline.scenarios == {"landing": STORED, "tempête": {"success_rate": 0.9}}
    assert baseline.departures("landing", STORED) == []


@pytest.mark.parametrize(
    ("change", "lines"),
    [
        ({"touchdown.error_m": 0.549, "eskf.near_rmse_m": 0.0059, "touchdown.time_s": 34.0, "new": 1.0}, []),
        ({"touchdown.error_m": 0.551}, ["touchdown.error_m rose to 0.551 (baseline 0.5 ± 0.05)"]),
        ({"eskf.near_rmse_m": 0.001}, ["eskf.near_rmse_m fell to 0.001 (baseline 0.004 ± 0.002)"]),
        ({"mission.wave_offs": 1}, ["mission.wave_offs rose to 1 (baseline 0 ± 0.01)"]),
        ({"touchdown.time_s": None}, ["touchdown.time_s is missing (baseline 30)"]),
    ],
)
def test_a_metric_may_stray_by_the_tolerance_of_its_longest_pattern(change, lines):
    assert read_baseline(SAMPLE).departures("landing", STORED | change) == lines


def test_a_scenario_that_is_not_stored_cannot_pass():
    assert "not in the baseline" in read_baseline(SAMPLE).departures("gale", STORED)[0]


def test_an_update_keeps_the_tolerances_and_the_other_scenarios(tmp_path):
    before = read_baseline(SAMPLE)
    write_baseline(tmp_path / "b.json", before, {"landing": {"eskf.nees": 1.0}})
    after = read_baseline(tmp_path / "b.json")
    assert after.tolerances == before.tolerances
    assert after.scenarios == {"landing": {"eskf.nees": 1.0}, "tempête": {"success_rate": 0.9}}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2, "later": {}', "format 2 is newer than this Helideck's 1; upgrade it"),
        ("30.0", "NaN", "touchdown.time_s = NaN must be a finite number"),
        ('"absolute": 5', '"absolut": 5', "time_s has the unknown key absolut;"),
        ('"tempête"', '"landing"', "landing is given twice"),
        ('"scenarios"', '"metrics"', "not a baseline"),
        ("0.9}", "0.9,}", "line 10"),
    ],
)
def test_a_wrong_baseline_is_refused_even_for_an_update(tmp_path, old, new, message):
    (tmp_path / "b.json").write_text(SAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_baseline(tmp_path / "b.json", may_be_new=True)


KEYS = st.sampled_from(["format", "tolerances", "scenarios", "*", "relative"])
JSON = st.recursive(st.sampled_from([None, 1, "a", []]), lambda inner: st.dictionaries(KEYS, inner), max_leaves=6)


@given(st.fixed_dictionaries({"format": st.just(1) | JSON, "tolerances": JSON, "scenarios": JSON}) | JSON)
def test_any_json_is_a_baseline_or_an_input_error(tmp_path_factory, stored):
    path = tmp_path_factory.getbasetemp() / "any.json"
    path.write_text(json.dumps(stored))
    try:
        assert read_baseline(path).scenarios == stored["scenarios"]
    except InputError as error:
        assert str(error).startswith(str(path))
