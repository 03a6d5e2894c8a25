"""The points about a shape, averaged in small cubes and linked, and which of those are sound surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import groups, nearest_in, patch_axes, tree_of
from minzone.model.primitives import Round
from minzone.segmentation.numbers import (
    CELL,
    FEWEST,
    GLANCE,
    GROWTH,
    MOST,
    NEIGHBOURS,
    ON,
    SIGMAS,
    SPARSE,
    STEEP,
    SURVEY,
)

CUBE_KEYS = np.array([1, 1 << 20, 1 << 40])  # one number for a cube's three
_ROUNDED = 1 / 3  # width over length, of a patch that reaches across scanned lines
_COARSER = 4  # sizes that are tried after the first; larger cells would hide a flaw
_JOINS = NEIGHBOURS / 3  # gentle links to each cell along the side of a patch that is part of the surface
_NEAREST = 0.01  # a smooth patch this near the shape is on it, however true the rest is
_DAMPING = 1e-3  # so that cells in one line have a slope too


@dataclass(frozen=True, eq=False)
class Voxels:
    """In radii, about the shape's centre. `homes` has each point's cell; a cell's `reach` holds its links."""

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
        """The cubes grow until each cell has neighbours on all sides, and not only along a scanned line.

        None if too few are then near the shape.
        """
        local = (points - shape.center) / shape.radius
        size = max(CELL * GROWTH if len(points) > SURVEY // 2 else CELL, noise)
        for is_last in (False,) * _COARSER + (True,):
            keys = np.floor(local / size).astype(np.int64) @ CUBE_KEYS
            _, homes, counts = np.unique(keys, return_inverse=True, return_counts=True)
            *places, means = (np.bincount(homes, column) / counts for column in (*local.T, deviations))
            middles = np.column_stack(places)
            tree, some = tree_of(middles), middles[np.abs(means) < depth]
            if len(some) < FEWEST:
                return None
            count = min(NEIGHBOURS + 1, len(middles))
            spreads = patch_axes(middles[tree.query(some[:: len(some) // GLANCE + 1], count)[1]])[0]
            if is_last or (spreads[:, 1] > _ROUNDED * spreads[:, 2]).mean() > MOST:
                break
            size *= GROWTH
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
    def reaches(self) -> Floats:
        reaches: Floats = np.median(self.distances[:, -1][self.neighbours[:, ::2]], axis=1)
        return reaches

    @cached_property
    def areas(self) -> Floats:
        return np.pi * self.reaches**2 / NEIGHBOURS

    @cached_property
    def is_linked(self) -> Mask:
        """Links between cells that are close by the measure of both; a stray's reach all but itself."""
        linked: Mask = self.distances < SPARSE * self.distances[:, -1][self.neighbours]
        return linked

    @cached_property
    def slopes(self) -> Floats:
        """Of the deviations, along the surface."""
        steps = self.projections.T.take(
            self.neighbours.T, axis=1
        )  # (3, links, cells), which NumPy is quickest on
        steps -= steps.mean(axis=1, keepdims=True)
        scatter = np.einsum("ikn,jkn->nij", steps, steps) + _DAMPING * self.size**2 * np.eye(3)
        scatter += self.outward[:, :, None] * self.outward[:, None]
        moments = np.einsum("ikn,kn->ni", steps, self.deviations[self.neighbours.T])
        return lengths(np.linalg.solve(scatter, moments[:, :, None])[:, :, 0])

    def patches(self, chosen: Mask, links: Mask) -> Indices:
        """A label for each cell, shared by the chosen ones that these links join."""
        return groups(self.neighbours, links & chosen[:, None] & chosen[self.neighbours])

    def sound(self, noise: float, scatter: float, depth: float) -> tuple[Mask, Mask]:
        """The cells that run along the shape, on it or gently joined to it; and wide terraces off it."""
        deviations = self.deviations
        is_gentle = (
            np.abs(deviations[self.neighbours] - deviations[:, None]) < STEEP * self.distances + 2 * noise
        )
        is_flat = (2 * is_gentle.sum(axis=1) > is_gentle.shape[1]) & (np.abs(deviations) < depth)
        is_flat &= self.slopes < STEEP + 2 * noise / self.reaches
        on = is_flat & (np.abs(deviations) < max(np.clip(SIGMAS * scatter, _NEAREST, ON), 2 * noise))
        off = is_flat & ~on
        patches = self.patches(off, is_gentle)
        joins = np.bincount(patches, (is_gentle & on[self.neighbours]).sum(axis=1))
        sound = on | off & (joins > _JOINS * np.sqrt(np.bincount(patches)))[patches]
        return sound, off & ~sound & (np.bincount(patches, self.areas) > 1)[patches]
