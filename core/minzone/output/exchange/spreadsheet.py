"""Results as CSV, one row each."""

import codecs
import csv
import os
from collections.abc import Iterable
from math import inf
from typing import Any

from minzone.model.results import Measured, Outcome, Result
from minzone.output.files import writing
from minzone.output.inspection import view
from minzone.output.records import plain
from minzone.output.text import wording
from minzone.output.text.lengths import Shown

# Columns are only ever added at the end. One that `_cells` does not make is an attribute of the inspection.
COLUMNS = (
    *("source", "check", "characteristic", "verdict", "form", "tolerance", "units", "criterion", "bound"),
    *("certified", "diameter", "size", "kind", "points_read", "points_used", "uncertainty"),
    *("diameter_min", "diameter_max", "center_x", "center_y", "center_z", "axis_x", "axis_y", "axis_z"),
    *("applied", "warnings", "error", "sha256", "form_at_most", "points_doubtful", "columns"),
    *("form_verdict", "size_verdict", "version", "judged_diameter", "form_95", "taper", "straightness"),
    *("normal_x", "normal_y", "normal_z", "true_position", "position_tolerance", "position_verdict"),
    *("distance", "feature", "part_verdict", "two_point_min", "two_point_max", "nominal_diameter", "fields"),
    *("value", "value_min", "value_max", "notices", "seen"),
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(path: str | os.PathLike[str], results: Iterable[Outcome]) -> None:
    with writing(path) as stream:
        # Without the byte-order mark, Excel takes the file for a legacy code page.
        writer = csv.writer(codecs.getwriter("utf-8-sig")(stream, "backslashreplace"))
        writer.writerow(COLUMNS)
        writer.writerows([_inert(cell) for cell in _cells(result)] for result in results)


def _cells(outcome: Outcome) -> list[object]:
    one, is_measured = view(outcome), isinstance(outcome, Measured)
    size = outcome.measurement.size if isinstance(outcome, Result) else None
    made = {
        **_spread("diameter", ("min", "max"), one.diameter_limits),
        **_spread("two_point", ("min", "max"), one.two_point_diameters),
        **_spread("value", ("min", "max"), one.value_range),
        **_spread("center", "xyz", one.center),
        **_spread("axis", "xyz", one.axis),
        **_spread("normal", "xyz", one.normal),
        "applied": "; ".join(wording.applied(Shown(outcome, one.units))) if is_measured else "",
        "warnings": " | ".join(one.warnings),
        "notices": " ".join(dict.fromkeys(notice.code for notice in one.notices)),
        "columns": ",".join(map(str, one.columns or ())),
        "judged_diameter": size and size.value,
        "nominal_diameter": one.nominal and one.nominal.diameter,
        "fields": "; ".join(f"{name}={text}" for name, text in outcome.fields.items()),
    }
    return [plain(made[name] if name in made else getattr(one, name)) for name in COLUMNS]


def _spread(name: str, parts: Iterable[str], values: Any) -> dict[str, Any]:
    """A column for each of several values. One that has no bound is empty."""
    return {
        f"{name}_{part}": None if values is None or values[n] == inf else values[n]
        for n, part in enumerate(parts)
    }


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if is_formula else cell
