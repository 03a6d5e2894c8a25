"""One STEP body as a nominal: its faces' facets, welded, wound outwards and put back on their surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, merge_vertices
from minzone.model.nominal import Nominal
from minzone.model.notices import Notice
from minzone.model.part import Part
from minzone.readers.formats.step import sag
from minzone.readers.nominals.step_faces import Patch, Precision, face_of, joined, primitive_of
from minzone.readers.nominals.step_facets import Facets
from minzone.readers.nominals.step_geometry import Surface
from minzone.readers.nominals.step_slivers import without_slivers


@dataclass(frozen=True)
class _Limits:
    rounding: float = 2.0**-22  # of the largest coordinate: two steps of single precision
    tilt: float = 0.3  # radians: more than there is between a facet and its surface
    damping: float = 1e-4  # keeps a vertex from sliding between surfaces that are tangent


_LIMITS = _Limits()


def body_nominal(
    surfaces: dict[int, Surface], facets: Sequence[Facets], scale: float, is_solid: bool
) -> Nominal:
    """From the surface and the facets of each face record. `scale` turns the records' lengths into theirs."""
    # Until the end a vertex has a row for each face that it is in, as it has a normal for each.
    starts = np.cumsum([0, *(len(each.points) for each in facets)])
    points = np.concatenate([each.points for each in facets])
    normals = np.concatenate([each.normals for each in facets])
    triangles = np.concatenate([each.triangles + start for each, start in zip(facets, starts, strict=False)])
    if not np.isfinite(points).all():
        raise ReadError("a point has an infinite coordinate")
    owners = np.repeat(np.arange(len(facets)), np.diff(starts))
    precision = Precision(float(lengths(np.ptp(points, axis=0))), _LIMITS.rounding * np.abs(points).max())
    first, vertex_of = merge_vertices(points)
    triangles = triangles[(vertex_of[triangles] != vertex_of[np.roll(triangles, 1, axis=1)]).all(axis=1)]
    touching, open_edges = _edges(vertex_of[triangles], owners[triangles[:, 0]])
    triangles = without_slivers(points, triangles, precision.rounding)
    if not len(triangles):
        raise ReadError(f"the body with face #{next(iter(surfaces))} has no area")

    areas = area_normals(points[triangles])
    volume = np.einsum("md,md->", points[triangles[:, 0]] - points.mean(axis=0), areas)
    if volume < 0 and (is_solid or not open_edges):
        triangles, areas, normals = triangles[:, ::-1], -areas, -normals
    winding = _sums(triangles.ravel(), np.repeat(areas, 3, axis=0), len(points))
    sizes = np.bincount(owners[triangles[:, 0]], lengths(areas), len(facets))
    is_singular = _are_singular(normals[triangles], unit(areas))
    has_normal = np.ones(len(points), dtype=bool)
    has_normal[triangles[is_singular]] = False

    patches, deviations, is_exact = [], np.zeros(len(points)), np.zeros(len(points), dtype=bool)
    for index, (record, surface) in enumerate(surfaces.items()):
        rows = slice(starts[index], starts[index + 1])
        patch = Patch(record, surface, points[rows], sizes[index])
        if primitive := primitive_of(patch, normals[rows] * has_normal[rows, None], scale, precision):
            outward = primitive.outward(patch.points)
            side = 1 if np.vdot(outward, winding[rows]) >= 0 else -1
            patch = replace(patch, primitive=primitive, side=side)
            normals[rows], is_exact[rows] = side * outward, True
            deviations[rows] = side * primitive.radius * primitive.deviations(patch.points)
        patches.append(patch)
    moves = _snap(vertex_of[is_exact], normals[is_exact], deviations[is_exact], len(first))
    # A longer move would close a gap in the model itself, and might fold a triangle over.
    points += (moves * (lengths(moves) <= 2 * precision.rounding)[:, None])[vertex_of]

    groups = [group for group in joined(patches, touching, precision) if sizes[group].any()]
    label_of = np.zeros(len(patches), dtype=np.intp)
    for label, group in enumerate(groups):
        label_of[group] = label
    is_singular &= ~is_exact[triangles]
    corner_normals = unit(np.where(is_singular[:, :, None], areas[:, None], normals[triangles]))
    used, corners = np.unique(vertex_of[triangles], return_inverse=True)
    resolution = max(sag(points[triangles], corner_normals), precision.rounding / 2)
    return Nominal(
        Part(points[first[used]], corners.reshape(-1, 3), resolution=float(resolution)),
        label_of[owners[triangles[:, 0]]],
        tuple(face_of([patches[index] for index in group]) for group in groups),
        corner_normals,
        _notices(patches, is_solid and open_edges > 0),
    )


def _edges(triangles: Indices, owners: Indices) -> tuple[list[list[int]], int]:
    """The pairs of faces that share an edge, and the number of edges with a triangle on one side only."""
    starts, ends = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    keys = np.minimum(starts, ends) * (starts.max(initial=0) + 1) + np.maximum(starts, ends)
    order = np.argsort(keys)
    faces, is_same = owners[order // 3], np.diff(keys[order]) == 0
    pairs = np.column_stack([faces[:-1], faces[1:]])[is_same & (faces[:-1] != faces[1:])]
    is_shared = np.append(is_same, False) | np.append(False, is_same)
    return np.unique(np.sort(pairs), axis=0).tolist(), int(np.count_nonzero(~is_shared))


def _sums(rows: Indices, values: Floats, count: int) -> Floats:
    return np.column_stack([np.bincount(rows, column, count) for column in values.T]).astype(np.float64)


def _snap(vertices: Indices, normals: Floats, deviations: Floats, count: int) -> Floats:
    """The least move of each vertex that puts it on all its surfaces, which are flat over so short a way."""
    products = _sums(vertices, (normals[:, :, None] * normals[:, None]).reshape(-1, 9), count)
    pulls = _sums(vertices, -deviations[:, None] * normals, count)[:, :, None]
    inverses = np.linalg.inv(products.reshape(-1, 3, 3) + _LIMITS.damping * np.eye(3))
    # The second step makes up for what the damping held back in the first.
    moves: Floats = (inverses @ (pulls + _LIMITS.damping * inverses @ pulls))[:, :, 0]
    return moves


def _are_singular(normals: Floats, facet_normals: Floats) -> NDArray[np.bool_]:
    """Of (m, 3, 3) corners. An apex or a pole has no normal, and Open CASCADE gives the z axis for it."""
    cosines = np.einsum("mcd,md->mc", normals, facet_normals)
    is_stand_in = (np.abs(normals[:, :, 2]) == 1) & (cosines < np.cos(_LIMITS.tilt))
    are_singular: NDArray[np.bool_] = is_stand_in | ~(cosines > 0)
    return are_singular


def _notices(patches: Sequence[Patch], has_cracks: bool) -> tuple[Notice, ...]:
    notes = []
    if wrong := [patch.record for patch in patches if patch.is_misdirected]:
        notes.append(
            f"{len(wrong)} of the nominal's faces, such as #{wrong[0]}, are written inside out; "
            "the side of the material was taken from the body around them"
        )
    if has_cracks:
        notes.append(f"the facets of the nominal's solid with face #{patches[0].record} do not close")
    return tuple(reader_note(note) for note in notes)


def reader_note(note: str) -> Notice:
    return Notice("reader_note", details={"text": note})
