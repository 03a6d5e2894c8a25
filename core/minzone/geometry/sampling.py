"""A few rows that stand for many."""

import math
from functools import lru_cache

import numpy as np

from minzone.geometry.arrays import Floats, Indices

SAMPLE_SIZE = 2048


def spread_indices(total: int, count: int) -> Indices:
    """`count` ascending indices below `total`, jittered so as to keep step with no scan's pattern."""
    return np.arange(total) if total <= count else (_jittered(count) * (total / count)).astype(np.intp)


@lru_cache(maxsize=32)
def _jittered(count: int) -> Floats:
    strata = np.arange(count)
    places: Floats = strata + strata**2 * math.sqrt(2) % 1.0
    return places
