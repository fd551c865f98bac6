"""Choose each connected group's anchor by flooding (Torgesen 2021, algorithm 1)."""

from collections.abc import Iterable
from typing import Literal

Anchoring = Literal["all", "linked", "none"]

ROUNDS = 5
"""How long an election lasts, and so how many hops it reaches."""


class Election:
    """Sets of members are the bits of an integer.

    The printed algorithm never empties its set, and so could not notice a group splitting. Here each election
    starts afresh.
    """

    def __init__(self, number: int, anchoring: Anchoring) -> None:
        self._alone, self._anchoring = 1 << number, anchoring
        self.heard_of = self._alone
        """Φ: the members that this one has heard of, at any remove, in the election under way."""
        self.group = self._alone
        """What that came to in the last election."""
        self.anchor: int | None = None

    def hear(self, round_number: int, sets: Iterable[int]) -> None:
        for each in sets:
            self.heard_of |= each
        if (round_number + 1) % ROUNDS == 0:
            self.group, self.heard_of = self.heard_of, self._alone
            anchored = self._anchoring == "all" or (self._anchoring == "linked" and self.group != self._alone)
            self.anchor = members(self.group)[0] if anchored else None


def members(bits: int) -> list[int]:
    return [number for number in range(bits.bit_length()) if bits >> number & 1]
