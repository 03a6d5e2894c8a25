"""A table that already is numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.arrays import Floats
from minzone.reading.precision import binary_resolution
from minzone.reading.tables.layout import Layout
from minzone.reading.tables.notation import Notation, Row
from minzone.reading.tables.table import HEAD_ROWS, Table


class ArrayTable(Table):
    """A 2-D array. Its first measured rows are written out as cells, to show what the columns are."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array = array
        measured = np.flatnonzero(np.isfinite(array[:, :3]).all(axis=1))[:HEAD_ROWS]
        rows = (Row(int(index) + 1, [repr(float(value)) for value in array[index]]) for index in measured)
        super().__init__(rows, Notation("\t"))

    def numbers(self, layout: Layout, columns: Sequence[int]) -> Floats:
        return np.array(self._array[:, list(columns)], dtype=np.float64)

    def resolution(self, cells: Iterable[str], values: Floats) -> float:
        return binary_resolution(self._array.dtype, values)
