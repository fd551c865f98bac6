"""Take a simulation to its end, and leave a folder that is whole however it ends."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import FrameType

from scenarios.result import Result, write_result
from scenarios.simulation import Simulation
from simulator.errors import RunError
from simulator.pacing import short_collections

Driver = Callable[[Simulation], None]
"""Moves a simulation on a little. It is called until the run has an outcome."""


def step_on(simulation: Simulation) -> None:
    simulation.step(simulation.clock.rate_hz // 10)


def run(simulation: Simulation, folder: Path | None = None, *, log: bool = True, drive: Driver = step_on) -> Result:
    """Run and close a simulation. One that breaks, or is stopped by a signal, has the outcome `aborted`.

    Any other exception is passed on, once the log and the result are on disk.
    """
    recorder = None
    try:
        with _signals_abort(simulation), short_collections():
            if folder is not None:
                simulation.plan.save(folder)
            if folder is not None and log:
                from scenarios.recording.recorder import Recorder  # brings in MCAP and the ROS types

                recorder = Recorder(simulation, folder / "run.mcap")
                simulation.autopilot.log_folder = folder
            while simulation.outcome is None:
                drive(simulation)
    except (RunError, OSError, KeyboardInterrupt) as error:
        _abort(simulation, error)
    except BaseException as error:
        _abort(simulation, error)
        raise
    finally:
        simulation.close()
        try:
            if recorder:
                recorder.close()
            if folder is not None and simulation.takes_inputs:
                flown = simulation.plan.scenario.model_copy(update={"inputs": simulation.inputs.flown()})
                replace(simulation.plan, scenario=flown).save(folder)
        except OSError as error:
            _abort(simulation, error)
        result = simulation.result()
        if folder is not None:
            _store(result, folder)
    return result


def _abort(simulation: Simulation, error: BaseException) -> None:
    if isinstance(error, OSError):
        simulation.note_takers.clear()  # the log can take no more
        simulation.outcome = None
    reasons = {RunError: str(error), OSError: f"cannot write the run: {error}", KeyboardInterrupt: "stopped by SIGINT"}
    simulation.end("aborted", next((text for kind, text in reasons.items() if isinstance(error, kind)), repr(error)))


def _store(result: Result, folder: Path) -> None:
    try:
        write_result(result, folder / "result.json")
    except OSError as error:
        raise RunError(f"cannot write {folder / 'result.json'}: {error.strerror}") from error


@contextmanager
def _signals_abort(simulation: Simulation) -> Iterator[None]:
    """Ctrl-C and SIGTERM end the run between two steps, and so never in the middle of a write.

    Whatever waits inside a step should give up once `simulation.outcome` is set. A second signal interrupts it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(number: int, frame: FrameType | None) -> None:
        if simulation.outcome == "aborted":
            raise KeyboardInterrupt
        simulation.outcome, simulation.reason = "aborted", f"stopped by {signal.Signals(number).name}"

    before = {number: signal.signal(number, stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
