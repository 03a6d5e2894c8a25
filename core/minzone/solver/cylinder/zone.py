"""The minimum zone about any axis.

It is the circle's test (see `solver.zone`) on the points as they are seen along d. With y = h x - c, let
f = (d x x) . (d x (y - c)) and D = |d x y|. For |d| <= 1, the zone is at least w wide if

    (a mean of f) - (another mean of f + h w^2 + 2 w D)  >=  0.

f is quadratic in d and linear in (c, h), so it is a mean of its controls. D is convex in each, so it is at
most the same mean of its values at the corners. Axes at infinity, whose zones are flat, have h = 0.
"""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.algebraic import FAR
from minzone.solver.branching import Relaxation, fan, search
from minzone.solver.cylinder.axial import axis_through
from minzone.solver.cylinder.cells import OverAxes, crossed, linear, polar, product_cells
from minzone.solver.cylinder.directions import open_angle
from minzone.solver.descent import Optimum, settle
from minzone.solver.linearise import program
from minzone.solver.simplex import Programs
from minzone.solver.zone import FARTHEST_APEX, flat_zone_error, widths_from


def _searched(axis: Floats) -> Floats:
    return np.concatenate([axis[3:], unit(np.append(axis[:3], 1.0))])


class CylinderZone(OverAxes):
    def value(self, center: Floats) -> float:
        inner, outer = self.radii(center)
        return outer - inner

    def linearised(self, center: Floats) -> Programs:
        return program(*self.outer_and_inner_rows(center))

    def allowed(self, center: Floats) -> Floats:
        return center

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        axis = settle(self, start)
        width = self.value(axis)
        if width <= self.tolerance(width) and axis @ axis < FAR**2:
            return Optimum(axis, 0.0)
        best, bound = search(self, _searched(axis), self._cells(axis, width), 0.0)
        flat = best * [1, 1, 1, 1, 1, 1, 0]
        if best[6] * FAR / 16 < lengths(best[3:6]):
            self.learn_about(flat[None])
            flat_width, width = self.values(np.array([flat, best]))
            if (flat_width - width) * best[6] <= 4 * EPS:
                if bound < width - 2 * self.tolerance(width):
                    return Optimum(axis, bound)  # out of work: it is not proved that no round zone wins
                raise flat_zone_error("cylinder", "planes", flat_width / self.cloud.scale)
        return Optimum(axis_through(best[3:6] / best[6], best[:3]), bound)

    def _cells(self, axis: Floats, width: float) -> Floats:
        """Fans about this axis that hold every line whose direction is not ruled out."""
        sample = self.cloud.take(spread_indices(len(self.cloud), SAMPLE_SIZE))
        angle, across = open_angle(sample, axis[3:], width), plane_axes(axis[3:])
        spokes = np.array([across, -across])
        if angle < np.pi / 4:
            spokes = unit(axis[3:] + 2**0.5 * 1.001 * np.tan(angle) * spokes)
        directions = fan(axis[3:], spokes)
        apex = _searched(axis)[3:] if axis @ axis < FARTHEST_APEX**2 else np.eye(4)[3]
        # All the lines along a triangle's directions cross a plane that is square to its middle.
        planes = [plane_axes(unit(corners.sum(axis=0))) @ np.eye(3, 4) for corners in directions]
        return product_cells(directions, np.array([fan(apex, np.array([one, -one])) for one in planes]))

    def tolerance(self, best: float) -> float:
        return accuracy(best, self.cloud.magnitude) / 2

    def normalised_points(self, points: Floats) -> Floats:
        return unit(points)

    def values(self, centers: Floats) -> Floats:
        seen = np.cross(centers[:, None, :3], self.working.points)
        middle, weight = np.cross(centers[:, :3], centers[:, 3:6])[:, None], centers[:, None, 6:]
        f = np.einsum("kmc,kmc->km", seen, weight * seen - 2 * middle)
        arms = lengths(weight * seen - middle)
        widths: Floats = np.ptp(f, axis=1) / (arms.max(axis=1) + arms.min(axis=1))
        return widths

    def learn_about(self, centers: Floats) -> None:
        for center in centers if not self.working.is_whole else ():
            across = plane_axes(center[:3])
            both = np.array([1.0, -1.0])
            slopes = np.outer(both, -2 * across @ center[3:6])
            self.working.add(self.cloud.seen_in(across).maximisers(slopes, both * center[6]))
            self.work.read(4 * len(self.cloud))

    def polish(self, center: Floats) -> Floats:
        if lengths(center[3:6]) >= FAR * center[6]:
            return center
        choices = np.array(
            [center, _searched(settle(self, axis_through(center[3:6] / center[6], center[:3])))]
        )
        chosen: Floats = choices[self.values(choices).argmin()]
        return chosen

    def relax(self, cells: Floats, best: float) -> Relaxation:
        f, arms, _ = self._controls(cells, self.working.points)
        needed = f + np.tile(cells[:, :, 6:], (1, 6, 1)) * best**2 + 2 * best * arms
        enough = -self.tolerance(best) / 2 * arms.min(axis=(1, 2))
        return Relaxation(np.concatenate([f, -needed], axis=2), len(self.working), enough)

    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        outer, inner = np.split(weights, 2, axis=1)
        used = np.flatnonzero((outer + inner).any(axis=0))
        _, arms, sizes = self._controls(cells, self.working.points[used], with_sizes=True)
        arm, size = (
            np.einsum("kcm,km->kc", a, b[:, used]) for a, b in ((arms, inner), (sizes, outer + inner))
        )
        return widths_from(corner_sums - 4 * EPS * size, np.tile(cells[:, :, 6], 6), arm, best)

    @staticmethod
    def _controls(cells: Floats, points: Floats, with_sizes: bool = False) -> tuple[Floats, Floats, Floats]:
        """f and D, rounded up, as (k, 18, m); and if asked for, the size of f's rounding in units of EPS."""
        directions, weights = cells[:, :, :3], cells[:, None, None, :, 6:]
        seen, middles = (
            crossed(directions, points)[:, :, :, None],
            crossed(directions, cells[:, :, 3:6])[..., None],
        )
        arms = weights * seen - middles
        shape = len(cells), 18, len(points)
        f = polar(np.broadcast_to(seen, arms.shape), arms - middles).reshape(shape)
        distances = linear(np.sqrt(np.einsum("kacjm,kacjm->kajm", arms, arms))).reshape(shape) + 8 * EPS
        if not with_sizes:
            return f, distances, f
        # Each cross product is off by a rounding of its point's length, and multiplies the other one.
        near, far = (linear(np.sqrt((each**2).sum(axis=2))) for each in (seen, arms - middles))
        reaches = weights[:, 0] * lengths(points) + 2 * lengths(cells[:, None, :, None, 3:6])
        return f, distances, (lengths(points) * far + reaches * near).reshape(shape)
