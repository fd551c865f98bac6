"""Run many plans on processes of this machine.

The standard library's pools will not do: when one worker is killed they hang, or fail every run that is under way.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

from scenarios.batch.worker import SETUPS, aborted, prepare, run_plan
from scenarios.loading.plan import Plan
from scenarios.verdict.result import Result
from simulator.process import cores

Tag = TypeVar("Tag")
Work = Callable[[Plan], Result]
"""What a worker does with each plan. It must pickle."""

_ATTEMPTS = 3
_RUNS_IN_A_LIFE = 1000  # in case runs leave anything behind, as a plug-in or a new hull can


def run_cases(
    cases: Iterable[tuple[Tag, Plan]], jobs: int | None = None, work: Work = run_plan
) -> Generator[tuple[Tag, Result]]:
    """Yield each plan's result with its tag, as they finish. There is a job for each core by default.

        cases = ((seed, load("landing", ["sea.state=5"], seed)) for seed in range(100))
        for seed, result in run_cases(cases, jobs=2): ...

    Cases are drawn only as workers fall free. A run that breaks is `aborted`, and one whose worker dies is made again.
    Workers import the main script, which therefore needs `if __name__ == "__main__"`.
    """
    waiting = iter(cases)
    busy: list[_Job[Tag]] = []
    try:
        for case in islice(waiting, jobs or cores()):
            busy.append(_Job(*case, work, speaks=not busy))
        while busy:
            ready = wait([job.pipe for job in busy])
            for job in [job for job in busy if job.pipe in ready]:
                if result := job.collect():
                    yield job.tag, result
                    if following := next(waiting, None):
                        job.give(*following)
                    else:
                        busy.remove(job)
                        job.stop()
    finally:
        for job in busy:
            job.stop()


class _Job(Generic[Tag]):
    """A worker process, and the case that it has been given."""

    _given: int

    def __init__(self, tag: Tag, plan: Plan, work: Work, *, speaks: bool) -> None:
        self._work = work
        self._start(speaks)
        self.give(tag, plan)

    def give(self, tag: Tag, plan: Plan, attempt: int = 1) -> None:
        if self._given == _RUNS_IN_A_LIFE:
            self.stop()
            self._start()
        self.tag, self._plan, self._attempt = tag, plan, attempt
        self._given += 1
        with suppress(OSError):  # `collect` will find that it has died
            self.pipe.send(plan)

    def collect(self) -> Result | None:
        """The result, or None if the worker died and another has taken over."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            status = self.stop()
        self._start()
        if self._attempt == _ATTEMPTS:
            return aborted(self._plan, f"its worker died {_ATTEMPTS} times, the last with status {status}")
        self.give(self.tag, self._plan, self._attempt + 1)
        return None

    def stop(self) -> int | None:
        self._process.kill()
        self._process.join()
        self.pipe.close()
        return self._process.exitcode

    def _start(self, speaks: bool = False) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy the locks of the parent's threads
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end, SETUPS, self._work, speaks), daemon=True)
        self._process.start()
        far_end.close()
        self._given = 0


def _serve(pipe: Connection, setups: list[Callable[[], None]], work: Work, speaks: bool) -> None:
    """Only the first worker speaks of what is wrong for all of them."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to deal with
    threading.Thread(target=_die_with_parent, daemon=True).start()
    prepare(setups)
    if not speaks:
        from simulator.kernel_cache import say_nothing  # brings in numba, which the parent does without

        say_nothing()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(work(pipe.recv()))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
