"""Finding every ball or wall by sequential RANSAC.

Each hypothesis is grown, bounded, and kept or rejected for a reason. A feature claims its inliers, and the
next hypotheses are drawn from the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths
from minzone.geometry.robust import robust_sigma
from minzone.model import progress
from minzone.model.features import MeasuredFeature
from minzone.model.notices import not_measurable
from minzone.model.primitives import Cylinder, Round
from minzone.segmentation.curved import holes
from minzone.segmentation.curved.bends import leg_of
from minzone.segmentation.curved.classification import Classified, classify
from minzone.segmentation.curved.ends import EDGE_ZONE, SHORT_WALL
from minzone.segmentation.curved.extent import extent_of
from minzone.segmentation.curved.hypotheses import Hypothesis, grown, hypotheses
from minzone.segmentation.curved.rejection import (
    ONLY_A_BELT,
    WIDE_COVERAGE,
    Rejected,
    Surroundings,
    reject_hypothesis,
    reject_region,
)
from minzone.segmentation.samples import (
    MIN_CIRCLE_POINTS,
    MIN_FEATURE_POINTS,
    MIN_INLIER_BAND,
    MIN_SURFACE_POINTS,
    ROUGH_FIT_SAMPLE,
    Samples,
)


@dataclass(frozen=True)
class _Parameters:
    min_support: int = 8  # directions of normals: a plane has one, and an edge two or three
    strong_support: int = 24  # to give up at a hypothesis with more leaves the search incomplete
    max_failures: int = 40  # hypotheses in a row that may come to nothing
    max_tries: int = 3  # of one shape, from different seeds
    same_shape: float = 0.06  # in radii: shapes that differ by less may be one, with bad form
    same_radius: float = 0.2  # the share by which a hypothesis may be off the shape that it would grow to
    coaxial: float = 0.2  # in radii: how far a mouth's centre may be from the axis of its wall
    parallel: float = np.cos(np.radians(5))  # a short wall so near a face's normal takes it as its axis
    max_claimed: float = 0.85  # of its inliers: a shape of which other features have more is not new
    min_unclaimed: float = 0.7  # the share of a region's inliers that must be no other feature's
    max_claimed_edge: float = 1 / 4  # like `max_claimed`, of a hole's edge
    max_claimed_miss: float = 0.7  # and of a rejected surface that would be reported


_SEARCH = _Parameters()


def described(shape: Round) -> str:
    digits = 4
    decimals = max(digits - 1 - int(np.floor(np.log10(shape.radius))), 0)
    center = " ".join(f"{round(x, decimals) + 0.0:.{decimals}f}" for x in shape.center)
    return f"of diameter {2 * shape.radius:.{digits}g} about {center}"


class Search:
    """Iterate for the features. One that `is_named`, by place or size, may be narrower and less round."""

    def __init__(
        self,
        points: Floats,
        faces: Indices | None,
        kind: type[Round],
        near: Floats | None = None,
        is_named: bool = False,
    ) -> None:
        self._source, self.kind, self._near, self._is_named = (points, faces), kind, near, is_named
        self._misses: list[Rejected] = []
        self._tried: list[tuple[Hypothesis, Round, Floats]] = []
        self.found: list[MeasuredFeature] = []
        self.gave_up = False

    @cached_property
    def _samples(self) -> Samples:
        return Samples(*self._source)

    def __iter__(self) -> Iterator[MeasuredFeature]:
        if any(len(scale.rows) for scale in self._samples.scales):
            for feature in self._features():
                self.found.append(feature)
                yield feature

    def nearest_miss(self) -> str:
        """A clause for an error: what came nearest to being a feature, and why it is none."""
        if not self._misses:
            return "; nothing in it curves like one"

        def unlikeness(miss: Rejected) -> float:
            points = self._samples.points[miss.rows]
            if self._near is None:
                return -miss.shape.coverage(points) * len(points)
            return float(lengths(points - self._near).min())

        miss = min(self._misses, key=unlikeness)
        return f"; the nearest, {described(miss.shape)}, was turned down because {miss.reason}"

    def _features(self) -> Iterator[MeasuredFeature]:
        samples = self._samples
        self._claimed = np.zeros(len(samples.points), dtype=bool)
        self._planes = list(holes.planes(samples)) if self.kind is Cylinder else []
        bare = [hole for plane in self._planes for hole in holes.holes(samples, plane)]
        for short in filter(None, (holes.short_wall(samples.points, hole) for hole in bare)):
            yield from self._regions(*short, EDGE_ZONE, np.zeros_like(self._claimed))
        for smooth_only in (True, False):  # edges look round from many sides, and would crowd out the rest
            known = -1
            while known < (known := len(self.found)):  # what is found no longer hides what is beside it
                yield from self._from_hypotheses(smooth_only)
        for hole in bare:
            is_large = len(hole.edge) >= MIN_SURFACE_POINTS
            is_wanted = (self._is_named or is_large) and not self._is_known(hole.circle)
            # A plane may also cut through walls.
            is_in_a_face = self._claimed[hole.edge].mean() < _SEARCH.max_claimed_edge
            if is_wanted and is_in_a_face and (edge := holes.edge(samples, hole)):
                yield edge
        for miss in self._misses:
            is_open = (
                miss.hindrance
                and self._claimed[miss.rows].mean() < _SEARCH.max_claimed_miss
                and not self._is_known(miss.shape)
            )
            if is_open and len(indices := samples.in_source(miss.rows)) >= MIN_CIRCLE_POINTS:
                yield MeasuredFeature(indices, miss.shape, "region", hindrance=miss.hindrance)

    def _from_hypotheses(self, smooth_only: bool) -> Iterator[MeasuredFeature]:
        samples, least, failures = self._samples, _SEARCH.min_support // (1 + self._is_named), 0
        listed = hypotheses(samples, ~self._claimed, self.kind, self._near, least, smooth_only)
        seeds = samples.points[[one.row for one in listed]]
        radii, sizes = np.reshape([(one.shape.radius, len(one.scale.rows)) for one in listed], (-1, 2)).T

        def lead_to(hypothesis: Hypothesis, shape: Round, own: Floats) -> Mask:
            band = max(MIN_INLIER_BAND, 2 * shape.deviations(own).std())
            is_on: Mask = np.abs(shape.deviations(seeds)) < band
            is_on &= np.abs(shape.heights(seeds) - shape.heights(own).mean()) <= 2 * shape.heights(own).std()
            is_on &= np.abs(radii / shape.radius - 1) < _SEARCH.same_radius
            is_on &= sizes == len(hypothesis.scale.rows)
            return is_on

        is_tried = np.any([radii < 0, *(lead_to(*one) for one in self._tried)], axis=0)
        for number, hypothesis in enumerate(listed):
            if is_tried[number] or self._claimed[hypothesis.row]:
                continue
            progress.report("trying likely places", number, len(listed))
            shape, own, around = grown(hypothesis, seeds[number])
            rows, count = hypothesis.scale.rows[own], len(self.found)
            repeats = sum(_is_alike(shape, other) for _, other, _ in self._tried)
            if (
                len(rows) >= MIN_SURFACE_POINTS
                and repeats < _SEARCH.max_tries
                and self._claimed[rows].mean() < _SEARCH.max_claimed
            ):
                knn_radius = float(np.median(hypothesis.scale.knn_radii[own])) / shape.radius
                reason = reject_hypothesis(samples, hypothesis.scale, shape, own, around, self._is_named)
                yield from self._bounded(
                    shape, rows, float(np.clip(knn_radius, EDGE_ZONE, 2 * EDGE_ZONE)), reason
                )
                self._tried.append((hypothesis, shape, samples.points[rows]))
                is_tried |= lead_to(*self._tried[-1])
            failures = failures + 1 if len(self.found) == count else 0
            if failures > _SEARCH.max_failures / (1 if smooth_only else 2):
                self.gave_up |= smooth_only and hypothesis.support > _SEARCH.strong_support
                return

    def _bounded(
        self, shape: Round, rows: Indices, gap: float, reason: str | None
    ) -> Iterator[MeasuredFeature]:
        """A hypothesis that has grown into a pipe's bend stands for the leg, though it looks like a belt."""
        points, is_bent = self._samples.points, np.zeros_like(self._claimed)
        may_be_a_leg = isinstance(shape, Cylinder) and reason in (None, ONLY_A_BELT)
        if may_be_a_leg and (leg := leg_of(points, shape, points[rows])):
            if len(leg.rows) < MIN_SURFACE_POINTS:
                reason = ONLY_A_BELT
            elif self._claimed[leg.rows].mean() >= _SEARCH.max_claimed:
                return
            else:
                shape, rows, is_bent, reason = leg.wall, leg.rows, leg.is_beyond, None
        if reason:
            self._misses.append(Rejected(shape, rows, reason))
        else:
            yield from self._regions(shape, rows, gap, is_bent)

    def _regions(self, shape: Round, rows: Indices, gap: float, is_bent: Mask) -> Iterator[MeasuredFeature]:
        """One shape may run through several features: the steps of a shaft, or a tube's two surfaces."""
        samples, own = self._samples, self._samples.points[rows[:ROUGH_FIT_SAMPLE]]
        scatter, is_short = robust_sigma(shape.deviations(own)), np.ptp(shape.heights(own)) < SHORT_WALL
        if is_short and (
            faces := [one for one in self._planes if abs(one.normal @ shape.axis) > _SEARCH.parallel]
        ):
            shape = refit(replace(shape, axis=faces[0].normal, taper=0.0), own, may_tilt=False)
        free = rows[~self._claimed[rows]]
        while len(free) > max(len(rows) / 8, MIN_CIRCLE_POINTS):
            if (region := self._region(shape, free, is_bent, scatter, gap)) is None:
                is_round = (
                    len(free) == len(rows)
                    and scatter < MIN_INLIER_BAND
                    and shape.coverage(own) > WIDE_COVERAGE
                )
                is_round = is_round and not Surroundings(samples, shape, own).reason_to_reject(1.0)
                self._misses.append(
                    Rejected(
                        shape,
                        rows,
                        "it has too few points clear of its edges",
                        not_measurable("few_points") if is_round else None,
                    )
                )
                return
            if self._claimed[region.inliers].mean() < 1 - _SEARCH.min_unclaimed:
                yield from self._unless_rejected(region)
            seen = [some for reason, some in region.left_out.items() if reason != "second_skin"]
            free, before = free[~np.isin(free, np.concatenate([region.rows, *seen]))], len(free)
            if len(free) > before - MIN_CIRCLE_POINTS:
                return

    def _region(
        self, shape: Round, free: Indices, is_bent: Mask, scatter: float, gap: float
    ) -> Classified | None:
        """A wall that runs on into a known one, as an oval tube's surfaces may, is bounded without that."""
        samples, anchor = self._samples, _typical(shape, self._samples.points[free])

        def among(is_hidden: Mask) -> Classified | None:
            extent = extent_of(samples.points, is_hidden, shape, anchor, scatter, gap)
            return classify(samples, extent) if extent else None

        region = among(is_bent)
        if (
            region
            and self.kind is Cylinder
            and not is_bent.any()  # or a leg that was cut a little shorter would get a second piece
            and 1 - _SEARCH.min_unclaimed <= self._claimed[region.inliers].mean() < _SEARCH.max_claimed
        ):
            return among(self._claimed) or region
        return region

    def _unless_rejected(self, region: Classified) -> Iterator[MeasuredFeature]:
        """Only a feature claims points, and not those that may be another surface: they may be the next."""
        if miss := reject_region(self._samples, region, self._is_named):
            self._misses.append(miss)
        elif len((feature := region.feature(self._samples)).inliers) >= MIN_FEATURE_POINTS:
            own = (rows for reason, rows in region.doubtful.items() if reason != "departure")
            self._claimed[np.concatenate([region.inliers, region.left_out["margins"], *own])] = True
            yield feature

    def _is_known(self, shape: Round) -> bool:
        """Whether a feature that was found is this one, or the wall behind this mouth."""
        for feature in self.found:
            known, size = feature.found, shape.radius / feature.found.radius
            if lengths(known.arms(shape.center)) < _SEARCH.coaxial * max(size, 1) and 1 / 2 < size < 2:
                heights = known.heights(self._source[0][feature.inliers]) - known.heights(shape.center)
                if max(heights.min(), -heights.max()) < max(size, 1):
                    return True
        return False


def _is_alike(shape: Round, other: Round) -> bool:
    return bool(
        math.dist(shape.center, other.center) + abs(shape.radius - other.radius)
        < _SEARCH.same_shape * shape.radius
    )


def _typical(shape: Round, points: Floats) -> Floats:
    """A point where most are, by height and then by deviation."""
    heights = shape.heights(points)
    away = np.abs(heights - np.sort(heights)[len(points) // 2])
    close = points[np.argsort(away, kind="stable")[:11]]
    typical: Floats = close[np.argsort(shape.deviations(close))[len(close) // 2]]
    return typical
