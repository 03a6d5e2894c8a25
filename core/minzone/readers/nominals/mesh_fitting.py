"""Least-squares spheres and cylinders through many small sets of vertices at once.

`minzone.fit` proves one fit to many points. Here thousands of hypotheses, of a dozen exact points each, only
have to be told from those that fit nothing. A sphere is kept as a cylinder whose axis is zero.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths, unit

_DAMPING = 1e-13  # of the trace, so that points that decide nothing give a poor fit and no error
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])  # for a cross product: `np.cross` is slow on a few
_TINY = np.finfo(float).tiny


@dataclass(frozen=True, eq=False)
class Rounds:
    """(s, 3) centres and axes, and (s,) radii."""

    centers: Floats
    axes: Floats
    radii: Floats

    def take(self, rows: Indices) -> "Rounds":
        return Rounds(self.centers[rows], self.axes[rows], self.radii[rows])

    def misses(self, points: Floats) -> Floats:
        """The distance of the furthest of each one's (s, k, 3) points."""
        arms = _across(points - self.centers[:, None], self.axes)
        misses: Floats = np.abs(lengths(arms) - self.radii[:, None]).max(axis=1)
        return misses


def rounds_through(points: Floats, axes: Floats) -> Rounds:
    """The algebraic fits to (s, k, 3) points, with the axes as given: |p|² = 2 c·p + r² - |c|²."""
    middles = points.mean(axis=1)
    arms = _across(points - middles[:, None], axes)
    squares = np.einsum("skd,skd->sk", arms, arms)
    moments = arms.transpose(0, 2, 1) @ arms
    moments += axes[:, :, None] * axes[:, None] * squares.sum(axis=1)[:, None, None]  # no move along the axis
    centers = _solved(moments, np.einsum("skd,sk->sd", arms, squares)) / 2
    return Rounds(middles + centers, axes, np.sqrt(squares.mean(axis=1) + lengths(centers) ** 2))


def with_better_axes(cylinders: Rounds, points: Floats) -> Rounds:
    """One Gauss-Newton step for the axes' directions, and the circles about those."""
    axes, offsets = cylinders.axes, points - cylinders.centers[:, None]
    heights, arms = offsets @ axes[:, :, None], _across(offsets, axes)
    # Any two directions across the axis will do, and the first point gives one.
    first = unit(arms[:, 0])
    frames = np.stack([first, axes[:, _NEXT] * first[:, _LAST] - axes[:, _LAST] * first[:, _NEXT]], axis=2)
    outward = unit(arms) @ frames
    length = np.abs(heights).max(axis=1, keepdims=True) + _TINY
    slopes = np.concatenate([outward * heights / length, outward, np.ones_like(heights)], axis=2)
    residuals = lengths(arms) - cylinders.radii[:, None]
    steps = _solved(slopes.transpose(0, 2, 1) @ slopes, np.einsum("ski,sk->si", slopes, residuals))
    return rounds_through(points, unit(axes + (frames @ (steps[:, :2, None] / length))[:, :, 0]))


def _across(offsets: Floats, axes: Floats) -> Floats:
    arms: Floats = offsets - (offsets @ axes[:, :, None]) * axes[:, None]
    return arms


def _solved(matrices: Floats, targets: Floats) -> Floats:
    damping = _DAMPING * np.einsum("sii->s", matrices) + _TINY
    damped = matrices + damping[:, None, None] * np.eye(matrices.shape[1])
    solutions: Floats = np.linalg.solve(damped, targets[:, :, None])[:, :, 0]
    return solutions
