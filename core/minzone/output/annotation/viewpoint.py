"""Where to look from, so that a part and its features show well."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import bulk
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.results import Outcome, Result
from minzone.output.annotation.drawing import Drawing
from minzone.output.annotation.styles import style_of

_MARGIN = 1.08
_NEARLY_ALL = 0.98


@dataclass(frozen=True, eq=False)
class Viewpoint:
    """`axes` has the rows right, up and towards the eye. All of interest is within `reach` of `target`."""

    name: str
    target: Floats
    reach: float
    axes: Floats


def is_the_whole_part(inspections: Sequence[Outcome]) -> bool:
    """Whether there is one feature, and next to nothing else."""
    first, *others = inspections
    if others or not isinstance(first, Result) or first.deviation_map:
        return False
    return len(first.points.inliers) + len(first.points.doubtful) > _NEARLY_ALL * len(
        first.points.part.points
    ) or (first.region.taken_as == "whole" and first.options.box is None and first.options.mask is None)


def viewpoints(drawing: Drawing, inspection: Result) -> tuple[Viewpoint, Viewpoint]:
    """Two views that together show the most of one feature."""
    points = bulk(
        drawing.part.points[
            inspection.points.inliers[spread_indices(len(inspection.points.inliers), SAMPLE_SIZE)]
        ]
    )
    target = (points.min(axis=0) + points.max(axis=0)) / 2
    reach = float(lengths(points - target).max()) * _MARGIN
    views = style_of(inspection).views(inspection.points.traces[0])
    first, second = (Viewpoint(name, target, reach, _axes(eye, up)) for name, eye, up in views)
    return first, second


def first_view(drawing: Drawing) -> Viewpoint:
    """Of the whole part."""
    if is_the_whole_part(drawing.listed):
        return viewpoints(drawing, drawing.inspections[0])[0]
    points = outline(drawing)
    target = (points.min(axis=0) + points.max(axis=0)) / 2
    return Viewpoint("", target, float(lengths(points - target).max()), overviews(drawing)[0])


def outline(drawing: Drawing) -> Floats:
    """Points that show how far the part reaches: no outlier, and every feature."""
    points = (
        drawing.part.measured().points
        if drawing.whole is None
        else drawing.part.points[drawing.whole.is_judged]
    )
    own = [one.points.inliers[spread_indices(len(one.points.inliers), 200)] for one in drawing.inspections]
    return np.vstack(
        [
            bulk(points[spread_indices(len(points), 25 * SAMPLE_SIZE)]),
            *(bulk(drawing.part.points[rows]) for rows in own),
        ]
    )


def overviews(drawing: Drawing) -> tuple[Floats, Floats]:
    """The axes of two views of the whole part. With a nominal they are the same for every scan of it."""
    points, alignment = outline(drawing), drawing.measured[0].alignment
    axes = principal_axes(points[spread_indices(len(points), SAMPLE_SIZE)])
    frame = unit(alignment.transform[:3, :3]) if alignment else np.eye(3)
    if alignment or np.ptp(points, axis=0).prod() < 1.1 * np.ptp(points @ axes.T, axis=0).prod():
        order = np.argsort(-np.round(np.log(np.ptp(points @ frame.T, axis=0) + 1e-300), 1), kind="stable")
        first, second = oblique_axes(np.eye(3)[order])
        return first @ frame, second @ frame
    return oblique_axes(axes)


def oblique_axes(frame: Floats) -> tuple[Floats, Floats]:
    """From above and from below, for a part's long, wide and thin directions."""
    long, wide, thin = map(oriented, frame)
    first, second = (
        _axes(eye := side * (thin - 0.62 * wide + 0.3 * long), np.cross(eye, long)) for side in (1, -1)
    )
    return first, second


def _axes(eye: Floats, up: Floats) -> Floats:
    right = np.cross(up, eye)
    return unit(np.array([right, np.cross(eye, right), eye]))
