"""One part in one pose: its named features, its datums, and the result of each check."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from minzone.errors import AbsentError, FeatureError, FitError, OptionError
from minzone.evaluation.characteristics import EVALUATORS
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.datums import Located, datum_frame, distance
from minzone.evaluation.limits import Limits, worst
from minzone.evaluation.pipeline import cropped, inspect, least_squares_fit
from minzone.fit.robust import cylinder_through
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths, unit
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import MEASURED_BY, RELATIONS, CharacteristicKind
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.options.sizes import Size
from minzone.model.units import Length, in_units
from minzone.output.finding import Alignment, AsDrawn, Finding
from minzone.readers.scan import Scan
from minzone.segmentation.curved.traces import plane_normal
from minzone.segmentation.numbers import SAMPLE, SHORT

if TYPE_CHECKING:
    from minzone.segmentation.nominal.regions import Placed
    from minzone.segmentation.nominal.targets import Target

_LENGTHS = ("tolerance", "diameter", "uncertainty", "probe_radius", "fixed_diameter")


class Scene:
    """Without a nominal, `placed` is None, and features are found as any inspection finds them."""

    def __init__(self, scan: Scan, setup: Setup, placed: Placed | None = None, poses: int = 1) -> None:
        self._scan, self._setup, self._placed, self._poses = scan, setup, placed, poses
        self._features: dict[Target, MeasuredFeature | FeatureError] = {}
        self._datums: dict[str, Located] = {}

    def results(self, check: Check) -> list[Finding]:
        """With a nominal, one for each of its features, whether or not it could be measured."""
        if self._placed is None:
            scan, features = self._searched(self._setup.of_feature(check), self._measured_as(check))
            found = [self._result(check, scan, feature, None) for feature in features]
        else:
            found = [self._against(check, target) for target in self._targets(check)]
        return [replace(one, feature=number) for number, one in enumerate(found, start=1)]

    def _targets(self, check: Check) -> list[Target]:
        assert self._placed is not None
        return self._placed.nominal.by_name[self._setup.of_feature(check).name or ""]

    def _against(self, check: Check, target: Target) -> Finding:
        try:
            feature = EVALUATORS[self._measured_as(check)].adopted(
                self._scan, self._feature(target), check.options
            )
            return self._result(check, self._scan, feature, target)
        except (FeatureError, FitError) as error:
            part, is_absent = self._scan.part, isinstance(error, AbsentError)
            known = {"verdict": "fail", "absent": True, "sha256": self._scan.sha256} if is_absent else {}
            message = f"{part.name}: {error}" if part.name else str(error)
            return check.unmeasured(
                part.name, message, units=part.units, _part=part, **self._as_drawn(target), **known
            )

    def _measured_as(self, check: Check) -> CharacteristicKind:
        is_distance = check.characteristic == "distance"
        return MEASURED_BY[self._setup.noun(check)] if is_distance else check.characteristic

    def _feature(self, target: Target) -> MeasuredFeature:
        assert self._placed is not None
        if target not in self._features:
            try:
                self._features[target] = self._placed.feature(target)
            except FeatureError as error:
                self._features[target] = error
        if isinstance(feature := self._features[target], FeatureError):
            raise feature
        return feature

    def _searched(
        self, check: Check, characteristic: CharacteristicKind
    ) -> tuple[Scan, list[MeasuredFeature]]:
        scan = cropped(self._scan, check.options)
        return scan, EVALUATORS[RELATIONS.get(characteristic, characteristic)].features(scan, check.options)

    def _length(self, typed: Any) -> Any:
        """A plan's bare numbers are in the nominal's units."""
        if isinstance(typed, Size):
            limits = Size(map(self._length, typed))
            limits.nominal = self._length(typed.nominal)
            return limits
        is_bare = typed is not None and Length.parse(typed).unit is None
        return typed / self._placed.pose.scale if is_bare and self._placed else typed

    def _options(self, check: Check) -> Options:
        changes = {name: self._length(getattr(check.options, name)) for name in _LENGTHS}
        if check.options.axis and self._placed:
            changes["axis"] = tuple(np.array(check.options.axis) @ self._placed.pose.motion[:3, :3])
        return replace(check.options, **changes)

    def _result(self, check: Check, scan: Scan, feature: MeasuredFeature, target: Target | None) -> Finding:
        options, characteristic = self._options(check), self._measured_as(check)
        if characteristic in RELATIONS:
            feature = replace(feature, datum=self._datum_axis(check))
        (result,) = inspect(scan, characteristic, options, [feature])
        result = replace(result, check=check.name, datum=list(check.datum) or None)
        if target or check.position_tolerance is not None or check.characteristic == "distance":
            found = self._located(check, scan, feature)
            result = self._with_position(result, check, found, target)
            if check.characteristic == "distance":
                result = self._as_a_distance(result, check, found, target)
        verdict = worst([result.form_verdict, result.size_verdict, result.position_verdict])
        return replace(result, verdict=verdict)

    def _located(self, check: Check, scan: Scan, feature: MeasuredFeature) -> Located:
        noun, options, points = self._setup.noun(check), self._options(check), scan.points[feature.inliers]
        if noun == "wall":
            feature = _with_a_shape(feature, points, options)
            if (
                options.axis is None and np.ptp(feature.found.heights(points)) < SHORT
            ):  # too short to show its tilt
                options = replace(options, axis=tuple(feature.found.axis))
        fit = least_squares_fit(scan, feature, MEASURED_BY[noun], options)
        return Located(
            noun,
            fit.center,
            fit.normal if fit.axis is None else fit.axis,
            points[spread_indices(len(points), SAMPLE)],
        )

    def _datum(self, name: str) -> Located:
        if name not in self._datums:
            check = self._setup.named(name)
            try:
                if self._placed is None:
                    scan, (feature, *_) = self._searched(
                        self._setup.of_feature(check), self._measured_as(check)
                    )
                else:
                    scan, feature = self._scan, self._feature(self._targets(check)[0])
                self._datums[name] = self._located(check, scan, feature)
            except (FeatureError, FitError) as error:
                raise FeatureError(f"the datum {name!r} was not measured: {error}") from None
        return self._datums[name]

    def _datum_axis(self, check: Check) -> tuple[Floats, Floats]:
        first, *others = map(self._datum, check.datum)
        assert first.direction is not None or others
        if others and lengths(others[0].center - first.center) < np.ptp(first.points, axis=0).max() / 10:
            raise FeatureError("the two datums are at one place, and make no axis")
        return first.center, unit(others[0].center - first.center) if others else np.asarray(first.direction)

    @cached_property
    def _frame(self) -> Floats | FeatureError:
        assert self._placed is not None
        surface, names = self._placed.nominal.surface, self._setup.datums
        try:
            datums = [
                (self._datum(name), Located.drawn(self._targets(self._setup.named(name))[0]))
                for name in names
            ]
        except FeatureError as error:
            return error
        return datum_frame(self._placed.pose.motion, datums, surface.frame[0], surface.size / 2)

    def _as_drawn(self, target: Target) -> dict[str, Any]:
        assert self._placed is not None
        pose, frame = self._placed.pose, self._frame
        motion, datums = (
            (pose.motion, []) if isinstance(frame, FeatureError) else (frame, list(self._setup.datums))
        )
        method = "datums" if datums else "best fit"
        center = motions.moved(np.linalg.inv(motion), target.shape.center[None])[0]
        return {
            "alignment": Alignment(
                motion, method, datums, pose.residual / pose.scale, pose.scale, pose.seen, self._poses
            ),
            "nominal": AsDrawn(center, target.diameter and target.diameter / pose.scale),
        }

    def _with_position(self, result: Finding, check: Check, found: Located, target: Target | None) -> Finding:
        if target and self._placed:
            result = replace(
                result, **self._as_drawn(target), warnings=[*result.warnings, *self._placed.pose.notes]
            )
            if isinstance(self._frame, FeatureError):
                if check.position_tolerance is not None:
                    raise self._frame
                return replace(
                    result, warnings=[*result.warnings, f"there is no position, since {self._frame}"]
                )
            placed = found.moved(self._frame)
            position = (
                target.position(placed.center, placed.direction, placed.points) / self._placed.pose.scale
            )
        elif check.position_tolerance is not None:
            place = np.array(
                [in_units(x, result.units) for x in self._setup.of_feature(check).options.near or ()]
            )
            position, result = (
                2 * float(lengths(found.holds @ (found.center - place))),
                replace(result, nominal=replace(result.nominal or AsDrawn(), center=place)),
            )
        else:
            return result
        if check.position_tolerance is None:
            return replace(result, true_position=position)
        limit = in_units(self._length(check.position_tolerance), result.units)
        return replace(
            result,
            true_position=position,
            position_tolerance=limit,
            position_verdict=_judged(result, position, limit),
        )

    def _as_a_distance(self, result: Finding, check: Check, found: Located, target: Target | None) -> Finding:
        """Its form is how far the distance is from its nominal."""
        if check.nominal_distance is not None:
            drawn = in_units(self._length(check.nominal_distance), result.units)
        elif target and self._placed:
            other = self._targets(self._setup.named(check.datum[0]))[0]
            drawn = distance(Located.drawn(target), Located.drawn(other)) / self._placed.pose.scale
        else:
            raise OptionError("a distance needs a nominal, or a nominal_distance")
        length = distance(found, self._datum(check.datum[0]))
        error = abs(length - drawn)
        return replace(
            result,
            characteristic="distance",
            distance=length,
            nominal=replace(result.nominal or AsDrawn(), distance=drawn),
            form=error,
            form_at_most=None if result.form_at_most is None else error,
            bound=None,
            certified=False,
            criterion="ls",
            form_verdict=None if result.tolerance is None else _judged(result, error, result.tolerance),
            warnings=[one for one in result.warnings if "the form" not in one],
        )


def _with_a_shape(feature: MeasuredFeature, points: Floats, options: Options) -> MeasuredFeature:
    """A flat profile that was taken whole has none yet."""
    if feature.shape:
        return feature
    return replace(
        feature,
        shape=cylinder_through(
            points, plane_normal(points) if options.axis is None else unit(np.array(options.axis))
        ),
    )


def _judged(result: Finding, value: float, limit: float) -> Any:
    """What cannot be measured well is placed no better."""
    verdict = Limits(None, None, result.uncertainty).judge_length(value, limit, result._traces[0].fit)
    return "undecided" if result.form_at_most is None else verdict
