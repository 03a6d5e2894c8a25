"""Heights above a face that has no primitive: over the right triangle, less the sag of that triangle."""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import unit
from minzone.geometry.mesh import area_normals
from minzone.model.nominal import Nominal

_MOST_STEPS = 40


class Facets:
    def __init__(self, nominal: Nominal, across: Indices) -> None:
        corners = nominal.part.points[nominal.part.faces]
        sides, normals = np.roll(corners, -1, axis=1) - corners, area_normals(corners)
        squares = np.maximum(np.einsum("md,md->m", normals, normals), np.finfo(float).tiny)
        # The barycentric coordinate that is zero on side k is that of corner k + 2.
        self._gradients = np.cross(normals[:, None], sides) / (2 * squares[:, None, None])
        self._origins, self._normals = corners[:, 0], unit(normals)
        self._across = np.where(
            (across >= 0) & (nominal.labels[across] == nominal.labels[:, None]), across, -1
        )
        self._sags = np.zeros((len(corners), 3))
        if (true := nominal.corner_normals) is not None:
            # A chord c whose ends' normals differ by t sags by c t / 8 in its middle.
            self._sags = np.einsum("mkd,mkd->mk", sides, np.roll(true, -1, axis=1) - true) / 2

    def heights(self, points: Floats, starts: Indices) -> tuple[Floats, Floats]:
        """And the normals there. Each point walks from its start to the triangle of that face that it is over."""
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
        weights, normals = np.clip(weights, 0, 1), self._normals[triangles]
        sags = np.einsum(
            "nk,nk,nk->n", self._sags[triangles], np.roll(weights, -1, axis=1), np.roll(weights, -2, axis=1)
        )
        return np.einsum("nd,nd->n", points - self._origins[triangles], normals) - sags, normals
