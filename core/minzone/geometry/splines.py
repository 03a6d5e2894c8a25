"""The B-splines that are not zero at each place.

`scipy.interpolate` has them, but importing it takes half again as long as importing NumPy does.
"""

import numpy as np

from minzone.geometry.arrays import Floats, Indices


def basis_at(places: Floats, knots: Floats, degree: int) -> tuple[Indices, Floats, Floats]:
    """The number of the first, and rows of values and slopes for it and the next. By Cox and de Boor."""
    spans = np.clip(np.searchsorted(knots, places, side="right") - 1, degree, len(knots) - degree - 2)
    values, slopes, none = np.ones((1, len(places))), np.zeros((1, len(places))), np.zeros((1, len(places)))
    for order in range(1, degree + 1):
        ahead = spans + np.arange(1, order + 1)[:, None]
        low, high = knots[ahead - order], knots[ahead]
        shares = np.divide(values, high - low, out=np.zeros_like(values), where=high > low)
        slopes = order * (np.vstack([none, shares]) - np.vstack([shares, none]))
        values = np.vstack([none, shares * (places - low)]) + np.vstack([shares * (high - places), none])
    return spans - degree, values, slopes
