"""A wall as a surface of revolution about a bent axis. What goes all the way round is not roundness.

    deviation = f(height) + a(height) cos(angle) + b(height) sin(angle) + the form

A section's own centre and radius take up the first three terms, so removing them changes no true section.
It only lets a slab of points stand for one. `a`, `b` and the trend of `f` are polynomials. The fine part of
`f` (layer lines, ridges, rounded edges) is a spline, none of whose pieces is seen from one side only.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import leg2poly, legvander

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import plane_axes
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import angles, lengths, unit
from minzone.geometry.robust import cauchy_weights, robust_sigma, robust_solution
from minzone.geometry.sampling import spread_indices
from minzone.geometry.splines import basis_at
from minzone.model.primitives import Cylinder
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, ROUGH_FIT_SAMPLE

PROFILE_SAMPLE = 20_000  # points that show a wall's layer lines
MEDIAN_WINDOW = 11  # points in a running median, which a flaw in fewer than half of them does not move
MAX_LOBES = 8  # that are fitted: finer ones do not pull a section's centre
SECTORS = 8  # what is seen in most of these goes all the way round


@dataclass(frozen=True)
class _Parameters:
    points_per_lobe: int = 20  # so that no wave follows the noise
    points_per_degree: int = 100  # and no polynomial does
    degrees_per_radius: float = 1.5  # of length: what is shorter is the spline's
    max_degree: int = 8
    degree_penalty: int = 6  # twice a degree's three terms, since neighbours' errors are alike
    axis_uncertainty: float = 0.01  # radians by which a rough axis is seldom off
    tilt_gain: float = 0.9  # the share of the scatter that a tilt may leave, to be kept
    spline_degree: int = 3
    spline_prior: float = 1e-4  # the weight that holds a piece of the spline that has no points
    min_detail: float = 1.2  # times the scatter, which a running median of noise does not reach
    left_over: float = 0.7  # of the median height of layer lines, or a quarter of their range
    slope_span: float = 0.02  # in radii: the length over which a slope is taken


_PROFILE = _Parameters()


def lobes_shown_by(count: int) -> int:
    return min(MAX_LOBES, count // _PROFILE.points_per_lobe)


@dataclass(frozen=True, eq=False)
class Profile:
    """`terms` has the polynomials' three columns over `span`; `fine` is tabulated at `levels`. In radii."""

    wall: Cylinder
    span: tuple[float, float]
    terms: Floats
    levels: Floats
    fine: Floats

    @classmethod
    def of(cls, wall: Cylinder, points: Floats, may_tilt: bool = True) -> "Profile":
        points = points[spread_indices(len(points), PROFILE_SAMPLE)]
        best, least = None, np.inf
        for _ in range(3):
            profile, tilt, scatter = cls._about(wall, points[np.argsort(wall.heights(points), kind="stable")])
            if best and scatter > _PROFILE.tilt_gain * least:  # the trend would hide a tilt that does no good
                break
            best, least = profile, scatter
            if not may_tilt or lengths(tilt) < 1e-5:
                break
            wall = replace(wall, axis=unit(wall.axis + tilt @ plane_axes(wall.axis)))
        return best or profile

    def trend(self, heights: Floats, directions: Floats) -> Floats:
        """The smooth part of the deviations at these heights and (n, 2) directions."""
        return _around(self._columns(heights), directions)

    def _columns(self, heights: Floats) -> Floats:
        """The polynomials f, a and b, a row each."""
        low, high = self.span
        along, powers = (
            np.clip((heights - low) * (2 / (high - low)) - 1, -1, 1),
            np.ones((len(self.terms), len(heights))),
        )
        for lower, higher in pairwise(powers):
            np.multiply(lower, along, out=higher)
        columns: Floats = self.terms.T @ _as_powers(len(self.terms)) @ powers
        return columns

    def slope(self, level: float, directions: Floats) -> float:
        ends = np.clip([level - _PROFILE.slope_span / 2, level + _PROFILE.slope_span / 2], *self.span)
        mean = directions[spread_indices(len(directions), 1000)].mean(axis=0, keepdims=True)
        below, above = (self.trend(np.array([end]), mean)[0] for end in ends)
        return float((above - below) / (np.ptp(ends) or 1.0))

    def detail(self, heights: Floats) -> Floats:
        return np.interp(heights, self.levels, self.fine) if self.fine.any() else np.zeros(len(heights))

    def left_over(self, level: float, heights: Floats, directions: Floats, radii: Floats) -> float:
        """How much of the form of a slab, slid to `level`, may be layer lines or ridges.

        Where few points go round, the spline cannot follow them. If they run along the rest of the wall, then
        what height alone explains there may be theirs, up to their full depth.
        """
        if not self.fine.any():
            return 0.0
        left = _PROFILE.left_over * float(np.median(np.abs(self.detail(heights))))
        if depth := 2 * math.sqrt(2) * float(np.median(np.abs(self.fine))):  # as of a sine wave
            rest = (radii - self.trend(np.array([level]), directions))[np.argsort(heights)]
            # The narrowest running median follows the thinnest scan, and still leaves a pit.
            by_height = scipy.ndimage.median_filter(rest, 3, mode="mirror")
            left += float(np.clip(np.ptp(rest) - np.ptp(rest - by_height), 0, depth))
        return left

    def rise(self, level: float, heights: Floats, directions: Floats) -> Floats:
        """How much of each deviation is due to not being at `level`. A rounded edge is not size."""
        detail = self.detail(heights)
        is_inner = not self.fine[self.levels <= level].all() and not self.fine[self.levels >= level].all()
        detail -= np.median(detail) if is_inner and detail.any() else 0.0
        return _around(self._columns(heights) - self._columns(np.array([level])), directions) + detail

    def deviations(self, points: Floats) -> Floats:
        heights = self.wall.heights(points)
        return (
            self.wall.deviations(points)
            - self.trend(heights, self.wall.directions(points))
            - self.detail(heights)
        )

    @classmethod
    def _about(cls, wall: Cylinder, points: Floats) -> tuple["Profile", Floats, float]:
        """The profile of points in order of height, and the tilt that would make its fine part level."""
        heights, directions, deviations = (
            wall.heights(points),
            wall.directions(points),
            wall.deviations(points),
        )
        span, around = (float(heights[0]), float(heights[-1]) + 1e-12), angles(directions)
        degree = min(
            1 + int(_PROFILE.degrees_per_radius * np.ptp(span)),
            1 + len(points) // _PROFILE.points_per_degree,
            _PROFILE.max_degree,
        )
        along = legvander(np.interp(heights, span, (-1, 1)), degree)
        # The form's own waves are fitted too, or uneven points would pass some of them off as bend.
        turns = np.broadcast_to(directions @ [1, 1j], (max(lobes_shown_by(len(points)), 1), len(points)))
        waves, columns = np.cumprod(turns, axis=0)[1:], along.T
        design = np.vstack(
            [columns, columns * directions[:, 0], columns * directions[:, 1], waves.real, waves.imag]
        ).T
        some = spread_indices(len(points), ROUGH_FIT_SAMPLE)
        fine: Floats = np.zeros(len(points))
        knots = heights[np.minimum(rounds_of(around, MIN_CIRCLE_POINTS, SECTORS - 2), len(points) - 1)]
        for _ in range(2):
            terms = _plainest(design[some], (deviations - fine)[some], degree)
            rest = deviations - design @ terms
            rest -= along_the_wall(around, rest - fine)
            fine, slopes = _fine_part(heights, rest, np.unique(knots))
            if not fine.any():
                break
        tilt: Floats = np.zeros(2)
        if fine.any():
            weighted = slopes * directions.T * cauchy_weights(rest - fine)
            caution = (robust_sigma(rest - fine) / _PROFILE.axis_uncertainty) ** 2 + 1e-20
            tilt = np.linalg.solve(
                weighted * slopes @ directions + caution * np.eye(2), weighted @ (rest - fine)
            )
        trend = terms[: 3 * degree + 3].reshape(3, -1).T.copy()
        trend[0] = 0  # on an arc the waves can stand in for these, so they are fitted alone
        profile = cls(wall, span, trend, heights, fine)
        trend[0] = robust_solution(
            np.column_stack([np.ones(len(some)), directions[some]]), profile.deviations(points[some])
        )
        return profile, tilt, float(np.abs(rest - fine).mean())


def _around(columns: Floats, directions: Floats) -> Floats:
    values: Floats = columns[0] + columns[1] * directions[:, 0] + columns[2] * directions[:, 1]
    return values


@cache
def _as_powers(count: int) -> Floats:
    """The coefficients of the first Legendre polynomials, a row each."""
    return np.array(
        [np.pad(leg2poly(row), (0, count - 1 - n)) for n, row in enumerate(np.eye(count))], dtype=float
    )


def _plainest(design: Floats, deviations: Floats, degree: int) -> Floats:
    """The terms up to the degree that Schwarz's criterion allows. A higher one would only add noise."""
    weights = cauchy_weights(deviations - design @ robust_solution(design, deviations))
    weighted = design.T * weights
    gram, moments, count = weighted @ design, weighted @ deviations, len(design)
    degrees = np.pad(np.tile(np.arange(degree + 1), 3), (0, len(gram) - 3 * degree - 3))
    tries = []
    for highest in range(degree + 1):
        terms, used = np.zeros(len(gram)), degrees <= highest
        terms[used] = np.linalg.lstsq(gram[np.ix_(used, used)], moments[used], rcond=1e-12)[0]
        misfit = weights @ (deviations - design @ terms) ** 2 + 1e-30
        tries.append((np.log(misfit) + _PROFILE.degree_penalty * highest * np.log(count) / count, terms))
    best: Floats = min(tries, key=lambda one: one[0])[1]
    return best


def rounds_of(around: Floats, fewest: int, sectors: int) -> Indices:
    """Where to part a list of angles into runs that each have `fewest`, and reach into so many sectors."""
    count = len(around)
    some = np.sort(around[spread_indices(count, ROUGH_FIT_SAMPLE)])
    start = some[(np.diff(some, append=some[0] + 2 * np.pi).argmax() + 1) % len(some)]  # after the widest gap
    borders = np.quantile((some - start) % (2 * np.pi), np.arange(1, SECTORS) / SECTORS)
    sector = np.searchsorted(borders, (around - start) % (2 * np.pi))
    members = [np.append(np.flatnonzero(sector == number), count) for number in range(SECTORS)]
    step = max(fewest // SECTORS, 1)
    starts = np.arange(0, count, step)
    reached = np.sort([rows[np.searchsorted(rows, starts)] for rows in members], axis=0)[sectors - 1]
    ends = (-(-np.maximum(reached + 1, starts + fewest) // step)).tolist()
    cuts = [0]
    while ends[cuts[-1]] < len(ends):
        cuts.append(ends[cuts[-1]])
    is_whole = reached[cuts[-1]] < count and 2 * (count - cuts[-1] * step) > fewest
    return np.append(np.array(cuts if is_whole or len(cuts) == 1 else cuts[:-1]) * step, count)


def along_the_wall(around: Floats, deviations: Floats) -> Floats:
    """What the deviations at each angle have in common, such as a seam."""
    order, size = np.argsort(around), max(MIN_CIRCLE_POINTS, len(around) // 200)
    blocks = order[: len(order) // size * size].reshape(-1, size)
    if len(blocks) < 2:
        return np.zeros(len(around))
    return np.interp(around, np.median(around[blocks], axis=1), np.median(deviations[blocks], axis=1))


def _fine_part(heights: Floats, deviations: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """The spline's values and slopes at ascending heights; zero where it shows no more than noise."""
    if len(knots) <= _PROFILE.spline_degree:
        return np.zeros(len(heights)), np.zeros(len(heights))
    knots = np.concatenate([[knots[0]] * _PROFILE.spline_degree, knots, [knots[-1]] * _PROFILE.spline_degree])
    (first, values, slopes), order = (
        basis_at(heights, knots, _PROFILE.spline_degree),
        _PROFILE.spline_degree + 1,
    )
    numbers, size = first + np.arange(order)[:, None], len(knots) - order
    fine = scipy.ndimage.median_filter(deviations, MEDIAN_WINDOW, mode="mirror")
    prior = np.interp(knots[2:-2], heights, fine)
    for _ in range(3):
        weights, bands = cauchy_weights(deviations - fine), np.zeros((order, size))
        for row, column in zip(*np.tril_indices(order), strict=True):
            bands[row - column] += np.bincount(first + column, weights * values[row] * values[column], size)
        bands[0] += _PROFILE.spline_prior
        sums = np.bincount(numbers.ravel(), (values * (weights * deviations)).ravel(), size)
        terms = scipy.linalg.solveh_banded(bands, sums + _PROFILE.spline_prior * prior, lower=True)[numbers]
        # An end piece may overshoot.
        fine = np.clip((terms * values).sum(axis=0), deviations.min(), deviations.max())
    scatter = robust_sigma(deviations - fine)
    is_real = (
        np.abs(scipy.ndimage.median_filter(fine, MEDIAN_WINDOW, mode="mirror"))
        > _PROFILE.min_detail * scatter + 1e-12
    )
    is_real = scipy.ndimage.maximum_filter1d(is_real, 48)
    return fine * is_real, (terms * slopes).sum(axis=0) * is_real
