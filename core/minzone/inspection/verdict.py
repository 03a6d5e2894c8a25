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

    @classmethod
    def of(cls, options: Options, units: str | None) -> "Limits":
        return cls(None if options.tolerance is None else in_units(options.tolerance, units))

    def judge(self, form: Fit) -> Verdict | None:
        if self.tolerance is None:
            return None
        if form.form <= self.tolerance:
            return "pass"
        if form.bound is None or form.certified:
            return "fail"
        # A better centre may exist. Only the zone has a bound that speaks of the form.
        return "fail" if form.criterion == "mz" and form.bound > self.tolerance else "undecided"


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    given = set(verdicts)
    return next((verdict for verdict in _WORST_FIRST if verdict in given), None)
