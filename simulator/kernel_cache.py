"""Keep compiled kernels on disk. A folder that is read-only, full or damaged costs time, and never a run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from numba.core import caching
from numba.core.runtime import rtsys

_unsaid = {"cannot keep"}
"""Each notice is given once."""
_miss_takers: list[Callable[[], None]] = []


@contextmanager
def on_miss(take: Callable[[], None]) -> Iterator[None]:
    """Within this, call a function whenever a kernel is about to be compiled and kept."""
    _miss_takers.append(take)
    try:
        yield
    finally:
        _miss_takers.remove(take)


def announce_compiling() -> None:
    """Say once, on standard error, when a kernel turns out not to be on disk yet."""
    if "cannot keep" in _unsaid:
        _unsaid.add("compiling")


def say_nothing() -> None:
    """For a worker whose fellow will say it."""
    _unsaid.clear()


class _ReadOnlyInstall(caching.InTreeCacheLocator):  # type: ignore[misc]
    """The last resort: whatever was compiled beside the source while it could be written, as in a container's image."""

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self:
        return cls(function, file)


class _Places(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (*caching.CacheImpl._locator_classes, _ReadOnlyInstall)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Places

    def __init__(self, function: Callable[..., Any], stamp: str) -> None:
        """What was compiled under another stamp is stale."""
        super().__init__(function)
        self._cache_file._source_stamp = stamp

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait while another process compiles this kernel, and then keep others waiting."""
        with ExitStack() as held:
            with suppress(OSError, ImportError):
                import fcntl  # which Windows lacks

                self._impl.locator.ensure_cache_path()
                lock = held.enter_context(Path(self.cache_path, f"{self._impl.filename_base}.lock").open("a"))
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # and not the whole compiler, whose imports take half a second
        try:
            compiled = self._load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            try:
                self._impl.locator.ensure_cache_path()
                _say("compiling", "Compiling kernels: about half a minute, the first time only.")
            except OSError as error:
                self._cannot_keep(error)
            else:
                for take in _miss_takers:
                    take()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            self._cannot_keep(error)

    def _cannot_keep(self, error: OSError) -> None:
        self.disable()
        _unsaid.discard("compiling")
        _say(
            "cannot keep",
            f"Helideck cannot keep its compiled code in {self.cache_path} ({error.strerror}), so every start takes "
            "up to a minute. Set NUMBA_CACHE_DIR to a folder that it can write.",
        )


def _say(notice: str, text: str) -> None:
    if notice in _unsaid:
        _unsaid.remove(notice)
        print(text, file=sys.stderr, flush=True)
