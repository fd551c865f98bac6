"""`test` and `sweep`, as a user runs them."""

import csv
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import pytest

import vehicles
from helideck.batches import run_sweep
from helideck.junit import claim_junit
from scenarios.batch.cluster import run_on_cluster
from scenarios.batch.suite import run_suite
from scenarios.batch.sweep import Axis, cross
from scenarios.batch.worker import run_plan
from simulator.errors import InputError

QUAD = Path(vehicles.__path__[0], "presets", "quad-2kg.toml")
HOVER = 'extends = "hover"\nduration_s = 12\n'


def start(folder, *arguments):
    """A process in a group of its own, as a shell would start it."""
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])}
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, start_new_session=True)


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def run_here(cases, jobs, work=run_plan):
    """`run_cases` with no worker to wait for."""
    return ((tag, work(plan)) for tag, plan in cases)


def lines(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def test_a_worse_gain_and_a_noisier_sensor_fail_by_name_and_a_broken_file_stops_nothing(
    cli_here, tmp_path, monkeypatch
):
    monkeypatch.setattr("scenarios.batch.suite.run_cases", run_here)
    suite = tmp_path / "suite"
    (suite / "deep").mkdir(parents=True)
    (suite / "_base.toml").write_text(HOVER + '[vehicle]\nmodel = "quad.toml"')
    (suite / "quad.toml").write_text(QUAD.read_text(encoding="utf-8"), encoding="utf-8")
    for name in ("gain", "noise"):
        (suite / f"{name}.toml").write_text('extends = "_base.toml"\n')
    (suite / "deep" / "same.toml").write_text('extends = "../_base.toml"\nname = "<b>&\\u0001]]>"')
    assert cli_here("test", "suite", "--baseline", "b.json", "--update-baseline", "--jobs", 1).returncode == 0

    (suite / "gain.toml").write_text('extends = "_base.toml"\nautopilot.gains.attitude_per_s = 1')
    (suite / "noise.toml").write_text('extends = "_base.toml"\nsensors.rtk.markov_m = [2, 2, 2]')
    (suite / "bad.toml").write_text("sea.sate = 3")
    done = cli_here("test", "suite", "--baseline", "b.json", "--junit", "out/junit.xml", "--jobs", 1)
    assert done.returncode == 2
    assert done.stdout.splitlines()[-1] == "1 invalid, 1 passed, 2 failed"
    report = ElementTree.parse(tmp_path / "out" / "junit.xml").find("testsuite")
    cases = {case.get("name"): case for case in report}
    assert [report.get(count) for count in ("tests", "failures", "errors")] == ["4", "2", "1"]
    assert "hover.position_rmse_m rose" in cases["gain"].find("failure").text
    assert "eskf.position_rmse_m rose" in cases["noise"].find("failure").text
    assert "did you mean sea.state" in cases["bad"].find("error").get("message")
    assert cases["<b>&\ufffd]]>"].find("failure") is None


def test_a_success_rate_is_judged_over_its_seeds(tmp_path, monkeypatch):
    monkeypatch.setattr("scenarios.batch.suite.run_cases", run_here)

    def scenario(name, expectations):
        (tmp_path / f"{name}.toml").write_text(f'extends = "hover"\nduration_s = 6\n[expect]\n{expectations}')

    scenario("all", "success_rate = { min = 1, seeds = 3 }")
    (everything,) = run_suite([str(tmp_path)], (), None, 1, unique=False)
    assert (everything.status, everything.metrics["success_rate"]) == ("passed", 1.0)

    below_mean = f'"eskf.nees" = {{ max = {everything.metrics["eskf.nees"]} }}\n'  # one seed or two, of three
    scenario("all", below_mean + "success_rate = { min = 0.7, seeds = 3 }")
    scenario("some", below_mean + "success_rate = { min = 0.3, seeds = 3 }")
    strict, lenient = run_suite([str(tmp_path)], (), None, 1, unique=False)
    assert (strict.status, lenient.status) == ("failed", "passed")
    assert "(min 0.7)" in strict.summary
    assert strict.details[1].startswith(f"helideck run {tmp_path / 'all.toml'} --seed ")


def test_an_empty_folder_and_a_report_over_another_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="holds no scenario files"):
        next(run_suite([str(tmp_path)], (), None, 1, unique=False))
    (tmp_path / "gale.toml").write_text(HOVER)
    with pytest.raises(InputError, match="not a JUnit report"):
        claim_junit(tmp_path / "gale.toml")
    assert (tmp_path / "gale.toml").read_text() == HOVER


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port"])
def test_a_cluster_address_without_a_port_is_refused(address):
    with pytest.raises(InputError, match="expected an address"):
        next(run_on_cluster([], address, print))


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    """A sweep that needs two files of its own, and its table from this process."""
    folder = tmp_path_factory.mktemp("reference")
    (folder / "quad.toml").write_text(QUAD.read_text(encoding="utf-8"), encoding="utf-8")
    (folder / "deck.csv").write_text("t,heave\n" + "".join(f"{t},{t % 2 / 9}\n" for t in range(20)))
    (folder / "s.toml").write_text('extends = "hover"\nduration_s = 6\nship.record.file = "deck.csv"')
    sweep = cross(str(folder / "s.toml"), range(1, 5), (), [Axis("vehicle.model", ["quad-7kg", f"{folder}/quad.toml"])])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("helideck.batches.run_cases", run_here)
        run_sweep(sweep, folder / "out", 1, None, overwrite=False)
    with (folder / "out" / "runs.csv").open() as file:
        assert len({row["eskf.nees"] for row in csv.DictReader(file)}) == 8
    return sweep, (folder / "out" / "runs.csv").read_bytes()


def test_a_sweep_that_is_interrupted_and_then_killed_resumes_to_the_same_table(reference, tmp_path):
    sweep, table = reference
    vary = f"vehicle.model={','.join(sweep.axes[0].values)}"
    command = ("helideck", "sweep", sweep.scenario, "--seeds", "1:4", "--vary", vary, "--jobs", 1, "--out", "out")
    journal = tmp_path / "out" / "runs.jsonl"

    interrupted = start(tmp_path, *command)
    wait_until(lambda: lines(journal) >= 1)
    os.killpg(interrupted.pid, signal.SIGINT)
    assert interrupted.communicate()[1].decode().splitlines()[-2:] == [
        "stopped by SIGINT",
        "The finished runs are kept in out; the same command resumes.",
    ]
    assert interrupted.returncode == 3

    before, killed = lines(journal), start(tmp_path, *command)
    wait_until(lambda: lines(journal) > before)
    killed.kill()
    killed.communicate()  # returns only once its worker has gone too
    run_sweep(sweep, tmp_path / "out", 2, None, overwrite=False)
    assert (tmp_path / "out" / "runs.csv").read_bytes() == table
    assert lines(journal) == 8


def test_a_cluster_that_loses_a_worker_gives_the_same_table(reference, tmp_path):
    distributed = pytest.importorskip("distributed")
    sweep, table = reference
    journal = tmp_path / "out" / "runs.jsonl"
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        address = cluster.scheduler_address
        options = ("--nthreads", 1, "--no-nanny", "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")
        workers = [start(tmp_path, "dask", "worker", address, *options) for _ in range(2)]
        try:
            with ThreadPoolExecutor() as pool:
                pool.submit(lambda: wait_until(lambda: lines(journal) >= 1) or workers[0].kill())
                run_sweep(sweep, tmp_path / "out", None, address, overwrite=False)
            assert workers[0].wait(60) == -signal.SIGKILL
        finally:
            for worker in workers:
                worker.kill()
                worker.communicate()
    assert (tmp_path / "out" / "runs.csv").read_bytes() == table
