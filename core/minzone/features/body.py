"""A feature's points about its axis, and how a slab of them becomes a flat section."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minzone.arrays import Floats, Indices
from minzone.directions import angles, coverage, lengths, unit
from minzone.features.feature import Patch
from minzone.features.models import Ball, Model, Wall
from minzone.robust import bulk
from minzone.solver.cloud import spread_indices
from minzone.solver.frame import oriented, plane_axes

_DRIFT_HARMONICS = 7
_MOST_BANDS, _POINTS_A_BAND = 60, 40
_ASTRAY = 0.3  # radii from the wall: such a point says nothing of how the wall runs
_STANDS_OUT = 1.5


@dataclass(frozen=True, eq=False)
class Body:
    """(n,) `heights` along the frame's axis and (n, 2) `flat` across it, of the subject's `indices`."""

    indices: Indices
    frame: Wall
    heights: Floats
    flat: Floats
    is_ball: bool

    @classmethod
    def of(cls, points: Floats, indices: Indices, model: Model, axis: Floats | None) -> "Body":
        """About the given direction, or else about the axis of the least-squares cone."""
        own = points[indices]
        sample = bulk(own[spread_indices(len(own), 200_000)])
        if isinstance(model, Ball):
            assert axis is not None
            frame = Wall(model.refit(sample).center, axis, model.radius)
        else:
            direction = oriented(model.axis) if axis is None else axis
            frame = replace(model, axis=direction, taper=model.taper * float(np.sign(direction @ model.axis)))
            for _ in range(4):
                frame = frame.refit(sample, may_tilt=axis is None)
        heights, ends = frame.heights(own), frame.heights(sample)
        along = np.abs(heights - (ends.min() + ends.max()) / 2) <= 0.55 * np.ptp(
            ends
        )  # not a point far astray
        return cls(indices[along], frame, heights[along], frame.flat(own[along]), isinstance(model, Ball))

    @cached_property
    def coverage(self) -> float:
        return coverage(self.flat)

    @cached_property
    def deviations(self) -> Floats:
        """From the frame's cone."""
        return lengths(self.flat) - self.frame.taper * self.heights - self.frame.radius

    def levels(self, count: int) -> Floats:
        """The middles of `count` equal stretches."""
        levels: Floats = self.heights.min() + np.ptp(self.heights) * (np.arange(count) + 0.5) / count
        return levels

    def toward_any_flaw(self, levels: Floats) -> Floats:
        """The levels, with the nearest moved onto a dent or bump that all of them would miss."""
        count = min(len(self.heights) // _POINTS_A_BAND, _MOST_BANDS)
        if self.is_ball or count < 2 * len(levels) + 2:
            return levels
        bands = np.array_split(np.argsort(self.heights), count)
        residuals = [self._without_lean(band) for band in bands]
        spreads = np.array([np.ptp(values) for values in residuals])
        starts = [self.heights[band[0]] for band in bands[1:]]
        seen = max(spreads[np.searchsorted(starts, levels)].max(), 1e-6 * self.frame.radius)
        worst = 1 + int(spreads[1:-1].argmax())  # the bands at the ends may hold an edge
        if spreads[worst] < _STANDS_OUT * seen:
            return levels
        flaw = self.heights[bands[worst][np.abs(residuals[worst]).argmax()]]
        return np.where(np.arange(len(levels)) == np.abs(levels - flaw).argmin(), flaw, levels)

    def section(self, slab: Indices, level: float, window: Indices | None = None) -> Patch:
        """The slab's points slid along the wall into the plane at `level`, so that taper and bend drop out.

        The wider `window` shows how the wall runs there. Without one, it runs as the frame's cone does.
        """
        frame, heights, flat = self.frame, self.heights[slab], self.flat[slab]
        radii = lengths(flat)
        if self.is_ball:
            radii = np.sqrt(np.maximum(radii**2 + heights**2 - level**2, 0.0))
        elif window is None:
            radii = radii - frame.taper * (heights - level)
        else:
            radii = radii - self._drift(slab, level, window[spread_indices(len(window), 20_000)])
        points = frame.center + level * frame.axis + (unit(flat) * radii[:, None]) @ plane_axes(frame.axis)
        return Patch(points, self.indices[slab], frame.axis, float(np.ptp(heights)))

    def obliquely(self, section: Patch, normal: Floats) -> Patch:
        """A section slid along the axis into the plane through its middle that has this `normal`."""
        axis, points = self.frame.axis, section.points
        middle = self.frame.center + float(self.frame.heights(points[0])) * axis
        slides = (points - middle) @ normal / (axis @ normal)
        return replace(section, points=points - np.outer(slides, axis), normal=normal)

    def _without_lean(self, rows: Indices) -> Floats:
        design = np.column_stack([np.ones(len(rows)), unit(self.flat[rows])])
        rest: Floats = (
            self.deviations[rows] - design @ np.linalg.lstsq(design, self.deviations[rows], rcond=1e-3)[0]
        )
        return rest

    def _drift(self, slab: Indices, level: float, window: Indices) -> Floats:
        """How much of each radius is due to its height: taper, barrel and lean."""
        window = window[np.abs(self.deviations[window]) < _ASTRAY * self.frame.radius]
        reach = np.abs(self.heights[window] - level).max(initial=0.0) or 1.0

        def with_height(rows: Indices) -> Floats:
            rise = (self.heights[rows, None] - level) / reach
            return np.hstack([rise, rise**2, rise * unit(self.flat[rows])])

        # The profile's own waves are fitted too, or uneven points would pass some of them off as drift.
        orders = np.arange(1, min(_DRIFT_HARMONICS, len(window) // 20) + 2)
        waves = np.outer(angles(self.flat[window]), orders)
        design = np.hstack([with_height(window), np.ones((len(window), 1)), np.cos(waves), np.sin(waves)])
        terms = np.linalg.lstsq(design, self.deviations[window], rcond=1e-3)[0]
        drift: Floats = with_height(slab) @ terms[:4] + self.frame.taper * (self.heights[slab] - level)
        return drift
