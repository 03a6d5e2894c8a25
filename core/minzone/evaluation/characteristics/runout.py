"""A wall about a datum axis: its run-out in the worst section or over all of it, and its coaxiality."""

from dataclasses import dataclass, field, replace
from typing import Self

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
from minzone.segmentation.curved.ends import SHORT_WALL


@dataclass(frozen=True, eq=False)
class _AboutADatum:
    datum: tuple[Floats, Floats] = field(default_factory=lambda: (np.zeros(3), np.eye(3)[2]))

    def about(self, datum: tuple[Floats, Floats]) -> Self:
        return replace(self, datum=datum)


class CircularRunout(_AboutADatum, Roundness):
    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        """A leaning wall is farthest off at its ends, so the outer slabs slide along it to there."""
        direction, own = self.datum[1], points[feature.inliers]
        patches, count = super().patches(points, feature, replace(options, axis=tuple(direction)), offset)
        shifts = np.zeros((len(patches), 3))
        if feature.shape and len(patches) > 1 and np.ptp(feature.shape.heights(own)) > SHORT_WALL:
            along, heights = refit(feature.shape, own, rounds=4).axis, own @ direction
            for number, end in ((0, heights.min()), (-1, heights.max())):
                shifts[number] = along * (end - patches[number].points[0] @ direction) / (along @ direction)
        return list(map(_shifted, patches, shifts)), count

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return RunoutFitter(points, self.datum)

    def two_point(self, fit: Fit, points: Floats, deviations: Floats) -> None:
        """Its fits may be about the datum, and a chord through that is no diameter."""


class Coaxiality(CircularRunout):
    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return CoaxialityFitter(points, self.datum)


class TotalRunout(_AboutADatum, Cylindricity):
    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        return [uncut(points, feature, self.datum[1])], 1

    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        return TotalRunoutFitter(points, self.datum)


def _shifted(patch: Patch, shift: Floats) -> Patch:
    with_doubt = patch.with_doubt and _shifted(patch.with_doubt, shift)
    return replace(patch, points=patch.points + shift, with_doubt=with_doubt)
