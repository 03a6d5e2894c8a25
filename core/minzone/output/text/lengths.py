"""The unit that people are shown, and the digits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from minzone.model.results import Measured, Outcome, Result
from minzone.model.units import convert, rounded, symbol, with_unit
from minzone.output.text.notices import sentence

_IMPERIAL = ("uin", "in", "ft")
_DIGITS, _DIGITS_OF_SIZE = 3, 6
_FINEST = 1e-5  # of the size: a form below this is given no digits of its own
_MOST_DECIMALS = 15


@dataclass(frozen=True)
class Shown:
    """An outcome, and the `units` that it is shown in. No unit is ever guessed."""

    outcome: Outcome
    units: str | None

    @classmethod
    def of(cls, outcome: Outcome, unit: str | None = None) -> Self:
        """In this unit, or in a sensible one."""
        return cls(outcome, outcome.source.units and (unit or unit_that_suits(outcome)))

    @property
    def result(self) -> Result:
        """Of a feature that was measured."""
        assert isinstance(self.outcome, Result)
        return self.outcome

    @property
    def measured(self) -> Measured:
        """The same, or a comparison."""
        assert isinstance(self.outcome, Measured)
        return self.outcome

    @property
    def factor(self) -> float:
        own = self.outcome.source.units
        return convert(1.0, own, self.units) if own and self.units else 1.0

    @property
    def warnings(self) -> list[str]:
        sentences = (sentence(one, self.outcome.source.units, self.units) for one in self.outcome.notices)
        return list(dict.fromkeys(sentences))

    @cached_property
    def forms(self) -> "Lengths":
        return self.small(self.measured.form, self.measured.main.characteristic.tolerance)

    @cached_property
    def sizes(self) -> "Lengths":
        """As the form, but with no more digits than an instrument has, unless the limits are that close."""
        decimals, size = (
            min(self.forms.decimals, _decimals(self._size, _DIGITS_OF_SIZE)),
            self.result.measurement.size,
        )
        limits = size.characteristic.limits if size else None
        width = limits.high * self.factor - limits.low * self.factor if limits else 0.0
        return self._lengths(max(decimals, _decimals(width, _DIGITS) if width > 0 else 0))

    @property
    def places(self) -> "Lengths":
        """Enough digits to find a place by."""
        return self._lengths(_decimals(self._size, _DIGITS))

    def small(self, value: float, limit: float | None) -> "Lengths":
        """To the third digit of the limit; or of the value, if there is none that suits this part."""
        value, limit = value * self.factor, (limit or 0.0) * self.factor
        is_a_guide = 0 < limit < max(self._size / 100, 30 * value)
        return self._lengths(_decimals(limit if is_a_guide else max(value, _FINEST * self._size), _DIGITS))

    @property
    def _size(self) -> float:
        return self.factor * self.measured.span

    def _lengths(self, decimals: int) -> "Lengths":
        return Lengths(self.units, decimals, self.factor)


def unit_that_suits(outcome: Outcome) -> str | None:
    return sensible_unit(
        outcome.source.units, outcome.measurement.diameter if isinstance(outcome, Result) else None
    )


def sensible_unit(units: str | None, size: float | None) -> str | None:
    if units is None or units in _IMPERIAL:
        return units and "in"
    return "um" if size and convert(size, units, "mm") < 0.5 and units in ("um", "nm") else "mm"


def _decimals(value: float, digits: int) -> int:
    """How many show this many digits of the value."""
    return max(digits - 1 - math.floor(math.log10(float(f"{value:.6g}"))), 0)


def _fixed(value: float, decimals: int) -> str:
    if decimals > _MOST_DECIMALS or abs(value) >= 1e15:
        return f"{value:.5e}"
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def as_chosen(value: float) -> str:
    """All the digits that were typed, but not all those of a length that was converted to inches."""
    return rounded(value, 12 if f"{value:.10g}" == f"{value:.13g}" else 5)


@dataclass(frozen=True)
class Lengths:
    """Writes lengths to one place. They come in the part's units, of which each is `factor` of `units`."""

    units: str | None
    decimals: int
    factor: float = 1.0

    def apart(self, value: float, limit: float | None) -> "Lengths":
        """With enough digits that a part that fails by a hair does not seem to sit on its limit."""
        decimals, value, limit = self.decimals, value * self.factor, limit and limit * self.factor
        while limit is not None and value != limit and round(value, decimals) == round(limit, decimals):
            decimals += 1
        return replace(self, decimals=decimals)

    def number(self, value: float) -> str:
        return _fixed(value * self.factor, self.decimals)

    def length(self, value: float) -> str:
        return with_unit(self.number(value), self.units)

    def signed(self, value: float) -> str:
        return "+" * (float(self.number(value)) > 0) + self.number(value)

    def limit(self, value: float) -> str:
        """A length that the user chose, without padding."""
        return with_unit(as_chosen(value * self.factor), self.units)

    def form(self, value: float) -> str:
        """With microns or microinches beside it, where those are what people would say."""
        fine = DeviationUnit.of(self.units, value * self.factor, self.units)
        if fine.factor <= 1 or not float(self.number(value)):
            return self.length(value)
        decimals = max(self.decimals - round(math.log10(fine.factor)), 0)
        return f"{self.length(value)} ({_fixed(value * self.factor * fine.factor, decimals)} {fine.symbol})"

    def point(self, values: Iterable[float]) -> str:
        return with_unit("  ".join(map(self.number, values)), self.units)


@dataclass(frozen=True)
class DeviationUnit:
    """The unit on a scale of deviations, and how many make one of the part's units."""

    symbol: str
    factor: float

    @classmethod
    def of(cls, units: str | None, largest: float, chosen: str | None = None) -> "DeviationUnit":
        if units is None:
            return cls("", 1.0)
        unit = chosen or sensible_unit(units, None) or units
        fine = {"mm": "um", "in": "uin"}.get(unit, unit)
        unit = fine if convert(largest, units, fine) < 1000 else unit
        return cls(symbol(unit), convert(1.0, units, unit))

    def label(self, quantity: str) -> str:
        return f"{quantity}, {self.symbol}" if self.symbol else quantity
