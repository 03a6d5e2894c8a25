"""Finding the names of the columns among the lines above the data."""

from collections.abc import Sequence
from dataclasses import dataclass

from minzone.readers.tables.headings import AXES, Heading, Role, split_names
from minzone.readers.tables.notation import Notation, Row, Shape

_LONGEST_NAME = 200
_NO_UNIT = ("", "-", "#")


@dataclass(frozen=True)
class Header:
    """A line of column names. If it does not fit the data, which name goes with which column is unknown."""

    row: Row
    headings: tuple[Heading, ...]
    fits: bool = True

    @property
    def names_coordinates(self) -> bool:
        """Whether this is surely a header, and not a title that happens to have as many words."""
        roles = [heading.role for heading in self.headings]
        return Role.ANGLE in roles or len(set(roles).intersection(AXES)) >= 2


def find_header(above: Sequence[Row], shape: Shape, notation: Notation) -> Header | None:
    """The header of data that have `shape`: the last line to name coordinates, else the last line."""
    rows = [row for row in above if all(_may_be_name(cell, notation) for cell in row.cells)]
    names = [_as_header(row, shape) for row in reversed(rows) if not is_units_row(row)]
    headers = [header for header in names if header]
    sure = (header for header in headers if header.names_coordinates)
    possible = (header for header in headers if header.fits and header.row is above[-1])
    header = next(sure, None) or next(possible, None)
    units = next((row for row in reversed(rows) if is_units_row(row)), None)
    if units is None or (header and units.line < header.row.line):
        return header
    return _with_units(header or Header(units, (Heading(),) * shape.filled_width), units, shape)


def is_units_row(row: Row) -> bool:
    """Whether a row is like "mm, mm, mm" or "-, [deg], [µm]"."""
    units = [cell for cell in row.cells if cell not in _NO_UNIT]
    return bool(units) and all(Heading.parse(cell).is_unit_only for cell in units)


def _may_be_name(cell: str, notation: Notation) -> bool:
    return len(cell) <= _LONGEST_NAME and not notation.is_number(cell)


def _as_header(row: Row, shape: Shape) -> Header | None:
    widths = range(shape.filled_width, shape.width + 1)
    as_split = Header(row, tuple(map(Heading.parse, row.filled)))
    stray_units = sum(heading.is_unit_only for heading in as_split.headings)
    if len(as_split.headings) in widths and stray_units <= (1 if as_split.names_coordinates else 0):
        return as_split
    resplit = Header(row, tuple(map(Heading.parse, split_names(" ".join(row.cells)))))
    if len(resplit.headings) in widths and resplit.names_coordinates:
        return resplit
    return _as_loose_header(resplit, shape)


def _as_loose_header(line: Header, shape: Shape) -> Header | None:
    """A line with too many or too few names for the data is a title, unless most of them are known."""
    known = [heading for heading in line.headings if heading.role]
    if 2 * len(known) <= len(line.headings):
        return None
    geometric = [heading for heading in known if heading.role is not Role.ATTRIBUTE]
    if len(geometric) != len(shape.numeric):
        return Header(line.row, line.headings, fits=False)
    by_column = dict(zip(shape.numeric, geometric, strict=True))
    return Header(line.row, tuple(by_column.get(column, Heading()) for column in range(shape.filled_width)))


def _with_units(header: Header, units: Row, shape: Shape) -> Header:
    """Join a row of units to the names above it."""
    count, cells = len(header.headings), units.filled
    # Spaces cannot mark an empty cell, so a short row leaves out the label columns on the left.
    missing = max(0, shape.numeric[-1] + 1 - len(units.cells))
    cells = [*[""] * missing, *cells, *[""] * count][:count]
    headings = (
        Heading.parse(f"{heading.name} [{unit}]".strip()) if (unit := Heading.parse(cell).unit) else heading
        for heading, cell in zip(header.headings, cells, strict=True)
    )
    return Header(header.row, tuple(headings), header.fits)
