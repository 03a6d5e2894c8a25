"""Lone points beyond K robust standard deviations of a fit that they cannot drag. A patch stays."""

from math import comb
from typing import Protocol

import numpy as np

from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.components import components
from minzone.geometry.deferred import scipy
from minzone.geometry.neighbours import tree_of
from minzone.geometry.robust import robust_sigma
from minzone.solver.accuracy import accuracy

_CORE = 3.0  # standard deviations: the points that the reference is fitted to, whatever K is
_MAX_ROUNDS = 8
_NEIGHBOURS = 8
_BY_CHANCE = 0.01  # that some lone points make a patch
_FEW = 100
_SUREST = 8.0  # a larger K scales this one's threshold
_EFFICIENCY = 0.37  # of the median absolute deviation


class Model(Protocol):
    """A least-squares fit with so many `unknowns`."""

    @property
    def unknowns(self) -> int: ...

    def fitted(self, points: Floats) -> Fit: ...

    def rates(self, fit: Fit, points: Floats) -> Floats:
        """A column for how each unknown changes the deviations."""

    def rough_residuals(self, points: Floats) -> Floats:
        """From a fit that outliers cannot drag."""


def inliers(
    points: Floats, model: Model, sigmas: float, resolution: float, places: Floats | None = None
) -> Mask:
    """Which points stay. `places` are where they were, if they have slid into a section."""
    kept = _within(points, model, sigmas, resolution)
    if kept.all() or len(points) <= 2 * _NEIGHBOURS:
        return kept
    fit, places = model.fitted(points[kept]), points if places is None else places
    deviations = fit.deviations(points)
    # What is farther from a feature than its own radius is another object, however well its points agree.
    is_far = ~kept & (np.abs(deviations) < fit._size)
    return kept | _in_patches(places - deviations[:, None] * fit._outward(points), deviations, is_far)


def _in_patches(projections: Floats, deviations: Floats, is_far: Mask) -> Mask:
    """The far points whose neighbours agree more than chance allows, and those joined to them."""
    far = np.flatnonzero(is_far)
    near = tree_of(projections).query(projections[far], _NEIGHBOURS + 1)[1]
    near = np.where(near == far[:, None], near[:, :1], near)[:, 1:]
    ratios = deviations[near] / np.where(deviations[far] == 0, np.inf, deviations[far])[:, None]
    agrees = (ratios > 1 / 2) & (ratios < 2)
    # The chance that any point agrees with each, from how many of all do.
    ordered = np.sort(deviations)
    chances = np.abs(
        np.searchsorted(ordered, 2 * deviations[far]) - np.searchsorted(ordered, deviations[far] / 2)
    ) / len(ordered)
    counts = agrees.sum(axis=1)
    by_chance = scipy.special.bdtrc(counts - 1, _NEIGHBOURS, chances) * len(far)
    is_core = (counts >= 2) & (by_chance < _BY_CHANCE)
    starts, columns = np.nonzero(agrees & is_far[near])
    patches = components(len(deviations), far[starts], near[starts, columns])
    in_patches: Mask = is_far & np.isin(patches, patches[far[is_core]])
    return in_patches


def _within(points: Floats, model: Model, sigmas: float, resolution: float) -> Mask:
    """Which points are near enough. Rounding to the coordinates' `resolution` makes no outliers."""
    if len(points) <= 2 * (unknowns := model.unknowns):
        return np.ones(len(points), dtype=bool)
    residuals = np.abs(model.rough_residuals(points))
    # A fit to few points follows them closely, so their scatter about it understates the truth.
    inflation = 1 + 5 / (len(points) - unknowns)
    floor = max(resolution / 2, accuracy(0.0, float(np.abs(points).max())))
    core = np.zeros(len(points), dtype=bool)
    for _ in range(_MAX_ROUNDS):
        sigma = max(inflation * robust_sigma(residuals), floor)
        core, previous = residuals <= _CORE * sigma, core
        if np.array_equal(core, previous):
            break
        residuals = np.abs(model.fitted(points[core]).deviations(points))
    # The standard deviation is itself uncertain, so K is taken by its promise: the share that it drops.
    share = float(scipy.special.ndtr(-min(sigmas, _SUREST)))
    if len(points) < _FEW:
        suspects = min(int((residuals > sigmas * sigma / inflation).sum()), (len(points) - unknowns - 1) // 2)
        return _confirmed(points, model, np.argsort(-residuals, kind="stable")[:suspects], share, floor)
    widening = -scipy.special.stdtrit(_EFFICIENCY * (len(points) - unknowns), share) / min(sigmas, _SUREST)
    kept: Mask = residuals <= sigmas * widening * sigma
    return kept


def _confirmed(points: Floats, model: Model, suspects: Indices, share: float, floor: float) -> Mask:
    """Drops the most suspects that chance could not have set so far from a fit to the others.

    Among few points some handful always fits closely, so the F test allows for every way to choose them.
    """
    count = len(points)
    for number in range(len(suspects), 0, -1):
        kept = ~np.isin(np.arange(count), suspects[:number])
        fit = model.fitted(points[kept])
        errors, design = fit.deviations(points), model.rates(fit, points)
        freedom = count - number - design.shape[1]
        variance = max(errors[kept] @ errors[kept] / freedom, floor**2)
        spread = (
            np.eye(number) + design[~kept] @ np.linalg.pinv(design[kept].T @ design[kept]) @ design[~kept].T
        )
        alone = np.abs(errors[~kept]) / np.sqrt(variance * np.diag(spread))
        together = errors[~kept] @ np.linalg.solve(spread, errors[~kept]) / (number * variance)
        chance = scipy.special.fdtrc(number, freedom, together) * comb(count, number)
        if (
            alone.min() > -scipy.special.stdtrit(freedom, share)
            and chance * number * 1.5 ** (number - 1) <= 2 * share * count
        ):
            return kept
    return np.ones(count, dtype=bool)
