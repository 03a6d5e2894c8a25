"""Whether a process keeps within its limits: Cpk by its short-term spread, and Ppk by its whole spread."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, stdev

FEWEST_PARTS = 15
_RANGE_OF_TWO = 1.128  # the mean range of two normal values, in standard deviations


@dataclass(frozen=True)
class Capability:
    count: int
    mean: float
    deviation: float
    cpk: float
    ppk: float


def capability(values: Sequence[float], low: float | None, high: float | None) -> Capability | None:
    """Of values in the order that they were made. None if they are too few, all alike, or have no limit."""
    if len(values) < FEWEST_PARTS or high is None or max(values) == min(values):
        return None
    mean, whole = fmean(values), stdev(values)
    short_term = fmean(abs(second - first) for first, second in pairwise(values)) / _RANGE_OF_TWO
    room = high - mean if low is None else min(high - mean, mean - low)
    return Capability(len(values), mean, whole, room / (3 * short_term), room / (3 * whole))
