"""A flat face. It has no size, and outwards is along its normal."""

from collections.abc import Sequence

import numpy as np

from minzone.evaluation.characteristics.evaluator import Evaluator, Trace, Unrolled, View
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.planes import PlaneFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, plane_axes, principal_axes
from minzone.geometry.directions import unit
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.readers.scan import Scan
from minzone.segmentation.curved.traces import plane_normal

_ALIGNED = 0.999  # a face whose normal is this near x, y or z is mapped in the other two


class Flatness(Evaluator):
    noun, kinds, unknowns, middle = "plane", ("face", "face"), 3, "normal"
    size_name, assumed_side = "distance from the middle to the edge", "on the side that the normal points to"
    against_noise = "form_95 leaves out its tails"
    target = "face"
    chart = ("unrolled", "Height map")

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
        heights = (points - points[0]) @ plane_normal(points, ignore_strays=True)
        residuals: Floats = heights - np.median(heights)
        return residuals

    def rates(self, fit: Fit, points: Floats) -> Floats:
        return np.column_stack(
            [(points - fit.center) @ plane_axes(self.normal(fit)).T / fit._size, np.ones(len(points))]
        )

    def coverage(self, fit: Fit, points: Floats) -> None:
        return None

    def zone_lines(self, trace: Trace, level: float) -> list[Floats]:
        fit, across = trace.fit, self._across(trace.fit, trace.points)
        flat = (trace.points - fit.center) @ across.T
        (left, near), (right, far) = flat.min(axis=0), flat.max(axis=0)
        corners = np.array([(left, near), (right, near), (right, far), (left, far), (left, near)])
        return [fit.center + level * self.normal(fit) + corners @ across]

    def middle_lines(self, traces: Sequence[Trace]) -> list[Floats]:
        fit = traces[0].fit
        return [np.array([fit.center, fit.center + self.normal(fit) * fit._size / 4])]

    def views(self, trace: Trace) -> tuple[View, View]:
        normal, (side, other) = self.normal(trace.fit), self._across(trace.fit, trace.points)
        return View("oblique", 0.6 * normal + 0.35 * side - 0.8 * other, normal), View(
            "face on", normal, other
        )

    def unrolled(self, fit: Fit, points: Floats) -> Unrolled:
        across = self._across(fit, points)
        if np.abs(self.normal(fit)).max() < _ALIGNED:
            return Unrolled((points - fit.center) @ across.T, "along the face", "across the face")
        first, second = np.abs(across).argmax(axis=1)
        return Unrolled(points[:, [first, second]], "xyz"[first], "xyz"[second])

    def _across(self, fit: Fit, points: Floats) -> Floats:
        """The part's own axes if the face is square to one, and else the face's long and short ways."""
        normal = self.normal(fit)
        if np.abs(normal).max() >= _ALIGNED:
            across = plane_axes(oriented(normal))
            return across[np.argsort(np.abs(across).argmax(axis=1))]
        longest = oriented(principal_axes(points[spread_indices(len(points), SAMPLE_SIZE)])[0])
        second = np.cross(normal, longest)
        return unit(np.array([np.cross(second, normal), second]))
