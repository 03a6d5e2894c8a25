"""A table saved as text, read at NumPy's speed wherever its lines are plain."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from minzone.arrays import Floats
from minzone.errors import ReadError
from minzone.reading import limits
from minzone.reading.tables.layout import Layout
from minzone.reading.tables.notation import Notation, Shape, is_comment
from minzone.reading.tables.table import HEAD_ROWS, SUMMARY_LABELS, Table
from minzone.reading.text import blocks, check_last_number, decode, numbered_lines

_LINES_THAT_SHOW_THE_NOTATION = 100
_LONGEST_LINE = 10_000
_OTHER_FORMATS = {  # their lines of numbers would pass for a table
    "ply": re.compile(r"\Aply\s+(?:format|comment) "),
    "stl": re.compile(r"^[ \t]*facet normal ", re.MULTILINE),
    "obj": re.compile(r"^v[ \t]+[-+.\d]", re.MULTILINE),
    "off": re.compile(r"^(?:ST)?C?N?OFF[ \t\d]*$", re.MULTILINE),
    "pcd": re.compile(r"^DATA ascii", re.MULTILINE),
    "step": re.compile(r"\AISO-10303-21"),
}
_NEEDS_CARE = re.compile(rf"\n[^\S\n]*(?:[%!`\"']|//|{'|'.join(SUMMARY_LABELS)})", re.IGNORECASE)


class TextTable(Table):
    """Only the first rows are held as cells. The rest stay text until their numbers are asked for."""

    def __init__(self, data: bytes) -> None:
        self._text = decode(data)
        head = list(_first_lines(self._text))
        _check_not_another_format("\n".join(line for _, line in head))
        check_last_number(self._text)
        lines = [line for _, line in head if not is_comment(line)]
        notation = Notation.detect(lines[-_LINES_THAT_SHOW_THE_NOTATION:])
        super().__init__((notation.row(number, line) for number, line in head), notation)

    def numbers(self, layout: Layout, columns: Sequence[int]) -> Floats:
        pieces, count = [], 0
        for first_line, lines in blocks(self._text):
            titles = max(0, layout.sample[0].line - first_line)
            values = self._parse_plain(lines[titles:], layout.shape, columns)
            if values is None:
                rows = (self.notation.row(*line) for line in enumerate(lines[titles:], first_line + titles))
                values = self._parse(rows, layout.shape, columns)
            pieces.append(values)
            count += len(values)
            limits.check_points(count)
        return np.concatenate(pieces)

    def _parse_plain(self, lines: list[str], shape: Shape, columns: Sequence[int]) -> Floats | None:
        """What `_parse` would give, or None if these lines hold anything that needs its care."""
        if not any(map(str.strip, lines)) or max(columns) >= shape.width:
            return None
        if len(columns) < shape.width and _may_hide_something("\n".join(["", *lines])):
            return None
        if self.notation.decimal_mark == ",":
            text = "\n".join(lines)
            if "." in text or self.notation.separator == ",":
                return None
            lines = text.replace(",", ".").split("\n")
        # Giving every column a field, if only of one character, makes loadtxt check the width of each row.
        fields = [(str(column), "f8" if column in columns else "U1") for column in range(shape.width)]
        try:
            table = np.loadtxt(lines, dtype=fields, delimiter=self.notation.separator, comments=None, ndmin=1)
        except ValueError:
            return None
        values = np.column_stack([table[str(column)] for column in columns])
        return values if np.isfinite(values).all() else None


def _may_hide_something(text: str) -> bool:
    """Whether the columns that are not read could hold quotes, comments or a row of totals."""
    return any(mark in text for mark in ('"', "#", "//")) or _NEEDS_CARE.search(text) is not None


def _first_lines(text: str) -> Iterator[tuple[int, str]]:
    rows = 0
    for number, line in numbered_lines(text):
        if len(line) > _LONGEST_LINE:
            raise ReadError(f"line {number} is {len(line):,} characters long; a table has one point a line")
        yield number, line
        rows += not is_comment(line)
        if rows == HEAD_ROWS:
            return


def _check_not_another_format(start: str) -> None:
    for suffix, signature in _OTHER_FORMATS.items():
        if signature.search(start):
            raise ReadError(
                f"the content is {suffix.upper()}, not a table; "
                f"it needs the suffix .{suffix} and a reader for that"
            )
