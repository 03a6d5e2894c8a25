"""Profiles that lie in one plane, or are one trace around an axis."""

import numpy as np

from minzone.errors import FeatureError
from minzone.fit.robust import cylinder_through, refit
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, plane_axes, principal_axes
from minzone.geometry.directions import angles, lengths, unit
from minzone.geometry.mesh import fair_sample
from minzone.geometry.neighbours import groups, tree_of
from minzone.geometry.robust import bulk, robust_sigma
from minzone.model.features import MeasuredFeature
from minzone.model.primitives import Cylinder
from minzone.segmentation.numbers import (
    BARELY,
    DEEP,
    EXACT,
    FEW,
    FEWEST,
    LEVEL,
    LOBED,
    MOST,
    ROUGHEST,
    ROUNDS,
    SAMPLE,
    SIGMAS,
    THIN,
)

NEEDS_AXIS = "these points do not show which way the axis runs: give it with --axis X Y Z"
_HITS = 100  # so few points were probed by hand
_WANDER = 0.1  # and then one ring's heights may differ by this share of its width
_TRACE = 6  # points that say more than a tilted circle's five unknowns
_TRIM, _TRIMS = 2.5, 20  # the standard deviations off a plane that are kept, and how often that is asked
_UNEVEN = 0.02  # of a helix's climb, for each point: the fewer they are, the likelier is a chance fit
_GAP = 3.0  # times the distance to a few neighbours, which parts two loops


def plane_normal(points: Floats, ignore_strays: bool = False) -> Floats:
    """Of the least-squares plane, or of the plane that most of the points lie in."""
    sample = points[fair_sample(points, SAMPLE)]
    sample = kept = bulk(sample) if ignore_strays else sample
    normal = principal_axes(sample)[-1]
    for _ in range(_TRIMS if ignore_strays else 0):
        heights = (sample - np.median(kept, axis=0)) @ normal
        heights -= np.median(heights)
        kept = sample[np.abs(heights) <= _TRIM * robust_sigma(heights)]
        normal = principal_axes(kept)[-1] if len(kept) >= 3 else normal
    return oriented(normal)


def plane_if_one_profile(points: Floats, axis: Floats | None, is_mesh: bool) -> Floats | None:
    """The normal of the points' plane, or None if they are a wall to be cut."""
    if len(points) < FEW:
        return np.array([0.0, 0.0, 1.0])  # the fit finds their plane, or says that they are too few
    points = bulk(points[fair_sample(points, SAMPLE)])
    wall = cylinder_through(points, plane_normal(points) if axis is None else axis)
    heights, flat = points @ wall.axis, (points - points.mean(axis=0)) @ plane_axes(wall.axis).T
    thinness = np.ptp(heights) / (2 * float(lengths(flat).max()) or 1.0)
    if is_mesh or thinness < (THIN if len(points) > _HITS else _WANDER):
        return wall.axis if not is_mesh or thinness < EXACT else None
    # Along one trace, however it climbs or whatever strays from it, neighbours are at about one height.
    climb = np.median(np.abs(np.diff(heights[np.argsort(angles(wall.directions(points)))])))
    is_trace = climb < (THIN + FEW / len(points)) * heights.std() or (
        axis is not None and len(points) < 2 * FEW
    )
    # So they are along a long helix seen from the side, but that is nothing like a circle.
    depth = (flat @ principal_axes(flat)[-1]).std()
    is_round = wall.radius * robust_sigma(wall.deviations(points)) < depth / 2
    return (
        wall.axis
        if is_trace
        and is_round
        and (axis is not None or len(points) > FEWEST or _helix_axis(points, wall) is not None)
        else None
    )


def trace_axis(points: Floats) -> Floats | None:
    """The axis of one turn that climbs or wanders; None where its least-squares plane will do."""
    points = bulk(points[fair_sample(points, SAMPLE)])
    flat = cylinder_through(points, plane_normal(points))
    wander = robust_sigma(flat.heights(points))
    if len(points) < _TRACE or wander < LEVEL or flat.coverage(points) < MOST:
        return None
    if (axis := _helix_axis(points, flat)) is not None:
        return axis
    # A tilt can explain any ovality, so it is believed only as far as the heights leave the plane in doubt.
    flat = refit(flat, points, may_tilt=False, may_taper=False)
    tilted = refit(flat, points, rounds=ROUNDS, may_taper=False)
    is_within_doubt = lengths(np.cross(tilted.axis, flat.axis)) < 2 * SIGMAS * wander / len(points) ** 0.5
    before, after = (
        np.sqrt(np.sum(wall.deviations(points) ** 2) / (len(points) - unknowns))
        for wall, unknowns in ((flat, 3), (tilted, 3 + 2))
    )
    if not is_within_doubt or before < 2 * after + 1e-12:
        return None
    if len(points) < 2 * FEW:
        raise FeatureError(NEEDS_AXIS)
    return oriented(tilted.axis)


def _helix_axis(points: Floats, wall: Cylinder) -> Floats | None:
    """The direction along which the points climb evenly with their angle, if there is one."""
    axis, unexplained = wall.axis, 1.0
    for _ in range(ROUNDS if len(points) >= _TRACE else 0):
        wall = cylinder_through(points, axis)
        around, heights = angles(wall.directions(points)), wall.heights(points)
        order = np.argsort(around)
        start = around[order[np.abs(heights[order] - heights[np.roll(order, 1)]).argmax()]]
        plane = np.column_stack([wall.arms(points) @ plane_axes(axis).T, np.ones(len(points))])
        design = np.column_stack([plane, (around - start) % (2 * np.pi)])
        terms, level = (np.linalg.lstsq(each, heights, rcond=None)[0] for each in (design, plane))
        unexplained = float((heights - design @ terms).std() / ((heights - plane @ level).std() + 1e-30))
        axis = unit(axis - terms[:2] @ plane_axes(axis))
    return oriented(axis) if unexplained < min(_UNEVEN * len(points), 1 - MOST) else None


def loops(points: Floats, normal: Floats, least_coverage: float) -> list[MeasuredFeature]:
    """The separate circles in a flat section through a part, each with the loose pieces that lie along it."""
    distances, neighbours = tree_of(points).query(points, min(2 * FEW + 1, len(points)))
    is_linked = distances <= _GAP * distances[:, min(FEW, len(points) - 1), None]
    labels = groups(neighbours, is_linked & (distances <= distances[neighbours, -1]))
    circles: list[Cylinder] = []
    owners = np.full(len(points), -1)
    sizes = np.bincount(labels)
    for label in np.argsort(-sizes, kind="stable")[: (sizes >= BARELY).sum()]:
        own = points[(labels == label) & (owners < 0)]
        if len(own) < BARELY:
            continue
        own = own[fair_sample(own, SAMPLE)]
        wall = refit(cylinder_through(own, normal), own, rounds=ROUNDS, may_tilt=False, may_taper=False)
        deviations = wall.deviations(own)[np.argsort(angles(wall.directions(own)))]
        scatter, noise = robust_sigma(deviations), robust_sigma(np.diff(deviations)) / 2**0.5
        if scatter < min(ROUGHEST, np.hypot(2 * LOBED, noise)) and wall.coverage(own) > least_coverage:
            # The floor of a notch, a spike or a further arc is the circle's own, even though it hangs loose.
            is_near = np.bincount(labels, np.abs(wall.deviations(points)) > 2 * DEEP)[labels] == 0
            is_circle = (sizes[labels] > len(own) / 2) & (
                np.abs(wall.deviations(points)) > SIGMAS * scatter + THIN
            )
            is_near &= np.bincount(labels, is_circle)[labels] < sizes[labels] / 2
            owners[(labels == label) | (is_near & (owners < 0))] = len(circles)
            circles.append(wall)
    features = []
    for number, wall in enumerate(circles):
        rows = np.flatnonzero(owners == number)
        deviations = wall.deviations(points[rows])
        is_deep = np.abs(deviations) > max(DEEP, SIGMAS * robust_sigma(deviations))
        if is_deep.any():  # a keyway or a dent: in one plane nothing tells them apart
            is_deep = np.abs(deviations) > SIGMAS * robust_sigma(deviations) + 1e-9
        features.append(
            MeasuredFeature(
                rows[~is_deep], wall, "loop", is_profile=True, doubtful={"departure": rows[is_deep]}
            )
        )
    return features
