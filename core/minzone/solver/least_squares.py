"""Geometric least squares: the centre whose distances to the points vary least.

The best radius for any centre is the mean distance, so only the centre is searched for, by Newton's
method. It converges on a sample first, which leaves about two passes over all the points. The sums are
taken block by block: SciPy's `least_squares` would hold a Jacobian larger than the points themselves.
"""

from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FitError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.solver.accuracy import EPS, SHARE_OF_FORM
from minzone.solver.algebraic import algebraic_fit, cartesian
from minzone.solver.cloud import BLOCK, Cloud, Subset
from minzone.solver.frame import least_squares_plane

_FARTHEST = 1e7  # in sizes of the part; the sums cannot tell a larger sphere from a plane
_MAX_PASSES = 200
_SHORT = 0.01  # of the radius: a step this short says how fast the next will converge
_ROUGH = 0.5  # of the spread about the best plane; rival minima were seen only above 0.8
_SMALL, _STRAYS = 5000, 256  # points
_RIVAL = 1.25  # a sample's variance is this good, and more
_NEGLIGIBLE = 1e-4  # of the variance about that plane


@dataclass(frozen=True)
class Estimate:
    """A centre, with the mean and variance of the distances, and their derivatives by the centre."""

    center: Floats
    radius: float
    variance: float
    direction: Floats  # the mean unit vector to the points: minus the gradient of the radius
    slope: Floats  # minus half the gradient of the variance
    hessian: Floats  # half that of the variance


def least_squares(cloud: Cloud, sample: Subset) -> tuple[Floats, float]:
    """The centre and radius."""
    few = cloud.subset(sample.indices)
    flat_variance = float((sample.points @ principal_axes(sample.points)[-1]).var())
    best = on_sample = _newton(few, cartesian(algebraic_fit(sample.points)[0], _FARTHEST))
    if len(few) < len(cloud):
        best = _newton(cloud, on_sample.center)
    # Rough points have several minima. So may those with outliers, which the sample misses or overweighs.
    low, high = sorted((best.variance, on_sample.variance))
    if high > _ROUGH**2 * flat_variance or high > 2 * low + _NEGLIGIBLE * flat_variance:
        minima = (_newton(cloud, start) for start in _likely_starts(cloud, sample, on_sample))
        best = min(best, *minima, key=lambda minimum: minimum.variance)
        if best.variance**0.5 + 16 * EPS * best.radius >= least_squares_plane(cloud)[2] ** 0.5:
            best = replace(best, radius=np.inf)
    if best.radius > _FARTHEST / 2:
        shape, straight = ("circle", "line") if cloud.dim == 2 else ("sphere", "plane")
        raise FitError(f"no {shape} fits better than a {straight}: the points are flat rather than round")
    return best.center, best.radius


def _likely_starts(cloud: Cloud, sample: Subset, on_sample: Estimate) -> Floats:
    """Of a large cloud, the best few minima of a sample that has the worst strays at their true weight."""
    if len(cloud) <= _SMALL:
        return _starts(sample.points)
    distances = np.sqrt(np.concatenate(list(cloud.squared_distances(on_sample.center))))
    strays = np.argpartition(-np.abs(distances - np.median(distances[sample.indices])), _STRAYS)[:_STRAYS]
    bulk = np.setdiff1d(sample.indices, strays)
    few = cloud.subset(np.concatenate([bulk, strays]))
    weights = np.repeat([(len(cloud) - _STRAYS) / len(bulk), 1.0], [len(bulk), _STRAYS])
    distinct: list[Estimate] = []
    for minimum in sorted(
        (_newton(few, start, weights) for start in _starts(sample.points)), key=lambda m: m.variance
    ):
        is_new = all(np.linalg.norm(minimum.center - one.center) > _SHORT * one.radius for one in distinct)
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


def _newton(cloud: Cloud, start: Floats, weights: Floats | None = None) -> Estimate:
    current = _estimate(cloud, start, weights)
    previous_length, reach = 0.0, current.radius
    for _ in range(_MAX_PASSES):
        curvatures, axes = np.linalg.eigh(current.hessian)
        # Taking each curvature's size walks away from a saddle, not towards it.
        step = axes @ (current.slope @ axes / np.maximum(np.abs(curvatures), 1e-100))
        length = float(np.linalg.norm(step))
        rounding = EPS * (cloud.magnitude + current.radius)
        spread = current.variance**0.5
        # Near the minimum the error left after a step is below the step times its ratio to the last.
        error_left = length * min(1.0, length / previous_length) if previous_length else length
        if error_left <= SHARE_OF_FORM * spread / 10 + rounding or length**2 * curvatures[-1] <= rounding**2:
            return _moved(current, step)
        if length > reach:
            step, length = step * (reach / length), reach
        trial = _estimate(cloud, current.center + step, weights)
        if trial.variance > current.variance + 4 * rounding * spread:
            previous_length, reach = 0.0, length / 4
        else:
            current, previous_length, reach = (
                trial,
                length * (length < _SHORT * trial.radius),
                max(reach, 2 * length),
            )
        if current.radius > _FARTHEST or reach <= rounding:
            break
    return current


def _moved(estimate: Estimate, step: Floats) -> Estimate:
    """The estimate after a short step, without reading the points again."""
    along = float(estimate.direction @ step)
    across = float(step @ step) - along**2 - float(step @ estimate.hessian @ step)
    radius = estimate.radius - along + max(across, 0.0) / (2 * estimate.radius)
    return replace(estimate, center=estimate.center + step, radius=radius)


def _estimate(cloud: Cloud, center: Floats, weights: Floats | None) -> Estimate:
    """One pass. The first block's means are taken off every row, so that the sums do not cancel.

    Only a cloud of one block may have `weights`.
    """
    dim = len(center)
    buffer = np.ones((dim + 2, min(BLOCK, len(cloud))))  # unit vectors, distances and ones
    sums, bending, shift = np.zeros((dim + 1, dim + 2)), np.zeros((dim, dim)), np.zeros(dim + 1)
    for number, arms in enumerate(cloud.arms(center)):
        rows = buffer[:, : arms.shape[1]]
        distances = np.sqrt(np.einsum("ij,ij->j", arms, arms), out=rows[dim])
        inverse = 1 / np.maximum(distances, EPS)
        units = np.multiply(arms, inverse, out=arms)
        if number == 0:
            shift = np.append(units.mean(axis=1), distances.mean())
        distances -= shift[dim]
        inverse *= distances if weights is None else distances * weights / weights.mean()
        bending += np.multiply(units, inverse, out=rows[:dim]) @ units.T
        np.subtract(units, shift[:dim, None], out=rows[:dim])
        sums += (rows[:-1] if weights is None else rows[:-1] * weights / weights.mean()) @ rows.T
    means = sums[:, -1] / len(cloud)
    covariance = sums[:, :-1] / len(cloud) - np.outer(means, means)
    direction, radius = shift[:dim] + means[:dim], shift[dim] + means[dim]
    bending = bending / len(cloud) - means[dim] / radius * (
        covariance[:dim, :dim] + np.outer(direction, direction)
    )
    hessian = covariance[:dim, :dim] + np.trace(bending) * np.eye(dim) - bending
    return Estimate(center, radius, max(covariance[dim, dim], 0.0), direction, covariance[:dim, dim], hessian)
