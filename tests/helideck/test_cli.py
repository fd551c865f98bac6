"""The program as a user meets it."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import helideck
from scenarios.recording.flight import Flight
from scenarios.running.run import run

ROOT = Path(__file__).parents[2]


def result_in(folder):
    return json.loads((folder / "result.json").read_text())


def test_a_seed_repeats_in_another_process_with_or_without_the_log_and_from_the_saved_file(cli, cli_here, tmp_path):
    first = cli_here("run", "landing", "--seed", 4, "--set", "ship.heading_deg=77")
    folder = tmp_path / "runs" / "landing-4"
    assert first.returncode == 0 and f"Report: {folder / 'report.html'}" in first.stdout
    again = cli("run", folder / "scenario.toml", "--no-log", "--out", "again")
    assert again.returncode == 0 and "pybullet" not in again.stderr
    assert {file.name for file in (tmp_path / "again").iterdir()} == {"scenario.toml", "result.json"}
    logged, quiet = result_in(folder), result_in(tmp_path / "again")
    assert (logged["digest"], logged["metrics"]) == (quiet["digest"], quiet["metrics"])
    assert (logged["format"], logged["scenario"], logged["outcome"], logged["passed"]) == (1, "landing", "landed", True)
    page = (folder / "report.html").read_text()
    assert page.count('src="data:image/png') >= 4 and "http" not in page.split("base64")[0]


def test_another_seed_gives_another_digest():
    runs = [helideck.run(helideck.load("parked", seed=seed, set={"duration_s": 1})) for seed in (1, 2)]
    assert runs[0].digest != runs[1].digest


def test_a_failed_expectation_exits_1_and_an_earlier_run_is_kept(cli_here, tmp_path):
    arguments = ("run", "hover", "--set", "duration_s=6", "--set", "expect.eskf.nees.max=0", "--no-log", "--out", "a")
    failed = cli_here(*arguments)
    assert failed.returncode == 1 and "FAIL  eskf.nees" in failed.stdout
    before = (tmp_path / "a" / "result.json").read_text()
    refused = cli_here(*arguments)
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert (tmp_path / "a" / "result.json").read_text() == before


@pytest.mark.parametrize("command", ["run", "check", "show"])
def test_bad_input_exits_2_and_leaves_nothing(cli_here, tmp_path, command):
    refused = cli_here(command, "landing", "--set", "sea.sate=3")
    assert (refused.returncode, refused.stderr) == (
        2,
        "--set sea.sate=3: unknown key sea.sate; did you mean sea.state?\n",
    )
    assert not any(tmp_path.iterdir())


def test_list_show_and_schema_describe_the_scenarios(cli_here, tmp_path):
    assert {"landing", "hover", "parked"} <= {line.split()[0] for line in cli_here("list").stdout.splitlines()}
    shown = cli_here("show", "landing").stdout
    (tmp_path / "mine.toml").write_text(shown)
    assert cli_here("check", "mine.toml").stdout == "mine.toml: ok\n"
    assert tomllib.loads(shown).keys() < json.loads(cli_here("schema").stdout)["properties"].keys()


def test_checking_a_scenario_imports_nothing_heavy(cli):
    imported = cli("check", "landing", extra_environment={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "pydantic" in imported and "numpy" not in imported


def test_the_export_holds_what_the_simulation_had(cli_here, tmp_path):
    scenario = helideck.load("hover", set={"duration_s": 2, "ship.heading_deg": 120, "name": "<b>x</b>"})
    helideck.run(scenario, out=tmp_path / "run")
    assert "&lt;b&gt;x" in (page := (tmp_path / "run" / "report.html").read_text()) and "<b>x" not in page
    assert cli_here("export", "run", "--csv", "csv").returncode == 0
    tables = {file.stem: np.genfromtxt(file, delimiter=",", names=True) for file in (tmp_path / "csv").iterdir()}
    assert ",".join(tables["estimate.eskf"].dtype.names) == "t,x,y,z,qw,qx,qy,qz,sx,sy,sz"
    assert tables["imu"].dtype.names[1::3] == ("ax", "gx") and len(tables["imu"]) == 400
    assert_allclose(tables["wind"]["t"], np.arange(101) / 50)
    with helideck.Simulation(scenario) as simulation:
        simulation.step(10**4)
        for name, now in (
            ("vehicle", simulation.vehicle),
            ("deck", simulation.deck),
            ("estimate.eskf", simulation.estimate()),
        ):
            assert_allclose(list(tables[name][-1]), [2.0, *np.concatenate(now)], atol=1e-9)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_that_is_stopped_leaves_a_log_that_opens(tmp_path, stop):
    command = [sys.executable, "-m", "helideck", "run", "hover", "--set", "duration_s=9000", "--out", tmp_path]
    log = tmp_path / "run.mcap"
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 300_000):
            time.sleep(0.02)
        process.send_signal(stop)
        said = process.communicate()[0]
    logged_s = Flight(tmp_path).motion()[0][-1, 0]
    assert logged_s > 1.0
    if stop != signal.SIGKILL:
        assert process.returncode == 3 and f"stopped by {stop.name}" in said
        assert result_in(tmp_path)["outcome"] == "aborted"
        assert result_in(tmp_path)["sim_time_s"] == pytest.approx(logged_s, abs=0.021)


def test_a_run_goes_on_when_its_reader_leaves(tmp_path):
    command = [sys.executable, "-m", "helideck", "run", "hover", "--set", "duration_s=6", "--no-log", "--out", tmp_path]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert (process.returncode, result_in(tmp_path)["outcome"]) == (0, "completed")


def test_a_full_disk_exits_3_and_leaves_a_log_that_opens(cli, simulate, tmp_path):
    run(simulate("hover", "duration_s=20"), tmp_path)  # the kernels are files too
    broke = cli(
        "run", "hover", "--out", "a", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (900_000,) * 2)
    )
    assert broke.returncode == 3 and "cannot write" in broke.stdout and "Traceback" not in broke.stderr
    assert result_in(tmp_path / "a")["outcome"] == "aborted"
    assert Flight(tmp_path / "a").motion()[0][-1, 0] > 2.0


def test_a_users_module_that_hides_one_of_ours_is_named(tmp_path):
    (tmp_path / "estimator.py").touch()
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    failed = subprocess.run(
        [sys.executable, "-c", "import helideck"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert f"{tmp_path / 'estimator.py'} hides Helideck's own package" in failed.stderr.decode()
