"""One patch of points: conditioned as the options ask, and fitted."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from minzone.conditioning.gaussian import filtered
from minzone.conditioning.outliers import inliers
from minzone.errors import FitError
from minzone.features import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.fitting import NOT_ASKED_FOR
from minzone.fit.surface import fit_facets
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.sampling import spread_indices
from minzone.inspection.result import Trace
from minzone.options import Options
from minzone.support.criteria import ENVELOPES, Criterion, Shape

_NOTHING_LIKE_ROUND = 0.7  # form over radius


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The fits that have a meaning, with contacts that index the subject's points.

    Attributes:
        measured: the patch without its outliers.
        points: its points after any filter.
        trace: what the form was taken from.
        dropped: the outliers, and `form_with_outliers` the form had they stayed.
        doubtful: the doubtful points that are no outliers, and `with_doubt` the form's fit with them too.
    """

    shape: Shape
    measured: Patch
    points: Floats
    fits: dict[Criterion, Fit]
    trace: Trace
    surrounds_center: bool
    dropped: Indices | None = None
    form_with_outliers: float | None = None
    doubtful: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    with_doubt: Fit | None = None


@dataclass(frozen=True)
class Task:
    """What is asked of each patch. `stakes` has the forms between which a verdict is open."""

    shape: Shape
    options: Options
    resolution: float
    stakes: tuple[float, float] | None


def evaluate(patch: Patch, task: Task, in_full: bool) -> Evaluation:
    """The fits that the verdict needs, which must have an answer, and `in_full` the others that have one."""
    evaluation = _without_outliers(patch, task, in_full)
    if patch.with_doubt is None:
        return evaluation
    doubted = _without_outliers(
        patch.with_doubt, replace(task, options=replace(task.options, diameter=None)), False
    )
    doubtful = doubted.measured.indices[~np.isin(doubted.measured.indices, patch.indices)]
    return replace(evaluation, doubtful=doubtful, with_doubt=doubted.trace.fit if len(doubtful) else None)


def _without_outliers(patch: Patch, task: Task, in_full: bool) -> Evaluation:
    shape, options = task.shape, task.options
    if options.outliers is None:
        return _fitted(patch, task, in_full)
    Fitter(patch.points, shape, patch.normal)  # bad points are an error before they are judged
    kept = inliers(patch.points, shape, patch.normal, options.outliers, task.resolution)
    evaluation = _fitted(
        replace(patch, points=patch.points[kept], indices=patch.indices[kept]), task, in_full
    )
    form_with = evaluation.trace.fit.form if kept.all() else None
    if form_with is None:
        with suppress(FitError):
            fitter = Fitter(_smoothed(patch, shape, options), shape, patch.normal)
            form_with = fitter.fit(options.criterion, NOT_ASKED_FOR).form
    return replace(evaluation, dropped=patch.indices[~kept], form_with_outliers=form_with)


def directions_from(fit: Fit, points: Floats) -> Floats:
    """Unit vectors from the fit's centre: (n, 3) for a sphere, and (n, 2) in a circle's plane."""
    arms = points - fit.center
    return unit((arms if fit.normal is None else arms @ plane_axes(fit.normal).T) / fit.radius)


def _smoothed(patch: Patch, shape: Shape, options: Options) -> Floats:
    """Deviations are filtered about the least-squares centre, so that eccentricity is no wave."""
    if options.filter is None:
        return patch.points
    fit = Fitter(patch.points, shape, patch.normal).fit("ls")
    directions, deviations = directions_from(fit, patch.points), fit.deviations(patch.points)
    outward = directions if fit.normal is None else directions @ plane_axes(fit.normal)
    moved: Floats = (
        patch.points + outward * (filtered(directions, deviations, options.filter) - deviations)[:, None]
    )
    return moved


def _fitted(patch: Patch, task: Task, in_full: bool) -> Evaluation:
    shape, options = task.shape, task.options
    smoothed = replace(patch, points=_smoothed(patch, shape, options))
    fitter = Fitter(smoothed.points, shape, patch.normal)
    needed = (options.criterion, options.size if in_full or options.diameter else None)
    fits: dict[Criterion, Fit] = {}
    traces: dict[Criterion, Trace] = {}
    surrounds_center = False
    for criterion in ("ls", "mz", *ENVELOPES):
        if criterion in needed or (in_full and (criterion not in ENVELOPES or surrounds_center)):
            stakes = _stakes(criterion, smoothed.points, task) if criterion in needed else NOT_ASKED_FOR
            try:
                traces[criterion], fits[criterion] = _fit(fitter, smoothed, shape, criterion, stakes)
            except FitError:
                if criterion in needed:
                    raise
        if criterion == "ls" and in_full:
            surrounds_center = "ls" in fits and fitter.surrounds(fits["ls"].center)
    return Evaluation(shape, patch, smoothed.points, fits, traces[options.criterion], surrounds_center)


def _stakes(criterion: Criterion, points: Floats, task: Task) -> tuple[float, float]:
    """Without a tolerance, a zone is worth a long search unless the points are nothing like round."""
    if criterion != "mz" or task.options.size == "mz":
        return -inf, inf
    some = points[spread_indices(len(points), 200)]
    return task.stakes or (
        -inf,
        _NOTHING_LIKE_ROUND * float(np.median(lengths(some - np.median(some, axis=0)))),
    )


def _fit(
    fitter: Fitter, patch: Patch, shape: Shape, criterion: Criterion, stakes: tuple[float, float]
) -> tuple[Trace, Fit]:
    """The fit twice: with contacts that index its trace's points, and the subject's."""
    if patch.facets is None:
        trace, indices = Trace(patch.points, fitter.fit(criterion, stakes)), patch.indices
    else:
        found = fit_facets(
            patch.points, patch.facets, shape, patch.normal, criterion, stakes != NOT_ASKED_FOR
        )
        trace, indices = Trace(found.points, found.fit), patch.indices[found.corners]
    inner, outer = (np.unique(indices[some]) for some in (trace.fit.inner_contacts, trace.fit.outer_contacts))
    return trace, replace(trace.fit, inner_contacts=inner, outer_contacts=outer)
