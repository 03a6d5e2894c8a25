"""Limits, and the rules that decide whether a part meets them."""

from collections.abc import Iterable
from dataclasses import dataclass

from minzone.fit import Fit
from minzone.inspection.result import Verdict
from minzone.options import Options
from minzone.units import in_units

_WORST_FIRST: tuple[Verdict, ...] = ("fail", "undecided", "pass")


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

    def judge_form(self, fit: Fit) -> Verdict | None:
        if self.tolerance is None:
            return None
        least = most = fit.form
        if fit.bound is not None and not fit.certified:
            # A better centre may exist. About an envelope's, the form could be anything.
            least, most = (fit.bound, most) if fit.criterion == "mz" else (0.0, float("inf"))
        return self._judge((least, most), (-float("inf"), self.tolerance))

    def judge_size(self, fit: Fit) -> Verdict | None:
        if self.diameter is None:
            return None
        least = most = fit.diameter
        if fit.bound is not None and not fit.certified:
            least, most = (0.0, float("inf")) if fit.criterion == "mz" else sorted((most, 2 * fit.bound))
        return self._judge((least, most), self.diameter)

    def _judge(self, possible: tuple[float, float], allowed: tuple[float, float]) -> Verdict:
        """Pass if all possible values are inside the limits by the uncertainty; fail if all are outside."""
        guard = self.uncertainty or 0.0
        if allowed[0] + guard <= possible[0] and possible[1] <= allowed[1] - guard:
            return "pass"
        return "fail" if possible[0] > allowed[1] + guard or possible[1] < allowed[0] - guard else "undecided"


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    given = set(verdicts)
    return next((verdict for verdict in _WORST_FIRST if verdict in given), None)
