"""Read a vehicle file, and the URDF or SDF that it builds on."""

from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from scenarios.loading.documents import Document, read_document, table_type, validate
from scenarios.loading.layers import merged
from simulator.errors import InputError
from vehicles.multirotor_settings import MultirotorSheet
from vehicles.settings import SHEETS, VehicleSheet

_ROBOTS = {".urdf": "a URDF", ".sdf": "an SDF"}


def is_robot(path: Path) -> bool:
    return path.suffix.lower() in _ROBOTS


def read_vehicle(path: Path) -> VehicleSheet:
    if is_robot(path):
        lacking = ", ".join(_missing(MultirotorSheet, _robot(path)))
        raise InputError(
            f"{path}: is {_ROBOTS[path.suffix.lower()]}, which does not give {lacking}. Put those in a vehicle file "
            f'that begins with robot = "{path.name}", or fit them to a flight: helideck identify LOG --like '
            f"{path.name} --out DIR (docs/your-aircraft.md)"
        )
    document = vehicle_document(path)
    kind = str(document.get("kind", "multirotor")).lower()
    if kind not in SHEETS:
        raise InputError(f"{path}: kind = {kind!r} must be {' or '.join(SHEETS)}")
    return validate(SHEETS[kind], document, lambda _: str(path))


def vehicle_document(path: Path) -> Document:
    """Its own keys, over those of its `robot`."""
    document = read_document(path)
    if (robot := document.pop("robot", None)) is None:
        return document
    if not isinstance(robot, str):
        raise InputError(f"{path}: robot must be the name of a URDF or an SDF")
    return merged(_robot(path.parent / robot), document)


def _robot(path: Path) -> Document:
    from vehicles.robots.document import robot_document  # brings in NumPy

    return robot_document(path)


def _missing(model: type[BaseModel], document: Document) -> Iterator[str]:
    for name, field in model.model_fields.items():
        if field.is_required():
            inner = table_type(field.annotation)
            if inner and isinstance(document.get(name), dict):
                yield from (f"{name}.{key}" for key in _missing(inner, document[name]))
            elif name not in document:
                yield name
