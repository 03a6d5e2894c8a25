"""The nearest face of a nominal to each of many points, and the exact signed distance from it.

Samples only say which faces to try. The height comes from the face's own surface, and the sample's nearest
edge says whether the point is over the face or beyond it. Most points are close to the surface and far from
any edge: they need one sample, which a table of voxels gives several times as quickly as a tree.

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
    more_candidates: int = 24  # even ones, for a point on none of those: a small face may crowd the rest out
    rivals: int = 5  # faces among those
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
        self._close = _PROJECTING.thinnest_wall * self.size / 2
        self._known_rivals: dict[int, list[int]] = {}
        self._has_no_primitive = np.array([face.primitive is None for face in nominal.faces])

    @cached_property
    def tree(self) -> Any:
        return tree_of(self.samples.places)

    @cached_property
    def even_tree(self) -> Any:
        return tree_of(self.samples.places[: self.samples.even])

    @cached_property
    def sags(self) -> Floats:
        """For each face, how far its facets are from it, and so its edges too. Then a 0 for no face."""
        own, sags = self.samples, np.zeros(len(self.nominal.faces) + 1)
        if own.triangles is not None:
            np.maximum.at(sags, own.faces, np.abs(self.heights(own.places, np.arange(len(own.places)))[0]))
        return sags

    def project(self, points: Floats, motion: Floats | None = None, offset: float = 0.0) -> Projections:
        """Of (n, 3) points, after a `motion`. The surface is moved out by `offset`, a probe's radius."""
        found = Projections(
            np.empty(len(points), np.int32), np.empty(len(points)), np.empty(len(points), np.float32)
        )
        for start in range(0, len(points), _PROJECTING.block):
            rows = slice(start, start + _PROJECTING.block)
            block = points[rows] if motion is None else motions.moved(motion, points[rows])
            for whole, part in zip(found, self._projected(block, offset), strict=True):
                whole[rows] = part
        return found

    def onto(self, points: Floats, samples: Indices, within: Floats | float = np.inf) -> Projections:
        """Each point on the face of the sample that is given for it, which is among that face's nearest.

        For a point that is not `within` so far of the surface, the sample's nearest edge stands for all.
        """
        own = self.samples
        arms, heights = points - own.places.take(samples, axis=0), self.heights(points, samples)[0]
        clearances = own.clearances[samples] + np.einsum("nd,nd->n", arms, own.inward.take(samples, axis=0))
        aside = np.sqrt(np.maximum(np.einsum("nd,nd->n", arms, arms) - heights**2, 0))
        clearances = np.where(aside > own.gap, np.minimum(clearances, own.gap - aside), clearances)
        if own.triangles is not None:
            trusted = own.clearances[samples] + own.spacing / 2 * (np.abs(heights) < self._close)
            rows = np.flatnonzero((aside > trusted) & (np.abs(heights) < within))
            away, is_beyond = self._facets.distances(points[rows], own.triangles[samples[rows]])
            away = np.minimum(away, lengths(arms[rows]))
            is_beyond |= away > 1.05 * np.abs(heights[rows]) + 2 * self.sags[own.faces[samples[rows]]]
            outside = np.sqrt(np.maximum(away**2 - heights[rows] ** 2, 0))
            clearances[rows] = np.where(is_beyond, -outside, np.maximum(clearances[rows], 0))
        rows = np.flatnonzero(clearances < 0)
        near, over = samples[rows], heights[rows]
        sags = np.maximum(self.sags[own.faces[near]], self.sags[own.beyond[near]])
        beyond = np.minimum(clearances[rows] + sags, 0)
        # Beyond an edge, the side is that of the plane which halves the angle between its two faces.
        sides = over * np.cos(own.turns[near] / 2) + beyond * np.sin(own.turns[near] / 2)
        heights[rows] = np.copysign(np.hypot(over, beyond), sides)
        return Projections(samples, heights, clearances)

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

    def near_samples(self, points: Floats) -> Indices:
        """For (..., 3) points, the sample that is nearest to the middle of each one's voxel."""
        (corner, step, table), keys = self._voxels, self._keys(points)
        known = table.reshape(-1)
        samples: Indices = known.take(keys)
        if len(new := np.unique(keys[samples < 0])):  # the table is filled only where points come
            middles = corner + step * (np.column_stack(np.unravel_index(new, table.shape)) + 0.5)
            known[new] = nearest_in(self.tree, middles)[1]
            samples = known.take(keys)
        return samples

    def _keys(self, points: Floats) -> Indices:
        corner, step, table = self._voxels
        voxels = np.clip((points - corner) * (1 / step), 0, np.array(table.shape) - 1).astype(np.intp)
        keys: Indices = (voxels[..., 0] * table.shape[1] + voxels[..., 1]) * table.shape[2] + voxels[..., 2]
        return keys

    def _projected(self, points: Floats, offset: float) -> Projections:
        own, close = self.samples, self._close
        found = self.onto(points, self.near_samples(points), within=0.0)
        away = lengths(points - own.places.take(found.samples, axis=0))
        is_plain = (np.abs(found.deviations - offset) < close) & (
            own.clearances[found.samples] > away + close
        )
        is_plain &= (own.triangles is not None) | ~self._has_no_primitive[own.faces[found.samples]]
        is_remote = away > _PROJECTING.remote * own.gap + offset
        rows = np.flatnonzero(away > _PROJECTING.padding * self.size)  # outside the table, perhaps
        self._compete(points, rows, self._nearest(points[rows], 1), found, offset)
        self._round_the_corners(points, np.flatnonzero(is_remote), found)
        rows = np.flatnonzero(~is_plain & ~is_remote)
        self._compete(points, rows, self._nearest(points[rows], _PROJECTING.candidates), found, offset)
        rows = rows[np.abs(found.deviations[rows] - offset) > close]
        voxels, homes = np.unique(self._keys(points[rows]), return_inverse=True)
        near = self._rivals(voxels)[homes]
        self._compete(points, rows, near, found, offset, np.abs(found.deviations[rows] - offset))
        return found._replace(deviations=found.deviations - offset)

    def _round_the_corners(self, points: Floats, rows: Indices, found: Projections) -> None:
        """A remote point that is not square over its sample is off an edge; outside a convex one."""
        near = found.samples[rows]
        arms = points[rows] - self.samples.places[near]
        away, heights = lengths(arms), np.einsum("nd,nd->n", arms, self.samples.normals[near])
        is_aside = np.abs(heights) < 0.9 * away
        is_within = ((points[rows] > self.bounds[0]) & (points[rows] < self.bounds[1])).all(axis=1)
        is_inside = is_within & np.where(
            is_aside, (heights < 0) & (self.samples.turns[near] > 0), heights < 0
        )
        found.deviations[rows] = np.where(is_aside, away, np.abs(found.deviations[rows])) * np.where(
            is_inside, -1, 1
        )

    def _nearest(self, points: Floats, count: int) -> Indices:
        count = min(count, len(self.samples.places))
        return nearest_in(self.tree, points, count)[1].reshape(len(points), count)

    def _rivals(self, voxels: Indices) -> Indices:
        """For each of these voxels, a sample on each of the nearest faces."""
        (corner, step, table), known = self._voxels, self._known_rivals
        if new := [key for key in voxels.tolist() if key not in known]:
            middles = corner + step * (np.column_stack(np.unravel_index(new, table.shape)) + 0.5)
            near = nearest_in(self.even_tree, middles, min(_PROJECTING.more_candidates, self.samples.even))[1]
            faces, is_left, columns = self.samples.faces[near], np.ones(near.shape, dtype=bool), []
            for _ in range(_PROJECTING.rivals):
                columns.append(is_left.argmax(axis=1))
                is_left &= faces != np.take_along_axis(faces, columns[-1][:, None], axis=1)
            known.update(
                zip(new, np.take_along_axis(near, np.column_stack(columns), axis=1).tolist(), strict=True)
            )
        return np.array([known[key] for key in voxels.tolist()], dtype=np.intp).reshape(
            -1, _PROJECTING.rivals
        )

    def _compete(
        self,
        points: Floats,
        rows: Indices,
        near: Indices,
        found: Projections,
        offset: float,
        least: Floats | None = None,
    ) -> None:
        """Give these rows to the nearest of their candidates' faces; only to one within `least`, if given."""
        faces = self.samples.faces[near]
        is_left = faces != (-1 if least is None else self.samples.faces[found.samples[rows], None])
        least, left = np.full(len(rows), np.inf) if least is None else least, np.arange(len(rows))
        while len(left := left[has_more := is_left.any(axis=1)]):
            is_left = is_left[has_more]
            column = is_left.argmax(axis=1)
            tried = self.onto(points[rows[left]], near[left, column], least[left] + offset)
            wins = (misfits := np.abs(tried.deviations - offset)) < least[left]
            least[left[wins]] = misfits[wins]
            for whole, part in zip(found, tried, strict=True):
                whole[rows[left[wins]]] = part[wins]
            # Across a slot in a face, another of its samples may find the point to be on it.
            is_done = (tried.clearances >= 0) | (least[left] < self._close)
            is_left &= (faces[left] != faces[left, column, None]) | ~is_done[:, None]
            is_left[np.arange(len(left)), column] = False
