"""Rejection tests: why a surface that lies along a shape is still no ball or wall."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.neighbours import distances_to
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.notices import Notice, not_measurable
from minzone.model.primitives import Round
from minzone.segmentation.curved.classification import Classified
from minzone.segmentation.curved.ends import EDGE_SLOPE, EDGE_ZONE, MAX_TAPER, MIN_STEP
from minzone.segmentation.samples import (
    MAX_SCATTER,
    MIN_CIRCLE_POINTS,
    MIN_FACING,
    MIN_INLIER_BAND,
    ROUGH_FIT_SAMPLE,
    SURFACE_SAMPLES,
    THINNING,
    Samples,
    Scale,
)

ONLY_A_PART = "it is only part of a surface of another shape"
ONLY_A_BELT = "it is only the belt of a surface that curves along its axis too"
TOO_FLAT = "it does not curve enough in every direction"
WIDE_COVERAGE = 0.7  # the share of the way round from which a surface is more than an arc or a cap


@dataclass(frozen=True)
class _Parameters:
    normal_coverage: float = 0.7  # the share of the least coverage that the normals must have too
    min_turning: float = 0.7  # how far the normals must turn, as a share of the shape's; squared for a wall
    min_inlier_share: float = 0.7  # of the points that face a hypothesis from its surroundings
    min_share_if_loose: float = 0.9  # of its surface that a region must be, if its form is poor
    sparse_knn_radius: float = 0.6  # in radii: up to this the points are dense enough, however narrow the arc
    max_form: float = 0.031  # RMS of smooth form, in radii: 8 % of lobing has 0.028, and a hexagon 0.043
    halving_cut: float = 1 / 8  # the share left out as other surfaces that halves `max_form` for flats
    noise_variance: float = 1.25  # the noise's variance over what the steps between neighbours show


_REJECTION = _Parameters()


@dataclass(frozen=True)
class _SurroundingsParameters:
    direction_sine: float = np.sin(np.radians(8))  # how true a machined face is, draft included
    flat_facing: float = 0.7  # the least cosine between a flat's normal and the shape's
    flat_share: float = 1 / 8  # of the area: a direction that holds more is a flat's
    min_curved_share: float = 0.7  # of the area, that must be on no flat
    tangent_offset: float = 0.1  # in radii: a plane this near to touching the shape is tangent to it
    tangent_departure: float = 0.06  # in radii: a point nearer to the shape may be its own, with bad form
    min_turn: float = 0.2  # the chord between two unit normals from which their directions differ
    max_turn: float = 0.6  # and that up to which one surface leads to the other
    tangent_share: float = 1 / 16  # of the inliers: with more on tangent planes, it is a fillet
    belt_slope: float = 0.3  # along the axis, beyond what form explains: 8 % of seven lobes has 0.28
    belt_share: float = 1 / 8  # of the inliers: with more turning on beyond them, it is a belt
    belt_sag: float = 0.0025  # RMS, in radii, up to which a wall is straight


_SURROUNDINGS = _SurroundingsParameters()


@dataclass(frozen=True, eq=False)
class Rejected:
    """A shape that these rows lie on, and why it is no feature. With a `hindrance`, it is reported."""

    shape: Round
    rows: Indices
    reason: str
    hindrance: Notice | None = None


def reject_hypothesis(
    samples: Samples, scale: Scale, shape: Round, own: Indices, around: int, is_named: bool
) -> str | None:
    """Why the inliers that a hypothesis has grown to are not worth bounding; None if they are."""
    points, normals = scale.points[own], scale.normals[own]
    normals = normals * np.sign(np.einsum("ij,ij->i", normals, shape.outward(points)))[:, None]
    if not _turns(shape, shape.outward(points), normals):
        return TOO_FLAT
    coverage = 1.0
    for places, share in ((points, 1.0), (shape.center + normals, _REJECTION.normal_coverage)):
        if reason := _too_narrow(shape, coverage := min(coverage, shape.coverage(places) / share), is_named):
            return reason
    if len(points) < _REJECTION.min_inlier_share * around:
        return ONLY_A_PART
    if np.median(scale.knn_radii[own]) > shape.radius * max(coverage, _REJECTION.sparse_knn_radius):
        return "it has too few points"
    return Surroundings(samples, shape, points).reason_to_reject(coverage)


def reject_region(samples: Samples, region: Classified, is_named: bool) -> Rejected | None:
    """Why a bounded and classified region is no feature; None if it is one."""
    shape, rows, points = region.shape, region.rows, samples.points[region.inliers[:ROUGH_FIT_SAMPLE]]
    coverage, around = shape.coverage(points), Surroundings(samples, shape, points)
    form = np.sqrt(max(region.scatter**2 - _REJECTION.noise_variance * region.noise**2, 0.0))
    if reason := _too_narrow(shape, coverage, is_named) or around.reason_to_reject(coverage):
        return Rejected(shape, rows, reason)
    is_loose = form > _REJECTION.max_form / 2  # which is weaker evidence
    if region.share < (_REJECTION.min_share_if_loose if is_loose else 1 / 2):
        return Rejected(shape, rows, ONLY_A_PART)
    if region.flare > MAX_TAPER * max(float(np.ptp(shape.heights(points))), 1.0):
        return Rejected(shape, rows, "its radius changes too much along its axis")
    if region.scatter > MAX_SCATTER:
        reason = f"its points scatter by {100 * region.scatter:.0f} % of its radius"
        is_round = coverage > WIDE_COVERAGE and region.noise > region.scatter / 2
        hindrance = not_measurable("scatter", percent=100 * region.scatter)
        return Rejected(shape, rows, reason, hindrance if is_round else None)
    # The more of its flats are taken for other surfaces, the rounder is what is left of a hexagon.
    cut_away = len(region.left_out["other_surfaces"]) / len(rows)
    if form > _REJECTION.max_form / (1 + cut_away / _REJECTION.halving_cut) and around.has_flats(coverage):
        return Rejected(shape, rows, "it is made of flat faces")
    if form > _REJECTION.max_form * (1 + (coverage > WIDE_COVERAGE)) and not is_named:
        return Rejected(
            shape,
            rows,
            "it is too far from round to be sure that it was meant to be",
            not_measurable("far_from_round") if coverage > WIDE_COVERAGE else None,
        )
    return None


def _too_narrow(shape: Round, coverage: float, is_named: bool) -> str | None:
    least = shape.least_coverage_if_named if is_named else shape.least_coverage
    reason = f"it covers {int(100 * coverage)} % of the way round, and {100 * least:.0f} % are needed"
    return reason if coverage < least else None


def _turns(shape: Round, outward: Floats, normals: Floats) -> bool:
    """Whether the normals turn as the shape's do, which on a plane or along a pin they do not."""
    outward = outward - outward.mean(axis=0)
    spreads, ways = np.linalg.eigh(outward.T @ outward)
    turning = np.einsum("nd,nd->d", outward @ ways, normals @ ways)
    return bool((turning >= _REJECTION.min_turning ** (1 + shape.axis.any()) * spreads - 1e-5).all())


class Surroundings:
    """A sample about a shape's `own` points, with fine normals. Noisy ones reject nothing."""

    def __init__(self, samples: Samples, shape: Round, own: Floats) -> None:
        self._shape, self._own, ends = shape, own, shape.heights(own)
        self._band = max(4 * robust_sigma(shape.deviations(own)), MIN_STEP)
        scale = max(
            samples.scales,
            key=lambda one: len(one.rows) * (one.rows.max(initial=0) < THINNING * SURFACE_SAMPLES),
        )
        past = np.abs(shape.heights(scale.points) - (ends.min() + ends.max()) / 2) - np.ptp(ends) / 2
        rows = np.flatnonzero(past <= 2 * EDGE_ZONE)
        rows = rows[np.abs(shape.deviations(scale.points[rows])) < 2 * EDGE_ZONE][:ROUGH_FIT_SAMPLE]
        points, normals = scale.points[rows], scale.normals[rows]
        self._deviations, self._outward = shape.deviations(points), shape.outward(points)
        self._heights = shape.heights(points) - ends.mean()
        facing = np.einsum("ij,ij->i", self._outward, normals)
        self._facing, self._normals = np.abs(facing), normals * np.sign(facing)[:, None]
        self._is_within, self._is_smooth = past[rows] <= 0, scale.is_smooth[rows]
        self._areas = scale.knn_radii[rows] ** 2
        # Samples crowd on a mesh's small faces, so they count by area. A scan's thin fringe must not.
        self._votes = np.ones(len(rows)) if samples.is_scan else self._areas
        self._is_on = self._is_within & (np.abs(self._deviations) < self._band)
        self._is_facing = self._is_on & (self._facing > MIN_FACING)

    def reason_to_reject(self, coverage: float) -> str | None:
        if self._is_facing.sum() < MIN_CIRCLE_POINTS:
            return None
        chosen = self._is_facing & self._is_smooth  # the normals at an edge turn as a ball's do
        if chosen.sum() > 0.25 * self._is_on.sum() + MIN_CIRCLE_POINTS and not _turns(
            self._shape, self._outward[chosen], self._normals[chosen]
        ):
            return TOO_FLAT
        if coverage < WIDE_COVERAGE and self._runs_into_planes():
            return "it blends into flat faces, with no edge to say where it ends"
        if self._shape.axis.any() and self._curves_on():
            return ONLY_A_BELT
        return None

    def has_flats(self, coverage: float) -> bool:
        """Whether a few directions hold much of it, as those of a hexagon do."""
        rows = np.flatnonzero(self._is_on & (self._facing > _SURROUNDINGS.flat_facing))[:500]
        if len(rows) <= MIN_CIRCLE_POINTS:
            return False
        normals, areas = self._normals[rows], self._areas[rows] / self._areas[rows].sum()
        shares = (np.abs(normals @ normals.T) > np.sqrt(1 - (_SURROUNDINGS.direction_sine / 2) ** 2)) @ areas
        on_an_arc = _SURROUNDINGS.direction_sine / (2 * np.pi * coverage) * self._shape.axis.any()
        is_flat = shares > max(_SURROUNDINGS.flat_share, 3 * on_an_arc)
        return bool(areas @ is_flat > 1 - _SURROUNDINGS.min_curved_share)

    def _runs_into_planes(self) -> bool:
        """Whether much lies on planes that touch the shape where it was scanned, as beside a fillet."""
        offsets = (1 + self._deviations) * self._facing
        is_tangent = (
            self._is_within
            & (np.abs(offsets - 1) < _SURROUNDINGS.tangent_offset)
            & (self._facing < MIN_FACING)
            & (self._deviations > max(_SURROUNDINGS.tangent_departure, 0.7 * self._band))
        )
        normals = self._normals[is_tangent]
        touches = np.isfinite(distances_to(self._shape.outward(self._own), normals, _SURROUNDINGS.min_turn))
        # A table that it only rests on touches it too, but no curved surface leads up to that.
        is_curved = self._is_on & (self._facing > np.sqrt(1 - _SURROUNDINGS.direction_sine**2))
        curved = self._outward[is_curved][:400]
        turns = np.sqrt(np.abs(2 - 2 * normals @ curved.T))
        touches &= ((turns > _SURROUNDINGS.min_turn) & (turns < _SURROUNDINGS.max_turn)).any(axis=1)
        return bool(
            self._votes[is_tangent] @ touches > _SURROUNDINGS.tangent_share * self._votes @ self._is_on
        )

    def _curves_on(self) -> bool:
        """Whether a wall sags or bends, and goes on turning with no edge, as a ball or a ring does."""
        wall, own = self._shape, self._own
        squares = (wall.heights(own) - wall.heights(own).mean())[:, None] ** 2
        design = (squares - squares.mean()) * np.column_stack([np.ones(len(own)), wall.directions(own)])
        sag = design @ robust_solution(design, wall.deviations(own), rounds=1)
        slopes = self._normals @ wall.axis
        is_turning = (
            (np.abs(slopes) > _SURROUNDINGS.belt_slope)
            & (np.abs(slopes) < EDGE_SLOPE)
            & (np.abs(self._deviations) > MIN_INLIER_BAND)
        )
        away = -np.sign(slopes * self._heights * self._deviations)  # noise turns both ways, and cancels
        turns_on = (
            self._votes @ (away * is_turning) > _SURROUNDINGS.belt_share * self._votes @ self._is_facing
        )
        return bool(sag.std() > _SURROUNDINGS.belt_sag and turns_on)
