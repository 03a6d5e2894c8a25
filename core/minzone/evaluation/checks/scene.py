"""One part in one pose: its named features, its datums, and the outcome of each check."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from minzone.errors import AbsentError, FeatureError, FitError, OptionError
from minzone.evaluation.accuracy import rounding_of
from minzone.evaluation.association import AssociatedFeature
from minzone.evaluation.characteristics import EVALUATORS, position
from minzone.evaluation.characteristics.distance import OF_THE_FORM, distance
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.datums import associated, datum_axis, datum_frame
from minzone.evaluation.pipeline import cropped, evaluate_feature
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.model.criteria import MEASURED_BY, RELATIONS, CharacteristicKind
from minzone.model.features import MeasuredFeature
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.options.sizes import Size
from minzone.model.results import Alignment, AsDrawn, Outcome, Result, Source
from minzone.model.units import Length, in_units
from minzone.model.verdicts import UNKNOWN, Characteristic, Limits, Quantity, Range
from minzone.readers.scan import Scan

if TYPE_CHECKING:
    from minzone.segmentation.nominal.regions import Placed
    from minzone.segmentation.nominal.targets import Target

_LENGTHS = ("tolerance", "diameter", "uncertainty", "probe_radius", "fixed_diameter")


class Scene:
    """Without a nominal, `placed` is None, and features are found as any inspection finds them."""

    def __init__(self, scan: Scan, setup: Setup, placed: Placed | None = None, poses: int = 1) -> None:
        self._scan, self._setup, self._placed, self._poses = scan, setup, placed, poses
        self._features: dict[Target, MeasuredFeature | FeatureError] = {}
        self._datums: dict[str, AssociatedFeature] = {}

    def results(self, check: Check) -> list[Outcome]:
        """With a nominal, one for each of its features, whether or not it could be measured."""
        found: list[Outcome]
        if self._placed is None:
            scan, features = self._searched(self._setup.of_feature(check), self._measured_as(check))
            found = [self._result(check, scan, feature, None) for feature in features]
        else:
            found = [self._against(check, target) for target in self._targets(check)]
        return [replace(one, number=number) for number, one in enumerate(found, start=1)]

    def _against(self, check: Check, target: Target) -> Outcome:
        try:
            feature = EVALUATORS[self._measured_as(check)].adopted(
                self._scan, self._feature(target), check.options
            )
            return self._result(check, self._scan, feature, target)
        except (FeatureError, FitError) as error:
            part, is_absent = self._scan.part, isinstance(error, AbsentError)
            return replace(
                check.failure(part.name, f"{part.name}: {error}" if part.name else str(error)),
                source=Source(part.name, self._scan.sha256 if is_absent else None, part.units),
                absent=is_absent,
                **self._as_drawn(target),
            )

    def _targets(self, check: Check) -> list[Target]:
        assert self._placed is not None
        return self._placed.nominal.by_name[self._setup.of_feature(check).name or ""]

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

    def _result(self, check: Check, scan: Scan, feature: MeasuredFeature, target: Target | None) -> Result:
        options, kind = self._options(check), self._measured_as(check)
        axis = datum_axis(*map(self._datum, check.datum)) if kind in RELATIONS else None
        result = evaluate_feature(scan, feature, kind, options, axis)
        asked = replace(result.main.characteristic, datums=check.datum)
        result = replace(result, check=check.name, main=replace(result.main, characteristic=asked))
        if target or check.position_tolerance is not None or check.characteristic == "distance":
            found = associated(scan, feature, self._setup.noun(check), options)
            result = self._with_position(result, check, found, target)
            if check.characteristic == "distance":
                result = self._as_a_distance(result, check, found, target)
        return result

    def _datum(self, name: str) -> AssociatedFeature:
        if name not in self._datums:
            check = self._setup.named(name)
            try:
                if self._placed is None:
                    scan, (feature, *_) = self._searched(
                        self._setup.of_feature(check), self._measured_as(check)
                    )
                else:
                    scan, feature = self._scan, self._feature(self._targets(check)[0])
                self._datums[name] = associated(scan, feature, self._setup.noun(check), self._options(check))
            except (FeatureError, FitError) as error:
                raise FeatureError(f"the datum {name!r} was not measured: {error}") from None
        return self._datums[name]

    @cached_property
    def _frame(self) -> Floats | FeatureError:
        assert self._placed is not None
        surface, names = self._placed.nominal.surface, self._setup.datums
        try:
            datums = [
                (self._datum(name), AssociatedFeature.drawn(self._targets(self._setup.named(name))[0].spec))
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

    def _with_position(
        self, result: Result, check: Check, found: AssociatedFeature, target: Target | None
    ) -> Result:
        units, typed = result.source.units, check.position_tolerance
        if target and self._placed:
            result = replace(result, **self._as_drawn(target)).noting(*self._placed.pose.notices)
            if isinstance(self._frame, FeatureError):
                if typed is not None:
                    raise self._frame
                return result.noting(Notice("no_position", details={"error": str(self._frame)}))
            value = position.from_the_nominal(found.moved(self._frame), target.spec) / self._placed.pose.scale
        elif typed is not None:
            place = np.array([in_units(x, units) for x in self._setup.of_feature(check).options.near or ()])
            value = position.from_a_place(found, place)
            result = replace(result, nominal=replace(result.nominal or AsDrawn(), center=place))
        else:
            return result
        limits = None if typed is None else Limits(in_units(self._length(typed), units))
        asked = Characteristic("position", limits, result.main.characteristic.uncertainty, self._setup.datums)
        return replace(result, position=_placed_by(result, asked, value))

    def _as_a_distance(
        self, result: Result, check: Check, found: AssociatedFeature, target: Target | None
    ) -> Result:
        if check.nominal_distance is not None:
            drawn = in_units(self._length(check.nominal_distance), result.source.units)
        elif target and self._placed:
            ends = target, self._targets(self._setup.named(check.datum[0]))[0]
            drawn = distance(*(AssociatedFeature.drawn(one.spec) for one in ends)) / self._placed.pose.scale
        else:
            raise OptionError("a distance needs a nominal, or a nominal_distance")
        tolerance = result.main.characteristic.tolerance
        limits = None if tolerance is None else Limits(tolerance, -tolerance, origin=drawn)
        asked = replace(result.main.characteristic, kind="distance", limits=limits)
        return replace(
            result,
            kind="distance",
            main=_placed_by(result, asked, distance(found, self._datum(check.datum[0]))),
            nominal=replace(result.nominal or AsDrawn(), distance=drawn),
            notices=tuple(one for one in result.notices if one.code not in OF_THE_FORM),
        )


def _placed_by(result: Result, asked: Characteristic, value: float) -> Quantity:
    """A length that rests on the place of a feature. What cannot be measured well is placed no better."""
    possible = UNKNOWN if result.measurement.form_at_most is None else Range(value, value)
    return Quantity(asked, value, possible, rounding_of(result.points.traces[0].fit))
