"""The annotated part as a binary PLY. trimesh's writer rounds to float32, which would change the result."""

from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np

from minzone.model.part import Part
from minzone.output.annotation import Drawing
from minzone.output.text import wording

_PLY_TYPES = {"<f8": "double", "u1": "uchar"}


def write_ply(drawing: Drawing, stream: BinaryIO) -> None:
    part, comments = drawing.part, ["annotated by minzone"]
    for inspection in drawing.measured:
        line = wording.printable(wording.in_one_line(inspection, inspection.options.report_units))
        comments.append(line.replace("µ", "u").replace("σ", "sigma").replace("°", " deg"))
    # CloudCompare loads a property as a scalar field only if its name starts with "scalar_".
    more = [("scalar_deviation", "<f8", drawing.deviations)]
    if drawing.whole and drawing.inspections:
        more.append(("scalar_from_nominal", "<f8", drawing.whole.deviations))
    more += [
        (name, "u1", values) for name, values in zip(("red", "green", "blue"), part.colors.T, strict=True)
    ]
    write_part(
        Part(part.points, part.faces, drawing.units, drawing.source.normals),
        stream,
        more,
        comments,
    )


def write_part(
    part: Part, stream: BinaryIO, more: Sequence[tuple[str, str, Any]] = (), comments: Sequence[str] = ()
) -> None:
    """`more` has a name, a type and values for each further column."""
    normals = part.normals
    columns = [(name, "<f8", values) for name, values in zip("xyz", part.points.T, strict=True)]
    if normals is not None:
        columns += [(f"n{name}", "<f8", values) for name, values in zip("xyz", normals.T, strict=True)]
    table = [*columns, *more]
    vertices = np.empty(len(part.points), dtype=[(name, kind) for name, kind, _ in table])
    for name, _, values in table:
        vertices[name] = values
    triangles = np.zeros(
        0 if part.faces is None else len(part.faces), dtype=[("count", "u1"), ("corners", "<i4", 3)]
    )
    header = ["ply", "format binary_little_endian 1.0", *(f"comment {line}" for line in comments)]
    if part.units:
        header.append(f"comment units {part.units}")
    header.append(f"element vertex {len(vertices)}")
    header += [f"property {_PLY_TYPES[kind]} {name}" for name, kind, _ in table]
    if part.faces is not None:
        triangles["count"], triangles["corners"] = 3, part.faces
        header += [f"element face {len(triangles)}", "property list uchar int vertex_indices"]
    stream.write("\n".join([*header, "end_header", ""]).encode("ascii", "backslashreplace"))
    stream.write(vertices.data)
    stream.write(triangles.data)
