"""This process: its cores, and its settings if it is all ours. A program that imports Helideck keeps its own."""

import gc
import os


def tune_process() -> None:
    """Call this before NumPy is imported."""
    # Our arrays are small: a pool of BLAS threads would only spin, and take cores from parallel runs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(10_000)  # Looking for garbage among the modules, as they load, would add a tenth to a start.


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
