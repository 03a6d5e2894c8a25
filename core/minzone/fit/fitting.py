"""From the caller's array to the solver's frame, and from its centre back to a `Fit`."""

import warnings
from dataclasses import dataclass, replace
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError, UncertifiedWarning
from minzone.fit.checks import as_points, extremes, unit_vector
from minzone.fit.result import Fit
from minzone.geometry.arrays import Floats, Indices
from minzone.solver import work
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.algebraic import algebraic_fit
from minzone.solver.circumscribed import Circumscribed
from minzone.solver.cloud import Cloud
from minzone.solver.descent import Problem
from minzone.solver.frame import projected, spanning_sample
from minzone.solver.hull import Hull
from minzone.solver.inscribed import Inscribed
from minzone.solver.least_squares import least_squares
from minzone.solver.screen import Screen
from minzone.solver.work import Work
from minzone.solver.zone import Zone
from minzone.support.criteria import CRITERIA, Criterion, Shape

NOT_ASKED_FOR = (inf, -inf)  # stakes that nothing is within
_PROBLEMS: dict[str, type[Problem]] = {"mz": Zone, "mc": Circumscribed, "mi": Inscribed}


def fit_circle(points: ArrayLike, criterion: Criterion = "mz", *, normal: ArrayLike | None = None) -> Fit:
    """Fit a circle to (n, 2) points, or to (n, 3) points near a plane.

    The criterion is "mz" (minimum zone), "mc" (minimum circumscribed), "mi" (maximum inscribed, with
    the centre in the points' convex hull) or "ls" (least squares). Points in space are projected onto
    the plane through their centroid that has the given `normal`, or else onto their least-squares plane.

    >>> fit = fit_circle([[3, 0], [0, 2], [-3, 0], [0, -2]])
    >>> round(fit.form, 12), fit.certified
    (1.0, True)
    """
    return _warn_if_unproved(Fitter(points, "circle", normal).fit(criterion))


def fit_sphere(points: ArrayLike, criterion: Criterion = "mz") -> Fit:
    """Fit a sphere to (n, 3) points, by the same criteria as `fit_circle`.

    >>> corners = [[x, y, z] for x in (-1, 1) for y in (-2, 2) for z in (-2, 2)]
    >>> round(fit_sphere(corners, "mc").radius, 12)
    3.0
    """
    return _warn_if_unproved(Fitter(points, "sphere").fit(criterion))


def unproved_message(fit: Fit) -> str | None:
    """What to tell the user if the fit should have a proof and has none."""
    if fit.bound is None or fit.certified:
        return None
    gap = abs((fit.form if fit.criterion == "mz" else fit.radius) - fit.bound)
    return (
        f"the {CRITERIA[fit.criterion]} fit is not proved: the search reached {fit._stopped_by}, "
        f"and the optimum may be better by up to {gap:.3g}"
    )


def _warn_if_unproved(fit: Fit) -> Fit:
    if message := unproved_message(fit):
        warnings.warn(message, UncertifiedWarning, stacklevel=3)
    return fit


@dataclass(frozen=True)
class _Span:
    """The radii of all the points about a centre, in the solver's frame, and the points at each."""

    center: Floats
    inner: float
    outer: float
    inner_contacts: Indices
    outer_contacts: Indices


class Fitter:
    """Points that are checked and framed once, to be fitted by any number of criteria."""

    def __init__(self, points: ArrayLike, shape: Shape, normal: ArrayLike | None = None):
        array = as_points(points, (2, 3) if shape == "circle" else (3,))
        self._shape = shape
        needed = 3 if shape == "circle" else 4
        if len(array) < needed:
            raise FitError(f"too few points: a {shape} needs at least {needed}, got {len(array)}")
        self.cloud, self.normal = Cloud.of(array, extremes(array)), None
        if shape == "circle" and array.shape[1] == 3:
            given = None if normal is None else unit_vector(normal, "normal")
            self.cloud, self.normal = projected(self.cloud, given)
        elif normal is not None:
            raise FitError("a normal goes with points of shape (n, 3), but these have shape (n, 2)")
        # Points are flat if they are so within the rounding of the type that they came in.
        grain = max(2 * float(np.finfo(array.dtype).eps) if array.dtype.kind == "f" else 0.0, 16 * EPS)
        self.sample, self._rank = spanning_sample(self.cloud, grain * self.cloud.magnitude)

    def fit(self, criterion: Criterion, stakes: tuple[float, float] = (-inf, inf)) -> Fit:
        """A search gets only a small budget once its optimum is known to be outside the `stakes`."""
        if not isinstance(criterion, str) or criterion not in CRITERIA:
            raise FitError(f"unknown criterion {criterion!r}; choose from {', '.join(CRITERIA)}")
        self._require_answer(criterion)
        if criterion == "ls":
            center, mean = least_squares(self.cloud, self.sample)
            span = self._span(center, Screen(self.cloud, Work()), deciding=np.empty(0, dtype=np.intp))
            return self._in_world("ls", span, mean, bound=None, certified=False, steps=0)
        start, zone_floor = algebraic_fit(self.sample.points)
        problem = _PROBLEMS[criterion](self.cloud, self.sample)
        problem.work.stakes = stakes[0] * self.cloud.scale, stakes[1] * self.cloud.scale
        optimum = problem.solve(start, zone_floor)
        span = self._span(optimum.center, problem.screen, deciding=problem.working.indices)
        radius = {"mz": (span.inner + span.outer) / 2, "mc": span.outer, "mi": span.inner}[criterion]
        value = span.outer - span.inner if criterion == "mz" else radius
        # Rounding may leave the value a hair beyond the bound; a weaker bound is always true.
        bound = max(optimum.bound, value) if criterion == "mi" else min(optimum.bound, value)
        allowed = accuracy(bound if criterion == "mz" else zone_floor, max(self.cloud.magnitude, radius))
        certified = bool(abs(value - bound) <= allowed)
        fit = self._in_world(criterion, span, radius, bound=bound, certified=certified, steps=problem.steps)
        if certified or problem.work.done >= work.LIMIT:
            return fit
        is_cut_short = stakes != (-inf, inf) and problem.work.done >= work.SMALL_LIMIT
        cause = "a point where more work would change no verdict" if is_cut_short else "the limit of rounding"
        return replace(fit, _stopped_by=cause)

    def surrounds(self, center: Floats) -> bool:
        """Whether a centre, in the caller's coordinates, lies in the points' convex hull."""
        return not Hull(self.cloud, self.sample, Work()).learn_about(self.cloud.to_local(center)[None])

    def _require_answer(self, criterion: Criterion) -> None:
        if self._rank == 0:
            raise FitError(f"the points all coincide, so they define no {self._shape}")
        if self._rank < self.cloud.dim and criterion != "mc":
            flat = "collinear (on one line)" if self._rank == 1 else "coplanar (in one plane)"
            if self._shape == "sphere" and self._rank == 1:
                flat = "collinear, and so coplanar"
            seen = "" if self.normal is None else " in the plane of the fit"
            raise FitError(
                f"the points are {flat}{seen}, so they define no {CRITERIA[criterion]} {self._shape}"
            )

    def _span(self, center: Floats, screen: Screen, deciding: Indices) -> _Span:
        margin = 64 * EPS * (self.cloud.magnitude + float(np.linalg.norm(center)))
        survey = screen.survey(center, margin)
        inner, outer = float(survey.distances.min()), float(survey.distances.max())
        # Where thousands tie the survey holds only some, and perhaps not those that decide.
        indices = np.concatenate([survey.indices, deciding])
        distances = np.append(survey.distances, self.cloud.distances(self.cloud.take(deciding), center))
        at_inner, at_outer = indices[distances <= inner + margin], indices[distances >= outer - margin]
        return _Span(center, inner, outer, np.unique(at_inner), np.unique(at_outer))

    def _in_world(
        self,
        criterion: Criterion,
        span: _Span,
        radius: float,
        *,
        bound: float | None,
        certified: bool,
        steps: int,
    ) -> Fit:
        scale = self.cloud.scale
        return Fit(
            criterion=criterion,
            center=self.cloud.to_world(span.center),
            radius=float(radius / scale),
            inner_radius=span.inner / scale,
            outer_radius=span.outer / scale,
            normal=self.normal,
            inner_contacts=span.inner_contacts,
            outer_contacts=span.outer_contacts,
            bound=None if bound is None else float(bound / scale),
            certified=certified,
            steps=steps,
        )
