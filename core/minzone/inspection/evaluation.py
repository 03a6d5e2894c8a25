"""One set of points, fitted by all four criteria."""

from contextlib import suppress
from dataclasses import dataclass

from minzone.arrays import Floats
from minzone.criteria import CRITERIA, ENVELOPES, Criterion, Shape
from minzone.errors import FitError
from minzone.fit import Fit, Fitter


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The fits that have a meaning, with what the warnings need to know of the points."""

    shape: Shape
    points: Floats
    fits: dict[Criterion, Fit]
    surrounds_center: bool


def evaluate(points: Floats, shape: Shape, normal: Floats | None, needed: set[Criterion]) -> Evaluation:
    """A `needed` criterion that has no answer is an error. The others are then left out."""
    fitter = Fitter(points, shape, normal)
    fits = {criterion: fitter.fit(criterion) for criterion in CRITERIA if criterion in needed}
    _add_where_possible(fits, fitter, ("ls", "mz"))
    surrounds_center = "ls" in fits and fitter.surrounds(fits["ls"].center)
    if surrounds_center:
        _add_where_possible(fits, fitter, ENVELOPES)
    return Evaluation(shape, points, fits, surrounds_center)


def _add_where_possible(fits: dict[Criterion, Fit], fitter: Fitter, criteria: tuple[Criterion, ...]) -> None:
    for criterion in criteria:
        if criterion not in fits:
            with suppress(FitError):
                fits[criterion] = fitter.fit(criterion)
