"""From a table to a Part."""

import math
from collections.abc import Sequence

import numpy as np

from minzone.arrays import Floats
from minzone.errors import ReadError
from minzone.part import Part
from minzone.reading.options import ReadOptions
from minzone.reading.tables import polar
from minzone.reading.tables.columns import coordinate_columns, have_unit_length, normal_columns
from minzone.reading.tables.headings import Heading
from minzone.reading.tables.layout import Layout, find_layout
from minzone.reading.tables.table import Table
from minzone.reading.text import quoted
from minzone.units import convert, unit_named


def table_to_part(table: Table, options: ReadOptions) -> Part:
    """The points of a table, in the order of its rows."""
    layout = find_layout(table.head, table.notation)
    sample = _sample_values(layout)
    columns = coordinate_columns(layout, sample, options)
    normals = [] if options.polar else normal_columns(layout.headings, sample, columns)
    values = table.numbers(layout, columns + normals)
    _check_count(layout, len(values))
    coordinates, vectors = np.hsplit(values, [len(columns)])
    if not (options.columns or options.polar or any(layout.headings[column].role for column in columns)):
        _check_not_split_at_commas(layout)
        polar.check_not_a_trace(coordinates)
    points, units, resolution = _geometry(table, coordinates, columns, layout, options)
    has_normals = normals and (layout.headings[normals[0]].role or have_unit_length(vectors))
    return Part(points, units=units, normals=vectors if has_normals else None, resolution=resolution)


def _geometry(
    table: Table, values: Floats, columns: Sequence[int], layout: Layout, options: ReadOptions
) -> tuple[Floats, str | None, float]:
    """The (n, 3) points that `values` describe, their units, and their resolution."""
    headings = [layout.headings[column] for column in columns]
    if options.polar:
        lengths = slice(1, None)
        # A height without a unit is in the part's units, whatever the deviations are in.
        written_in = [unit_named(heading.unit or "") or layout.units for heading in headings[lengths]]
        units = polar.trace_units(headings[1], written_in[0], options)
    else:
        lengths = slice(None)
        written_in = _axis_units(headings, layout.units)
        units = written_in[0]
    scales = [convert(1.0, unit, units) if unit and units else 1.0 for unit in written_in]
    cells = (row.cells[column] for row in layout.sample for column in columns[lengths])
    resolution = table.resolution(cells, values[:, lengths]) * scales[0]
    if any(scale != 1 for scale in scales):
        values[:, lengths] *= scales
    if options.polar:
        values = polar.trace_points(values, headings, units, options.nominal_diameter)
    is_flat = values.shape[1] == 2
    return np.column_stack([values, np.zeros(len(values))]) if is_flat else values, units, resolution


def _sample_values(layout: Layout) -> Floats:
    values = np.full((len(layout.sample), layout.shape.width), math.nan)
    for target, row in zip(values, layout.sample, strict=True):
        cells = row.cells[: len(target)]
        target[: len(cells)] = [layout.notation.value(cell) for cell in cells]
    return values


def _axis_units(headings: Sequence[Heading], declared: str | None) -> list[str | None]:
    """The unit of each column: its own, else that of the table or of the other columns."""
    own = [unit_named(heading.unit or "") for heading in headings]
    spellings = {unit or heading.unit for unit, heading in zip(own, headings, strict=True) if heading.unit}
    if len(spellings) > 1 and not all(own):
        names = ", ".join(quoted(heading.name) for heading in headings)
        raise ReadError(f"the columns {names} do not have units that can be converted to one")
    shared = declared or next(filter(None, own), None)
    return [unit or shared for unit in own]


def _check_count(layout: Layout, rows: int) -> None:
    for row in layout.counts:
        if int(row.cells[0]) != rows:
            hint = "; if it is a point, write it with decimals" if layout.shape.is_as_wide_as(row) else ""
            raise ReadError(f"line {row.line} promises {row.cells[0]} points, but there are {rows}{hint}")


def _check_not_split_at_commas(layout: Layout) -> None:
    """Refuse rows like 1,25,-3,07 in which the commas may be decimal marks too."""
    if layout.notation.separator != "," or layout.shape.filled_width % 2:
        return
    wholes = [cell for row in layout.sample for cell in row.filled[::2]]
    fractions = [cell for row in layout.sample for cell in row.filled[1::2]]
    is_possible = all(map(str.isdigit, fractions)) and all(cell.lstrip("-").isdigit() for cell in wholes)
    has_leading_zero = any(len(cell) > 1 and cell.startswith("0") for cell in fractions)
    if is_possible and (has_leading_zero or layout.shape.filled_width > 2):
        raise ReadError(
            "the commas may be decimal marks as well as separators; save the table with semicolons, "
            "or name the coordinates with --columns if they are whole numbers"
        )
