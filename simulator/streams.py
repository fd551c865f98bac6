"""Named random streams. Each depends on the seed and its own name alone, so adding one changes no other."""

import hashlib
import math

import numpy as np

from simulator.kernel import formula
from simulator.state import Struct
from simulator.vectors import Vec3


def _key(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}/{name}".encode()).digest()[:8], "little") >> 1


def generator(seed: int, name: str) -> np.random.Generator:
    """A stream for Python to draw from."""
    return np.random.default_rng(_key(seed, name))


class Stream(Struct):
    """A stream for kernels to draw from: SplitMix64 (Steele, Lea and Flood 2014)."""

    key: int
    drawn: int

    def __init__(self, seed: int, name: str) -> None:
        super().__init__(key=_key(seed, name))


@formula
def skip_to_block(stream: Stream) -> None:
    """Go on to the next block of 2³² numbers, so that what follows does not depend on how many came before."""
    stream.drawn = ((stream.drawn >> 32) + 1) << 32


@formula
def uniform(stream: Stream) -> float:
    """A number between 0 and 1, both excluded."""
    stream.drawn += 1
    bits = np.uint64(stream.key) + np.uint64(stream.drawn) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return (float(bits >> np.uint64(12)) + 0.5) / 2.0**52


@formula
def normal(stream: Stream) -> float:
    """A standard normal number, by Marsaglia's polar method."""
    while True:
        a, b = 2.0 * uniform(stream) - 1.0, 2.0 * uniform(stream) - 1.0
        radius2 = a * a + b * b
        if radius2 < 1.0:
            return a * math.sqrt(-2.0 * math.log(radius2) / radius2)


@formula
def normal3(stream: Stream) -> Vec3:
    return Vec3(normal(stream), normal(stream), normal(stream))
