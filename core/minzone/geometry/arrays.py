"""Names for the kinds of array that the code passes around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]  # always float64, which NumPy's stubs often cannot tell
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]


def finite_rows(points: Floats) -> Mask:
    return np.asarray(np.isfinite(points).all(axis=1))
