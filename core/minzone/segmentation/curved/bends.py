"""Where a pipe's straight leg runs into a bend. No edge or change of radius shows that, only the axis.

The sections' centres are tracked along the wall. A bend is where they turn away and lead the whole section
off the wall. A segmented regression on the centres, of a line and parabolas tangent to it, shows roughly
where that starts, and a torus fitted to the points shows it closely. What is left is a leg if it is far
straighter than the bend. A shaft that is only bowed or kinked turns far less, and is left as it is.
"""

from dataclasses import dataclass

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.primitives import Round
from minzone.segmentation.samples import (
    MIN_CIRCLE_POINTS,
    MIN_INLIER_BAND,
    MIN_SURFACE_POINTS,
    ROUGH_FIT_SAMPLE,
    SURFACE_SAMPLES,
)


@dataclass(frozen=True)
class _Parameters:
    """Lengths are in radii of the wall."""

    step: float = 0.1  # between sections: a bend of one radius turns off the last two by 0.01 in that
    section_points: int = 30  # for which a sparse scan takes longer steps
    min_share: float = 1 / 3  # of the usual count of inliers, without which the track is lost
    ring_share: float = 0.4  # of a section on one coaxial circle, as one surface of a straight tube has
    drift: float = 0.15  # of the centre, at which a section has left the wall
    min_turn: float = 0.1  # the slope of the axis there, about 6°, from which a bend was meant
    min_leg: float = 0.5  # a shorter piece of a bend looks straight
    max_bow: float = 1 / 4  # a leg's curvature over its bend's
    margin: float = 0.05  # by which the start of a bend is uncertain
    max_lag: float = 0.4  # by which the centres may show a bend's start too late
    widest_bend: float = 20.0  # the radius that gives `min_turn` by `drift`, with room
    tries: int = 100  # radii of a bend, 3 % apart
    torus_sample: int = 600  # points that are enough to choose among those


_BENDS = _Parameters()


@dataclass(frozen=True, eq=False)
class Leg:
    """The straight `wall`, its `rows`, and which points are past a bend's start. No rows: all is bent."""

    wall: Round
    rows: Indices
    is_beyond: Mask


def leg_of(every: Floats, wall: Round, own: Floats) -> Leg | None:
    """The straight part of the wall that has these `own` points; None if it runs into no bend."""
    band, some = max(MIN_INLIER_BAND, 4 * robust_sigma(wall.deviations(own))), every[:SURFACE_SAMPLES]
    rows = np.flatnonzero(np.abs(wall.deviations(some)) < 2 * _BENDS.drift + band)
    near = some[rows]
    heights, spanned = wall.heights(near), np.quantile(wall.heights(own), [0.25, 0.5, 0.75])
    rows, heights = rows[order := np.argsort(heights)], heights[order]
    is_on = np.abs(wall.deviations(some[rows])) < band
    count = int((is_on & (heights >= spanned[0]) & (heights <= spanned[2])).sum())
    if count < MIN_CIRCLE_POINTS:
        return None
    step = max(_BENDS.step, _BENDS.section_points * (spanned[2] - spanned[0]) / count)
    across = wall.arms(some[rows]) @ plane_axes(wall.axis).T
    tracker = _Tracker(heights, across, step, band, wall.taper)
    below, above = (tracker.followed(float(spanned[1]), way) for way in (-1, 1))
    turns = [way for way, track in ((-1, below), (1, above)) if _turns_away(track)]
    if not turns:
        return None
    track = np.vstack([below[:0:-1], above])
    starts = _breakpoints(track[:, 0], track[:, 1:], turns)
    first, last = max(starts[-1] + _BENDS.margin, track[0, 0]), min(starts[1] - _BENDS.margin, track[-1, 0])
    centers = np.column_stack([np.interp(heights, track[:, 0], column) for column in track[:, 1:].T])
    is_on = np.abs(lengths(across - centers) - 1 - wall.taper * heights) < band
    rows = np.sort(rows[is_on & (heights > first) & (heights < last)])
    all_bent = Leg(wall, rows[:0], np.ones(len(every), dtype=bool))
    if len(rows) < MIN_SURFACE_POINTS or last - first < _BENDS.min_leg:
        return all_bent
    leg, is_beyond, widest = refit(wall, every[rows], rounds=6), np.zeros(len(every), dtype=bool), 0.0
    for way in turns:
        end = track[0 if way < 0 else -1]
        places = np.array([starts[way] * wall.axis, end @ np.vstack([wall.axis, plane_axes(wall.axis)])])
        start, radius = _torus(leg, near, wall.center + wall.radius * places, band)
        is_beyond |= way * (leg.heights(every) - start) > -_BENDS.margin
        widest = max(widest, radius)
    rows = rows[~is_beyond[rows]]
    if len(rows) < MIN_SURFACE_POINTS or np.ptp(leg.heights(every[rows])) < _BENDS.min_leg:
        return all_bent
    leg = refit(leg, every[rows])
    is_straight = _curvature(leg, every[rows[:ROUGH_FIT_SAMPLE]]) < _BENDS.max_bow / widest
    return Leg(leg, rows, is_beyond) if is_straight else all_bent


def _torus(leg: Round, points: Floats, places: Floats, band: float) -> tuple[float, float]:
    """The height at which the torus that fits best leaves the leg, and the radius of its bend.

    The two `places` are centres of sections, roughly where it starts and farther on. The inside of a tight
    bend turns away well before those do.
    """
    first, last = leg.heights(places)
    way, towards = np.sign(last - first), leg.outward(places)[1]
    along = way * (leg.heights(points) - first)
    rows = np.flatnonzero((along > -_BENDS.max_lag) & (along < abs(last - first)))[: _BENDS.torus_sample]
    arms = leg.arms(points[rows])
    inwards, aside = arms @ towards, arms @ np.cross(leg.axis, towards)
    radii = np.geomspace(1, _BENDS.widest_bend, _BENDS.tries)
    shifts = np.arange(-_BENDS.max_lag, _BENDS.margin, _BENDS.margin / 3)
    misfits = np.empty((len(shifts), len(radii)))
    for row, shift in zip(misfits, shifts, strict=True):
        reach = np.sqrt((radii[:, None] - inwards) ** 2 + np.maximum(along[rows] - shift, 0) ** 2)
        deviations = np.sqrt((reach - radii[:, None]) ** 2 + aside**2) - 1
        row[:] = np.minimum(np.abs(deviations), band).sum(axis=1)
    best = np.unravel_index(misfits.argmin(), misfits.shape)
    return float(first + way * shifts[best[0]]), float(radii[best[1]])


def _curvature(wall: Round, points: Floats) -> float:
    """Of the axis."""
    heights, directions = wall.heights(points)[:, None], wall.directions(points)
    design = np.hstack([heights**2 / 2 * directions, heights * directions, directions, heights, heights**0])
    return float(lengths(robust_solution(design, wall.deviations(points))[:2]))


@dataclass(frozen=True, eq=False)
class _Tracker:
    """Points at ascending `heights`, and their (n, 2) places `across` the axis."""

    heights: Floats
    across: Floats
    step: float
    band: float
    taper: float

    def followed(self, start: float, way: int) -> Floats:
        """Rows of a height and the centre there, until the pipe ends or has left the wall."""
        track: list[Floats] = []
        level, center, slope, usual = start, self._center_at(start), np.zeros(2), 0.0
        while not track or lengths(track[-1][1:] - track[0][1:]) < _BENDS.drift:
            rows = self._section(level)
            arms = self.across[rows] - center - np.outer(self.heights[rows] - level, slope)
            # A slanting pipe's section is an ellipse, so the distance is taken square to its own axis.
            away = np.sqrt((arms**2).sum(axis=1) - (arms @ slope) ** 2 / (1 + slope @ slope))
            deviations = away - 1 - self.taper * level
            is_on = np.abs(deviations) < self.band
            if is_on.sum() < max(MIN_CIRCLE_POINTS, _BENDS.min_share * usual):
                break
            has_drifted = track and lengths(center - track[0][1:]) > 2 * self.band
            rival = max(is_on.sum(), _BENDS.ring_share * len(is_on))
            if has_drifted and self._on_a_ring(self.across[rows] - track[0][1:]) >= rival:
                break  # seen from one side, a step or a cone also looks like a shift of the centre
            usual = min(usual or np.inf, float(is_on.sum()))
            center = center + robust_solution(unit(arms[is_on]), deviations[is_on], rounds=2)
            slope = way * (center - track[-1][1:]) / self.step if track else slope
            track.append(np.append(level, center))
            level, center = level + way * self.step, center + way * self.step * slope
        return np.reshape(track, (-1, 3))

    def _on_a_ring(self, arms: Floats) -> int:
        """The most of these that one circle about their origin has as inliers."""
        radii = np.sort(lengths(arms))
        return int((np.searchsorted(radii, radii + 2 * self.band) - np.arange(len(radii))).max())

    def _section(self, level: float) -> slice:
        return slice(*np.searchsorted(self.heights, [level - self.step / 2, level + self.step / 2]))

    def _center_at(self, level: float) -> Floats:
        """Within a bend, the wall is only a chord of the axis."""
        across, center = self.across[self._section(level)], np.zeros(2)
        for band in (max(_BENDS.drift / 2, self.band), self.band, self.band):
            deviations = lengths(across - center) - 1 - self.taper * level
            if (is_on := np.abs(deviations) < band).sum() >= MIN_CIRCLE_POINTS:
                center = center + robust_solution(unit(across - center)[is_on], deviations[is_on], rounds=1)
        return center


def _turns_away(track: Floats) -> bool:
    drifts = lengths(track[:, 1:] - track[:1, 1:])
    if len(track) < 2 or drifts[-1] < _BENDS.drift:
        return False
    halfway = np.flatnonzero(np.append(True, drifts[1:] < _BENDS.drift / 2))[-1]
    chord = track[-1] - track[halfway]
    return bool(lengths(chord[1:]) > _BENDS.min_turn * abs(chord[0]))


def _breakpoints(levels: Floats, centers: Floats, turns: list[int]) -> dict[int, float]:
    """The heights at which bends start, downwards (-1) and upwards (1); infinite where none does."""
    starts, tried = {-1: -np.inf, 1: np.inf}, np.linspace(levels[0], levels[-1], 2 * len(levels))

    def misfit(starts: dict[int, float]) -> float:
        bends = (np.maximum(way * (levels - starts[way]), 0) ** 2 for way in turns)
        design = np.column_stack([np.ones(len(levels)), levels, *bends])
        return float(((design @ np.linalg.lstsq(design, centers, rcond=None)[0] - centers) ** 2).sum())

    if len(turns) > 1:  # then each in turn is fitted with the other held
        starts = {way: float(np.quantile(levels, 0.5 + way / 4)) for way in turns}
    for way in turns * len(turns):
        free = tried[way * (tried - starts[-way]) >= 0]
        starts[way] = float(free[np.argmin([misfit({**starts, way: one}) for one in free])])
    return starts
