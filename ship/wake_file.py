"""The file that `helideck airwake` leaves: a NumPy archive, whose arrays docs/airwake.md lists."""

import io
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import numpy as np
from numpy.typing import NDArray

from simulator.errors import InputError
from simulator.text import read_bytes
from simulator.vectors import Array

FORMAT = 1
LIMIT_BYTES = 400_000_000
"""Of the arrays, once unpacked."""
_STEPS = {"added": 1 / 256, "sigma": 1 / 512, "log_length": 1 / 8, "modes": 1 / 512, "amplitudes": 1 / 256}
"""Each is stored as a whole number of these."""


@dataclass(frozen=True)
class Side:
    """The wake in one wind. Speeds are shares of the wind over the deck. The first three are by axis, x, y and z."""

    from_deg: float
    added: Array
    """What the ship adds to the mean of the free stream."""
    sigma: Array
    """Of all the turbulence."""
    log_length: Array
    """Of the small eddies: their Dryden scale, in metres that the wind travels."""
    modes: Array
    """The shapes of the large eddies, by mode, axis, x, y and z. They cover a part of the grid."""
    amplitudes: Array
    """By mode and sample. Each has a variance of 1."""
    interval: float
    """How far the wind travels from one sample to the next."""


@dataclass(frozen=True)
class ComputedWake:
    axes: tuple[Array, ...]
    """Forward, starboard and down from the middle of the stern, on the water."""
    first: tuple[int, ...]
    """The point of the grid at which the modes begin."""
    stream: Array
    """The free stream at each z."""
    ambient: float
    """σ of the turbulence that came with it."""
    mirrored: bool
    """Whether each side stands for its mirror image too."""
    sides: tuple[Side, ...]

    def packed(self) -> bytes:
        arrays: dict[str, Any] = dict(zip("xyz", self.axes, strict=True))
        arrays |= {name: getattr(self, name) for name in ("first", "stream", "ambient", "mirrored")}
        arrays |= {name: [getattr(side, name) for side in self.sides] for name in ("from_deg", "interval")}
        for index, side in enumerate(self.sides):
            for name, step in _STEPS.items():
                steps = np.rint(getattr(side, name) / step)
                arrays[f"{name}_{index}"] = steps.astype(np.int8 if np.abs(steps).max() < 128 else np.int16)
        np.savez_compressed(stream := io.BytesIO(), format=FORMAT, **arrays)
        return stream.getvalue()


def stern_of(corners: Array) -> Array:
    """The origin of a wake, among the corners of its ship. Any hull of the same shape has it in the same place."""
    return np.array([corners[:, 0].min(), (corners[:, 1].min() + corners[:, 1].max()) / 2.0, 0.0])


def is_wake_file(path: Path) -> bool:
    return path.suffix.lower() == ".npz"


def read_wake_file(path: Path) -> ComputedWake:
    content = io.BytesIO(read_bytes(path, limit_bytes=LIMIT_BYTES))
    try:
        if sum(member.file_size for member in ZipFile(content).infolist()) > LIMIT_BYTES:
            raise InputError(f"{path}: unpacks to more than {LIMIT_BYTES // 1_000_000} MB")
        content.seek(0)
        with np.load(content) as arrays:
            if (version := int(arrays["format"])) > FORMAT:
                raise InputError(f"{path}: is a wake of format {version}; update Helideck, which reads up to {FORMAT}")
            return _checked(_unpacked(arrays))
    except InputError:
        raise
    except (BadZipFile, zlib.error, LookupError, ValueError, TypeError, EOFError, RuntimeError, MemoryError) as error:
        raise InputError(f"{path}: is not a whole wake from `helideck airwake` ({error})") from error


def _unpacked(arrays: dict[str, NDArray[Any]]) -> ComputedWake:
    sides = (
        Side(float(angle), interval=float(interval), **{k: arrays[f"{k}_{n}"] * step for k, step in _STEPS.items()})
        for n, (angle, interval) in enumerate(zip(arrays["from_deg"], arrays["interval"], strict=True))
    )
    axes, first = tuple(arrays[name].astype(float) for name in "xyz"), tuple(map(int, arrays["first"]))
    stream, ambient = arrays["stream"].astype(float), float(arrays["ambient"])
    return ComputedWake(axes, first, stream, ambient, bool(arrays["mirrored"]), tuple(sides))


def _checked(wake: ComputedWake) -> ComputedWake:
    """Kernels check no index, so the shapes must agree."""
    shape, modes = (3, *map(len, wake.axes)), wake.sides[0].modes.shape
    sound = all(axis.ndim == 1 and len(axis) > 1 and np.all(np.diff(axis) > 0.0) for axis in wake.axes)
    sound &= len(modes) == 5 and modes[1] == len(wake.first) == 3 and wake.stream.shape == shape[3:]
    for side in wake.sides:
        sound &= side.added.shape == side.sigma.shape == side.log_length.shape == shape and side.modes.shape == modes
        sound &= side.amplitudes.ndim == 2 and len(side.amplitudes) == modes[0] and side.interval > 0.0
    numbers: list[Any] = [*wake.axes, wake.stream, wake.ambient]
    numbers += [part for side in wake.sides for part in vars(side).values()]
    if not (sound and all(np.isfinite(part).all() for part in numbers)):
        raise ValueError("its arrays do not fit each other")
    return wake
