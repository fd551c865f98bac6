"""Structs, random streams and the kernel cache."""

import copy
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from simulator.clock import Clock
from simulator.kernel import formula, kernel
from simulator.state import Struct, Vector
from simulator.streams import Stream, normal
from simulator.vectors import Array, Vec3


class Cart(Struct):
    p: Vec3
    pushes: int
    stream: Stream
    history: Vector


@kernel
def push(cart: Cart, v: Vec3) -> None:
    cart.p += 2.0 * v
    cart.history[cart.pushes] = cart.p.x
    cart.pushes += 1


@kernel
def fill_normal(stream: Stream, values: Array) -> None:
    for i in range(len(values)):
        values[i] = normal(stream)


def draws(seed, name):
    values = np.empty(50_000)
    fill_normal(Stream(seed, name), values)
    return values


def test_python_and_kernels_share_a_struct_and_a_copy_has_its_own_memory():
    cart = Cart(p=(1, 2, 3), stream=Stream(0, ""), history=np.zeros(2))
    twin = copy.deepcopy(cart)
    push(cart, Vec3(1.0, 0.0, -1.0))
    assert (cart.p, cart.pushes, list(cart.history)) == ((3, 2, 1), 1, [3, 0])
    assert (twin.p, twin.pushes, list(twin.history)) == ((1, 2, 3), 0, [0, 0])


@pytest.mark.parametrize("wrong", [Stream(0, ""), None, bytearray(200)])
def test_a_kernel_refuses_anything_but_its_own_struct(wrong):
    with pytest.raises(TypeError, match=r"expects a .*Cart"):
        push(wrong, Vec3(0.0, 0.0, 0.0))


def test_a_struct_cannot_be_made_with_a_reference_unset():
    with pytest.raises(TypeError, match="history"):
        Cart(stream=Stream(0, ""))


def test_streams_are_normal_repeat_by_name_and_are_unrelated():
    gyro = draws(1, "gyro")
    assert stats.kstest(gyro, "norm").pvalue > 0.01
    assert np.array_equal(gyro, draws(1, "gyro"))
    for other in (draws(1, "accel"), draws(2, "gyro"), np.roll(gyro, 1)):
        assert abs(np.corrcoef(gyro, other)[0, 1]) < 0.02


def test_a_cached_kernel_notices_a_change_in_another_file_and_finds_the_kernel_that_it_calls(tmp_path):
    (tmp_path / "outer.py").write_text(
        "from simulator.kernel import kernel\nfrom inner import gain, offset\n"
        "@kernel\ndef scale(x: float) -> float:\n    return gain() * x + offset(1)\n"
    )
    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONDONTWRITEBYTECODE": "1"}
    for gain, offset in ((2.0, 10), (3.0, 10), (3.0, 0.5)):
        (tmp_path / "inner.py").write_text(
            f"from simulator.kernel import formula, kernel\nGAIN = {gain}\n@formula\ndef gain():\n    return GAIN\n"
            f"@kernel\ndef offset(n: int):\n    return n * {offset}\n"
        )
        command = [sys.executable, "-c", "import outer; print(outer.scale(1.0))"]
        assert float(subprocess.check_output(command, cwd=tmp_path, env=environment)) == gain + offset


@formula
def doubled(values):
    twice = np.empty(len(values))
    for i in range(len(values)):
        twice[i] = 2.0 * values[i]
    return twice


@formula
def last(values):
    return values[-1]


@kernel
def last_doubled(values: Array) -> float:
    return last(doubled(values)[1:])


def test_an_array_that_a_formula_makes_is_freed_and_one_that_it_is_lent_is_kept():
    values = np.arange(100_000.0)
    assert last_doubled(values) == 199_998.0
    references = sys.getrefcount(values)
    tracemalloc.start()  # numba allocates through Python
    last_doubled(values)
    held, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < values.nbytes <= most and sys.getrefcount(values) == references


@pytest.mark.parametrize(("rate", "count"), [(70, 700), (50, 500), (0.3, 3), (1000, 4000)])
def test_a_task_keeps_its_mean_rate_and_is_never_early(rate, count):
    clock, times = Clock(400), []
    clock.every(rate, times.append)
    for _ in range(4000):
        clock.run_due()
        clock.tick()
    lateness = np.array(times) - np.arange(count) / min(rate, 400)
    assert lateness.min() > -1e-9 and lateness.max() < clock.dt
