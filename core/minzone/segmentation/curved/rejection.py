"""Why a surface that lies along a shape is still no ball or wall."""

from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.neighbours import distances_to
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.notices import Notice, not_measurable
from minzone.model.primitives import Round
from minzone.segmentation.curved.classification import Classified
from minzone.segmentation.numbers import (
    AWAY,
    BAND,
    EDGE_SLOPE,
    EXACT,
    FACING,
    FEWEST,
    GLANCE,
    HORIZON,
    LITTLE,
    LOBED,
    MOST,
    NEARLY_ALL,
    ODD,
    ON,
    RIM,
    ROUGHEST,
    SAMPLE,
    SHORT,
    SIGMAS,
    SMALL_SAMPLE,
    SOME,
    SQUARE,
    STEEP,
    STEP,
    SURVEY,
    TAPER,
    THINNING,
)
from minzone.segmentation.samples import Samples, Scale

ONLY_A_PART = "it is only part of a surface of another shape"
TOO_FLAT = "it does not curve enough in every direction"
_NOISE = 1.25  # of its variance, over what the steps between neighbours show


@dataclass(frozen=True, eq=False)
class Rejected:
    """A shape that these rows lie on, and why it is no feature. With a `hindrance`, it is reported."""

    shape: Round
    rows: Indices
    reason: str
    hindrance: Notice | None = None


def against_guess(
    samples: Samples, scale: Scale, shape: Round, own: Indices, around: int, is_named: bool
) -> str | None:
    """Why the points that a guess has grown to are not worth bounding."""
    points, normals = scale.points[own], scale.normals[own]
    normals = normals * np.sign(np.einsum("ij,ij->i", normals, shape.outward(points)))[:, None]
    if not _turns(shape, shape.outward(points), normals):
        return TOO_FLAT
    coverage = 1.0
    for places, share in ((points, 1.0), (shape.center + normals, MOST)):
        if reason := _too_narrow(shape, coverage := min(coverage, shape.coverage(places) / share), is_named):
            return reason
    if len(points) < MOST * around:
        return ONLY_A_PART
    if np.median(scale.reaches[own]) > shape.radius * max(coverage, SHORT):
        return "it has too few points"
    return Surroundings(samples, shape, points).objection(coverage)


def against_region(samples: Samples, region: Classified, is_named: bool) -> Rejected | None:
    shape, rows, points = region.shape, region.rows, samples.points[region.inliers[:SAMPLE]]
    coverage, around = shape.coverage(points), Surroundings(samples, shape, points)
    form = np.sqrt(max(region.scatter**2 - _NOISE * region.noise**2, 0.0))
    if reason := _too_narrow(shape, coverage, is_named) or around.objection(coverage):
        return Rejected(shape, rows, reason)
    if region.share < (NEARLY_ALL if form > LOBED / 2 else 1 / 2):  # a loose fit is weaker evidence
        return Rejected(shape, rows, ONLY_A_PART)
    if region.flare > TAPER * max(float(np.ptp(shape.heights(points))), AWAY):
        return Rejected(shape, rows, "its radius changes too much along its axis")
    if region.scatter > ROUGHEST:
        reason = f"its points scatter by {100 * region.scatter:.0f} % of its radius"
        is_round = coverage > MOST and region.noise > region.scatter / 2
        hindrance = not_measurable("scatter", percent=100 * region.scatter)
        return Rejected(shape, rows, reason, hindrance if is_round else None)
    # The more of its flats are taken for other surfaces, the rounder is what is left of a hexagon.
    cut_away = len(region.left_out["other_surfaces"]) / len(rows)
    if form > LOBED / (1 + cut_away / LITTLE) and around.has_flats(coverage):
        return Rejected(shape, rows, "it is made of flat faces")
    if form > LOBED * (1 + (coverage > MOST)) and not is_named:
        return Rejected(
            shape,
            rows,
            "it is too far from round to be sure that it was meant to be",
            not_measurable("far_from_round") if coverage > MOST else None,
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
    return bool((turning >= MOST ** (1 + shape.axis.any()) * spreads - EXACT).all())


class Surroundings:
    """A sample about a shape's `own` points, with fine normals. Noisy ones raise no objection."""

    def __init__(self, samples: Samples, shape: Round, own: Floats) -> None:
        self._shape, self._own, ends = shape, own, shape.heights(own)
        self._band = max(SIGMAS * robust_sigma(shape.deviations(own)), STEP)
        scale = max(
            samples.scales, key=lambda one: len(one.rows) * (one.rows.max(initial=0) < THINNING * SURVEY)
        )
        past = np.abs(shape.heights(scale.points) - (ends.min() + ends.max()) / 2) - np.ptp(ends) / 2
        rows = np.flatnonzero(past <= 2 * RIM)
        rows = rows[np.abs(shape.deviations(scale.points[rows])) < 2 * RIM][:SAMPLE]
        points, normals = scale.points[rows], scale.normals[rows]
        self._deviations, self._outward = shape.deviations(points), shape.outward(points)
        self._heights = shape.heights(points) - ends.mean()
        facing = np.einsum("ij,ij->i", self._outward, normals)
        self._facing, self._normals = np.abs(facing), normals * np.sign(facing)[:, None]
        self._is_within, self._is_smooth = past[rows] <= 0, scale.is_smooth[rows]
        self._areas = scale.reaches[rows] ** 2
        # Stand-ins crowd on a mesh's small faces, so they count by area. A scan's thin fringe must not.
        self._votes = np.ones(len(rows)) if samples.is_scan else self._areas
        self._is_on = self._is_within & (np.abs(self._deviations) < self._band)
        self._is_facing = self._is_on & (self._facing > FACING)

    def objection(self, coverage: float) -> str | None:
        if self._is_facing.sum() < FEWEST:
            return None
        chosen = self._is_facing & self._is_smooth  # the normals at an edge turn as a ball's do
        if chosen.sum() > SOME * self._is_on.sum() + FEWEST and not _turns(
            self._shape, self._outward[chosen], self._normals[chosen]
        ):
            return TOO_FLAT
        if coverage < MOST and self._runs_into_planes():
            return "it blends into flat faces, with no edge to say where it ends"
        if self._shape.axis.any() and self._curves_on():
            return "it is only the belt of a surface that curves along its axis too"
        return None

    def has_flats(self, coverage: float) -> bool:
        """Whether a few directions hold much of it, as those of a hexagon do."""
        rows = np.flatnonzero(self._is_on & (self._facing > MOST))[: SMALL_SAMPLE // 2]
        if len(rows) <= FEWEST:
            return False
        normals, areas = self._normals[rows], self._areas[rows] / self._areas[rows].sum()
        shares = (np.abs(normals @ normals.T) > np.sqrt(1 - (SQUARE / 2) ** 2)) @ areas
        on_an_arc = SQUARE / (2 * np.pi * coverage) * self._shape.axis.any()
        return bool(areas @ (shares > max(LITTLE, ODD * on_an_arc)) > 1 - MOST)

    def _runs_into_planes(self) -> bool:
        """Whether much lies on planes that touch the shape where it was scanned, as beside a fillet."""
        offsets = (1 + self._deviations) * self._facing
        is_tangent = (
            self._is_within
            & (np.abs(offsets - 1) < RIM / 2)
            & (self._facing < FACING)
            & (self._deviations > max(BAND, MOST * self._band))
        )
        normals = self._normals[is_tangent]
        touches = np.isfinite(distances_to(self._shape.outward(self._own), normals, RIM))
        # A table that it only rests on touches it too, but no curved surface leads up to that.
        curved = self._outward[self._is_on & (self._facing > np.sqrt(1 - SQUARE**2))][: 2 * GLANCE]
        turns = np.sqrt(np.abs(2 - 2 * normals @ curved.T))
        touches &= ((turns > RIM) & (turns < HORIZON)).any(axis=1)
        return bool(self._votes[is_tangent] @ touches > LITTLE / 2 * self._votes @ self._is_on)

    def _curves_on(self) -> bool:
        """Whether a wall sags or bends, and goes on turning with no edge, as a ball or a ring does."""
        wall, own = self._shape, self._own
        squares = (wall.heights(own) - wall.heights(own).mean())[:, None] ** 2
        design = (squares - squares.mean()) * np.column_stack([np.ones(len(own)), wall.directions(own)])
        sag = design @ robust_solution(design, wall.deviations(own), rounds=1)
        slopes = self._normals @ wall.axis
        is_turning = (
            (np.abs(slopes) > STEEP) & (np.abs(slopes) < EDGE_SLOPE) & (np.abs(self._deviations) > ON)
        )
        away = -np.sign(slopes * self._heights * self._deviations)  # noise turns both ways, and cancels
        turns_on = self._votes @ (away * is_turning) > LITTLE * self._votes @ self._is_facing
        return bool(sag.std() > STEP / 2 and turns_on)
