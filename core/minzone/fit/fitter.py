"""What the fits of every shape share: from the caller's array to the solver's frame, and back to a `Fit`."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import replace
from math import inf
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from minzone.errors import FitError, UncertifiedWarning
from minzone.fit.checks import positive_length
from minzone.geometry.arrays import Floats, Indices
from minzone.model.criteria import CRITERIA, Criterion
from minzone.model.fit import Fit
from minzone.model.units import roughly
from minzone.solver import work
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.cloud import Cloud
from minzone.solver.descent import Problem
from minzone.solver.frame import spanning_sample
from minzone.solver.newton import newton
from minzone.solver.screen import Anchor, Screen
from minzone.solver.work import Work

NOT_ASKED_FOR = (inf, -inf)  # stakes that nothing is within
FLATNESS = {0: "all coincide", 1: "are collinear (on one line)", 2: "are coplanar (in one plane)"}  # by rank


def warn_if_unproved(fit: Fit) -> Fit:
    if (gap := fit._gap) is not None:
        message = (
            f"the {CRITERIA[fit.criterion]} fit is not proved: the search reached {fit._stopped_by}, "
            f"and the optimum may be better by up to {roughly(gap, None, 3)}"
        )
        warnings.warn(message, UncertifiedWarning, stacklevel=3)
    return fit


def require_enough(points: NDArray[Any], noun: str, needed: int) -> None:
    if len(points) < needed:
        raise FitError(f"too few points: a {noun} needs at least {needed}, got {len(points)}")


class Fitter(ABC):
    """Points that are checked and framed once, to be fitted by any number of criteria."""

    noun: ClassVar[str]
    criteria: ClassVar[tuple[Criterion, ...]] = tuple(CRITERIA)

    def __init__(self, cloud: Cloud) -> None:
        # Points are flat if they are so within the rounding of the type that they came in.
        kind = cloud.points.dtype
        grain = max(2 * float(np.finfo(kind).eps) if kind.kind == "f" else 0.0, 16 * EPS)
        self.cloud, (self.sample, self.rank) = cloud, spanning_sample(cloud, grain * cloud.magnitude)
        self._anchor: Anchor | None = None

    @abstractmethod
    def surrounds(self, fit: Fit) -> bool:
        """Whether the points lie round the fit's centre or axis, so that envelopes are gauge sizes."""

    @abstractmethod
    def _require_answer(self, criterion: Criterion) -> None: ...

    @abstractmethod
    def _least_squares(self, held: float | None) -> tuple[Floats, float]:
        """The centre and radius, in the solver's frame."""

    @abstractmethod
    def _problem(self, criterion: Criterion) -> tuple[Problem, Floats, float]:
        """The problem, its start, and a floor under the minimum zone's width."""

    @abstractmethod
    def _placed(self, fit: Fit) -> Fit:
        """The fit, whose centre is still the solver's, in the caller's coordinates."""

    def fit(
        self, criterion: Criterion, stakes: tuple[float, float] = (-inf, inf), radius: float | None = None
    ) -> Fit:
        """A search gets only a small budget once its optimum is known to be outside the `stakes`."""
        if not isinstance(criterion, str) or criterion not in CRITERIA:
            raise FitError(f"unknown criterion {criterion!r}; choose from {', '.join(self.criteria)}")
        if criterion not in self.criteria:
            raise FitError(
                f"a {self.noun} has no {CRITERIA[criterion]} fit; choose from {', '.join(self.criteria)}"
            )
        if radius is not None and criterion != "ls":
            raise FitError('a radius can be held only in a least-squares fit: pass the criterion "ls"')
        self._require_answer(criterion)
        scale = self.cloud.scale
        if criterion == "ls":
            held = None if radius is None else positive_length(radius, scale)
            return self._least_squares_fit(*self._least_squares(held))
        problem, start, zone_floor = self._problem(criterion)
        problem.work.stakes, problem.screen.anchor = (stakes[0] * scale, stakes[1] * scale), self._anchor
        optimum = problem.solve(start, zone_floor)
        fit = self._about(optimum.center, criterion, problem.screen, problem.working.indices)
        value, bound = fit.form if criterion == "mz" else fit.radius, float(optimum.bound / scale)
        # Rounding may leave the value a hair beyond the bound; a weaker bound is always true.
        bound = max(bound, value) if criterion == "mi" else min(bound, value)
        magnitude = max(self.cloud.largest_coordinate, fit.radius)
        certified = abs(value - bound) <= accuracy(
            bound if criterion == "mz" else zone_floor / scale, magnitude
        )
        fit = replace(fit, bound=bound, certified=bool(certified), steps=problem.steps)
        if not certified and problem.work.done < work.LIMIT:
            is_cut_short = stakes != (-inf, inf) and problem.work.done >= work.SMALL_LIMIT
            cause = (
                "a point where more work would change no verdict" if is_cut_short else "the limit of rounding"
            )
            fit = replace(fit, _stopped_by=cause)
        return self._placed(fit)

    def weighted(self, weights: Floats, radius: float | None = None) -> Fit:
        """The least-squares fit in which each point counts by its weight."""
        self._require_answer("ls")
        center, mean = self._weighted(
            weights, None if radius is None else positive_length(radius, self.cloud.scale)
        )
        return self._least_squares_fit(center, mean)

    def _weighted(self, weights: Floats, held: float | None) -> tuple[Floats, float]:
        found = newton(self.cloud, self._least_squares(held)[0], held, weights)[0]
        return found.center, held or found.radius

    def _least_squares_fit(self, center: Floats, radius: float) -> Fit:
        fit = self._about(center, "ls", Screen(self.cloud, Work()), np.empty(0, dtype=np.intp))
        return self._placed(replace(fit, radius=radius / self.cloud.scale))

    def _about(self, center: Floats, criterion: Criterion, screen: Screen, deciding: Indices) -> Fit:
        """The radii of all the points about a centre, and the points at each."""
        margin = 64 * EPS * (self.cloud.magnitude + float(np.linalg.norm(center)))
        survey = screen.survey(center, margin)
        self._anchor = screen.anchor
        inner, outer = float(survey.distances.min()), float(survey.distances.max())
        # Where thousands tie the survey holds only some, and perhaps not those that decide.
        indices = np.concatenate([survey.indices, deciding])
        distances = np.append(survey.distances, self.cloud.distances(self.cloud.take(deciding), center))
        return Fit(
            criterion=criterion,
            center=center.copy(),
            radius={"mc": outer, "mi": inner}.get(criterion, (inner + outer) / 2) / self.cloud.scale,
            inner_radius=inner / self.cloud.scale,
            outer_radius=outer / self.cloud.scale,
            normal=None,
            inner_contacts=np.unique(indices[distances <= inner + margin]),
            outer_contacts=np.unique(indices[distances >= outer - margin]),
            bound=None,
            certified=False,
            steps=0,
        )
