"""The header of a PLY file, which lists its elements and their properties."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from minzone.errors import ReadError
from minzone.readers.text import quoted

_END = re.compile(rb"(?<=[\r\n])[ \t]*end_header[ \t]*(?:\r\n|\n|\r|\Z)")
_NEEDED = ["vertex", "face"]
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
    "float32": "f4",
    "float64": "f8",
    **{f"{name}{8 * size}": f"{name[0]}{size}" for name in ("int", "uint") for size in (1, 2, 4, 8)},
}


@dataclass(frozen=True)
class Property:
    """One value of each record or, if it has a `length_type`, a list of values after their number."""

    name: str
    type: np.dtype[Any]
    length_type: np.dtype[Any] | None = None


@dataclass(frozen=True)
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)


@dataclass(frozen=True)
class Header:
    """`size` is in bytes. In an ASCII file every type is float64, so that no written digit is lost."""

    is_ascii: bool
    elements: list[Element]
    comments: list[str]
    size: int
    is_partial: bool = False  # it leaves out later elements, which are neither understood nor needed


def parse_header(data: memoryview) -> Header:
    if bytes(data[:3]).lower() != b"ply":
        raise ReadError("this is not a PLY file: it does not begin with 'ply'")
    end = _END.search(data)
    if end is None:
        raise ReadError("the header has no end_header; the file is cut short or damaged")
    lines = [line.decode("utf-8", "replace").split() for line in bytes(data[: end.start()]).splitlines()]
    encoding = next((words[1] for words in lines if words[:1] == ["format"] and len(words) > 1), "")
    if encoding not in _BYTE_ORDERS:
        raise ReadError(f"the header's format is {quoted(encoding)}, not one of {', '.join(_BYTE_ORDERS)}")
    header = Header(encoding == "ascii", [], [], end.end())
    names: set[tuple[int, str]] = set()
    for number, words in enumerate(lines[1:], 2):
        if _declare(header, words, encoding, names):
            continue
        later = [header.elements[-1].name] if header.elements else _NEEDED
        later = [
            *later,
            *(words[1] for words in lines[number - 1 :] if words[:1] == ["element"] and words[1:]),
        ]
        if words[:1] != ["property"] or set(later) & set(_NEEDED):
            raise ReadError(f"line {number} of the header makes no sense: {quoted(' '.join(words))}")
        return replace(header, elements=header.elements[:-1], is_partial=True)
    return header


def _declare(header: Header, words: list[str], encoding: str, names: set[tuple[int, str]]) -> bool:
    """Add what one line declares to `header`, and return whether it was understood."""
    match words:
        case [] | ["format", *_]:
            pass
        case ["comment" | "obj_info", *remark]:
            header.comments.append(" ".join(remark))
        case ["element", name, count] if count.isdecimal() and _is_new((0, name), names):
            header.elements.append(Element(name, int(count)))
        case ["property", *declaration] if header.elements and (new := _property(declaration, encoding)):
            header.elements[-1].properties.append(new)
            return _is_new((len(header.elements), new.name), names)
        case _:
            return False
    return True


def _is_new(name: tuple[int, str], names: set[tuple[int, str]]) -> bool:
    is_new = name not in names
    names.add(name)
    return is_new


def _property(declaration: list[str], encoding: str) -> Property | None:
    def stored_as(type_name: str) -> np.dtype[Any]:
        return np.dtype("f8" if encoding == "ascii" else _BYTE_ORDERS[encoding] + _TYPES[type_name])

    match declaration:
        case [value_type, name] if value_type in _TYPES:
            return Property(name.lower(), stored_as(value_type))
        case [name, value_type] if value_type in _TYPES:  # the wrong way round, as some writers have it
            return Property(name.lower(), stored_as(value_type))
        case ["list", length_type, value_type, name] if {length_type, value_type} <= _TYPES.keys():
            return Property(name.lower(), stored_as(value_type), stored_as(length_type))
    return None
