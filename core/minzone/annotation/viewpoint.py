"""Where to look from, so that the inspected features show well."""

from dataclasses import dataclass

import numpy as np

from minzone.annotation.drawing import Drawing
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices

_OBLIQUE = np.array([0.55, -0.7, 0.46])
_ONE_SIDED = 0.25  # a sphere whose mean direction is this long is a cap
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
    first, second = (Viewpoint(name, target, reach, _axes(eye, up)) for name, eye, up in _directions(drawing))
    return first, second


def _directions(drawing: Drawing) -> list[tuple[str, Floats, Floats]]:
    """A name, the direction of the eye, and the upward direction of each view."""
    inspection = drawing.inspections[0]
    if inspection.axis is not None:
        side, other = plane_axes(inspection.axis)
        oblique = inspection.axis + 0.35 * side - 0.8 * other
        return [("oblique", oblique, inspection.axis), ("along the axis", inspection.axis, other)]
    trace = inspection._traces[0]
    lean = (trace.points[spread_indices(len(trace.points), SAMPLE_SIZE)] - trace.fit.center).mean(axis=0)
    if np.linalg.norm(lean) < _ONE_SIDED * trace.fit.radius:
        return [("front", _OBLIQUE, np.eye(3)[2]), ("back", _OBLIQUE * [-1, -1, -0.4], np.eye(3)[2])]
    pole = lean / np.linalg.norm(lean)
    side, other = plane_axes(pole)
    return [("face on", pole, other), ("from the side", 0.35 * pole - other + 0.3 * side, pole)]


def _axes(eye: Floats, up: Floats) -> Floats:
    right = np.cross(up, eye)
    axes = np.array([right, np.cross(eye, right), eye])
    unit: Floats = axes / np.linalg.norm(axes, axis=1, keepdims=True)
    return unit
