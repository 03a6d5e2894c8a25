"""Assertions for test suites. A failure says the form, the limit, and where the worst points are."""

from typing import Any

from minzone.api import inspect_source
from minzone.errors import OptionError
from minzone.inspection import Inspection
from minzone.options import options_from
from minzone.report import wording
from minzone.support.criteria import Characteristic

__all__ = ["assert_roundness", "assert_sphericity"]

_MOST_POINTS = 3  # on each side


def assert_sphericity(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.sphericity` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "sphericity", tolerance, options)


def assert_roundness(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.roundness` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "roundness", tolerance, options)


def _assert_passes(
    source: Any, characteristic: Characteristic, tolerance: object, given: dict[str, Any]
) -> None:
    __tracebackhide__ = True
    if tolerance is None:
        raise OptionError("an assertion needs a tolerance")
    inspections = inspect_source(
        source, characteristic, options_from(characteristic, given | {"tolerance": tolerance})
    )
    if failures := [_explained(inspection) for inspection in inspections if inspection.verdict != "pass"]:
        raise AssertionError("\n".join(failures))


def _explained(inspection: Inspection) -> str:
    result = inspection.to_dict()
    lengths, fit = wording.Lengths.of(result), result["fits"][inspection.criterion]
    lines = [
        (f"{inspection.source}: " if inspection.source else "") + wording.in_one_line(result),
        f"diameter {lengths.length(inspection.diameter)} about {lengths.point(inspection.center)}",
        wording.size_limits(result) and f"limits {wording.size_limits(result)}",
    ]
    for side, word in (("outer", "farthest out"), ("inner", "farthest in")):
        deviation = lengths.length(fit[f"{side}_radius"] - fit["radius"])
        for index in fit[f"{side}_contacts"][:_MOST_POINTS]:
            lines.append(
                f"{word}, by {deviation}: point {index} at {lengths.point(inspection._part.points[index])}"
            )
    return "\n  ".join(filter(None, [*lines, *(f"warning: {warning}" for warning in inspection.warnings)]))
