"""Cylindricity: a wall is judged whole, so taper, barrel and a bent axis are form. Sections describe it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FeatureError, FitError
from minzone.evaluation.characteristics.evaluator import RoundEvaluator
from minzone.evaluation.characteristics.roundness import Roundness
from minzone.evaluation.conditioning.straightness import straightness
from minzone.evaluation.sections.cutting import cut, uncut
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.cylinders import CylinderFitter, cylinder_fitter
from minzone.fit.robust import cylinder_through, refit
from minzone.geometry.arrays import Floats, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import CRITERIA
from minzone.model.features import MeasuredFeature
from minzone.model.notices import Notice, not_measurable
from minzone.model.options import Options
from minzone.model.primitives import Cylinder
from minzone.model.results import Trace
from minzone.readers.scan import Scan
from minzone.segmentation.curved.ends import SHORT_WALL
from minzone.segmentation.curved.selection import walls
from minzone.segmentation.curved.traces import NEEDS_AXIS, plane_normal
from minzone.segmentation.curved.whole import as_one_feature, faces_inwards


@dataclass(frozen=True)
class _Parameters:
    """Lengths are in radii."""

    most_hits: int = 120  # so few points come from a probe, and are of one wall
    rival_scatter: float = 0.004  # of another cylinder that could be the true one
    same_axis: float = np.cos(np.radians(5))
    across_the_wall: float = np.cos(np.radians(25))  # a fit that leans more is not of the wall
    ring_scatter: float = 0.02
    flat_section: float = 0.02**3  # a ring that is no longer lies in one plane


_WALL = _Parameters()
_TOO_SHORT = "the wall is too short to hold an axis: measure its roundness, or give the direction with --axis"


class Cylindricity(RoundEvaluator):
    noun, kinds, unknowns = "cylinder", ("shaft", "bore"), 5
    section = Roundness()

    def features(self, scan: Scan, options: Options) -> list[MeasuredFeature]:
        if not options.searches and scan.faces is None and (wall := _plain_wall(scan.points, options)):
            side = None if scan.normals is None else faces_inwards(wall, scan.points, scan.normals)
            return [replace(as_one_feature(scan), shape=wall, is_internal=side)]
        found = walls(scan, options, only_walls=True)
        if not all(isinstance(one.shape, Cylinder) for one in found):
            raise FeatureError("this is a ball, which has no cylindricity: use sphericity")
        return [
            replace(one, hindrance=not_measurable("only_edge")) if one.is_profile else one for one in found
        ]

    def adopted(self, scan: Scan, feature: MeasuredFeature, options: Options) -> MeasuredFeature:
        feature = super().adopted(scan, feature, options)
        return replace(feature, hindrance=not_measurable("only_one_ring")) if feature.is_profile else feature

    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        held = feature.found.axis if feature.is_profile else None
        axis = held if options.axis is None else unit(np.array(options.axis))
        return [uncut(points, feature, axis, options.surface)], 1

    def sections(self, patch: Patch, fit: Fit, options: Options) -> tuple[list[Patch], int]:
        assert fit.axis is not None
        whole = MeasuredFeature(
            np.arange(len(patch.points), dtype=np.int32), Cylinder(fit.center, fit.radius, fit.axis)
        )
        cuts, count = cut(patch.points, whole, replace(options, axis=None, surface=False), 0.0)
        for one in cuts:
            one.indices[:] = patch.indices[one.indices]
        return cuts, count

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return cylinder_fitter(points, patch.normal)

    def vet(self, fit: Fit, patch: Patch) -> None:
        """A ring that is shorter than its form is thinnest in a huge cylinder that lies sideways."""
        if (
            patch.normal is None
            and patch.rough
            and abs(patch.rough.axis @ np.asarray(fit.axis)) < _WALL.across_the_wall
        ):
            is_short = np.ptp(patch.rough.heights(patch.points)) < SHORT_WALL
            raise FitError(
                _TOO_SHORT
                if is_short
                else f"the {CRITERIA[fit.criterion]} cylinder lies across the wall, as it does when a point "
                f"strays far: try --outliers 4, or give --axis"
            )

    def rough_residuals(self, points: Floats, patch: Patch) -> Floats:
        assert patch.rough is not None
        wall = refit(
            replace(patch.rough, taper=0.0), points, rounds=12, may_tilt=patch.normal is None, may_taper=False
        )
        deviations = wall.radius * wall.deviations(points)
        residuals: Floats = deviations - np.median(deviations)
        return residuals

    def rates(self, fit: Fit, points: Floats) -> Floats:
        shifts, heights = super().rates(fit, points), _heights(fit, points) / fit.radius
        return np.hstack([shifts, shifts[:, :2] * heights[:, None]])

    def smoothed(self, patch: Patch, options: Options) -> Floats:
        """Round each section, and not along the wall, so that the filter takes nothing from a taper."""
        fit, moved = self.fitter(patch.points, patch).fit("ls"), patch.points.copy()
        for ring in self.sections(replace(patch, indices=np.arange(len(moved))), fit, options)[0]:
            moved[ring.indices] += self.section.smoothed(ring, options) - ring.points
        return moved

    def taper_and_straightness(
        self, trace: Trace, sections: Sequence[Fit]
    ) -> tuple[float | None, float | None]:
        fit, some = trace.fit, trace.points[spread_indices(len(trace.points), 48_000)]
        assert fit.axis is not None
        heights, rates = _heights(fit, some), self.rates(fit, some)
        if lengths(rates[:, :2].mean(axis=0)) > 2 / np.pi or np.ptp(heights) < 1e-6 * fit.radius:
            return None, None  # on less than half a turn, a taper looks like a tilt
        slope = np.linalg.lstsq(
            np.column_stack([rates, heights / fit.radius]), fit.deviations(some), rcond=None
        )[0][-1]
        centers = np.reshape([one.center for one in sections], (-1, 3))
        offsets = (centers - fit.center) @ plane_axes(fit.axis).T
        taper = float(2 * slope / fit.radius * np.ptp(trace.points @ fit.axis))
        return taper, straightness(_heights(fit, centers), offsets) if len(centers) > 2 else None

    def notices(self, fits: Sequence[Fit], options: Options) -> Iterator[Notice]:
        free = next((fit.axis for fit in fits if fit.criterion == "ls"), None)
        for fit in (fit for fit in fits if fit.criterion in (options.criterion, options.size)):
            if (
                fit.cone
                and free is not None
                and lengths(np.cross(np.asarray(fit.axis), free)) > 0.999 * np.sin(np.radians(fit.cone))
            ):
                yield Notice("unguided_envelope", details={"criterion": fit.criterion, "degrees": fit.cone})


def _heights(fit: Fit, points: Floats) -> Floats:
    heights: Floats = offsets(points, fit.center) @ np.asarray(fit.axis)
    return heights


def _plain_wall(points: Floats, options: Options) -> Cylinder | None:
    """The wall of a cloud that needs no search: a few hits, or one ring."""
    axis = None if options.axis is None else unit(np.array(options.axis))
    if len(points) <= _WALL.most_hits:
        cylinder_fitter(points, axis)  # too few are an error
    some = points[spread_indices(len(points), 4000)]
    ring = cylinder_through(some, plane_normal(some) if axis is None else axis)
    if (
        np.ptp(ring.heights(some)) < SHORT_WALL
        and robust_sigma(ring.deviations(some)) < _WALL.ring_scatter * ring.coverage(some) ** 2
    ):
        if np.ptp(ring.heights(some)) < _WALL.flat_section and axis is None:
            raise FeatureError("this is one flat section, which has no cylindricity: use roundness")
        return ring
    if len(points) > _WALL.most_hits:
        return None
    if axis is None:
        axis, *others = CylinderFitter(points).rivals(_WALL.rival_scatter)
        if any(abs(other @ axis) < _WALL.same_axis for other in others):
            raise FeatureError(NEEDS_AXIS)
    return cylinder_through(points, axis)
