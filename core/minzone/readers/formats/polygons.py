"""Cutting polygons into triangles. trimesh cuts every one as a fan, which is wrong unless it is convex."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats, Indices
from minzone.readers.checks import check_corners

_MOST_CONCAVE_CORNERS = 5000  # ear clipping takes quadratic time


def vertex_numbers(written: NDArray[Any]) -> Indices:
    """Corners that may have been read as floats, as whole numbers."""
    corners = written.astype(np.intp)
    if written.dtype.kind == "f" and (corners != written).any():
        raise ReadError("a face has a vertex number that is not a whole number")
    return corners


def triangulate(points: Floats, sizes: Indices, corners: Indices) -> Indices:
    """(m, 3) triangles for polygons whose `corners` follow one another, `sizes` at a time.

    The order of the polygons and their sense of rotation are kept.
    """
    if (sizes < 3).any():
        raise ReadError(f"face {np.argmax(sizes < 3) + 1} has fewer than three corners")
    if (sizes == 3).all():
        return corners.reshape(-1, 3)
    check_corners(corners, len(points))
    first_corner = np.cumsum(sizes) - sizes
    first_triangle = np.cumsum(sizes - 2) - (sizes - 2)
    triangles = np.empty((int((sizes - 2).sum()), 3), dtype=np.intp)
    for size in np.unique(sizes):
        chosen = sizes == size
        polygons = corners[first_corner[chosen, None] + np.arange(size)]
        triangles[first_triangle[chosen, None] + np.arange(size - 2)] = _cut(points, polygons)
    return triangles


def _cut(points: Floats, polygons: Indices) -> Indices:
    """(k, size - 2, 3) triangles for (k, size) polygons."""
    triangles = polygons[:, _fan(np.arange(polygons.shape[1]))]
    spokes = points[polygons] - points[polygons[:, :1]]
    fan_normals = np.cross(spokes[:, 1:-1], spokes[:, 2:])
    normals = fan_normals.sum(axis=1)
    # A fan covers its polygon exactly when none of its triangles is turned over.
    is_turned_over = np.einsum("ktj,kj->kt", fan_normals, normals) < 0
    for index in np.flatnonzero(is_turned_over.any(axis=1)):
        triangles[index] = polygons[index][_clip_ears(_flatten(spokes[index], normals[index]))]
    return triangles


def _fan(ring: Indices) -> Indices:
    return np.column_stack([np.full(len(ring) - 2, ring[0]), ring[1:-1], ring[2:]])


def _flatten(corners: Floats, normal: Floats) -> Floats:
    """(n, 2) corners as seen along the axis nearest to `normal`, running anticlockwise."""
    axis = int(np.argmax(np.abs(normal)))
    across = [(axis + 1) % 3, (axis + 2) % 3]
    return corners[:, across if normal[axis] > 0 else across[::-1]]


def _clip_ears(corners: Floats) -> Indices:
    """Triangles of an anticlockwise outline. Where it crosses itself and has no ear, the rest is a fan."""
    if len(corners) > _MOST_CONCAVE_CORNERS:
        raise ReadError(f"a concave face has {len(corners):,} corners; export the mesh as triangles")
    ring = np.arange(len(corners))
    ears: list[Indices] = []
    tries = 0
    while len(ring) > 3 and tries < len(ring):
        if _is_ear(corners[ring[:3]], corners[ring[3:]]):
            ears.append(ring[:3])
            ring, tries = np.delete(ring, 1), 0
        else:
            tries += 1
        ring = np.roll(ring, -1)
    return np.vstack([*ears, _fan(ring)])


def _is_ear(triangle: Floats, others: Floats) -> bool:
    """Whether a triangle turns left and holds none of the other corners, bar copies of its own."""
    edges = np.roll(triangle, -1, axis=0) - triangle
    if _cross(edges[0], edges[1]) <= 0:
        return False
    offsets = others[:, None] - triangle
    is_inside = (_cross(edges, offsets) >= 0).all(axis=1)
    is_copy = (offsets == 0).all(axis=2).any(axis=1)
    return not (is_inside & ~is_copy).any()


def _cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]
