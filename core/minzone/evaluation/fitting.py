"""One patch of points: conditioned as the options ask, and fitted."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

import numpy as np

from minzone.errors import FitError
from minzone.evaluation.accuracy import rounding_of
from minzone.evaluation.characteristics import Evaluator
from minzone.evaluation.conditioning.outliers import inliers
from minzone.evaluation.sections.patch import Patch
from minzone.fit import NOT_ASKED_FOR, Fit, Fitter
from minzone.fit.surface import fit_facets
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import ENVELOPES, Criterion
from minzone.model.options import Options
from minzone.model.results import Trace
from minzone.readers.scan import Scan

_NOTHING_LIKE_ROUND = 0.7  # form over radius


@dataclass(frozen=True, eq=False)
class FittedPatch:
    """The fits that have a meaning, with contacts that index the subject's points.

    Attributes:
        measured: the patch without its outliers.
        points: its points after any filter.
        trace: what the form was taken from.
        dropped: the outliers, and `form_with_outliers` the form had they stayed.
        doubtful: the doubtful points that are no outliers, and `with_doubt` the form's fit with them too.
    """

    shape: Evaluator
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
    """What is asked of each patch. `stakes` has the forms between which a verdict is open.

    `held_radius` is that of the least-squares fit to the points as they are, before any probe's offset.
    """

    shape: Evaluator
    options: Options
    scan: Scan
    stakes: tuple[float, float] | None
    held_radius: float | None = None


@dataclass(frozen=True)
class _Reference:
    """What outliers are judged against."""

    shape: Evaluator
    patch: Patch

    @property
    def unknowns(self) -> int:
        return self.shape.unknowns

    def fitted(self, points: Floats) -> Fit:
        return self.shape.fitter(points, self.patch).fit("ls")

    def rates(self, fit: Fit, points: Floats) -> Floats:
        return self.shape.rates(fit, points)

    def rough_residuals(self, points: Floats) -> Floats:
        return self.shape.rough_residuals(points, self.patch)


def fit_patch(patch: Patch, task: Task, in_full: bool) -> FittedPatch:
    """The fits that the verdict needs, which must have an answer, and `in_full` the others that have one."""
    fitted = _without_outliers(patch, task, in_full)
    if patch.facets is not None:  # the facets' fit knows nothing of a point that is on none
        return _spanning_all(fitted, patch.with_doubt or patch, len(patch.indices))
    if patch.with_doubt is None:
        return fitted
    try:
        doubted = _without_outliers(
            patch.with_doubt, replace(task, options=replace(task.options, diameter=None)), False
        )
    except FitError:  # with them the points are not of this shape at all
        return _spanning_all(fitted, patch.with_doubt, len(patch.indices))
    doubtful = doubted.measured.indices[~np.isin(doubted.measured.indices, patch.indices)]
    return replace(fitted, doubtful=doubtful, with_doubt=doubted.trace.fit if len(doubtful) else None)


def _spanning_all(fitted: FittedPatch, whole: Patch, inliers: int) -> FittedPatch:
    """With a true zone of the whole patch, about the fit of its first `inliers`; not the thinnest."""
    fit = fitted.trace.fit
    deviations = np.append(fit.deviations(whole.points), fit._span)
    zone = replace(fit._spanning(deviations.min(), deviations.max()), certified=False)
    return replace(
        fitted,
        doubtful=whole.indices[inliers:],
        with_doubt=zone if zone.form > fit.form + rounding_of(fit) else None,
    )


def _without_outliers(patch: Patch, task: Task, in_full: bool) -> FittedPatch:
    shape, options = task.shape, task.options
    if options.outliers is None:
        return _fitted(patch, task, in_full)
    shape.fitter(patch.points, patch)  # bad points are an error before they are judged
    kept = inliers(
        patch.points,
        _Reference(shape, patch),
        options.outliers,
        task.scan.part.resolution,
        task.scan.points[patch.indices],
    )
    fitted = _fitted(replace(patch, points=patch.points[kept], indices=patch.indices[kept]), task, in_full)
    form_with = fitted.trace.fit.form if kept.all() else None
    if form_with is None:
        with suppress(FitError):
            fitter = shape.fitter(_smoothed(patch, task), patch)
            form_with = fitter.fit(options.criterion, NOT_ASKED_FOR, _held(options.criterion, task)).form
    return replace(fitted, dropped=patch.indices[~kept], form_with_outliers=form_with)


def _smoothed(patch: Patch, task: Task) -> Floats:
    return patch.points if task.options.filter is None else task.shape.smoothed(patch, task.options)


def _held(criterion: Criterion, task: Task) -> float | None:
    return task.held_radius if criterion == "ls" else None


def _fitted(patch: Patch, task: Task, in_full: bool) -> FittedPatch:
    shape, options = task.shape, task.options
    smoothed = replace(patch, points=_smoothed(patch, task))
    fitter = shape.fitter(smoothed.points, patch)
    needed = (options.criterion, options.size if in_full or options.diameter else None)
    fits: dict[Criterion, Fit] = {}
    traces: dict[Criterion, Trace] = {}
    surrounds_center = False
    for criterion in sorted(fitter.criteria, key=lambda criterion: criterion != "ls"):
        if criterion in needed or (in_full and (criterion not in ENVELOPES or surrounds_center)):
            stakes = _stakes(criterion, smoothed.points, task) if criterion in needed else NOT_ASKED_FOR
            try:
                traces[criterion], fits[criterion] = _fit(fitter, smoothed, task, criterion, stakes)
            except FitError:
                if criterion in needed:
                    raise
        if criterion == "ls" and in_full:
            surrounds_center = "ls" in fits and fitter.surrounds(fits["ls"])
    return FittedPatch(shape, patch, smoothed.points, fits, traces[options.criterion], surrounds_center)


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
    fitter: Fitter, patch: Patch, task: Task, criterion: Criterion, stakes: tuple[float, float]
) -> tuple[Trace, Fit]:
    """The fit twice: with contacts that index its trace's points, and the subject's."""
    if patch.facets is None:
        trace, indices = (
            Trace(patch.points, fitter.fit(criterion, stakes, _held(criterion, task))),
            patch.indices,
        )
    else:
        framed = partial(task.shape.fitter, patch=patch)
        found = fit_facets(
            patch.points, patch.facets, framed, criterion, stakes != NOT_ASKED_FOR, _held(criterion, task)
        )
        trace, indices = Trace(found.points, found.fit), patch.indices[found.corners]
    task.shape.vet(trace.fit, patch)
    inner, outer = (np.unique(indices[some]) for some in (trace.fit.inner_contacts, trace.fit.outer_contacts))
    return trace, replace(trace.fit, inner_contacts=inner, outer_contacts=outer)
