"""The Gymnasium environment, the commands and the reset that it rests on, and policies as plug-ins."""

import gc
import importlib
import math
import sys
from pathlib import Path

import numpy as np
import pytest

import helideck
from autopilot.settings import POLICIES
from helideck.plugins import _only_these

gymnasium = pytest.importorskip("gymnasium", reason="the gym extra is not installed")
check_env = importlib.import_module("gymnasium.utils.env_checker").check_env

EXAMPLE = Path(__file__).parents[2] / "examples" / "learning" / "learned_policy.py"
STILL = {"sea.state": 0, "ship.speed_mps": 0, "wind.speed_mps": 0, "wind.turbulence": "none"}
LOW = {"mission.approach_from_m": [0, 0, -1]}
SMALL_CAMERA = {"sensors.ir_camera": {"enabled": True, "size_px": [64, 48], "focal_px": 50}}


def make(**options):
    return gymnasium.make("helideck.gym:Landing-v0", **options)


def fly(env, act, seed=1):
    """The last step's results."""
    observation, _ = env.reset(seed=seed)
    while True:
        observation, reward, terminated, truncated, info = env.step(np.float32(act(observation)))
        if terminated or truncated:
            return reward, terminated, truncated, info


def descend(observation):
    return [-0.5 * observation[0], -0.5 * observation[1], 0.25, 0.0]


@pytest.fixture
def no_policy_left():
    yield
    POLICIES.clear()


@pytest.mark.filterwarnings("error", "ignore:.*different from the unwrapped")
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"action": "rates", "observation": "truth", "rate_hz": 50, "set": {"realism": "field"}},
        {"action": "motors", "observation": ["readings", "images", "estimate"], "set": SMALL_CAMERA},
    ],
)
def test_gymnasiums_checker_passes(options):
    check_env(make(**options).unwrapped, skip_render_check=True)


def test_stable_baselines_checker_passes():
    pytest.importorskip("stable_baselines3.common.env_checker").check_env(make())


def test_a_landing_terminates_with_the_metrics_once_the_motors_have_stopped_by_themselves():
    reward, terminated, truncated, info = fly(make(set=STILL | LOW), descend)
    assert (terminated, truncated, info["outcome"], info["is_success"]) == (True, False, "landed", True)
    assert info["metrics"]["touchdown.closing_speed_mps"] == pytest.approx(0.5, abs=0.1)
    assert "eskf.position_rmse_m" in info["metrics"]
    assert reward > 0


def test_a_crash_terminates_and_running_out_of_time_truncates():
    reward, *ends, info = fly(make(action="motors"), lambda _: [-1] * 4)
    assert (ends, info["outcome"], info["is_success"], reward < 0) == ([True, False], "crashed", False, True)
    reward, *ends, info = fly(make(set={"duration_s": 0.5}, reward=lambda *_: 7), lambda _: [0] * 4)
    assert (ends, info["outcome"], reward) == ([False, True], "timeout", 7.0)


def test_the_default_observation_follows_a_lying_sensor_and_not_the_truth():
    lie = {"events": [{"at_s": 0, "bias": {"sensor": "rtk", "position_m": [2, 0, 0]}}]}
    seen, info = make(set=STILL | lie, observation=["estimate", "truth"]).reset(seed=1)
    assert seen["truth"][:3] == pytest.approx(info["position"], abs=1e-3)
    assert seen["estimate"][0] - seen["truth"][0] == pytest.approx(2.0, abs=0.5)
    assert np.array_equal(make(set=STILL | lie).reset(seed=1)[0], seen["estimate"])


def test_readings_at_rest_are_gravity_and_the_standard_atmosphere():
    env = make(scenario="parked", set=STILL | {"sensors.noise": False}, observation="readings")
    seen, _ = env.reset(seed=1)
    assert seen["imu"] == pytest.approx([0, 0, -9.807, 0, 0, 0, 0], abs=0.02)
    assert seen["barometer"][0] == pytest.approx(101_325 - 12.0 * -seen["gnss"][2], abs=5)


def test_each_reset_draws_a_new_sea_and_build_and_a_seed_repeats_them():
    env = make(set={"realism": "field"}, observation="truth")

    def episode(seed=None):
        seen, _ = env.reset(seed=seed)
        return seen[15], env.unwrapped._simulation.result().draws["vehicle.mass_share"]

    first = [episode(3), episode(), episode()]
    assert len({value for pair in first for value in pair}) == 6
    assert [episode(3), episode(), episode()] == first


def test_a_vector_environment_starts_each_episode_anew():
    envs = gymnasium.make_vec("helideck.gym:Landing-v0", 2, "sync", set={"duration_s": 0.3})
    _, first = envs.reset(seed=1)
    *_, truncated, ended = envs.step(np.zeros((2, 4), np.float32))
    *_, again = envs.step(np.zeros((2, 4), np.float32))
    assert truncated.all() and list(ended["outcome"]) == ["timeout"] * 2
    assert len({*first["seed"], *again["seed"]}) == 4


def test_reset_repeats_a_fresh_simulation_of_that_seed():
    def digest(simulation):
        simulation.step(100)
        return simulation.result().digest

    simulation = helideck.Simulation("parked")
    first = digest(simulation)
    simulation.reset()
    assert digest(simulation) == first
    simulation.reset(seed=5)
    assert first != digest(simulation) == digest(helideck.Simulation(helideck.load("parked", seed=5)))


@pytest.mark.parametrize("vehicle", ["quad-7kg", "xcell"])
def test_commands_are_in_si_units(vehicle):
    scenario = helideck.load("hover", set=STILL | {"vehicle.model": vehicle, "estimators.fly_on": "truth"})
    simulation = helideck.Simulation(scenario, commanded=True)
    simulation.command("velocity", [1.0, -0.5, -0.3, 0.0])
    simulation.step(1200)
    assert simulation.vehicle.velocity == pytest.approx((1.0, -0.5, -0.3), abs=0.08)
    simulation.command("rates", [9.81 + 2.0, 0.0, 0.0, 0.5])
    simulation.step(400)
    assert simulation.vehicle.rate == pytest.approx((0.0, 0.0, 0.5), abs=0.05)
    assert -2.3 < simulation.vehicle.velocity[2] < -1.3


def test_a_policy_as_a_plug_in_flies_the_very_episode_of_the_environment(no_policy_left):
    @helideck.add_policy("descend", rate_hz=20)
    class Descend:
        def act(self, observation):
            return np.float32(descend(observation))

    keys = {"realism": "field", "duration_s": 1.5}
    *_, info = fly(make(set=keys, rate_hz=20), descend, seed=4)
    result = helideck.run(helideck.load("short-final", seed=4, set=keys | {"autopilot.policy": "descend"}))
    assert result.digest == info["digest"]


def test_the_examples_policy_lands():
    sources = [(EXAMPLE.name, EXAMPLE.read_bytes().replace(b"Path(__file__)", f"Path({str(EXAMPLE)!r})".encode()))]
    with _only_these(sources):
        assert helideck.run(helideck.load("short-final", set={"autopilot.policy": "learned"})).outcome == "landed"


def test_a_frame_shows_sky_over_sea_in_red_green_blue():
    env = make(render_mode="rgb_array")
    env.reset(seed=1)
    try:
        frame = env.render()
    except helideck.InputError as error:
        pytest.skip(str(error).splitlines()[0])
    finally:
        env.close()
    red, _, blue = frame[:20, 640:900].mean(axis=(0, 1))
    assert frame.dtype == np.uint8 and frame.shape == (540, 960, 3) and blue > red + 20


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"action": "thrust"}, "choose velocity, rates, motors"),
        ({"observation": "state"}, "must be one of estimate"),
        ({"observation": "images"}, "has no camera"),
        ({"rate_hz": 30}, "whole number of times into physics_hz = 400"),
        ({"rate_hz": math.nan}, "whole number of times"),
        ({"reward": 1}, "must be a function"),
        ({"set": {"autopilot.policy": "nobody"}}, "pass the file that adds it"),
    ],
)
def test_bad_options_are_refused_by_name(options, complaint):
    with pytest.raises(helideck.InputError, match=complaint):
        make(**options)


def test_bad_calls_are_refused_and_leave_the_episode_going():
    env = make().unwrapped
    _, info = env.reset(seed=1)
    with pytest.raises(helideck.InputError, match="4 finite numbers"):
        env.step([0, 0, math.nan, 0])
    with pytest.raises(helideck.InputError, match="changes the observation or the action space"):
        make(action="motors").reset(options={"set": {"vehicle.model": "xcell"}})
    with pytest.raises(helideck.InputError, match="commanded=True"):
        helideck.Simulation("parked").command("motors", [0] * 4)
    assert env.step([0, 0, 0, 0])[4]["t"] == pytest.approx(info["t"] + 0.1)


def test_without_gymnasium_there_is_a_hint(monkeypatch):
    monkeypatch.setitem(sys.modules, "gymnasium", None)
    monkeypatch.delitem(sys.modules, "helideck.gym", raising=False)
    with pytest.raises(helideck.InputError, match=r'pip install "helideck\[gym\]"'):
        importlib.import_module("helideck.gym")


def test_an_episode_on_the_deck_leaves_no_objects_behind():
    env = gymnasium.make("helideck.gym:Landing-v0", scenario="parked", set={"duration_s": 0.01})

    def blocks_after(episodes):
        for _ in range(episodes):
            env.reset()
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after(10)
    assert blocks_after(20) - before < 20 * 30  # PyBullet would keep some 90 of each, for the hull's corners
