"""Point-to-plane ICP (iterative closest point) for many rough poses at once.

A point's partner comes from a table of voxels, which for hundreds of poses is many times quicker than a tree.
A coarse table brings hypotheses near; the nominal's own, finer one tells them apart.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from minzone.alignment.projection import NominalSurface
from minzone.alignment.salience import OrientedPoints
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths
from minzone.geometry.neighbours import tree_of


@dataclass(frozen=True)
class _Parameters:
    samples: int = 4000  # of the nominal, in the coarse table
    voxel: float = 1 / 45  # of the nominal's size, in that table
    padding: float = 0.07  # of that size, round it
    facing: float = 0.8  # the cosine between normals that agree
    damping: float = 1e-3  # a shaft can turn freely, and should not
    block: int = 1 << 14  # pairs of a point and a pose, that stay in the cache


_ICP = _Parameters()


@dataclass(frozen=True, eq=False)
class Matcher:
    """`nearest` gives (..., 3) points a sample of the surface, up to `slack` aside from the nearest place."""

    surface: NominalSurface
    nearest: Callable[[Floats], Indices]
    slack: float

    @classmethod
    def fine(cls, surface: NominalSurface) -> "Matcher":
        return cls(surface, surface.near_samples, surface.samples.gap * 0.7)

    @classmethod
    def coarse(cls, surface: NominalSurface) -> "Matcher":
        step, corner = _ICP.voxel * surface.size, surface.bounds[0] - _ICP.padding * surface.size
        shape = np.ceil((surface.bounds[1] + _ICP.padding * surface.size - corner) / step).astype(int)
        count = min(_ICP.samples, surface.samples.even)
        middles = corner + step * (np.indices(tuple(shape)).reshape(3, -1).T + 0.5)
        # Far from the surface an exact search is slow, and any near sample will do.
        table = tree_of(surface.samples.places[:count]).query(middles, eps=0.3)[1]

        def nearest(points: Floats) -> Indices:
            voxels = np.clip((points - corner) * (1 / step), 0, shape - 1).astype(np.intp)
            samples: Indices = table.take(
                (voxels[..., 0] * shape[1] + voxels[..., 1]) * shape[2] + voxels[..., 2]
            )
            return samples

        return cls(
            surface, nearest, step + surface.samples.spacing * (surface.samples.even / count) ** 0.5 / 2
        )

    def icp(
        self, poses: Floats, scan: OrientedPoints, reaches: Sequence[float], offset: float = 0.0
    ) -> tuple[Floats, Floats]:
        """(k, 4, 4) poses after a step for each reach but the last, and their scores, up to 1, within that.

        A reach, the distance beyond which a point does not pull, is a share of the nominal's size.
        """
        poses, scores = poses.reshape(-1, 4, 4).copy(), np.empty(poses.size // 16)
        pivot, size, count = (
            self.surface.bounds.mean(axis=0),
            self.surface.size,
            _ICP.block // len(scan.places) + 1,
        )
        for start in range(0, len(poses), count):
            some = poses[start : start + count]
            for reach in reaches[:-1]:
                points, normals, heights, weights = self._matches(some, scan, reach * size, offset)
                rates = motions.rates(points, normals, pivot, size / 2)
                weighted = (rates * weights[:, :, None]).transpose(0, 2, 1)
                gram = weighted @ rates + (_ICP.damping * weights.sum(axis=1) + 1e-30)[
                    :, None, None
                ] * np.eye(6)
                steps = -np.linalg.solve(gram, weighted @ heights[:, :, None])[:, :, 0]
                some[:] = motions.stepped(steps, pivot, size / 2) @ some
            scores[start : start + count] = self._matches(some, scan, reaches[-1] * size, offset)[3].mean(
                axis=1
            )
        return poses, scores

    def distances(self, points: Floats, offset: float) -> Floats:
        """Roughly, of (n, 3) points from the surface."""
        near, own = self.nearest(points), self.surface.samples
        arms = points - own.places.take(near, axis=0)
        heights = np.einsum("nd,nd->n", arms, own.normals.take(near, axis=0))
        away: Floats = np.maximum(np.abs(heights - offset), lengths(arms) - self.slack - offset)
        return away

    def _matches(
        self, poses: Floats, scan: OrientedPoints, reach: float, offset: float
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """For each pose and point: where it lands, the surface's normal, its height, and its weight."""
        points, own = motions.moved(poses, scan.places), self.surface.samples
        near = self.nearest(points)
        arms, normals = points - own.places.take(near, axis=0), own.normals.take(near, axis=0)
        heights = np.einsum("knd,knd->kn", arms, normals) - offset
        is_match = np.einsum("knd,knd->kn", arms, arms) < (reach + self.slack + offset) ** 2
        if (least := _ICP.facing * scan.normals.any(axis=1)).any():
            is_match &= (
                np.abs(np.einsum("knd,knd->kn", motions.turned(poses, scan.normals), normals)) >= least
            )
        return points, normals, heights, is_match * np.maximum(1 - (heights / reach) ** 2, 0)


def distinct(poses: Floats, scores: Floats, places: Floats, apart: float, count: int) -> Indices:
    """The best so many poses, of which no two put the first `places` about alike."""
    landings, kept = motions.moved(poses, places[:12]), list[int]()
    left = np.argsort(-scores, kind="stable")
    while len(left) and len(kept) < count:
        kept.append(left[0])
        left = left[lengths(landings[left] - landings[left[0]]).max(axis=1) > apart]
    return np.array(kept, dtype=np.intp)
