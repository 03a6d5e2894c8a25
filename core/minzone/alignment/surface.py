"""A part as a sample of its surface, with normals whose signs mean nothing."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import principal_axes
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import direction_keys, lengths, unit
from minzone.geometry.mesh import area_normals, is_coarse, sample_faces
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.robust import bulk
from minzone.geometry.surfels import Surfels

_SAMPLES = 64_000  # that show a whole part
_VOXELS = 1_000_000
_PADDING = 0.06  # of the size: how far off a rough pose may be
_CANDIDATES = 5  # samples whose tangent planes are tried: by an edge, the nearest may be on the other face


@dataclass(frozen=True, eq=False)
class Surface:
    """Any first part of the samples is a fair sample. `triangles` has each one's, on a coarse mesh.

    `gap` is the widest that chance leaves between them, and `noise` how far they are off the surface.
    """

    places: Floats
    normals: Floats
    areas: Floats
    is_smooth: Mask
    gap: float
    noise: float
    triangles: Indices | None = None

    @classmethod
    def of(cls, points: Floats, faces: Indices | None) -> "Surface":
        if faces is None or not is_coarse(points[faces]):
            scan = Surfels.of(points, None)
            return cls(
                scan.places,
                scan.normals,
                scan.areas,
                scan.has_a_normal,
                float(np.median(scan.knn_radii)),
                scan.noise,
            )
        places, homes = sample_faces(points[faces], 2 * _SAMPLES)
        normals = area_normals(points[faces])
        areas = (lengths(normals) / np.maximum(np.bincount(homes, minlength=len(faces)), 1))[homes]
        gap = 2 * float(np.sqrt(areas.sum() / _SAMPLES))
        return cls(places, unit(normals)[homes], areas, np.ones(len(homes), dtype=bool), gap, 0.0, homes)

    def scaled(self, scale: float) -> "Surface":
        return replace(
            self,
            places=self.places * scale,
            areas=self.areas * scale**2,
            gap=self.gap * scale,
            noise=self.noise * scale,
        )

    @cached_property
    def frame(self) -> tuple[Floats, Floats, Floats]:
        """The middle, the axes and the half sides of a box that is square to the largest faces."""
        places, normals, areas = (each[:4000] for each in (self.places, self.normals, self.areas))
        axes, usable = principal_axes(places), np.ones(len(places), dtype=bool)
        found: list[Floats] = []
        for _ in range(2):
            shares = (np.abs(normals[:300] @ normals.T) > 0.999) @ (areas * usable) * usable[:300]
            if shares.max() < 0.03 * areas[usable].sum() or not shares.any():
                break
            found.append(normals[shares.argmax()])
            usable &= np.abs(normals @ found[-1]) < 0.05
        if found:
            second = found[1] if len(found) > 1 else axes[np.abs(axes @ found[0]).argmin()]
            third = unit(np.cross(found[0], second))
            axes = np.array([found[0], np.cross(third, found[0]), third])
        turned = bulk(self.places) @ axes.T
        low, high = turned.min(axis=0), turned.max(axis=0)
        return (low + high) / 2 @ axes, axes, (high - low) / 2

    @property
    def size(self) -> float:
        return 2 * float(lengths(self.frame[2]))

    @cached_property
    def salience(self) -> Floats:
        """A weight by which a hole's wall counts for much more than its area, and a table for much less."""
        keys = np.abs(direction_keys(self.normals))
        weights = self.areas * self.is_smooth
        crowds = np.bincount(keys, weights)[keys]
        salience: Floats = weights / np.sqrt(crowds + 1e-3 * weights.sum() + 1e-300)
        return salience

    @cached_property
    def _by_luck(self) -> Indices:
        return np.argsort(
            np.random.default_rng(0).exponential(size=len(self.places)) / (self.salience + 1e-300)
        )

    def salient(self, count: int, spacing: float = 0.0) -> Indices:
        """Rows drawn by salience, no two of which share a direction and a cube of that `spacing`."""
        rows = self._by_luck[: min(8 * count, int(self.is_smooth.sum()))]
        if spacing:
            cubes = np.column_stack(
                [np.floor(self.places[rows] / spacing), np.abs(direction_keys(self.normals[rows] / 3))]
            )
            rows = rows[np.sort(np.unique(cubes, axis=0, return_index=True)[1])]
        return rows[:count]

    @cached_property
    def tree(self) -> Any:
        return tree_of(self.places)

    def offsets(self, points: Floats, limit: float, normals: Floats | None = None) -> tuple[Floats, Indices]:
        """How far each point is off the surface, signed, and by which sample; infinite beyond `limit`."""
        away, near = nearest_in(self.tree, points, _CANDIDATES, limit + self.gap)
        near = np.minimum(near, len(self.places) - 1)
        heights = np.einsum("nkd,nkd->nk", points[:, None] - self.places[near], self.normals[near])
        misfits = np.where(
            away < np.abs(heights) + self.gap, np.abs(heights) * (self.noise == 0) + 0.02 * away, np.inf
        )
        if normals is not None:
            misfits[np.abs(np.einsum("nkd,nd->nk", self.normals[near], normals)) < 0.8] = np.inf
        best = np.arange(len(points)), misfits.argmin(axis=1)
        return np.where(np.isfinite(misfits[best]), heights[best], np.inf), near[best]

    @cached_property
    def _grid(self) -> tuple[Floats, float, Indices]:
        middle, axes, halves = self.frame
        halves = halves + _PADDING * self.size
        step = float(8 * halves.prod() / _VOXELS) ** (1 / 3)
        corner, rows = middle @ axes.T - halves, np.flatnonzero(self.is_smooth)
        owners = np.full(np.ceil(2 * halves / step).astype(int), -1)
        cubes = ((self.places[rows] @ axes.T - corner) / step).astype(np.intp)
        owners[tuple(np.clip(cubes, 0, np.array(owners.shape) - 1).T)] = rows
        nearest: Any = scipy.ndimage.distance_transform_edt(
            owners < 0, return_distances=False, return_indices=True
        )
        return corner, step, owners[tuple(nearest)]

    @property
    def coarseness(self) -> float:
        """How far `roughly_nearest` may be from the nearest."""
        return 1.5 * self._grid[1] + self.gap / 2

    def roughly_nearest(self, points: Floats) -> Indices:
        """For (..., 3) points. For hundreds of poses, a table is many times quicker than a tree."""
        corner, step, owners = self._grid
        cubes = np.clip((points @ self.frame[1].T - corner) / step, 0, np.array(owners.shape) - 1).astype(
            np.intp
        )
        nearest: Indices = owners[cubes[..., 0], cubes[..., 1], cubes[..., 2]]
        return nearest
