"""Whether a sweep's memory grows with its runs, and how much faster two jobs are than one.

    python benchmarks/sweeps.py [memory] [speed]

Both take under three minutes together. `speed` needs two idle cores. psutil comes with the `cluster` extra.
"""

import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

import psutil

LANDINGS = 32


def start(folder: str, runs: int, jobs: int, *scenario: str) -> subprocess.Popen[bytes]:
    options = ["--seeds", f"1:{runs}", "--jobs", str(jobs), "--out", folder]
    return subprocess.Popen([sys.executable, "-m", "helideck", "sweep", *scenario, *options], stdout=subprocess.DEVNULL)


def finished(folder: str) -> int:
    table = Path(folder, "runs.csv")
    return table.read_bytes().count(b"\n") - 1 if table.exists() else 0


def megabytes(runs: int) -> dict[str, float]:
    """The greatest resident sizes. The runs are cut short, since the parent sees only their results."""
    peaks: dict[str, float] = defaultdict(float)
    with tempfile.TemporaryDirectory() as folder:
        sweep = start(folder, runs, 1, "hover", "--set", "duration_s=0.05")
        parent = psutil.Process(sweep.pid)
        while sweep.poll() is None:
            with suppress(psutil.NoSuchProcess):
                size, name = parent.memory_info().rss, "parent" if finished(folder) < runs else "parent, for the report"
                peaks[name] = max(peaks[name], size / 1e6)
                for child in parent.children():
                    peaks["worker"] = max(peaks["worker"], child.memory_info().rss / 1e6)
            time.sleep(0.1)
        if finished(folder) != runs:
            raise SystemExit(f"the sweep made {finished(folder)} of {runs} runs")
    return peaks


def seconds_and_table(runs: int, jobs: int) -> tuple[float, bytes]:
    """Of the whole command, with its start and its report."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        start(folder, runs, jobs, "landing").wait()
        return time.perf_counter() - began, Path(folder, "runs.csv").read_bytes()


def memory() -> None:
    for runs in (100, 1000):
        print(f"{runs:5} runs:", "; ".join(f"{name} {size:.1f} MB" for name, size in megabytes(runs).items()))


def speed() -> None:
    (one, first_table), (two, second_table) = (seconds_and_table(LANDINGS, jobs) for jobs in (1, 2))
    print(f"{LANDINGS} landings: {one:.1f} s with one job, {two:.1f} s with two: {one / two:.2f} times as fast")
    print(f"runs.csv is {'the same' if first_table == second_table else 'DIFFERENT'}")


if __name__ == "__main__":
    seconds_and_table(1, 1)  # compiles the kernels, if they are not on disk yet
    for name in sys.argv[1:] or ("memory", "speed"):
        {"memory": memory, "speed": speed}[name]()
