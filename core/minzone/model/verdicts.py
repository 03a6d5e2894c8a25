"""What is asked of a feature, what was found, and the one rule that makes a verdict of the two."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Literal, NamedTuple, TypeAlias

from minzone.model.criteria import CharacteristicKind

Verdict: TypeAlias = Literal["pass", "fail", "undecided"]
Status: TypeAlias = Verdict | Literal["error"] | None  # None where there is no limit
URGENCY: tuple[Status, ...] = ("error", "fail", "undecided", "pass", None)


class Range(NamedTuple):
    """The least and the most that a quantity may be."""

    least: float
    most: float

    @classmethod
    def spanning(cls, ranges: Iterable["Range"]) -> "Range":
        lows, highs = zip(*ranges, strict=True)
        return cls(min(lows), max(highs))


UNKNOWN = Range(0.0, inf)


@dataclass(frozen=True)
class Limits:
    """The least and the most that pass, counted from `origin`. A zone has no lower limit."""

    high: float
    low: float = -inf
    origin: float = 0.0


@dataclass(frozen=True)
class Characteristic:
    """What is asked of a feature. A value within `uncertainty` of a limit decides nothing."""

    kind: CharacteristicKind | Literal["size", "position"]
    limits: Limits | None = None
    uncertainty: float | None = None
    datums: tuple[str, ...] = ()

    @property
    def tolerance(self) -> float | None:
        return None if self.limits is None else self.limits.high


def verdict_of(possible: Range, limits: Limits, uncertainty: float = 0.0, rounding: float = 0.0) -> Verdict:
    """Pass if the whole range is inside the limits by the uncertainty, and fail if it is as far outside.

    A value that is on a limit, as far as the arithmetic's `rounding` can tell, is inside it.

    >>> [verdict_of(Range(least, least + 1), Limits(high=2)) for least in (1, 2, 3)]
    ['pass', 'undecided', 'fail']
    """
    least, most = possible.least - limits.origin, possible.most - limits.origin
    low, high = limits.low - rounding, limits.high + rounding
    if low + uncertainty <= least and most <= high - uncertainty:
        return "pass"
    return "fail" if least > high + uncertainty or most < low - uncertainty else "undecided"


@dataclass(frozen=True)
class Quantity:
    """A characteristic as it was measured."""

    characteristic: Characteristic
    value: float
    value_range: Range
    rounding: float = 0.0

    @property
    def verdict(self) -> Verdict | None:
        asked = self.characteristic
        if asked.limits is None:
            return None
        return verdict_of(self.value_range, asked.limits, asked.uncertainty or 0.0, self.rounding)


def worst(verdicts: Iterable[Status]) -> Status:
    """The verdict that speaks for several."""
    return min(verdicts, key=URGENCY.index, default=None)
