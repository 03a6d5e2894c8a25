"""The front door: everything that the solver assumes of its input is checked here, once."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minzone.errors import FitError
from minzone.geometry.arrays import Floats

_LARGEST_COORDINATE = 1e280
_FOLD = 512
_FARTHEST_HELD = 1e6  # in sizes of the part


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
    if array.ndim == 3 and array.shape[1] == 1:  # as OpenCV gives a contour
        array = array[:, 0]
    if array.ndim != 2 or not array.shape[1] or (widths and array.shape[1] not in widths):
        wanted = " or ".join(f"(n, {width})" for width in widths or "d")
        raise FitError(f"expected points of shape {wanted}, got shape {array.shape}")
    return array if array.dtype.itemsize <= 8 else array.astype(np.float64)


def extremes(points: NDArray[Any]) -> Floats:
    """The least and the greatest of each coordinate, as two rows. They must be finite."""
    # NumPy is slow down narrow columns, so most rows are first laid side by side.
    folded = len(points) // _FOLD * _FOLD if points.flags.c_contiguous else 0
    rest = [points[folded:]]
    if folded:
        wide = points[:folded].reshape(-1, _FOLD * points.shape[1])
        rest += [reduced.reshape(_FOLD, -1) for reduced in (wide.min(axis=0), wide.max(axis=0))]
    columns = (np.vstack(rest) if folded else points).T
    bounds = np.array([(column.min(), column.max()) for column in columns], dtype=np.float64).T
    if not np.isfinite(bounds).all():
        bad = np.flatnonzero(~np.isfinite(points).all(axis=1))
        raise FitError(
            f"{len(bad):,} of {len(points):,} points are not finite (NaN or infinity), "
            f"the first at index {bad[0]}; remove them first"
        )
    if (largest := np.abs(bounds).max()) and not 1 / _LARGEST_COORDINATE < largest < _LARGEST_COORDINATE:
        raise FitError(f"coordinates of about {largest:g} are too extreme to compute with")
    return bounds


def unit_vector(direction: ArrayLike, name: str) -> Floats:
    try:
        vector = np.array(direction, dtype=np.float64)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if vector.shape != (3,) or not np.isfinite(vector).all() or not vector.any():
        raise FitError(f"the {name} must be three finite numbers, not all zero; got {direction!r}")
    vector /= np.abs(vector).max()
    return vector / float(np.linalg.norm(vector))


def positive_length(radius: object, scale: float) -> float:
    """A radius that is to be held, in the solver's frame."""
    if isinstance(radius, bool) or not isinstance(radius, Real) or not 0 < float(radius) < np.inf:
        raise FitError(f"the radius must be a finite number above zero, got {radius!r}")
    if not 1 / _FARTHEST_HELD < float(radius) * scale < _FARTHEST_HELD:
        raise FitError(
            f"a radius of {float(radius):g} is out of all proportion to points that span about {1 / scale:g}"
        )
    return float(radius) * scale
