"""Motions as 4 x 4 matrices."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.deferred import scipy


def moved(motions: Floats, points: Floats) -> Floats:
    """(n, 3) points by one motion, or by each of several."""
    result: Floats = turned(motions, points) + motions[..., None, :3, 3]
    return result


def turned(motions: Floats, vectors: Floats) -> Floats:
    return vectors @ np.swapaxes(motions[..., :3, :3], -1, -2)


def about(pivot: Floats, matrices: Floats) -> Floats:
    """The motions that apply (k, 3, 3) matrices and leave the pivot where it is."""
    motions = np.tile(np.eye(4), (len(matrices), 1, 1))
    motions[:, :3, :3], motions[:, :3, 3] = matrices, pivot - matrices @ pivot
    return motions


def stepped(steps: Floats, pivot: Floats, lever: float) -> Floats:
    """The motions of (k, 6) steps: a turn about the pivot, as how far a lever moves, and a shift."""
    motions = about(pivot, scipy.spatial.transform.Rotation.from_rotvec(steps[:, :3] / lever).as_matrix())
    motions[:, :3, 3] += steps[:, 3:]
    return motions


def rates(points: Floats, normals: Floats, pivot: Floats, lever: float) -> Floats:
    """How the six parts of a step move (..., 3) points along their normals."""
    return np.concatenate([np.cross(points - pivot, normals) / lever, normals], axis=-1)
