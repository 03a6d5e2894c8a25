"""How far the arithmetic may have moved a length."""

from minzone.model.fit import Fit
from minzone.solver.accuracy import accuracy


def rounding_of(fit: Fit) -> float:
    """For any length that is worked out from this fit."""
    return 2 * accuracy(fit.form, float(abs(fit.center).max()) + fit._size + fit._span[1])
