"""Surface samples in which a hole's wall counts for much more than its area, and a table for much less."""

from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import direction_keys


class OrientedPoints(NamedTuple):
    """The signs of the normals mean nothing, and one that is not known is zero."""

    places: Floats
    normals: Floats

    @classmethod
    def without_normals(cls, places: Floats) -> "OrientedPoints":
        return cls(places, np.zeros_like(places))

    def first(self, count: int) -> "OrientedPoints":
        return OrientedPoints(self.places[:count], self.normals[:count])

    def spread(self, count: int, spacing: float) -> "OrientedPoints":
        """The first that have normals, no two of which share a direction and a voxel of that `spacing`."""
        places, normals = (each[self.normals.any(axis=1)][: 8 * count] for each in self)
        keys = np.abs(direction_keys(normals / 3)).astype(np.int64)
        for column in np.floor(places / spacing).astype(np.int64).T:
            keys = keys * 1021 + column % 1021
        rows = np.sort(np.unique(keys, return_index=True)[1])[:count]
        return OrientedPoints(places[rows], normals[rows])


def salience(normals: Floats) -> Floats:
    """Each direction weighs as the root of its area. Points without a normal count as one direction."""
    keys = np.abs(direction_keys(normals))
    weights: Floats = 1 / np.sqrt(np.bincount(keys)[keys] + 1e-3 * len(keys))
    return weights


def by_salience(places: Floats, normals: Floats) -> OrientedPoints:
    """In such an order that any first part is drawn by salience."""
    order = np.argsort(np.random.default_rng(0).exponential(size=len(places)) / salience(normals))
    return OrientedPoints(places[order], normals[order])
