"""Wavefront OBJ: its vertices and faces. Material files are never opened.

Read by hand: trimesh drops or repeats vertices to suit textures, and loads junk as an empty scene.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Indices
from minzone.model.part import Part
from minzone.readers.formats.polygons import triangulate, vertex_numbers
from minzone.readers.number_lines import NumberLines
from minzone.readers.text import check_last_number, decode, quoted, uncommented_lines

_VERTEX_WIDTHS = (3, 4, 6, 7)  # x y z, then perhaps a weight, a colour, or both
_FREE_FORM = {"cstype", "curv", "curv2", "surf"}
_NOT_GEOMETRY = {
    *("vn", "vt", "vp", "vc", "p", "l", "g", "o", "s", "mg"),
    *("mtllib", "usemtl", "maplib", "usemap", "lod", "bevel", "c_interp", "d_interp"),
    *("shadow_obj", "trace_obj"),
}
_STATED_COUNT = re.compile(r"^# (Vertices|Faces): (\d{1,18})$", re.MULTILINE)
_BANNER_LENGTH = 1000
_TEXTURE_AND_NORMAL = re.compile(r"(?<=\d)/\S*")


def read_obj(path: Path) -> Part:
    """The mesh or point cloud in an OBJ file."""
    text = decode(path.read_bytes())
    vertices, faces = _vertices_and_faces(text)
    vertices.require(np.isin(vertices.widths, _VERTEX_WIDTHS), "a vertex must have three coordinates")
    faces.require(faces.widths >= 3, "a face needs three or more vertex numbers")
    if not faces:
        check_last_number(text)
    _check_stated_counts(text, {"Vertices": len(vertices), "Faces": len(faces)})
    points, resolution = vertices.points()
    return Part(points, triangulate(points, faces.widths, _corners(faces, vertices)), resolution=resolution)


def _vertices_and_faces(text: str) -> tuple[NumberLines, NumberLines]:
    vertices, faces = [], []
    for number, keyword, rest in _statements(text):
        if keyword == "v":
            vertices.append((number, rest))
        elif keyword == "f":
            faces.append((number, _TEXTURE_AND_NORMAL.sub("", rest) if "/" in rest else rest))
        elif keyword in _FREE_FORM:
            raise ReadError(f"line {number}: free-form surfaces are not supported; export them as a mesh")
        elif keyword not in _NOT_GEOMETRY:
            raise ReadError(f"line {number}: {quoted(keyword)} is not a statement of OBJ")
    return NumberLines.parse(vertices), NumberLines.parse(faces)


def _statements(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, keyword and rest of each statement. A backslash continues one on the next line."""
    begun = ""
    for number, line in uncommented_lines(text):
        statement = begun + line
        begun = statement[:-1] + " " if statement.endswith("\\") else ""
        if not begun:
            keyword, *rest = statement.split(maxsplit=1)
            yield number, keyword.lower(), "".join(rest)
    if begun:
        raise ReadError("the file is cut short: its last line is to be continued")


def _corners(faces: NumberLines, vertices: NumberLines) -> Indices:
    """Vertices count from 1, or backwards from -1 for the latest."""
    written = vertex_numbers(faces.values)
    vertices_so_far = np.repeat(np.searchsorted(vertices.line_numbers, faces.line_numbers), faces.widths)
    return np.where(written < 0, written + vertices_so_far, written - 1)


def _check_stated_counts(text: str, found: dict[str, int]) -> None:
    """OBJ has no counts, but MeshLab's banner gives them, and so shows when a file is cut short."""
    for things, stated in _STATED_COUNT.findall(text, 0, _BANNER_LENGTH):
        if found[things] < int(stated):
            raise ReadError(f"the file states {stated} {things.lower()}, but holds {found[things]}")
