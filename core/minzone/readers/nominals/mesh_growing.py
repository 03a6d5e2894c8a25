"""Region growing: from each seed, take the facets that follow its sphere or cylinder, fit again, and go on.

A facet follows a surface if it is a short chord of it: its vertices are on the surface, its normal is the
surface's, and it sags little more than the others. What a boolean operation left of such a chord follows too,
though some of its vertices are inside. Only vertices on the surface are fitted, so the size is the true one.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.components import components
from minzone.geometry.directions import lengths
from minzone.model.primitives import Round
from minzone.readers.nominals.mesh_facets import FACETING, Facets, runs
from minzone.readers.nominals.mesh_fitting import Rounds, rounds_through, with_better_axes
from minzone.readers.nominals.mesh_rejection import Region, is_designed
from minzone.readers.nominals.mesh_seeds import Seed, seeds


@dataclass(frozen=True)
class _Growing:
    sag_ratio: float = 6.0  # to the usual sag; a facet that is deeper is a flat
    cut_sag_ratio: float = 1.5  # the same for a facet whose vertices do not vouch for it
    reach: int = 6  # facets that are looked at, for each that the region has
    few: int = 400  # facets, which take no longer to look at than to choose among
    rounds: int = 40


_GROWING = _Growing()


def round_regions(facets: Facets, is_free: Mask) -> list[Region]:
    """The spheres and cylinders among the free facets. No two share one."""
    if not is_free.any():
        return []
    grower, regions = _Grower(facets, is_free), []
    is_tried = np.zeros(len(facets.areas), dtype=bool)
    for seed in seeds(facets, grower.is_free, is_tried):
        region = grower.grown(seed)
        is_tried[seed.facets[0]] = is_tried[region.facets] = True
        if is_designed(facets, region):
            grower.is_free[region.facets] = False
            regions.append(region)
    return regions


class _Grower:
    def __init__(self, facets: Facets, is_free: Mask) -> None:
        self.facets, borders, count = facets, facets.borders, len(facets.areas)
        self.is_free: Mask = is_free & (np.diff(facets.ridges.starts) > 0)
        # Patches are the regions between creases, which no growth leaves.
        self.patch_of = components(
            count, borders.owners[borders.is_smooth], borders.others[borders.is_smooth]
        )
        order = np.argsort(self.patch_of, kind="stable")
        self.patches = runs(self.patch_of[order], order, self.patch_of.max() + 1)
        self.rows = np.full(count, -1)  # scratch, so that the work for a seed does not grow with the mesh

    def grown(self, seed: Seed) -> Region:
        region = Region(seed.facets[:1], seed.shape, seed.facets[:0], 0.0)
        usual, size = seed.facets, 0
        for _ in range(_GROWING.rounds):
            near, is_all = self._near(region.facets)
            sag = _usual_sag(self.facets, usual, region.shape)
            follows, is_anchored, vertices, rows = _following(self.facets, near, region.shape, sag)
            is_taken = self._connected(near, follows, is_anchored, region.facets)
            if np.count_nonzero(is_taken) <= max(size, 2):
                break
            usual, vertices = near[is_taken], np.unique(vertices[is_taken[rows]])
            region = Region(usual, _refitted(region.shape, self.facets.points[vertices]), vertices, sag)
            if (size := len(usual)) == len(near) and is_all:
                break
        return region

    def _near(self, region: Indices) -> tuple[Indices, bool]:
        """The free facets of the region's patch, or some rings of neighbours; and whether that is all."""
        wanted, patch = _GROWING.reach * len(region), self.patch_of[region[0]]
        whole = self.patches.values[self.patches.starts[patch] : self.patches.starts[patch + 1]]
        if len(whole) <= 4 * wanted + _GROWING.few:
            return whole[self.is_free[whole]], True
        rings, count = [region], 0
        self.rows[region] = 0
        while len(rings[-1]) and count < wanted + _GROWING.few / 4:
            ring = self.facets.borders.others[self.facets.ridges.of(rings[-1])[0]]
            rings.append(np.unique(ring[self.is_free[ring] & (self.rows[ring] < 0)]))
            self.rows[rings[-1]] = 0
            count += len(rings[-1])
        near = np.concatenate(rings)
        self.rows[near] = -1
        return near, not len(rings[-1])

    def _connected(self, near: Indices, follows: Mask, is_anchored: Mask, region: Indices) -> Mask:
        """Those that follow, and are joined to the region through facets with a vertex on the surface."""
        self.rows[near[follows]] = np.flatnonzero(follows)
        anchored = np.flatnonzero(follows & is_anchored)
        ridges, rows = self.facets.ridges.of(near[anchored])
        ends, own = self.rows[self.facets.borders.others[ridges]], self.rows[region]
        self.rows[near] = -1
        if not (own >= 0).any():
            return np.zeros(len(near), dtype=bool)
        labels = components(len(near), anchored[rows[ends >= 0]], ends[ends >= 0])
        is_taken: Mask = labels == np.bincount(labels[own[own >= 0]]).argmax()
        return is_taken


def _usual_sag(facets: Facets, chosen: Indices, shape: Round) -> float:
    """How deep the larger of these facets are below the surface, in radii."""
    sags = np.sort(1 - lengths(shape.arms(facets.centroids[chosen])))
    return max(float(sags[3 * (len(sags) - 1) // 4]), 0.0)


def _following(
    facets: Facets, near: Indices, shape: Round, sag: float
) -> tuple[Mask, Mask, Indices, Indices]:
    """Which facets follow the shape, and which touch it; the vertices that are on it, and their rows."""
    tolerance, normals = facets.tolerance / shape.radius, facets.normals[near]
    vertices, rows = facets.vertices.of(near)
    points, firsts = facets.points[vertices], np.searchsorted(rows, np.arange(len(near)))
    deviations = lengths(shape.arms(points)) - 1
    is_on = np.abs(deviations) <= tolerance
    arms = shape.arms(facets.centroids[near])
    distances, plane_distances = lengths(arms), np.abs(np.einsum("fd,fd->f", arms, normals))
    deepest, slack = 1 - np.cos(FACETING.crease / 2), 2 * FACETING.thickness * tolerance
    is_chord = np.logical_and.reduceat(is_on, firsts) & (
        plane_distances > np.cos(FACETING.crease) * distances
    )
    is_chord &= 1 - distances <= min(_GROWING.sag_ratio * sag + slack, deepest)
    is_cut = np.maximum.reduceat(deviations, firsts) <= tolerance
    is_cut &= 1 - plane_distances <= min(_GROWING.cut_sag_ratio * sag + slack, deepest)
    # Along the axis, or the first row of a fillet would pass.
    heights = shape.heights(points)
    spans = np.maximum.reduceat(heights, firsts) - np.minimum.reduceat(heights, firsts)
    is_cut &= np.abs(normals @ shape.axis) * spans <= 2 * tolerance
    return is_chord | is_cut, np.logical_or.reduceat(is_on, firsts), vertices[is_on], rows[is_on]


def _refitted(shape: Round, points: Floats) -> Round:
    fitted = Rounds(shape.center[None], shape.axis[None], np.array([shape.radius]))
    fitted = (
        with_better_axes(fitted, points[None])
        if shape.axis.any()
        else rounds_through(points[None], fitted.axes)
    )
    return type(shape)(fitted.centers[0], float(fitted.radii[0]), fitted.axes[0])
