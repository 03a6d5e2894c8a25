"""From a file's triangles to shells: vertices merged, neighbours known, and normals out of the material.

Half-edge 3t + k runs from corner k of triangle t to its next corner. Collinear triangles are kept here,
since without them a closed shell would have cracks.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.components import components, members
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import area_normals, merge_vertices
from minzone.geometry.sampling import spread_indices

_PROBES = 8  # vertices of a shell, all of which another must enclose


@dataclass(frozen=True, eq=False)
class Mesh:
    """Attributes:
    twins: (3m,) the half-edge along the same edge, or -1 unless exactly two triangles meet there.
    bodies: (m,) a label that triangles with a common edge, or on either side of a crack, share.
    tolerance: how far a vertex may be from its true surface.
    """

    points: Floats
    triangles: Indices
    twins: Indices
    bodies: Indices
    tolerance: float

    def pairs(self) -> tuple[Indices, Indices]:
        """The two half-edges of each edge that has two."""
        first = np.flatnonzero(self.twins > np.arange(len(self.twins)))
        return first, self.twins[first]


def following(half_edges: Indices) -> Indices:
    """The next half-edge of the same triangle."""
    result: Indices = half_edges + np.where(half_edges % 3 == 2, -2, 1)
    return result


def welded(points: Floats, triangles: Indices, tolerance: float) -> Mesh:
    """With each vertex and triangle once, and without triangles that repeat a corner."""
    first, inverse = merge_vertices(points)
    points = points[first]
    mesh = _linked(points, inverse[triangles], tolerance)
    if (mesh.twins >= 0).all():
        return mesh
    # The two sides of a seam may differ in the last digit. Grids that are shifted catch what one would part.
    loose = np.unique(mesh.triangles.ravel()[mesh.twins < 0])
    copies = []
    for shift in (0.125, 0.375, 0.625, 0.875):
        first, inverse = merge_vertices(np.floor(points[loose] / tolerance + shift))
        copies.append(first[inverse])
    groups = components(len(loose), np.tile(np.arange(len(loose)), 4), np.concatenate(copies))
    renamed = np.arange(len(points))
    renamed[loose] = loose[np.unique(groups, return_index=True)[1]][groups]
    triangles = renamed[mesh.triangles]
    from_least = np.take_along_axis(triangles, (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    return _linked(points, triangles[merge_vertices(from_least.astype(float))[0]], tolerance)


def wound_outwards(mesh: Mesh) -> tuple[Mesh, bool]:
    """The mesh, and whether a closed shell was inside out. An open shell follows most of its area."""
    count, (first, second) = len(mesh.triangles), mesh.pairs()
    corners = mesh.points[mesh.triangles]
    normals = area_normals(corners)
    shells = components(count, first // 3, second // 3)
    is_turned = np.zeros(count, dtype=bool)
    disagrees = mesh.triangles.ravel()[first] == mesh.triangles.ravel()[second]
    if disagrees.any():
        # Each triangle has a node for either side; a shell then falls into its two sides.
        starts, ends = first // 3 * 2, second // 3 * 2 + disagrees
        sides = components(2 * count, np.append(starts, starts ^ 1), np.append(ends, ends ^ 1))
        is_turned = sides[::2] > sides[1::2]
        is_turned ^= (np.bincount(shells, np.where(is_turned, 1, -1) * lengths(normals)) > 0)[shells]
    signs = np.where(is_turned, -1.0, 1.0)
    volumes = np.bincount(shells, signs * np.einsum("md,md->m", normals, corners[:, 0] - corners[0, 0])) / 3
    has_volume = np.abs(volumes) > mesh.tolerance * np.bincount(shells, lengths(normals))
    is_closed = _is_closed(mesh, shells) & has_volume
    is_inside_out = is_closed & ((volumes < 0) != _is_cavity(corners, signs, shells, is_closed))
    is_turned ^= is_inside_out[shells]
    if is_turned.any():
        triangles = np.where(is_turned[:, None], mesh.triangles[:, ::-1], mesh.triangles)
        mesh = _linked(mesh.points, triangles, mesh.tolerance)
    return mesh, bool(is_inside_out.any())


def _linked(points: Floats, triangles: Indices, tolerance: float) -> Mesh:
    triangles = triangles[(triangles != triangles[:, [1, 2, 0]]).all(axis=1)]
    keys = _edge_keys(triangles, len(points))
    order = np.argsort(keys)
    is_repeat = np.diff(keys[order], prepend=-1, append=-2) == 0
    alone = np.flatnonzero(is_repeat[1:-1] & ~is_repeat[:-2] & ~is_repeat[2:])
    twins = np.full(len(keys), -1)
    twins[order[alone]], twins[order[alone + 1]] = order[alone + 1], order[alone]
    repeats = np.flatnonzero(is_repeat)
    # The two sides of a crack have only vertices in common.
    rim = order[~is_repeat[:-1] & ~is_repeat[1:]]
    _, firsts, vertices = np.unique(triangles.ravel()[rim], return_index=True, return_inverse=True)
    starts, ends = np.append(order[repeats - 1], rim), np.append(order[repeats], rim[firsts][vertices])
    bodies = components(len(triangles), starts // 3, ends // 3)
    return Mesh(points, triangles, twins, bodies, tolerance)


def _edge_keys(triangles: Indices, count: int) -> Indices:
    starts, ends = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    keys: Indices = np.minimum(starts, ends) * count + np.maximum(starts, ends)
    return keys


def _is_closed(mesh: Mesh, shells: Indices) -> Mask:
    """A shell is closed if it has each of its edges an even number of times."""
    is_closed = np.ones(shells.max() + 1, dtype=bool)
    if len(loose := np.flatnonzero(mesh.twins < 0)):
        edges = np.unique(_edge_keys(mesh.triangles, len(mesh.points))[loose], return_inverse=True)[1]
        keys, counts = np.unique(shells[loose // 3] * len(loose) + edges, return_counts=True)
        is_closed[keys[counts % 2 == 1] // len(loose)] = False
    return is_closed


def _is_cavity(corners: Floats, signs: Floats, shells: Indices, is_closed: Mask) -> Mask:
    """Whether each shell is within an odd number of closed ones."""
    is_cavity = np.zeros(len(is_closed), dtype=bool)
    closed = np.flatnonzero(is_closed)
    if len(closed) < 2:
        return is_cavity
    rows = members(shells)
    lows = np.array([corners[rows[shell]].min(axis=(0, 1)) for shell in closed])
    highs = np.array([corners[rows[shell]].max(axis=(0, 1)) for shell in closed])
    for outer, low, high in zip(closed, lows, highs, strict=True):
        walls, sides = corners[rows[outer]], signs[rows[outer]]
        for inner in closed[((lows > low) & (highs < high)).all(axis=1)]:
            probes = corners[rows[inner][spread_indices(len(rows[inner]), _PROBES)], 0]
            # On the wall itself, as where a pin touches its bore, the winding number is a half.
            is_cavity[inner] ^= all(abs(_winding_number(walls - probe, sides)) > 0.9 for probe in probes)
    return is_cavity


def _winding_number(corners: Floats, signs: Floats) -> float:
    """About the origin: the sum of the triangles' solid angles, over that of a sphere."""
    sizes = lengths(corners)
    volumes = np.einsum("md,md->m", corners[:, 0], np.cross(corners[:, 1], corners[:, 2]))
    dots = np.einsum("mkd,mkd,mk->m", corners, corners[:, [1, 2, 0]], sizes[:, [2, 0, 1]])
    return float(signs @ np.arctan2(volumes, sizes.prod(axis=1) + dots) / (2 * np.pi))
