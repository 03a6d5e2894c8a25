"""The order in which features are listed, and how near to a given size they must be."""

import numpy as np

from minzone.geometry.arrays import Indices

SIZE_RANGE = 0.05  # the share by which a diameter may differ from --nominal-diameter

_IN_LINE = 1 / 3  # of the least radius: features whose coordinates differ by less are in one row


def in_order(places: list[tuple[float, ...]]) -> Indices:
    """By x, y, z and size. Coordinates that nearly agree count as equal, so that noise reorders nothing."""
    (*coordinates, radii), ranks = np.reshape(places, (-1, 4)).T, []
    for values in coordinates:
        ordered = np.sort(values)
        steps = ordered[1:][np.diff(ordered) > min(radii, default=0.0) * _IN_LINE]
        ranks.append(np.searchsorted(steps, values, side="right"))
    order: Indices = np.lexsort(np.array([radii, *ranks[::-1]]))
    return order
