"""Profiles that lie in one plane, or are one trace around an axis."""

from dataclasses import dataclass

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
from minzone.segmentation.curved.rings import SAME_HEIGHT
from minzone.segmentation.samples import MAX_SCATTER, MIN_CIRCLE_POINTS, MIN_FEATURE_POINTS, ROUGH_FIT_SAMPLE

NEEDS_AXIS = "these points do not show which way the axis runs: give it with --axis X Y Z"


@dataclass(frozen=True)
class _TraceParameters:
    trim: float = 2.5  # the standard deviations off a plane within which a point is an inlier
    max_thinness: float = 0.02  # thickness over width, of points that are in one plane
    probed_points: int = 100  # so few were probed by hand
    probed_thinness: float = 0.1  # and then one ring's heights may differ by this share of its width
    mesh_thinness: float = 1e-5  # but a flat mesh's only by what is left of a length that CAD made zero
    max_climb: float = 0.02  # from one point of a trace to the next, as a share of the heights' scatter
    min_points: int = 6  # that say more than a tilted circle's five unknowns
    min_coverage: float = 0.7  # the share of the way round from which a trace shows its axis
    unevenness: float = 0.02  # of a helix's climb, for each point: the fewer, the likelier is a chance fit
    min_explained: float = 0.7  # the share of the heights' scatter that a helix must explain in any case


_TRACES = _TraceParameters()


@dataclass(frozen=True)
class _LoopParameters:
    gap: float = 3.0  # times the distance to the fourth neighbour, which parts two loops
    max_form: float = 0.062  # RMS, in radii: twice that of 8 % of lobing, with some room
    max_offset: float = 0.3  # in radii: a loose piece that goes farther from a circle is not its own
    min_separation: float = 0.02  # in radii, beyond the noise, of a second circle
    deep: float = 0.15  # in radii: with a point farther off, all of a loop's departures are doubtful


_LOOPS = _LoopParameters()


def plane_normal(points: Floats, ignore_outliers: bool = False) -> Floats:
    """Of the least-squares plane, or of the plane that most of the points lie in."""
    sample = points[fair_sample(points, ROUGH_FIT_SAMPLE)]
    sample = kept = bulk(sample) if ignore_outliers else sample
    normal = principal_axes(sample)[-1]
    for _ in range(20 if ignore_outliers else 0):
        heights = (sample - np.median(kept, axis=0)) @ normal
        heights -= np.median(heights)
        kept = sample[np.abs(heights) <= _TRACES.trim * robust_sigma(heights)]
        normal = principal_axes(kept)[-1] if len(kept) >= 3 else normal
    return oriented(normal)


def plane_if_one_profile(points: Floats, axis: Floats | None, is_mesh: bool) -> Floats | None:
    """The normal of the points' plane, or None if they are a wall to be cut."""
    if len(points) < 4:
        return np.array([0.0, 0.0, 1.0])  # the fit finds their plane, or says that they are too few
    points = bulk(points[fair_sample(points, ROUGH_FIT_SAMPLE)])
    wall = cylinder_through(points, plane_normal(points) if axis is None else axis)
    heights, flat = points @ wall.axis, (points - points.mean(axis=0)) @ plane_axes(wall.axis).T
    thinness = np.ptp(heights) / (2 * float(lengths(flat).max()) or 1.0)
    limit = _TRACES.max_thinness if len(points) > _TRACES.probed_points else _TRACES.probed_thinness
    if is_mesh or thinness < limit:
        return wall.axis if not is_mesh or thinness < _TRACES.mesh_thinness else None
    # Along one trace, however it climbs or whatever outliers it has, neighbours are at about one height.
    climb = np.median(np.abs(np.diff(heights[np.argsort(angles(wall.directions(points)))])))
    is_trace = climb < (_TRACES.max_climb + 4 / len(points)) * heights.std() or (
        axis is not None and len(points) < 8
    )
    # So they are along a long helix seen from the side, but that is nothing like a circle.
    depth = (flat @ principal_axes(flat)[-1]).std()
    is_round = wall.radius * robust_sigma(wall.deviations(points)) < depth / 2
    return (
        wall.axis
        if is_trace
        and is_round
        and (axis is not None or len(points) > MIN_CIRCLE_POINTS or _helix_axis(points, wall) is not None)
        else None
    )


def trace_axis(points: Floats) -> Floats | None:
    """The axis of one turn that climbs or wanders; None where its least-squares plane will do."""
    points = bulk(points[fair_sample(points, ROUGH_FIT_SAMPLE)])
    flat = cylinder_through(points, plane_normal(points))
    wander = robust_sigma(flat.heights(points))
    if (
        len(points) < _TRACES.min_points
        or wander < SAME_HEIGHT
        or flat.coverage(points) < _TRACES.min_coverage
    ):
        return None
    if (axis := _helix_axis(points, flat)) is not None:
        return axis
    # A tilt can explain any ovality, so it is believed only as far as the heights leave the plane in doubt.
    flat = refit(flat, points, may_tilt=False, may_taper=False)
    tilted = refit(flat, points, rounds=12, may_taper=False)
    is_within_doubt = lengths(np.cross(tilted.axis, flat.axis)) < 8 * wander / len(points) ** 0.5
    before, after = (
        np.sqrt(np.sum(wall.deviations(points) ** 2) / (len(points) - unknowns))
        for wall, unknowns in ((flat, 3), (tilted, 3 + 2))
    )
    if not is_within_doubt or before < 2 * after + 1e-12:
        return None
    if len(points) < 8:
        raise FeatureError(NEEDS_AXIS)
    return oriented(tilted.axis)


def _helix_axis(points: Floats, wall: Cylinder) -> Floats | None:
    """The direction along which the points climb evenly with their angle, if there is one."""
    axis, unexplained = wall.axis, 1.0
    for _ in range(12 if len(points) >= _TRACES.min_points else 0):
        wall = cylinder_through(points, axis)
        around, heights = angles(wall.directions(points)), wall.heights(points)
        order = np.argsort(around)
        start = around[order[np.abs(heights[order] - heights[np.roll(order, 1)]).argmax()]]
        plane = np.column_stack([wall.arms(points) @ plane_axes(axis).T, np.ones(len(points))])
        design = np.column_stack([plane, (around - start) % (2 * np.pi)])
        terms, level = (np.linalg.lstsq(each, heights, rcond=None)[0] for each in (design, plane))
        unexplained = float((heights - design @ terms).std() / ((heights - plane @ level).std() + 1e-30))
        axis = unit(axis - terms[:2] @ plane_axes(axis))
    limit = min(_TRACES.unevenness * len(points), 1 - _TRACES.min_explained)
    return oriented(axis) if unexplained < limit else None


def loops(points: Floats, normal: Floats, least_coverage: float) -> list[MeasuredFeature]:
    """The separate circles in a flat section through a part, each with the loose pieces that lie along it."""
    distances, neighbours = tree_of(points).query(points, min(9, len(points)))
    is_linked = distances <= _LOOPS.gap * distances[:, min(4, len(points) - 1), None]
    labels = groups(neighbours, is_linked & (distances <= distances[neighbours, -1]))
    circles: list[Cylinder] = []
    owners = np.full(len(points), -1)
    sizes = np.bincount(labels)
    for label in np.argsort(-sizes, kind="stable")[: (sizes >= MIN_FEATURE_POINTS).sum()]:
        own = points[(labels == label) & (owners < 0)]
        if len(own) < MIN_FEATURE_POINTS:
            continue
        own = own[fair_sample(own, ROUGH_FIT_SAMPLE)]
        wall = refit(cylinder_through(own, normal), own, rounds=12, may_tilt=False, may_taper=False)
        deviations = wall.deviations(own)[np.argsort(angles(wall.directions(own)))]
        scatter, noise = robust_sigma(deviations), robust_sigma(np.diff(deviations)) / 2**0.5
        if (
            scatter < min(MAX_SCATTER, np.hypot(_LOOPS.max_form, noise))
            and wall.coverage(own) > least_coverage
        ):
            # The floor of a notch, a spike or a further arc is the circle's own, even though it hangs loose.
            is_near = np.bincount(labels, np.abs(wall.deviations(points)) > _LOOPS.max_offset)[labels] == 0
            is_circle = (sizes[labels] > len(own) / 2) & (
                np.abs(wall.deviations(points)) > 4 * scatter + _LOOPS.min_separation
            )
            is_near &= np.bincount(labels, is_circle)[labels] < sizes[labels] / 2
            owners[(labels == label) | (is_near & (owners < 0))] = len(circles)
            circles.append(wall)
    features = []
    for number, wall in enumerate(circles):
        rows = np.flatnonzero(owners == number)
        deviations = wall.deviations(points[rows])
        is_deep = np.abs(deviations) > max(_LOOPS.deep, 4 * robust_sigma(deviations))
        if is_deep.any():  # a keyway or a dent: in one plane nothing tells them apart
            is_deep = np.abs(deviations) > 4 * robust_sigma(deviations) + 1e-9
        features.append(
            MeasuredFeature(
                rows[~is_deep], wall, "loop", is_profile=True, doubtful={"departure": rows[is_deep]}
            )
        )
    return features
