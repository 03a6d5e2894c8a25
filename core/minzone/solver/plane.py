"""The minimum zone of a plane: the least range of the heights n . x over unit normals n.

The range is at least w exactly when some weights on high and low points give n . (high - low) >= w |n|.
The left side is linear and |n| is convex, so weights that pass at the corners of a triangle of unit normals
pass throughout. Four triangles about the best normal cover every plane.
"""

from collections.abc import Iterator

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import unit
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.branching import NonConvex, Relaxation, fan, search
from minzone.solver.cloud import BLOCK, LONGEST_ARM, Cloud
from minzone.solver.descent import Optimum, settle
from minzone.solver.linearise import program
from minzone.solver.simplex import Programs


class FlatCloud(Cloud):
    """A centre is a unit normal, and a distance is the height along it, above the origin."""

    def levels(self, center: Floats) -> Iterator[Floats]:
        for start in range(0, len(self), BLOCK):
            yield (
                self.points[start : start + BLOCK] @ (center * self.scale) - self.origin @ center * self.scale
            )

    def from_levels(self, levels: Floats) -> Floats:
        return levels

    def distances(self, points: Floats, center: Floats) -> Floats:
        return points @ center

    def moved(self, center: Floats, step: Floats) -> Floats:
        return unit(center + step @ plane_axes(center))

    def travel(self, start: Floats, end: Floats) -> float:
        return LONGEST_ARM * float(np.linalg.norm(end - start))


class FlatZone(NonConvex):
    def value(self, center: Floats) -> float:
        low, high = self.radii(center)
        return high - low

    def first_reach(self, center: Floats) -> float:
        return 1.0

    def linearised(self, center: Floats) -> Programs:
        slopes, heights = self.working.points @ plane_axes(center).T, self.working.points @ center
        return program((slopes, heights - heights.max()), (-slopes, heights.min() - heights))

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        normal = settle(self, start)
        across = plane_axes(normal)
        return Optimum(*search(self, normal, fan(normal, np.array([across, -across])), zone_floor))

    def tolerance(self, best: float) -> float:
        return accuracy(best, self.cloud.magnitude) / 2

    def normalised(self, centers: Floats) -> Floats:
        return unit(centers)

    def values(self, centers: Floats) -> Floats:
        widths: Floats = np.ptp(centers @ self.working.points.T, axis=1)
        return widths

    def learn_about(self, centers: Floats) -> None:
        if not self.working.is_whole:
            self.working.add(self.cloud.maximisers(np.vstack([centers, -centers])))
            self.work.read(2 * len(self.cloud) * len(centers))

    def polish(self, center: Floats) -> Floats:
        return settle(self, center)

    def relax(self, cells: Floats, best: float) -> Relaxation:
        heights = cells @ self.working.points.T
        return Relaxation(np.concatenate([heights, -heights], axis=2), split=len(self.working))

    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        widths: Floats = corner_sums.min(axis=1) - 16 * EPS
        return widths
