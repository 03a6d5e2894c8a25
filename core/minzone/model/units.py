"""Units of length, and lengths as users type them."""

import math
import re
from dataclasses import dataclass
from decimal import Decimal

from minzone.errors import OptionError

MILLIMETRES_PER = {
    "nm": 1e-6,
    "um": 1e-3,
    "mm": 1.0,
    "cm": 10.0,
    "m": 1000.0,
    "uin": 25.4e-6,
    "in": 25.4,
    "ft": 304.8,
}

_SPELLINGS = {
    "nm": ("nanometre", "nanometer"),
    "um": ("µm", "μm", "micron", "micrometre", "micrometer"),
    "mm": ("millimetre", "millimeter"),
    "cm": ("centimetre", "centimeter"),
    "m": ("metre", "meter"),
    "uin": ("µin", "μin", "uinch", "µinch", "μinch", "microinch", "microinches", 'u"', 'µ"', 'μ"'),
    "in": ("inch", "inches", '"'),
    "ft": ("foot", "feet"),
}
_NUMBER_AND_SUFFIX = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S*)\s*")


def unit_named(name: str) -> str | None:
    """The short name of a unit in any usual spelling, or None if it is not a unit of length.

    >>> unit_named("Millimeters"), unit_named("deg")
    ('mm', None)
    """
    word = name.strip().lower()
    for unit, spellings in _SPELLINGS.items():
        if word == unit or word in spellings or word.removesuffix("s") in spellings:
            return unit
    return None


def convert(value: float, unit: str, target: str) -> float:
    """`value`, given in `unit`, in the unit `target`."""
    return value if unit == target else value * MILLIMETRES_PER[unit] / MILLIMETRES_PER[target]


def symbol(units: str | None) -> str:
    return {"um": "µm", "uin": "µin"}.get(units or "", units or "")


def rounded(value: float, digits: int) -> str:
    """To so many digits, and without an exponent unless it is absurdly large or small.

    >>> rounded(0.000012345, 2), rounded(1234.5, 2)
    ('0.000012', '1200')
    """
    text = f"{value + 0.0:.{digits}g}"
    return f"{Decimal(text):f}" if 1e-12 <= abs(value) < 1e15 else text


def with_unit(number: str, units: str | None) -> str:
    return f"{number} {symbol(units)}".rstrip()


def roughly(value: float, units: str | None, digits: int = 2) -> str:
    """A length for a sentence."""
    return with_unit(rounded(value, digits), units)


@dataclass(frozen=True)
class Length:
    """A number with the unit that was typed after it, or None for the part's own."""

    value: float
    unit: str | None

    @classmethod
    def parse(cls, typed: object) -> "Length":
        """Read a number, or text such as "0.02" or "20um"."""
        match = None if isinstance(typed, bool) else _NUMBER_AND_SUFFIX.fullmatch(str(typed))
        if match is None or (match[2] and not unit_named(match[2])) or not math.isfinite(float(match[1])):
            raise OptionError(f"{typed!r} is not a length; write it like 0.02, 20um or 0.001in")
        return cls(float(typed) if isinstance(typed, float) else float(match[1]), unit_named(match[2]))

    def to(self, units: str | None) -> float:
        """The value in the part's `units`, which must be known if the length has a suffix."""
        if self.unit is None:
            return self.value
        if units is None:
            raise OptionError(
                f"{self.value:g}{self.unit} has a unit, but the part's units are not known; "
                "say what they are with --units"
            )
        return convert(self.value, self.unit, units)


def in_units(typed: object, units: str | None) -> float:
    """A length as the user gave it, in the part's `units`.

    >>> in_units("20um", "mm"), in_units(0.5, None)
    (0.02, 0.5)
    """
    return Length.parse(typed).to(units)
