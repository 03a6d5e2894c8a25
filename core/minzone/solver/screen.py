"""Finding the nearest and farthest of millions of points without reading them all each time.

One pass about an anchor records the least and greatest distance in each run of consecutive points. A
distance changes by no more than the centre moves, so for a centre near the anchor most runs are proved
to hold no extreme, and only the rest are read again. When too many are in doubt, the anchor moves.
"""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.solver.cloud import BLOCK, Cloud
from minzone.solver.work import Work

_RUN = 64
_READ_WHOLE_BELOW = 20_000
_MOST_IN_DOUBT = 1 / 24  # of the runs; beyond that a new pass is the better buy
_FEWEST_LEADERS, _MOST_LEADERS = 12, 96


@dataclass(frozen=True)
class Survey:
    """Distances from a centre to some of the points, among them the nearest and the farthest of all."""

    indices: Indices
    distances: Floats

    def farthest(self) -> Indices:
        return self.indices[_leaders(self.distances)]

    def nearest(self) -> Indices:
        return self.indices[_leaders(-self.distances)]


@dataclass(frozen=True)
class Anchor:
    """The greatest and least distance from `center` in each run, and the runs that lead by either."""

    center: Floats
    high: Floats
    low: Floats
    leading: Mask

    def runs_within(self, reach: float) -> Mask | None:
        """Those that come within `reach` of an extreme, or None if too many do."""
        near = (self.high >= self.high.max() - reach) | (self.low <= self.low.min() + reach)
        return near if np.count_nonzero(near) <= _MOST_IN_DOUBT * len(near) else None


def _leaders(values: Floats) -> Indices:
    """The greatest values overall and of each stretch, since in an ordered scan the former huddle."""
    count = min(max(len(values) // 160, _FEWEST_LEADERS), _MOST_LEADERS)
    if len(values) <= 2 * count:
        return np.arange(len(values))
    stretch = len(values) // count
    local = values[: stretch * count].reshape(count, stretch).argmax(axis=1) + stretch * np.arange(count)
    return np.concatenate([np.argpartition(values, -count)[-count:], local])


class Screen:
    """Surveys a cloud from one centre after another. One fit may go on from the `anchor` of another."""

    def __init__(self, cloud: Cloud, work: Work) -> None:
        self._cloud, self._work = cloud, work
        self.anchor: Anchor | None = None

    def survey(self, center: Floats, margin: float = 0.0) -> Survey:
        """Also holds every point within `margin` of an extreme, unless thousands tie."""
        if len(self._cloud) < _READ_WHOLE_BELOW:
            indices, part = np.arange(len(self._cloud)), self._cloud
        else:
            indices = (self._runs_to_read(center, margin)[:, None] * _RUN + np.arange(_RUN)).ravel()
            indices = indices[indices < len(self._cloud)]
            part = self._cloud.subset(indices)
        self._work.read(len(indices))
        return Survey(indices, part.all_distances(center))

    def _runs_to_read(self, center: Floats, margin: float) -> Indices:
        anchor = self.anchor or self._anchored_at(center)
        moved = self._cloud.travel(anchor.center, center)
        in_doubt = anchor.runs_within(2 * moved + margin)
        if in_doubt is None and moved > 0.0:
            anchor = self._anchored_at(center)
            in_doubt = anchor.runs_within(margin)
        self.anchor = anchor
        return np.flatnonzero(anchor.leading if in_doubt is None else anchor.leading | in_doubt)

    def _anchored_at(self, center: Floats) -> Anchor:
        starts = np.arange(0, BLOCK, _RUN)
        high, low = [], []
        for levels in self._cloud.levels(center):
            cuts = starts[: -(-len(levels) // _RUN)]
            high.append(np.maximum.reduceat(levels, cuts))
            low.append(np.minimum.reduceat(levels, cuts))
        highs, lows = (self._cloud.from_levels(np.concatenate(each)) for each in (high, low))
        leading = np.zeros(len(highs), dtype=bool)
        leading[_leaders(highs)] = leading[_leaders(-lows)] = True
        self._work.read(len(self._cloud))
        return Anchor(center, highs, lows, leading)
