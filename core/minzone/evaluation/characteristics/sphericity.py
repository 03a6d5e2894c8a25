"""A ball or socket, judged whole."""

from collections.abc import Sequence

import numpy as np

from minzone.evaluation.characteristics.evaluator import RoundEvaluator, Trace, View
from minzone.evaluation.conditioning import two_point
from minzone.evaluation.conditioning.outliers import least_median_residuals
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.spheres import SphereFitter
from minzone.geometry import curves
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.readers.scan import Scan
from minzone.segmentation.curved.selection import balls, capped

_RING = 0.05  # spread across a plane over that within it
_ONE_SIDED = 0.25  # a sphere whose mean direction is this long is a cap
_OBLIQUE = np.array([0.55, -0.7, 0.46])


class Sphericity(RoundEvaluator):
    noun, kinds, unknowns, middle = "sphere", ("ball", "socket"), 4, "centre"
    target = "ball"
    chart = ("globe", "Deviation map")

    def features(self, scan: Scan, options: Options) -> list[MeasuredFeature]:
        return balls(scan, options)

    def adopted(self, scan: Scan, feature: MeasuredFeature, options: Options) -> MeasuredFeature:
        return super().adopted(
            scan,
            feature if options.cap is None else capped(scan.points, feature, options.cap),
            options,
        )

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return SphereFitter(points)

    def rough_residuals(self, points: Floats, patch: Patch) -> Floats:
        return least_median_residuals(points)

    def two_point(self, fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
        return two_point.across_a_sphere(fit, points, deviations)

    def unlikeness(self, zone: Fit, fit: Fit, sample: Floats) -> str | None:
        arms = fit._arms(sample)
        _, width, depth = (arms @ principal_axes(arms).T).std(axis=0)
        ring = "they lie close to one plane, which is a case for roundness" if depth < _RING * width else None
        return super().unlikeness(zone, fit, sample) or ring

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        return [
            curves.circle(trace.fit.center, max(trace.fit.radius + level, 0.0), normal)
            for normal in np.eye(3)
        ]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        return curves.cross(traces[0].fit.center, traces[0].fit.radius / 5)

    def views(self, trace: Trace) -> tuple[View, View]:
        lean = (trace.points[spread_indices(len(trace.points), SAMPLE_SIZE)] - trace.fit.center).mean(axis=0)
        if lengths(lean) < _ONE_SIDED * trace.fit.radius:
            return View("front", _OBLIQUE, np.eye(3)[2]), View(
                "back", _OBLIQUE * [-1, -1, -0.4], np.eye(3)[2]
            )
        side, other = plane_axes(pole := unit(lean))
        return View("face on", pole, other), View("from the side", 0.35 * pole - other + 0.3 * side, pole)
