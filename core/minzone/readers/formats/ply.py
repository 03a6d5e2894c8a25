"""PLY, binary and ASCII.

Read by hand: trimesh rounds ASCII numbers to their declared float32, loads part of a truncated file,
and takes longer to import than a million points take to read.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO, TypeAlias

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import NORMAL_NAMES
from minzone.readers.formats.ply_body import Records, cut_short, read_ascii, read_binary
from minzone.readers.formats.ply_header import Element, Header, parse_header
from minzone.readers.formats.polygons import triangulate, vertex_numbers
from minzone.readers.precision import binary_resolution
from minzone.readers.text import declared_units, decode

_AXES = ("x", "y", "z")
_BLOCK_BYTES = 1 << 17
_CORNER_LISTS = ("vertex_indices", "vertex_index")
_Body: TypeAlias = tuple[list[Floats], Mapping[str, Records], float | None]  # vectors, elements, resolution


def read_ply(path: Path) -> Part:
    """The mesh or point cloud in a PLY file."""
    # Not mapped: a file that is rewritten meanwhile would end the whole process.
    with path.open("rb") as stream:
        start = stream.read(_BLOCK_BYTES)
        is_short = len(start) < _BLOCK_BYTES or not start.startswith(b"ply") or b"end_header\n" not in start
        data = _without_wide_encoding(memoryview(start + stream.read() if is_short else start))
        header = parse_header(data)
        vertex = _vertex_element(header)
        normals = next((names for names in NORMAL_NAMES if _has_scalars(vertex, names)), None)
        triples = [_AXES, normals] if normals else [_AXES]
        is_plain = header.elements[0] is vertex and all(
            each.length_type is None for each in vertex.properties
        )
        if is_plain and not (is_short or header.is_ascii):
            vectors, elements, resolution = _read_as_a_stream(stream, header, triples)
        else:
            vectors, elements, resolution = _read_whole(
                data if is_short else memoryview(start + stream.read()), header, triples
            )
    points = np.asarray(vectors[0], dtype=np.float64)
    if resolution is None:
        types = {each.type for each in vertex.properties if each.name in _AXES}
        resolution = max(binary_resolution(stored_as, points) for stored_as in types)
    return Part(
        points,
        faces=_faces(elements["face"], points) if "face" in elements else None,
        units=declared_units(header.comments),
        normals=vectors[1] if normals else None,
        resolution=resolution,
    )


def _read_whole(data: memoryview, header: Header, triples: Sequence[Sequence[str]]) -> _Body:
    elements, resolution = (
        read_ascii(data, header, _AXES) if header.is_ascii else (read_binary(data, header), None)
    )
    columns = elements["vertex"].values
    return [np.column_stack([columns[name] for name in names]) for names in triples], elements, resolution


def _read_as_a_stream(stream: BinaryIO, header: Header, triples: Sequence[Sequence[str]]) -> _Body:
    stream.seek(header.size)
    vectors = _streamed(stream, header.elements[0], triples)
    rest = replace(header, elements=header.elements[1:], size=0)
    return vectors, read_binary(memoryview(stream.read()), rest), None


def _without_wide_encoding(data: memoryview) -> memoryview:
    """An editor may have saved an ASCII file with a byte-order mark, or as UTF-16."""
    start = bytes(data[:16]).lower()
    is_wide = b"ply" in start.replace(b"\0", b"") and not start.startswith(b"ply")
    return memoryview(decode(bytes(data)).lstrip().encode()) if is_wide else data


def _vertex_element(header: Header) -> Element:
    vertex = next((element for element in header.elements if element.name == "vertex"), None)
    if vertex is None or not _has_scalars(vertex, _AXES):
        raise ReadError("the header declares no vertices with x, y and z")
    if vertex.count == 0:
        raise ReadError("the file holds no points")
    limits.check_points(vertex.count)
    return vertex


def _has_scalars(element: Element, names: Sequence[str]) -> bool:
    return {each.name for each in element.properties if each.length_type is None}.issuperset(names)


def _streamed(stream: BinaryIO, vertex: Element, triples: Sequence[Sequence[str]]) -> list[Floats]:
    """Block by block, since a copy of the whole takes as long as all the rest of a binary read."""
    record = np.dtype([(each.name, each.type) for each in vertex.properties])
    if vertex.count * record.itemsize > os.fstat(stream.fileno()).st_size - stream.tell():
        raise cut_short(vertex)
    vectors, block = (
        [np.empty((vertex.count, 3)) for _ in triples],
        np.empty(_BLOCK_BYTES // record.itemsize + 1, record),
    )
    for start in range(0, vertex.count, len(block)):
        rows = block[: vertex.count - start]
        if stream.readinto(rows.view(np.uint8)) < rows.nbytes:  # type: ignore[attr-defined]
            raise cut_short(vertex)
        for target, names in zip(vectors, triples, strict=True):
            for column, name in enumerate(names):
                target[start : start + len(rows), column] = rows[name]
    return list(vectors)


def _faces(records: Records, points: Floats) -> Indices:
    name = next((name for name in _CORNER_LISTS if name in records.lengths), None)
    if name is None:
        raise ReadError("the faces have no list named vertex_indices")
    return triangulate(points, records.lengths[name], vertex_numbers(records.values[name]))
