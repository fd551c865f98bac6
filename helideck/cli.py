"""The `helideck` program. Each module in `commands` lists its `COMMANDS`, and imports heavy packages inside them."""

import importlib
import os
import pkgutil
import sys

import typer

from helideck import commands
from simulator.errors import InputError, RunError

app = typer.Typer(
    help="Simulate a rotorcraft working from a ship. Start with: helideck run landing\n\n"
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
    # Our arrays are small: a pool of BLAS threads would only spin, and take cores from parallel runs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="helideck")
    except (InputError, RunError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
