"""GTSAM is optional. Ask here before importing a module that needs it."""

from importlib.util import find_spec

from simulator.errors import InputError


class MissingExtra(InputError):
    """Nothing is wrong with the input, but it needs a package that is not installed."""


def require_gtsam(needer: str) -> None:
    if find_spec("gtsam") is None:
        raise MissingExtra(f'{needer} needs GTSAM; install it with: pip install "helideck[swarm]"')
