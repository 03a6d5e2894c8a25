"""The diameter of a ball or wall, and the range that it may lie in."""

from dataclasses import replace

from minzone.evaluation.accuracy import rounding_of
from minzone.model.fit import Fit
from minzone.model.verdicts import UNKNOWN, URGENCY, Characteristic, Quantity, Range


def size_of(asked: Characteristic, fit: Fit, uncertainty: float, blur: float = 0.0) -> Quantity:
    """`uncertainty` goes either way. `blur` is by how much a scanner may have made the radius smaller."""
    least = most = fit.diameter
    if fit.bound is not None and not fit.certified:
        least, most = UNKNOWN if fit.criterion == "mz" else sorted((most, 2 * fit.bound))
    return Quantity(
        asked,
        fit.diameter,
        Range(max(least - uncertainty, 0.0), most + uncertainty + 2 * blur),
        rounding_of(fit),
    )


def deciding(sizes: list[Quantity]) -> int | None:
    """Which section's size most needs a look; None if all pass, or have no limits."""
    limits = sizes[0].characteristic.limits
    if limits is None or all(one.verdict == "pass" for one in sizes):
        return None
    return min(
        range(len(sizes)),
        key=lambda n: (
            URGENCY.index(sizes[n].verdict),
            -abs(2 * sizes[n].value - (limits.low + limits.high)),
        ),
    )


def overall(sizes: list[Quantity], mean: float) -> Quantity:
    """The size of a wall: that of the section that keeps it from passing, or else the mean."""
    if (number := deciding(sizes)) is not None:
        return sizes[number]
    possible = Range.spanning(one.value_range for one in sizes)
    return replace(max(sizes, key=lambda one: one.rounding), value=mean, value_range=possible)
