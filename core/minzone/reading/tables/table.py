"""Rows of cells, and the numbers in them."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from minzone.arrays import Floats
from minzone.errors import ReadError
from minzone.reading.precision import text_resolution
from minzone.reading.tables.layout import Layout
from minzone.reading.tables.notation import Notation, Row, Shape
from minzone.reading.text import quoted

HEAD_ROWS = 500
SUMMARY_LABELS = ("total", "sum", "mean", "average", "min", "max")


class Table:
    """Rows of cells as text. A reader may return one in place of a Part, to have --columns and --polar."""

    def __init__(self, rows: Iterable[Row], notation: Notation | None = None) -> None:
        self._rows = [row for row in rows if any(row.cells)]
        self.notation = notation or Notation()

    @property
    def head(self) -> Sequence[Row]:
        """Enough of the first rows to show the layout."""
        comments = sum(row.is_comment for row in self._rows)
        return self._rows[: comments + HEAD_ROWS]

    def numbers(self, layout: Layout, columns: Sequence[int]) -> Floats:
        """The (rows, columns) values of all the data. A row that lacks one is an error."""
        start = layout.sample[0].line
        return self._parse((row for row in self._rows if row.line >= start), layout.shape, columns)

    def resolution(self, cells: Iterable[str], values: Floats) -> float:
        """The step between the `values` that the table could hold, given the first of them as `cells`."""
        return text_resolution(map(self.notation.plain, cells), values)

    def _parse(self, rows: Iterable[Row], shape: Shape, columns: Sequence[int]) -> Floats:
        values = [self._values(row, shape, columns) for row in rows if any(row.cells) and not row.is_comment]
        return np.array(values, dtype=np.float64).reshape(-1, len(columns))

    def _values(self, row: Row, shape: Shape, columns: Sequence[int]) -> list[float]:
        if not shape.is_as_wide_as(row) or max(columns) >= len(row.cells):
            content = quoted((self.notation.separator or " ").join(row.cells))
            raise ReadError(f"line {row.line} does not have the {shape.width} columns of the rest: {content}")
        if row.cells[0].lower().rstrip(":") in SUMMARY_LABELS:
            raise ReadError(f"line {row.line} is a summary ({row.cells[0]}), not a point; remove it")
        values = [self.notation.value(row.cells[column]) for column in columns]
        for column, value in zip(columns, values, strict=True):
            if math.isnan(value):
                fault = (
                    f"{quoted(cell)} is not a number" if (cell := row.cells[column]) else "the cell is empty"
                )
                raise ReadError(f"line {row.line}, column {column + 1}: {fault}")
        return values
