"""Finding the names of the columns among the lines above the data."""

from collections.abc import Sequence
from dataclasses import dataclass

from minzone.reading.tables.headings import AXES, Heading, Role, split_names
from minzone.reading.tables.notation import Row

_LONGEST_NAME = 200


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


def find_header(above: Sequence[Row], widths: range, numeric: Sequence[int]) -> Header | None:
    """The header of data whose rows have one of `widths`, with numbers in the columns `numeric`."""
    rows = [row for row in above if max(map(len, row.cells)) <= _LONGEST_NAME]
    names = [_as_header(row, widths, numeric) for row in reversed(rows) if not is_units_row(row)]
    headers = [header for header in names if header]
    sure = (header for header in headers if header.names_coordinates)
    possible = (header for header in headers if header.fits and header.row is above[-1])
    header = next(sure, None) or next(possible, None)
    units = next((row for row in reversed(rows) if is_units_row(row)), None)
    if units is None or (header and units.line < header.row.line):
        return header
    return _with_units(header or Header(units, (Heading(),) * widths[0]), units, numeric)


def is_units_row(row: Row) -> bool:
    """Whether a row is like "mm, mm, mm" or "-, [deg], [µm]"."""
    headings = [Heading.parse(cell) for cell in row.cells]
    return not any(heading.words for heading in headings) and sum(h.is_unit_only for h in headings) >= 2


def _as_header(row: Row, widths: range, numeric: Sequence[int]) -> Header | None:
    as_split = tuple(map(Heading.parse, row.filled))
    resplit = tuple(map(Heading.parse, split_names(" ".join(row.cells))))
    for headings in (as_split, resplit):
        if len(headings) in widths and not any(heading.is_unit_only for heading in headings[1:]):
            return Header(row, headings)
    known = [heading for heading in resplit if heading.role]
    if 2 * len(known) <= len(resplit):
        return None
    geometric = [heading for heading in known if heading.role is not Role.ATTRIBUTE]
    if len(geometric) == len(numeric):
        by_column = dict(zip(numeric, geometric, strict=True))
        return Header(row, tuple(by_column.get(column, Heading()) for column in range(widths[0])))
    return Header(row, resplit, fits=False)


def _with_units(header: Header, units: Row, numeric: Sequence[int]) -> Header:
    """Join a row of units to the names above it."""
    count, cells = len(header.headings), units.filled
    # Spaces cannot mark an empty cell, so a short row leaves out the label columns on the left.
    missing = max(0, numeric[-1] + 1 - len(units.cells))
    cells = [*[""] * missing, *cells, *[""] * count][:count]
    headings = (
        Heading.parse(f"{heading.name} [{unit}]".strip()) if (unit := Heading.parse(cell).unit) else heading
        for heading, cell in zip(header.headings, cells, strict=True)
    )
    return Header(header.row, tuple(headings), header.fits)
