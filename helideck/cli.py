"""The `helideck` program. Each module in `commands` lists its `COMMANDS`, and imports heavy packages inside them."""

import codecs
import importlib
import io
import pkgutil
import sys
import traceback
from typing import Any

import typer

from helideck import commands
from simulator.errors import InputError, RunError
from simulator.process import tune_process

app = typer.Typer(
    help="Simulate a rotorcraft working from a ship. Start with: helideck run sea-trial\n\n"
    "Exit status: 0 passed, 1 an expectation failed, 2 bad input, 3 the run broke.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in pkgutil.iter_modules(commands.__path__):
    _imported = importlib.import_module(f"{commands.__name__}.{_module.name}")
    for _name, _command in getattr(_imported, "COMMANDS", {}).items():
        app.command(_name)(_command)


def main() -> None:
    tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        codecs.register_error("helideck", _stand_in)
        sys.stdout.reconfigure(errors="helideck")
    try:
        app(prog_name="helideck")
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
    except SystemExit as leaving:
        if isinstance(leaving.__context__, BrokenPipeError | typer.Abort):  # for which Typer gives 1
            sys.exit(3)
        raise
    except Exception:
        traceback.print_exc()
        sys.exit(3)  # Python's own 1 would say that an expectation failed


def _stand_in(error: Any) -> tuple[str | bytes, int]:
    """For a letter that the terminal lacks: the bytes that it came as, if it is from a path, or else `?`."""
    try:
        return codecs.lookup_error("surrogateescape")(error)
    except UnicodeError:
        return codecs.replace_errors(error)
