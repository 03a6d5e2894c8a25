"""A wall about a datum axis: its run-out in the worst section or over all of it, and its coaxiality."""

from dataclasses import replace

import numpy as np

from minzone.evaluation.characteristics.cylindricity import Cylindricity
from minzone.evaluation.characteristics.roundness import Roundness
from minzone.evaluation.sections.cutting import uncut
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.fit.datums import CoaxialityFitter, RunoutFitter, TotalRunoutFitter
from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.segmentation.numbers import SHORT


def _about(patch: Patch, feature: MeasuredFeature, shift: Floats | float = 0.0) -> Patch:
    with_doubt = patch.with_doubt and _about(patch.with_doubt, feature, shift)
    return replace(patch, points=patch.points + shift, datum=feature.datum, with_doubt=with_doubt)


class CircularRunout(Roundness):
    zone_name = "about the datum"

    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        """A leaning wall is farthest off at its ends, so the outer slabs slide along it to there."""
        assert feature.datum is not None
        direction, own = feature.datum[1], points[feature.inliers]
        patches, count = super().patches(points, feature, replace(options, axis=tuple(direction)), offset)
        shifts = np.zeros((len(patches), 3))
        if feature.shape and len(patches) > 1 and np.ptp(feature.shape.heights(own)) > SHORT:
            along, heights = refit(feature.shape, own, rounds=4).axis, own @ direction
            for number, end in ((0, heights.min()), (-1, heights.max())):
                shifts[number] = along * (end - patches[number].points[0] @ direction) / (along @ direction)
        return [_about(patch, feature, shift) for patch, shift in zip(patches, shifts, strict=True)], count

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        assert patch.datum is not None
        return RunoutFitter(points, patch.datum)

    def two_point(self, fit: Fit, points: Floats, deviations: Floats) -> None:
        """Its fits may be about the datum, and a chord through that is no diameter."""


class Coaxiality(CircularRunout):
    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        assert patch.datum is not None
        return CoaxialityFitter(points, patch.datum)


class TotalRunout(Cylindricity):
    zone_name = "about the datum"

    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        assert feature.datum is not None
        return [_about(uncut(points, feature, feature.datum[1]), feature)], 1

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        assert patch.datum is not None
        return TotalRunoutFitter(points, patch.datum)
