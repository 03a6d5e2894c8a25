"""Points that come in rings round a wall."""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.model.primitives import Cylinder

SAME_HEIGHT = 1e-4  # in radii: heights that differ by less are one, but for the rounding of a file
MAX_RINGS = 64  # more than a probe is run round: they are a scanner's lines


def rings_of(wall: Cylinder, points: Floats) -> list[Indices]:
    """The rings that the points come in, exactly or as a hand has probed them; none if they do not."""
    heights = wall.heights(points)
    order = np.argsort(heights)
    gaps = np.diff(heights[order])
    for least_gap in (SAME_HEIGHT, 0.25 * gaps.max(), gaps.max() / 2):
        starts = np.flatnonzero(gaps > least_gap) + 1
        if 0 < len(starts) < min(len(order) / 4, MAX_RINGS):
            rings = np.split(order, starts)
            whole = wall.coverage(points) / 2
            if all(
                len(r) >= 4 and np.ptp(heights[r]) < least_gap and wall.coverage(points[r]) > whole
                for r in rings
            ):
                return rings
    return []
