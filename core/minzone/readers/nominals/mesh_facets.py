"""Facets, the flat polygons that a mesh's triangles form, and the borders between them.

Working on facets makes the triangulation irrelevant: diagonals, subdivision, slivers, and most of the vertices
that a boolean operation leaves on chords. A plane is one facet; a cylinder is usually a row of them.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.components import components
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals
from minzone.readers.nominals.mesh_topology import Mesh, following


@dataclass(frozen=True)
class _Faceting:
    crease: float = np.radians(37.0)  # dihedral angle: a prism of ten sides is round, and one of nine is not
    sliver: float = 4.0  # height, in tolerances, below which a triangle's normal means nothing
    thickness: float = 2.0  # how far a facet's vertices may be from its plane, in tolerances
    sample: int = 32  # vertices that stand for a neighbouring facet
    peelings: int = 4  # flat parts that are taken from a group that has crept round a curve


FACETING = _Faceting()


@dataclass(frozen=True, eq=False)
class Runs:
    """A list of numbers for each facet, end to end: those of facet f are `values[starts[f]:starts[f + 1]]`."""

    starts: Indices
    values: Indices

    def of(self, facets: Indices) -> tuple[Indices, Indices]:
        """The lists of these facets, end to end, and for each number its row in `facets`."""
        firsts = self.starts[facets]
        counts = self.starts[facets + 1] - firsts
        rows = np.repeat(np.arange(len(facets)), counts)
        return self.values[np.arange(len(rows)) + (firsts - counts.cumsum() + counts)[rows]], rows

    def some_of(self, facets: Indices) -> tuple[Indices, Indices]:
        """The same, with a sample of a long list: a plate's face is the neighbour of thousands of facets."""
        firsts = self.starts[facets]
        counts = self.starts[facets + 1] - firsts
        taken = np.minimum(counts, FACETING.sample)
        rows = np.repeat(np.arange(len(facets)), taken)
        ranks = np.arange(len(rows)) - (taken.cumsum() - taken)[rows]
        return self.values[firsts[rows] + ranks * counts[rows] // taken[rows]], rows


@dataclass(frozen=True, eq=False)
class Borders:
    """Where a facet meets another, once from either side. A facet's borders are together, longest first.

    Attributes:
        ends: (b, 2) the outermost vertices of the straight line that the two have in common.
        twins: the same border from the other side.
        is_smooth: whether it is no crease.
    """

    owners: Indices
    others: Indices
    ends: Indices
    directions: Floats
    lengths: Floats
    twins: Indices
    is_smooth: Mask


@dataclass(frozen=True, eq=False)
class Facets:
    """`labels` gives each triangle's facet; `ridges` gives each facet's smooth borders."""

    points: Floats
    tolerance: float
    labels: Indices
    normals: Floats
    centroids: Floats
    areas: Floats
    vertices: Runs
    borders: Borders
    ridges: Runs

    def spans(self, chosen: Indices, axes: Floats) -> Floats:
        """The lengths of these facets along one axis, or each along its own."""
        vertices, rows = self.vertices.some_of(chosen)
        heights = (
            self.points[vertices] @ axes
            if axes.ndim == 1
            else (self.points[vertices] * axes[rows]).sum(axis=1)
        )
        firsts = np.searchsorted(rows, np.arange(len(chosen)))
        spans: Floats = np.maximum.reduceat(heights, firsts) - np.minimum.reduceat(heights, firsts)
        return spans


def facets_of(mesh: Mesh) -> Facets:
    corners = mesh.points[mesh.triangles]
    normals = area_normals(corners)
    labels = _flat_groups(mesh, corners, normals)
    facet_normals, centroids, areas = _planes(labels, normals, corners.mean(axis=1))
    keys = np.sort((labels[:, None] * len(mesh.points) + mesh.triangles).ravel())
    owners, vertices = np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(mesh.points))
    borders = _borders(mesh, labels, facet_normals)
    smooth = np.flatnonzero(borders.is_smooth)
    return Facets(
        mesh.points,
        mesh.tolerance,
        labels,
        facet_normals,
        centroids,
        areas,
        runs(owners, vertices, len(areas)),
        borders,
        runs(borders.owners[smooth], smooth, len(areas)),
    )


def runs(owners: Indices, values: Indices, count: int) -> Runs:
    """From values that are in the order of their owners."""
    return Runs(np.append(0, np.bincount(owners, minlength=count).cumsum()), values)


def largest(labels: Indices, values: Floats, count: int) -> Indices:
    """For each label, the row of its largest value."""
    most, rows = np.full(count, -np.inf), np.zeros(count, dtype=np.intp)
    np.maximum.at(most, labels, values)
    winners = np.flatnonzero(values == most[labels])
    rows[labels[winners]] = winners
    return rows


def is_flat_across(mesh: Mesh, first: Indices, second: Indices) -> Mask:
    """Whether the triangles of these twin half-edges lie in one plane, to the tolerance."""
    vertices, after = mesh.triangles.ravel(), following(first)
    origins = mesh.points[vertices[first]]
    edge, left, right = (
        mesh.points[vertices[each]] - origins
        for each in (after, following(after), following(following(second)))
    )
    one, other = np.cross(edge, left), np.cross(right, edge)
    # Moving a corner of their tetrahedron changes its volume by that times the area of the opposite side.
    third = np.cross(left, right)
    sides = lengths(one) + lengths(other) + lengths(third) + lengths(one + other + third)
    is_thin = np.abs(np.einsum("ed,ed->e", one, right)) <= mesh.tolerance * sides / 2
    is_flat: Mask = is_thin & (np.einsum("ed,ed->e", unit(one), unit(other)) > np.cos(FACETING.crease))
    return is_flat


def _flat_groups(mesh: Mesh, corners: Floats, normals: Floats) -> Indices:
    count, areas, middles = len(corners), lengths(normals), corners.mean(axis=1)
    sides = lengths(corners[:, [1, 2, 0]] - corners)
    is_sliver = 2 * areas < FACETING.sliver * mesh.tolerance * sides.max(axis=1)
    first, second = mesh.pairs()
    is_link = is_flat_across(mesh, first, second) & ~is_sliver[first // 3] & ~is_sliver[second // 3]
    starts, ends = first[is_link] // 3, second[is_link] // 3
    # A sliver is flat with every neighbour, so it joins just one: that along its longest side.
    slivers = np.flatnonzero(is_sliver)
    across = mesh.twins[3 * slivers + sides[slivers].argmax(axis=1)]
    slivers, hosts = slivers[across >= 0], across[across >= 0] // 3
    limit = FACETING.thickness * mesh.tolerance

    def is_off(planes: Floats, origins: Floats) -> Mask:
        heights = np.einsum("mkd,md->mk", corners, planes) - np.einsum("md,md->m", origins, planes)[:, None]
        return np.asarray((np.abs(heights) > limit).any(axis=1) & ~is_sliver)

    for peeling in range(FACETING.peelings + 1):
        labels = components(count, starts, ends)
        planes, origins, _ = _planes(labels, normals, middles)
        is_bent = (np.bincount(labels, is_off(planes[labels], origins[labels])) > 0)[labels]
        if not is_bent.any():
            break
        # Small steps have added up. Keep what lies in the plane of the largest triangle apart from the rest.
        seeds = largest(labels, areas, len(planes))[labels]
        is_out = is_off(unit(normals)[seeds], middles[seeds])
        planes, origins, _ = _planes(labels, normals * ~is_out[:, None], middles)
        is_out = is_off(planes[labels], origins[labels])
        is_kept = ~is_bent[starts] | ((is_out[starts] == is_out[ends]) & (peeling < FACETING.peelings))
        starts, ends = starts[is_kept], ends[is_kept]
    labels = components(count, np.append(starts, slivers), np.append(ends, hosts))
    return _joined_across_slivers(labels, first // 3, second // 3, corners, normals, limit)


def _joined_across_slivers(
    labels: Indices, starts: Indices, ends: Indices, corners: Floats, normals: Floats, limit: float
) -> Indices:
    """Each group joins its largest neighbour in whose plane it lies. Slivers may have parted them."""
    middles = corners.mean(axis=1)
    for _ in range(FACETING.peelings):
        planes, origins, areas = _planes(labels, normals, middles)
        one, other = labels[starts], labels[ends]
        is_less = (areas[one] < areas[other]) | ((areas[one] == areas[other]) & (one < other))
        small, large = np.where(is_less, one, other), np.where(is_less, other, one)
        heights = np.einsum("ed,ed->e", origins[small] - origins[large], planes[large])
        near = np.flatnonzero((one != other) & (np.abs(heights) <= limit / 2))
        if not len(near):
            break
        hosts = np.arange(len(areas))
        hosts[small[near]] = large[near[largest(small[near], areas[large[near]], len(areas))[small[near]]]]
        homes = hosts[labels]
        heights = np.einsum("mkd,md->mk", corners - origins[homes, None], planes[homes])
        stays = np.bincount(labels, np.abs(heights).max(axis=1) > limit / 2) > 0
        stays |= hosts == np.arange(len(areas))
        # A host must itself stay, or a chain of them could creep round a curve.
        movers = np.flatnonzero(~stays & stays[hosts])
        if not len(movers):
            break
        labels = components(len(areas), movers, hosts[movers])[labels]
    return labels


def _planes(labels: Indices, normals: Floats, middles: Floats) -> tuple[Floats, Floats, Floats]:
    """The unit normals, centroids and areas of groups of triangles."""
    weights = lengths(normals) + np.finfo(float).tiny ** 0.5
    sums = np.column_stack(
        [np.bincount(labels, each) for each in (*normals.T, *(middles.T * weights), weights)]
    )
    return unit(sums[:, :3]), sums[:, 3:6] / sums[:, 6:], sums[:, 6]


def _borders(mesh: Mesh, labels: Indices, normals: Floats) -> Borders:
    first, second = mesh.pairs()
    one, other = labels[first // 3], labels[second // 3]
    first, keys = (
        first[one != other],
        (np.minimum(one, other) * len(normals) + np.maximum(one, other))[one != other],
    )
    keys, groups = np.unique(keys, return_inverse=True)
    count, edges = len(keys), mesh.triangles.ravel()[np.column_stack([first, following(first)])]
    steps = mesh.points[edges[:, 1]] - mesh.points[edges[:, 0]]
    directions = unit(steps[largest(groups, lengths(steps), count)])
    along = np.einsum("ekd,ed->ek", mesh.points[edges], directions[groups]).ravel()
    ends = np.column_stack(
        [edges.ravel()[largest(groups.repeat(2), sign * along, count)] for sign in (-1, 1)]
    )
    sizes = np.bincount(groups, lengths(steps), count)
    one, other = np.divmod(keys, len(normals))
    is_smooth = np.einsum("bd,bd->b", normals[one], normals[other]) > np.cos(FACETING.crease)
    owners, others = np.append(one, other), np.append(other, one)
    order = np.argsort(owners - np.tile(sizes, 2) / (2 * sizes.max(initial=0.0) or 1))
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    rows = order % max(count, 1)
    twins = places[np.where(order < count, order + count, rows)]
    return Borders(
        owners[order], others[order], ends[rows], directions[rows], sizes[rows], twins, is_smooth[rows]
    )
