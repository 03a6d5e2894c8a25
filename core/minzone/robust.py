"""Measures that stray values cannot drag."""

import numpy as np

from minzone.arrays import Floats

_SIGMAS_PER_MEDIAN = 1.4826  # for a normal distribution
_ASTRAY = 4
_FEW = 10


def robust_sigma(residuals: Floats) -> float:
    """The standard deviation about zero, from the median of the absolute values."""
    return _SIGMAS_PER_MEDIAN * float(np.median(np.abs(residuals)))


def bulk(points: Floats) -> Floats:
    """The points without any that lie several times farther from their middle than most do."""
    distances = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    kept: Floats = points[distances <= _ASTRAY * np.percentile(distances, 75)]
    return kept if 2 * len(kept) > len(points) > _FEW and np.ptp(kept, axis=0).any() else points
