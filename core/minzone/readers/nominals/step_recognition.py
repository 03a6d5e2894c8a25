"""Planes, cylinders and spheres that an exporter wrote as free-form surfaces."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths
from minzone.model.primitives import Cylinder, Plane, Primitive, Sphere


@dataclass(frozen=True)
class _Limits:
    distance: float = 2e-6  # of the face's size, beyond the rounding of its vertices
    normal: float = 1e-4  # radians
    directions: int = 5  # distinct normals; fewer would fit a circle to any symmetric curve


_LIMITS = _Limits()


def recognised(points: Floats, normals: Floats, rounding: float) -> Primitive | None:
    """The primitive that has all these (n, 3) points and unit normals, if any. An unknown normal is 0.

    On a sphere each point is centre + radius × normal, which is linear in the unknowns. On a cylinder the
    same holds across the axis, and the axis is the direction that no normal has any part of.
    """
    known = normals.any(axis=1)
    primitive = _fitted(points[known], normals[known], rounding) if known.any() else None
    tolerance = rounding + _LIMITS.distance * float(lengths(np.ptp(points, axis=0)))
    if primitive and np.abs(primitive.deviations(points)).max() * primitive.radius <= tolerance:
        return primitive
    return None


def _fitted(points: Floats, normals: Floats, rounding: float) -> Primitive | None:
    """None if the normals do not fit it."""
    middle = points.mean(axis=0)
    arms = points - middle
    if np.ptp(normals, axis=0).max() <= _LIMITS.normal:
        normal = np.linalg.eigh(arms.T @ arms)[1][:, 0]
        is_across = lengths(np.cross(normals[0], normal)) <= _LIMITS.normal
        return Plane(middle, 1.0, normal) if is_across else None
    if len(np.unique(np.rint(normals / (100 * _LIMITS.normal)), axis=0)) < _LIMITS.directions:
        return None
    axis = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    is_cylinder = np.abs(normals @ axis).max() <= _LIMITS.normal
    across = plane_axes(axis) if is_cylinder else np.eye(3)
    arms, normals = arms @ across.T, normals @ across.T
    turns = normals - normals.mean(axis=0)
    radius = float((arms * turns).sum() / (turns * turns).sum())  # negative around a hollow
    center = -radius * normals.mean(axis=0)
    if not radius or lengths(arms - center - radius * normals).max() > rounding + _LIMITS.normal * abs(
        radius
    ):
        return None
    center = middle + center @ across
    return Cylinder(center, abs(radius), axis) if is_cylinder else Sphere(center, abs(radius))
