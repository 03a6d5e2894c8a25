"""Limits on a size, as a drawing gives them."""

import re
from decimal import Decimal
from typing import Any

from minzone.errors import OptionError
from minzone.model.options import values
from minzone.model.units import Length, convert

_LENGTH = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?[^\d\s/±+-]*"
_AS_DRAWN = re.compile(rf"[Ø⌀]?({_LENGTH})(?:±({_LENGTH})|([-+]{_LENGTH}| 0(?=/))/?([-+]{_LENGTH}|(?<=/)0))")
_FINE_UNITS = ("nm", "um", "uin")


class Size(tuple[float | str, float | str]):
    """The least and the greatest, and the `nominal` if they were given as deviations from one."""

    nominal: float | str | None = None


def _drawn(value: object) -> re.Match[str] | None:
    text = re.sub(r"\s+(?![\d.])|(?<![\d.])\s+", "", str(value).replace("−", "-"))  # but not between digits
    text = re.sub(r"\+/?-", "±", text)
    return _AS_DRAWN.fullmatch(text) if isinstance(value, str) else None


def is_as_drawn(text: str) -> bool:
    return _drawn(text) is not None


def size(value: Any) -> Size:
    """Two limits, or text with a nominal and its deviations.

    >>> size("20±0.02"), size("20mm +21um/0")
    ((19.98, 20.02), ('20mm', '20.021mm'))
    """
    if isinstance(value, Size):
        return value
    if isinstance(value, list | tuple) and len(value) == 2 and is_as_drawn(f"{value[0]} {value[1]}"):
        value = f"{value[0]} {value[1]}"
    if not (found := _drawn(value)):
        try:
            return Size(values.lows_then_highs(2, values.length)(value))
        except OptionError as error:
            raise OptionError(
                f"{error}; for a nominal and its deviations, write 20±0.02 or 20+0.02/0"
            ) from None
    texts = (f"-{found[2]}", found[2]) if found[2] else (found[3].strip(), found[4])
    nominal, *deviations = (Length.parse(values.coordinate(text)) for text in (found[1], *texts))
    unit = nominal.unit or next((one.unit for one in deviations if one.unit), None)
    if nominal.unit is None and unit in _FINE_UNITS:
        raise OptionError(f"needs the nominal's unit too, as in 20mm±20um; not {value!r}")
    # Deviations without a unit have each other's. In decimals, 20 − 0.02 is exactly 19.98.
    usual = next((one.unit for one in deviations if one.unit), unit)
    steps = [
        convert(one.value, one.unit or usual, unit) if unit and usual else one.value for one in deviations
    ]
    ends = sorted(Decimal(repr(nominal.value)) + Decimal(f"{step:.12g}") for step in steps)
    limits = Size(values.length(f"{end}{unit or ''}") for end in ends)
    limits.nominal = values.length(f"{nominal.value!r}{unit or ''}")
    return limits
