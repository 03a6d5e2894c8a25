"""Measures that outliers cannot drag."""

import numpy as np

from minzone.geometry.arrays import Floats

_SIGMAS_PER_MEDIAN = 1.4826  # for a normal distribution
_ASTRAY = 4
_FEW = 10


def robust_sigma(residuals: Floats) -> float:
    """The standard deviation about zero, from the median of the absolute values."""
    sizes = np.abs(residuals).ravel()
    if not len(sizes):
        return 0.0
    middle = len(sizes) // 2
    sizes.partition(middle)  # several times faster than `np.median` on the few points of a search
    return (
        _SIGMAS_PER_MEDIAN
        * float(sizes[middle] + (sizes[middle] if len(sizes) % 2 else sizes[:middle].max()))
        / 2
    )


def bulk(points: Floats) -> Floats:
    """The points without any that lie several times farther from their middle than most do."""
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    kept: Floats = points[distances <= _ASTRAY * np.percentile(distances, 75)]
    return kept if 2 * len(kept) > len(points) > _FEW and np.ptp(kept, axis=0).any() else points


def cauchy_weights(residuals: Floats) -> Floats:
    """Near 1 for the bulk of the residuals, and falling with the square of those beyond it."""
    scale = 2.4 * robust_sigma(residuals) + 1e-9 * float(np.abs(residuals).max()) + 1e-150
    weights: Floats = 1 / (1 + (residuals / scale) ** 2)
    return weights


def robust_solution(design: Floats, values: Floats, rounds: int = 3, caution: float = 0.0) -> Floats:
    """A small correction by least squares, reweighted so that the rows that fit worst count least.

    `caution` holds at zero the terms that less than that share of the rows speak for.
    """
    solution: Floats = np.zeros(design.shape[1])
    is_few = len(values) <= 4 * len(solution)  # among a few rows, none can be told to be astray
    for _ in range(1 if is_few else rounds):
        weighted = design.T if is_few else design.T * cauchy_weights(values - design @ solution)
        solution = np.linalg.lstsq(
            weighted @ design + caution * len(values) * np.eye(len(solution)), weighted @ values, rcond=1e-12
        )[0]
    return solution
