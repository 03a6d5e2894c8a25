"""A table saved as text, read at NumPy's speed wherever its lines are plain."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.readers.tables.dialects import plain
from minzone.readers.tables.layout import Layout
from minzone.readers.tables.notation import Notation, Row, Shape, is_comment
from minzone.readers.tables.table import HEAD_ROWS, SUMMARY_LABELS, Body, Table
from minzone.readers.text import blocks, check_last_number, decode, numbered_lines

_LINES_THAT_SHOW_THE_NOTATION = 100
_LONG_LINE, _LONGEST_LINE = 10_000, 200_000
_OTHER_FORMATS = {  # their lines of numbers would pass for a table
    "ply": re.compile(r"\Aply\s+(?:format|comment) "),
    "stl": re.compile(r"^[ \t]*facet normal ", re.MULTILINE),
    "obj": re.compile(r"^v[ \t]+[-+.\d]", re.MULTILINE),
    "off": re.compile(r"^(?:ST)?C?N?OFF[ \t\d]*$", re.MULTILINE),
    "pcd": re.compile(r"^DATA ascii", re.MULTILINE),
    "ptx": re.compile(r"\A\d+\s*\n\d+\s*\n(?:\S+ \S+ \S+\s*\n){4}(?:\S+ \S+ \S+ \S+\s*\n){4}"),
    "step": re.compile(r"\AISO-10303-21"),
}
_NEEDS_CARE = re.compile(rf"\n[^\S\n]*(?:[%!`\"']|//|{'|'.join(SUMMARY_LABELS)})", re.IGNORECASE)


class TextTable(Table):
    """Only the first rows are held as cells. The rest stay text until their numbers are asked for."""

    def __init__(self, data: bytes) -> None:
        text = decode(data)
        head = list(_first_lines(text))
        _check_not_another_format("\n".join(line for _, line in head))
        self._text = plain(text, [line for line in _telling_lines(head) if any(map(str.isdigit, line))])
        head = head if self._text is text else list(_first_lines(self._text))
        check_last_number(self._text)
        notation = Notation.detect(_telling_lines(head))
        super().__init__((notation.row(number, line) for number, line in head), notation)

    def body(self, layout: Layout, columns: Sequence[int]) -> Body:
        body = Body()
        for first_line, lines in blocks(self._text):
            titles = max(0, layout.sample[0].line - first_line)
            values = None if layout.labels else self._parse_plain(lines[titles:], layout.shape, columns)
            if values is None:
                rows = (self.notation.row(*line) for line in enumerate(lines[titles:], first_line + titles))
                self._parse(rows, layout, columns, body)
            else:
                body.add(values)
        return body

    def _rows_from(self, first_line: int) -> Iterator[Row]:
        return (self.notation.row(*line) for line in numbered_lines(self._text) if line[0] >= first_line)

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
        return None if np.isinf(values).any() else values


def _may_hide_something(text: str) -> bool:
    """Whether the columns that are not read could hold quotes, comments or a row of totals."""
    return any(mark in text for mark in ('"', "#", "//")) or _NEEDS_CARE.search(text) is not None


def _first_lines(text: str) -> Iterator[tuple[int, str]]:
    rows = letters = 0
    for number, line in numbered_lines(text):
        if len(line) > _LONGEST_LINE or (len(line) > _LONG_LINE and len(line) > len(text) / 4):
            raise ReadError(f"line {number} is {len(line):,} characters long; a table has one point a line")
        yield number, line
        is_telling = not is_comment(line) and not line.lstrip(" \t-+").lower().startswith("nan")
        rows, letters = rows + is_telling, letters + is_telling * len(line)
        if rows == HEAD_ROWS or (letters > _LONGEST_LINE and rows > 5):
            return


def _telling_lines(head: Sequence[tuple[int, str]]) -> list[str]:
    """The last of the first lines, which are past the titles; of a wide grid, only their beginnings."""
    lines = [line for _, line in head if not is_comment(line)][-_LINES_THAT_SHOW_THE_NOTATION:]
    return [
        line if len(line) < 1000 else " ".join(re.findall(r"^(?:[-+.\w]*[^-+.\w]+){60}\w+", line[:1000]))
        for line in lines
    ]


def _check_not_another_format(start: str) -> None:
    for suffix, signature in _OTHER_FORMATS.items():
        if signature.search(start):
            raise ReadError(
                f"the content is {suffix.upper()}, not a table; "
                f"it needs the suffix .{suffix} and a reader for that"
            )
