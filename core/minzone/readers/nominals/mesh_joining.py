"""What region growing leaves apart that is one face: crumbs at a region's rim, and pieces that touch.

A CAD program's edges are only near its surfaces, so facets along them may miss by more than rounding. Slivers
seem to lie behind creases. And a crack, or a second solid along the same edge, stops growth altogether.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.components import components
from minzone.geometry.directions import lengths
from minzone.readers.nominals.mesh_facets import Facets, largest
from minzone.readers.nominals.mesh_fitting import Rounds
from minzone.readers.nominals.mesh_rejection import Region


@dataclass(frozen=True)
class _Joining:
    looseness: float = 10.0  # tolerances
    of_sag: float = 0.2  # the most that a crumb may miss by, as a share of the region's sag
    sag_ratio: float = 4.0  # to the region's sag; a facet that is deeper is a flat
    parallel: float = 1e-3  # radians, between the normals of two pieces of a plane
    rows: int = 4  # of crumbs
    most_faces: int = 8  # about one vertex, that are compared with each other


_JOINING = _Joining()


def with_crumbs(facets: Facets, regions: list[Region]) -> Indices:
    """Each facet's region, or -1."""
    owners, borders = np.full(len(facets.areas), -1), facets.borders
    if not regions:
        return owners
    for number, region in enumerate(regions):
        owners[region.facets] = number
    rounds = _rounds(regions)
    sags = np.array([region.sag for region in regions]) * rounds.radii + facets.tolerance
    slack = np.clip(_JOINING.of_sag * sags, facets.tolerance, _JOINING.looseness * facets.tolerance)
    outlines = np.bincount(borders.owners, borders.lengths, len(owners))
    for _ in range(_JOINING.rows):
        rim = np.flatnonzero((owners[borders.owners] < 0) & (owners[borders.others] >= 0))
        keys, rows = np.unique(
            borders.owners[rim] * len(regions) + owners[borders.others[rim]], return_inverse=True
        )
        crumbs, hosts = np.divmod(keys, len(regions))
        is_smooth = np.bincount(rows, borders.is_smooth[rim], len(keys)) > 0
        # Half its outline or so is the region's, as the first row of a fillet never has.
        is_enclosed = np.bincount(rows, borders.lengths[rim], len(keys)) > 0.495 * outlines[crumbs]
        depths = rounds.radii[hosts] - lengths(_arms(facets.centroids[crumbs], rounds.take(hosts)))
        is_near = (
            (is_smooth | is_enclosed) & (depths > -slack[hosts]) & (depths < _JOINING.sag_ratio * sags[hosts])
        )
        crumbs, hosts, is_enclosed = crumbs[is_near], hosts[is_near], is_enclosed[is_near]
        vertices, rows = facets.vertices.of(crumbs)
        homes = hosts[rows]
        deviations = lengths(_arms(facets.points[vertices], rounds.take(homes))) - rounds.radii[homes]
        is_off = (deviations > slack[homes]) | (
            deviations < -np.where(is_enclosed[rows], sags[homes], slack[homes])
        )
        is_taken = np.bincount(rows, is_off, len(crumbs)) == 0
        if not is_taken.any():
            break
        owners[crumbs[is_taken]] = hosts[is_taken]
    return owners


def joined(
    facets: Facets, regions: list[Region], owners: Indices, is_plane: Mask, bodies: Indices
) -> Indices:
    """For each facet of a region or plane, the largest facet of the whole face. Any other facet keeps its own."""
    count, limit = len(owners), _JOINING.looseness * facets.tolerance
    firsts = np.array([region.facets[0] for region in regions] + [0])
    pieces = np.where(owners >= 0, firsts[owners], np.arange(count))
    chosen = np.flatnonzero((owners >= 0) | is_plane)
    vertices, rows = facets.vertices.of(chosen)
    keys = np.sort(vertices * count + pieces[chosen][rows])
    vertices, touching = np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)
    before = [np.flatnonzero(vertices[gap:] == vertices[:-gap]) for gap in range(1, _JOINING.most_faces)]
    after = np.concatenate([rows + gap for gap, rows in enumerate(before, 1)])
    one, other = np.divmod(np.unique(touching[np.concatenate(before)] * count + touching[after]), count)
    breadths = np.sqrt(np.minimum(facets.areas[one], facets.areas[other]))
    turns = lengths(facets.normals[one] - facets.normals[other])
    is_same = (
        is_plane[one] & is_plane[other] & (turns * breadths < facets.tolerance) & (turns < _JOINING.parallel)
    )
    if regions:
        first, second = _rounds(regions).take(owners[one]), _rounds(regions).take(owners[other])
        tilts = np.minimum(lengths(first.axes - second.axes), lengths(first.axes + second.axes))
        gaps = (
            np.abs(first.radii - second.radii) + tilts * first.radii + lengths(_arms(second.centers, first))
        )
        sides = [
            np.einsum("fd,fd->f", _arms(facets.centroids[each], first), facets.normals[each])
            for each in (one, other)
        ]
        is_same |= (owners[one] >= 0) & (owners[other] >= 0) & (gaps < limit) & (sides[0] * sides[1] > 0)
    is_same &= bodies[one] == bodies[other]
    faces = components(count, one[is_same], other[is_same])[pieces]
    return largest(faces, facets.areas, count)[faces]


def _rounds(regions: list[Region]) -> Rounds:
    return Rounds(
        *(np.array([getattr(each.shape, name) for each in regions]) for name in ("center", "axis", "radius"))
    )


def _arms(points: Floats, rounds: Rounds) -> Floats:
    """From each centre or axis to its own point."""
    offsets = points - rounds.centers
    arms: Floats = offsets - np.einsum("nd,nd->n", offsets, rounds.axes)[:, None] * rounds.axes
    return arms
