"""From rough poses to exact ones, by point-to-plane ICP (iterative closest point)."""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.surface import Surface
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths

_FACING = 0.8  # normals that agree
_TUKEY = 4.7  # standard deviations, beyond which a point does not pull
_MISPLACED = 0.25  # a feature with this share of points off its nominal does not pull at all
_OWN_PULL = 0.1  # at first: a whole pattern of holes may be out of place in its part
_DAMPING = 1e-6  # a shaft can turn freely, and should not


def _steps(
    points: Floats, normals: Floats, offsets: Floats, weights: Floats, nominal: Surface, damping: float
) -> Floats:
    """The motions that lessen (k, n) offsets."""
    pivot, lever = nominal.frame[0], nominal.size / 2
    rates = motions.rates(points, normals, pivot, lever)
    weighted = (rates * weights[:, :, None]).transpose(0, 2, 1)
    gram = weighted @ rates + (damping * weights.sum(axis=1) + 1e-30)[:, None, None] * np.eye(6)
    return motions.stepped(-np.linalg.solve(gram, weighted @ offsets[:, :, None])[:, :, 0], pivot, lever)


def coarse_icp(
    poses: Floats, scan: Surface, rows: Indices, nominal: Surface, reaches: list[float]
) -> tuple[Floats, Floats]:
    """Many poses after a step for each reach but the last, and how well each row then matches within that."""
    for number, reach in enumerate(reaches, start=1):
        points, own = motions.moved(poses, scan.places[rows]), motions.turned(poses, scan.normals[rows])
        near = nominal.roughly_nearest(points)
        arms, normals = points - nominal.places[near], nominal.normals[near]
        offsets = np.einsum("knd,knd->kn", arms, normals)
        is_match = (np.abs(np.einsum("knd,knd->kn", own, normals)) > _FACING) & (
            lengths(arms) < reach + nominal.coarseness
        )
        weights = is_match * np.maximum(1 - (offsets / reach) ** 2, 0)
        if number < len(reaches):
            poses = _steps(points, normals, offsets, weights, nominal, 1e-3) @ poses
    return poses, weights


@dataclass(frozen=True, eq=False)
class Registration:
    """A pose, and the standard deviation of the scan about the nominal, where it is the part's."""

    motion: Floats
    scatter: float


def robust_icp(
    pose: Floats,
    scan: Surface,
    rows: Indices,
    nominal: Surface,
    slacks: Floats,
    owners: Indices,
    patience: int = 0,
) -> Registration:
    """The pose that most of the rows agree on, so that a flaw or a fixture does not drag it.

    Each of the nominal's samples may be off by its slack, and `owners` numbers the round features from 1.
    For `patience` steps the reach shrinks slowly, and the round features pull little.
    """
    reach, scatter, floor = nominal.coarseness, np.inf, 1e-9 * nominal.size
    for number in range(30):
        points = motions.moved(pose, scan.places[rows])
        offsets, near = nominal.offsets(points, nominal.coarseness, motions.turned(pose, scan.normals[rows]))
        is_near = np.abs(offsets) < nominal.coarseness
        if is_near.sum() < 6:
            break
        offsets = np.where(is_near, offsets, 0.0)
        # Four fifths, not half: both sides of a part that is a little too wide must keep pulling.
        scatter = float(np.quantile(np.maximum(np.abs(offsets) - slacks[near], 0)[is_near], 0.8)) / 1.28
        scatter = max(scatter, floor)
        reach = max(_TUKEY * scatter, reach / (1.3 if number < patience else 3))
        weights = is_near * np.maximum(1 - (offsets / (reach + 3 * slacks[near])) ** 2, 0) ** 2
        owner = owners[near] * is_near
        is_misplaced = np.bincount(owner, weights < 0.4) > _MISPLACED * np.bincount(owner)
        weights *= ~is_misplaced[owner] | (owner == 0) | (number < 3 + patience)
        weights[owner > 0] *= _OWN_PULL if number < patience else 1.0
        step = _steps(
            points[None], nominal.normals[near][None], offsets[None], weights[None], nominal, _DAMPING
        )[0]
        pose = step @ pose
        if (
            reach == _TUKEY * scatter
            and lengths(motions.moved(step, points[is_near]) - points[is_near]).max() < scatter / 4
        ):
            break
    return Registration(pose, scatter)
