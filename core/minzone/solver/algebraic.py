"""The linear fit that starts every search, in coordinates that reach centres at infinity.

A homogeneous centre (c, h) with h >= 0 stands for c / h. With h = 0 it is a direction, and its spheres
are planes. In either case f(x) = h |x|^2 - 2 c . x is constant on each of them.
"""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.solver.accuracy import EPS

FAR = 1e4  # in sizes of the part; a centre beyond this is moved only in homogeneous coordinates


def homogeneous(center: Floats) -> Floats:
    return np.concatenate([center, [1.0]])


def lifted(points: Floats) -> Floats:
    """The (m, d + 1) rows whose product with a homogeneous centre is f."""
    rows = np.empty((len(points), points.shape[1] + 1), order="F")
    rows[:, :-1] = -2 * points
    rows[:, -1] = np.einsum("ij,ij->i", points, points)
    return rows


def algebraic_fit(points: Floats) -> tuple[Floats, float]:
    """The unit homogeneous centre whose f varies least, and a floor under the minimum-zone width.

    The width about a unit (c, h) is the range of f over the sum of two values of |h x - c|. The range
    is at least twice the least standard deviation, and each value at most sqrt(1 + |x|^2).
    """
    rows = lifted(points)
    _, spreads, directions = np.linalg.svd(rows - rows.mean(axis=0), full_matrices=False)
    least = max(spreads[-1] - 16 * EPS * spreads[0], 0.0) / np.sqrt(len(points))
    center = directions[-1] if directions[-1, -1] >= 0 else -directions[-1]
    return center, float(least / np.sqrt(1 + rows[:, -1].max()))


def cartesian(center: Floats, limit: float) -> Floats:
    """The homogeneous centre as a point, pulled in to `limit` if it lies farther out."""
    point: Floats = center[:-1] / max(center[-1], float(np.linalg.norm(center[:-1])) / limit)
    return point


def algebraic_center(points: Floats) -> Floats:
    """A quick estimate for points in any units and place."""
    middle = points.mean(axis=0)
    size = float(np.abs(points - middle).max()) or 1.0
    center: Floats = middle + size * cartesian(algebraic_fit((points - middle) / size)[0], FAR)
    return center
