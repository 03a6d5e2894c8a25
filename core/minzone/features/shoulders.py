"""Where a wall ends in a shoulder or a groove, however shallow: all the way round at one height."""

import numpy as np

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import coverage
from minzone.features.models import Wall
from minzone.solver.cloud import spread_indices

_LEAST_STEP = 0.002  # of the radius
_POINTS_A_STRETCH = 24
_POINTS_A_RING = 96
_SAMPLE = 8000


def step_heights(wall: Wall, points: Floats) -> Floats:
    """The heights at which the radius jumps by more than it varies round the wall."""
    sample = points[spread_indices(len(points), _SAMPLE)]
    sample = sample[np.argsort(wall.heights(sample))]
    count = int(np.clip(len(sample) // _POINTS_A_STRETCH, 1, 60))
    if count < 5:
        return np.empty(0)
    stretches = np.array_split(wall.deviations(sample), count)
    low, high = np.array([np.percentile(stretch, [10, 90]) for stretch in stretches]).T
    # The stretch that holds a step has both radii, so it is its neighbours that are compared.
    jumps = np.maximum(low[2:] - high[:-2], low[:-2] - high[2:])
    middles = np.array([heights.mean() for heights in np.array_split(wall.heights(sample), count)])
    steps: Floats = middles[1:-1][jumps > max(_LEAST_STEP * wall.radius, 4 * float(np.median(jumps)))]
    return steps


def go_all_round(wall: Wall, strays: Floats, labels: Indices, own: Floats) -> Mask:
    """Which stray points are in a group that, at some height, goes about as far round as the wall does."""
    is_ring, needed = np.zeros(len(strays), dtype=bool), 0.7 * coverage(wall.flat(own))
    for label in np.flatnonzero(np.bincount(labels) >= 8):
        members = np.flatnonzero(labels == label)
        by_height = strays[members[np.argsort(wall.heights(strays[members]))]]
        layers = np.array_split(by_height, int(np.clip(len(members) // _POINTS_A_RING, 1, 20)))
        is_ring[members] = any(coverage(wall.flat(layer)) > needed for layer in layers)
    return is_ring
