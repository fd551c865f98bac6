"""The files that must travel with a scenario: into a run's folder, to a cluster, and into a sweep's fingerprint."""

import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import tomli_w

from scenarios.loading.documents import Document, read_document
from scenarios.loading.hulls import hull_document
from scenarios.loading.layers import map_files
from scenarios.loading.vehicles import vehicle_document


def beside(document: Document, file: str) -> list[Path]:
    """The files that no key names, and that are found by lying beside one that a key does."""
    if file != document["sea"].get("file"):
        return []
    from ship.buoys.ndbc import files_beside  # brings in NumPy

    return list(files_beside(Path(file)).values())


def bundle(document: Document, folder: str) -> tuple[Document, dict[str, Path | bytes]]:
    """The document as it reads once its files are copied into a folder, and the source of each copy by its name."""
    names: dict[str, str] = {}
    sources: dict[str, Path | bytes] = {}

    def place(file: str) -> str:
        if file not in names:
            group, prefix = [Path(file), *beside(document, file)], f"{folder}/"
            while any(prefix + path.name in sources for path in group):
                prefix += f"{len(names)}-"
            names[file] = prefix + group[0].name
            sources.update({prefix + path.name: path for path in group})
        return names[file]

    placed, hull_file = map_files(document, place), document["ship"]["hull"]
    if hull_file in names and {"mesh", "rao", "wake"} & (hull := hull_document(Path(hull_file))).keys():
        for table in (hull[key] for key in ("rao", "wake") if key in hull):
            table["file"] = Path(place(table["file"])).name
        if "mesh" in hull:  # in a folder of its own, since a glTF file fixes the names of its companions
            from ship.meshes.reading import companions

            mesh = Path(hull["mesh"]["file"])
            hull["mesh"]["file"] = f"mesh/{mesh.name}"
            sources.update({f"{folder}/mesh/{name}": mesh.parent / name for name in (mesh.name, *companions(mesh))})
        sources[names[hull_file]] = tomli_w.dumps(hull).encode()
    if (model := document["vehicle"]["model"]) in names and "robot" in read_document(Path(model)):
        sources[names[model]] = tomli_w.dumps(vehicle_document(Path(model))).encode()  # an SDF may span many files
    return placed, sources


def unpack(sources: Mapping[str, Path | bytes], folder: Path) -> None:
    """Write a bundle's files."""
    for name, source in sources.items():
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(source, bytes):
            target.write_bytes(source)
        elif not (target.exists() and target.samefile(source)):
            shutil.copyfile(source, target)


def replace_copies(sources: Mapping[str, Path | bytes], folder: Path, under: str) -> None:
    """Write a bundle's files, and remove those that an earlier bundle left under the same name.

    A list tells our copies from what the user keeps there, which is never removed.
    """
    ledger = folder / under / ".copies"
    listed = ledger.read_bytes().splitlines() if ledger.exists() else []
    present = {path.relative_to(folder).as_posix() for path in (folder / under).rglob("*") if path.is_file()}
    copies = {name for name in present if os.fsencode(name) in listed} | (sources.keys() - present)
    unpack(sources, folder)
    originals = {source.resolve() for source in sources.values() if isinstance(source, Path)}
    stale = {name for name in copies - sources.keys() if (folder / name).resolve() not in originals}
    if kept := copies - stale:
        ledger.write_bytes(b"".join(os.fsencode(name) + b"\n" for name in sorted(kept)))
    else:
        ledger.unlink(missing_ok=True)
    for name in stale:
        (folder / name).unlink()
        with suppress(OSError):  # a folder that holds anything else stays
            for parent in Path(name).parents[:-1]:
                (folder / parent).rmdir()
