"""The circumscribed and inscribed cylinders, as gauges: along the wall, within a cone of directions.

The smallest cylinder round a short ring lies sideways, and the largest between two far rings is slanted.
Neither is a gauge, so the axis keeps near the least-squares one. An inscribed axis also crosses the wall's
middle plane within the hull of the points, as they are seen along that axis. Leaving costs a penalty.

In a cell, |d x (x - c)|^2 is convex in c. Its interpolation is an upper bound, for the inscribed radius.
Less that of |d x (c - c0)|^2 it is the tangent at any c0, which is a lower bound, for the circumscribed one.
Over the controls of |d|^2, these give controls of which the squared distance itself is a mean.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.branching import Relaxation, fan, search
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.cylinder.axial import axis_through, foot
from minzone.solver.cylinder.cells import OverAxes, crossed, linear, polar, product_cells
from minzone.solver.descent import Optimum, settle
from minzone.solver.hull import Hull
from minzone.solver.linearise import Rows, program
from minzone.solver.simplex import Programs, minimise_within

_WIDEST = np.tan(np.radians(5))
_PENALTY = 8.0  # a radius changes more slowly than this with a shift or a tilt


@dataclass(frozen=True)
class Cone:
    """The directions within a `slope` of `axis`. Its middle plane is square to that, through `middle`.

    No point is farther from that plane than `reach`.
    """

    middle: Floats
    axis: Floats
    slope: float
    reach: float

    @classmethod
    def about(cls, middle: Floats, axis: Floats, radius: float, ends: tuple[float, float]) -> "Cone":
        """5°, or what moves the ends of a long wall by a quarter of its radius."""
        return cls(middle, axis, min(_WIDEST, radius / (2 * (ends[1] - ends[0]))), max(-ends[0], ends[1]))

    @cached_property
    def across(self) -> Floats:
        return plane_axes(self.axis)

    def coordinates(self, axis: Floats) -> tuple[Floats, Floats]:
        """Where an axis crosses the middle plane, and its slope, as two numbers each."""
        direction = axis[3:] / (axis[3:] @ self.axis)
        arm = axis[:3] - self.middle
        return self.across @ (arm - arm @ self.axis * direction), self.across @ direction

    def line(self, crossing: Floats, slope: Floats) -> Floats:
        """The search's seven numbers for these coordinates."""
        return np.concatenate(
            [unit(self.axis + slope @ self.across), self.middle + crossing @ self.across, [1.0]]
        )


def _as_axis(line: Floats) -> Floats:
    return axis_through(line[3:6], line[:3])


class _Envelope(OverAxes):
    _zone_floor = 0.0

    def __init__(self, cloud: Cloud, sample: Subset, cone: Cone) -> None:
        super().__init__(cloud, sample)
        self._cone = cone

    @abstractmethod
    def _limits(self) -> tuple[Floats, Floats]:
        """Normals and heights of planes that hold the crossing; the first is 0 <= 0."""

    @abstractmethod
    def _pulled_inside(self, crossing: Floats) -> Floats: ...

    @abstractmethod
    def _region(self, axis: Floats, outer: float) -> tuple[Floats, float]:
        """A point of this axis, and how far from it a better one can cross the plane square to the cone's."""

    @abstractmethod
    def _rows(self, squares: Floats, directions: Floats, points: Floats, norms: Floats) -> Floats:
        """From the (k, 6, 3, m) controls of the squared distances to those of the rows that underestimate."""

    @property
    def _sign(self) -> int:
        return 1 if self.uses_outer else -1

    def value(self, center: Floats) -> float:
        inner, outer = self.radii(center)
        return (outer if self.uses_outer else -inner) + float(self._penalties(center)[1].max())

    def linearised(self, center: Floats) -> Programs:
        return program(self.outer_and_inner_rows(center)[self.uses_inner], self._penalties(center))

    def _penalties(self, center: Floats) -> Rows:
        cone, (normals, heights) = self._cone, self._limits()
        (crossing, slope), cosine = cone.coordinates(center), center[3:] @ cone.axis
        sideways = plane_axes(center[3:]).T
        rates = cone.across @ sideways - np.outer(slope, cone.axis @ sideways)
        shifts = normals @ rates
        along = (cone.middle - center[:3]) @ cone.axis / cosine
        slopes = np.vstack(
            [np.hstack([shifts, along * shifts]), np.append([0, 0], unit(slope) @ rates / cosine)]
        )
        return _PENALTY * slopes, _PENALTY * np.append(
            normals @ crossing - heights, lengths(slope) - cone.slope
        )

    def allowed(self, center: Floats) -> Floats:
        return _as_axis(self._inside(center))

    def _inside(self, center: Floats) -> Floats:
        crossing, slope = self._cone.coordinates(center)
        return self._cone.line(
            self._pulled_inside(crossing), slope / max(float(lengths(slope)) / self._cone.slope, 1.0)
        )

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        cone, self._zone_floor = self._cone, zone_floor
        starts = np.array([self._inside(start), self._inside(axis_through(np.zeros(3), cone.axis))])
        best = self.polish(starts[self.values(starts).argmin()])  # an arc's envelopes are near its middle
        corners = unit(cone.axis + 2**0.5 * 1.001 * cone.slope * np.array([cone.across, -cone.across]))
        outer = float(self.screen.survey(_as_axis(best)).distances.max()) + 8 * self.rounding(best)
        apex, reach = self._region(_as_axis(best), outer)
        apex, spokes = np.append(apex, 1.0), 2**0.5 * 1.001 * reach * cone.across @ np.eye(3, 4)
        points = fan(apex, np.array([apex + spokes, apex - spokes]))
        cells = product_cells(fan(best[:3], corners), np.broadcast_to(points, (4, *points.shape)))
        best, bound = search(self, best, cells, -np.inf)
        return Optimum(_as_axis(best), self._sign * bound)

    def tolerance(self, best: float) -> float:
        return accuracy(self._zone_floor, self.cloud.magnitude) / 2

    def normalised_points(self, points: Floats) -> Floats:
        return points

    def values(self, centers: Floats) -> Floats:
        cone, (normals, heights) = self._cone, self._limits()
        distances = lengths(np.cross(centers[:, None, :3], self.working.points - centers[:, None, 3:6]))
        excesses = ((centers[:, 3:6] - cone.middle) @ cone.across.T @ normals.T - heights).max(axis=1)
        slopes = lengths(centers[:, :3] @ cone.across.T) / (centers[:, :3] @ cone.axis)
        values: Floats = (self._sign * distances).max(axis=1) + _PENALTY * np.maximum(
            excesses, slopes - cone.slope
        )
        return values

    def learn_about(self, centers: Floats) -> None:
        for center in centers:
            self.learn(_as_axis(center))

    def polish(self, center: Floats) -> Floats:
        inside = self._inside(settle(self, _as_axis(center)))
        self.learn(_as_axis(inside))
        return inside

    def relax(self, cells: Floats, best: float) -> Relaxation:
        cone, (normals, heights) = self._cone, self._limits()
        directions, points = cells[:, :, :3], cells[:, :, 3:6]
        middles = crossed(directions, points)[..., None]
        arms = crossed(directions, self.working.points)[:, :, :, None] - middles
        norms = polar(directions, directions)[:, :, None, None]
        squares = polar(arms, arms) / norms
        steepness = _PENALTY * (abs(best) + np.sqrt(np.abs(squares.min(axis=3)).max(axis=(1, 2))))
        rows = self._rows(squares, directions, points, norms)
        # The cone lies behind its tangent plane in any direction, such as those of the corners.
        sideways = unit(
            np.concatenate([directions, directions.sum(axis=1, keepdims=True)], axis=1) @ cone.across.T
        )
        tilts = linear(directions @ (sideways @ cone.across - cone.slope * cone.axis).transpose(0, 2, 1))
        shifts = (points - cone.middle) @ cone.across.T @ normals.T - heights
        penalties = [np.repeat(tilts[:, :, None] / norms, 3, axis=2), np.repeat(shifts[:, None], 6, axis=1)]
        every = np.concatenate([rows, *(steepness[:, None, None, None] * each for each in penalties)], axis=3)
        enough = self._sign * (best - self.tolerance(best) / 4) ** 2
        return Relaxation(every.reshape(len(cells), 18, -1), rows.shape[3], enough)

    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        radii: Floats = np.sqrt(np.maximum(self._sign * corner_sums.min(axis=1), 0.0))
        return self._sign * radii - 32 * EPS * (radii + 1.0)


class CircumscribedCylinder(_Envelope):
    uses_inner = False

    def blamed(self, shares: Floats) -> Floats:
        return shares + 1 / 3  # a tangent errs even at a corner

    def _rows(self, squares: Floats, directions: Floats, points: Floats, norms: Floats) -> Floats:
        """The tangents at the best axis prove it; those at each cell's middle grow exact as it shrinks."""
        arms = (points - anchor for anchor in (self._apex, points.mean(axis=1, keepdims=True)))
        errors = (polar(*(crossed(directions, each)[..., None],) * 2) / norms for each in arms)
        return np.concatenate([squares - error for error in errors], axis=3)

    def _region(self, axis: Floats, outer: float) -> tuple[Floats, float]:
        """Level with the mean of the contacts, where a tilt and a shift do not mix."""
        weights = minimise_within(self.linearised(axis), EPS**0.25 * outer).weights[0, : len(self.working)]
        # That mean is inside both cylinders.
        self._apex = foot(axis, weights @ self.working.points)
        return self._apex, 2.1 * outer

    def _limits(self) -> tuple[Floats, Floats]:
        return np.zeros((1, 2)), np.zeros(1)

    def _pulled_inside(self, crossing: Floats) -> Floats:
        return crossing


class InscribedCylinder(_Envelope):
    uses_outer = False

    def __init__(self, cloud: Cloud, sample: Subset, cone: Cone) -> None:
        super().__init__(cloud, sample, cone)
        seen = cloud.seen_in(cone.across, cone.middle)
        self._hull = Hull(seen, Subset(seen, sample.indices), self.work)

    def _region(self, axis: Floats, outer: float) -> tuple[Floats, float]:
        """Seen along the cone, a crossing in the hull that is t away has a point within sqrt(R^2 - t^2).

        A slope brings no point closer or farther by more than it moves the wall's ends.
        """
        cone = self._cone
        crossing, slope = cone.coordinates(axis)
        seen_outer = outer * np.hypot(1, lengths(slope)) + lengths(slope) * cone.reach
        seen_inner = max(self.radii(axis)[0] - cone.slope * cone.reach, 0.0)
        return cone.middle + crossing @ cone.across, float(np.sqrt(seen_outer**2 - seen_inner**2))

    def _rows(self, squares: Floats, directions: Floats, points: Floats, norms: Floats) -> Floats:
        return -squares

    def learn(self, center: Floats) -> bool:
        return self._hull.learn_about(self._cone.coordinates(center)[0][None]) | super().learn(center)

    def _limits(self) -> tuple[Floats, Floats]:
        return self._hull.normals, self._hull.heights

    def _pulled_inside(self, crossing: Floats) -> Floats:
        return self._hull.pulled_inside(crossing)
