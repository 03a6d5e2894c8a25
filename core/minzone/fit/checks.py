"""The front door: everything that the solver assumes of its input is checked here, once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minzone.arrays import Floats
from minzone.errors import FitError

_LARGEST_COORDINATE = 1e290


def as_points(points: ArrayLike, widths: tuple[int, ...] | None) -> NDArray[Any]:
    """The points as an (n, d) array of real numbers, without a copy if they already are one."""
    if np.ma.is_masked(points):
        raise FitError("the points are a masked array; pass only the rows that count")
    try:
        array = np.asarray(points)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise FitError(f"the points must be rows of numbers, all of one length ({error})") from None
    if array.dtype.kind not in "fiu":
        raise FitError(f"the points must be real numbers, got {array.dtype}")
    if array.ndim != 2 or not array.shape[1] or (widths and array.shape[1] not in widths):
        wanted = " or ".join(f"(n, {width})" for width in widths or "d")
        raise FitError(f"expected points of shape {wanted}, got shape {array.shape}")
    return array if array.dtype.itemsize <= 8 else array.astype(np.float64)


def largest_coordinate(points: NDArray[Any]) -> float:
    """The largest absolute value, which must be finite."""
    largest = float(np.maximum(abs(float(points.max())), abs(float(points.min()))))
    if not np.isfinite(largest):
        bad = np.flatnonzero(~np.isfinite(points).all(axis=1))
        raise FitError(
            f"{len(bad):,} of {len(points):,} points are not finite (NaN or infinity), "
            f"the first at index {bad[0]}; remove them first"
        )
    if largest > _LARGEST_COORDINATE:
        raise FitError(f"a coordinate of {largest:g} is too large to compute with")
    return largest


def unit_vector(direction: ArrayLike, name: str) -> Floats:
    try:
        vector = np.array(direction, dtype=np.float64)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.shape != (3,) or not np.isfinite(vector).all() or not vector.any():
        raise FitError(f"the {name} must be three finite numbers, not all zero; got {direction!r}")
    vector /= np.abs(vector).max()
    return vector / float(np.linalg.norm(vector))
