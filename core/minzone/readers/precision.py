"""The step between the coordinates that a file could store."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from minzone.geometry.arrays import Floats

_DIGITS_OF_A_DOUBLE = 16


def binary_resolution(stored_as: np.dtype[Any], values: Floats) -> float:
    """The step of a binary number type at the largest of `values`; 0 for doubles."""
    if stored_as.kind != "f":
        return 1.0
    return 0.0 if stored_as.itemsize >= 8 else float(np.spacing(stored_as.type(_largest(values))))


def text_resolution(sample: Iterable[str], values: Floats) -> float:
    """The step of the last written digit at the largest of `values`, from a sample of them as written.

    Writers keep a fixed number either of decimals or of significant digits, and may drop final zeros.

    >>> text_resolution(["0.125", "17.5", "20.375"], np.array([20.375]))
    0.001
    >>> text_resolution(["0.12345", "17.5", "20.375"], np.array([420.25]))
    0.01
    """
    written = [Decimal(number) for number in sample if 0 < abs(float(number)) < math.inf]
    digits = max((len(number.as_tuple().digits) for number in written), default=_DIGITS_OF_A_DOUBLE)
    if digits >= _DIGITS_OF_A_DOUBLE:
        return 0.0
    finest_place = min(int(number.as_tuple().exponent) for number in written)
    leading_place = max(number.adjusted() for number in written)
    has_fixed_decimals = leading_place - digits + 1 <= finest_place
    if has_fixed_decimals:
        return float(f"1e{finest_place}")
    leading_place = max(leading_place, Decimal(str(_largest(values))).adjusted())
    return float(f"1e{leading_place - digits + 1}")


def _largest(values: Floats) -> float:
    largest = float(max(values.max(initial=0.0), -values.min(initial=0.0)))
    return largest if math.isfinite(largest) else _largest(values[np.isfinite(values)])
