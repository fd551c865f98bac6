"""Whether a sweep's memory grows with its runs, and how much faster two jobs are than one.

    python benchmarks/sweeps.py [memory] [speed]

Both take under three minutes together. `speed` needs two idle cores. psutil comes with the `cluster` extra.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

LANDINGS = 36


def start(folder: str, runs: int, jobs: int, *settings: str) -> subprocess.Popen[bytes]:
    arguments = ["sweep", "landing", "--seeds", f"1:{runs}", "--jobs", str(jobs), "--out", folder]
    changes = [word for setting in settings for word in ("--set", setting)]
    return subprocess.Popen([sys.executable, "-m", "helideck", *arguments, *changes], stdout=subprocess.DEVNULL)


def finished(folder: str) -> int:
    table = Path(folder, "runs.csv")
    return table.read_bytes().count(b"\n") - 1 if table.exists() else 0


def parent_megabytes(runs: int) -> tuple[float, float]:
    """The greatest resident size while runs come in, and while the report is drawn. The runs are cut to 0.2 s."""
    with tempfile.TemporaryDirectory() as folder:
        sweep, peaks = start(folder, runs, 2, "duration_s=0.2"), [0.0, 0.0]
        with suppress(psutil.NoSuchProcess):
            while sweep.poll() is None:
                size, reporting = psutil.Process(sweep.pid).memory_info().rss / 1e6, finished(folder) == runs
                peaks[reporting] = max(peaks[reporting], size)
                time.sleep(0.05)
        if finished(folder) != runs:
            raise SystemExit(f"the sweep made {finished(folder)} of {runs} runs")
    return peaks[0], peaks[1]


def seconds_and_table(runs: int, jobs: int) -> tuple[float, bytes]:
    """Of the whole command, with its start and its report."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        start(folder, runs, jobs).wait()
        return time.perf_counter() - began, Path(folder, "runs.csv").read_bytes()


def memory() -> None:
    for runs in (100, 1000):
        print(
            "{:5} runs: the parent holds {:.1f} MB, and {:.1f} MB for the report".format(runs, *parent_megabytes(runs))
        )


def speed() -> None:
    (one, first_table), (two, second_table) = (seconds_and_table(LANDINGS, jobs) for jobs in (1, 2))
    print(f"{LANDINGS} landings: {one:.1f} s with one job, {two:.1f} s with two: {one / two:.2f} times as fast")
    print(f"runs.csv is {'the same' if first_table == second_table else 'DIFFERENT'}")


if __name__ == "__main__":
    seconds_and_table(1, 1)  # compiles the kernels, if they are not on disk yet
    for name in sys.argv[1:] or ("memory", "speed"):
        {"memory": memory, "speed": speed}[name]()
