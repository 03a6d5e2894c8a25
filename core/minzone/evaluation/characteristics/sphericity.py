"""Sphericity: a ball or socket, judged whole."""

from typing import Any

from minzone.evaluation.characteristics.evaluator import RoundEvaluator
from minzone.evaluation.conditioning import two_point
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.robust import least_median_residuals
from minzone.fit.spheres import SphereFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.readers.scan import Scan
from minzone.segmentation.curved.selection import balls, capped

_RING = 0.05  # spread across a plane over that within it


class Sphericity(RoundEvaluator):
    noun, kinds, unknowns = "sphere", ("ball", "socket"), 4
    target = "ball"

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

    def unlikeness(self, zone: Fit, fit: Fit, sample: Floats) -> dict[str, Any] | None:
        arms = fit._arms(sample)
        _, width, depth = (arms @ principal_axes(arms).T).std(axis=0)
        ring = {"cause": "ring"} if depth < _RING * width else None
        return super().unlikeness(zone, fit, sample) or ring
