"""The least-squares circle or sphere: where Newton's method starts, and which minimum is taken.

It converges on a sample first, which leaves about two passes over all the points.
"""

from dataclasses import replace

import numpy as np

from minzone.errors import FitError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.solver.accuracy import EPS
from minzone.solver.algebraic import algebraic_fit, cartesian
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.frame import least_squares_plane
from minzone.solver.newton import FARTHEST, SHORT, Estimate, newton

_ROUGH = 0.5  # of the spread about the best plane; rival minima were seen only above 0.8
_SMALL, _STRAYS = 5000, 256  # points
_RIVAL = 1.25  # a sample's variance is this good, and more
_NEGLIGIBLE = 1e-4  # of the variance about that plane
_GLANCE = 3  # passes that settle an ordinary scan, or show which of several starts leads lowest


def least_squares(cloud: Cloud, sample: Subset, held: float | None = None) -> tuple[Floats, float]:
    """The centre and radius."""
    few, axes = cloud.subset(sample.indices), principal_axes(sample.points)
    flat_variance = float((sample.points @ axes[-1]).var())
    starts = [cartesian(algebraic_fit(sample.points)[0], FARTHEST)]
    if held is not None:  # a cap may be taken for a cup
        starts += [sample.points.mean(axis=0) + side * held * axes[-1] for side in (1, -1)]
    on_sample = _lowest([newton(few, start, held) for start in starts])[0]
    best, is_settled = (
        newton(cloud, on_sample.center, held, passes=_GLANCE) if len(few) < len(cloud) else (on_sample, True)
    )
    # Rough points have several minima. So may those with outliers, which the sample misses or overweighs.
    low, high = sorted((best.variance, on_sample.variance))
    is_rough = high > _ROUGH**2 * flat_variance or high > 2 * low + _NEGLIGIBLE * flat_variance
    if is_rough:
        passes = {} if len(cloud) <= _SMALL else {"passes": _GLANCE}
        rivals = [
            newton(cloud, start, held, None, **passes)
            for start in _likely_starts(cloud, sample, on_sample, held)
        ]
        best, is_settled = _lowest([(best, is_settled), *rivals])
    if not is_settled:
        best = newton(cloud, best, held)[0]
    if held is not None:
        return best.center, held
    if is_rough and best.variance**0.5 + 16 * EPS * best.radius >= least_squares_plane(cloud)[2] ** 0.5:
        best = replace(best, radius=np.inf)
    if best.radius > FARTHEST / 2:
        raise too_flat(*(("circle", "line") if cloud.dim == 2 else ("sphere", "plane")))
    return best.center, best.radius


def too_flat(shape: str, straight: str) -> FitError:
    return FitError(
        f"the points are flat rather than round: a {shape} that fits better than a {straight}, "
        "if there is one, is too large to compute"
    )


def _lowest(minima: list[tuple[Estimate, bool]]) -> tuple[Estimate, bool]:
    return min(minima, key=lambda minimum: minimum[0].variance)


def _likely_starts(cloud: Cloud, sample: Subset, on_sample: Estimate, held: float | None) -> Floats:
    """Of a large cloud, the best few minima of a sample that has the worst strays at their true weight."""
    if len(cloud) <= _SMALL:
        return _starts(sample.points)
    distances = cloud.all_distances(on_sample.center)
    strays = np.argpartition(-np.abs(distances - np.median(distances[sample.indices])), _STRAYS)[:_STRAYS]
    bulk = np.setdiff1d(sample.indices, strays)
    few = cloud.subset(np.concatenate([bulk, strays]))
    weights = np.repeat([(len(cloud) - _STRAYS) / len(bulk), 1.0], [len(bulk), _STRAYS])
    minima = [newton(few, start, held, weights)[0] for start in _starts(sample.points)]
    distinct: list[Estimate] = []
    for minimum in sorted(minima, key=lambda minimum: minimum.variance):
        is_new = all(np.linalg.norm(minimum.center - one.center) > SHORT * one.radius for one in distinct)
        if is_new and (not distinct or minimum.variance < _RIVAL * distinct[0].variance):
            distinct.append(minimum)
    return np.array([minimum.center for minimum in distinct])


def _starts(points: Floats) -> Floats:
    """The middle of the bulk, and near and far along each axis, a little askew to leave any symmetry."""
    axes, middle = principal_axes(points), np.median(points, axis=0)
    askew = axes + 0.1 * np.roll(axes, 1, axis=0) + 0.03 * np.roll(axes, 2, axis=0)
    bulk = float(np.median(np.linalg.norm(points - middle, axis=1)))
    offsets = np.vstack([0.6 * bulk * askew, 1.5 * askew, 20 * axes[-1]])
    return np.vstack([middle, points.mean(axis=0), middle + offsets, middle - offsets])
