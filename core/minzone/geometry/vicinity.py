"""Neighbours among some thousands of points, with NumPy alone.

Written by hand because loading SciPy's k-d tree takes longer than inspecting a million points.
"""

from functools import cache

import numpy as np

from minzone.geometry.arrays import Floats, Indices

_BITS = 10
_CORNERS = np.indices((2, 2)).reshape(2, -1).T


def pairs_within(directions: Floats, probes: Floats, reach: float) -> tuple[Indices, Indices, Floats]:
    """Every probe and direction that are within `reach` of each other, and how far. All are unit vectors.

    Directions are sorted into columns along z. All that is near a probe is in a stretch of four of them.
    """
    side = int(1 / reach) + 4

    def keys(columns: Floats, heights: Floats) -> Floats:
        return 4 * (columns[..., 0] * side + columns[..., 1]) + heights

    own = keys(np.floor(directions[:, :2] / (2 * reach)), directions[:, 2])
    ordered = own[order := np.argsort(own)]
    middles = keys(np.floor(probes[:, None, :2] / (2 * reach) - 0.5) + _CORNERS, probes[:, 2:]).ravel()
    first, last = (np.searchsorted(ordered, middles + way * min(reach, 2.0)) for way in (-1, 1))
    counts = last - first
    rows = order[np.repeat(last - np.cumsum(counts), counts) + np.arange(counts.sum())]
    probe = np.repeat(np.arange(len(middles)) // len(_CORNERS), counts)
    away = np.sqrt(np.sum([(directions[:, n][rows] - probes[:, n][probe]) ** 2 for n in range(3)], axis=0))
    near = np.flatnonzero(away < reach)
    return probe[near], rows[near], away[near]


def near_ones(points: Floats, probes: Indices, count: int) -> Indices:
    """For each of these rows, so many others that are near it, if not always the very nearest.

    They are the nearest of those beside it on a Z-order curve, which suits any density.
    """
    columns, dim = points.T.copy(), points.shape[1]
    low = columns.min(axis=1, keepdims=True)
    columns = (columns - low) * ((1 << _BITS) * (1 - 1e-9) / (float((columns - low).max()) or 1.0))
    spread = _spread_bits(dim)
    order = np.argsort(sum(spread[column.astype(np.intp)] << axis for axis, column in enumerate(columns)))
    ranks, width = np.empty_like(order), min(3 * count + 1, len(points))
    ranks[order] = np.arange(len(order))
    rows = order[np.clip(ranks[probes] - width // 2, 0, len(order) - width)[:, None] + np.arange(width)]
    squares = np.sum([(column[rows] - column[probes, None]) ** 2 for column in columns], axis=0)
    squares[rows == probes[:, None]] = np.inf
    return np.take_along_axis(rows, np.argpartition(squares, count, axis=1)[:, :count], axis=1)


@cache
def _spread_bits(dim: int) -> Indices:
    """Each number with room between its bits for those of the other coordinates."""
    spread: Indices = (np.arange(1 << _BITS)[:, None] >> np.arange(_BITS) & 1) @ (1 << dim * np.arange(_BITS))
    return spread
