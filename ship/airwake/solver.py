"""lbmpy's solver, compiled for this processor. lbmpy runs once, as another program, and what it writes is kept."""

import ctypes
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from simulator.errors import RunError
from simulator.extras import MissingExtra
from simulator.keeping import kept

Singles = NDArray[np.float32]
Indices = NDArray[np.int64]

_GENERATOR = Path(__file__).with_name("generate.py")
_FLAGS = "-O3 -march=native -ffast-math -fopenmp-simd -fPIC -shared"
_HEADER = "#include <cmath>\n#include <cstdint>\nusing std::fabs;\nusing std::sqrt;\n#define RESTRICT\n"
# The whole lattice is handed over as one row, which vectorises with no remainder. Its edges are overwritten anyway.
_WRAPPER = """
extern "C" __attribute__((flatten)) void step(float *f, int64_t cells, int64_t y, int64_t z, int64_t q, int64_t parity)
{
    if (parity) odd(f, cells, 1, 1, 1, y, z, q); else even(f, cells, 1, 1, 1, y, z, q);
}
"""


class Solver:
    def __init__(self) -> None:
        compiler = find_compiler()
        written = json.loads(kept("airwake", _GENERATOR.read_bytes() + version("lbmpy").encode(), _generate).tobytes())
        self.velocities: Indices = np.array(written["velocities"])
        self.places: Indices = np.array(written["places"])
        """After an even and an odd step, where each population of a cell lies: an offset in x, y and z, and a slot."""
        loops = re.sub(r"(for ?\(int64_t ctr_0)", r"\n#pragma omp simd\n\1", written["source"])
        source = _HEADER + loops.replace("void ", "static void ")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            code, library = Path(folder, "solver.cpp"), Path(folder, "solver.so")
            code.write_text(source + _WRAPPER)
            _run([compiler, *_FLAGS.split(), str(code), "-o", str(library)], "compile lbmpy's solver")
            self._step = ctypes.CDLL(str(library)).step
        self._step.argtypes, self._step.restype = [ctypes.c_void_p, *[ctypes.c_int64] * 5], None

    def step(self, populations: Singles, cells: int, strides: Indices, parity: int) -> None:
        """Stream and collide. `populations` has a row for each slot, and x changes fastest along it."""
        self._step(populations.ctypes.data, cells, strides[1], strides[2], populations.shape[1], parity)


@cache
def solver() -> Solver:
    return Solver()


def find_compiler() -> str:
    for name in filter(None, (os.environ.get("CXX"), "g++", "clang++")):
        if path := shutil.which(name):
            return path
    raise MissingExtra("helideck airwake needs a C++ compiler; install g++ or clang++, or name yours in CXX")


def _generate() -> NDArray[np.uint8]:
    with tempfile.TemporaryDirectory() as folder:
        _run([sys.executable, "-P", str(_GENERATOR), str(path := Path(folder, "solver.json"))], "run lbmpy")
        return np.fromfile(path, np.uint8)


def _run(command: list[str], purpose: str) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode:
        raise RunError(f"cannot {purpose}: {(done.stderr.strip().splitlines() or ['it was killed'])[-1]}")
