"""Where the data of a table begin, and what the lines above them say.

Titles are passed over, but a damaged first row must not pass for one. So the usual shape of a row is
found first, and the data begin at the first row that resembles it, however imperfectly.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from minzone.errors import ReadError
from minzone.readers.tables.header import Header, find_header, is_units_row
from minzone.readers.tables.headings import Heading
from minzone.readers.tables.notation import Notation, Row, Shape, is_count
from minzone.readers.text import declared_units, quoted, single_unit

_NO_VALUE = re.compile(r"[-+]?(?:nan|inf|infinity|n/?a|null|none|1\.#\w+|-|\?)|#\S+", re.IGNORECASE)
_RULE = re.compile(r"[-=_*+: ]{3,}")
_FEWEST_POINTS_COUNTED = 3
_HIT = ["", "theo x", "theo y", "theo z", "i", "j", "k", "actl x", "actl y", "actl z"]  # as PC-DMIS lists one


@dataclass(frozen=True)
class Layout:
    """What the top of a table shows. `sample` is the first rows of data, and `counts` the count lines."""

    notation: Notation
    shape: Shape
    sample: Sequence[Row]
    header: Header | None
    counts: Sequence[Row]
    units: str | None
    labels: Mapping[int, str] = field(default_factory=dict)  # the word in front of a column, in every row
    notes: tuple[str, ...] = ()

    @property
    def headings(self) -> tuple[Heading, ...]:
        """One for each column; blank where there is no name."""
        if self.labels:
            return tuple(Heading.parse(self.labels.get(column, "")) for column in range(self.shape.width))
        named = self.header.headings if self.header and self.header.fits else ()
        return named + (Heading(),) * (self.shape.width - len(named))


def find_layout(head: Sequence[Row], notation: Notation, may_be_one_column: bool = False) -> Layout:
    """The layout of a table that begins with the rows `head`, none of them blank."""
    rows = [row for row in head if not row.is_comment]
    shape = _usual_shape(rows, notation, may_be_one_column)
    counts = _count_lines(rows, shape, notation) if len(shape.numeric) > 1 else []
    data = (row for row in rows if row not in counts and _resembles_data(row, shape, notation))
    first = next(data, rows[-1])
    above = [row for row in head if row.line < first.line and row not in counts and not _is_rule(row)]
    above = [row for row in above if not row.is_mark]
    header = find_header(above, shape, notation)
    if header and header.names_coordinates and not header.row.is_comment:
        below = (row for row in above if row.line > header.row.line and not row.is_comment)
        first = next((row for row in below if not is_units_row(row)), first)
    sample = [row for row in rows if row.line >= first.line]
    notes: tuple[str, ...] = ()
    if header is None and (header := _numbered_header(sample, notation)):
        notes = (f"line {sample.pop(0).line} was taken as the numbers of the columns, and not as a point",)
    counts = [row for row in counts if row.line < first.line]
    labels = _labels(sample, shape, notation)
    if (
        header is None
        and sample[0].cells[0].upper().endswith("HIT/BASIC")
        and shape.numeric[:9] == tuple(range(1, 10))
    ):
        header = Header(sample[0], tuple(map(Heading.parse, _HIT)))
    return Layout(
        notation,
        shape,
        sample,
        None if labels else header,
        counts,
        _table_units(above, header),
        labels,
        notes,
    )


def _labels(sample: Sequence[Row], shape: Shape, notation: Notation) -> dict[int, str]:
    """The words that rows like "X 1.5 Y 2.5" put in front of their numbers, if they name coordinates."""
    row = next((row for row in sample if Shape.of(row, notation) == shape), None)
    before = {column: row.cells[column - 1] for column in shape.numeric if column} if row else {}
    labels = {
        column: cell
        for column, cell in before.items()
        if cell[:1].isalpha() and column - 1 not in shape.numeric
    }
    return labels if row and Header(row, tuple(map(Heading.parse, labels.values()))).names_coordinates else {}


def _table_units(above: Sequence[Row], header: Header | None) -> str | None:
    """The unit in a remark, or in a header whose names cannot be matched to the columns."""
    unmatched = header.headings if header and not header.fits else ()
    remarks = (" ".join(row.cells) for row in above)
    return single_unit(heading.unit or "" for heading in unmatched) or declared_units(remarks)


def _usual_shape(rows: Sequence[Row], notation: Notation, may_be_one_column: bool) -> Shape:
    shapes = [Shape.of(row, notation) for row in reversed(rows)]  # in a tie, titles come first and lose
    tally = Counter(shape for shape in shapes if len(shape.numeric) >= 2)
    alone = Counter(shape for shape in shapes if len(shape.numeric) == shape.filled_width == 1)
    if alone.total() > max(4 * tally.total(), 2):
        if may_be_one_column:
            return alone.most_common(1)[0][0]
        raise ReadError("there is only one column of numbers; read a trace over one turn with --polar")
    if tally:
        return tally.most_common(1)[0][0]
    if not rows:
        raise ReadError("there are no rows of data")
    example = quoted((notation.separator or " ").join(rows[-1].cells))
    raise ReadError(f"found no rows of two or more numbers; line {rows[-1].line} is {example}")


def _count_lines(rows: Sequence[Row], shape: Shape, notation: Notation) -> list[Row]:
    """Lines that hold only a whole number, and a first line of "count dimension"."""
    counts = [row for row in rows if is_count(row)]
    count, *rest = rows[0].cells
    gives_dimension = notation.separator is None and rest == [str(shape.width)] and len(rows) > 1
    if gives_dimension and is_count(Row(0, [count])) and int(count) >= _FEWEST_POINTS_COUNTED:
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


def _numbered_header(sample: Sequence[Row], notation: Notation) -> Header | None:
    """pandas names columns 0, 1, 2 unless told otherwise, and leaves the name of its index empty."""
    row, first = sample[0], [cell for cell in sample[0].cells if cell]
    later = [row.filled[-len(first) :] for row in sample[1:] if len(row.filled) >= len(first)]
    has_decimals = all(
        notation.decimal_mark in cell or not cell.isdigit() for cells in later for cell in cells
    )
    if len(first) < 2 or not later or not has_decimals:
        return None
    is_numbered = first == [str(n) for n in range(len(first))]
    if first == [str(n + 1) for n in range(len(first))]:  # a likelier point, so it must be far from the rest
        columns = ([notation.value(cell) for cell in column] for column in zip(*later, strict=True))
        is_numbered = any(
            not 2 * min(c) - max(c) <= n <= 2 * max(c) - min(c) for n, c in enumerate(columns, 1)
        )
    index = (Heading.parse("index"),) * (len(row.filled) - len(first))
    return Header(row, index + (Heading(),) * len(first)) if is_numbered else None
