"""How a characteristic of one feature is evaluated: what is cut, fitted, conditioned and described."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from minzone.evaluation.conditioning import parameters
from minzone.evaluation.conditioning.gaussian import filtered
from minzone.evaluation.sections.cutting import uncut
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit, Fitter
from minzone.geometry.arrays import Floats, offsets
from minzone.geometry.axes import plane_axes, principal_axes
from minzone.geometry.directions import coverage
from minzone.model.features import MeasuredFeature
from minzone.model.measurement import FeatureKind
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.results import Trace
from minzone.readers.scan import Scan
from minzone.segmentation.curved.selection import with_faces

_MISSHAPEN = 0.15  # form over size
_HARDLY_CURVED = 0.5  # spread about the fit over spread about a plane


class Evaluator(ABC):
    """The defaults are those of a round surface that is judged whole."""

    noun: ClassVar[str]
    kinds: ClassVar[tuple[FeatureKind, FeatureKind]]  # with the material inside, and outside
    unknowns: ClassVar[int]
    target: ClassVar[str] = "wall"  # what it is in a nominal
    straight: ClassVar[str] = "plane"  # what it becomes as it grows
    assumed_side: ClassVar[str] = "outside"  # of a probe
    against_noise: ClassVar[str] = "filter"
    large_form: ClassVar[str] = "large_form"  # the last three are details of notices
    is_judged_by_sections: ClassVar[bool] = False
    section: ClassVar["Evaluator | None"] = None  # the shape of its `sections`

    # Choosing points

    @abstractmethod
    def features(self, scan: Scan, options: Options) -> list[MeasuredFeature]:
        """Those that the options describe, or else the whole source. At least one."""

    def adopted(self, scan: Scan, feature: MeasuredFeature, options: Options) -> MeasuredFeature:
        """A feature that a nominal has bounded, with all that `features` would have said of it."""
        return with_faces(scan, feature)

    def patches(
        self, points: Floats, feature: MeasuredFeature, options: Options, offset: float
    ) -> tuple[list[Patch], int]:
        """What is judged, and how many of those a result lists. `offset` is the probe's."""
        return [uncut(points, feature, feature.normal, options.surface)], 1

    def about(self, datum: tuple[Floats, Floats]) -> "Evaluator":
        """The same about a datum axis, which is a point and a direction. Only a run-out takes one."""
        raise NotImplementedError

    def sections(self, patch: Patch, fit: Fit, options: Options) -> tuple[list[Patch], int]:
        """Cuts that describe a patch without being judged, and how many a result lists."""
        return [], 0

    # Fitting

    @abstractmethod
    def fitter(self, points: Floats, patch: Patch) -> Fitter:
        """For some points, in the frame of a patch."""

    def vet(self, fit: Fit, patch: Patch) -> None:  # noqa: B027
        """Raise a `FitError` if a correct fit is not of the feature."""

    def axis(self, fit: Fit) -> Floats | None:
        return fit.axis

    def normal(self, fit: Fit) -> Floats | None:
        return None

    def diameter(self, fit: Fit) -> float | None:
        return fit.diameter

    # Conditioning

    @abstractmethod
    def rough_residuals(self, points: Floats, patch: Patch) -> Floats:
        """From a fit that outliers cannot drag."""

    def rates(self, fit: Fit, points: Floats) -> Floats:
        """A column for how each unknown changes the deviations."""
        return np.column_stack([self.directions(fit, points), np.ones(len(points))])

    def smoothed(self, patch: Patch, options: Options) -> Floats:
        """The filtered points. It is about the least-squares fit, so that eccentricity is no wave."""
        (low, high), fit = options.band, self.fitter(patch.points, patch).fit("ls")
        assert high is not None
        directions, deviations = self.directions(fit, patch.points), fit.deviations(patch.points)
        kept = filtered(directions, deviations, high)
        if low is not None:
            kept = kept - filtered(directions, kept, low)
        moved: Floats = patch.points + fit._outward(patch.points) * (kept - deviations)[:, None]
        return moved

    # Describing

    def directions(self, fit: Fit, points: Floats) -> Floats:
        """Unit vectors outwards, in two dimensions if they are square to an axis."""
        outward, axis = fit._outward(points), self.axis(fit)
        return outward if axis is None else (plane_axes(axis) @ outward.T).T

    def coverage(self, fit: Fit, points: Floats) -> float | None:
        return coverage(self.directions(fit, points))

    def noise(self, fit: Fit, points: Floats) -> float | None:
        outward, deviations = fit._outward(points), fit.deviations(points)
        return parameters.noise(
            (offsets(points, fit.center) - outward * deviations[:, None]) / fit._size, outward, deviations
        )

    def two_point(self, fit: Fit, points: Floats, deviations: Floats) -> tuple[float, float] | None:
        """The least and greatest distance across, if it has points that are opposite each other."""
        return None

    def harmonics(self, fit: Fit, points: Floats, deviations: Floats, covered: float) -> list[float] | None:
        return None

    def taper_and_straightness(
        self, trace: Trace, sections: Sequence[Fit]
    ) -> tuple[float | None, float | None]:
        """From its least-squares trace and those of all its sections."""
        return None, None

    def unlikeness(self, zone: Fit, fit: Fit, sample: Floats) -> dict[str, Any] | None:
        """Why points with these minimum-zone and least-squares fits hardly resemble it, if they do not."""
        share = zone.form / zone._size
        return {"cause": self.large_form, "percent": 100 * share} if share > _MISSHAPEN else None

    def notices(self, fits: Sequence[Fit], options: Options) -> Iterator[Notice]:
        yield from ()


class RoundEvaluator(Evaluator):
    """A shape that curves, and so can be told from a straight one."""

    def unlikeness(self, zone: Fit, fit: Fit, sample: Floats) -> dict[str, Any] | None:
        arms = fit._arms(sample) * fit._unit
        depth = (arms @ principal_axes(arms)[self.directions(fit, sample[:1]).shape[1] - 1]).std()
        is_shallow = fit.deviations(sample).std() > _HARDLY_CURVED * depth
        return super().unlikeness(zone, fit, sample) or (
            {"cause": "nearly_straight", "straight": self.straight} if is_shallow else None
        )
