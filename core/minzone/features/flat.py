"""Profiles that lie in one plane, or are one trace around an axis."""

import numpy as np

from minzone.arrays import Floats
from minzone.directions import angles, coverage, lengths
from minzone.features.borders import FAR, groups
from minzone.features.feature import Feature
from minzone.features.growth import ROUGHEST
from minzone.features.models import Wall
from minzone.neighbours import tree_of
from minzone.robust import bulk, robust_sigma
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import oriented, principal_axes

_THIN = 0.02  # of the width
_THIN_IF_FEW = 0.1
_FEW = 100
_TOO_FEW_FOR_A_WALL = 10
_LEAST_COVERAGE = 0.36
_SAMPLE = 20_000


def plane_normal(points: Floats, ignore_strays: bool = False) -> Floats:
    """Of the least-squares plane, or of the plane that most of the points lie in."""
    sample = points[spread_indices(len(points), _SAMPLE)]
    sample = kept = bulk(sample) if ignore_strays else sample
    normal = principal_axes(sample)[-1]
    for _ in range(20 if ignore_strays else 0):
        heights = (sample - np.median(kept, axis=0)) @ normal
        heights -= np.median(heights)
        kept = sample[np.abs(heights) <= 2.5 * robust_sigma(heights)]
        normal = principal_axes(kept)[-1] if len(kept) >= 3 else normal
    return oriented(normal)


def plane_if_one_profile(points: Floats, axis: Floats | None, is_mesh: bool) -> Floats | None:
    """The normal of the points' plane, or None if they are a wall to be cut."""
    if len(points) < 3:
        return np.array([0.0, 0.0, 1.0])  # the fit will say that they are too few
    sample = bulk(points[spread_indices(len(points), _SAMPLE)])
    normal = plane_normal(sample) if axis is None else axis
    is_few = len(points) < _TOO_FEW_FOR_A_WALL and not is_mesh
    return normal if is_few or _is_one_profile(sample, Wall.through(sample, normal), is_mesh) else None


def _is_one_profile(points: Floats, wall: Wall, is_mesh: bool) -> bool:
    heights, flat = wall.heights(points), wall.flat(points)
    half_width = float(lengths(flat - flat.mean(axis=0)).max()) or 1.0
    thinness = np.ptp(heights) / (2 * half_width)
    if is_mesh:
        return bool(thinness < 1e-5)
    if thinness < (_THIN_IF_FEW if len(points) < _FEW else _THIN):
        return True
    # Along one trace, however it climbs or whatever strays from it, neighbours are at about one height.
    climb = np.median(np.abs(np.diff(heights[np.argsort(angles(flat))])))
    is_trace = climb < (0.02 + 4 / len(points)) * heights.std()
    # So they are along a long helix seen from the side, but that is nothing like a circle.
    depth = (flat @ principal_axes(flat)[-1]).std()
    return bool(is_trace and robust_sigma(wall.deviations(points)) < depth / 2)


def round_loops(points: Floats, normal: Floats) -> list[Feature]:
    """The separate circles in a flat section through a part, each with the loose pieces that lie along it."""
    distances, neighbours = tree_of(points).query(points, min(9, len(points)))
    is_linked = distances <= 3 * distances[:, min(4, len(points) - 1), None]
    is_linked &= (neighbours[neighbours] == np.arange(len(points))[:, None, None]).any(axis=2)
    labels = groups(len(points), np.column_stack([np.nonzero(is_linked)[0], neighbours[is_linked]]))
    circles = {}
    for label in np.flatnonzero(np.bincount(labels) >= _TOO_FEW_FOR_A_WALL):
        own = points[labels == label]
        wall = Wall.through(own, normal)
        if wall.deviations(own).std() < ROUGHEST * wall.radius and coverage(wall.flat(own)) > _LEAST_COVERAGE:
            circles[label] = wall
    loops, is_free = [], ~np.isin(labels, list(circles))
    for label, wall in circles.items():
        # The floor of a notch, or a spike, is the circle's own form even though it hangs loose.
        strays_far = np.bincount(labels, np.abs(wall.deviations(points)) > FAR * wall.radius)[labels] > 0
        loops.append(
            Feature(np.flatnonzero((labels == label) | (is_free & ~strays_far)), model=wall, is_profile=True)
        )
    return loops
