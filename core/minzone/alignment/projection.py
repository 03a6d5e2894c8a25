"""The nearest face of a nominal to each of many points, and the exact signed distance from it.

Samples only say which faces to try. The height comes from the face's own surface, and the sample's nearest edge
says whether the point is over the face or beyond it. Most points are close to the surface and far from any edge:
they need one sample, which a table of voxels gives several times as quickly as a tree.

Written by hand because the libraries that do this are compiled, know only facets, and measured no quicker.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from minzone.alignment.facets import Facets
from minzone.alignment.surface_samples import SurfaceSamples
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import triangles_across
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.model.nominal import Nominal
from minzone.model.primitives import Plane


@dataclass(frozen=True)
class _Parameters:
    block: int = 1 << 15  # points that stay in the cache
    candidates: int = 8  # samples whose faces compete
    more_candidates: int = 40  # for a point that seems to be inside: it may be on the far side of a thin wall
    thinnest_wall: float = 1e-3  # of the part's size
    remote: float = 4.0  # gaps, from which any near sample will do
    most_voxels: int = 4_000_000
    padding: float = 0.1  # of the part's size, round the table of voxels


_PROJECTING = _Parameters()


class Projections(NamedTuple):
    """For each point. Lengths are in the nominal's units.

    Attributes:
        samples: the nearest on its face.
        deviations: the signed distance from the face, positive outside the material.
        clearances: how far it is from the face's edge, along the face; negative beyond the edge.
    """

    samples: Indices
    deviations: Floats
    clearances: Floats


class NominalSurface:
    """`is_oriented` if the side of the material is known. `size` is the diagonal of its box."""

    def __init__(self, nominal: Nominal) -> None:
        self.nominal, triangles = nominal, nominal.part.faces
        self.is_oriented = triangles is not None or nominal.part.normals is not None
        self._across = None if triangles is None else triangles_across(triangles)
        self.samples = (
            SurfaceSamples.of_a_scan(nominal)
            if self._across is None
            else SurfaceSamples.of_a_mesh(nominal, self._across)
        )
        self.bounds: Floats = np.array([self.samples.places.min(axis=0), self.samples.places.max(axis=0)])
        self.size = float(lengths(self.bounds[1] - self.bounds[0]))
        # height = flat * (along the axis) + curved * (from the axis or centre, less the radius)
        self._surfaces = np.zeros((len(nominal.faces), 9))
        for row, face in zip(self._surfaces, nominal.faces, strict=True):
            if shape := face.primitive:
                is_flat = isinstance(shape, Plane)
                row[:] = (
                    *shape.center,
                    *shape.axis,
                    is_flat,
                    0 if is_flat else -1 if face.is_internal else 1,
                    shape.radius,
                )
        self._has_no_primitive = np.array([face.primitive is None for face in nominal.faces])

    @cached_property
    def tree(self) -> Any:
        return tree_of(self.samples.places)

    def project(self, points: Floats, motion: Floats | None = None, offset: float = 0.0) -> Projections:
        """Of (n, 3) points, after a `motion`. With an `offset`, such as a probe's radius, the surface is that far out."""
        found = Projections(
            np.empty(len(points), np.int32), np.empty(len(points)), np.empty(len(points), np.float32)
        )
        for start in range(0, len(points), _PROJECTING.block):
            rows = slice(start, start + _PROJECTING.block)
            block = points[rows] if motion is None else motions.moved(motion, points[rows])
            for whole, part in zip(found, self._projected(block, offset), strict=True):
                whole[rows] = part
        return found

    def onto(self, points: Floats, samples: Indices) -> Projections:
        """Each point on the face of the sample that is given for it, which should be that face's nearest."""
        own = self.samples
        arms, heights = points - own.places.take(samples, axis=0), self.heights(points, samples)[0]
        clearances = own.clearances[samples] + np.einsum("nd,nd->n", arms, own.inward.take(samples, axis=0))
        # Off a corner, or off the rim of a scan, one edge does not tell how far outside the face a point is.
        aside = np.sqrt(np.maximum(np.einsum("nd,nd->n", arms, arms) - heights**2, 0)) - own.gap
        clearances = np.where(aside > np.abs(heights) / 2, np.minimum(clearances, -aside), clearances)
        return Projections(
            samples, np.copysign(np.hypot(heights, np.minimum(clearances, 0)), heights), clearances
        )

    def normals(self, points: Floats, samples: Indices) -> Floats:
        """Out of the material, on each sample's face, where its point is."""
        return self.heights(points, samples, with_normals=True)[1]

    def heights(self, points: Floats, samples: Indices, with_normals: bool = False) -> tuple[Floats, Floats]:
        """Over each sample's face as if that had no edges; and the normals there, if they are asked for."""
        faces = self.samples.faces[samples]
        table = self._surfaces.take(faces, axis=0)
        arms, axes, (flat, curved, radii) = points - table[:, :3], table[:, 3:6], table[:, 6:].T
        along = np.einsum("nd,nd->n", arms, axes)
        arms -= along[:, None] * axes
        away = lengths(arms)
        heights, normals = flat * along + curved * (away - radii), arms
        if with_normals:
            normals = flat[:, None] * axes + (curved / np.maximum(away, 1e-300))[:, None] * arms
        if len(rows := np.flatnonzero(self._has_no_primitive[faces])):
            if (triangles := self.samples.triangles) is None:
                normals[rows] = self.samples.normals[samples[rows]]
                heights[rows] = np.einsum(
                    "nd,nd->n", points[rows] - self.samples.places[samples[rows]], normals[rows]
                )
            else:
                heights[rows], normals[rows] = self._facets.heights(points[rows], triangles[samples[rows]])
        return heights, normals

    def near_samples(self, points: Floats) -> Indices:
        """For (..., 3) points, the sample that is nearest to the middle of each one's voxel."""
        corner, step, table = self._voxels
        voxels = np.clip((points - corner) * (1 / step), 0, np.array(table.shape) - 1).astype(np.intp)
        keys = (voxels[..., 0] * table.shape[1] + voxels[..., 1]) * table.shape[2] + voxels[..., 2]
        known = table.reshape(-1)
        samples: Indices = known.take(keys)
        if len(new := np.unique(keys[samples < 0])):  # the table is filled only where points come
            middles = corner + step * (np.column_stack(np.unravel_index(new, table.shape)) + 0.5)
            known[new] = self.tree.query(middles, eps=0.2)[1]
            samples = known.take(keys)
        return samples

    @cached_property
    def _voxels(self) -> tuple[Floats, float, Indices]:
        corner = self.bounds[0] - _PROJECTING.padding * self.size
        sides = self.bounds[1] + _PROJECTING.padding * self.size - corner
        step = max(self.samples.spacing, float(sides.prod() / _PROJECTING.most_voxels) ** (1 / 3))
        return corner, step, np.full(np.ceil(sides / step).astype(int), -1, dtype=np.int32)

    @cached_property
    def _facets(self) -> Facets:
        assert self._across is not None
        return Facets(self.nominal, self._across)

    def _projected(self, points: Floats, offset: float) -> Projections:
        own, close = self.samples, _PROJECTING.thinnest_wall * self.size / 2
        found = self.onto(points, self.near_samples(points))
        away = lengths(points - own.places.take(found.samples, axis=0))
        is_plain = (np.abs(found.deviations - offset) < close) & (
            own.clearances[found.samples] > away + close
        )
        is_plain &= (own.triangles is not None) | ~self._has_no_primitive[own.faces[found.samples]]
        is_remote = np.abs(found.deviations) > _PROJECTING.remote * own.gap + offset
        outside = np.flatnonzero(
            is_remote & (away > _PROJECTING.padding * self.size)
        )  # of the table, perhaps
        self._compete(points, outside, 1, found, offset)
        rows = np.flatnonzero(~is_plain & ~is_remote)
        self._compete(points, rows, _PROJECTING.candidates, found, offset)
        depths = offset - found.deviations[rows]
        is_inside = (depths > close) & (depths < own.gap) & (found.clearances[rows] > own.spacing)
        self._compete(points, rows[is_inside], _PROJECTING.more_candidates, found, offset)
        return found._replace(deviations=found.deviations - offset)

    def _compete(self, points: Floats, rows: Indices, count: int, found: Projections, offset: float) -> None:
        """Give these rows to the best of the faces that their nearest samples are on."""
        if not len(rows):
            return
        count = min(count, len(self.samples.places))
        near = nearest_in(self.tree, points[rows], count)[1].reshape(len(rows), count)
        faces, least = self.samples.faces[near], np.full(len(rows), np.inf)
        is_left, left = np.ones(near.shape, dtype=bool), np.arange(len(rows))
        while len(left):
            column = is_left.argmax(axis=1)
            tried = self.onto(points[rows[left]], near[left, column])
            # Two faces are as far from a point beyond their common edge; the one that it is more over has the sign.
            misfits = np.abs(tried.deviations - offset) - 0.05 * np.minimum(tried.clearances, 0)
            wins = misfits < least[left]
            least[left[wins]] = misfits[wins]
            for whole, part in zip(found, tried, strict=True):
                whole[rows[left[wins]]] = part[wins]
            is_left &= faces[left] != faces[left, column, None]
            left, is_left = left[has_more := is_left.any(axis=1)], is_left[has_more]
