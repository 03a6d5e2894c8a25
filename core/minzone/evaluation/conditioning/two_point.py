"""The two-point size of ISO 14405-1: the distance across a feature, through its centre.

It is the fit's diameter and the deviations at both ends. Every point is tried as the near end. Few have one
exactly opposite, so the far end is read between the points of a sample, and not where nothing was measured.
"""

import numpy as np

from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices, in_blocks, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import angles
from minzone.geometry.sampling import spread_indices
from minzone.geometry.vicinity import pairs_within

_WIDEST = np.radians(25)  # a space that can be read across
_EXACT = 1e-3  # radians
_OF_A_CIRCLE, _OF_A_SPHERE = 4096, 30_000  # the points of the sample
_LIKELY = 60  # near ends on a sphere whose far end is read closely, for the least and for the greatest


def across_a_circle(fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
    """The least and the greatest."""
    assert fit.normal is not None
    across, some = plane_axes(fit.normal), spread_indices(len(points), _OF_A_CIRCLE)

    def around(rows: Indices) -> Floats:
        return angles((across @ (offsets(points[rows], fit.center).T)).T)

    order = np.argsort(own := around(some))
    ends, values = (
        np.append(own[order], own[order[0]] + 2 * np.pi),
        deviations[some[np.append(order, order[0])]],
    )
    spaces = np.diff(ends)
    usual = float(np.clip(4 * np.sort(spaces)[3 * len(spaces) // 4], np.radians(2), _WIDEST))

    def far_ends(near: Floats) -> Floats:
        opposite = near - np.pi + 2 * np.pi * (near - np.pi < ends[0]) + 2 * np.pi * (near + np.pi < ends[0])
        read: Floats = np.interp(opposite, ends, values)
        if spaces.max() > usual:
            before = np.clip(np.searchsorted(ends, opposite, side="right") - 1, 0, len(spaces) - 1)
            is_hit = np.minimum(opposite - ends[before], ends[before + 1] - opposite) < _EXACT
            read[~is_hit & (spaces[before] > usual)] = np.nan
        return read

    sums = values[:-1] + far_ends(ends[:-1])
    # The few that deviate most go first, and leave few others a chance.
    if len(some) < len(points):
        rows = _could_lead(deviations, values, np.zeros(1), rank=20)
        sums = np.append(sums, deviations[rows] + far_ends(around(rows)))
        rows = _could_lead(deviations, sums, values)
        sums = np.append(sums, deviations[rows] + far_ends(around(rows)))
    return _least_and_greatest(fit, sums)


def across_a_sphere(fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
    some = spread_indices(len(points), _OF_A_SPHERE)
    directions, values = fit._outward(points.take(some, axis=0)), deviations[some]
    rows = some if len(some) <= 4 * _LIKELY else _likely(fit, points, deviations, directions, values)
    reach = min(1.6 * np.sqrt(4 * np.pi / len(some)), _WIDEST / 2)
    probe, near, away = pairs_within(directions, -fit._outward(points[rows]), reach)
    weights, is_read = 1 / (away**4 + 1e-36), np.bincount(probe, 1 + 2 * (away < _EXACT), len(rows)) >= 3
    total, sums = (np.bincount(probe, each, len(rows))[is_read] for each in (weights, weights * values[near]))
    return _least_and_greatest(fit, deviations[rows[is_read]] + sums / total)


def _likely(fit: Fit, points: Floats, deviations: Floats, directions: Floats, values: Floats) -> Indices:
    """The near ends that lead when the far end is the mean of the sample in a small cube."""
    side = 4 * int(np.clip((len(values) / 200) ** 0.5, 2, 8))
    cubes, means = _cubes(directions, side), np.full(side**3, np.nan)
    for step, fewest in ((2, 1), (1, 4)):  # a cube that the sphere only grazes takes the mean of a larger one
        homes, shape = cubes if step == 1 else _cubes(directions, side // step), (side // step,) * 3
        counts, totals = (
            np.bincount(homes, each, int(np.prod(shape))).reshape(shape) for each in (None, values)
        )
        own = np.where(counts >= fewest, totals / np.maximum(counts, 1), np.nan)
        spread = own.repeat(step, 0).repeat(step, 1).repeat(step, 2).ravel()
        means = np.where(np.isnan(spread), means, spread)
    rows, sums = np.arange(len(values)), values + means[::-1][cubes]
    if len(values) < len(points):
        rows = _could_lead(deviations, sums, means, _LIKELY * len(values) // len(points))
        far = [
            means[::-1][_cubes(fit._outward(points.take(block, axis=0)), side)] for block in in_blocks(rows)
        ]
        sums = deviations[rows] + np.concatenate(far or [values[:0]])
    rows, sums = rows[~np.isnan(sums)], sums[~np.isnan(sums)]
    leaders = (np.argpartition(way * sums, _LIKELY)[:_LIKELY] for way in (1, -1))
    likely: Indices = rows if len(rows) <= 2 * _LIKELY else rows[np.concatenate([*leaders])]
    return likely


def _cubes(directions: Floats, side: int) -> Indices:
    """Numbers such that opposite directions are as far from the first as from the last."""
    x, y, z = np.minimum((directions.T + 1) * (side / 2), side - 1).astype(np.intp)
    cubes: Indices = (x * side + y) * side + z
    return cubes


def _could_lead(deviations: Floats, sums: Floats, far_ends: Floats, rank: int = 0) -> Indices:
    """The points that, with the most that a far end can add, would have this rank among the sample's sums."""
    if not len(sums := np.sort(sums[~np.isnan(sums)])):
        return np.empty(0, dtype=np.intp)
    low, high = sums[min(rank, len(sums) - 1)], sums[max(-1 - rank, -len(sums))]
    return np.flatnonzero(
        (deviations <= low - np.nanmin(far_ends)) | (deviations >= high - np.nanmax(far_ends))
    )


def _least_and_greatest(fit: Fit, sums: Floats) -> tuple[float, float] | None:
    sums = sums[~np.isnan(sums)]
    return (fit.diameter + float(sums.min()), fit.diameter + float(sums.max())) if len(sums) else None
