"""Growing a seed over its surface, and judging whether that is really a ball or a wall."""

from dataclasses import dataclass

import numpy as np

from minzone.arrays import Floats
from minzone.directions import coverage, lengths
from minzone.features.models import Ball, Model, Wall, tightened
from minzone.features.seeds import PATCH, THINNING, Pyramid, Seed
from minzone.solver.cloud import spread_indices

ROUGHEST = 0.025  # the scatter of a feature, over its radius
_TRUSTED_COUNT = 150  # fewer points must fit proportionally better
_FEWEST_POINTS = {Ball: 20, Wall: 10}
_STEEPEST_TAPER = 0.06  # about 3.5 degrees a side; beyond that a wall is a cone
_WRONG_CURVATURE = 0.25  # in curvatures of the feature
_BENT = 0.1  # the same, along a wall
_MOST_AT_ONCE = 3000
_ACROSS = 2.3  # radii: far enough to reach all round


@dataclass(frozen=True, eq=False)
class Candidate:
    """A model, its points' standard deviation, a sample of those points, and one of them to start from."""

    model: Model
    sigma: float
    points: Floats
    place: Floats


def band(sigma: float, reach: float) -> float:
    """How far from the model to look for more of its surface, within `reach` of what is known."""
    return max(3.5 * sigma, 0.02 * reach)


def grow(pyramid: Pyramid, seed: Seed) -> Candidate:
    """Take in an ever wider neighbourhood, until it reaches all round or stops looking like the model."""
    level, count = seed.level, PATCH
    points = pyramid.around(level, seed.place, count)
    model, sigma = tightened(seed.model, points)
    while sigma < 2 * ROUGHEST * model.radius:
        count *= 3
        if count > _MOST_AT_ONCE and level + 1 < len(pyramid.levels):
            level, count = level + 1, count // THINNING
        around = pyramid.around(level, seed.place, count)
        reach = float(lengths(around[-1] - seed.place))
        near = around[np.abs(model.deviations(around)) < band(sigma, min(reach, model.radius))]
        if len(near) < PATCH // 2:
            break
        points, (model, sigma) = near, tightened(model, near)
        if reach > _ACROSS * model.radius or len(around) < count:
            break
    return Candidate(model, sigma, points[np.abs(model.deviations(points)) < 4 * sigma], seed.place)


def is_convincing(model: Model, sigma: float, points: Floats, least_coverage: float) -> bool:
    """Whether points near the model are enough of it, and could not as well be another shape."""
    if len(points) < _FEWEST_POINTS[type(model)]:
        return False
    if not sigma < ROUGHEST * model.radius * min(1.0, len(points) / _TRUSTED_COUNT):
        return False
    if coverage(model.directions(points)) < least_coverage:
        return False
    points = points[spread_indices(len(points), _MOST_AT_ONCE)]
    return _curves_alike_both_ways(model, points) if isinstance(model, Ball) else _is_straight(model, points)


def _curves_alike_both_ways(ball: Ball, points: Floats) -> bool:
    """A band of a cylinder, cone or torus lies close to a sphere, but its deviations curve one way."""
    outward = ball.directions(points)
    x, y, z = outward.T
    design = np.column_stack([x * x, y * y, z * z, 2 * x * y, 2 * x * z, 2 * y * z, outward])
    terms, _, rank, _ = np.linalg.lstsq(design, ball.deviations(points) / ball.radius, rcond=1e-5)
    if rank < design.shape[1]:
        return False  # two rings, such as a CAD cylinder's vertices, lie on a sphere and on much else
    across = np.eye(3) - outward[:, :, None] * outward[:, None, :]
    tangential = across @ terms[[[0, 3, 4], [3, 1, 5], [4, 5, 2]]] @ across
    difference = np.sqrt(np.abs(2 * (tangential**2).sum(axis=(1, 2)) - np.einsum("nii->n", tangential) ** 2))
    return bool(2 * np.median(difference) < _WRONG_CURVATURE)


def _is_straight(wall: Wall, points: Floats) -> bool:
    """A band of a sphere or a piece of a torus lies close to a cylinder, but curves along the axis."""
    heights, deviations = wall.heights(points), wall.deviations(points)
    length = heights.std()
    if abs(wall.taper) > _STEEPEST_TAPER or length < 1e-4 * wall.radius:
        return False
    powers = np.vander((heights - heights.mean()) / length, 3)
    if np.linalg.matrix_rank(powers, tol=1e-3 * len(points) ** 0.5) < 3:
        return True  # two rings cannot show a curve
    around = np.column_stack([np.ones(len(points)), wall.directions(points)])
    design = (powers[:, :, None] * around[:, None]).reshape(len(points), -1)
    bulge = around @ np.linalg.lstsq(design, deviations, rcond=1e-3)[0][:3]
    size = float(np.sqrt(np.mean(bulge**2)))
    is_chance = size < 8 * deviations.std() / np.sqrt(len(points))
    return bool(is_chance or 2 * size * wall.radius < _BENT * length**2)
