"""The body of a PLY file: the records of each element, checked against the header."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.arrays import Indices
from minzone.readers.formats.ply_header import Element, Header
from minzone.readers.number_lines import NumberLines
from minzone.readers.text import check_last_number, decode, numbered_lines


@dataclass(frozen=True)
class Records:
    """The values of each property, in one row; how long each list is; and the bytes that they took."""

    values: dict[str, NDArray[Any]]
    lengths: dict[str, Indices]
    size: int


def read_binary(data: memoryview, header: Header) -> dict[str, Records]:
    """The records of each element that has any."""
    body = data[header.size :]
    elements = {}
    for element in _stored(header):
        elements[element.name] = _read_records(body, element)
        body = body[elements[element.name].size :]
    if bytes(body[:3]) not in (b"", b"\n", b"\r\n") and not header.is_partial:
        raise ReadError("the file holds more than its header declares, so one of them is damaged")
    return elements


def read_ascii(data: memoryview, header: Header, axes: Sequence[str]) -> tuple[dict[str, Records], float]:
    """The records of each element that has any, and the resolution of the vertices' properties `axes`."""
    text = "\n" * len(bytes(data[: header.size]).splitlines()) + decode(
        bytes(data[header.size :])
    )  # keeps line numbers
    if _stored(header)[-1].name == "vertex":
        check_last_number(text)
    lines = numbered_lines(text)
    elements, resolution = {}, 0.0
    for element in _stored(header):
        numbers = NumberLines.parse(islice(lines, min(element.count, len(text))))
        if len(numbers) < element.count:
            raise cut_short(element)
        positions = _positions(numbers, element)
        # Once parsed, the numbers are a binary body in which every type is a double.
        elements[element.name] = _read_records(numbers.values.data.cast("B"), element)
        if element.name == "vertex":
            _, resolution = numbers.points(np.column_stack([positions[axis] for axis in axes]))
    if not header.is_partial and (surplus := next(lines, None)):
        raise ReadError(f"line {surplus[0]}: the file holds more than its header declares")
    return elements, resolution


def _stored(header: Header) -> list[Element]:
    return [element for element in header.elements if element.count and element.properties]


def _positions(numbers: NumberLines, element: Element) -> dict[str, Indices]:
    """Where each property begins in each line, which must hold exactly one record."""
    rule = f"this is not a {element.name} as the header declares it"
    positions, end = {}, np.zeros(len(numbers), dtype=np.intp)
    for each in element.properties:
        numbers.require(end < numbers.widths, rule)
        positions[each.name], end = end, end + 1
        if each.length_type is not None:
            lengths = numbers.values[numbers.starts + positions[each.name]]
            numbers.require((lengths >= 0) & (lengths < numbers.widths) & (lengths % 1 == 0), rule)
            end += lengths.astype(np.intp)
    numbers.require(end == numbers.widths, rule)
    return positions


def _read_records(body: memoryview, element: Element) -> Records:
    """The records at the start of `body`."""
    smallest = sum(
        (each.type if each.length_type is None else each.length_type).itemsize for each in element.properties
    )
    if element.count * smallest > len(body):
        raise cut_short(element)
    return _read_alike(body, element) or _read_one_by_one(body, element)


def _read_alike(body: memoryview, element: Element) -> Records | None:
    """All the records at once, if their lists are as long as those of the first."""
    spans, size = _walk(body, element, 0)
    if size * element.count > len(body):
        return None

    def view(offset: int, length: int, stored_as: np.dtype[Any]) -> NDArray[Any]:
        return np.ndarray((element.count, length), stored_as, body, offset, (size, stored_as.itemsize))

    values, lengths = {}, {}
    for each, (offset, length) in zip(element.properties, spans, strict=True):
        if each.length_type is not None:
            if (view(offset - each.length_type.itemsize, 1, each.length_type) != length).any():
                return None
            lengths[each.name] = np.full(element.count, length, dtype=np.intp)
        values[each.name] = view(offset, length, each.type).reshape(-1)
    return Records(values, lengths, size * element.count)


def _read_one_by_one(body: memoryview, element: Element) -> Records:
    pieces = [bytearray() for _ in element.properties]
    lengths, end = [], 0
    for _ in range(element.count):
        spans, end = _walk(body, element, end)
        for each, piece, (offset, length) in zip(element.properties, pieces, spans, strict=True):
            piece += body[offset : offset + length * each.type.itemsize]
            lengths.append(length)
    by_property = np.array(lengths, dtype=np.intp).reshape(element.count, -1).T
    columns = list(zip(element.properties, pieces, by_property, strict=True))
    return Records(
        {each.name: np.frombuffer(piece, each.type) for each, piece, _ in columns},
        {each.name: counts for each, _, counts in columns if each.length_type is not None},
        end,
    )


def _walk(body: memoryview, element: Element, offset: int) -> tuple[list[tuple[int, int]], int]:
    """The offset and number of the values of each property of one record, and where the record ends."""
    spans = []
    for each in element.properties:
        length = 1
        if each.length_type is not None:
            length = _list_length(body, offset, each.length_type, element)
            offset += each.length_type.itemsize
        spans.append((offset, length))
        offset += length * each.type.itemsize
    if offset > len(body):
        raise cut_short(element)
    return spans, offset


def _list_length(body: memoryview, offset: int, stored_as: np.dtype[Any], element: Element) -> int:
    if offset + stored_as.itemsize > len(body):
        raise cut_short(element)
    length = float(np.frombuffer(body, stored_as, 1, offset)[0])
    if length < 0 or not length.is_integer():
        raise ReadError(f"a list in the element {element.name!r} has the length {length:g}")
    return int(length)


def cut_short(element: Element) -> ReadError:
    return ReadError(
        f"the header promises {element.count:,} of the element {element.name!r}, "
        "but the file ends before that; it is cut short or damaged"
    )
