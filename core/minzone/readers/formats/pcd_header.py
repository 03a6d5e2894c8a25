"""The header of a PCD file, which lists the fields of a point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.readers import limits
from minzone.readers.text import quoted

_KEYWORDS = ("VERSION", "FIELDS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA")
_TYPES = ("f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8")


@dataclass(frozen=True)
class Field:
    """`column` counts the numbers in front of it in a point, and `offset` their bytes."""

    type: np.dtype[Any]
    column: int
    offset: int


@dataclass(frozen=True)
class Header:
    """`scalars` are the fields that hold one number. A point has `width` numbers in `size` bytes."""

    scalars: dict[str, Field]
    width: int
    size: int
    count: int
    encoding: str

    def fields(self, names: Sequence[str]) -> list[Field]:
        """All of these fields, or none."""
        return [self.scalars[name] for name in names] if self.scalars.keys() >= set(names) else []


def parse_header(lines: Iterator[tuple[int, str]]) -> Header:
    """Read `lines` up to the one that begins with DATA."""
    entries = _entries(lines)
    scalars, width, size = {}, 0, 0
    for name, stored_as, count in _declared_fields(entries):
        if name in scalars and name != "_":  # which is padding
            raise ReadError(f"the header names the field {quoted(name)} twice")
        if count == 1:
            scalars[name] = Field(stored_as, width, size)
        width, size = width + count, size + count * stored_as.itemsize
    return Header(scalars, width, size, _point_count(entries), " ".join(entries["DATA"]))


def _entries(lines: Iterator[tuple[int, str]]) -> dict[str, list[str]]:
    entries = {}
    for number, line in lines:
        word, *values = line.lower().split()
        if word.upper() not in _KEYWORDS:
            raise ReadError(f"line {number} is not part of a PCD header: {quoted(line)}")
        entries[word.upper()] = values
        if "DATA" in entries:
            return entries
    raise ReadError("the header has no DATA line; the file is cut short or damaged")


def _declared_fields(entries: dict[str, list[str]]) -> Iterator[tuple[str, np.dtype[Any], int]]:
    names, kinds, sizes = (entries.get(keyword, []) for keyword in ("FIELDS", "TYPE", "SIZE"))
    counts = _whole_numbers(entries, "COUNT") or [1] * len(names)
    if not len(names) == len(kinds) == len(sizes) == len(counts):
        raise ReadError("FIELDS, SIZE, TYPE and COUNT in the header are not equally long")
    for name, kind, size, count in zip(names, kinds, sizes, counts, strict=True):
        if kind + size not in _TYPES:
            raise ReadError(f"the field {quoted(name)} has the unknown type {quoted(kind.upper() + size)}")
        yield name, np.dtype(f"<{kind}{size}"), count


def _point_count(entries: dict[str, list[str]]) -> int:
    width, height, points = (_whole_numbers(entries, keyword) for keyword in ("WIDTH", "HEIGHT", "POINTS"))
    stated = {*points, *(columns * rows for columns in width for rows in height or [1])}
    if len(stated) != 1:
        raise ReadError("WIDTH, HEIGHT and POINTS in the header do not give one number of points")
    count = stated.pop()
    if count == 0:
        raise ReadError("the file holds no points")
    limits.check_points(count)
    return count


def _whole_numbers(entries: dict[str, list[str]], keyword: str) -> list[int]:
    words = entries.get(keyword, [])
    if not all(map(str.isdecimal, words)):
        raise ReadError(f"{keyword} in the header must be whole numbers, not {quoted(' '.join(words))}")
    return list(map(int, words))
