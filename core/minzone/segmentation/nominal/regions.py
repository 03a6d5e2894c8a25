"""A feature's points in an aligned scan.

1. The points that are nearest to its faces show where it really is.
2. It then takes, from those that no face explains, the ones that it explains better where it is, and the ones
   that run on from it with its normals and not their own face's, as in a flare.
3. Each point's place on the drawn feature says whether it is within its edges, or in their margins.
4. The one rule of `labelling` does the rest. No point is given up for being far off.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from minzone.errors import AbsentError, FeatureError, UnseenError
from minzone.fit.robust import cylinder_through, least_median_residuals, plane_through, refit, sphere_through
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.components import components
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import fair_sample
from minzone.geometry.neighbours import (
    by_the_edge,
    distances_to,
    in_voxels_about,
    nearest_in,
    patch_axes,
    spacing_of,
    tree_of,
)
from minzone.geometry.robust import robust_sigma
from minzone.model.features import FeatureSpec, MeasuredFeature
from minzone.model.notices import Notice, not_measurable
from minzone.model.primitives import Plane, Primitive, Round
from minzone.segmentation.curved.ends import SHORT_WALL
from minzone.segmentation.labelling import Evidence, afloat, label, stands_off
from minzone.segmentation.nominal.absence import is_absent
from minzone.segmentation.nominal.assignment import Assignment
from minzone.segmentation.nominal.catalogue import Catalogue
from minzone.segmentation.nominal.foreign import Belonging
from minzone.segmentation.nominal.margins import margins, rounding_width, under_a_flaw
from minzone.segmentation.samples import MAX_SCATTER, MIN_CIRCLE_POINTS, ROUGH_FIT_SAMPLE


@dataclass(frozen=True)
class _Parameters:
    fewest_hits: int = 4  # of a probe, that measure a feature
    odd: float = 3.5  # standard deviations, from which a point is not on the feature as it really is
    facing: float = 0.8  # the cosine between normals that agree
    neighbours: int = 12  # that give a point its normal
    sizes: tuple[float, float] = (0.4, 2.0)  # over the drawn one, between which a feature is the same
    plainly_round: float = (
        0.003  # in radii: the scatter of points that are a feature's though they are far off
    )
    glimpse: int = 30  # fewer of a scanner's points, on less than half a feature, cannot be told from strays
    rim: float = 0.3  # with a smaller share of its points clear of the margins, only its rim was scanned


_REGIONS = _Parameters()


class Region:
    """In the nominal's coordinates."""

    def __init__(self, assignment: Assignment, catalogue: Catalogue, spec: FeatureSpec) -> None:
        self._assignment, self._spec = assignment, spec
        self._fewest = MIN_CIRCLE_POINTS if assignment.spacing else _REGIONS.fewest_hits
        self._own_samples = catalogue.samples_of(spec.faces)
        self._half_width = float(assignment.surface.samples.clearances[self._own_samples].max())
        rows = np.concatenate([assignment.by_face[face] for face in spec.faces])
        rows = rows[assignment.belongings[rows] != Belonging.TABLE]
        points = assignment.placed(rows)
        # The first must be a fair sample, whatever order the scan has.
        first = fair_sample(assignment.points.take(rows, axis=0), 2 * ROUGH_FIT_SAMPLE)
        order = np.concatenate([first, np.delete(np.arange(len(rows)), first)])
        self._rows, self._points = rows[order], points.take(order, axis=0)
        self.actual, self._scatter = self._found()

    def why_not(self) -> FeatureError:
        noun = self._spec.noun
        if is_absent(self._assignment, self._spec):
            return AbsentError(f"the {noun} is absent: the scan shows a surface where it should be")
        return UnseenError(
            f"the {noun} was not scanned: fewer than {self._fewest} points lie on it; add a view of it"
        )

    def labelled(self) -> MeasuredFeature:
        assignment, (more, their_points) = self._assignment, self._claimed()
        rows, points = np.append(self._rows, more), np.vstack([self._points, their_points])
        samples, clearances = assignment.samples[rows], assignment.clearances[rows].astype(float)
        again = np.arange(0 if self._has_moved else len(self._rows), len(rows))
        samples[again], clearances[again] = self._on_the_drawing(points[again])
        deviations = self._deviations(points)
        is_odd = np.abs(deviations) > _REGIONS.odd * self._scatter
        belongings = assignment.belongings[rows] * is_odd  # what lies on the feature as it is, is its own
        is_within, is_foreign = clearances >= 0, belongings >= Belonging.FLYING
        left_out = {
            "beyond_ends": int((~is_within & ~is_odd).sum()),
            "not_joined": int((is_within & (belongings == Belonging.FLYING)).sum()),
        }
        rows, points, samples, clearances, deviations, belongings, is_foreign = (
            each[is_within & (belongings != Belonging.FLYING)]
            for each in (rows, points, samples, clearances, deviations, belongings, is_foreign)
        )
        in_margin = margins(assignment, samples, clearances, deviations * self._outwards, self._half_width)
        suspicions = {
            "departure": belongings == Belonging.UNCLEAR,
            **self._suspicions(points, deviations, ~in_margin & ~is_foreign),
        }
        none = np.zeros(len(rows), dtype=bool)
        if (~is_foreign).sum() < self._fewest:
            raise self.why_not()
        clear, seen = int((~in_margin & ~is_foreign).sum()), self._seen(points[~is_foreign])
        is_rounded = assignment.spacing and clear >= self._fewest
        is_a_glimpse = (
            assignment.spacing
            and clear < _REGIONS.glimpse
            and (seen < 0.5 or clear < _REGIONS.rim * len(rows))
        )
        # A scanner rounds every edge. Other points of a margin count if they lie as the rest do.
        margin, maybe = (in_margin, none) if is_rounded else (none, in_margin)
        is_clear = ~np.any([in_margin, is_foreign, *suspicions.values()], axis=0)
        flawed = under_a_flaw(points, deviations, in_margin, is_clear, self._scatter, assignment.spacing)
        labels = label(
            Evidence(deviations, self._rates(points), is_foreign, margin, maybe, flawed, suspicions)
        )
        if labels.inliers.sum() < self._fewest:
            raise self.why_not()
        return MeasuredFeature(
            rows[labels.inliers],
            taken_as="region",
            doubtful={reason: np.sort(rows[mask]) for reason, mask in labels.doubtful.items() if mask.any()},
            outliers=left_out | {reason: int(mask.sum()) for reason, mask in labels.outliers.items()},
            is_internal=self._spec.is_internal,
            seen=seen,
            hindrance=not_measurable("few_points") if is_a_glimpse else None,
            notices=(Notice("fixture"),) * bool((is_foreign & ~in_margin).any()),
        )

    @property
    def _outwards(self) -> int:
        """The sign of a deviation that goes out of the material."""
        return -1 if self._spec.is_internal else 1

    def _deviations(self, points: Floats, shape: Primitive | None = None) -> Floats:
        shape = shape or self.actual
        return shape.radius * shape.deviations(points)

    def _found(self) -> tuple[Primitive, float]:
        """The feature as it really is, and the scatter about that."""
        assignment, drawn = self._assignment, self._spec.primitive
        rows = self._rows[: 2 * ROUGH_FIT_SAMPLE]
        margin = min(rounding_width(assignment) + 3 * assignment.noise, self._half_width / 2)
        is_clear = (assignment.clearances[rows] > margin) & (assignment.belongings[rows] != Belonging.FLYING)
        is_own = is_clear & (assignment.belongings[rows] == Belonging.OWN)
        is_over = (assignment.clearances[rows] > 3 * assignment.noise) & (
            assignment.belongings[rows] == Belonging.OWN
        )
        # A ball or shaft that is far out of place may look like a fixture, and a small one is mostly margin.
        for chosen in (is_own, *[is_clear] * bool(self._spec.diameter), is_over):
            if len(points := self._points[: len(rows)][chosen]) < self._fewest:
                continue
            actual: Primitive
            if isinstance(drawn, Round):
                grown = replace(drawn, radius=drawn.radius + self._outwards * assignment.offset)
                actual = _round_through(grown, points, assignment.noise)
            else:
                actual = replace(plane_through(points, drawn.axis), radius=drawn.radius)
            scatter = robust_sigma(self._deviations(points, actual))
            allowed = _REGIONS.plainly_round if chosen is is_clear else MAX_SCATTER
            if not self._spec.diameter or scatter <= allowed * actual.radius + assignment.noise:
                return actual, scatter + 1e-9 * assignment.surface.size
            if chosen is not is_clear:
                break
        raise self.why_not()

    @cached_property
    def _has_moved(self) -> bool:
        """Whether a point's place on it may differ from its nearest place on the nominal."""
        drawn, some = self._spec.primitive, self._points[:200]
        return bool(
            self._spec.diameter
            and lengths(self.actual.outward(some) - drawn.outward(some)).max() * drawn.radius
            > self._assignment.surface.samples.spacing / 4
        )

    def _on_the_drawing(self, points: Floats) -> tuple[Indices, Floats]:
        """The samples and clearances of the places that `_on_the_nominal` gives."""
        surface = self._assignment.surface
        if not len(points):
            return np.empty(0, dtype=np.intp), np.empty(0)
        places = self._on_the_nominal(points)
        samples = self._own_samples[nearest_in(tree_of(self._spec.extent), places)[1]]
        return samples, surface.onto(places, samples).clearances

    def _claimed(self) -> tuple[Indices, Floats]:
        """The points that are nearer to other faces of the nominal, and yet are this feature's."""
        assignment, spec, (rows, points) = self._assignment, self._spec, self._assignment.off
        reach = spec.primitive.radius + float(lengths(self.actual.center - spec.primitive.center)) * bool(
            spec.diameter
        )
        is_near = (
            (points > spec.extent.min(axis=0) - reach) & (points < spec.extent.max(axis=0) + reach)
        ).all(axis=1)
        rows, points = rows[is_near], points[is_near]
        sizes = np.abs(self._deviations(points))
        is_open = ~np.isin(assignment.faces_of(rows), spec.faces) & (sizes < spec.primitive.radius)
        if spec.noun == "wall":
            is_open &= np.abs(spec.primitive.heights(points)) * spec.primitive.radius < spec.half_length
        is_open[is_open] = self._on_the_drawing(points[is_open])[1] > 0
        is_on = is_open & (
            sizes < np.minimum(np.abs(assignment.deviations[rows]), _REGIONS.odd * self._scatter)
        )
        is_open &= ~is_on & (assignment.belongings[rows] < Belonging.FLYING)
        if assignment.spacing and is_open.sum() >= _REGIONS.neighbours:
            is_on[is_open] = self._runs_on(points, is_open, is_on, assignment.samples[rows[is_open]])
        return rows[is_on], points[is_on]

    def _runs_on(self, points: Floats, is_open: Mask, is_on: Mask, samples: Indices) -> Mask:
        """Which open points face as the feature does, not as their own face, and are joined to it."""
        places, link = points[is_open], 2.5 * self._assignment.spacing
        normals = patch_axes(points[nearest_in(tree_of(points), places, _REGIONS.neighbours)[1]])[1]
        ours, theirs = (
            np.abs(np.einsum("nd,nd->n", normals, each))
            for each in (self.actual.outward(places), self._assignment.surface.normals(places, samples))
        )
        agrees = (ours > _REGIONS.facing) & (theirs < _REGIONS.facing)
        own = np.vstack([self._points[self._assignment.clearances[self._rows] > link], points[is_on]])
        own = own[in_voxels_about(places[agrees], own, link)]
        every = np.vstack([places[agrees], own])
        if len(own):
            groups = components(len(every), *tree_of(every).query_pairs(link, output_type="ndarray").T)
            agrees[agrees] = np.isin(groups[: agrees.sum()], groups[agrees.sum() :])
        joined: Mask = agrees & bool(len(own))
        return joined

    def _seen(self, points: Floats) -> float:
        """The share of the drawn surface that has points. Spaces between lines or hits are closed up."""
        drawn, own = self._spec.primitive, self._assignment.surface.samples
        places = own.places[self._own_samples[own.clearances[self._own_samples] > 0][:1000]]
        points = self._on_the_nominal(points[: 2 * ROUGH_FIT_SAMPLE])
        spacing = spacing_of(points)
        away, bridged = distances_to(points, places, np.inf), max(2 * spacing, drawn.radius / 4)
        is_in_a_gap = np.isfinite(distances_to(places[away > bridged], places, bridged - spacing / 2))
        return float(((away <= spacing) | (away <= bridged) & ~is_in_a_gap).mean())

    def _on_the_nominal(self, points: Floats) -> Floats:
        """The places that answer to these points' projections on the feature as it is."""
        drawn = self._spec.primitive
        if isinstance(drawn, Round):
            return drawn.center + drawn.radius * (
                self.actual.outward(points) + drawn.heights(points)[:, None] * drawn.axis
            )
        return drawn.center + drawn.radius * drawn.projections(points)

    def _suspicions(self, points: Floats, deviations: Floats, is_inner: Mask) -> dict[str, Mask]:
        """Points that are afloat, and those that deviate where the scan ends."""
        is_afloat, is_fringe = np.zeros((2, len(points)), dtype=bool)
        odd = np.flatnonzero(is_inner & (np.abs(deviations) > _REGIONS.odd * self._scatter))
        if len(odd) and self._assignment.spacing and is_inner.sum() > 2 * _REGIONS.neighbours:
            projections = self.actual.radius * self.actual.projections(points)
            high = odd[stands_off(deviations[odd], self._scatter)]
            rows = np.flatnonzero(
                is_inner & in_voxels_about(projections[high], projections, 4 * self._assignment.spacing)
            )
            is_afloat[rows] = afloat(projections[rows], deviations[rows], 0.0, self._scatter)
            # The face's own edges have their margins, so only a gap within it is the scan's edge.
            rows = np.flatnonzero(
                in_voxels_about(projections[odd], projections, 5 * self._assignment.spacing)
            )
            is_fringe[odd] = by_the_edge(projections[rows], projections[odd])
        return {"afloat": is_afloat, "edge": is_fringe}

    def _rates(self, points: Floats) -> Floats:
        shape = self.actual
        across = (
            (points - shape.center) @ plane_axes(shape.axis).T / shape.radius
            if isinstance(shape, Plane)
            else shape.outward(points)
        )
        return np.column_stack([across, np.ones(len(points))])


def _round_through(drawn: Round, points: Floats, noise: float) -> Round:
    """From the nominal; or if it has moved far, from the few points that the nearer half agree with."""
    may_tilt = bool(np.ptp(drawn.heights(points)) > SHORT_WALL)
    tries = [refit(drawn, points, 6, may_tilt, may_taper=False)]
    if (
        tries[0].radius * robust_sigma(tries[0].deviations(points)) > 2 * noise
        and len(points) >= MIN_CIRCLE_POINTS
    ):
        flat = points - drawn.center
        residuals = np.abs(
            least_median_residuals(flat @ plane_axes(drawn.axis).T if drawn.axis.any() else flat)
        )
        core = points[residuals <= 2 * np.median(residuals)]
        start = cylinder_through(core, drawn.axis) if drawn.axis.any() else sphere_through(core)
        tries.append(refit(start, points, 6, may_tilt, may_taper=False))
    least, most = _REGIONS.sizes
    fair = [
        one
        for one in tries
        if least < one.radius / drawn.radius < most and lengths(drawn.arms(one.center)) < 2
    ]
    return min(
        fair or [drawn],
        key=lambda one: one.radius * robust_sigma(one.deviations(points)) * (1 if one is tries[0] else 1.5),
    )
