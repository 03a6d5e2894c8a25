"""STL, binary and ASCII.

Read by hand: trimesh returns an empty scene for a damaged file, and takes seconds to merge vertices.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.mesh import merge_vertices
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import check_count
from minzone.readers.number_lines import NumberLines
from minzone.readers.precision import binary_resolution
from minzone.readers.text import decode, numbered_lines, quoted

_HEADER_BYTES = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_ASCII_START = re.compile(rb"[^a-z]*solid", re.IGNORECASE)
_MAY_FOLLOW = {
    "solid": ("facet", "endsolid"),
    "facet": ("outer",),
    "outer": ("vertex",),
    "vertex": ("vertex", "endloop"),
    "endloop": ("endfacet",),
    "endfacet": ("facet", "endsolid"),
    "endsolid": ("solid",),
}


def read_stl(path: Path) -> Part:
    """The mesh in an STL file, with each vertex once."""
    data = path.read_bytes()
    return _read_ascii(decode(data)) if _is_ascii(data) else _read_binary(data)


def _facets_promised(data: bytes) -> int:
    return int.from_bytes(data[_HEADER_BYTES - 4 : _HEADER_BYTES], "little")


def _is_ascii(data: bytes) -> bool:
    """Binary files too may begin with "solid", so their length and content have the last word."""
    if len(data) == _HEADER_BYTES + _FACET.itemsize * _facets_promised(data):
        return False
    start = data[:1024]
    without_zeros = start.replace(b"\0", b"")  # as UTF-16 has them
    is_text = without_zeros == start or b"facet normal" in without_zeros.lower()
    return is_text and _ASCII_START.match(without_zeros) is not None


def _read_binary(data: bytes) -> Part:
    if len(data) < _HEADER_BYTES:
        raise ReadError("the file is too short to be STL")
    promised, held = _facets_promised(data), (len(data) - _HEADER_BYTES) // _FACET.itemsize
    limits.check_points(3 * held)
    facets = np.frombuffer(data, _FACET, held, _HEADER_BYTES)["corners"]
    if promised != held:  # some writers pad the file with zeros
        written = -(-max(len(data.rstrip(b"\0")) - _HEADER_BYTES, 0) // _FACET.itemsize)
        facets = facets[:written] if written <= held else facets[:0]
    corners = facets.reshape(-1, 3)
    part = _merged(corners, binary_resolution(corners.dtype, corners))
    if promised == len(facets):
        return part
    # Facets may be missing, unless the mesh is closed; and what follows the count must be whole facets.
    is_whole = len(facets) < held or (len(data) - _HEADER_BYTES) % _FACET.itemsize == 0
    if not len(facets) or not (_is_closed(part) or (promised < len(facets) and is_whole)):
        check_count(promised, len(facets) or held, "facets")
    return replace(
        part, notes=(f"the header says {promised:,} facets, but all the file's {len(facets):,} were read",)
    )


def _is_closed(mesh: Part) -> bool:
    assert mesh.faces is not None
    edges = np.sort(mesh.faces[:, [[0, 1], [1, 2], [2, 0]]], axis=2) @ np.array([len(mesh.points), 1])
    return bool((np.unique(edges, return_counts=True)[1] % 2 == 0).all())


def _read_ascii(text: str) -> Part:
    vertices = NumberLines.parse(_vertex_lines(text))
    vertices.require(vertices.widths == 3, "a vertex must have three coordinates")
    return _merged(*vertices.points())


def _vertex_lines(text: str) -> Iterator[tuple[int, str]]:
    """The line number and coordinates of each vertex, while every other line is checked."""
    previous, corners = "endsolid", 0
    for number, line in numbered_lines(text):
        word, *rest = line.split(maxsplit=1)
        keyword = word.lower()
        if keyword not in _MAY_FOLLOW[previous]:
            expected = " or ".join(_MAY_FOLLOW[previous])
            raise ReadError(f"line {number}: expected {expected}, not {quoted(line.strip())}")
        if keyword == "vertex":
            yield number, "".join(rest)
        if keyword == "endloop" and corners != 3:
            raise ReadError(f"line {number}: a facet must have three vertices, not {corners}")
        previous, corners = keyword, corners + 1 if keyword == "vertex" else 0
    if previous != "endsolid":
        raise ReadError("the file is cut short: it does not end with endsolid")


def _merged(corners: NDArray[np.floating[Any]], resolution: float) -> Part:
    if not np.isfinite(corners).all():
        raise ReadError("a facet has a coordinate that is NaN or infinite")
    first_index, inverse = merge_vertices(corners)
    return Part(corners[first_index].astype(np.float64), inverse.reshape(-1, 3), resolution=resolution)
