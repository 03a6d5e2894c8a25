"""Rows of cells, and the numbers in them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from minzone.errors import ReadError
from minzone.geometry.arrays import Floats
from minzone.readers import limits
from minzone.readers.precision import text_resolution
from minzone.readers.tables.layout import Layout
from minzone.readers.tables.notation import SPREADSHEET_ERROR, Notation, Row, is_count
from minzone.readers.text import quoted

HEAD_ROWS = 500
SUMMARY_LABELS = ("total", "sum", "mean", "average", "min", "max")


@dataclass
class Body:
    """The values so far, and each line that began a new block, with the number of rows before it."""

    pieces: list[Floats] = field(default_factory=list)
    rows: int = 0
    breaks: list[tuple[Row, int]] = field(default_factory=list)

    def add(self, values: Floats) -> None:
        self.pieces.append(values)
        self.rows += len(values)
        limits.check_points(self.rows)


class Table:
    """Rows of cells as text. A reader may return one in place of a Part, to have --columns and --polar."""

    def __init__(self, rows: Iterable[Row], notation: Notation | None = None) -> None:
        self._rows = [row for row in rows if any(row.cells)]
        self.notation = notation or Notation()

    @property
    def head(self) -> Sequence[Row]:
        """Enough of the first rows to show the layout."""
        passed_over = sum(row.is_comment or row.cells[0].lower().endswith("nan") for row in self._rows)
        return self._rows[: passed_over + HEAD_ROWS]

    def body(self, layout: Layout, columns: Sequence[int]) -> Body:
        """These columns of all the data, with NaN where there is no reading. A faulty row is an error."""
        body = Body()
        self._parse(self._rows_from(layout.sample[0].line), layout, columns, body)
        return body

    def grid(self, first_line: int) -> Floats:
        """Every cell from a line on, with NaN if it is empty or a name in the corner."""
        rows, empty = list[Floats](), None
        for row in (row for row in self._rows_from(first_line) if not row.is_comment):
            if not any(row.cells):
                empty = empty or row.line
                continue
            if empty:
                raise ReadError(
                    f"line {empty} may be a row with no readings or a mere gap; fill it with nan or remove it"
                )
            has_name = not rows and not self.notation.is_number(row.cells[0])
            rows.append(self._all_values(row._replace(cells=["", *row.cells[1:]]) if has_name else row))
            if len(rows[-1]) != len(rows[0]):
                raise ReadError(f"line {row.line} does not have the {len(rows[0])} columns of the rest")
        return np.array(rows)

    def values_from(self, first_line: int) -> Floats:
        """The same one after another, however they are parted into rows."""
        return np.concatenate([[], *map(self._all_values, self._rows_from(first_line))])

    def resolution(self, cells: Iterable[str], values: Floats) -> float:
        """The step between the `values` that the table could hold, given the first of them as `cells`."""
        largest = float(np.nanmax(np.abs(values), initial=0.0))
        readings = (cell for cell in cells if abs(self.notation.value(cell)) <= largest)
        return text_resolution(map(self.notation.plain, readings), values)

    def _rows_from(self, first_line: int) -> Iterator[Row]:
        return (row for row in self._rows if row.line >= first_line)

    def _all_values(self, row: Row) -> Floats:
        if self.notation.decimal_mark == "." and "_" not in "".join(row.cells):
            try:
                return np.array([cell or "nan" for cell in row.cells], dtype=np.float64)
            except ValueError:
                pass
        return np.array([self._value(row, n) if cell else math.nan for n, cell in enumerate(row.cells)])

    def _parse(self, rows: Iterable[Row], layout: Layout, columns: Sequence[int], body: Body) -> None:
        values: list[list[float]] = []
        for row in (row for row in rows if any(row.cells)):
            if row.is_mark or (layout.counts and is_count(row)):
                body.breaks.append((row, body.rows + len(values)))
            elif not row.is_comment:
                values.append(self._values(row, layout, columns))
        body.add(np.array(values, dtype=np.float64).reshape(-1, len(columns)))

    def _values(self, row: Row, layout: Layout, columns: Sequence[int]) -> list[float]:
        shape = layout.shape
        if not shape.is_as_wide_as(row) or max(columns) >= len(row.cells):
            content = quoted((self.notation.separator or " ").join(row.cells))
            raise ReadError(f"line {row.line} does not have the {shape.width} columns of the rest: {content}")
        if row.cells[0].lower().rstrip(":") in SUMMARY_LABELS:
            raise ReadError(f"line {row.line} is a summary ({row.cells[0]}), not a point; remove it")
        for column in columns if layout.labels else ():
            if (label := layout.labels.get(column)) and row.cells[column - 1].lower() != label.lower():
                raise ReadError(
                    f"line {row.line} has {quoted(row.cells[column - 1])} where the rest have {label}"
                )
        return [self._value(row, column) for column in columns]

    def _value(self, row: Row, column: int) -> float:
        cell = row.cells[column]
        if not math.isnan(value := self.notation.value(cell)) or self.notation.is_no_reading(cell):
            return value
        fault = f"{quoted(cell)} is not a number" if cell else "the cell is empty"
        if SPREADSHEET_ERROR.fullmatch(cell):
            fault = f"{quoted(cell)} is a spreadsheet's error, not a number; mend its formula"
        raise ReadError(f"line {row.line}, column {column + 1}: {fault}")
