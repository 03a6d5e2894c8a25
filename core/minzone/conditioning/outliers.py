"""Points beyond K robust standard deviations of a fit that they cannot drag."""

from math import comb

import numpy as np
from scipy.special import fdtrc, ndtr, stdtrit

from minzone.fit import Fitter
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.solver.accuracy import accuracy
from minzone.solver.algebraic import algebraic_center
from minzone.support.criteria import Shape

_SAMPLE = 2000
_TRIALS = 300  # with 40 % of the points astray, all of them miss once in 10^18 runs
_CORE = 3.0  # standard deviations: the points that the reference is fitted to, whatever K is
_MAX_ROUNDS = 8
_FEW = 100
_SUREST = 8.0  # a larger K scales this one's threshold
_EFFICIENCY = 0.37  # of the median absolute deviation


def inliers(points: Floats, shape: Shape, normal: Floats | None, sigmas: float, resolution: float) -> Mask:
    """Which points stay. `resolution` is the step of their coordinates: rounding makes no outliers."""
    local = points - np.median(points[spread_indices(len(points), _SAMPLE)], axis=0)
    local = local if normal is None else local @ plane_axes(normal).T
    unknowns = local.shape[1] + 1
    if len(points) <= 2 * unknowns:
        return np.ones(len(points), dtype=bool)
    center, radius = _least_median(local[spread_indices(len(local), _SAMPLE)])
    # A fit to few points follows them closely, so their scatter about it understates the truth.
    inflation = 1 + 5 / (len(points) - unknowns)
    floor = max(resolution / 2, accuracy(0.0, max(float(np.abs(points).max()), radius)))
    core = np.zeros(len(points), dtype=bool)
    for _ in range(_MAX_ROUNDS):
        residuals = np.abs(lengths(local - center) - radius)
        sigma = max(inflation * robust_sigma(residuals), floor)
        core, previous = residuals <= _CORE * sigma, core
        if np.array_equal(core, previous):
            break
        fit = Fitter(local[core], shape).fit("ls")
        center, radius = fit.center, fit.radius
    # The standard deviation is itself uncertain, so K is taken by its promise: the share that it drops.
    share = float(ndtr(-min(sigmas, _SUREST)))
    if len(points) < _FEW:
        return _confirmed(
            local, shape, residuals, int((residuals > sigmas * sigma / inflation).sum()), share, floor
        )
    widening = -stdtrit(_EFFICIENCY * (len(points) - unknowns), share) / min(sigmas, _SUREST)
    kept: Mask = residuals <= sigmas * widening * sigma
    return kept


def _confirmed(
    points: Floats, shape: Shape, residuals: Floats, suspects: int, share: float, floor: float
) -> Mask:
    """Drops the most suspects that chance could not have set so far from a fit to the others.

    Among few points some handful always fits closely, so the F test allows for every way to choose them.
    """
    count, order = len(points), np.argsort(-residuals, kind="stable")
    for number in range(min(suspects, (count - points.shape[1] - 2) // 2), 0, -1):
        kept = ~np.isin(np.arange(count), order[:number])
        fit = Fitter(points[kept], shape).fit("ls")
        errors, design = fit.deviations(points), np.column_stack([unit(points - fit.center), np.ones(count)])
        freedom = count - number - design.shape[1]
        variance = max(errors[kept] @ errors[kept] / freedom, floor**2)
        spread = (
            np.eye(number) + design[~kept] @ np.linalg.pinv(design[kept].T @ design[kept]) @ design[~kept].T
        )
        alone = np.abs(errors[~kept]) / np.sqrt(variance * np.diag(spread))
        together = errors[~kept] @ np.linalg.solve(spread, errors[~kept]) / (number * variance)
        chance = fdtrc(number, freedom, together) * comb(count, number)
        if (
            alone.min() > -stdtrit(freedom, share)
            and chance * number * 1.5 ** (number - 1) <= 2 * share * count
        ):
            return kept
    return np.ones(count, dtype=bool)


def _least_median(points: Floats) -> tuple[Floats, float]:
    """Of the spheres through a few points at random, the one that the nearer half of all are closest to."""
    rng, dim = np.random.default_rng(0), points.shape[1]
    subsets = np.argsort(rng.random((_TRIALS, len(points))), axis=1)[:, : dim + 1]
    edges = points[subsets[:, 1:]] - points[subsets[:, :1]]
    offsets = np.linalg.pinv(edges) @ (edges**2).sum(axis=2, keepdims=True) / 2
    centers = np.vstack([algebraic_center(points), points[subsets[:, 0]] + offsets[:, :, 0]])
    distances = np.sort(lengths(points - centers[:, None]), axis=1)
    half = (len(points) + dim + 1) // 2
    widths = distances[:, half:] - distances[:, :-half]
    best, start = np.unravel_index(widths.argmin(), widths.shape)
    return centers[best], float(distances[best, start] + widths[best, start] / 2)
