"""The convex hull of a cloud, learnt only where it matters.

Qhull is slow and fragile on a near-perfect sphere, where every point is a vertex. A fit needs much less:
whether a centre is inside, and if not, a plane that cuts it off. Both come from one linear program,

    minimise over directions n    max_i n . (x_i - c),

which is zero inside. Its weights combine the points into c itself, or else into a nearby hull point.
"""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.sampling import spread_indices
from minzone.solver.accuracy import EPS
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.simplex import Programs, minimise_within
from minzone.solver.work import Work

_FIRST_CORNERS = 128
_MAX_ROUNDS = 50


class Hull:
    """Planes that hold every point, `normals @ x <= heights`, and the points that they rest on."""

    def __init__(self, cloud: Cloud, sample: Subset, work: Work) -> None:
        self._cloud, self._work = cloud, work
        self._corners = Subset(cloud, sample.indices[spread_indices(len(sample), _FIRST_CORNERS)])
        # The plane 0 <= 0 makes the excess of a centre inside all the others zero.
        self.normals, self.heights = np.zeros((1, cloud.dim)), np.zeros(1)

    def excesses(self, centers: Floats) -> Floats:
        """How far each of the (..., d) centres is beyond each plane."""
        return centers @ self.normals.T - self.heights

    def learn_about(self, centers: Floats) -> bool:
        """Add planes that cut off those centres that are outside, and say whether any was new."""
        count, centers = len(self.heights), centers[self.depths(centers) <= 0]
        if not len(centers):
            return False
        _, directions = self._locate(centers)
        for center, direction in zip(centers, directions, strict=True):
            if direction.any():
                normal = direction / np.linalg.norm(direction)
                height = (self._corners.points @ normal).max()
                if center @ normal - height > self.excesses(center).max() + 4 * EPS:
                    self.normals = np.vstack([self.normals, normal])
                    self.heights = np.append(self.heights, height)
        return len(self.heights) > count

    def pulled_inside(self, center: Floats) -> Floats:
        """The centre if it is in the hull, else a weighted mean of the points that is close to it."""
        if self.depths(center[None])[0] > 0:
            return center
        (inside,), (direction,) = self._locate(center[None])
        # On a sliver of a facet the weights are inexact, so they only confirm that the program converged.
        stays = not direction.any() and np.abs(inside - center).max() <= EPS**0.5
        return center if stays else np.asarray(inside)

    def depths(self, centers: Floats) -> Floats:
        """For each of (k, d) centres, the radius of a ball about it that is surely inside; else 0.

        For any direction, a point in the same quadrant or octant reaches at least its least coordinate
        along it. So that is the ball, if each quadrant has a point.
        """
        arms, dim = self._corners.points[:_FIRST_CORNERS] - centers[:, None], centers.shape[1]
        is_in = ((arms > 0) @ (1 << np.arange(dim)))[:, None] == np.arange(2**dim)[:, None]
        depths: Floats = (is_in * np.abs(arms).min(axis=2)[:, None]).max(axis=2).min(axis=1)
        return depths

    def _locate(self, centers: Floats) -> tuple[Floats, Floats]:
        """Hull points near the centres, and separating directions, which are zero for centres inside.

        On return the corners hold the cloud's farthest point along each direction.
        """
        for _ in range(_MAX_ROUNDS):
            corners = self._corners.points
            slopes = np.zeros((len(centers), len(corners) + 1, centers.shape[1]))
            slopes[:, :-1] = corners - centers[:, None]
            programs = Programs(slopes, np.zeros(slopes.shape[:2]), split=len(corners))
            solutions = minimise_within(programs, 1.0)
            self._work.solved(*programs.offsets.shape)
            outside = programs.objective(solutions.x) < -4 * EPS
            if self._corners.is_whole or not outside.any():
                break
            self._work.read(len(self._cloud) * (2 + int(outside.sum())))
            if not self._corners.add(self._cloud.maximisers(solutions.x[outside])):
                break
        return solutions.weights[:, :-1] @ corners, solutions.x * outside[:, None]
