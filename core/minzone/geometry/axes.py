"""Frames: those that points suggest, and those about a direction."""

import numpy as np

from minzone.geometry.arrays import Floats


def principal_axes(points: Floats) -> Floats:
    """Orthonormal rows, from the direction of most spread to that of least."""
    axes: Floats = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    return axes


def plane_axes(normal: Floats) -> Floats:
    """Two orthonormal rows that make a right-handed frame with the unit `normal`; x and y for z."""
    axis = (np.abs(normal).argmax() + 1) % 3
    first = np.eye(3)[axis] - normal[axis] * normal
    (a, b, c), (x, y, z) = (first / np.sqrt(first @ first)).tolist(), normal.tolist()
    second = y * c - z * b, z * a - x * c, x * b - y * a  # the cross product; `np.cross` is slow on one pair
    axes: Floats = np.array([(a, b, c), second]) + 0.0
    return axes


def oriented(direction: Floats) -> Floats:
    """The direction or its opposite, whichever has its largest component positive."""
    signed: Floats = direction * np.sign(direction[np.abs(direction).argmax()]) + 0.0
    return signed
