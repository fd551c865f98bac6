"""The COCO file of a data set. Each flight leaves a part, and the parts are then joined."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

Entry = dict[str, Any]

FORMAT = 1
FILE, PART = "annotations.json", "labels.json"
CLASSES = ("sky", "sea", "ship", "flight deck", "lines", "squares", "disc", "board", "aircraft")
"""By their values in a mask."""
_ROUND = ("fore port", "fore starboard", "aft starboard", "aft port")
KEY_POINTS = {
    "ship": [f"beacon {number}" for number in range(1, 9)],
    "flight deck": [*_ROUND, "spot", "red lamp", "green lamp"],
    "squares": [f"{corner} {number}" for number in range(1, 7) for corner in _ROUND],
    "disc": ["centre"],
    "marker": list(_ROUND),
}
"""For each category."""


def folder_of(seed: int) -> str:
    return f"seed-{seed}"


def write_whole(path: Path, pieces: Iterable[str]) -> None:
    """No reader ever finds half of it."""
    draft = path.with_suffix(".part")
    with draft.open("w", encoding="utf-8") as file:
        file.writelines(pieces)
    draft.replace(path)


def join_parts(folder: Path, seeds: list[int], about: Entry) -> int:
    """Write the file, holding one flight at a time, and count the frames."""
    frames = 0

    def images() -> Iterator[Entry]:
        for seed in seeds:
            yield from json.loads((folder / folder_of(seed) / PART).read_text(encoding="utf-8"))

    def pieces() -> Iterator[str]:
        nonlocal frames
        categories = [
            {"id": number, "name": name, "supercategory": "ship", "keypoints": points, "skeleton": []}
            for number, (name, points) in enumerate(KEY_POINTS.items(), 1)
        ]
        head = {"info": {"format": FORMAT, "classes": CLASSES, **about}, "licenses": [], "categories": categories}
        yield json.dumps(head)[:-1] + ',\n"images": ['
        for frames, image in enumerate(images(), 1):
            del image["annotations"]
            yield "," * (frames > 1) + "\n" + json.dumps({"id": frames, **image})
        yield '],\n"annotations": ['
        found = ((number, each) for number, image in enumerate(images(), 1) for each in image["annotations"])
        for count, (number, annotation) in enumerate(found, 1):
            yield "," * (count > 1) + "\n" + json.dumps({"id": count, "image_id": number, **annotation})
        yield "]}\n"

    write_whole(folder / FILE, pieces())
    return frames
