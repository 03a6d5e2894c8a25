"""A feature's points in an aligned scan. The nominal says where the region is, and which openings it has.

1. The points that are nearer to the feature than to the nominal's other surfaces show where it really is.
2. A point is in the region if its foot on that shape answers to a place within the nominal's rim, less a
   margin.
3. It counts however far it strays, unless it is nearer to another of the nominal's surfaces, or is a
   fixture's.
4. Where such other surfaces reach in all along a stretch of the rim, as a chamfer does, the margin is wider.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minzone.alignment.search import Pose
from minzone.errors import AbsentError, FeatureError
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import unit
from minzone.geometry.neighbours import distances_to, groups, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.notices import Notice
from minzone.model.primitives import Round
from minzone.segmentation.flat.regions import by_the_edge
from minzone.segmentation.labelling import Evidence, afloat, label
from minzone.segmentation.nominal.model import Nominal
from minzone.segmentation.nominal.targets import Target
from minzone.segmentation.numbers import AWAY, CELL, FEWEST, NEIGHBOURS, RIM, ROUGHEST, SAMPLE, SIGMAS, THIN
from minzone.segmentation.samples import Samples

_STRETCHES = 96  # of the rim


@dataclass(frozen=True, eq=False)
class Placed:
    """A scan in one pose. Lengths are the nominal's."""

    samples: Samples
    nominal: Nominal
    pose: Pose

    @cached_property
    def _points(self) -> Floats:
        return motions.moved(self.pose.motion, self.samples.points)

    def feature(self, target: Target) -> MeasuredFeature:
        """In the scan's own points and coordinates."""
        rows = np.flatnonzero(target.is_about(self._points))
        points, others = self._points[rows], _Others(self.nominal, target)
        actual = self._actual(target, points[: 8 * SAMPLE], others)
        projections, deviations = target.onto(actual, points), actual.radius * actual.deviations(points)
        to_own = tree_of(target.own).query(projections, distance_upper_bound=target.gap)[0]
        clearances = distances_to(target.rim, projections, 2 * target.shape.radius)
        inside = np.flatnonzero((to_own < clearances) & np.isfinite(to_own))
        rows = rows[inside]
        points, projections, deviations, clearances = (
            each[inside] for each in (points, projections, deviations, clearances)
        )
        margin = self._least_margin(target)
        close = np.flatnonzero((np.abs(deviations) < RIM * target.shape.radius) & (clearances > margin))[
            :SAMPLE
        ]
        close = close[np.abs(deviations[close]) < others.distances(points[close])]
        if len(close) < FEWEST:
            raise self._why_not(target)
        scatter = robust_sigma(deviations[close]) + 1e-9 * target.shape.radius
        strays = np.abs(deviations) > (SIGMAS - 0.5) * scatter
        is_other = strays.copy()
        is_other[strays] = others.distances(points[strays]) < np.abs(deviations[strays])
        is_fixture = self._fixture(target, points, deviations, strays & ~is_other)
        margins = margin + self._intrusions(
            target,
            projections,
            clearances,
            is_other
            & (clearances > margin / 2)
            & (np.abs(deviations) < 2 * clearances + RIM * target.shape.radius + 2 * target.gap),
        )
        is_kept = ~is_other & ~is_fixture & (clearances > margins)
        is_kept &= np.isinf(
            distances_to(
                projections[is_fixture & (np.abs(deviations) < RIM * target.shape.radius)],
                projections,
                RIM * target.shape.radius,
            )
        )
        if is_kept.sum() < FEWEST:
            raise self._why_not(target)
        left_out = {
            "other_surfaces": int(
                ((is_other | is_fixture) & (np.abs(deviations) < RIM * actual.radius)).sum()
            ),
            "margins": int((~is_kept & ~is_other & ~is_fixture).sum()),
        }
        inliers, doubtful = self._sorted(
            rows[is_kept], projections[is_kept], deviations[is_kept], strays[is_kept]
        )
        notes = (Notice("fixture"),) * bool(is_fixture.any())
        return self._in_the_scan(
            target,
            actual,
            inliers,
            doubtful,
            MeasuredFeature(rows[:0], taken_as="region", outliers=left_out, notices=notes),
        )

    def _least_margin(self, target: Target) -> float:
        """Noise blurs an edge. A short wall keeps at least its middle half."""
        widest = float(distances_to(target.rim, target.own[:_STRETCHES], np.inf).max())
        return min(1.5 * SIGMAS * self.pose.residual + target.slack + CELL * target.shape.radius, widest / 2)

    def _actual(self, target: Target, points: Floats, others: "_Others") -> Round:
        away, reach = others.distances(points), SIGMAS * self.pose.residual + CELL * target.shape.radius
        projections = target.onto(target.shape, points)
        is_over = tree_of(target.own).query(projections)[0] < np.minimum(
            distances_to(target.rim, projections, np.inf), target.gap
        )
        for is_own in (
            away > np.maximum(target.shape.radius * np.abs(target.shape.deviations(points)), reach),
            away > reach,
        ):
            if len(own := points[is_own & is_over][:SAMPLE]) >= FEWEST:
                actual: Round = target.actual(own)
                if robust_sigma(actual.deviations(own)) < ROUGHEST:
                    return actual
        raise self._why_not(target)

    def _why_not(self, target: Target) -> FeatureError:
        samples, within = self.nominal.surface.places, SIGMAS * self.pose.residual
        if target.is_absent(
            self._points[target.is_about(self._points)], samples[target.is_about(samples)], within
        ):
            return AbsentError(f"the {target.noun} is absent: the scan shows a surface where it should be")
        return FeatureError(f"the {target.noun} was not scanned: fewer than {FEWEST} points lie on it")

    def _fixture(self, target: Target, points: Floats, deviations: Floats, is_odd: Mask) -> Mask:
        """Linked points that lead far out into the air. In a hole nothing has room to."""
        is_fixture = np.zeros(len(points), dtype=bool)
        is_odd = is_odd & (deviations > 0)
        if not target.is_internal and is_odd.sum() > 2 * NEIGHBOURS:
            away, near = tree_of(points[is_odd]).query(points[is_odd], NEIGHBOURS // 2)
            labels = groups(near, away < 2 * np.median(away[:, -1]))
            is_far = np.bincount(labels, deviations[is_odd] > AWAY * target.shape.radius) > 2
            is_fixture[is_odd] = (is_far & (np.bincount(labels) > 2 * NEIGHBOURS))[labels]
        return is_fixture

    def _intrusions(self, target: Target, projections: Floats, clearances: Floats, intrudes: Mask) -> Floats:
        """For each foot, three times as far as other surfaces reach in all along the rim there.

        Half of a chamfer is nearer to them, and a few points seldom show all of that half.
        """
        intrudes = intrudes & (clearances < 2 * RIM * target.shape.radius)
        if len(target.rim) < _STRETCHES or intrudes.sum() < FEWEST:
            return np.zeros(len(projections))
        count = int(np.clip(intrudes.sum() / 4, FEWEST, _STRETCHES))
        tree = tree_of(posts := target.rim[spread_indices(len(target.rim), count)])
        stretches, depths = tree.query(projections)[1], np.zeros(count)
        np.maximum.at(depths, stretches[intrudes], clearances[intrudes])
        intrusions: Floats = (
            3 * np.median(depths[tree.query(posts, max(count // 4, 3))[1]], axis=1)[stretches]
        )
        return intrusions

    def _sorted(
        self, rows: Indices, projections: Floats, deviations: Floats, strays: Mask
    ) -> tuple[Indices, dict[str, Indices]]:
        odd = np.flatnonzero(strays & self.samples.is_scan)
        if not len(odd) or len(rows) < 2 * NEIGHBOURS:
            return rows, {}
        nowhere, is_fringe = np.zeros((2, len(rows)), dtype=bool)
        is_fringe[odd] = by_the_edge(projections[: 8 * SAMPLE], projections[odd])
        # On a ball or a wall, the outward direction is linear in the projection.
        arms = projections - projections.mean(axis=0)
        rates = np.column_stack([arms / (np.abs(arms).max() or 1.0), np.ones(len(rows))])
        suspicions = {
            "afloat": afloat(projections, deviations, 0.0, robust_sigma(deviations)),
            "edge": is_fringe,
        }
        labels = label(Evidence(deviations, rates, nowhere, nowhere, nowhere, nowhere, suspicions))
        return rows[labels.inliers], {reason: rows[chosen] for reason, chosen in labels.doubtful.items()}

    def _in_the_scan(
        self,
        target: Target,
        actual: Round,
        inliers: Indices,
        doubtful: dict[str, Indices],
        feature: MeasuredFeature,
    ) -> MeasuredFeature:
        back = np.linalg.inv(self.pose.motion)
        center, axis = (
            motions.moved(back, actual.center[None])[0],
            unit(motions.turned(back, actual.axis[None])[0]),
        )
        doubtful = {reason: self.samples.in_source(rows) for reason, rows in doubtful.items() if len(rows)}
        if not target.diameter:
            is_known = target.feature.normal is not None
            return replace(
                feature,
                inliers=self.samples.in_source(inliers),
                doubtful=doubtful,
                normal=axis if is_known else None,
                is_internal=False if is_known else None,
            )
        shape = replace(actual, center=center, radius=actual.radius / self.pose.scale, axis=axis)
        is_ring = bool(axis.any() and np.ptp(shape.heights(self.samples.points[inliers])) < THIN)
        return replace(
            feature,
            inliers=self.samples.in_source(inliers, shape),
            shape=shape,
            doubtful=doubtful,
            is_profile=is_ring,
            is_internal=target.is_internal,
        )


class _Others:
    """The nominal's surfaces about a target, but for the target itself."""

    def __init__(self, nominal: Nominal, target: Target) -> None:
        surface = nominal.surface
        rows = np.flatnonzero(~nominal.members(target))
        if surface.triangles is None:  # a scanned nominal leaves a margin of the feature's own points
            is_own = (
                np.abs(target.shape.deviations(surface.places[rows])) * target.shape.radius < 2 * target.slack
            )
            rows = rows[~is_own]
        self._places, self._normals, self._gap = surface.places[rows], surface.normals[rows], surface.gap
        self._tree, self._limit = tree_of(self._places), 2 * target.shape.radius + surface.gap

    def distances(self, points: Floats) -> Floats:
        if not len(self._places):
            return np.full(len(points), np.inf)
        away, near = self._tree.query(points, 4, distance_upper_bound=self._limit)
        near = np.minimum(near, len(self._places) - 1)
        heights = np.einsum("nkd,nkd->nk", points[:, None] - self._places[near], self._normals[near])
        aside = np.sqrt(np.maximum(away**2 - heights**2, 0))
        distances: Floats = np.hypot(heights, np.maximum(aside - self._gap, 0)).min(axis=1)
        return distances
