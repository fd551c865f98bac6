"""Pose graphs as g2o text. docs/swarm.md lists the records, and the two that we add."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import gtsam
import numpy as np

from estimator.drpgo.graph import Edge, Graph, Level, Pose, Range
from simulator.errors import InputError
from simulator.text import read_text
from simulator.vectors import Array, Vec3

_RECORDS = {
    "VERTEX_SE3:QUAT": (1, 7),
    "EDGE_SE3:QUAT": (2, 7 + 21),
    "EDGE_SE3_RANGE": (1, 5),
    "EDGE_SE3_Z": (1, 2),
    "VERTEX_SE2": (1, 3),
    "EDGE_SE2": (2, 3 + 6),
}
"""How many ids and how many numbers follow each tag. FIX takes any number of ids."""
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_ID = re.compile(r"\d{1,20}", re.ASCII)
_SWAP = np.ix_([3, 4, 5, 0, 1, 2], [3, 4, 5, 0, 1, 2])  # g2o puts the offset first, and GTSAM the turn


def read_g2o(path: Path) -> Graph:
    """Raises InputError. An unknown record is one, since to skip it would change the answer."""
    graph, named, planar = Graph(), dict[int, int](), set[bool]()
    for number, line in enumerate(read_text(path).split("\n"), 1):
        if not (words := line.partition("#")[0].split()):
            continue
        tag = words[0].upper()
        try:
            for key in _add(graph, tag, words[1:]):
                named.setdefault(key, number)
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        if tag != "FIX":
            planar.add("SE2" in tag)
        if len(planar) > 1:
            raise InputError(f"{path}, line {number}: {tag} mixes planar and spatial poses in one graph")
    if not graph.poses:
        raise InputError(f"{path}: has no VERTEX_SE3:QUAT or VERTEX_SE2 record")
    for key, number in named.items():
        if key not in graph.poses:
            raise InputError(f"{path}, line {number}: vertex {key} is not in the file")
    return graph


def g2o_text(graph: Graph) -> str:
    lines = [_line("VERTEX", pose, key, *_numbers_of(pose)) for key, pose in graph.poses.items()]
    lines += [f"FIX {key}" for key in graph.fixed]
    for each in graph.measurements:
        if isinstance(each, Edge):
            information = _reordered(each.information)
            triangle = information[np.triu_indices(len(information))].tolist()
            lines.append(_line("EDGE", each.pose, each.start, each.end, *_numbers_of(each.pose), *triangle))
        elif isinstance(each, Range):
            lines.append(_join("EDGE_SE3_RANGE", [each.end, *each.p_N, each.distance, each.information]))
        else:
            lines.append(_join("EDGE_SE3_Z", each))
    return "".join(f"{line}\n" for line in lines)


def _add(graph: Graph, tag: str, words: list[str]) -> list[int]:
    """Add one record, and return the vertices that it names."""
    if tag == "FIX":
        graph.fixed += (keys := [_key(word) for word in words])
        return keys
    if tag not in _RECORDS:
        raise ValueError(f"{tag[:40]!r} is not a record that Helideck reads; it reads {', '.join(_RECORDS)} and FIX")
    ids, count = _RECORDS[tag]
    if len(words) != ids + count:
        raise ValueError(f"{tag} takes {ids + count} values, parted by spaces, but has {len(words)}")
    keys, numbers = [_key(word) for word in words[:ids]], [_number(word) for word in words[ids:]]
    if tag.startswith("VERTEX"):
        if keys[0] in graph.poses:
            raise ValueError(f"vertex {keys[0]} is given twice")
        graph.poses[keys[0]] = _pose(numbers)
    elif ids == 2:
        graph.measurements.append(_edge(keys[0], keys[1], numbers))
    elif numbers[-1] <= 0.0:
        raise ValueError(f"the information {numbers[-1]:g} must be more than 0")
    elif tag == "EDGE_SE3_RANGE":
        graph.measurements.append(Range(keys[0], Vec3(*numbers[:3]), *numbers[3:]))
    else:
        graph.measurements.append(Level(keys[0], *numbers))
    return keys


def _key(word: str) -> int:
    if not _ID.fullmatch(word) or int(word) >= 2**63:
        raise ValueError(f"the id {word[:40]!r} must be a whole number, from 0 to 2^63 − 1")
    return int(word)


def _number(word: str) -> float:
    if not _NUMBER.fullmatch(word) or not math.isfinite(float(word)):
        raise ValueError(f"{word[:40]!r} must be a finite number, written like -1234.5")
    return float(word)


def _pose(numbers: list[float]) -> Pose:
    if len(numbers) == 3:
        return gtsam.Pose2(*numbers)
    x, y, z, w = numbers[3:]
    length = math.hypot(w, x, y, z)
    if abs(length - 1.0) > 0.01:
        raise ValueError(f"the quaternion has length {length:.3g}, and must have length 1")
    return gtsam.Pose3(gtsam.Rot3.Quaternion(w / length, x / length, y / length, z / length), numbers[:3])


def _edge(start: int, end: int, numbers: list[float]) -> Edge:
    if start == end:
        raise ValueError(f"the edge joins vertex {start} to itself")
    split, size = (3, 3) if len(numbers) == 9 else (7, 6)
    information = np.zeros((size, size))
    information[np.triu_indices(size)] = numbers[split:]
    information += np.triu(information, 1).T
    if np.linalg.eigvalsh(information)[0] <= 0.0:
        raise ValueError("the information matrix must be positive definite; it is read as an upper triangle, by rows")
    return Edge(start, end, _pose(numbers[:split]), _reordered(information))


def _reordered(information: Array) -> Array:
    return information[_SWAP] if len(information) == 6 else information


def _numbers_of(pose: Pose) -> list[float]:
    if isinstance(pose, gtsam.Pose2):
        return [pose.x(), pose.y(), pose.theta()]
    q = pose.rotation().toQuaternion()
    return [*pose.translation().tolist(), q.x(), q.y(), q.z(), q.w()]


def _line(kind: str, pose: Pose, *values: float) -> str:
    return _join(f"{kind}_SE2" if isinstance(pose, gtsam.Pose2) else f"{kind}_SE3:QUAT", values)


def _join(tag: str, values: Iterable[float]) -> str:
    """Every digit is kept, so that reading gives back what was written."""
    return " ".join([tag, *(str(value).removesuffix(".0") for value in values)])
