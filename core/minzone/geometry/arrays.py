"""Names for the kinds of array that the code passes around."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]  # always float64, which NumPy's stubs often cannot tell
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def finite_rows(points: Floats) -> Mask:
    return np.asarray(np.isfinite(points).all(axis=1))


def in_blocks(rows: NDArray[Any], size: int = 1 << 14) -> Iterator[NDArray[Any]]:
    """Few enough at a time to stay in the cache."""
    return (rows[start : start + size] for start in range(0, len(rows), size))


def offsets(points: Floats, origin: Floats) -> Floats:
    """From the origin to each point, stored column by column: NumPy is several times faster on those."""
    steps: Floats = np.subtract(points, origin, order="F")
    return steps
