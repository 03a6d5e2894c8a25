"""Ruling out directions by the points' moments, which is far cheaper than by linear programs.

Seen along d, with the origin at the centroid, a zone of width W has f = h |d x x|^2 - 2 c . x within a range
of W (2 D + h W), where D is the least |h (d x x) - d x c|. A range is at least two standard deviations.

Split |d x x|^2 into b . x and a rest of variance g. With e = |c - h b / 2|, and v the points' least variance,

    var f >= h^2 g + 4 v e^2,    D <= h p + e,    where p^2 = mean |d x x|^2 + |b / 2|^2.

So wherever the axis is, (std f) / D >= S = 1 / sqrt(p^2 / g + 1 / 4v). And h / D <= 1 / s, where s^2 is the
sum of the two least variances, with D taken as its root mean square. That gives W (2 + W / s) >= 2 S.

Over a triangle of directions, the controls (see `cells`) bound p from above and g from below.
"""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.solver.accuracy import EPS
from minzone.solver.cylinder.cells import FIRST, SECOND

_WIDE_RINGS = np.radians([90, 72, 55, 40, 28])
_RING_RATIO, _SECTORS = 0.6, 12
_REFINEMENTS, _MOST_TO_REFINE = 4, 400
_QUARTERS = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2], [3, 5, 4]])  # of the corners and the edges' middles


class Moments:
    """What (m, 3) points say of every direction."""

    def __init__(self, points: Floats) -> None:
        arms = points - points.mean(axis=0)
        squares = arms[:, FIRST] * arms[:, SECOND]
        self._means = squares.mean(axis=0)
        upper = np.asarray(
            np.linalg.qr(np.hstack([arms, squares - self._means]) / len(points) ** 0.5, mode="r")
        )
        self._spreads = np.linalg.svd(upper[:3, :3], compute_uv=False)
        self._slopes, self._rest = np.linalg.lstsq(upper[:3, :3], upper[:3, 3:], rcond=0.0)[0], upper[3:, 3:]

    def floors(self, triangles: Floats) -> Floats:
        """No zone is thinner about any axis whose direction is in one of these (k, 3, 3) triangles."""
        first, second = triangles[:, FIRST], triangles[:, SECOND]
        terms = -(first[:, :, FIRST] * second[:, :, SECOND] + first[:, :, SECOND] * second[:, :, FIRST])
        terms[:, :, :3] = terms[:, :, :3] / 2 + np.einsum("kpc,kpc->kp", first, second)[:, :, None]
        rests, slope = terms @ self._rest.T, lengths(terms @ self._slopes.T).max(axis=1)
        least = np.einsum("kpc,kc->kp", rests, unit(rests.sum(axis=1))).min(axis=1)
        rounding = 256 * EPS * (1 + float(np.abs(self._slopes).max()))
        least = np.maximum(least - rounding, 0.0)
        reach = (terms @ self._means).max(axis=1) + (slope / 2) ** 2 + rounding
        thinnest = max(self._spreads[2] - 64 * EPS, 0.0)
        ratio = 0.999 * 2 * least * thinnest / (np.sqrt(4 * reach * thinnest**2 + least**2) + 1e-300)
        floors: Floats = 2 * ratio / (1 + np.sqrt(1 + 2 * ratio / (np.hypot(*self._spreads[1:]) + 1e-300)))
        return floors


def open_angle(points: Floats, direction: Floats, width: float) -> float:
    """The angle from a direction beyond which no zone of the points is thinner than `width`."""
    count = max(int(np.log(max(width, EPS) / 4 / _WIDE_RINGS[-1]) / np.log(_RING_RATIO)), 1)
    rings = np.append(_WIDE_RINGS, _WIDE_RINGS[-1] * _RING_RATIO ** np.arange(1, count + 1))[:, None, None]
    turns = np.arange(_SECTORS) * (2 * np.pi / _SECTORS)
    sideways = np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(direction)
    nodes = np.cos(rings) * direction + np.sin(rings) * sideways
    beside = np.roll(nodes, 1, axis=1)
    halves = [(nodes[:-1], beside[:-1], nodes[1:]), (beside[:-1], beside[1:], nodes[1:])]
    triangles = np.vstack([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in halves])
    moments, angle = Moments(points), float(rings[-1, 0, 0])
    for _ in range(_REFINEMENTS):
        triangles = triangles[~(moments.floors(triangles) >= width)]  # NaN rules nothing out
        angles = np.arctan2(lengths(np.cross(triangles, direction)), triangles @ direction).max(axis=1)
        is_outer = angles > angles.max(initial=0.0) / 4
        if not 0 < is_outer.sum() <= _MOST_TO_REFINE:
            break
        angle, outer = max(angle, float(angles[~is_outer].max(initial=0.0))), triangles[is_outer]
        triangles = unit(outer[:, FIRST] + outer[:, SECOND])[:, _QUARTERS].reshape(-1, 3, 3)
    return max(angle, float(angles.max(initial=0.0)))
