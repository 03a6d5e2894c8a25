"""A mesh's faces: their normals, the smooth regions that they form, and points spread over them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import lengths, unit
from minzone.features.borders import groups
from minzone.features.models import Model

_FACING = np.cos(np.radians(24))  # an octagon's faces still face its axis; a hexagon's and a box's do not
_AGREEMENT = 0.8
_BY_AREA = 1000


@dataclass(frozen=True, eq=False)
class Facets:
    points: Floats
    faces: Indices

    @cached_property
    def area_normals(self) -> Floats:
        """Normals as long as their faces' areas."""
        first, second, third = (self.points[corner] for corner in self.faces.T)
        normals: Floats = np.cross(second - first, third - first) / 2
        return normals

    @cached_property
    def normals(self) -> Floats:
        return unit(self.area_normals)

    @cached_property
    def edges(self) -> Indices:
        """Three for each face, in turn."""
        return self.faces[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)

    @cached_property
    def _neighbours(self) -> Indices:
        """(m, 2) pairs of faces that share an edge."""
        keys = self.edges.min(axis=1).astype(np.int64) * len(self.points) + self.edges.max(axis=1)
        order = np.argsort(keys)
        shared = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        return np.column_stack([order[shared], order[shared + 1]]) // 3

    def curved_regions(self, sharp_degrees: float, fewest_faces: int) -> list[Indices]:
        """The faces of each region that sharp edges enclose, unless it is flat or tiny; the largest first."""
        bends = np.einsum("ij,ij->i", *self.normals[self._neighbours.T])
        labels = groups(len(self.faces), self._neighbours[bends > np.cos(np.radians(sharp_degrees))])
        totals = np.array([np.bincount(labels, part) for part in self.area_normals.T], dtype=np.float64).T
        is_curved = lengths(totals) < 0.995 * np.bincount(labels, lengths(self.area_normals))
        chosen = np.flatnonzero((is_curved & (np.bincount(labels) >= fewest_faces))[labels])
        chosen = chosen[np.argsort(labels[chosen], kind="stable")]
        regions = np.split(chosen, np.flatnonzero(np.diff(labels[chosen])) + 1) if len(chosen) else []
        return sorted(regions, key=len, reverse=True)

    def axis_of(self, chosen: Indices) -> Floats:
        """The direction that the faces' normals are most nearly square to."""
        axis: Floats = np.linalg.eigh(self.area_normals[chosen].T @ self.normals[chosen])[1][:, 0]
        return axis

    def facing(self, model: Model, chosen: Indices, cosine: float = _FACING) -> Mask:
        """Which of the chosen faces lie along the model's surface at every corner."""
        lies_along = np.ones(len(chosen), dtype=bool)
        for corner in self.faces[chosen].T:
            outward = unit(model.arms(self.points[corner]))
            lies_along &= np.abs(np.einsum("ij,ij->i", outward, self.normals[chosen])) > cosine
        return lies_along

    def corners_by_area(self, chosen: Indices) -> Floats:
        """Corners, repeated so that a plain wall outweighs the many small faces of a fillet."""
        areas = np.cumsum(lengths(self.area_normals[chosen]))
        faces = chosen[np.searchsorted(areas, areas[-1] * (np.arange(_BY_AREA) + 0.5) / _BY_AREA)]
        corners: Floats = self.points[self.faces[faces].ravel()]
        return corners

    def scattered_points(self, chosen: Indices, count: int) -> Floats:
        """Random points on the faces, half by area and half by face, since small features have small ones."""
        rng, areas = np.random.default_rng(0), lengths(self.area_normals[chosen])
        faces = rng.choice(chosen, count, p=(areas / areas.sum() + 1 / len(chosen)) / 2)
        shares = rng.dirichlet(np.ones(3), count)
        points: Floats = np.einsum("nc,ncd->nd", shares, self.points[self.faces[faces]])
        return points


def faces_inwards(model: Model, places: Floats, normals: Floats) -> bool | None:
    """Whether normals point to the model's centre or axis, or None if they do not agree."""
    along = np.einsum("ij,ij->i", unit(model.arms(places)), normals)
    return bool(along.sum() < 0) if abs(along.sum()) > _AGREEMENT * np.abs(along).sum() else None
