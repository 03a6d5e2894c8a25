"""How a table writes its cells and numbers: the separator, the decimal mark, quotes and comments."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

# A spreadsheet's error cell also starts with #, but it is a bad value and not a comment.
_COMMENT_MARK = re.compile(r"\s*(?:#(?!N/A|NV\b|[A-Z/0]+[!?]|#{1,40}\s*[,;\t]\s*[-+\d])|//|%|!|```)+")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-ZÜ/0]+[!?]|#+)|Err:\d+")
_MARK = re.compile(
    r"[\s*$<#/\[-]*(?:(?:begin|start|end|ende|stop|eof|eod)"
    r"(?:[ _-]?(?:of[ _])?(?:data|points|file|block|scan|list))?"
    r"|[GM]\d\d)[\s*$>\];:.-]*|\s*[\[\]{}()]+[,;]?\s*|\s*</?\w+>\s*",
    re.IGNORECASE,
)
_NO_READING = re.compile(r"[-+]?(?:nan(?:\(\w*\))?|1\.#(?:qnan|ind)0*)|(?-i:NA)", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,18}")
_END_COMMENT = re.compile(r"(?<=\d)\s+(?:#(?!N/A|NV\b|[A-ZÜ/0]+[!?])|//).*")
_QUOTED_OR_BARE = re.compile(r'"([^"]*)"|(\S+)')
_LOOK_ALIKES = {0x2212: "-", 0x2013: "-", 0xFEFF: None, 0x200B: None} | {
    full_width: chr(full_width - 0xFEE0) for full_width in range(0xFF01, 0xFF5F)
}
_EXPONENT = r"(?:[eEdD][-+]?\d{1,3})?"
# Thousands are accepted only in front of a decimal mark, because 1,234 alone has two meanings.
_NUMBER = {
    ".": re.compile(rf"[-+]?(?:\d+(?:\.\d*)?|\.\d+|[1-9]\d?\d?(?:[,'\s]\d\d\d)+\.\d+){_EXPONENT}"),
    ",": re.compile(rf"[-+]?(?:\d+(?:,\d+)?|,\d+|[1-9]\d?\d?(?:[.'\s]\d\d\d)+,\d+){_EXPONENT}"),
}
_THOUSANDS_MARK = {".": re.compile(r"[,'\s]"), ",": re.compile(r"[.'\s]")}
_RUN_TOGETHER = re.compile(r"(?=.*\d)(?=.*[\s,;|])[-+\d.eE\s,;|]+")


class Row(NamedTuple):
    """The cells of one line, without the space around them. `line` counts from 1."""

    line: int
    cells: Sequence[str]
    is_comment: bool = False
    is_mark: bool = False  # a comment that starts or ends the data, such as END or a brace

    @property
    def filled(self) -> Sequence[str]:
        """The cells up to the last one that is not empty."""
        end = len(self.cells)
        while end and not self.cells[end - 1]:
            end -= 1
        return self.cells[:end]


@dataclass(frozen=True)
class Notation:
    """A separator, or None for any run of white space, and a decimal mark."""

    separator: str | None = ","
    decimal_mark: str = "."

    @classmethod
    def detect(cls, lines: Sequence[str]) -> "Notation":
        """The notation that splits most lines cleanly into numbers; in a tie, the more explicit one."""
        separators = [mark for mark in ";\t|," if any(mark in line for line in lines)]
        candidates = [cls(separator, mark) for separator in (*separators, None) for mark in ".,"]
        return max(candidates, key=lambda notation: notation._lines_explained(lines))

    def _lines_explained(self, lines: Sequence[str]) -> int:
        widths: Counter[int] = Counter()
        for cells in map(self._split, lines):
            others = [cell for cell in cells if not self.is_number(cell)]
            if len(cells) - len(others) >= 2 and not any(map(_RUN_TOGETHER.fullmatch, others)):
                widths[len(cells)] += 1
        return max(widths.values(), default=0)

    def row(self, number: int, line: str) -> Row:
        if _MARK.fullmatch(line):
            return Row(number, [line.strip()], is_comment=True, is_mark=True)
        comment_mark = _COMMENT_MARK.match(line)
        return Row(
            number, self._split(line[comment_mark.end() :] if comment_mark else line), bool(comment_mark)
        )

    def _split(self, line: str) -> list[str]:
        if not line.isascii():
            line = line.translate(_LOOK_ALIKES)
        if "#" in line or "//" in line:
            line = _END_COMMENT.sub("", line)
        if '"' not in line or len(line) > csv.field_size_limit():
            cells = line.split(self.separator)
        elif self.separator is None:
            cells = [in_quotes or bare for in_quotes, bare in _QUOTED_OR_BARE.findall(line)]
        else:
            cells = next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]

    def is_number(self, cell: str) -> bool:
        return _NUMBER[self.decimal_mark].fullmatch(cell) is not None or self.is_no_reading(cell)

    @staticmethod
    def is_no_reading(cell: str) -> bool:
        return _NO_READING.fullmatch(cell) is not None

    def plain(self, number: str) -> str:
        """The same digits as Python writes them.

        >>> Notation(";", ",").plain("1.234,50D-03")
        '1234.50e-03'
        """
        return _THOUSANDS_MARK[self.decimal_mark].sub("", number).replace(",", ".").lower().replace("d", "e")

    def value(self, cell: str) -> float:
        """The number in a cell, or NaN."""
        value = float(self.plain(cell)) if _NUMBER[self.decimal_mark].fullmatch(cell) else math.nan
        return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Shape:
    """The width of a row with and without empty cells at the end, and where it has numbers."""

    width: int
    filled_width: int
    numeric: tuple[int, ...]

    @classmethod
    def of(cls, row: Row, notation: Notation) -> "Shape":
        numeric = tuple(column for column, cell in enumerate(row.cells) if notation.is_number(cell))
        return cls(len(row.cells), len(row.filled), numeric)

    def is_as_wide_as(self, row: Row) -> bool:
        return len(row.cells) == self.width or len(row.filled) == self.filled_width


def is_count(row: Row) -> bool:
    return len(row.filled) == 1 and _COUNT.fullmatch(row.cells[0]) is not None


def is_comment(line: str) -> bool:
    return _COMMENT_MARK.match(line) is not None
