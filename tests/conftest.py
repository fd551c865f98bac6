"""Fixtures that every test may use."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from simulator.process import tune_process

tune_process()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
GROUND_TESTS = [ROOT / "tests" / name for name in ("simulator", "ship", "vehicles", "sensors")]


def pytest_collection_modifyitems(config, items):
    """Start the second of two workers, which takes the second half, on tests that seldom fly.

    By the time that it needs the kernels of a flight, the first has compiled them.
    """
    if hasattr(config, "workerinput"):
        ground = [item for folder in GROUND_TESTS for item in items if folder in item.path.parents]
        chosen, half = set(ground), len(items) // 2
        flying = [item for item in items if item not in chosen]
        items[:] = flying[:half] + ground + flying[half:]


@pytest.fixture(scope="session", autouse=True)
def _second_core():
    """The second worker compiles the software on board, while the first compiles the world."""
    if os.environ.get("PYTEST_XDIST_WORKER") == "gw1":
        from scenarios.running import precompile

        precompile.main()


@pytest.fixture
def outside_data():
    """Finds a public data file, which lies beside the checkout and not in it."""

    def find(name):
        path = ROOT.parent / "shared" / "data" / name
        if not path.exists():
            pytest.skip(f"the outside data file ../shared/data/{name} is absent")
        return path

    return find


@pytest.fixture
def simulate():
    """Makes simulations from a scenario and KEY=VALUE settings, and closes them afterwards."""
    from scenarios.loading.plan import load
    from scenarios.running.simulation import Simulation

    made = []

    def make(scenario, *changes, **options):
        made.append(Simulation(load(scenario, changes), **options))
        return made[-1]

    yield make
    for simulation in made:
        simulation.close()


@pytest.fixture
def cli(tmp_path):
    """Runs the `helideck` program in another process, in an empty folder."""

    def run(*arguments, extra_environment=None, **options):
        command = [sys.executable, "-m", "helideck", *map(str, arguments)]
        environment = {**os.environ, "PYTHONPATH": str(ROOT), **(extra_environment or {})}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, **options)

    return run


@pytest.fixture
def cli_here(tmp_path, monkeypatch, capsys):
    """As `cli`, but in this process, which saves a second or two."""
    from helideck.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["helideck", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as leaving:
            main()
        return subprocess.CompletedProcess(sys.argv, leaving.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def flights(outside_data):
    """The folder of real flight logs."""
    return outside_data("flights")
