"""The caller's points, seen in local coordinates and read in cache-sized blocks, never copied whole."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import Floats, Indices, offsets
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.solver.accuracy import EPS

BLOCK = 16384
LONGEST_ARM = 3**0.5  # from the local origin to a point in space


@dataclass(frozen=True)
class Cloud:
    """Points with a frame in which they are about one unit across and near the origin.

    local = axes @ (world - origin) * scale. `scale` is a power of two, so it rounds nothing. `axes` has
    orthonormal rows and projects a circle in space onto its plane; None keeps the caller's axes.

    Distances are from a point. A subclass measures them from an axis or a plane, and the solver calls that
    a centre too.
    """

    points: NDArray[Any]
    largest_coordinate: float
    origin: Floats
    scale: float
    axes: Floats | None = None

    @classmethod
    def of(cls, points: NDArray[Any], extremes: Floats) -> Self:
        """`extremes` has the least and the greatest of each coordinate."""
        origin = np.asfortranarray(points[spread_indices(len(points), SAMPLE_SIZE)], np.float64).mean(axis=0)
        extent = float(np.abs(extremes - origin).max()) or 1.0
        return cls(points, float(np.abs(extremes).max()), origin, 2.0 ** -math.frexp(extent)[1])

    def __len__(self) -> int:
        return len(self.points)

    @property
    def dim(self) -> int:
        return len(self.origin if self.axes is None else self.axes)

    @property
    def magnitude(self) -> float:
        """The largest of the caller's coordinates, in local units: what rounding is relative to."""
        return self.largest_coordinate * self.scale

    def to_world(self, center: Floats) -> Floats:
        return self.origin + (center if self.axes is None else center @ self.axes) / self.scale

    def to_local(self, points: NDArray[Any]) -> Floats:
        local: Floats = offsets(points, self.origin) * self.scale
        return local if self.axes is None else (self.axes @ local.T).T

    def take(self, indices: Indices) -> Floats:
        """The (m, d) local coordinates of some points."""
        return self.to_local(self._rows(indices))

    def subset(self, indices: Indices) -> Self:
        return replace(self, points=self._rows(indices))

    def seen_in(self, axes: Floats, center: Floats | None = None) -> "Cloud":
        """The points of a cloud in space along these orthonormal rows, about a centre or the origin."""
        origin = self.origin if center is None else self.to_world(center)
        return Cloud(self.points, self.largest_coordinate, origin, self.scale, axes)

    def arms(self, center: Floats) -> Iterator[Floats]:
        """Point minus centre, as (d, b) blocks in order. Each block overwrites the one before."""
        world = self.to_world(center)[:, None]
        buffer = np.empty((len(world), min(BLOCK, len(self))))
        projection = None if self.axes is None else self.axes * self.scale
        for start in range(0, len(self), BLOCK):
            block = self.points[start : start + BLOCK].T
            arms = np.subtract(block, world, out=buffer[:, : block.shape[1]], dtype=np.float64)
            yield np.multiply(arms, self.scale, out=arms) if projection is None else projection @ arms

    def centroid(self) -> Floats:
        centroid: Floats = np.sum([arms.sum(axis=1) for arms in self.arms(np.zeros(self.dim))], axis=0)
        return centroid / len(self)

    def levels(self, center: Floats) -> Iterator[Floats]:
        """Blocks of numbers that are in the order of the distances, and quicker to get."""
        for arms in self.arms(center):
            yield np.einsum("ij,ij->j", arms, arms)

    def from_levels(self, levels: Floats) -> Floats:
        return np.sqrt(levels)

    def all_distances(self, center: Floats) -> Floats:
        return self.from_levels(np.concatenate(list(self.levels(center))))

    def distances(self, points: Floats, center: Floats) -> Floats:
        """Of a few points in local coordinates."""
        arms = points - center
        distances: Floats = np.sqrt(np.einsum("ij,ij->i", arms, arms))
        return distances

    def moved(self, center: Floats, step: Floats) -> Floats:
        return center + step

    def travel(self, start: Floats, end: Floats) -> float:
        """The most by which any distance differs between two centres."""
        return float(np.linalg.norm(end - start))

    def gradients(self, center: Floats) -> Iterator[tuple[Floats, Floats]]:
        """Blocks of (b,) distances, and the (k, b) rates at which they fall with each part of a step."""
        for arms in self.arms(center):
            distances = np.sqrt(np.einsum("ij,ij->j", arms, arms))
            yield distances, np.divide(arms, np.maximum(distances, EPS), out=arms)

    def bent(self, products: Floats, radius: float) -> Floats:
        """A weighted sum of the distances' Hessians, from that of their rates' products over themselves."""
        hessian: Floats = np.trace(products) * np.eye(len(products)) - products
        return hessian

    def maximisers(self, slopes: Floats, curvatures: Floats | None = None) -> Indices:
        """For each of k functions `slope . x + curvature |x|^2`, the point where it is greatest."""
        each = np.arange(len(slopes))
        best, where = np.full(len(slopes), -np.inf), np.zeros(len(slopes), dtype=np.intp)
        functions = slopes if curvatures is None else np.column_stack([slopes, curvatures])
        for number, block in enumerate(self.arms(np.zeros(self.dim))):
            lifted = block if curvatures is None else np.vstack([block, np.einsum("ij,ij->j", block, block)])
            values = functions @ lifted
            top = values.argmax(axis=1)
            better = values[each, top] > best
            best[better], where[better] = values[each, top][better], top[better] + number * BLOCK
        return where

    def _rows(self, indices: Indices) -> NDArray[Any]:
        # `take` is several times faster than indexing, but would copy a non-contiguous array whole.
        return self.points.take(indices, axis=0) if self.points.flags.c_contiguous else self.points[indices]


class Subset:
    """A growing selection from a cloud: the few points that the linear programs see."""

    def __init__(self, cloud: Cloud, indices: Indices) -> None:
        self._cloud = cloud
        self.indices = indices
        self.points = cloud.take(indices)

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def is_whole(self) -> bool:
        return len(self) == len(self._cloud)

    def add(self, indices: Indices) -> bool:
        """Append those that are new, and say whether any was."""
        new = np.array(sorted(set(indices.tolist()).difference(self.indices.tolist())), dtype=np.intp)
        self.indices = np.concatenate([self.indices, new])
        self.points = np.concatenate([self.points, self._cloud.take(new)])
        return len(new) > 0
