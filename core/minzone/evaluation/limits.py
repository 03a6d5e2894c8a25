"""Limits, and the rules that decide whether a part meets them."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

from minzone.fit import Fit
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.finding import Verdict
from minzone.solver.accuracy import accuracy

URGENCY = ("error", "fail", "undecided", "pass", None)


@dataclass(frozen=True)
class Limits:
    """In the part's units."""

    tolerance: float | None
    diameter: tuple[float, float] | None
    uncertainty: float | None

    @classmethod
    def of(cls, options: Options, units: str | None) -> "Limits":
        tolerance, uncertainty = (
            None if typed is None else in_units(typed, units)
            for typed in (options.tolerance, options.uncertainty)
        )
        if options.diameter is None:
            return cls(tolerance, None, uncertainty)
        least, most = (in_units(typed, units) for typed in options.diameter)
        return cls(tolerance, (least, most), uncertainty)

    @property
    def stakes(self) -> tuple[float, float] | None:
        """The forms between which the verdict is open."""
        guard = self.uncertainty or 0.0
        return None if self.tolerance is None else (self.tolerance - guard, self.tolerance + guard)

    def judge_form(self, least: float, most: float, fit: Fit) -> Verdict | None:
        return None if self.tolerance is None else self._judge((least, most), (-inf, self.tolerance), fit)

    def judge_size(self, fit: Fit, play: float = 0.0) -> Verdict | None:
        if self.diameter is None:
            return None
        least = most = fit.diameter
        if fit.bound is not None and not fit.certified:
            least, most = (0.0, inf) if fit.criterion == "mz" else sorted((most, 2 * fit.bound))
        return self._judge((least - play, most + play), self.diameter, fit)

    def judge_length(self, value: float, limit: float, fit: Fit) -> Verdict:
        """Of a length that was worked out from this fit."""
        return self._judge((value, value), (-inf, limit), fit)

    def _judge(self, possible: tuple[float, float], allowed: tuple[float, float], fit: Fit) -> Verdict:
        """Pass if all possible values are inside the limits by the uncertainty; fail if all are outside.

        A value that is on a limit, as far as the arithmetic can tell, is inside it.
        """
        rounding = 2 * accuracy(fit.form, float(abs(fit.center).max()) + fit._size + fit._span[1])
        least, most, guard = possible[0], possible[1], self.uncertainty or 0.0
        low, high = allowed[0] - rounding, allowed[1] + rounding
        if low + guard <= least and most <= high - guard:
            return "pass"
        return "fail" if least > high + guard or most < low - guard else "undecided"


def possible_forms(fit: Fit) -> tuple[float, float]:
    """The least and greatest that the form by this fit's criterion can be."""
    if fit.bound is None or fit.certified:
        return fit.form, fit.form
    # A better centre may exist. About an envelope's, the form could be anything.
    return (fit.bound, fit.form) if fit.criterion == "mz" else (0.0, inf)


def worst(verdicts: Iterable[Any]) -> Any:
    """The verdict that speaks for several, of which some may be "error"."""
    return min(verdicts, key=URGENCY.index, default=None)
