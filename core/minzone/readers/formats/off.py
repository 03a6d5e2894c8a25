"""Geomview's OFF, with or without colours and normals.

Read by hand: trimesh loads part of a truncated file.
"""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.model.part import Part
from minzone.readers import limits
from minzone.readers.checks import check_count
from minzone.readers.formats.polygons import triangulate, vertex_numbers
from minzone.readers.number_lines import NumberLines
from minzone.readers.text import check_last_number, decode, quoted, uncommented_lines

_KEYWORD = re.compile(r"(?:ST)?C?(?P<normals>N)?C?OFF(?P<counts>[\s\d]*)", re.IGNORECASE)
_COUNTS = re.compile(r"(\d{1,15})\s+(\d{1,15})(?:\s+\d+)?")  # vertices, faces and perhaps edges
_LONGEST_COLOUR = 4


def read_off(path: Path) -> Part:
    """The mesh or point cloud in an OFF file."""
    text = decode(path.read_bytes())
    lines = uncommented_lines(text)
    vertex_count, face_count, has_normals = _header(lines)
    limits.check_points(vertex_count)
    vertices = NumberLines.parse(islice(lines, vertex_count))
    check_count(vertex_count, len(vertices), "vertices")
    vertices.require(vertices.widths >= (6 if has_normals else 3), "a vertex has too few numbers")
    vertices.require(
        vertices.widths == vertices.widths[:1], "a vertex must have as many numbers as the first"
    )
    faces = NumberLines.parse(lines)
    check_count(face_count, len(faces), "faces")
    if face_count == 0:
        check_last_number(text)
    points, resolution = vertices.points()
    normals = vertices.columns((3, 4, 5)) if has_normals else None
    return Part(points, _triangles(faces, points), normals=normals, resolution=resolution)


def _header(lines: Iterator[tuple[int, str]]) -> tuple[int, int, bool]:
    """The numbers of vertices and of faces, and whether the vertices have normals."""
    number, line = next(lines, (1, ""))
    keyword = _KEYWORD.fullmatch(line)
    if keyword is None:
        raise ReadError(f"this is not 3-D OFF in text form: it begins with {quoted(line)}")
    number, line = (number, keyword["counts"].strip()) if keyword["counts"] else next(lines, (number + 1, ""))
    counts = _COUNTS.fullmatch(line)
    if counts is None:
        raise ReadError(f"line {number}: expected the numbers of vertices and faces, not {quoted(line)}")
    return int(counts[1]), int(counts[2]), bool(keyword["normals"])


def _triangles(faces: NumberLines, points: Floats) -> Indices:
    """Each line holds the number of corners, the corners, and perhaps a colour."""
    sizes = faces.values[faces.starts]
    is_complete = np.isin(faces.widths - 1 - sizes, range(_LONGEST_COLOUR + 1))
    faces.require(is_complete & (sizes >= 3), "a face needs three or more corners, after their number")
    position = np.arange(len(faces.values)) - np.repeat(faces.starts, faces.widths)
    is_corner = (position >= 1) & (position <= np.repeat(sizes, faces.widths))
    return triangulate(points, sizes.astype(np.intp), vertex_numbers(faces.values[is_corner]))
