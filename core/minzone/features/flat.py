"""Profiles that lie in one plane, or are one trace around an axis."""

import numpy as np

from minzone.arrays import Floats
from minzone.directions import angles, coverage, lengths
from minzone.features.borders import groups
from minzone.features.feature import Feature
from minzone.features.growth import ROUGHEST
from minzone.features.models import Wall
from minzone.neighbours import tree_of
from minzone.robust import robust_sigma
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import oriented, principal_axes

_THIN = 0.02  # of the width
_THIN_IF_FEW = 0.1
_FEW = 100
_TOO_FEW_FOR_A_WALL = 10
_SAMPLE = 20_000


def plane_normal(points: Floats, ignore_strays: bool = False) -> Floats:
    """Of the least-squares plane, or of the plane that most of the points lie in."""
    sample = kept = points[spread_indices(len(points), _SAMPLE)]
    normal = principal_axes(sample)[-1]
    for _ in range(20 if ignore_strays else 0):
        heights = (sample - np.median(kept, axis=0)) @ normal
        kept = sample[
            np.abs(heights - np.median(heights)) <= 2.5 * robust_sigma(heights - np.median(heights))
        ]
        normal = principal_axes(kept)[-1] if len(kept) >= 3 else normal
    return oriented(normal)


def plane_if_one_profile(points: Floats, axis: Floats | None, is_mesh: bool) -> Floats | None:
    """The normal of the points' plane, or None if they are a wall to be cut."""
    if len(points) < 3:
        return np.array([0.0, 0.0, 1.0])  # the fit will say that they are too few
    normal = plane_normal(points) if axis is None else axis
    return normal if _is_one_profile(points, normal, is_mesh) else None


def _is_one_profile(points: Floats, normal: Floats, is_mesh: bool) -> bool:
    if len(points) < _TOO_FEW_FOR_A_WALL and not is_mesh:
        return True
    sample = points[spread_indices(len(points), _SAMPLE)]
    wall = Wall.through(sample, normal)
    heights, flat = wall.heights(sample), wall.flat(sample)
    thinness = np.ptp(heights) / (2 * lengths(flat - flat.mean(axis=0)).max() or 1.0)
    if is_mesh:
        return bool(thinness < 1e-5)
    if thinness < (_THIN_IF_FEW if len(points) < _FEW else _THIN):
        return True
    # Along one trace, however it climbs or whatever strays from it, neighbours are at about one height.
    return bool(
        np.median(np.abs(np.diff(heights[np.argsort(angles(flat))])))
        < 0.02 * heights.std() + 4 * heights.std() / len(sample)
    )


def round_loops(points: Floats, normal: Floats) -> list[Feature]:
    """The separate circles in a flat section through a part."""
    distances, neighbours = tree_of(points).query(points, min(9, len(points)))
    is_linked = distances <= 3 * distances[:, min(4, len(points) - 1), None]
    is_linked &= (neighbours[neighbours] == np.arange(len(points))[:, None, None]).any(axis=2)
    labels = groups(len(points), np.column_stack([np.nonzero(is_linked)[0], neighbours[is_linked]]))
    loops = []
    for label in np.flatnonzero(np.bincount(labels) >= _TOO_FEW_FOR_A_WALL):
        indices = np.flatnonzero(labels == label)
        wall = Wall.through(points[indices], normal)
        if (
            wall.deviations(points[indices]).std() < ROUGHEST * wall.radius
            and coverage(wall.flat(points[indices])) > 0.36
        ):
            loops.append(Feature(indices, model=wall, is_profile=True))
    return loops
