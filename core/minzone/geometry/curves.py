"""Polylines to draw, as (n, 3) points."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.directions import angles, lengths

_CIRCLE_POINTS = 180
_OUTLINE_POINTS = 48


def circle(center: Floats, radius: float, normal: Floats) -> Floats:
    turns = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS + 1)
    points: Floats = center + radius * np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(normal)
    return points


def outline(points: Floats) -> Floats:
    """A closed line through the outermost of the points in each direction about their middle."""
    flat = (points - points.mean(axis=0)) @ principal_axes(points)[:2].T
    sectors = (angles(flat / (flat.std(axis=0) + 1e-300)) * (_OUTLINE_POINTS / (2 * np.pi))).astype(np.intp)
    order = np.lexsort((-lengths(flat), sectors))
    outermost = order[np.unique(sectors[order], return_index=True)[1]]
    return points[np.append(outermost, outermost[0])]


def cross(center: Floats, size: float) -> list[Floats]:
    return [np.array([center - size * axis, center + size * axis]) for axis in np.eye(3)]
