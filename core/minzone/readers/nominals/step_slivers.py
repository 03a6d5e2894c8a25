"""Triangles without area, which Open CASCADE makes of three vertices on one straight line."""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import area_normals

_PASSES = 8  # a sliver beside another waits for that to go


def without_slivers(points: Floats, triangles: Indices, height: float) -> Indices:
    """The (m, 3) `triangles` without those that are no thicker than `height`.

    Dropping one would leave a crack. So first its long edge is flipped, which splits the triangle beyond.
    """
    for _ in range(_PASSES):
        slivers = _slivers(points, triangles, height)
        if not slivers:
            return triangles
        ends = [corner for corners in slivers.values() for corner in corners]
        beyond: dict[tuple[int, int], tuple[int, int]] = {}  # by edge: its triangle, and the third corner
        for index in np.flatnonzero(np.isin(triangles, ends).sum(axis=1) >= 2).tolist():
            a, b, c = triangles[index].tolist()
            beyond |= {(a, b): (index, c), (b, c): (index, a), (c, a): (index, b)}
        taken, triangles = set(slivers), triangles.copy()
        for index, (start, end, middle) in slivers.items():
            other, far = beyond.get((end, start), (index, middle))
            if other not in taken:
                taken.add(other)
                triangles[[index, other]] = (start, far, middle), (far, end, middle)
        if len(taken) == len(slivers):
            break
    return np.delete(triangles, list(_slivers(points, triangles, height)), axis=0)


def _slivers(points: Floats, triangles: Indices, height: float) -> dict[int, list[int]]:
    """The corners of each, from the start of its longest edge."""
    corners = points[triangles]
    edges = lengths(np.roll(corners, -1, axis=1) - corners)
    thin = np.flatnonzero(2 * lengths(area_normals(corners)) <= height * edges.max(axis=1)).tolist()
    return {index: np.roll(triangles[index], -edges[index].argmax()).tolist() for index in thin}
