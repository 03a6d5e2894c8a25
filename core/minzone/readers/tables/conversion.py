"""From a table to a Part."""

import math
from collections.abc import Sequence

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.geometry.sampling import spread_indices
from minzone.model.part import Part
from minzone.model.units import convert, unit_named
from minzone.readers.options import ReadOptions
from minzone.readers.placeholders import placeholders
from minzone.readers.tables import grids, polar
from minzone.readers.tables.columns import coordinate_columns, normal_columns
from minzone.readers.tables.headings import AXES, Heading
from minzone.readers.tables.layout import Layout, find_layout
from minzone.readers.tables.table import Body, Table
from minzone.readers.tables.unnamed import have_unit_length
from minzone.readers.text import quoted


def table_to_part(table: Table, options: ReadOptions) -> Part:
    """The points of a table, in the order of its rows."""
    if grids.is_esri(table.head):
        return grids.esri_to_part(table, options)
    layout = find_layout(table.head, table.notation, may_be_one_column=options.polar)
    sample = _sample_values(layout)
    is_named = options.columns or options.polar or any(one.role in AXES for one in layout.headings[1:])
    if not (is_named or options.pitch or layout.header):
        _check_not_split_at_commas(layout)
    if options.pitch or (not is_named and grids.looks_like_grid(sample)):
        return grids.grid_to_part(table, layout, options)
    columns = coordinate_columns(layout, sample, options)
    readings = sample[~np.isnan(sample[:, columns]).any(axis=1)]
    normals = [] if options.polar else normal_columns(layout.headings, readings, columns)
    body = table.body(layout, columns + normals)
    notes = [*layout.notes, *_about_blocks(layout, body)]
    coordinates, vectors = np.hsplit(np.concatenate(body.pieces), [len(columns)])
    if not (options.columns or options.polar or any(layout.headings[column].role for column in columns)):
        polar.check_not_a_trace(coordinates)
    if len(columns) == 1:
        notes.append(
            f"the table has no angles, so its {body.rows:,} readings were spread evenly over one turn"
        )
    points, units, resolution = _geometry(table, coordinates, columns, layout, options)
    has_normals = normals and (
        layout.headings[normals[0]].role or have_unit_length(vectors[~np.isnan(points[:, 0])])
    )
    names = tuple(_name_of(column, layout.headings) for column in columns)
    return Part(
        points,
        None,
        units,
        vectors if has_normals else None,
        resolution=resolution,
        columns=names,
        notes=tuple(notes),
    )


def _name_of(column: int, headings: Sequence[Heading]) -> str | int:
    """As --columns would take it."""
    name = headings[column].name
    is_usable = (
        name and "," not in name and not name.isdecimal() and sum(h.answers_to(name) for h in headings) == 1
    )
    return name if is_usable else column + 1


def _geometry(
    table: Table, values: Floats, columns: Sequence[int], layout: Layout, options: ReadOptions
) -> tuple[Floats, str | None, float]:
    """The (n, 3) points that `values` describe, their units, and their resolution."""
    headings = [layout.headings[column] for column in columns]
    if len(columns) == 1:
        values = np.column_stack([np.arange(len(values)) * (360 / len(values)), values])
        headings, columns = [Heading.parse("angle [deg]"), *headings], [*columns, *columns]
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
    is_converted = options.polar or any(scale != 1 for scale in scales)
    readings = _readings(values, lengths, in_place=is_converted)
    cells = (row.cells[n] for row in layout.sample for n in columns[lengths] if n < len(row.cells))
    resolution = table.resolution(cells, readings) * scales[0]
    if any(scale != 1 for scale in scales):
        values[:, lengths] *= scales
    if options.polar:
        values = polar.trace_points(values, headings, units, options.nominal_diameter)
    is_flat = values.shape[1] == 2
    return np.column_stack([values, np.zeros(len(values))]) if is_flat else values, units, resolution


def _readings(values: Floats, lengths: slice, in_place: bool) -> Floats:
    """The lengths of a sample of rows, without placeholders. `in_place`, all those become NaN as well."""
    rows = np.arange(len(values)) if in_place else spread_indices(len(values), 10_000)
    rows = rows[~np.isnan(values[rows]).any(axis=1)]
    if (marks := placeholders(values[rows])) is not None:
        if in_place:  # once converted, they could no longer be told
            values[rows[marks]] = np.nan
        rows = rows[~marks]
    return values[rows, lengths]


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


def _about_blocks(layout: Layout, body: Body) -> list[str]:
    """Each count must be that of the rows up to the next. Several blocks may be several features."""
    counts = [(row, 0) for row in layout.counts] + [one for one in body.breaks if not one[0].is_mark]
    for row, start in counts:
        rows = min((later for _, later in counts if later > start), default=body.rows) - start
        if int(row.cells[0]) != rows:
            hint = "; if it is a point, write it with decimals" if layout.shape.is_as_wide_as(row) else ""
            raise ReadError(f"line {row.line} promises {row.cells[0]} points, but there are {rows}{hint}")
    blocks = len({0, *(start for _, start in body.breaks)} - {body.rows})
    return [f"the file has {blocks} blocks of points, which were measured together"] if blocks > 1 else []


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
