"""Motions as 4 x 4 matrices."""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths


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


def rotations(turns: Floats) -> Floats:
    """The matrices of (k, 3) rotation vectors, by Rodrigues' formula."""
    cross = np.zeros((len(turns), 3, 3))
    cross[:, [2, 0, 1], [1, 2, 0]], cross[:, [1, 2, 0], [2, 0, 1]] = turns, -turns
    halves = lengths(turns)[:, None, None] / np.pi
    matrices: Floats = np.eye(3) + np.sinc(halves) * cross + np.sinc(halves / 2) ** 2 / 2 * cross @ cross
    return matrices


def stepped(steps: Floats, pivot: Floats, lever: float) -> Floats:
    """The motions of (k, 6) steps: a turn about the pivot, as how far a lever moves, and a shift."""
    motions = about(pivot, rotations(steps[:, :3] / lever))
    motions[:, :3, 3] += steps[:, 3:]
    return motions


def rates(points: Floats, normals: Floats, pivot: Floats, lever: float) -> Floats:
    """How the six parts of a step move (..., 3) points along their normals."""
    return np.concatenate([np.cross(points - pivot, normals) / lever, normals], axis=-1)
