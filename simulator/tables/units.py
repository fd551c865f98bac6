"""Units, and the ways in which headers spell them."""

import math
import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    symbol: str
    to_si: float
    dimension: tuple[int, ...]  # powers of length, time and angle


_LENGTH, _TIME, _ANGLE = (1, 0, 0), (0, 1, 0), (0, 0, 1)
_SPEED, _ACCELERATION, _RATE = (1, -1, 0), (1, -2, 0), (0, -1, 1)
_DEFINITIONS = {  # The first spelling is the symbol.
    "1 none unitless dimensionless": (1.0, (0, 0, 0)),
    "% percent pct": (0.01, (0, 0, 0)),
    "m metre metres meter meters": (1.0, _LENGTH),
    "mm millimetres millimeters": (1e-3, _LENGTH),
    "cm centimetres centimeters": (1e-2, _LENGTH),
    "km": (1e3, _LENGTH),
    "ft foot feet": (0.3048, _LENGTH),
    "in inch inches": (0.0254, _LENGTH),
    "s sec secs second seconds": (1.0, _TIME),
    "ms msec millis milliseconds": (1e-3, _TIME),
    "us μs usec micros microseconds": (1e-6, _TIME),
    "ns nsec nanos nanoseconds": (1e-9, _TIME),
    "min mins minute minutes": (60.0, _TIME),
    "h hr hrs hour hours": (3600.0, _TIME),
    "day days": (86400.0, _TIME),
    "rad rads radian radians": (1.0, _ANGLE),
    "mrad": (1e-3, _ANGLE),
    "deg ° degs degree degrees": (math.pi / 180, _ANGLE),
    "Hz hertz": (1.0, (0, -1, 0)),
    "m/s mps": (1.0, _SPEED),
    "ft/s fps": (0.3048, _SPEED),
    "km/h kph kmh": (1 / 3.6, _SPEED),
    "mph": (0.44704, _SPEED),
    "kn kt kts knot knots": (1852 / 3600, _SPEED),
    "m/s^2 mps2 mss": (1.0, _ACCELERATION),
    "m^2/s^2 m2/s2 m2ps2 J/kg": (1.0, (2, -2, 0)),
    "g": (9.80665, _ACCELERATION),
    "mg": (9.80665e-3, _ACCELERATION),
    "rad/s radps": (1.0, _RATE),
    "deg/s dps degps": (math.pi / 180, _RATE),
    "rpm": (math.pi / 30, _RATE),
}
_UNITS = {
    spelling.casefold(): Unit(spellings.split()[0], *definition)
    for spellings, definition in _DEFINITIONS.items()
    for spelling in spellings.split()
}
_LOOKALIKES = str.maketrans("º˚−–（）［］", "°°--()[]")
_QUOTIENT = re.compile(r"(.+?)(?:[ _]per[ _]| ?/ ?|_)([^\W\d_]+|°)(?:\^|\*\*)?(2)?")  # m/s^2, deg_per_s
_PRODUCT = re.compile(r"(.+?)[ .*·]([^\W\d_]+)(?:\^|\*\*)?-(?:1|(2))")  # m s^-2
_BRACKETED = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FOREIGN = re.compile(r"(fathom|furlong|yard|yd|dm|[µμu]m|gon|grad|arcmin|arcsec|count|lsb|volt|m?v)s?", re.IGNORECASE)
_WORD_BREAK = re.compile(r"[\s_,/]+(?:in[ _])?|(?<=[a-z])(?=[A-Z])|(?<=\w)(?=[°º])")


def parse_unit(text: str) -> Unit | None:
    """The unit that `text` spells, or None."""
    text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).casefold().strip()
    if text in _UNITS:
        return _UNITS[text]
    text = text.replace("/s/s", "/s2")
    parts = _QUOTIENT.fullmatch(text) or _PRODUCT.fullmatch(text)
    if not parts or parts[1] not in _UNITS or parts[2] not in _UNITS:
        return None
    top, bottom, power = _UNITS[parts[1]], _UNITS[parts[2]], int(parts[3] or 1)
    return Unit(
        f"{top.symbol}/{bottom.symbol}{'^2' if power == 2 else ''}",
        top.to_si / bottom.to_si**power,
        tuple(a - power * b for a, b in zip(top.dimension, bottom.dimension, strict=True)),
    )


def split_header(header: str) -> tuple[str, str | None]:
    """A header's name and unit, as written: what brackets hold, or else an ending that is a unit."""
    header = header.translate(_LOOKALIKES)
    for bracket in _BRACKETED.finditer(header):
        if parse_unit(bracket[1]) or bracket.end() == len(header):
            return header.replace(bracket[0], "").strip(), bracket[1].strip()
    for gap in _WORD_BREAK.finditer(header):
        name, ending = header[: gap.start()], header[gap.end() :]
        if name and ending != "1" and (parse_unit(ending) or ending.casefold() == "utc"):
            return name, ending
    return header, None


def header_unit(header: str, *, named: bool) -> str | None:
    """A header's unit as written. Brackets may hold a remark instead, or beside it: `(mocap_frame)`, `(mm, up)`.

    One unknown word may be a unit, and stands for the caller to refuse, unless the user has `named` this very header.
    """
    name, text = split_header(header)
    if not text or parse_unit(text) or text.casefold() in ("utc", "hh:mm", "mm:ss"):
        return text
    words = [word for word in re.split(r"[\s,;_]+", text) if word]
    units = [piece.strip() for piece in re.split("[,;]", text) if parse_unit(piece)]
    units = units or [word for word in words if word not in ("in", "1") and parse_unit(word)]
    scaled = re.search(r"\b[x×]?\d", text)  # as in 0.01 deg
    if len(units) == 1 and not scaled:
        return units[0]
    may_be_unit = units or re.search(r"[/^]", text) or any(_FOREIGN.fullmatch(word) for word in words)
    if may_be_unit or (not named and (len(words) == 1 or scaled)):
        return text
    return header_unit(name, named=named)
