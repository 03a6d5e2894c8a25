"""The two-point size of ISO 14405-1: the distance across a feature, through its centre.

It is the fit's diameter and the deviations at both ends. Few points have one exactly opposite, so the far
end is read between its neighbours there, and is passed over where nothing was measured.
"""

import numpy as np

from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices, in_blocks, offsets
from minzone.geometry.directions import angles, unit
from minzone.geometry.sampling import spread_indices
from minzone.geometry.vicinity import pairs_within

_WIDEST = np.radians(25)  # a space that can be read across
_EXACT = 1e-3  # radians
_LIKELY = 100  # points of a sphere that are read exactly, for the least and for the greatest
_SAMPLE = 50_000


def across_a_circle(fit: Fit, directions: Floats, deviations: Floats) -> tuple[float, float] | None:
    """The least and the greatest, from every point. `directions` are (n, 2)."""
    order = np.argsort(around := angles(directions))
    around, deviations = around[order], deviations[order]
    ends, values = np.append(around, around[0] + 2 * np.pi), np.append(deviations, deviations[0])
    opposite, spaces = around + np.where(around + np.pi < ends[-1], np.pi, -np.pi), np.diff(ends)
    sums = deviations + np.interp(opposite, ends, values)
    if spaces.max() > np.radians(2):
        usual = float(np.clip(4 * np.sort(spaces)[3 * len(spaces) // 4], np.radians(2), _WIDEST))
        before = np.maximum(np.searchsorted(around, opposite, side="right") - 1, 0)
        is_hit = np.minimum(opposite - ends[before], ends[before + 1] - opposite) < _EXACT
        sums = sums[is_hit | (spaces[before] <= usual)]
    return _least_and_greatest(fit, sums)


def across_a_sphere(fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
    """Every point is read roughly, against the mean of the opposite cube, and the likeliest then exactly."""
    half = 2 * int(np.clip((min(len(points), _SAMPLE) / 200) ** 0.5, 2, 16))  # cubes along a radius
    blocks = zip(in_blocks(points), in_blocks(deviations), strict=True)
    cubes = np.concatenate(
        [_cubes(offsets(some, fit.center), fit.radius + own, half) for some, own in blocks]
    )
    rows = _likely(cubes, deviations, half)
    reach = min(1.6 * np.sqrt(4 * np.pi / len(points)), _WIDEST / 2)
    opposite, is_near = -unit(points[rows] - fit.center), np.zeros((2 * half) ** 3, dtype=bool)
    for corner in reach * (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1):
        is_near[_cubes(opposite + corner, 1.0, half)] = True
    near = np.flatnonzero(is_near.take(cubes)) if 2 * reach * half < 1 else np.arange(len(points))
    if not len(near):
        return None
    probe, found, away = pairs_within(unit(offsets(points[near], fit.center)), opposite, reach)
    weights, is_read = 1 / (away**4 + 1e-36), np.bincount(probe, 1 + 2 * (away < _EXACT), len(rows)) >= 3
    total, sums = (
        np.bincount(probe, each, len(rows))[is_read] for each in (weights, weights * deviations[near[found]])
    )
    return _least_and_greatest(fit, deviations[rows[is_read]] + sums / total)


def _cubes(arms: Floats, distances: Floats | float, half: int) -> Indices:
    """Numbers for directions, such that opposite ones are as far from the first number as from the last."""
    places = arms.T * (half / np.maximum(distances, 1e-300))
    places += half
    x, y, z = np.clip(places, 0, 2 * half - 1, out=places).astype(np.int32)
    cubes: Indices = (x * (2 * half) + y) * (2 * half) + z
    return cubes


def _likely(cubes: Indices, deviations: Floats, half: int) -> Indices:
    if len(cubes) <= 4 * _LIKELY:
        return np.arange(len(cubes))
    some = spread_indices(len(cubes), _SAMPLE)
    means = np.full((2 * half) ** 3, np.nan)
    fine = np.unravel_index(cubes[some], (2 * half,) * 3)
    for step in (2, 1):  # a cube that the sphere only grazes takes the mean of a larger one
        side = 2 * half // step
        homes = np.ravel_multi_index([each // step for each in fine], (side,) * 3)
        with np.errstate(invalid="ignore"):
            own = (
                np.bincount(homes, deviations[some], side**3) / np.bincount(homes, minlength=side**3)
            ).reshape((side,) * 3)
        spread = own.repeat(step, 0).repeat(step, 1).repeat(step, 2).ravel()
        means = np.where(np.isnan(spread), means, spread)
    opposite = means[::-1].copy()
    sums = np.sort(deviations[some] + opposite[cubes[some]])
    if not len(sums := sums[~np.isnan(sums)]):
        return some[:0]
    rank = min(_LIKELY * len(some) // len(cubes), len(sums) - 1)
    blocks = (
        own + opposite.take(homes) for homes, own in zip(in_blocks(cubes), in_blocks(deviations), strict=True)
    )
    rows = np.flatnonzero(
        np.concatenate([(each <= sums[rank]) | (each >= sums[-1 - rank]) for each in blocks])
    )
    order = np.argsort(deviations[rows] + opposite[cubes[rows]])
    likely: Indices = rows[np.concatenate([order[:_LIKELY], order[-_LIKELY:]])]
    return likely


def _least_and_greatest(fit: Fit, sums: Floats) -> tuple[float, float] | None:
    return (fit.diameter + float(sums.min()), fit.diameter + float(sums.max())) if len(sums) else None
