"""Assertions for test suites. A failure says the form, the limit, and where the worst points are."""

from typing import Any

from minzone.errors import OptionError
from minzone.model.criteria import CharacteristicKind
from minzone.model.options import options_from
from minzone.model.results import Result
from minzone.output.inspecting import inspect_source
from minzone.output.text import wording
from minzone.output.text.lengths import Shown

__all__ = ["assert_cylindricity", "assert_flatness", "assert_roundness", "assert_sphericity"]

_MOST_POINTS = 3  # on each side


def assert_sphericity(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.sphericity` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "sphericity", tolerance, options)


def assert_roundness(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.roundness` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "roundness", tolerance, options)


def assert_cylindricity(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.cylindricity` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "cylindricity", tolerance, options)


def assert_flatness(source: Any, tolerance: float | str, **options: Any) -> None:
    """Fail unless `minzone.flatness` passes the source: with `all=True`, every feature of it."""
    __tracebackhide__ = True
    _assert_passes(source, "flatness", tolerance, options)


def _assert_passes(
    source: Any, characteristic: CharacteristicKind, tolerance: object, given: dict[str, Any]
) -> None:
    __tracebackhide__ = True
    if tolerance is None:
        raise OptionError("an assertion needs a tolerance")
    inspections = inspect_source(
        source, characteristic, options_from(characteristic, given | {"tolerance": tolerance})
    )
    if failures := [_explained(inspection) for inspection in inspections if inspection.verdict != "pass"]:
        raise AssertionError("\n".join(failures))


def _explained(result: Result) -> str:
    found, name = result.measurement, result.source.name
    shown = Shown(result, result.source.units)
    lengths, fit = shown.forms, found.zone
    size = f"diameter {lengths.length(found.diameter)} " if found.diameter else ""
    lines = [
        (f"{name}: " if name else "") + wording.in_one_line(result),
        f"{size}about {lengths.point(found.center)}",
    ]
    for word, deviation, contacts in (
        ("out", fit._span[1], fit.outer_contacts),
        ("in", fit._span[0], fit.inner_contacts),
    ):
        for index in contacts[:_MOST_POINTS]:
            place = lengths.point(result.points.part.points[index])
            lines.append(f"farthest {word}, by {lengths.length(deviation)}: point {index} at {place}")
    return "\n  ".join(filter(None, [*lines, *(f"warning: {warning}" for warning in shown.warnings)]))
