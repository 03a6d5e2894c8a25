"""PCD, the Point Cloud Library's format. VIEWPOINT says where the sensor was, and moves no point.

Read by hand: Open3D returns garbage for doubles, and for the tail of a truncated file.
"""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import check_count
from minzone.readers.formats import lzf
from minzone.readers.formats.pcd_header import Field, Header, parse_header
from minzone.readers.number_lines import NumberLines
from minzone.readers.precision import binary_resolution
from minzone.readers.text import check_last_number, decode, quoted, uncommented_lines

_BINARY_DATA = re.compile(rb"^DATA[ \t]+binary\w*[ \t]*\r?\n", re.MULTILINE | re.IGNORECASE)
_LONGEST_HEADER = 1 << 16
_NORMALS = ("normal_x", "normal_y", "normal_z")


def read_pcd(path: Path) -> Part:
    """The point cloud in a PCD file."""
    data = path.read_bytes()
    if end := _BINARY_DATA.search(data, 0, _LONGEST_HEADER):
        return _read_binary(parse_header(uncommented_lines(decode(data[: end.end()]))), data[end.end() :])
    return _read_ascii(decode(data))


def _axes(header: Header, encodings: Sequence[str]) -> list[Field]:
    if header.encoding not in encodings:
        raise ReadError(f"the file is damaged or cut short after DATA {quoted(header.encoding)}")
    if axes := header.fields("xyz"):
        return axes
    raise ReadError("the header declares no fields x, y and z")


def _read_ascii(text: str) -> Part:
    lines = uncommented_lines(text)
    header = parse_header(lines)
    axes, normals = _axes(header, ["ascii"]), header.fields(_NORMALS)
    rows = NumberLines.parse(lines)
    check_count(header.count, len(rows), "points")
    rows.require(rows.widths == header.width, f"a point must have the header's {header.width} numbers")
    check_last_number(text)
    points, resolution = rows.points([field.column for field in axes])
    directions = rows.columns([field.column for field in normals]) if normals else None
    return Part(points, normals=directions, resolution=resolution)


def _read_binary(header: Header, body: bytes) -> Part:
    axes, normals = _axes(header, ["binary", "binary_compressed"]), header.fields(_NORMALS)
    content = _stored(header, body) if header.encoding == "binary" else _unpacked(header, body)
    points = _vectors(header, content, axes)
    return Part(
        points,
        normals=_vectors(header, content, normals) if normals else None,
        resolution=max(binary_resolution(field.type, points) for field in axes),
    )


def _stored(header: Header, body: bytes) -> bytes:
    size = header.count * header.size
    if len(body) < size or not _is_padding(body[size:]):
        check_count(size, len(body), "bytes of points")
    return body


def _unpacked(header: Header, body: bytes) -> bytes | bytearray:
    packed_size, size = (int.from_bytes(body[start : start + 4], "little") for start in (0, 4))
    check_count(header.count * header.size, size, "bytes of points")
    limits.check_bytes(size)
    packed = body[8 : 8 + packed_size]
    check_count(packed_size, len(packed), "compressed bytes")
    return lzf.unpack(packed, size)


def _is_padding(tail: bytes) -> bool:
    """PCL fills its files up with zeros."""
    return not tail.strip(b"\0\r\n")


def _vectors(header: Header, content: bytes | bytearray, fields: Sequence[Field]) -> Floats:
    """Plain files hold one point after another, and compressed ones one field after another."""
    vectors = np.empty((header.count, len(fields)))
    for column, field in enumerate(fields):
        if header.encoding == "binary":
            vectors[:, column] = np.ndarray(header.count, field.type, content, field.offset, (header.size,))
        else:
            vectors[:, column] = np.frombuffer(content, field.type, header.count, field.offset * header.count)
    return vectors
