"""The second process of a first run."""

import sys

from scenarios.running import precompile
from simulator import kernel_cache


def test_only_a_missing_kernel_starts_it_and_it_ends_with_the_run(monkeypatch):
    started, popen = [], precompile.subprocess.Popen

    def start(command, **options):
        started.append(popen([sys.executable, "-c", "import time; time.sleep(600)"], **options))
        return started[-1]

    monkeypatch.setattr(precompile.subprocess, "Popen", start)
    monkeypatch.setattr(precompile, "cores", lambda: 2)
    with precompile.second_core():
        assert not started
        for take in kernel_cache._miss_takers * 2:
            take()
        assert [process.poll() for process in started] == [None]
    assert started[0].poll() is not None and not kernel_cache._miss_takers
