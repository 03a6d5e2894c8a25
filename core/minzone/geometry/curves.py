"""Polylines to draw, as (n, 3) points."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes, principal_axes

_CIRCLE_POINTS = 180


def circle(center: Floats, radius: float, normal: Floats) -> Floats:
    turns = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS + 1)
    points: Floats = center + radius * np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(normal)
    return points


def outline(points: Floats) -> Floats:
    """A closed line round points that lie near a plane: through the farthest in each direction."""
    flat = (points - points.mean(axis=0)) @ principal_axes(points)[:2].T
    ways = circle(np.zeros(3), 1.0, np.eye(3)[2])[:, : flat.shape[1]]
    farthest = (flat @ ways.T).argmax(axis=0)
    line: Floats = points[np.append(farthest[np.diff(farthest, prepend=-1) != 0], farthest[0])]
    return line


def cross(center: Floats, size: float) -> list[Floats]:
    return [np.array([center - size * axis, center + size * axis]) for axis in np.eye(3)]
