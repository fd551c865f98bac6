"""Helideck's inner packages have common names, which a user's own module can hide."""

import importlib.util
from pathlib import Path

PACKAGES = ("simulator", "ship", "vehicles", "sensors", "estimator", "autopilot", "scenarios")


def refuse_shadowed_packages() -> None:
    root = Path(__file__).resolve().parent.parent
    for name in PACKAGES:
        found = importlib.util.find_spec(name)
        if found is None:
            raise ImportError(f"Helideck's package {name!r} is missing; install Helideck again")
        place = Path(found.origin or next(iter(found.submodule_search_locations or ""), "")).resolve()
        if place != root / name / "__init__.py":
            raise ImportError(
                f"{place} hides Helideck's own package {name!r}. Rename it, or take its folder off sys.path"
            )
