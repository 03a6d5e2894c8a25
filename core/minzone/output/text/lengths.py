"""The unit that people are shown, and the digits."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from minzone.model.units import convert, rounded, symbol, with_unit
from minzone.output.records import Record

_LENGTHS = {
    *("form", "form_at_most", "form_95", "form_with", "form_without", "bound", "tolerance", "uncertainty"),
    *("diameter", "diameter_limits", "two_point_diameters", "radius", "inner_radius", "outer_radius"),
    *("peak", "valley", "rms", "noise", "ovality", "harmonics", "taper", "straightness", "thickness"),
    *("center", "position", "ends", "width", "place", "true_position", "position_tolerance", "distance"),
    "residual",
}
_AS_TYPED = ("settings", "fields", "inner_contacts", "outer_contacts", "indices")
_IMPERIAL = ("uin", "in", "ft")
_DIGITS, _DIGITS_OF_SIZE = 3, 6
_FINEST = 1e-5  # of the size: a form below this is given no digits of its own
_MOST_DECIMALS = 15


def size_of(result: Record) -> float:
    """The diameter, or how far it is across a feature that has none."""
    return float(result["diameter"] or 2 * result["region"]["radius"])


def sensible_unit(units: str | None, size: float | None) -> str | None:
    if units is None or units in _IMPERIAL:
        return units and "in"
    return "um" if size and convert(size, units, "mm") < 0.5 and units in ("um", "nm") else "mm"


def shown(result: Record, unit: str | None = None) -> Record:
    """The result in this unit, or in a sensible one. `scan_units` keeps its own. No unit is ever guessed."""
    own = result["units"]
    unit = unit or sensible_unit(own, result["diameter"])
    if own is None or unit is None or unit == own:
        return {"scan_units": own} | result
    factor = convert(1.0, own, unit)

    def sentence(found: re.Match[str]) -> str:
        numbers = found[1].split()
        step = 10.0 ** -len(numbers[0].partition(".")[2]) * factor
        return with_unit(" ".join(_fixed(float(one) * factor, _decimals(step, 1)) for one in numbers), unit)

    lengths = re.compile(rf"((?:-?\d+\.?\d* ){{1,3}}){symbol(own)}\b")
    warnings = [lengths.sub(sentence, one) for one in result["warnings"]]
    return {"scan_units": own} | dict(_scaled(result, factor, False)) | {"units": unit, "warnings": warnings}


def _scaled(value: Any, factor: float, is_length: bool) -> Any:
    if isinstance(value, dict):
        return {
            key: item if key in _AS_TYPED else _scaled(item, factor, key in _LENGTHS)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_scaled(item, factor, is_length) for item in value]
    return value * factor if is_length and value is not None else value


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
    """Writes lengths to one place."""

    units: str | None
    decimals: int

    @classmethod
    def of(cls, result: Record) -> "Lengths":
        return cls.small(result, result["form"], result["tolerance"])

    @classmethod
    def small(cls, result: Record, value: float, limit: float | None) -> "Lengths":
        """To the third digit of the limit; or of the value, if there is none that suits this part."""
        size = size_of(result)
        is_a_guide = limit and limit < max(size / 100, 30 * value)
        return cls(
            result["units"], _decimals(limit if limit and is_a_guide else max(value, _FINEST * size), _DIGITS)
        )

    @classmethod
    def of_sizes(cls, result: Record) -> "Lengths":
        """As the form, but with no more digits than an instrument has, unless the limits are that close."""
        decimals = min(cls.of(result).decimals, _decimals(size_of(result), _DIGITS_OF_SIZE))
        least, most = result["diameter_limits"] or (0, 0)
        return cls(result["units"], max(decimals, _decimals(most - least, _DIGITS) if most > least else 0))

    @classmethod
    def of_places(cls, result: Record) -> "Lengths":
        """Enough digits to find a place by."""
        return cls(result["units"], _decimals(size_of(result), _DIGITS))

    def apart(self, value: float, limit: float | None) -> "Lengths":
        """With enough digits that a part that fails by a hair does not seem to sit on its limit."""
        decimals = self.decimals
        while limit is not None and value != limit and round(value, decimals) == round(limit, decimals):
            decimals += 1
        return Lengths(self.units, decimals)

    def number(self, value: float) -> str:
        return _fixed(value, self.decimals)

    def length(self, value: float) -> str:
        return with_unit(self.number(value), self.units)

    def limit(self, value: float) -> str:
        """A length that the user chose, without padding."""
        return with_unit(as_chosen(value), self.units)

    def form(self, value: float) -> str:
        """With microns or microinches beside it, where those are what people would say."""
        fine = DeviationUnit.of(self.units, value, self.units)
        if fine.factor <= 1 or not float(self.number(value)):
            return self.length(value)
        decimals = max(self.decimals - round(math.log10(fine.factor)), 0)
        return f"{self.length(value)} ({_fixed(value * fine.factor, decimals)} {fine.symbol})"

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
