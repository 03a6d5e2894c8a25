"""Tables that are grids of heights, and not a row for each point."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from minzone.errors import OptionError, ReadError
from minzone.geometry.arrays import Floats
from minzone.model.part import Part
from minzone.model.units import unit_named
from minzone.readers.height_maps import grid_part, height_map
from minzone.readers.options import ReadOptions
from minzone.readers.placeholders import placeholders
from minzone.readers.tables.layout import Layout
from minzone.readers.tables.notation import Row
from minzone.readers.tables.table import Table
from minzone.readers.text import quoted

WIDEST_POINT = 13  # position, normal, colour with alpha, intensity, and a scalar or two
_FEWEST_SIDES = 5
_ALIKE = 0.8  # the correlation of neighbouring columns
_PITCH_REMARK = re.compile(
    r"\b(?:([xy])\W?)?(?:pitch|pixel\W?size|cell\W?size|spacing|calibration)\W*([xy]\b)?[^\w.]*"
    r"(\d*[.,]?\d+(?:e[-+]?\d+)?)\W*([^\W\d]*)",
    re.IGNORECASE,
)
_ESRI_KEYS = (
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
)


def looks_like_grid(sample: Floats) -> bool:
    """Whether there are too many columns for a point, or each is much like the next, as on a surface."""
    sample = sample[:, ~np.isnan(sample).all(axis=0)]
    if len(sample) <= 3 or sample.shape[1] > WIDEST_POINT:
        return len(sample) > 3
    if min(sample.shape) < _FEWEST_SIDES:
        return False
    inner = sample[1:, 1:]  # the first row and column may be the axes
    inner = inner[~np.isnan(inner).any(axis=1)]
    if len(inner) < _FEWEST_SIDES - 1 or not (np.ptp(inner, axis=0) > 0).all():
        return False
    is_near = np.abs(np.diff(inner)).mean() < np.ptp(inner) / 2
    return bool(is_near and np.diag(np.corrcoef(inner.T), 1).min() > _ALIKE)


def grid_to_part(table: Table, layout: Layout, options: ReadOptions) -> Part:
    rows = _with_axis_row(table, layout)
    heights = table.grid(rows[0].line)
    units = options.agree_on_units(layout.units)
    x, y = heights[0, 1:], heights[1:, 0]
    has_axes = np.isnan(heights[0, 0]) and _is_even(x) and _is_even(y)
    if has_axes:
        heights = heights[1:, 1:]
    elif (corner := rows[0].cells[0]) and not table.notation.is_number(corner):
        raise ReadError(f"line {rows[0].line}, column 1: {quoted(corner)} is not a number")
    elif np.array_equal(heights[0], np.arange(heights.shape[1])):  # as pandas names its columns
        heights = heights[1:]
    heights = _without_empty_columns_at_the_ends(heights)
    resolution = _resolution(table, layout.sample, heights)
    if (
        has_axes
        and options.pitch is None
        and not (np.diff(x) == 1).all()
        and heights.shape == (len(y), len(x))
    ):
        return grid_part(heights, x, y, units, resolution, ["the first row and column were taken as x and y"])
    if (pitch := options.pitch or _stated_pitch(table.head, layout, units)) is None:
        raise ReadError(
            f"the table has {heights.shape[1]} columns of numbers, as a height map has. If it is one, give "
            "the distance between them with --pitch; if not, say which hold the coordinates with --columns"
        )
    part = height_map(heights, pitch, units, resolution)
    return replace(
        part, notes=() if options.pitch else (f"the table was read as a height map of pitch {pitch[0]}",)
    )


def is_esri(head: Sequence[Row]) -> bool:
    return bool(head) and " ".join(head[0].cells).lower().startswith(("ncols ", "nrows "))


def esri_to_part(table: Table, options: ReadOptions) -> Part:
    """An ESRI ASCII grid. Its first row is the northernmost, and a row may run over several lines."""
    if options.columns or options.polar or options.pitch:
        raise OptionError(
            "an ESRI grid says where its points are, so --columns, --polar and --pitch do not apply"
        )
    header = [row for row in table.head[: len(_ESRI_KEYS)] if row.cells[0].lower() in _ESRI_KEYS]
    keys = {row.cells[0].lower(): table.notation.value(row.cells[-1]) for row in header}
    steps = [keys.get("cellsize", keys.get(name, math.nan)) for name in ("dx", "dy")]
    if not all(value > 0 for value in (*steps, keys.get("ncols", 0), keys.get("nrows", 0))):
        raise ReadError("the header of an ESRI grid needs ncols, nrows and cellsize")
    values, shape = table.values_from(header[-1].line + 1), (int(keys["nrows"]), int(keys["ncols"]))
    if len(values) != math.prod(shape):
        raise ReadError(
            f"the header promises {math.prod(shape):,} heights, but the file holds {len(values):,}"
        )
    heights = np.where(values == keys.get("nodata_value", -9999), np.nan, values).reshape(shape)
    x, y = (
        keys.get(f"{name}llcenter", keys.get(f"{name}llcorner", 0.0) + step / 2) + step * np.arange(count)
        for name, step, count in zip("xy", steps, shape[::-1], strict=True)
    )
    return grid_part(heights, x, y[::-1], None, _resolution(table, table.head[len(header) :], heights))


def _with_axis_row(table: Table, layout: Layout) -> Sequence[Row]:
    """The data's first rows, from the top: the layout passes over those that have few readings."""
    above = [row for row in table.head if row.line < layout.sample[0].line and not row.is_comment]
    while above and len(above[-1].cells) == layout.shape.width and _is_numbers(above[-1], table):
        layout = replace(layout, sample=[above.pop(), *layout.sample])
    return layout.sample


def _is_numbers(row: Row, table: Table) -> bool:
    cells = [cell for cell in row.cells[1:] if cell]
    return bool(cells) and all(map(table.notation.is_number, cells))


def _is_even(values: Floats) -> bool:
    steps = np.diff(values[~np.isnan(values)])
    return len(steps) > 1 and bool(steps[0]) and np.allclose(steps, steps.mean(), rtol=0.05, atol=0)


def _without_empty_columns_at_the_ends(heights: Floats) -> Floats:
    used = np.flatnonzero(~np.isnan(heights).all(axis=0))
    return heights[:, used[0] : used[-1] + 1] if len(used) else heights


def _resolution(table: Table, rows: Sequence[Row], heights: Floats) -> float:
    values = heights[~np.isnan(heights)]
    marks = placeholders(np.column_stack([values, np.arange(len(values)) % 2]))
    values = values if marks is None else values[~marks]
    cells = (cell for row in rows[:20] for cell in row.cells[:200] if table.notation.is_number(cell))
    return table.resolution(cells, values)


def _stated_pitch(head: Sequence[Row], layout: Layout, units: str | None) -> tuple[str, str] | None:
    found = {}
    for row in (row for row in head if row.line < layout.sample[0].line):
        for before, after, number, unit in _PITCH_REMARK.findall(" ".join(row.cells)):
            if unit_named(unit) and not units:
                raise ReadError(f"the pitch is in {unit}, but the heights have no unit; give it with --units")
            found[(before or after).lower()] = number.replace(",", ".") + (unit_named(unit) or "")
    across, down = (found.get(axis, found.get("")) for axis in "xy")
    return (across, down) if across and down else None
