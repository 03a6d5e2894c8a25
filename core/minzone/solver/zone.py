"""The minimum zone: least outer minus inner radius.

For a homogeneous centre (c, h) let f_i = h |x_i|^2 - 2 c . x_i and D_i = |h x_i - c|. The zone about it
is at least w wide exactly when

    max_i f_i  >=  min_j (f_j + h w^2 + 2 w D_j),

which for h = 1 says R^2 >= (r + w)^2, and for h = 0 speaks of a flat zone. Only D_j is not linear, and
it is convex: so weights on i and j that pass the test at the corners of a cell pass it throughout.
"""

from contextlib import suppress

import numpy as np

from minzone.errors import FitError
from minzone.geometry.arrays import Floats
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.algebraic import FAR, cartesian, homogeneous, lifted
from minzone.solver.branching import NonConvex, Relaxation, fan, search
from minzone.solver.descent import Optimum, settle
from minzone.solver.linearise import inner_rows, outer_rows, program, squared_distances
from minzone.solver.simplex import Programs

FARTHEST_APEX = 16.0  # a fan about a farther centre has cells too flat to cut accurately


def flat_zone_error(shape: str, straight: str, width: float) -> FitError:
    return FitError(
        f"the points are flat rather than round: a {shape} with a thinner zone than two parallel "
        f"{straight} {width:.6g} apart, if there is one, is too large to compute"
    )


def widths_from(sums: Floats, weight: Floats, arm: Floats, best: float) -> Floats:
    """The least, over each cell's corners, of the w for which h w^2 + 2 w D is (outer f) - (inner f).

    `sums` are what the weighted test for `best` leaves over, and `weight` and `arm` are h and the mean D.
    """
    gap = np.maximum(sums + weight * best**2 + 2 * best * arm, 0.0)
    widths: Floats = (gap / (arm + np.sqrt(arm**2 + weight * gap))).min(axis=1)
    return widths


class Zone(NonConvex):
    def value(self, center: Floats) -> float:
        inner, outer = self.radii(center)
        return outer - inner

    def linearised(self, center: Floats) -> Programs:
        points = self.working.points
        return program(outer_rows(points, center, center), inner_rows(points, center, center))

    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        center = settle(self, cartesian(start, FAR))
        width = self.value(center)
        bound = max(zone_floor, self._bound_from_contacts(center))
        if bound >= width - self.tolerance(width) and center @ center < FAR**2:
            return Optimum(center, bound)
        dim = len(center)
        apex = center if center @ center < FARTHEST_APEX**2 else np.zeros(dim)
        directions = np.eye(dim, dim + 1)
        cells = fan(self.normalised(homogeneous(apex)), np.array([directions, -directions]))
        best, bound = search(self, homogeneous(center), cells, bound)
        flat_width = self._flat_rival(best)
        if flat_width is None:
            return Optimum(best[:-1] / best[-1], bound)
        width = float(self.values(best[None])[0])
        if bound < width - 2 * self.tolerance(width):
            return Optimum(center, bound)  # out of work: it is not proved that no round zone wins
        shape, straight = ("circle", "lines") if dim == 2 else ("sphere", "planes")
        raise flat_zone_error(shape, straight, flat_width / self.cloud.scale)

    def _bound_from_contacts(self, center: Floats) -> float:
        """The nearly free proof, from the d + 2 contacts of the last linear program; else 0.

        R^2 - r^2 is convex, and R + r grows by at most 2 t when the centre moves by t. So the width w
        is least here if the differences of outer and inner contacts surround the ball of radius w.
        """
        count = len(self.working)
        if self.basis is None or self.basis.max() >= 2 * count:
            return 0.0
        is_outer = self.basis[0] < count
        contacts = self.working.points[self.basis[0] % count]
        inner, outer = self.radii(center)
        with suppress(np.linalg.LinAlgError):
            # Each row gives a contact's weight in the difference p, as a function of (p, 1, 1).
            weights = np.linalg.inv(np.vstack([contacts.T * (2 * is_outer - 1), is_outer, ~is_outer]))
            least = weights[:, -2:].sum(axis=1) - (outer - inner) * np.linalg.norm(weights[:, :-2], axis=1)
            if least.min() > 1e3 * EPS * np.abs(weights).max():
                squares = squared_distances(contacts, center)
                gap = squares[is_outer].min() - squares[~is_outer].max()
                return float(gap / (outer + inner) - 4 * EPS * outer)
        return 0.0

    def _flat_rival(self, best: Floats) -> float | None:
        """The width of the flat zone that a far centre tends to, if that is as thin within rounding."""
        distance, weight = float(np.linalg.norm(best[:-1])), best[-1]
        if distance <= FAR * weight / 16:
            return None
        self.learn_about(flat := np.append(best[:-1], 0.0)[None])
        flat_width, width = self.values(np.vstack([flat, best]))
        return float(flat_width) if (flat_width - width) * weight <= 4 * EPS * distance else None

    def tolerance(self, best: float) -> float:
        return accuracy(best, self.cloud.magnitude) / 2

    def normalised(self, centers: Floats) -> Floats:
        unit: Floats = centers / np.linalg.norm(centers, axis=-1, keepdims=True)
        return unit

    def values(self, centers: Floats) -> Floats:
        points = self.working.points
        f = centers @ lifted(points).T
        extremes = points[np.array([f.argmax(axis=1), f.argmin(axis=1)])]
        arms = np.linalg.norm(extremes * centers[:, -1:] - centers[:, :-1], axis=2)
        widths: Floats = (f.max(axis=1) - f.min(axis=1)) / arms.sum(axis=0)
        return widths

    def learn_about(self, centers: Floats) -> None:
        if not self.working.is_whole:
            both = np.vstack([centers, -centers])
            self.working.add(self.cloud.maximisers(-2 * both[:, :-1], both[:, -1]))
            self.work.read(len(self.cloud) * len(both))

    def polish(self, center: Floats) -> Floats:
        if np.linalg.norm(center[:-1]) >= FAR * center[-1]:
            return center
        choices = np.array([center, homogeneous(settle(self, center[:-1] / center[-1]))])
        chosen: Floats = choices[self.values(choices).argmin()]
        return chosen

    def relax(self, cells: Floats, best: float) -> Relaxation:
        f, arms = self._at_corners(cells)
        needed = f + cells[:, :, -1:] * best**2 + 2 * best * arms
        return Relaxation(np.concatenate([f, -needed], axis=2), split=len(self.working))

    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        count = weights.shape[1] // 2
        weight = cells[:, :, -1]
        arm = (self._at_corners(cells)[1] @ weights[:, count:, None])[:, :, 0]
        sizes = (weights[:, :count] + weights[:, count:]) @ np.abs(lifted(self.working.points))
        rounding = 4 * EPS * (np.abs(cells) @ sizes[:, :, None])[:, :, 0]
        return widths_from(corner_sums - rounding, weight, arm, best)

    def _at_corners(self, cells: Floats) -> tuple[Floats, Floats]:
        """f and D, (k, d + 1, m) each. D is rounded up, which can only weaken a bound."""
        rows = lifted(self.working.points)
        f = cells @ rows.T
        weight, length = cells[:, :, -1:], (cells[:, :, :-1] ** 2).sum(axis=2, keepdims=True)
        return f, np.sqrt(weight * f + length + 8 * EPS * (length + weight**2 * rows[:, -1]) + 1e-300)
