"""A feature with its points moved onto the surface that they are noisy samples of."""

from dataclasses import dataclass, replace

import numpy as np

from minzone.evaluation.conditioning.denoising import smoothed
from minzone.fit.robust import cylinder_through, plane_through, refit, sphere_through
from minzone.geometry.arrays import Floats
from minzone.geometry.mesh import fair_sample
from minzone.geometry.robust import robust_solution
from minzone.model.features import MeasuredFeature
from minzone.model.measurement import Denoising
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Primitive, Round
from minzone.readers.scan import Scan
from minzone.segmentation.curved.traces import plane_normal
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, MIN_SCANNED_POINTS

_WIDEST = 0.6  # of the radius: a wider patch would flatten lobes
_FEWEST_HITS = 150  # of a probe: fewer on a feature cannot tell noise from form
_SETTLED = ("afloat",)  # doubts that the medians settle: a lone point is noise, and a patch is not


@dataclass(frozen=True, eq=False)
class Surface:
    """The feature's own points as a scan of their own, with the way back to the source's."""

    scan: Scan
    feature: MeasuredFeature
    denoising: Denoising | None = None


def denoised(scan: Scan, feature: MeasuredFeature, noun: str, options: Options) -> Surface:
    """As it is if that is not asked for, or if the points are a probe's, one trace, few or precise."""
    as_it_is = Surface(scan, feature)
    fewest = MIN_CIRCLE_POINTS if len(scan.points) >= MIN_SCANNED_POINTS else _FEWEST_HITS
    is_a_surface = not feature.is_profile and not feature.hindrance and len(feature.inliers) >= fewest
    if not options.denoise or options.probe_radius or not is_a_surface:
        return as_it_is
    rows = np.sort(np.concatenate([feature.inliers, feature.doubtful_indices]))
    points, shape = scan.points.take(rows, axis=0), primitive_of(scan.points, feature, noun)
    deviations, outward = shape.radius * shape.deviations(points), shape.outward(points)
    widest = _WIDEST * shape.radius if isinstance(shape, Round) else np.inf
    places, raw = points - deviations[:, None] * outward, float(np.ptp(deviations))
    deviations = deviations - _trend(shape, points, deviations)
    if (found := smoothed(places, deviations, widest)) is None:
        return as_it_is
    kept = np.where(found.is_suspect, deviations, found.deviations)
    doubtful = {why: np.searchsorted(rows, own) for why, own in feature.doubtful.items()}
    usual = np.quantile(found.deviations[np.searchsorted(rows, feature.inliers)], [0, 1])
    is_usual = (kept >= usual[0]) & (kept <= usual[1])
    doubtful = {
        why: own[~found.is_suspect[own] & ~is_usual[own] & (why not in _SETTLED)]
        for why, own in doubtful.items()
    }
    doubtful["narrow"] = np.flatnonzero(found.is_suspect)
    inliers = np.delete(np.arange(len(rows)), np.concatenate([*doubtful.values()]))
    own = scan.some(rows, points + (kept - deviations)[:, None] * outward)
    return Surface(
        own,
        replace(
            feature,
            inliers=inliers,
            doubtful={why: own for why, own in doubtful.items() if len(own)},
            faces=None,
        ),
        Denoising(found.noise, found.width, raw),
    )


def _trend(shape: Primitive, points: Floats, deviations: Floats) -> Floats:
    """A wall's lean and taper, which medians would flatten by its ends."""
    if not isinstance(shape, Cylinder):
        return np.zeros(len(points))
    around, along = shape.directions(points), shape.heights(points)[:, None]
    design = np.hstack([np.ones_like(along), around, around * along, along])
    some = fair_sample(points, 2000)
    trend: Floats = design @ robust_solution(design[some], deviations[some])
    return trend


def primitive_of(points: Floats, feature: MeasuredFeature, noun: str) -> Primitive:
    """A robust fit, where the feature came without one."""
    if feature.shape is not None:
        return feature.shape
    own = points.take(feature.inliers, axis=0)
    some = own[fair_sample(own, 4000)]
    if noun == "face":
        return plane_through(some, plane_normal(some, ignore_outliers=True))
    return refit(sphere_through(some), some) if noun == "ball" else cylinder_through(some, plane_normal(some))
