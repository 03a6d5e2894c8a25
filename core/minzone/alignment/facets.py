"""Walking over the triangles of a face, to the one that a point is over or to the edge that it is beyond."""

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, from_segments
from minzone.model.nominal import Nominal

_MOST_STEPS = 40


class Facets:
    def __init__(self, nominal: Nominal, across: Indices) -> None:
        corners = nominal.part.points[nominal.part.faces]
        sides, normals = np.roll(corners, -1, axis=1) - corners, area_normals(corners)
        squares = np.maximum(np.einsum("md,md->m", normals, normals), np.finfo(float).tiny)
        # The barycentric coordinate that is zero on side k is that of corner k + 2.
        self._gradients = np.cross(normals[:, None], sides) / (2 * squares[:, None, None])
        self._corners, self._origins, self._normals = corners, corners[:, 0], unit(normals)
        self._across = np.where(
            (across >= 0) & (nominal.labels[across] == nominal.labels[:, None]), across, -1
        )
        self._sags = np.zeros((len(corners), 3))
        if (true := nominal.corner_normals) is not None:
            # A chord c whose ends' normals differ by t sags by c t / 8 in its middle.
            self._sags = np.einsum("mkd,mkd->mk", sides, np.roll(true, -1, axis=1) - true) / 2

    def heights(self, points: Floats, starts: Indices) -> tuple[Floats, Floats]:
        """Over the true surface, which is the triangle and its sag; and the normals there."""
        triangles, weights = self._walked(points, starts)
        weights, normals = np.clip(weights, 0, 1), self._normals[triangles]
        sags = np.einsum(
            "nk,nk,nk->n", self._sags[triangles], np.roll(weights, -1, axis=1), np.roll(weights, -2, axis=1)
        )
        return np.einsum("nd,nd->n", points - self._origins[triangles], normals) - sags, normals

    def distances(self, points: Floats, starts: Indices) -> tuple[Floats, Mask]:
        """How far each point is from the face's triangles, and whether it is beyond their edge."""
        triangles, weights = self._walked(points, starts)
        rows, sides = np.nonzero((weights < 0) & (self._across[triangles] < 0))
        first, last = (self._corners[triangles[rows], corner % 3] for corner in (sides, sides + 1))
        distances = np.full(len(points), np.inf)
        np.minimum.at(distances, rows, lengths(from_segments(points[rows], first, last - first)))
        heights = np.einsum("nd,nd->n", points - self._origins[triangles], self._normals[triangles])
        return np.where(is_beyond := np.isfinite(distances), distances, np.abs(heights)), is_beyond

    def _walked(self, points: Floats, starts: Indices) -> tuple[Indices, Floats]:
        """The triangle at which each point ends, and its barycentric coordinate for each side of that."""
        triangles, previous = starts.copy(), np.full(len(starts), -1)
        weights, rows = np.empty((len(points), 3)), np.arange(len(points))
        for steps_left in reversed(range(_MOST_STEPS)):
            here = triangles[rows]
            own = np.einsum("nkd,nd->nk", self._gradients[here], points[rows] - self._origins[here])
            own[:, 1] += 1
            weights[rows], exits = own, self._across[here]
            own[(exits < 0) | (exits == previous[rows, None])] = 0
            goes_on = own.min(axis=1) < -1e-9
            if not steps_left or not len(rows := rows[goes_on]):
                break
            previous[rows] = here[goes_on]
            triangles[rows] = exits[goes_on, own[goes_on].argmin(axis=1)]
        return triangles, weights
