"""Set an autopilot's parameters over MAVLink: read each, change it if it differs, and see the change confirmed."""

import math
import struct
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from itertools import islice

from autopilot.companion.firmware import Firmware
from autopilot.companion.names import matters, names_of
from autopilot.links.mavlink import Message, mavlink
from simulator.errors import RunError

_AT_ONCE, _EVERY_S, _TRIES = 8, 0.25, 12
_INTEGER, _FLOAT = struct.Struct("<i"), struct.Struct("<f")


class Upload:
    def __init__(
        self, firmware: Firmware, values: Mapping[str, float], own: Collection[str], note: Callable[[str], None]
    ) -> None:
        """Of a parameter's names, the one that the firmware has is set. One that cannot be set stops the flight if it
        matters or is the user's `own`, and is otherwise only noted."""
        self._firmware, self._own, self._note = firmware, own, note
        self._pending, self._tries = dict(values), Counter[str]()
        self._found: dict[str, tuple[float, int]] = {}
        self._changes: list[str] = []
        self._usual: dict[str, float] = {}
        """The value of each before any `change`."""
        self.done = not values
        """Whether the first values have all been set. No `change` undoes that."""
        firmware.channel.on("PARAM_VALUE", self._on_value)

    def change(self, values: Mapping[str, float], undo: bool = False) -> None:
        """Set some more, in flight if need be. `undo` gives them back the values that they had before."""
        self._pending |= {name: self._usual.get(name, value) if undo else value for name, value in values.items()}
        self._tries.clear()

    def advance(self) -> bool:
        """Ask again for what is outstanding, and return `done`."""
        # An autopilot that is still booting has a heartbeat, but no streams and no answers yet.
        if self._pending and self._firmware.latest and self._firmware.is_due("parameters", _EVERY_S):
            for name in list(islice(self._pending, _AT_ONCE)):
                self._tries[name] += 1
                (self._ask if self._tries[name] <= _TRIES else self._give_up)(name)
        if self._changes and not self._pending:
            self._note(f"changed {self._firmware.name}'s parameters: {', '.join(self._changes)}")
            self._changes.clear()
        self.done |= not self._pending
        return self.done

    def _ask(self, name: str) -> None:
        say, address = self._firmware.say, self._firmware.address
        if name not in self._found:
            say.param_request_read_send(*address, name.encode(), -1)
            return
        value, kind = self._pending[name], self._found[name][1]
        if self._is_bytewise(kind):
            value = _FLOAT.unpack(_INTEGER.pack(round(value)))[0]
        say.param_set_send(*address, name.encode(), value, kind)

    def _give_up(self, name: str) -> None:
        value, names = self._pending.pop(name), names_of(name)
        if any(other in self._pending for other in names):
            return
        fault = f"refuses {name} = {value:g}" if name in self._found else f"has no parameter {' or '.join(names)}"
        text = f"{self._firmware.name} {fault}"
        if any(other in self._own for other in names):
            raise RunError(f"autopilot.parameters: {text}")
        if matters(name):
            raise RunError(
                f"{text}, which the flight needs. For a release that Helideck does not know, set "
                "autopilot.tune = false, and load what `helideck parameters` prints under that release's names"
            )
        self._note(text)

    def _on_value(self, message: Message) -> None:
        name, value = message.param_id, message.param_value
        if name not in self._pending or not self._firmware.sent(message):
            return
        for other in set(names_of(name)) - {name}:
            self._pending.pop(other, None)
        if self._is_bytewise(message.param_type):
            value = _INTEGER.unpack(_FLOAT.pack(value))[0]
        before, _ = self._found.setdefault(name, (value, message.param_type))
        if self.done:
            self._usual.setdefault(name, before)
        if math.isclose(value, self._pending[name], rel_tol=1e-6):
            del self._pending[name]
            self._found[name] = value, message.param_type
            if before != value:
                self._changes.append(f"{name} {before:g} → {value:g}")

    def _is_bytewise(self, kind: int) -> bool:
        return kind != mavlink.MAV_PARAM_TYPE_REAL32 and not self._firmware.casts_integers
