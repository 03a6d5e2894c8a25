"""What a result judges, each as a line of an inspection sheet: its form, its size and its position."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal

from minzone.evaluation.characteristics import EVALUATORS
from minzone.model.results import Compared, Result
from minzone.model.verdicts import Quantity, Verdict
from minzone.output.text.lengths import Lengths, Shown, as_chosen

HEADINGS = ["nominal", "actual", "deviation", "limits", "verdict"]


@dataclass(frozen=True)
class Line:
    """Its numbers are in the unit that is shown.

    `remark` qualifies the value: "at most 0.03 mm". A zone's nominal is 0.
    """

    kind: Literal["form", "size", "position"]
    name: str
    actual: float
    nominal: float | None
    low: float | None
    high: float | None
    verdict: Verdict | None
    lengths: Lengths
    remark: str = ""

    @property
    def is_a_zone(self) -> bool:
        return self.name not in ("diameter", "distance")

    @property
    def digits(self) -> Lengths:
        if self.verdict == "pass":
            return self.lengths
        is_below = self.low is not None and self.actual < self.low
        is_beyond = is_below or (self.high is not None and self.actual > self.high)
        return self.lengths.apart(self.actual, (self.low if is_below else self.high) if is_beyond else None)

    @property
    def number(self) -> str:
        return self.digits.number(self.actual)

    @property
    def limits(self) -> str:
        if self.high is None:
            return ""
        return (
            as_chosen(self.high) if self.low is None else f"{as_chosen(self.low)} to {as_chosen(self.high)}"
        )

    def phrase(self) -> str:
        """Such as "diameter 20.031 mm, limits 19.98 to 20.02 mm"."""
        value = self.digits.form(self.actual) if self.is_a_zone else self.digits.length(self.actual)
        limits = "" if self.high is None else self.lengths.limit(self.high)
        limits = limits and (
            f"tolerance {limits}" if self.low is None else f"limits {as_chosen(self.low)} to {limits}"
        )
        return ", ".join(filter(None, [f"{self.name} {value}", self.remark, limits]))

    def row(self) -> list[str]:
        """Under `HEADINGS`."""
        nominal, deviation = ("0" if self.is_a_zone else ""), ""
        if self.nominal is not None:
            nominal, deviation = (
                self.lengths.number(self.nominal),
                self.digits.number(self.actual - self.nominal),
            )
            deviation = "+" * (float(deviation) > 0) + deviation
        limits = "≤ " * (self.low is None and self.high is not None) + self.limits
        return [
            nominal,
            self.number,
            self.number if self.is_a_zone else deviation,
            limits,
            self.verdict or "",
        ]


def is_judged_by_sections(result: Result) -> bool:
    return EVALUATORS[result.measured_as].is_judged_by_sections and len(result.sections) > 1


def spelt(characteristic: str) -> str:
    return "zone" if characteristic == "compare" else characteristic.replace("_runout", " run-out")


def lines_of(shown: Shown) -> list[Line]:
    """The characteristic first. There are none for what could not be measured."""
    if isinstance(shown.outcome, Compared):
        return [_zone(shown, shown.outcome)]
    if not isinstance(result := shown.outcome, Result):
        return []
    size, position, has_a_datum = (
        result.measurement.size,
        result.position,
        bool(result.main.characteristic.datums),
    )
    lines = [_distance(shown) if result.kind == "distance" else _form(shown)]
    if size and (size.verdict or not has_a_datum):
        lines.append(_size(shown, size))
    if position and (position.verdict or not has_a_datum):
        lengths = shown.small(position.value, position.characteristic.tolerance)
        lines.append(_line("position", "position", position, lengths))
    return lines


def _line(
    kind: Literal["form", "size", "position"],
    name: str,
    quantity: Quantity,
    lengths: Lengths,
    nominal: float | None = None,
    remark: str = "",
) -> Line:
    limits, factor = quantity.characteristic.limits, lengths.factor
    low = None if limits is None or limits.low == -inf else (limits.origin + limits.low) * factor
    high = None if limits is None else (limits.origin + limits.high) * factor
    plain = replace(lengths, factor=1.0)
    return Line(
        kind,
        name,
        quantity.value * factor,
        nominal and nominal * factor,
        low,
        high,
        quantity.verdict,
        plain,
        remark,
    )


def _form(shown: Shown) -> Line:
    result, lengths = shown.result, shown.forms
    at_most = result.measurement.form_at_most
    remark = "as a guide only" if at_most is None else ""
    if at_most is not None and lengths.number(at_most) != lengths.number(result.form):
        remark = f"at most {lengths.length(at_most)}"
    return _line("form", spelt(result.kind), replace(result.main, value=result.form), lengths, remark=remark)


def _zone(shown: Shown, result: Compared) -> Line:
    found, lengths = result.comparison, shown.forms
    least, most = lengths.signed(found.least.deviation), lengths.signed(found.most.deviation)
    remark = f"from {least} to {most}"
    if lengths.number(result.form_at_most) != lengths.number(result.form):
        remark += f", at most {lengths.length(result.form_at_most)}"
    return _line("form", "zone", replace(result.main, value=result.form), lengths, remark=remark)


def _size(shown: Shown, size: Quantity) -> Line:
    result, limits, lengths = shown.result, size.characteristic.limits, shown.sizes
    nominal = result.nominal.diameter if result.nominal else None
    if nominal is None and limits:
        nominal = (limits.low + limits.high) / 2
    is_the_mean = lengths.number(size.value) == lengths.number(result.measurement.diameter or 0.0)
    return _line("size", "diameter", size, lengths, nominal, "" if is_the_mean else "in one section")


def _distance(shown: Shown) -> Line:
    result, lengths = shown.result, shown.forms
    nominal, remark = (
        result.nominal.distance if result.nominal else None,
        f"off by {lengths.length(result.form)}",
    )
    line = _line("form", "distance", result.main, lengths, nominal, remark)
    low, high = (end and round(end, lengths.decimals) for end in (line.low, line.high))
    return replace(line, low=low, high=high)
