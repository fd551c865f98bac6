"""An MCAP file of ROS 2 messages. It is written a chunk at a time, so a run that is killed loses only seconds."""

import struct
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from mcap.exceptions import McapError
from mcap.records import Channel, Message, Metadata, Schema
from mcap.stream_reader import StreamReader
from mcap.writer import CompressionType, Writer

from simulator.cdr import Layout, types
from simulator.errors import InputError

FORMAT = 1
_METADATA = "helideck"
_CHUNK_BYTES = 1 << 18


class Topics(Protocol):
    """Whatever takes messages as a log does."""

    def topic(self, name: str, layout: Layout) -> Callable[..., None]: ...


class LogWriter:
    def __init__(self, path: Path, metadata: Mapping[str, str]) -> None:
        self._file = path.open("wb")
        # Zstandard would halve the file, but takes longer over one noisy image than a hardware autopilot can wait.
        self._writer = Writer(self._file, chunk_size=_CHUNK_BYTES, compression=CompressionType.LZ4)
        self._writer.start(profile="ros2", library="helideck")
        self._writer.add_metadata(_METADATA, {"format": str(FORMAT), **metadata})
        self._schemas: dict[str, int] = {}
        self._channels: dict[str, int] = {}

    def write(self, topic: str, kind: str, t: float, data: bytes) -> None:
        channel, nanoseconds = self._channels.get(topic) or self._open_channel(topic, kind), round(t * 1e9)
        self._writer.add_message(channel, nanoseconds, data, nanoseconds)

    def topic(self, name: str, layout: Layout) -> Callable[..., None]:
        """A function that takes a time and then the layout's variables."""
        return lambda t, *values: self.write(name, layout.kind, t, layout.pack(*values))

    def close(self) -> None:
        with self._file:
            self._writer.finish()

    def _open_channel(self, topic: str, kind: str) -> int:
        if kind not in self._schemas:
            definition, _ = types().generate_msgdef(kind, ros_version=2)
            self._schemas[kind] = self._writer.register_schema(kind, "ros2msg", definition.encode())
        self._channels[topic] = self._writer.register_channel(topic, "cdr", self._schemas[kind])
        return self._channels[topic]


class Entry(NamedTuple):
    topic: str
    kind: str
    t: float
    """When it was logged: for a reading, when it arrived."""
    data: bytes

    def decode(self) -> Any:
        return types().deserialize_cdr(self.data, self.kind)


class LogReader:
    """Reads from the start, and so needs no index: a log that was cut short opens up to the cut."""

    def __init__(self, path: Path) -> None:
        self.path = path
        written = self.metadata.get("format", "")
        if not written.isdecimal():
            raise InputError(f"{path}: this is not a Helideck log")
        if int(written) > FORMAT:
            raise InputError(f"{path}: log format {written} is newer than this Helideck's {FORMAT}; upgrade it")

    @cached_property
    def metadata(self) -> dict[str, str]:
        found = (r.metadata for r in self._records() if isinstance(r, Metadata) and r.name == _METADATA)
        return next(found, {})

    def __iter__(self) -> Iterator[Entry]:
        """Every message, in the order in which it was written."""
        kinds: dict[int, str] = {}
        channels: dict[int, tuple[str, str]] = {}
        for record in self._records():
            if isinstance(record, Message):
                yield Entry(*channels[record.channel_id], record.log_time / 1e9, record.data)
            elif isinstance(record, Channel):
                channels[record.id] = (record.topic, kinds[record.schema_id])
            elif isinstance(record, Schema):
                kinds[record.id] = record.name

    def _records(self) -> Iterator[Any]:
        try:
            with self.path.open("rb") as file:
                yield from StreamReader(file).records
        except (McapError, RuntimeError, struct.error):  # the cut; LZ4 raises RuntimeError
            return
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror}") from error
