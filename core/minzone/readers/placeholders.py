"""What instruments write where they have no reading."""

import numpy as np

from minzone.geometry.arrays import Floats, Mask

_SMALLEST_MARK = 999
_INTEGER_LIMITS = [2.0**bits - less for bits in (15, 16, 31, 32) for less in (0, 1)]
_HUGE = 1e9  # and a thousand times any real coordinate
_MANY = 3  # two copies may be the start and the end of a closed trace


def placeholders(points: Floats, largest: float = np.inf) -> Mask | None:
    """Which of the (n, d) points, all finite, are no readings; None if all are. None exceeds `largest`.

    A mark such as -9999 counts only far from the other points, so a true coordinate of that value stays.

    >>> placeholders(np.array([[1.0, 2, 3], [2, 1, 3], [-9999, -9999, -9999], [0, 0, 0]])).tolist()
    [False, False, True, False]
    """
    if not len(points):
        return None
    is_copy = _copies_of_one_value(points)
    has_marks = largest >= _SMALLEST_MARK
    is_suspect = is_copy | _is_mark(points) if has_marks else is_copy
    if not is_suspect.any() or is_suspect.all():
        return None
    others, suspects = points[~is_suspect], points[is_suspect]
    low, high = others.min(axis=0), others.max(axis=0)
    size, largest = float((high - low).max()), float(np.abs([low, high]).max())
    is_far = ((suspects < low - size) | (suspects > high + size)) & (np.abs(suspects) < _HUGE)
    is_far |= np.abs(suspects) >= max(_HUGE, 1000 * largest)
    is_origin = ~suspects.any(axis=1)
    is_suspect[is_suspect] = is_far.any(axis=1) | is_origin & (is_origin.sum() >= _MANY)
    return is_suspect if is_suspect.any() else None


def _copies_of_one_value(points: Floats) -> Mask:
    """Rows such as (0, 0, 0) or (-1, -1, -1) that occur more than once."""
    rows = np.flatnonzero(points[:, 0] == points[:, 1])
    rows = rows[points[rows, -1] == points[rows, 0]]
    _, values, counts = np.unique(points[rows, 0], return_inverse=True, return_counts=True)
    is_copy = np.zeros(len(points), dtype=bool)
    is_copy[rows[counts[values] > 1]] = True
    return is_copy


def _is_mark(points: Floats) -> Mask:
    """Rows with a run of nines, a power of ten, the limit of an integer type, or something huge."""
    sizes = np.abs(points)
    # Every mark is within 1 of a round number, and that test is quick.
    is_possible = (np.abs(sizes - 1000 * np.rint(sizes / 1000)) <= 1.001) | (sizes >= _INTEGER_LIMITS[1])
    rows, columns = np.nonzero(is_possible & (sizes >= _SMALLEST_MARK))
    sizes = sizes[rows, columns]
    powers = 10.0 ** np.rint(np.log10(np.minimum(sizes, _HUGE)))
    nines = powers[:, None] - np.append(10.0 ** -np.arange(5), 0.0)
    is_mark = (np.abs(sizes[:, None] - nines) <= 1e-7 * nines).any(axis=1)  # float32 rounds them
    is_mark &= sizes != 1000  # too likely to be meant
    is_mark |= np.isin(sizes, _INTEGER_LIMITS) | (sizes >= _HUGE)
    return np.bincount(rows[is_mark], minlength=len(points)) > 0
