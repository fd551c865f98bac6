"""Set an autopilot's parameters over MAVLink: read each, change it if it differs, and see the change confirmed."""

import math
import struct
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from itertools import islice

from autopilot.companion.firmware import Firmware
from autopilot.links.mavlink import Message, mavlink
from simulator.errors import RunError

_AT_ONCE, _EVERY_S, _TRIES = 8, 0.25, 12
_INTEGER, _FLOAT = struct.Struct("<i"), struct.Struct("<f")


class Upload:
    def __init__(
        self, firmware: Firmware, values: Mapping[str, float], required: Collection[str], note: Callable[[str], None]
    ) -> None:
        """Versions differ, so a parameter that cannot be set is only noted, unless it is `required`."""
        self._firmware, self._required, self._note = firmware, required, note
        self._pending, self._tries = dict(values), Counter[str]()
        self._found: dict[str, tuple[float, int]] = {}
        self._changes: list[str] = []
        firmware.channel.on("PARAM_VALUE", self._on_value)

    def advance(self) -> bool:
        """Ask again for what is outstanding, and return whether all is done."""
        # An autopilot that is still booting has a heartbeat, but no streams and no answers yet.
        if self._pending and self._firmware.latest and self._firmware.is_due("parameters", _EVERY_S):
            for name in list(islice(self._pending, _AT_ONCE)):
                self._tries[name] += 1
                (self._ask if self._tries[name] <= _TRIES else self._give_up)(name)
        if self._changes and not self._pending:
            self._note(f"changed {self._firmware.name}'s parameters: {', '.join(self._changes)}")
            self._changes.clear()
        return not self._pending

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
        value, firmware = self._pending.pop(name), self._firmware.name
        text = (
            f"{firmware} refuses {name} = {value:g}" if name in self._found else f"{firmware} has no parameter {name}"
        )
        if name in self._required:
            raise RunError(f"autopilot.parameters: {text}")
        self._note(text)

    def _on_value(self, message: Message) -> None:
        name, value = message.param_id, message.param_value
        if name not in self._pending or not self._firmware.sent(message):
            return
        if self._is_bytewise(message.param_type):
            value = _INTEGER.unpack(_FLOAT.pack(value))[0]
        before, _ = self._found.setdefault(name, (value, message.param_type))
        if math.isclose(value, self._pending[name], rel_tol=1e-6):
            del self._pending[name]
            if before != value:
                self._changes.append(f"{name} {before:g} → {value:g}")

    def _is_bytewise(self, kind: int) -> bool:
        return kind != mavlink.MAV_PARAM_TYPE_REAL32 and not self._firmware.casts_integers
