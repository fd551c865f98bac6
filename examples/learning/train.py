"""Teach a policy to land with Stable-Baselines3's PPO, and write its weights where learned_policy.py reads them.

pip install "helideck[gym]" stable-baselines3
python examples/learning/train.py [--steps N] [--out FILE]
"""

import argparse
import json
from pathlib import Path

import gymnasium
import learned_policy as policy
import numpy as np
import torch
from gymnasium.spaces import Box
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

CONDITIONS = {"realism": "field", "wind.follow_sea": True, "duration_s": 10}
QUICKER = {"physics_hz": 200, "sensors.imu.rate_hz": 100}
DISCOUNT = 0.92


class Lesson(gymnasium.Wrapper):
    """Each episode starts somewhere else, in another sea, and ends as soon as the motors stop on the deck."""

    def __init__(self):
        super().__init__(gymnasium.make("helideck.gym:Landing-v0", set=CONDITIONS | QUICKER, rate_hz=policy.RATE_HZ))
        self.observation_space = Box(-np.inf, np.inf, (policy.FEATURES,), np.float64)
        self.action_space = Box(-1, 1, (3,))
        self.random = np.random.default_rng()

    def reset(self, *, seed=None, options=None):
        if seed is not None:
            self.random = np.random.default_rng(seed)
        random = self.random
        start = random.uniform([-5, -3, -5], [2, 3, -2]) * random.uniform(0.2, 1) - [0, 0, 0.8]
        keys = {
            "mission.approach_from_m": start,
            "sea.state": random.integers(3, 6),
            "sea.from_deg": random.uniform(0, 360),
        }
        observation, info = self.env.reset(seed=seed, options={"set": keys})
        return policy.features(observation), info

    def step(self, output):
        observation, reward, terminated, truncated, info = self.env.step(policy.action(output))
        terminated |= info["on_deck"] and not info["motors_on"]
        return policy.features(observation), reward, terminated, truncated, info


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--steps", type=int, default=60_000)
    parser.add_argument("--out", type=Path, default=policy.WEIGHTS)
    given = parser.parse_args()
    torch.set_num_threads(1)
    lessons = VecNormalize(make_vec_env(Lesson, n_envs=4, seed=0), norm_obs=False, gamma=DISCOUNT)
    model = PPO(
        "MlpPolicy",
        lessons,
        learning_rate=lambda left: 3e-3 * (0.1 + 0.9 * left),
        n_steps=128,
        batch_size=128,
        gamma=DISCOUNT,
        gae_lambda=0.7,
        policy_kwargs={"net_arch": {"pi": [32], "vf": [64, 64]}, "log_std_init": -1.0},
        seed=0,
        verbose=1,
    )
    model.learn(given.steps, log_interval=6)
    layers = [model.policy.mlp_extractor.policy_net[0], model.policy.action_net]
    rounded = [
        [each.detach().double().numpy().round(4).tolist() for each in (layer.weight, layer.bias)] for layer in layers
    ]
    given.out.write_text(json.dumps(rounded) + "\n")


if __name__ == "__main__":
    main()
