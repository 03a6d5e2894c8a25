"""Flatness. A face has no size, and outwards is along its normal."""

import numpy as np

from minzone.evaluation.characteristics.evaluator import Evaluator
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.planes import PlaneFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.readers.scan import Scan
from minzone.segmentation.curved.traces import plane_normal


class Flatness(Evaluator):
    noun, kinds, unknowns = "plane", ("face", "face"), 3
    assumed_side, against_noise, large_form = "along_normal", "form_95", "large_flatness"
    target = "face"

    def features(self, scan: Scan, options: Options) -> list[MeasuredFeature]:
        from minzone.segmentation.flat.selection import faces  # only where it is used, to start quickly

        return faces(scan, options)

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return PlaneFitter(points, patch.normal)

    def normal(self, fit: Fit) -> Floats:
        assert fit.normal is not None
        return fit.normal

    def diameter(self, fit: Fit) -> None:
        return None

    def rough_residuals(self, points: Floats, patch: Patch) -> Floats:
        heights = (points - points[0]) @ plane_normal(points, ignore_outliers=True)
        residuals: Floats = heights - np.median(heights)
        return residuals

    def rates(self, fit: Fit, points: Floats) -> Floats:
        return np.column_stack(
            [(points - fit.center) @ plane_axes(self.normal(fit)).T / fit._size, np.ones(len(points))]
        )

    def coverage(self, fit: Fit, points: Floats) -> None:
        return None
