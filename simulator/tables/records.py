"""Lines split into cells."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from simulator.tables.numbers import is_number
from simulator.tables.times import is_stamp

_QUOTED = r'"(?:[^"]|"")*"'
_SPACED = {  # Cells between spaces: words, words with a date and its time as one, phrases set well apart.
    "words": re.compile(rf"{_QUOTED}|[^\s(\[]+ [(\[][^)\]]*[)\]]|[(\[][^)\]]*[)\]](?!\S)|\S+"),
    "stamps": re.compile(rf"{_QUOTED}|[^\s(\[]+ [(\[][^)\]]*[)\]]|(?:\d+[-./]\d+[-./]\d+ )?\S+(?: [AP]M\b)?"),
    "phrases": re.compile(rf"{_QUOTED}|\S+(?: (?![-+]?[\d.,]+(?!\S))\S+)*"),
}
SEPARATORS = ("\t", ";", ",", "|", *_SPACED)  # in order of preference


class Record(NamedTuple):
    line: int
    cells: list[str]


class LineError(Exception):
    """What is wrong with one line; the reader adds the file."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


def is_value(cell: str) -> bool:
    """Whether a cell is data rather than a name, even if it is data that will be refused."""
    return is_number(cell) or is_stamp(cell) or cell.casefold().lstrip("+-") in ("nan", "inf", "n/a", "#n/a")


def split_lines(lines: list[str], separator: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row that is not empty, from line `first` on."""
    split = _split_at_spaces if separator in _SPACED else _split_at_character
    return (row for row in split(lines[first - 1 :], separator, first) if any(map(str.strip, row[1])))


def _split_at_spaces(lines: list[str], separator: str, first: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, first):
        if separator == "words" and not ('"' in line or "(" in line or "[" in line):
            yield number, line.split()  # the same cells, sooner
        else:
            yield number, [cell.strip('"') for cell in _SPACED[separator].findall(line)]


def _split_at_character(lines: list[str], separator: str, first: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    number = first
    try:
        for cells in reader:
            if first + reader.line_num > number + 1 and any(_holds_rows(cell, separator) for cell in cells):
                raise LineError(number, 'a quote (") runs on over the rows below; close or remove it')
            yield number, cells
            number = first + reader.line_num
    except csv.Error:
        raise LineError(number, 'a cell is far too long; is a quote (") left open?') from None


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a quoted cell of several lines has swallowed data, rather than being a note with a break."""
    return any(is_value(part) for line in cell.split("\n")[1:] for part in line.split(separator))
