"""The maximum inscribed sphere: greatest inner radius, about a centre in the points' convex hull.

The solver minimises, so values here are minus the radius. A centre beyond a known plane of the hull pays
a penalty that is steeper than any gain, and zero inside, so bounds that include it hold in the hull.

Each squared distance is convex in the centre, so its interpolation between a cell's corners is an upper
bound throughout the cell, and so is any weighted mean of those.
"""

from contextlib import suppress

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.algebraic import cartesian, homogeneous
from minzone.solver.branching import NonConvex, Relaxation, fan, search
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.descent import Optimum, settle
from minzone.solver.hull import Hull
from minzone.solver.linearise import inner_rows, program
from minzone.solver.simplex import Programs

_PENALTY = 8.0  # the radius grows no faster than the centre moves, and a plane may understate that by d


class Inscribed(NonConvex):
    uses_outer = False
    _zone_floor = 0.0

    def __init__(self, cloud: Cloud, sample: Subset) -> None:
        super().__init__(cloud, sample)
        self._hull = Hull(cloud, sample, self.work)

    def value(self, center: Floats) -> float:
        return _PENALTY * float(self._hull.excesses(center).max()) - self.radii(center)[0]

    def linearised(self, center: Floats) -> Programs:
        penalties = _PENALTY * self._hull.normals, _PENALTY * self._hull.excesses(center)
        return program(inner_rows(self.working.points, center, center), penalties)

    def learn(self, center: Floats) -> bool:
        return self._hull.learn_about(center[None]) | super().learn(center)

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        self._zone_floor = zone_floor
        best = self.polish(homogeneous(self._hull.pulled_inside(cartesian(start, limit=2.0))))
        center, dim = best[:-1], len(best) - 1
        # If all points are within R of c, a centre in their hull and t from c has r^2 <= R^2 - t^2.
        outer = float(self.screen.survey(center).distances.max()) + 8 * self.rounding(center)
        inner = self.radii(center)[0]
        if outer - inner <= self.tolerance(-inner):
            return Optimum(center, outer)
        reach = np.sqrt((outer - inner) * (outer + inner)) * 1.001
        # And if they surround a ball of radius p about c, it has r^2 <= R^2 + t^2 - 2 p t.
        if (depth := float(self._hull.depths(center[None])[0])) > reach:
            reach = reach**2 / (depth + np.sqrt(depth**2 - reach**2))
        if (bound := self._bound_from_contacts(center, reach)) <= inner + self.tolerance(-inner):
            return Optimum(center, bound)
        spokes = np.eye(dim, dim + 1) * np.sqrt(dim) * reach
        best, bound = search(self, best, fan(best, np.array([best + spokes, best - spokes])), -outer)
        return Optimum(best[:-1], -bound)

    def _bound_from_contacts(self, center: Floats, reach: float) -> float:
        """The nearly free proof for centres within `reach`, from the d + 1 nearest points; else infinity.

        If their simplex holds the ball of radius p about the centre, a move by t leaves one of them at a
        squared distance of at most r^2 + t^2 - 2 p t. So no move of up to 2 p gains anything.
        """
        distances = self.cloud.distances(self.working.points, center)
        nearest = np.argsort(distances)[: len(center) + 1]
        with suppress(np.linalg.LinAlgError):
            # Each row gives a contact's weight in a place, as a function of (place, 1).
            weights = np.linalg.inv(
                np.vstack([(self.working.points[nearest] - center).T, np.ones(len(nearest))])
            )
            least = weights[:, -1] - reach / 2 * np.linalg.norm(weights[:, :-1], axis=1)
            if least.min() > 1e3 * EPS * np.abs(weights).max() ** 2:
                return float(distances[nearest].max()) + 8 * self.rounding(center)
        return np.inf

    def tolerance(self, best: float) -> float:
        return accuracy(self._zone_floor, self.cloud.magnitude) / 2

    def values(self, centers: Floats) -> Floats:
        penalties = _PENALTY * self._hull.excesses(centers[:, :-1]).max(axis=1)
        values: Floats = penalties - np.sqrt(self._squares(centers).min(axis=1))
        return values

    def learn_about(self, centers: Floats) -> None:
        self._hull.learn_about(centers[:, :-1])
        if not self.working.is_whole:
            self.working.add(self.cloud.maximisers(2 * centers[:, :-1], -centers[:, -1]))
            self.work.read(len(self.cloud) * len(centers))

    def polish(self, center: Floats) -> Floats:
        inside = self._hull.pulled_inside(settle(self, center[:-1]))
        super().learn(inside)
        return homogeneous(inside)

    def relax(self, cells: Floats, best: float) -> Relaxation:
        squares = self._squares(cells)
        steepness = _PENALTY * (np.sqrt(squares.min(axis=2).max(axis=1)) - best)
        penalties = steepness[:, None, None] * self._hull.excesses(cells[:, :, :-1])
        return Relaxation(np.concatenate([-squares, penalties], axis=2), split=len(self.working))

    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        radii: Floats = np.sqrt(np.maximum(-corner_sums.min(axis=1), 0.0))
        return -(radii + 16 * EPS * (radii + 1.0))

    def _squares(self, centers: Floats) -> Floats:
        """Squared distances (..., m) from homogeneous centres (..., d + 1) whose weight is one."""
        squares = np.zeros((*centers.shape[:-1], len(self.working)))
        for axis, coordinates in enumerate(self.working.points.T):
            squares += (centers[..., axis, None] - coordinates) ** 2
        return squares
