"""Cutting a feature into what is fitted: a ball whole, and a wall into sections that hold all its points."""

from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FeatureError
from minzone.evaluation.sections.patch import Patch
from minzone.evaluation.sections.slabs import (
    LISTED_SECTIONS,
    SECTION_POINTS,
    SMALLEST_SLAB,
    sections_of,
    slabs_of,
)
from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import oriented
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import fair_sample
from minzone.geometry.robust import bulk
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Sphere
from minzone.segmentation.curved.profile import PROFILE_SAMPLE, Profile
from minzone.segmentation.curved.rings import SAME_HEIGHT, rings_of
from minzone.segmentation.curved.traces import plane_normal, trace_axis
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, SURFACE_SAMPLES


@dataclass(frozen=True)
class _Parameters:
    all_listed: int = 12  # so few rings are all listed
    exact_gain: int = 12  # times closer to a tilted wall, which only exact points can be
    askew_ratio: float = 0.7  # the scatter about a wall's own axis over the given one's, if they differ
    min_half_slab: float = 0.01  # in radii: half the thickness of a ball's thinnest slab
    min_flaw: float = 1e-6  # in radii, that gets a cut of its own; below it is the rounding of a file
    end_inset: float = 1e-5  # in radii: a cut at the very end of a wall would cross no face


_CUTTING = _Parameters()


def uncut(
    points: Floats, feature: MeasuredFeature, normal: Floats | None, with_facets: bool = False
) -> Patch:
    """All of a feature as one patch."""
    own = _own(points, feature)
    facets = (
        np.searchsorted(feature.inliers, feature.faces) if with_facets and feature.faces is not None else None
    )
    patch = Patch(own, feature.inliers, normal, facets=facets, rough=feature.shape)
    if len(doubtful := feature.doubtful_indices):
        every = np.concatenate([feature.inliers, doubtful])
        return replace(patch, with_doubt=Patch(points[every], every, normal, rough=feature.shape))
    return patch


def _own(points: Floats, feature: MeasuredFeature) -> Floats:
    return points if len(feature.inliers) == len(points) else points.take(feature.inliers, axis=0)


def cut(points: Floats, feature: MeasuredFeature, options: Options, offset: float) -> tuple[list[Patch], int]:
    """The sections in order along the axis, and how many a result should list. `offset` is the probe's."""
    axis = None if options.axis is None else unit(np.array(options.axis))
    if feature.is_profile:
        return [_profile(points, feature, axis, options)], 1
    own = _own(points, feature)
    some = own.take(fair_sample(own, SURFACE_SAMPLES), axis=0)
    sample = bulk(some[:PROFILE_SAMPLE])
    if isinstance(feature.shape, Sphere):
        assert axis is not None
        ball = refit(feature.shape, sample)
        wall = Cylinder(ball.center, ball.radius, axis)
    else:
        wall = _about_its_axis(feature, sample, axis)
    count = options.sections or LISTED_SECTIONS
    if options.surface and feature.faces is not None:
        patches = _through_faces(
            points, feature, replace(wall, axis=wall.axis if axis is None else axis), count
        )
    elif isinstance(feature.shape, Sphere):
        patches = _ball_sections(points, feature, wall, count, max(-offset, 0.0))
    else:
        rings = rings_of(wall, own) if len(some) == len(own) or rings_of(wall, some) else []
        is_few = len(sample) < SMALLEST_SLAB
        profile = None if rings or is_few else Profile.of(wall, sample, may_tilt=axis is None)
        wall = profile.wall if profile else wall
        count = options.sections or (len(rings) if 0 < len(rings) <= _CUTTING.all_listed else LISTED_SECTIONS)
        patches = sections_of(points, feature, wall, profile, rings or slabs_of(wall, own, some, options))
        if axis is not None:
            patches = sorted(
                (_obliquely(one, wall, axis) for one in patches), key=lambda one: float(one.points[0] @ axis)
            )
    return patches, min(count, len(patches))


def evenly_spaced(patches: list[Patch], count: int) -> list[int]:
    """The numbers of so many patches: rings from end to end, and slabs at the middles of equal shares."""
    if count > 1 and all(
        patch.thickness <= SAME_HEIGHT * np.ptp(patch.points, axis=0).max() for patch in patches[:2]
    ):
        return [round(number * (len(patches) - 1) / (count - 1)) for number in range(count)]
    return [int((number + 0.5) * len(patches) / count) for number in range(count)]


def _profile(points: Floats, feature: MeasuredFeature, axis: Floats | None, options: Options) -> Patch:
    if (options.sections or 1) > 1:
        raise FeatureError(f"this is a single profile, which cannot be cut into {options.sections} sections")
    if options.surface:
        raise FeatureError("--surface needs a wall or a ball with faces, but this is a flat profile")
    patch = uncut(points, feature, axis)
    if len(patch.points) < 4:
        return patch
    if axis is None and feature.taken_as in ("edge", "region"):
        axis = feature.found.axis
    if axis is None:
        axis = trace_axis(patch.points)
    if axis is None and options.outliers is not None:
        axis = plane_normal(patch.points, ignore_outliers=True)
    thickness = np.ptp(patch.points @ (plane_normal(patch.points) if axis is None else axis))
    patch = replace(uncut(points, feature, axis), thickness=float(thickness))
    if feature.edge_bias:
        return replace(patch, points=patch.points - feature.edge_bias * feature.found.outward(patch.points))
    return patch


def _about_its_axis(feature: MeasuredFeature, sample: Floats, axis: Floats | None) -> Cylinder:
    """The wall along the given axis, unless the points clearly run along another."""
    shape = feature.found
    own = Cylinder(
        shape.center,
        shape.radius,
        oriented(shape.axis),
        shape.taper * float(oriented(shape.axis) @ shape.axis),
    )
    tilted, own = refit(own, sample, rounds=6), refit(own, sample, rounds=6, may_tilt=False)
    # A short wall in a scan keeps the direction of the face beside it, unless its own is beyond doubt.
    is_exact = tilted.deviations(sample).std() < own.deviations(sample).std() / _CUTTING.exact_gain
    if feature.taken_as == "whole" or np.ptp(own.heights(sample)) > 1 or is_exact:
        own = tilted
    if axis is None:
        return own
    given = refit(Cylinder(own.center, own.radius, axis), sample, rounds=6, may_tilt=False)
    is_askew = (
        len(sample) >= MIN_CIRCLE_POINTS
        and own.deviations(sample).std() < _CUTTING.askew_ratio * given.deviations(sample).std()
    )
    return own if is_askew else given


def _obliquely(section: Patch, wall: Cylinder, normal: Floats) -> Patch:
    """A section slid along the axis into the plane through its middle that has this `normal`."""
    middle = wall.center + float((section.points[0] - wall.center) @ wall.axis) * wall.axis
    slides = (section.points - middle) @ normal / (wall.axis @ normal)
    with_doubt = section.with_doubt and _obliquely(section.with_doubt, wall, normal)
    return replace(
        section, points=section.points - np.outer(slides, wall.axis), normal=normal, with_doubt=with_doubt
    )


def _ball_sections(
    points: Floats, feature: MeasuredFeature, frame: Cylinder, count: int, shrinks_by: float
) -> list[Patch]:
    """Thin slabs, whose points slide along the ball. Towards its poles a section says nothing."""
    own, doubtful, patches = points[feature.inliers], feature.doubtful_indices, []
    heights, rings = frame.heights(own), rings_of(frame, own)
    count = max(min(count, len(rings) or len(own) // MIN_CIRCLE_POINTS), 1)
    # A probe's centres reach higher than the ball that it touched.
    low, high = np.clip(
        [heights.min(), heights.max()], *(np.array([-1, 1]) * (1 - shrinks_by / frame.radius))
    )
    for level in low + (high - low) * (np.arange(count) + 0.5) / count:
        away = np.abs(heights - level)
        half_slab = max(np.sort(away)[min(SECTION_POINTS, len(own) // count) - 1], _CUTTING.min_half_slab)
        slab = np.flatnonzero(away <= half_slab * (1 + 1e-9))
        if len(slab) >= 3:
            slid, radii = _along_the_ball(frame, own[slab], level)
            patch = Patch(
                slid, feature.inliers[slab], frame.axis, frame.radius * float(np.ptp(heights[slab]))
            )
            patch = replace(patch, slope=float(level / radii.mean()), curvature=1 / frame.radius)
            rows = doubtful[np.abs(frame.heights(points[doubtful]) - level) <= half_slab]
            patches.append(_with_doubt(patch, rows, _along_the_ball(frame, points[rows], level)[0]))
    return patches


def _along_the_ball(frame: Cylinder, points: Floats, level: float) -> tuple[Floats, Floats]:
    """The points, slid along their meridians to this height; and their distances from the axis there."""
    arms = frame.arms(points)
    radii = np.sqrt(np.maximum(lengths(arms) ** 2 + frame.heights(points) ** 2 - level**2, 0.0))
    return frame.center + frame.radius * (level * frame.axis + unit(arms) * radii[:, None]), radii


def _with_doubt(patch: Patch, rows: Indices, slid: Floats) -> Patch:
    whole = replace(patch, points=np.vstack([patch.points, slid]), indices=np.append(patch.indices, rows))
    return replace(patch, with_doubt=whole) if len(rows) else patch


def _through_faces(points: Floats, feature: MeasuredFeature, frame: Cylinder, count: int) -> list[Patch]:
    """Exact cuts through the faces, evenly spaced and at the vertices that stand out most each way.

    A vertex that is on none of the faces, as every doubtful one is, slides into the nearest cut.
    """
    assert feature.faces is not None
    heights, is_a_wall = frame.heights(points), isinstance(feature.shape, Cylinder)
    own, deviations = heights[feature.inliers], frame.deviations(points[feature.inliers])
    is_loose = ~np.isin(feature.inliers, feature.faces)
    offsets = deviations if is_a_wall else feature.found.deviations(points[feature.inliers])
    is_loose &= (offsets < offsets[~is_loose].min()) | (offsets > offsets[~is_loose].max())
    loose = np.concatenate([feature.doubtful_indices, feature.inliers[is_loose]])
    levels = own.min() + np.ptp(own) * (np.arange(count) + 0.5) / count
    for rows in (feature.inliers, loose) if is_a_wall else ():
        if (
            len(rows)
            and np.ptp(np.append(off := frame.deviations(points[rows]), deviations)) > _CUTTING.min_flaw
        ):
            flaws = heights[rows[[off.argmin(), off.argmax()]]]
            levels = np.union1d(
                levels, np.clip(flaws, own.min() + _CUTTING.end_inset, own.max() - _CUTTING.end_inset)
            )
    cuts = {
        level: patch
        for level in levels
        if (patch := _cut_at(points, feature.faces, heights, level, frame.axis))
    }
    if not cuts:
        raise FeatureError("--surface found no cut through the feature's faces")
    homes, patches = np.abs(heights[loose, None] - np.array([*cuts])).argmin(axis=1), []
    for number, (level, patch) in enumerate(cuts.items()):
        rows = loose[homes == number]
        if is_a_wall:
            rises = (heights[rows] - level)[:, None] * frame.radius
            slid = points[rows] - rises * (frame.axis + frame.taper * frame.outward(points[rows]))
        else:  # a ball is judged only where it is cut
            rows = rows[np.abs(heights[rows] - level) <= np.ptp(heights[patch.indices])]
            slid = _along_the_ball(frame, points[rows], level)[0]
        patches.append(_with_doubt(patch, rows, slid))
    return patches


def _cut_at(points: Floats, faces: Indices, heights: Floats, level: float, normal: Floats) -> Patch | None:
    edges = faces[:, [[0, 1], [1, 2], [2, 0]]]
    crosses = (heights[edges[..., 0]] > level) != (heights[edges[..., 1]] > level)
    unique, segments = np.unique(np.sort(edges[crosses], axis=1), axis=0, return_inverse=True)
    if len(unique) < 3:
        return None
    start, end = unique.T
    shares: Floats = (heights[start] - level) / (heights[start] - heights[end])
    cuts = points[start] + shares[:, None] * (points[end] - points[start])
    return Patch(cuts, start + (end - start) * (shares >= 0.5), normal, facets=segments.reshape(-1, 2))
