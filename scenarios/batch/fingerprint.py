"""The hash by which a stored sweep knows its cells. It must come out the same in every release.

So it is not taken from the settings as they are declared today. Format 1's keys are written out as that release wrote
them, and a later key counts only where it differs from its default.
"""

import hashlib
import tomllib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from autopilot.control.agility import suited
from scenarios.batch.worker import with_seed
from scenarios.loading.documents import Document
from scenarios.loading.files import beside
from scenarios.loading.layers import is_path, map_files
from scenarios.loading.plan import Plan
from scenarios.loading.schema import Scenario


def fingerprint(chosen: dict[str, str], plan: Plan, hash_of: Callable[[str], str]) -> str:
    """`chosen` has the value of each varied key. `hash_of` is `file_hash`, or a cache of it."""
    scenario = with_seed(plan, 0).scenario
    parts = [
        repr(chosen),
        repr(map_files(_first(scenario, "Scenario", _as_document), hash_of)),
        repr(_first(plan.hull, "Hull", _Call)),
        repr(_first(plan.vehicle, f"{plan.vehicle.kind.title()}Sheet", _Call)),
    ]
    later = _later(scenario, "Scenario", _usual(plan))
    later |= {} if scenario.realism == "ideal" else {"realism": scenario.realism}
    # A sheet's later keys are in the hash of its file, but the files that it names are not.
    sheets = ((scenario.ship.hull, plan.hull), (scenario.vehicle.model, plan.vehicle))
    named = sorted(hash_of(file) for name, sheet in sheets if is_path(name) for file in _files_in(sheet))
    if (file := scenario.sea.file) is not None:
        named += [hash_of(str(path)) for path in beside(plan.document(), file)]
    if later or named:
        parts += [repr(map_files(later, hash_of)), repr(named)]
    return hashlib.sha256(f"({', '.join(parts)})".encode()).hexdigest()[:20]


def file_hash(file: str) -> str:
    with Path(file).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _files_in(sheet: BaseModel) -> set[str]:
    files: dict[str, str] = {}
    map_files(sheet.model_dump(), lambda file: files.setdefault(file, file))
    return set(files)


def _first(value: Any, table: str, write: Callable[[str, Document], Any]) -> Any:
    """Format 1's keys alone, in their first order."""
    if isinstance(value, tuple):
        return tuple(_first(item, table, write) for item in value)
    if not isinstance(value, BaseModel):
        return value
    return write(table, {key: _first(getattr(value, key), inner, write) for key, inner in _keys(value, table).items()})


def _later(settings: BaseModel, table: str, usual: Any) -> Document:
    """The keys that format 1 lacks, in alphabetical order, but for those that are as in `usual` or else the default."""
    first_keys, fields = _keys(settings, table), type(settings).model_fields

    def departures() -> Iterator[tuple[str, Any]]:
        for key in sorted(fields):
            value, inner, is_new = getattr(settings, key), first_keys.get(key, ""), key not in first_keys
            default = getattr(usual, key) if usual else fields[key].get_default(call_default_factory=True)
            if isinstance(value, BaseModel):
                has_default = isinstance(default, BaseModel)
                if (keys := _later(value, inner, default if has_default else None)) or (is_new and not has_default):
                    yield key, keys
            elif isinstance(value, tuple) and value and isinstance(value[0], BaseModel):
                rows = tuple(_later(row, inner, None) for row in value)
                if value != default if is_new else any(rows):
                    yield key, rows
            elif is_new and value != default:
                yield key, value

    return dict(departures())


def _keys(settings: BaseModel, table: str) -> dict[str, str]:
    """Each key of a table in format 1, with the name of the table that it holds."""
    keys = dict(_format_1().get(table, {}))
    inner = keys.pop("*", "")
    return keys | dict.fromkeys(settings.model_extra or (), inner)


def _as_document(table: str, keys: Document) -> Document:
    return {key: value for key, value in keys.items() if value is not None}


class _Call:
    """Reads `Table(key=value, ...)`."""

    def __init__(self, table: str, keys: Document) -> None:
        self._text = f"{table}({', '.join(f'{key}={value!r}' for key, value in keys.items())})"

    def __repr__(self) -> str:
        return self._text


def _usual(plan: Plan) -> Scenario:
    """The defaults, with the gains that its vehicle is given unasked."""
    usual = _defaults(plan.scenario.realism)
    gains = suited(usual.autopilot.gains, plan.vehicle, usual.realism)
    return usual.model_copy(update={"autopilot": usual.autopilot.model_copy(update={"gains": gains})})


@cache
def _defaults(realism: str) -> Scenario:
    return Scenario.model_validate({"realism": realism})


@cache
def _format_1() -> dict[str, dict[str, str]]:
    tables = tomllib.loads(Path(__file__).with_name("format_1_keys.toml").read_text(encoding="utf-8"))
    return {name: dict(word.partition(":")[::2] for word in keys.split()) for name, keys in tables.items()}
