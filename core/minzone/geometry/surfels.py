"""Surfels: small pieces of a surface, each with a normal and an area, linked to their neighbours."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample, is_coarse
from minzone.geometry.neighbours import joined_by, nearest_in, patch_axes, tree_of


@dataclass(frozen=True)
class _Parameters:
    most_samples: int = 64_000  # surface samples that show a whole part
    probes: int = 400  # patches that show whether to thin the samples; fewer are never thinned
    good_share: float = 0.7  # of the probes, at which thinning stops
    neighbours: int = 16  # the points of a patch: enough for a normal, and few enough to fit on a small face
    flattest: float = 0.02  # a patch's thickness over its width, at which it is as good as flat
    roughest: float = 0.15  # and at which its normal is still good to about 3°
    longest_link: float = 1.5  # in k-nearest-neighbour radii of the surfel that it leads to


_SURFELS = _Parameters()


@dataclass(frozen=True, eq=False)
class Surfels:
    """Places with normals, joined by (2, m) `links`. Of a coarse mesh, they are its `triangles`.

    `reaches` has their k-nearest-neighbour radii, and `noise` is the scatter between neighbours. Both are 0
    on a mesh. A surfel that `is_smooth` is as good as flat; one that curves gently still `has_a_normal`.
    """

    places: Floats
    normals: Floats
    areas: Floats
    is_smooth: Mask
    has_a_normal: Mask
    links: Indices
    knn_radii: Floats
    noise: float
    triangles: Indices | None = None

    @classmethod
    def of(cls, points: Floats, faces: Indices | None) -> "Surfels":
        is_cad = faces is not None and is_coarse(points[faces])
        return cls._of_triangles(points, faces) if faces is not None and is_cad else cls._of_a_scan(points)

    @classmethod
    def _of_triangles(cls, points: Floats, faces: Indices) -> "Surfels":
        normals = area_normals(points[faces])
        sides = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]], axis=2).reshape(-1, 2) @ np.array(
            [len(points), 1]
        )
        order = np.argsort(sides, kind="stable")
        shared = np.flatnonzero(np.diff(sides[order]) == 0)
        links, areas = np.array([order[shared], order[shared + 1]]) // 3, lengths(normals)
        return cls(
            points[faces].mean(axis=1),
            unit(normals),
            areas,
            areas > 0,
            areas > 0,
            links,
            np.zeros(len(faces)),
            0.0,
            faces,
        )

    @classmethod
    def _of_a_scan(cls, points: Floats) -> "Surfels":
        places = _thinned(points[fair_sample(points, _SURFELS.most_samples)])
        distances, near = nearest_in(tree_of(places), places, _SURFELS.neighbours)
        spreads, normals = patch_axes(places[near])
        (thickness, width, length), knn_radii = spreads.T, distances[:, -1]
        noise = float(np.median(thickness))
        is_smooth = (thickness < 2 * noise + _SURFELS.flattest * width) & (width > length / 5)
        has_a_normal = is_smooth | ((thickness < _SURFELS.roughest * width) & (width > length / 5))
        starts, columns = np.nonzero(distances[:, 1:] < _SURFELS.longest_link * knn_radii[near[:, 1:]])
        areas = np.pi * np.minimum(knn_radii, 3 * np.median(knn_radii)) ** 2 / _SURFELS.neighbours
        return cls(
            places,
            normals,
            areas,
            is_smooth,
            has_a_normal,
            np.array([starts, near[starts, columns + 1]]),
            knn_radii,
            noise,
        )

    def patches(self, chosen: Mask, normal: Floats | None = None, slope: float = 0.0) -> Indices:
        """A label for each surfel, shared by chosen ones that links join: with a normal, level links."""
        starts, ends = self.links[:, chosen[self.links].all(axis=0)]
        if normal is not None and self.triangles is None:
            steps = self.places[ends] - self.places[starts]
            is_level = np.abs(steps @ normal) < slope * lengths(steps) + 2 * self.noise
            starts, ends = starts[is_level], ends[is_level]
        return joined_by(len(chosen), starts, ends)

    def beside(self, chosen: Mask) -> Mask:
        """The others that are linked to chosen ones."""
        linked = np.zeros(len(chosen), dtype=bool)
        linked[self.links[:, chosen[self.links].any(axis=0)]] = True
        return linked & ~chosen


def _thinned(places: Floats) -> Floats:
    """Until most patches are wider than the noise, and span scanned lines.

    Thinning also spoils patches, by laying them across edges. If it never gives most, the best is taken.
    """
    best, best_share = places, -1.0
    while len(places) > _SURFELS.probes and best_share <= _SURFELS.good_share:
        near = tree_of(places).query(places[: _SURFELS.probes], _SURFELS.neighbours)[1]
        thickness, width, length = patch_axes(places[near])[0].T
        if (
            share := float(((thickness < _SURFELS.roughest * width) & (width > length / 3)).mean())
        ) > best_share:
            best, best_share = places, share
        places = places[: len(places) // 2]
    return best
