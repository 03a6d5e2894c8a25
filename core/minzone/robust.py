"""A measure of scatter that stray values cannot inflate."""

import numpy as np

from minzone.arrays import Floats

_SIGMAS_PER_MEDIAN = 1.4826  # for a normal distribution


def robust_sigma(residuals: Floats) -> float:
    """The standard deviation about zero, from the median of the absolute values."""
    return _SIGMAS_PER_MEDIAN * float(np.median(np.abs(residuals)))
