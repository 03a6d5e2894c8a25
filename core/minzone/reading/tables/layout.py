"""Where the data of a table begin, and what the lines above them say.

Titles are passed over, but a damaged first row must not pass for one. So the usual shape of a row is
found first, and the data begin at the first row that resembles it, however imperfectly.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from minzone.errors import ReadError
from minzone.reading.tables.header import Header, find_header, is_units_row
from minzone.reading.tables.headings import Heading
from minzone.reading.tables.notation import Notation, Row, Shape
from minzone.reading.text import declared_units, quoted, single_unit

_NO_VALUE = re.compile(r"[-+]?(?:nan|inf|infinity|n/?a|null|none|1\.#\w+|-|\?)|#\S+", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,18}")
_RULE = re.compile(r"[-=_*+: ]{3,}")
_FEWEST_POINTS_COUNTED = 3


@dataclass(frozen=True)
class Layout:
    """What the top of a table shows. `sample` is the first rows of data, and `counts` the count lines."""

    notation: Notation
    shape: Shape
    sample: Sequence[Row]
    header: Header | None
    counts: Sequence[Row]
    units: str | None

    @property
    def headings(self) -> tuple[Heading, ...]:
        """One for each column; blank where there is no name."""
        named = self.header.headings if self.header and self.header.fits else ()
        return named + (Heading(),) * (self.shape.width - len(named))


def find_layout(head: Sequence[Row], notation: Notation) -> Layout:
    """The layout of a table that begins with the rows `head`, none of them blank."""
    rows = [row for row in head if not row.is_comment]
    shape = _usual_shape(rows, notation)
    counts = _count_lines(rows, shape, notation)
    data = (row for row in rows if row not in counts and _resembles_data(row, shape, notation))
    first = next(data, rows[-1])
    above = [row for row in head if row.line < first.line and row not in counts and not _is_rule(row)]
    header = find_header(above, shape, notation)
    if header and header.names_coordinates and not header.row.is_comment:
        below = (row for row in above if row.line > header.row.line and not row.is_comment)
        first = next((row for row in below if not is_units_row(row)), first)
    sample = [row for row in rows if row.line >= first.line]
    if header is None:
        _check_not_numbered_header(sample)
    counts = [row for row in counts if row.line < first.line]
    return Layout(notation, shape, sample, header, counts, _table_units(above, header))


def _table_units(above: Sequence[Row], header: Header | None) -> str | None:
    """The unit in a remark, or in a header whose names cannot be matched to the columns."""
    unmatched = header.headings if header and not header.fits else ()
    remarks = (" ".join(row.cells) for row in above)
    return single_unit(heading.unit or "" for heading in unmatched) or declared_units(remarks)


def _usual_shape(rows: Sequence[Row], notation: Notation) -> Shape:
    shapes = (Shape.of(row, notation) for row in reversed(rows))  # in a tie, titles come first and lose
    tally = Counter(shape for shape in shapes if len(shape.numeric) >= 2)
    if tally:
        return tally.most_common(1)[0][0]
    if not rows:
        raise ReadError("there are no rows of data")
    example = quoted((notation.separator or " ").join(rows[-1].cells))
    raise ReadError(f"found no rows of two or more numbers; line {rows[-1].line} is {example}")


def _count_lines(rows: Sequence[Row], shape: Shape, notation: Notation) -> list[Row]:
    """Lines that hold only a whole number, and a first line of "count dimension"."""
    counts = [row for row in rows if len(row.filled) == 1 and _COUNT.fullmatch(row.cells[0])]
    count, *rest = rows[0].cells
    gives_dimension = notation.separator is None and rest == [str(shape.width)] and len(rows) > 1
    if gives_dimension and _COUNT.fullmatch(count) and int(count) >= _FEWEST_POINTS_COUNTED:
        counts.append(rows[0])
    return counts


def _resembles_data(row: Row, shape: Shape, notation: Notation) -> bool:
    pieces = re.split(r"[\s,;|]+", " ".join(row.cells).strip())
    if len(pieces) >= 2 and all(map(Notation().is_number, pieces)):
        return True  # though perhaps with the wrong separator
    cells = [row.cells[column] if column < len(row.cells) else "" for column in shape.numeric]
    is_value = [notation.is_number(cell) or bool(_NO_VALUE.fullmatch(cell)) for cell in cells]
    if not any(is_value) or is_units_row(row):
        return False
    has_words = any(cell[:1].isalpha() and not value for cell, value in zip(cells, is_value, strict=True))
    return (
        not has_words
        or (is_value[0] and 2 * sum(is_value) >= len(cells))
        or (shape.is_as_wide_as(row) and 2 * sum(is_value) > len(cells))
    )


def _is_rule(row: Row) -> bool:
    return all(_RULE.fullmatch(cell) for cell in row.cells if cell)


def _check_not_numbered_header(sample: Sequence[Row]) -> None:
    """pandas names columns 0, 1, 2 unless told otherwise, and that would read as a point."""
    first = [cell for cell in sample[0].cells if cell]
    later = [cell for row in sample[1:] for cell in row.filled[-len(first) :]]
    if first == [str(n) for n in range(len(first))] and later and all("." in cell for cell in later):
        raise ReadError(
            f"line {sample[0].line} may be a point or the numbers of the columns; "
            "remove it, or write the point with decimals"
        )
