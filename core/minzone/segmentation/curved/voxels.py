"""The points about a shape, averaged in voxels and linked, and which of those are sound surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import groups, nearest_in, patch_axes, tree_of
from minzone.model.primitives import Round

VOXEL_KEYS = np.array([1, 1 << 20, 1 << 40])  # one number for a voxel's three indices


@dataclass(frozen=True)
class _Parameters:
    """Lengths are in radii of the feature."""

    size: float = 0.02  # points are averaged in voxels of this size, so that density decides nothing
    growth: float = 1.5  # of the size from one try to the next: quick, yet it oversteps by little
    coarser_tries: int = 4  # after the first; larger voxels would hide a flaw
    dense_scan: int = 32_000  # points, from which the first size is skipped
    neighbours: int = 16  # enough for a normal, and few enough to fit on a short wall
    fewest: int = 12  # voxels that say anything about a shape
    least_aspect: float = 1 / 3  # width over length, of a patch that reaches across scanned lines
    longest_link: float = 1.5  # in k-nearest-neighbour radii of the voxel that it leads to
    steepest: float = 0.3  # slope of sound surface: 8 % of seven lobes has 0.28
    always_on: float = 0.01  # a smooth patch this near the shape is on it, however true the rest is
    farthest_on: float = 0.03  # and one that is farther is not, unless by noise
    damping: float = 1e-3  # so that voxels in one line have a slope too


VOXELS = _Parameters()


@dataclass(frozen=True, eq=False)
class Voxels:
    """In radii, about the shape's centre. `homes` has each point's voxel."""

    homes: Indices
    places: Floats
    projections: Floats
    outward: Floats
    deviations: Floats
    neighbours: Indices
    distances: Floats
    size: float

    @classmethod
    def of(
        cls, shape: Round, points: Floats, deviations: Floats, noise: float, depth: float
    ) -> "Voxels | None":
        """The voxels grow until each has neighbours on all sides, and not only along a scanned line.

        None if too few are then near the shape.
        """
        local = (points - shape.center) / shape.radius
        size = max(VOXELS.size * VOXELS.growth if len(points) > VOXELS.dense_scan else VOXELS.size, noise)
        for is_last in (False,) * VOXELS.coarser_tries + (True,):
            keys = np.floor(local / size).astype(np.int64) @ VOXEL_KEYS
            _, homes, counts = np.unique(keys, return_inverse=True, return_counts=True)
            *places, means = (np.bincount(homes, column) / counts for column in (*local.T, deviations))
            middles = np.column_stack(places)
            tree, some = tree_of(middles), middles[np.abs(means) < depth]
            if len(some) < VOXELS.fewest:
                return None
            count = min(VOXELS.neighbours + 1, len(middles))
            spreads = patch_axes(middles[tree.query(some[:: len(some) // 200 + 1], count)[1]])[0]
            if is_last or (spreads[:, 1] > VOXELS.least_aspect * spreads[:, 2]).mean() > 0.7:
                break
            size *= VOXELS.growth
        distances, neighbours = nearest_in(tree, middles, count)
        world = shape.center + shape.radius * middles
        return cls(
            homes,
            middles,
            shape.projections(world),
            shape.outward(world),
            means,
            neighbours[:, 1:],
            distances[:, 1:],
            size,
        )

    @cached_property
    def knn_radii(self) -> Floats:
        """The k-nearest-neighbour radius that is usual about each voxel."""
        radii: Floats = np.median(self.distances[:, -1][self.neighbours[:, ::2]], axis=1)
        return radii

    @cached_property
    def areas(self) -> Floats:
        return np.pi * self.knn_radii**2 / VOXELS.neighbours

    @cached_property
    def is_linked(self) -> Mask:
        """Links that are short by the measure of the far voxel: none leads from afar into dense surface."""
        linked: Mask = self.distances < VOXELS.longest_link * self.distances[:, -1][self.neighbours]
        return linked

    @cached_property
    def slopes(self) -> Floats:
        """Of the deviations, along the surface."""
        # (3, links, voxels), which NumPy is quickest on
        steps = self.projections.T.take(self.neighbours.T, axis=1)
        steps -= steps.mean(axis=1, keepdims=True)
        scatter = np.einsum("ikn,jkn->nij", steps, steps) + VOXELS.damping * self.size**2 * np.eye(3)
        scatter += self.outward[:, :, None] * self.outward[:, None]
        moments = np.einsum("ikn,kn->ni", steps, self.deviations[self.neighbours.T])
        return lengths(np.linalg.solve(scatter, moments[:, :, None])[:, :, 0])

    def patches(self, chosen: Mask, links: Mask) -> Indices:
        """A label for each voxel, shared by the chosen ones that these links join."""
        return groups(self.neighbours, links & chosen[:, None] & chosen[self.neighbours])

    def sound(self, noise: float, scatter: float, depth: float) -> tuple[Mask, Mask]:
        """The voxels that run along the shape, on it or gently joined to it; and wide terraces off it."""
        deviations = self.deviations
        is_gentle = (
            np.abs(deviations[self.neighbours] - deviations[:, None])
            < VOXELS.steepest * self.distances + 2 * noise
        )
        is_flat = (2 * is_gentle.sum(axis=1) > is_gentle.shape[1]) & (np.abs(deviations) < depth)
        is_flat &= self.slopes < VOXELS.steepest + 2 * noise / self.knn_radii
        band = max(np.clip(4 * scatter, VOXELS.always_on, VOXELS.farthest_on), 2 * noise)
        on = is_flat & (np.abs(deviations) < band)
        off = is_flat & ~on
        patches = self.patches(off, is_gentle)
        joins = np.bincount(patches, (is_gentle & on[self.neighbours]).sum(axis=1))
        # A patch is part of the surface if a third of the links along its side lead gently onto that.
        sound = on | off & (joins > VOXELS.neighbours / 3 * np.sqrt(np.bincount(patches)))[patches]
        return sound, off & ~sound & (np.bincount(patches, self.areas) > 1)[patches]
