"""Checking one option's value, whether typed as text, read from a plan or passed from Python."""

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any, TypeAlias

from minzone.errors import OptionError
from minzone.model.criteria import CRITERIA
from minzone.model.units import MILLIMETRES_PER, Length, unit_named

Parser: TypeAlias = Callable[[Any], Any]


def flag(name: str) -> str:
    return "--field" if name == "fields" else "--" + name.replace("_", "-")  # that one is given for each


def named(name: str, parse: Parser, value: object) -> Any:
    """Parse a value, and say in any error which option it was for."""
    try:
        return parse(value)
    except OptionError as error:
        raise OptionError(f"{flag(name)} {error}") from None


def nearest(word: object, valid: Iterable[str]) -> str:
    """The valid word that is most like a misspelt one."""
    return get_close_matches(str(word).lower(), list(valid), n=1, cutoff=0.0)[0]


def one_of(choices: Iterable[str]) -> Parser:
    def parse(value: object) -> str:
        if not isinstance(value, str) or value.lower() not in choices:
            raise OptionError(f"must be one of {', '.join(choices)}, not {value!r}")
        return value.lower()

    return parse


def criterion(value: object) -> str:
    """Also as instruments and ISO write it, with letters for the shape: MZC, LSCI, MCS, MICY, LSPL."""
    found = re.fullmatch(f"({'|'.join(CRITERIA)})(c|s|ci|cy|pl)", str(value).lower())
    return str(one_of(CRITERIA)(found[1] if found else value))


def unit(value: object) -> str:
    return one_of(MILLIMETRES_PER)(unit_named(str(value)) or value)  # type: ignore[no-any-return]


def switch(value: object) -> bool:
    if isinstance(value, str | Iterable) or value not in (True, False):
        raise OptionError(f"must be true or false, not {value!r}")
    return bool(value)


def number(value: Any) -> float:
    try:
        parsed = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise OptionError(f"must be a finite number, not {value!r}")
    return parsed


def within(least: float, most: float) -> Parser:
    def parse(value: object) -> float:
        if not least <= number(value) <= most:
            raise OptionError(f"must be from {least:g} to {most:g}, not {value}")
        return number(value)

    return parse


def cutoffs(value: Any) -> float | tuple[float, float]:
    """A filter's cut-off, or the two of a band. Instruments write 1-50 or 2-50 for no lower one."""
    is_text = isinstance(value, str)
    listed = re.split(r"(?<=[\d.])\s*[-–,]\s*", value) if is_text else value
    *low, high = list(listed) or [None] if isinstance(listed, Iterable) else [value]
    upper = float(within(2, 15_000)(high))
    if len(low) > 1 or (low and not 0 <= number(low[0]) < upper):
        raise OptionError(f"takes a cut-off or a band, such as 50 or 15-150; not {value!r}")
    return (number(low[0]), upper) if low and number(low[0]) > 2 else upper


def count(value: object) -> int:
    if not 1 <= number(value) <= 1000 or not number(value).is_integer():
        raise OptionError(f"must be a whole number from 1 to 1000, not {value}")
    return int(number(value))


def coordinate(value: object) -> float | str:
    """A length of either sign: a float, or text if it has a unit."""
    try:
        parsed = Length.parse(value)
    except OptionError:
        raise OptionError(f"must be a length such as 0.02, 20um or 0.001in, not {value!r}") from None
    return parsed.value if parsed.unit is None else f"{parsed.value!r}".removesuffix(".0") + parsed.unit


def length(value: object) -> float | str:
    if Length.parse(coordinate(value)).value < 0:
        raise OptionError(f"must be positive, not {value}")
    return coordinate(value)


def positive_length(value: object) -> float | str:
    if Length.parse(length(value)).value == 0:
        raise OptionError("must be positive, not 0")
    return length(value)


def several(how_many: int, parse_one: Parser) -> Parser:
    def parse(values: Any) -> tuple[Any, ...]:
        values = _numbers(values) if hasattr(values, "cpu") else values  # a tensor
        listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
        if isinstance(values, str) and how_many > 2:  # one comma may be a decimal one
            listed = values.split(",")
        if len(listed) != how_many:
            raise OptionError(f"takes {how_many} values, not {values!r}")
        return tuple(parse_one(value) for value in listed)

    return parse


def lows_then_highs(how_many: int, parse_one: Parser) -> Parser:
    """Lengths, of which none in the first half exceeds its partner in the second."""

    def parse(values: Any) -> tuple[Any, ...]:
        is_two_corners = getattr(values, "shape", None) == (2, how_many // 2)  # as a mesh's `bounds` are
        parsed: tuple[Any, ...] = several(how_many, parse_one)(values.ravel() if is_two_corners else values)
        for low, high in zip(
            *(map(Length.parse, half) for half in (parsed, parsed[how_many // 2 :])), strict=False
        ):
            if bool(low.unit) != bool(high.unit) and low.value and high.value:
                raise OptionError("takes lengths that all have a unit, or none")
            if low.to(high.unit or low.unit) > high.value:
                raise OptionError(
                    f"takes the least first and then the greatest, not {' '.join(map(str, parsed))}"
                )
        return parsed

    return parse


def box(value: Any) -> tuple[Any, ...]:
    """The low corner and the high one; and for a turned box, the nine components of its axes."""
    if (
        hasattr(value, "extent")
        and (turn := getattr(value, "R", getattr(value, "rotation", None))) is not None
    ):
        axes, center, sides = (_numbers(each) for each in (turn, value.center, value.extent))
        middle = [sum(center[row] * axes[3 * row + column] for row in range(3)) for column in range(3)]
        return *(
            at + way * side / 2 for way in (-1, 1) for at, side in zip(middle, sides, strict=True)
        ), *axes
    if hasattr(value, "min_bound"):
        value = [*_numbers(value.min_bound), *_numbers(value.max_bound)]
    axes = list(value[6:]) if isinstance(value, tuple) and len(value) == 15 else []
    return *lows_then_highs(6, coordinate)(value[:6] if axes else value), *map(number, axes)


def _numbers(array: Any) -> list[float]:
    return [float(one) for one in (array.cpu().numpy() if hasattr(array, "cpu") else array).ravel()]


def fields(value: Any) -> dict[str, str]:
    """Names and their texts: a mapping, or texts such as "serial=A17"."""
    given = [value] if isinstance(value, str) or not isinstance(value, Iterable) else value
    pairs = value.items() if isinstance(value, Mapping) else (str(one).split("=", 1) for one in given)
    found = {}
    for name, *text in pairs:
        if not text or not str(name).strip() or isinstance(text[0], dict | list):
            raise OptionError(f"takes a name and its text, such as operator=Kim; not {name!r}")
        found[str(name).strip()] = str(text[0]).strip()
    return found


def direction(values: object) -> tuple[float, ...]:
    vector: tuple[float, ...] = several(3, number)(values)
    if not any(vector):
        raise OptionError("must not be 0 0 0")
    return vector


def columns(value: Any) -> tuple[str, ...]:
    listed = value.split(",") if isinstance(value, str) else value
    names = tuple(str(column).strip() for column in listed) if isinstance(listed, Iterable) else ()
    if len(names) not in (2, 3) or not all(names):
        raise OptionError(f"takes two or three numbers or names, like 2,3,4, not {value!r}")
    return names


def pitch(value: Any) -> tuple[float | str, float | str]:
    """Between columns and between rows."""
    listed = (
        value.split(",")
        if isinstance(value, str)
        else list(value)
        if isinstance(value, Iterable)
        else [value]
    )
    if len(listed) not in (1, 2):
        raise OptionError(f"takes one length or two, like 0.4 or 0.4,0.5, not {value!r}")
    return positive_length(listed[0]), positive_length(listed[-1])


def selection(value: Any) -> Any:
    import numpy as np  # only Python passes a mask, so --help need not wait for this

    array = np.array(value) if isinstance(value, Iterable) and not isinstance(value, str) else np.empty(())
    if array.ndim != 1 or (array.dtype.kind not in "biu" and len(array)):
        raise OptionError("must be one True or False for each point, or the indices of points")
    return array


def magnification(value: object) -> float | str:
    try:
        return "auto" if isinstance(value, str) and value == "auto" else float(within(1, 1e12)(value))
    except OptionError:
        raise OptionError(f"must be a number, 1 or more, or auto; not {value!r}") from None


def file(*suffixes: str) -> Parser:
    def parse(value: object) -> str:
        path = os.fspath(value) if isinstance(value, str | os.PathLike) else None
        if not isinstance(path, str) or not path or not path.lower().endswith(suffixes or ""):
            ending = f" that ends in {suffixes[0]}" if suffixes else ""
            raise OptionError(f"must name a file{ending}, not {value!r}")
        return path

    return parse


def listing(words: Iterable[str], last_link: str) -> str:
    """Such as "a, b or c"."""
    *first, last = words
    return f"{', '.join(first)} {last_link} {last}" if first else last
