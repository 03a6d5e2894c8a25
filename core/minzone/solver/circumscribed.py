"""The minimum circumscribed sphere: least outer radius.

The problem is convex, but its optimum may rest on fewer than d + 1 points, where no vertex of a linear
program lies. So the linear programs only find the contacts, and the paper's quadratic form MCS' ends the
job through its dual: maximise, over weights w >= 0 that add up to one,

    sum_i w_i |x_i - m|^2,   where m = sum_i w_i x_i.

Any weights make that a lower bound on the squared radius. The best make m the centre, which is the
paper's condition (2).
"""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.solver.accuracy import EPS
from minzone.solver.algebraic import cartesian
from minzone.solver.descent import Optimum, Problem, settle
from minzone.solver.linearise import outer_rows, program, squared_distances, zero_row
from minzone.solver.simplex import Programs

_MAX_EXCHANGES = 200


class Circumscribed(Problem):
    uses_inner = False
    max_steps = 2
    _bound = 0.0

    def value(self, center: Floats) -> float:
        return self.radii(center)[1]

    def linearised(self, center: Floats) -> Programs:
        return program(outer_rows(self.working.points, center, center), zero_row(len(center)))

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        center = settle(self, cartesian(start, limit=1.0))
        return Optimum(center, self._bound)

    def finish(self, center: Floats) -> Floats:
        points, rounding = self.working.points, self.rounding(center)
        support, weights = self._first_support(center)
        for _ in range(_MAX_EXCHANGES):
            middle = weights @ points[support]
            squares = squared_distances(points, middle)
            radius = float(weights @ squares[support]) ** 0.5
            self._bound = max(self._bound, radius * (1 - 4 * EPS))
            farthest = int(squares.argmax())
            if squares[farthest] ** 0.5 <= radius + 2 * rounding or farthest in support:
                break
            support, weights = _admit(points, support, weights, farthest)
        # Among ties the linear programs' centre may be as good, and keeping it saves a pass.
        return (
            center if self.value(center) <= radius + 2 * rounding and len(support) > len(center) else middle
        )

    def _first_support(self, center: Floats) -> tuple[Indices, Floats]:
        """The last program's contacts if they surround their circumcentre, else the farthest point."""
        points = self.working.points
        assert self.basis is not None
        support = self.basis[self.basis < len(points)]
        edges = points[support[1:]] - points[support[0]]
        if len(edges) == len(center) and np.linalg.cond(edges) < 1e3:
            shares = np.linalg.solve(edges.T, np.linalg.solve(edges, (edges**2).sum(axis=1) / 2))
            if shares.min() > 0 and shares.sum() < 1:
                return support, np.concatenate([[1 - shares.sum()], shares])
        return np.array([squared_distances(points, center).argmax()]), np.ones(1)


def _admit(points: Floats, support: Indices, weights: Floats, new: int) -> tuple[Indices, Floats]:
    """Shift weight to the point `new` until it is on the sphere, dropping contacts that run out.

    This is the dual active-set step of Goldfarb and Idnani. The weight comes from the point's foot on
    the support's flat, which keeps the support equidistant, and works as well when the foot is the point.
    """
    gained = 0.0
    while len(support):
        corners = points[support]
        shares = np.linalg.lstsq((corners[1:] - corners[0]).T, points[new] - corners[0], rcond=None)[0]
        foot = np.concatenate([[1 - shares.sum()], shares])
        lift = points[new] - foot @ corners
        middle = weights @ corners + gained * points[new]
        excess = ((points[new] - middle) ** 2).sum() - foot @ squared_distances(corners, middle)
        curvature = 2 * lift @ lift if len(support) <= points.shape[1] else 0.0
        room = np.divide(weights, foot, out=np.full(len(foot), np.inf), where=foot > 0)
        first = int(room.argmin())
        if excess < curvature * room[first]:
            shift = max(excess, 0.0) / curvature if curvature else 0.0
            weights, gained = weights - shift * foot, gained + shift
            break
        weights, gained = np.delete(weights - room[first] * foot, first), gained + room[first]
        support = np.delete(support, first)
    weights = np.maximum(np.append(weights, gained), 0.0)
    return np.append(support, new), weights / weights.sum()
