"""Points that come in rings round a wall."""

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.model.primitives import Cylinder
from minzone.segmentation.numbers import FEW, LEVEL, MOST_SECTIONS, SOME


def rings_of(wall: Cylinder, points: Floats) -> list[Indices]:
    """The rings that the points come in, exactly or as a hand has probed them; none if they do not."""
    heights = wall.heights(points)
    order = np.argsort(heights)
    gaps = np.diff(heights[order])
    for least_gap in (LEVEL, SOME * gaps.max(), gaps.max() / 2):
        starts = np.flatnonzero(gaps > least_gap) + 1
        if 0 < len(starts) < min(len(order) / FEW, MOST_SECTIONS):
            rings = np.split(order, starts)
            whole = wall.coverage(points) / 2
            if all(
                len(r) >= FEW and np.ptp(heights[r]) < least_gap and wall.coverage(points[r]) > whole
                for r in rings
            ):
                return rings
    return []
