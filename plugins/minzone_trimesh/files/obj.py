"""Wavefront OBJ: its vertices and faces. Material files are never opened.

Read by hand: trimesh drops or repeats vertices to suit textures, and loads junk as an empty scene.
"""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from minzone.errors import ReadError
from minzone.part import Part
from minzone.reading.text import check_last_number, decode, numbered_lines, quoted
from minzone_trimesh.files.number_lines import NumberLines
from minzone_trimesh.files.polygons import triangulate

_VERTEX_WIDTHS = (3, 4, 6, 7)  # x y z, then perhaps a weight, a colour, or both
_FREE_FORM = {"cstype", "curv", "curv2", "surf"}
_NOT_GEOMETRY = {
    *("vn", "vt", "vp", "vc", "p", "l", "g", "o", "s", "mg"),
    *("mtllib", "usemtl", "maplib", "usemap", "lod", "bevel", "c_interp", "d_interp"),
    *("shadow_obj", "trace_obj"),
}
_STATED_COUNT = re.compile(r"^# (Vertices|Faces): (\d{1,18})$", re.MULTILINE)
_BANNER_LENGTH = 1000


def read_obj(path: Path) -> Part:
    """The mesh or point cloud in an OBJ file."""
    text = decode(path.read_bytes())
    vertices = NumberLines()
    sizes: list[int] = []
    corners: list[int] = []
    for number, keyword, rest in _statements(text):
        if keyword == "v":
            if len(vertices.add(number, rest)) not in _VERTEX_WIDTHS:
                raise ReadError(f"line {number}: a vertex must have three coordinates, not {quoted(rest)}")
        elif keyword == "f":
            face = _corners(number, rest, len(vertices))
            sizes.append(len(face))
            corners += face
        elif keyword in _FREE_FORM:
            raise ReadError(f"line {number}: free-form surfaces are not supported; export them as a mesh")
        elif keyword not in _NOT_GEOMETRY:
            raise ReadError(f"line {number}: {quoted(keyword)} is not a statement of OBJ")
    if not sizes:
        check_last_number(text)
    _check_stated_counts(text, {"Vertices": len(vertices), "Faces": len(sizes)})
    points, resolution = vertices.leading_points()
    faces = triangulate(points, np.array(sizes, dtype=np.intp), np.array(corners, dtype=np.intp))
    return Part(points, faces, resolution=resolution)


def _statements(text: str) -> Iterator[tuple[int, str, str]]:
    """The line number, keyword and rest of each statement. A backslash continues one on the next line."""
    begun = ""
    for number, line in numbered_lines(text):
        statement = begun + line.partition("#")[0].strip()
        begun = statement[:-1] + " " if statement.endswith("\\") else ""
        if statement and not begun:
            keyword, *rest = statement.split(maxsplit=1)
            yield number, keyword.lower(), "".join(rest)
    if begun:
        raise ReadError("the file is cut short: its last line is to be continued")


def _corners(line_number: int, face: str, vertices_so_far: int) -> list[int]:
    """Vertices count from 1, or backwards from -1 for the latest."""
    try:
        written = [int(corner.partition("/")[0]) for corner in face.split()]
    except ValueError:
        written = []
    if len(written) < 3 or max(map(abs, written)).bit_length() > 48:
        raise ReadError(f"line {line_number}: a face needs three or more vertex numbers, not {quoted(face)}")
    return [index + vertices_so_far if index < 0 else index - 1 for index in written]


def _check_stated_counts(text: str, found: dict[str, int]) -> None:
    """OBJ has no counts, but MeshLab's banner gives them, and so shows when a file is cut short."""
    for things, stated in _STATED_COUNT.findall(text, 0, _BANNER_LENGTH):
        if found[things] < int(stated):
            raise ReadError(f"the file states {stated} {things.lower()}, but holds {found[things]}")
