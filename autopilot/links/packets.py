"""The packets between the simulator and a remote onboard computer. docs/remote.md describes them."""

import struct
import zlib
from typing import NamedTuple

from autopilot.links.wires import Wire

_MAGIC = b"HDK1"
_HEADER = struct.Struct("<4sIdII")  # magic, count, time, bytes of topic, bytes of data
_CHECK = struct.Struct("<I")
_LARGEST_BYTES = 1 << 28


class Packet(NamedTuple):
    topic: str
    t: float
    data: bytes


class Packets:
    """Both ends use this. It skips junk between packets, and any packet that it has had before."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._sent = self._received = 0
        self._outgoing: list[bytes] = []
        self._incoming = bytearray()

    def put(self, topic: str, t: float, data: bytes = b"") -> None:
        """Queue a packet for `flush`."""
        self._sent += 1
        name = topic.encode()
        header = _HEADER.pack(_MAGIC, self._sent, t, len(name), len(data))
        self._outgoing += (header, _CHECK.pack(zlib.crc32(header)), name, data)

    def flush(self) -> None:
        outgoing, self._outgoing = self._outgoing, []
        self._wire.write(b"".join(outgoing))

    def read(self, seconds: float) -> list[Packet]:
        """The packets that one read completes, waiting no longer than this."""
        incoming, packets = self._incoming, []
        incoming += self._wire.read(seconds)
        while self._find_header():
            _, count, t, topic_bytes, data_bytes = _HEADER.unpack_from(incoming)
            topic_at = _HEADER.size + _CHECK.size
            data_at, end = topic_at + topic_bytes, topic_at + topic_bytes + data_bytes
            if end > len(incoming):
                break
            if count > self._received:
                self._received, topic = count, incoming[topic_at:data_at].decode(errors="replace")
                packets.append(Packet(topic, t, bytes(incoming[data_at:end])))
            del incoming[:end]
        return packets

    def _find_header(self) -> bool:
        """Drop whatever comes before a sound header, and return whether there is one."""
        incoming = self._incoming
        while (start := incoming.find(_MAGIC)) >= 0:
            del incoming[:start]
            if len(incoming) < _HEADER.size + _CHECK.size:
                return False
            is_sound = _CHECK.unpack_from(incoming, _HEADER.size)[0] == zlib.crc32(incoming[: _HEADER.size])
            if is_sound and sum(_HEADER.unpack_from(incoming)[3:]) <= _LARGEST_BYTES:
                return True
            del incoming[0]
        del incoming[: -len(_MAGIC)]
        return False
