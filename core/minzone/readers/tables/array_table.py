"""A table that already is numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import Floats
from minzone.readers.precision import binary_resolution
from minzone.readers.tables.grids import WIDEST_POINT
from minzone.readers.tables.layout import Layout
from minzone.readers.tables.notation import Notation, Row
from minzone.readers.tables.table import HEAD_ROWS, Body, Table

_HEAD_CELLS = 20_000


class ArrayTable(Table):
    """A 2-D array. Its first measured rows are written out as cells, to show what the columns are."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array = array
        measured = np.flatnonzero(np.isfinite(array[:, :3]).all(axis=1) | (array.shape[1] > WIDEST_POINT))
        measured = measured[np.isfinite(array[measured, : 1 << 12]).any(axis=1)][
            : max(_HEAD_CELLS // array.shape[1], 5)
        ]
        rows = (
            Row(int(index) + 1, [repr(float(value)) for value in array[index]])
            for index in measured[:HEAD_ROWS]
        )
        super().__init__(rows, Notation("\t"))

    def body(self, layout: Layout, columns: Sequence[int]) -> Body:
        return Body([np.array(self._array[:, list(columns)], dtype=np.float64)], len(self._array))

    def grid(self, first_line: int) -> Floats:
        return np.array(self._array, dtype=np.float64)

    def resolution(self, cells: Iterable[str], values: Floats) -> float:
        return binary_resolution(self._array.dtype, values)
