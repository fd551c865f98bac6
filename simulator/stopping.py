"""Ctrl-C and SIGTERM, taken alike."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def on_stop_signals(stop: Callable[[str], None]) -> Iterator[None]:
    """Within this, either signal calls `stop` with the reason to give the user. Only the main thread gets signals."""

    def handle(number: int, frame: FrameType | None) -> None:
        stop(f"stopped by {signal.Signals(number).name}")

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
