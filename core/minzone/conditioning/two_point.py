"""The two-point size of ISO 14405-1: the distance across a feature, through its centre.

It is the fit's diameter and the deviations at both ends. Few points have one exactly opposite, so the far
end is read between its neighbours there, and is passed over where nothing was measured.
"""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import angles
from minzone.geometry.sampling import spread_indices
from minzone.geometry.vicinity import pairs_within

_EXTREMES = 50  # of each sign: a dent or a burr is among them, however small
_SPREAD = 300
_WIDEST = np.radians(25)  # a space that can be read across
_EXACT = 1e-3  # radians


def telling_rows(deviations: Floats, count: int) -> Indices:
    """About `count` rows that are spread evenly, and those that stray most either way."""
    spread = spread_indices(len(deviations), count)
    if len(deviations) < 1.5 * count:
        return np.arange(len(deviations))
    rank = max(_EXTREMES * len(spread) // len(deviations), 1)
    low, high = np.sort(deviations[spread])[[rank, -rank - 1]]
    beyond = np.flatnonzero((deviations < low) | (deviations > high))
    return np.concatenate([spread, beyond[_extremes(deviations[beyond])]])


def _extremes(deviations: Floats) -> Indices:
    if len(deviations) <= 2 * _EXTREMES:
        return np.arange(len(deviations))
    return np.concatenate([np.argpartition(way * deviations, _EXTREMES)[:_EXTREMES] for way in (1, -1)])


def across_a_circle(directions: Floats, deviations: Floats) -> Floats:
    """The sums of opposite deviations, for (n, 2) directions."""
    order = np.argsort(around := angles(directions))
    around, deviations = around[order], deviations[order]
    ends, opposite = (
        np.append(around, around[0] + 2 * np.pi),
        (around + np.pi - around[0]) % (2 * np.pi) + around[0],
    )
    before, spaces = np.searchsorted(around, opposite, side="right") - 1, np.diff(ends)
    usual = min(max(4 * float(np.sort(spaces)[3 * len(spaces) // 4]), np.radians(2)), _WIDEST)
    is_read = (spaces[before] <= usual) | (
        np.minimum(opposite - ends[before], ends[before + 1] - opposite) < _EXACT
    )
    sums: Floats = (deviations + np.interp(opposite, ends, np.append(deviations, deviations[0])))[is_read]
    return sums


def across_a_sphere(directions: Floats, deviations: Floats) -> Floats:
    """The same for (n, 3) directions, at some of them."""
    rows = np.concatenate([_extremes(deviations), spread_indices(len(deviations), _SPREAD)])
    reach = min(1.6 * np.sqrt(4 * np.pi / len(directions)), _WIDEST / 2)
    probe, near, away = pairs_within(directions, -directions[rows], reach)
    weights = 1 / (away**4 + 1e-36)
    is_read = np.bincount(probe, 1 + 2 * (away < _EXACT), len(rows)) >= 3
    total, opposite = (
        np.bincount(probe, each, len(rows))[is_read] for each in (weights, weights * deviations[near])
    )
    sums: Floats = deviations[rows[is_read]] + opposite / total
    return sums


def least_and_greatest(diameter: float, sums: Floats) -> tuple[float, float] | None:
    return (diameter + float(sums.min()), diameter + float(sums.max())) if len(sums) else None
