"""A few rows that stand for many."""

import math

import numpy as np

from minzone.geometry.arrays import Indices

SAMPLE_SIZE = 2048


def spread_indices(total: int, count: int) -> Indices:
    """`count` ascending indices below `total`, jittered so as to keep step with no scan's pattern."""
    if total <= count:
        return np.arange(total)
    strata = np.arange(count)
    return ((strata + strata**2 * math.sqrt(2) % 1.0) * (total / count)).astype(np.intp)
