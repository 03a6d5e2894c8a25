"""Newton's method for the centre whose distances vary least, or stray least from a radius that is held.

The best radius for any centre is the mean distance, so only the centre is searched for. The sums are taken
block by block: SciPy's `least_squares` would hold a Jacobian larger than the points themselves.
"""

from dataclasses import dataclass, replace

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.solver.accuracy import EPS, SHARE_OF_FORM
from minzone.solver.cloud import BLOCK, Cloud

FARTHEST = 1e7  # in sizes of the part; the sums cannot tell a larger sphere from a plane
SHORT = 0.01  # of the radius: a step this short says how fast the next will converge
_SLIGHT = 1e-3  # and over one this short, the second derivatives are as good as constant
_MAX_PASSES = 200


@dataclass(frozen=True)
class Estimate:
    """A centre, with the mean and the variance of the distances, and their derivatives by a step."""

    center: Floats
    radius: float
    variance: float  # about the radius that is held, if one is
    direction: Floats  # minus the gradient of the radius
    curvature: Floats  # about its Hessian
    slope: Floats  # minus half the gradient of the variance
    hessian: Floats  # half that of the variance
    last_step: float = 0.0  # the length of the step that led here, if it was short


def newton(
    cloud: Cloud,
    start: Floats | Estimate,
    held: float | None = None,
    weights: Floats | None = None,
    passes: int = _MAX_PASSES,
) -> tuple[Estimate, bool]:
    """A local minimum, and whether it was reached in so many passes. If not, it can be the next start."""
    current = start if isinstance(start, Estimate) else _estimate(cloud, start, held, weights)
    reach = current.radius
    for done in range(1, passes + 1):
        curvatures, axes = np.linalg.eigh(current.hessian)
        # Taking each curvature's size walks away from a saddle, not towards it.
        step = axes @ (current.slope @ axes / np.maximum(np.abs(curvatures), 1e-100))
        length = float(np.linalg.norm(step))
        rounding = EPS * (cloud.magnitude + current.radius)
        spread = current.variance**0.5
        # Near the minimum the error left after a step is below the step times its ratio to the last.
        error_left = length * min(1.0, length / current.last_step) if current.last_step else length
        if error_left <= SHARE_OF_FORM * spread / 10 + rounding or length**2 * curvatures[-1] <= rounding**2:
            radius = current.radius - step @ (current.direction - current.curvature @ step / 2)
            return replace(current, center=cloud.moved(current.center, step), radius=float(radius)), True
        if done == passes:
            return current, False
        if length > reach:
            step, length = step * (reach / length), reach
        is_slight = length < _SLIGHT * min(current.radius, 1.0) * curvatures[0] and len(cloud) > BLOCK
        trial = _estimate(
            cloud, cloud.moved(current.center, step), held, weights, current if is_slight else None
        )
        if trial.variance > current.variance + 4 * rounding * spread:
            current, reach = replace(current, last_step=0.0), length / 4
        else:
            current = replace(trial, last_step=length if length < SHORT * trial.radius else 0.0)
            reach = max(reach, 2 * length)
        if current.radius > FARTHEST or reach <= rounding:
            break
    return current, True


def _estimate(
    cloud: Cloud, center: Floats, held: float | None, weights: Floats | None, near: Estimate | None = None
) -> Estimate:
    """One pass. The first block's means are taken off every row, so that the sums do not cancel.

    The second derivatives are half the work. They are taken over from an estimate that is `near`.
    """
    every_share = None if weights is None else weights / weights.mean()
    wanted = slice(None) if near is None else slice(-2, None)
    for number, (distances, rates) in enumerate(cloud.gradients(center)):
        if number == 0:
            dim, shift = len(rates), np.append(rates.mean(axis=1), distances.mean())
            buffer = np.ones((dim + 2, len(distances)))  # rates, distances and ones
            sums, bending = np.zeros((dim + 1, dim + 2)), np.zeros((dim, dim))
        rows = buffer[:, : len(distances)]
        shares = None if every_share is None else every_share[number * BLOCK : (number + 1) * BLOCK]
        np.subtract(distances, shift[dim], out=rows[dim])
        if near is None:
            excess = rows[dim] / np.maximum(distances, EPS)
            bent = np.multiply(rates, excess if shares is None else excess * shares, out=rows[:dim])
            bending += bent @ rates.T
        np.subtract(rates, shift[:dim, None], out=rows[:dim])
        sums[:, wanted] += rows[:-1] @ (rows[wanted] if shares is None else rows[wanted] * shares).T
    means = sums[:, -1] / len(cloud)
    covariance = sums[:, :-1] / len(cloud) - np.outer(means, means)
    direction, radius = shift[:dim] + means[:dim], max(float(shift[dim] + means[dim]), EPS)
    products = (covariance[:dim, :dim] + np.outer(direction, direction)) / radius
    hessian = covariance[:dim, :dim] + cloud.bent(bending / len(cloud) - means[dim] * products, radius)
    variance, slope, curvature = (
        max(covariance[dim, dim], 0.0),
        covariance[:dim, dim],
        cloud.bent(products, radius),
    )
    if held is not None:
        variance, slope = variance + (radius - held) ** 2, slope + (radius - held) * direction
        hessian += np.outer(direction, direction) + (radius - held) * curvature
    estimate = Estimate(center, radius, variance, direction, curvature, slope, hessian)
    return estimate if near is None else replace(estimate, curvature=near.curvature, hessian=near.hessian)
