"""All that one member ever learns of another, and its bytes on the air."""

import struct
from typing import NamedTuple, Self

import numpy as np

from simulator.vectors import Array, Vec3

_HEAD = struct.Struct("<B3f6f")
_TRIANGLE = np.triu_indices(3)
_SQUARE = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])


class Message(NamedTuple):
    sender: int
    p_NB: Vec3
    covariance: Array
    """Of p_NB."""
    group: int
    """A bit for each member that the sender has heard of in this election."""

    def encode(self) -> bytes:
        head = _HEAD.pack(self.sender, *self.p_NB, *self.covariance[_TRIANGLE].tolist())
        return head + self.group.to_bytes((self.group.bit_length() + 7) // 8, "little")

    @classmethod
    def decode(cls, data: bytes) -> Self:
        sender, x, y, z, *triangle = _HEAD.unpack_from(data)
        return cls(sender, Vec3(x, y, z), np.array(triangle)[_SQUARE], int.from_bytes(data[_HEAD.size :], "little"))
