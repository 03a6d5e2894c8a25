"""Where to look from, so that the inspected features show well."""

from dataclasses import dataclass

import numpy as np

from minzone.annotation.drawing import Drawing
from minzone.geometry.arrays import Floats
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices

_MARGIN = 1.08
_WHOLE_ZONE = 1.6  # a zone that is no more than this much larger than its points is shown whole


@dataclass(frozen=True, eq=False)
class Viewpoint:
    """`axes` has the rows right, up and towards the eye. All of interest is within `reach` of `target`."""

    name: str
    target: Floats
    reach: float
    axes: Floats


def viewpoints(drawing: Drawing) -> tuple[Viewpoint, Viewpoint]:
    """Two views that together show the most."""
    used = np.concatenate([inspection._feature for inspection in drawing.inspections])
    points = np.vstack(
        [drawing.part.points[used[spread_indices(len(used), SAMPLE_SIZE)]], drawing.contacts[1].points]
    )
    zone = drawing.lines[1].points
    if np.ptp(zone, axis=0).max() < _WHOLE_ZONE * np.ptp(points, axis=0).max():
        points = np.vstack([points, zone])
    target = (points.min(axis=0) + points.max(axis=0)) / 2
    has_context = (
        sum(len(one._feature) for one in drawing.inspections) < 0.98 * drawing.inspections[0].points_read
    )
    reach = float(np.linalg.norm(points - target, axis=1).max()) * _MARGIN ** (
        6 if has_context and len(drawing.inspections) == 1 else 1
    )
    views = drawing.inspections[0]._shape.views(drawing.inspections[0]._traces[0])
    first, second = (Viewpoint(name, target, reach, _axes(eye, up)) for name, eye, up in views)
    return first, second


def _axes(eye: Floats, up: Floats) -> Floats:
    right = np.cross(up, eye)
    axes = np.array([right, np.cross(eye, right), eye])
    unit: Floats = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return unit
