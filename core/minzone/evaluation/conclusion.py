"""The last step of every result: what was not seen may be anything, and an open verdict gets its reason."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from typing import TypeVar

from minzone.evaluation.conditioning.denoising import resolution
from minzone.model.notices import Notice
from minzone.model.results import Measured, Result
from minzone.model.verdicts import UNKNOWN, Quantity, Range, verdict_of

_Any = TypeVar("_Any", bound=Measured)
_ZONES = ("sphericity", "roundness", "cylindricity", "flatness", "compare")


def concluded(result: _Any) -> _Any:
    result, needed = result.noting(*_reasons(result)), result.options.min_seen
    if needed is None or result.seen >= needed:
        return result
    result = replace(result, main=_opened(result.main))
    if isinstance(result, Result):
        size, position = (one and _opened(one) for one in (result.measurement.size, result.position))
        result = replace(result, position=position, measurement=replace(result.measurement, size=size))
    percent = min(100 * result.seen, 100 * needed - 1)  # so that rounding does not make them equal
    return result.noting(Notice("too_little_seen", details={"percent": percent, "needed": 100 * needed}))


def _opened(quantity: Quantity) -> Quantity:
    """A failure in what was seen stands."""
    if quantity.verdict == "fail":
        return quantity
    is_a_zone = quantity.characteristic.kind in _ZONES
    return replace(quantity, value_range=Range(quantity.value_range.least, inf) if is_a_zone else UNKNOWN)


def _reasons(result: Measured) -> Iterator[Notice]:
    for one in result.quantities if isinstance(result, Result) else [result.main]:
        kind, (least, most) = one.characteristic.kind, one.value_range
        if one.verdict != "undecided" or most == inf:
            continue
        finest = resolution(result.denoising.noise) if result.denoising else 0.0
        is_too_noisy = 2 * finest > (one.characteristic.tolerance or inf)
        if (
            (kind not in _ZONES or (result.denoising and not is_too_noisy))
            and one.characteristic.limits
            and verdict_of(one.value_range, one.characteristic.limits) == "undecided"
        ):
            yield Notice(
                "uncertain_place",
                {"least": least, "most": most},
                {"quantity": kind.replace("_runout", " run-out").replace("compare", "deviation")},
            )
        elif result.denoising and is_too_noisy:
            yield Notice("too_noisy", {"noise": result.denoising.noise, "resolution": finest})
