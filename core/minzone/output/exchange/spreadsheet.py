"""Results as CSV, one row each."""

import codecs
import csv
import os
from collections.abc import Iterable

from minzone.output.files import writing
from minzone.output.records import Record
from minzone.output.text import wording
from minzone.output.text.quantities import judged_diameter

_PLAIN = ("source", "check", "characteristic", "verdict", "form", "tolerance", "units", "criterion", "bound")
_MORE = ("certified", "diameter", "size", "kind", "points_read", "points_used", "uncertainty")
_LATER = ("form_at_most", "points_doubtful")  # columns are only ever added at the end
_VERDICTS = ("form_verdict", "size_verdict", "version")
_OF_SHAPES = ("form_95", "taper", "straightness")
_OF_PLACE = ("true_position", "position_tolerance", "position_verdict", "distance")
_OF_THE_PART = ("feature", "part_verdict")
_SPREAD = {
    "diameter_limits": ("diameter_min", "diameter_max"),
    "center": ("center_x", "center_y", "center_z"),
    "axis": ("axis_x", "axis_y", "axis_z"),
}
COLUMNS = (
    *_PLAIN,
    *_MORE,
    *(name for names in _SPREAD.values() for name in names),
    "applied",
    "warnings",
    "error",
    "sha256",
    *_LATER,
    "columns",
    *_VERDICTS,
    "judged_diameter",
    *_OF_SHAPES,
    "normal_x",
    "normal_y",
    "normal_z",
    *_OF_PLACE,
    *_OF_THE_PART,
    "two_point_min",
    "two_point_max",
    "nominal_diameter",
    "fields",
)
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(path: str | os.PathLike[str], results: Iterable[Record]) -> None:
    with writing(path) as stream:
        # Without the byte-order mark, Excel takes the file for a legacy code page.
        writer = csv.writer(codecs.getwriter("utf-8-sig")(stream, "backslashreplace"))
        writer.writerow(COLUMNS)
        writer.writerows([_inert(cell) for cell in _cells(result)] for result in results)


def _cells(result: Record) -> list[object]:
    spread = [value for key, names in _SPREAD.items() for value in result[key] or [None] * len(names)]
    applied = [] if result.get("error") else wording.applied(result)
    columns = ",".join(map(str, result.get("columns") or ()))
    later = [*map(result.get, _LATER), columns, *map(result.get, _VERDICTS)]
    later.append(result["diameter"] and judged_diameter(result))
    later += [
        *map(result.get, _OF_SHAPES),
        *(result.get("normal") or [None] * 3),
        *map(result.get, (*_OF_PLACE, *_OF_THE_PART)),
        *(result.get("two_point_diameters") or [None] * 2),
        (result.get("nominal") or {}).get("diameter"),
        "; ".join(f"{name}={text}" for name, text in (result.get("fields") or {}).items()),
    ]
    notes = ["; ".join(applied), " | ".join(result["warnings"]), result.get("error"), result["sha256"]]
    return [*(result[key] for key in (*_PLAIN, *_MORE)), *spread, *notes, *later]


def _inert(cell: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    is_formula = isinstance(cell, str) and (
        cell.startswith(_FORMULA_STARTS) or cell.lstrip().startswith(_FORMULA_STARTS)
    )
    return f"'{cell}" if is_formula else cell
