"""Roundness: a flat profile, or a wall that is judged section by section."""

from minzone.evaluation.characteristics.evaluator import RoundEvaluator
from minzone.evaluation.conditioning import parameters, two_point
from minzone.evaluation.sections.cutting import cut
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.robust import least_median_residuals
from minzone.fit.spheres import CircleFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.readers.scan import Scan
from minzone.segmentation.curved.selection import walls


class Roundness(RoundEvaluator):
    noun, kinds, unknowns, straight = "circle", ("shaft", "bore"), 3, "line"
    is_judged_by_sections = True

    def features(self, scan: Scan, options: Options) -> list[MeasuredFeature]:
        return walls(scan, options)

    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        return cut(points, feature, options, offset)

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return CircleFitter(points, patch.normal)

    def axis(self, fit: Fit) -> Floats | None:
        return fit.normal

    def rough_residuals(self, points: Floats, patch: Patch) -> Floats:
        assert patch.normal is not None
        return least_median_residuals((points - points[0]) @ plane_axes(patch.normal).T)

    def noise(self, fit: Fit, points: Floats) -> float | None:
        directions = self.directions(fit, points)
        return parameters.noise(directions, directions, fit.deviations(points))

    def two_point(self, fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
        return two_point.across_a_circle(fit, points, deviations)

    def harmonics(self, fit: Fit, points: Floats, deviations: Floats, covered: float) -> list[float] | None:
        return parameters.harmonics(self.directions(fit, points), deviations, covered)
