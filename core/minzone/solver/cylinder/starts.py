"""The least-squares cylinder. It has many local minima, so Newton's method needs good starts.

A few points are looked at along many directions. Those in which they best resemble a circle are improved
together, by damped Gauss-Newton steps, and the best that differ are polished on a sample.
"""

import numpy as np

from minzone.errors import FitError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, spiral, unit
from minzone.geometry.sampling import spread_indices
from minzone.solver.accuracy import EPS
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.cylinder.axial import axis_through
from minzone.solver.frame import least_squares_plane
from minzone.solver.least_squares import too_flat
from minzone.solver.newton import FARTHEST, SHORT, Estimate, newton

_FEW, _DIRECTIONS = 96, 150
_EFFORT = 1500  # starts times points: few points have the most minima
_STEPS, _MOST_RIVALS = 12, 6
_RIVAL = 2.0  # the few points' variance is this good, and more


def likely_axes(
    cloud: Cloud, sample: Subset, held: float | None = None, floor: float = SHORT**3
) -> list[Estimate]:
    """The lowest minima on the sample, best first, with all that scatter by less than `floor` of the part.

    It is an error if two fit perfectly.
    """
    points = sample.points[spread_indices(len(sample), _FEW)]
    if np.linalg.matrix_rank(points - points[0]) < 3:
        points = sample.points
    rounding = (64 * EPS * cloud.magnitude) ** 2
    axes, variances = _improved(points, _starts(points, held), held)
    is_rival = variances <= _RIVAL * variances.min() + (floor * points.std()) ** 2
    rivals = _distinct(axes[np.argsort(variances)[: is_rival.sum()]])[:_MOST_RIVALS]
    few = cloud.subset(sample.indices)
    minima = sorted(
        (newton(few, axis_through(*one.reshape(2, 3)), held)[0] for one in rivals),
        key=lambda one: one.variance,
    )
    perfect = [one.center for one in minima if one.variance <= rounding]
    if len(perfect) > 1 and len(_distinct(np.array(perfect))) > 1 and len(few) == len(cloud):
        raise FitError(
            f"several cylinders pass through these {len(cloud)} points, as they do through any five, or two "
            "rows of three or four; add points, or give the axis's direction"
        )
    return minima


def least_squares_cylinder(cloud: Cloud, sample: Subset, held: float | None = None) -> Estimate:
    best, *rivals = likely_axes(cloud, sample, held)
    if len(sample) < len(cloud):
        close = [one for one in rivals if one.variance < best.variance * (1 + 8 / len(sample) ** 0.5)]
        starts = _distinct(np.array([one.center for one in (best, *close)]))
        best = min((newton(cloud, start, held)[0] for start in starts), key=lambda one: one.variance)
    if held is None and best.radius > 1 / SHORT:
        flat = least_squares_plane(cloud)[2] ** 0.5
        if best.radius > FARTHEST / 2 or best.variance**0.5 + 16 * EPS * best.radius >= flat:
            raise too_flat("cylinder", "plane")
    return best


def _distinct(axes: Floats) -> list[Floats]:
    kept = []
    while len(axes):
        kept.append(axes[0])
        turns = lengths(np.cross(axes[:, 3:], axes[0, 3:]))
        shifts = lengths(np.cross(axes[:, :3] - axes[0, :3], axes[0, 3:]))
        axes = axes[turns + shifts / (1 + lengths(axes[0, :3])) > SHORT]
    return kept


def _across(directions: Floats) -> Floats:
    """Two orthonormal rows square to each of the (k, 3) directions."""
    least = np.eye(3)[np.abs(directions).argmin(axis=1)]
    first = unit(least - directions * (least * directions).sum(axis=1, keepdims=True))
    return np.stack([first, np.cross(directions, first)], axis=1)


def _starts(points: Floats, held: float | None) -> Floats:
    """(k, 6) axes: algebraic circles in the views where they fit best, and along the principal axes."""
    middle, principal = points.mean(axis=0), principal_axes(points)
    # A short arc's axis lies in its plane, and only views from there show it.
    turns = np.linspace(0, np.pi, _DIRECTIONS // 6, endpoint=False)[1:]
    in_plane = np.column_stack([np.cos(turns), np.sin(turns)]) @ principal[:2]
    directions = np.vstack([principal, in_plane, spiral(_DIRECTIONS, 0.5) @ np.roll(principal, -1, axis=0)])
    across = _across(directions)
    flat = across @ (points - middle).T
    squares = np.einsum("kcm,kcm->km", flat, flat)
    gram = flat @ flat.transpose(0, 2, 1)
    centers = np.linalg.solve(
        gram + EPS * squares.sum(axis=1)[:, None, None] * np.eye(2), flat @ squares[:, :, None] / 2
    )
    distances = np.sqrt(((flat - centers) ** 2).sum(axis=1))
    spreads = distances.std(axis=1)
    spreads[:3] = 0
    best = np.argsort(spreads, kind="stable")[: _EFFORT // len(points) + 3]
    arms = (centers.transpose(0, 2, 1) @ across)[:, 0]
    if held is not None:  # an arc stays where it is, and its centre moves
        arms *= (held / distances.mean(axis=1))[:, None]
    return np.hstack([middle + arms, directions])[best]


def _improved(points: Floats, axes: Floats, held: float | None) -> tuple[Floats, Floats]:
    """The (k, 6) axes after some steps, and the variances about them."""

    def linearised(axes: Floats) -> tuple[Floats, Floats, Floats]:
        across = _across(axes[:, 3:])
        frames = np.concatenate([across, axes[:, None, 3:]], axis=1)
        arms = frames @ points.T - frames @ axes[:, :3, None]
        distances = np.sqrt(np.einsum("kcm,kcm->km", arms[:, :2], arms[:, :2]))[:, None]
        normals = arms[:, :2] / np.maximum(distances, EPS)
        rows = np.concatenate([normals, normals * arms[:, 2:], distances - (held or 0.0)], axis=1)
        rows -= rows.mean(axis=2, keepdims=True) * (held is None)
        return axes, across, rows @ rows.transpose(0, 2, 1) / len(points)

    axes, across, sums = linearised(axes)
    damping = np.full(len(axes), 1e-4)
    for _ in range(_STEPS):
        gram = sums[:, :4, :4] * (1 + damping[:, None, None] * np.eye(4)) + EPS**2 * np.eye(4)
        steps = np.linalg.solve(gram, sums[:, :4, 4:])
        leader = sums[:, 4, 4].argmin()
        gains = (steps * sums[:, :4, 4:]).sum(axis=(1, 2))
        could_win = sums[:, 4, 4] - 4 * gains < _RIVAL * sums[leader, 4, 4]
        if (gains <= SHORT * sums[:, 4, 4] + EPS**1.5)[could_win].all():
            break
        trials = axes + (steps.reshape(-1, 2, 2) @ across).reshape(-1, 6)
        trials[:, 3:] = unit(trials[:, 3:])
        tried = linearised(trials)
        is_better = (tried[2][:, 4, 4] < sums[:, 4, 4]) & (lengths(trials[:, :3]) < FARTHEST)
        for old, new in zip((axes, across, sums), tried, strict=True):
            old[is_better] = new[is_better]
        damping = np.where(is_better, np.maximum(damping / 30, 1e-13), np.maximum(damping * 30, 1e-3))
    return axes, sums[:, 4, 4]
