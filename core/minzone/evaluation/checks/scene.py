"""One part in one pose: its named features, its datums, and the outcome of each check."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from minzone.errors import AbsentError, FeatureError, FitError, OptionError, UnseenError
from minzone.evaluation.accuracy import rounding_of
from minzone.evaluation.association import AssociatedFeature, ranged
from minzone.evaluation.characteristics import EVALUATORS, position
from minzone.evaluation.characteristics.distance import OF_THE_FORM, distance
from minzone.evaluation.characteristics.runout_range import about_a_datum
from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.conclusion import concluded
from minzone.evaluation.datums import datum_axis, datum_frame
from minzone.evaluation.pipeline import cropped, evaluate_feature
from minzone.evaluation.placing import Placing, placing_of
from minzone.evaluation.surface import Surface, denoised
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.model.criteria import MEASURED_BY, RELATIONS, CharacteristicKind
from minzone.model.features import FeatureSpec, MeasuredFeature
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.options.sizes import Size
from minzone.model.results import Alignment, AsDrawn, Outcome, Result, Source
from minzone.model.units import Length, in_units
from minzone.model.verdicts import UNKNOWN, Characteristic, Limits, Quantity, Range
from minzone.readers.scan import Scan

if TYPE_CHECKING:
    from minzone.alignment.search import Pose
    from minzone.evaluation.checks.drawing import Drawing
    from minzone.segmentation.nominal.placement import Placement

_LENGTHS = ("tolerance", "diameter", "uncertainty", "probe_radius", "fixed_diameter")

_OF_THE_CHOICE = ("near", "nominal_diameter", "all", "count")


@dataclass(frozen=True)
class Posed:
    """One of so many `poses` of a scan on its drawing."""

    placement: Placement
    drawing: Drawing
    poses: int

    @property
    def pose(self) -> Pose:
        return self.placement.pose


@dataclass(frozen=True)
class Shared:
    """What the poses of a symmetric part have in common: they only give its features other names."""

    results: dict[Hashable, Result] = field(default_factory=dict)
    surfaces: dict[Hashable, Surface] = field(default_factory=dict)
    placings: dict[Hashable, Placing] = field(default_factory=dict)


class Scene:
    """Without a nominal, `placed` is None, and features are found as any inspection finds them."""

    def __init__(
        self, scan: Scan, setup: Setup, placed: Posed | None = None, shared: Shared | None = None
    ) -> None:
        self._scan, self._setup, self._placed, self._shared = scan, setup, placed, shared or Shared()
        self._datums: dict[str, AssociatedFeature] = {}

    def results(self, check: Check) -> list[Outcome]:
        """With a nominal, one for each of its features, whether or not it could be measured."""
        found: list[Outcome]
        if self._placed is None:
            scan, features = self._searched(self._setup.of_feature(check), self._measured_as(check))
            found = [self._result(check, scan, feature, None) for feature in features]
        else:
            found = [self._against(check, spec) for spec in self._specs(check)]
        return [replace(one, number=number) for number, one in enumerate(found, start=1)]

    def _specs(self, check: Check) -> list[FeatureSpec]:
        assert self._placed is not None
        return self._placed.drawing.by_name[self._setup.of_feature(check).name or ""]

    def _against(self, check: Check, spec: FeatureSpec) -> Outcome:
        assert self._placed is not None
        try:
            return self._result(check, self._scan, self._placed.placement.feature(spec), spec)
        except (FeatureError, FitError) as error:
            part, is_absent = self._scan.part, isinstance(error, AbsentError)
            return replace(
                check.failure(part.name, f"{part.name}: {error}" if part.name else str(error)),
                source=Source(part.name, self._scan.sha256 if is_absent else None, part.units),
                absent=is_absent,
                is_unseen=isinstance(error, UnseenError),
                **self._as_drawn(spec),
            )

    def _measured_as(self, check: Check) -> CharacteristicKind:
        is_distance = check.characteristic == "distance"
        return MEASURED_BY[self._setup.noun(check)] if is_distance else check.characteristic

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

    def _as_drawn(self, spec: FeatureSpec) -> dict[str, Any]:
        assert self._placed is not None
        pose, frame = self._placed.pose, self._frames
        motion, datums = (
            (pose.motion, []) if isinstance(frame, FeatureError) else (frame[0], list(self._setup.datums))
        )
        method = "datums" if datums else "fixed" if self._setup.pose == "fixed" else "best fit"
        center = motions.moved(np.linalg.inv(motion), spec.primitive.center[None])[0]
        return {
            "alignment": Alignment(
                motion, method, datums, pose.residual / pose.scale, pose.scale, pose.seen, self._placed.poses
            ),
            "nominal": AsDrawn(center, spec.diameter and spec.diameter / pose.scale),
        }

    def _surface(self, scan: Scan, feature: MeasuredFeature, noun: str, options: Options) -> Surface:
        if (key := (feature, options.denoise, options.probe_radius)) not in self._shared.surfaces:
            self._shared.surfaces[key] = denoised(scan, feature, noun, options)
        return self._shared.surfaces[key]

    def _result(self, check: Check, scan: Scan, feature: MeasuredFeature, spec: FeatureSpec | None) -> Result:
        options, kind, noun = self._options(check), self._measured_as(check), self._setup.noun(check)
        key = feature, kind, repr([pair for pair in options.given().items() if pair[0] not in _OF_THE_CHOICE])
        surface, datums = self._surface(scan, feature, noun, options), list(map(self._datum, check.datum))
        if (spec or datums or check.position_tolerance is not None) and key not in self._shared.placings:
            self._shared.placings[key] = placing_of(surface, noun, options)
        placing = self._shared.placings.get(key)
        if kind in RELATIONS or (result := self._shared.results.get(key)) is None:
            if spec:
                surface = replace(
                    surface, feature=EVALUATORS[kind].adopted(surface.scan, surface.feature, options)
                )
            axis = datum_axis(*datums) if kind in RELATIONS else None
            result = self._shared.results[key] = evaluate_feature(surface, kind, options, axis, placing)
        main = replace(result.main, characteristic=replace(result.main.characteristic, datums=check.datum))
        if placing and kind in RELATIONS:
            own_form, is_coaxiality = placing.fit.form, kind == "coaxiality"
            main = replace(
                main,
                value_range=about_a_datum(
                    main.value_range, own_form, placing.associated, datums, feature.ends, is_coaxiality
                ),
            )
        result = replace(result, check=check.name, options=options, main=main)
        if spec:  # the nominal says on which side the material is
            result = replace(
                result, notices=tuple(one for one in result.notices if one.code != "probe_side_from_normals")
            )
        if placing:
            result = self._with_position(result, check, placing.associated, spec)
            if check.characteristic == "distance":
                result = self._as_a_distance(result, check, placing.associated, spec)
        return concluded(result)

    def _datum(self, name: str) -> AssociatedFeature:
        if name not in self._datums:
            check = self._setup.named(name)
            options, noun = self._options(check), self._setup.noun(check)
            try:
                if self._placed is None:
                    scan, (feature, *_) = self._searched(
                        self._setup.of_feature(check), self._measured_as(check)
                    )
                else:
                    scan, feature = self._scan, self._placed.placement.feature(self._specs(check)[0])
                surface = self._surface(scan, feature, noun, options)
                self._datums[name] = placing_of(surface, noun, options, as_a_datum=True).associated
            except (FeatureError, FitError) as error:
                kind = UnseenError if isinstance(error, UnseenError) else FeatureError
                raise kind(f"the datum {name!r} was not measured: {error}") from None
        return self._datums[name]

    @cached_property
    def _frames(self) -> list[Floats] | FeatureError:
        """That of the datums, and then what it is after each step by which one of them may be off."""
        assert self._placed is not None
        surface, names = self._placed.drawing.catalogue.surface, self._setup.datums
        try:
            found = list(map(self._datum, names))
        except FeatureError as error:
            return error
        drawn = [AssociatedFeature.drawn(self._specs(self._setup.named(name))[0]) for name in names]

        def frame(start: Floats, datums: list[AssociatedFeature], rounds: int) -> Floats:
            pairs = list(zip(datums, drawn, strict=True))
            return datum_frame(start, pairs, surface.bounds.mean(axis=0), surface.size / 2, rounds)

        found = [replace(one, points=one.points[:0]) for one in found]
        best = frame(self._placed.pose.motion, found, 6) if names else self._placed.pose.motion
        return [
            best,
            *(
                frame(best, [*found[:n], variant, *found[n + 1 :]], 1)
                for n, one in enumerate(found)
                for variant in one.variants()
            ),
        ]

    def _with_position(
        self, result: Result, check: Check, found: AssociatedFeature, spec: FeatureSpec | None
    ) -> Result:
        units, typed = result.source.units, check.position_tolerance
        if spec and self._placed:
            result = replace(result, **self._as_drawn(spec)).noting(*self._placed.pose.notices)
            if isinstance(frames := self._frames, FeatureError):
                if typed is not None:
                    raise frames
                return result.noting(Notice("no_position", details={"error": str(frames)}))
            value, possible = position.in_a_frame(found, spec, frames, self._placed.pose.scale)
        elif typed is not None:
            place = np.array([in_units(x, units) for x in self._setup.of_feature(check).options.near or ()])
            value, possible = position.at_a_place(found, place, check.options.axis)
            result = replace(result, nominal=replace(result.nominal or AsDrawn(), center=place))
            result = result.noting(*[Notice("axis_needed")] * (possible.most == inf))
        else:
            return result
        if found.noun == "face":  # whose surface is placed, with all that is uncertain about its form
            zone = result.measurement.form.value_range
            possible = Range(
                max(possible.least - (result.form - zone.least), 0.0),
                possible.most + 2 * max(zone.most - result.form, 0.0),
            )
        limits = None if typed is None else Limits(in_units(self._length(typed), units))
        asked = Characteristic("position", limits, result.main.characteristic.uncertainty, self._setup.datums)
        return replace(result, position=_placed_by(result, asked, value, possible))

    def _as_a_distance(
        self, result: Result, check: Check, found: AssociatedFeature, spec: FeatureSpec | None
    ) -> Result:
        if check.nominal_distance is not None:
            drawn = in_units(self._length(check.nominal_distance), result.source.units)
        elif spec and self._placed:
            ends = spec, self._specs(self._setup.named(check.datum[0]))[0]
            drawn = distance(*map(AssociatedFeature.drawn, ends)) / self._placed.pose.scale
        else:
            raise OptionError("a distance needs a nominal, or a nominal_distance")
        tolerance = result.main.characteristic.tolerance
        limits = None if tolerance is None else Limits(tolerance, -tolerance, origin=drawn)
        asked = replace(result.main.characteristic, kind="distance", limits=limits)
        return replace(
            result,
            kind="distance",
            main=_placed_by(result, asked, *ranged(distance, found, self._datum(check.datum[0]))),
            nominal=replace(result.nominal or AsDrawn(), distance=drawn),
            notices=tuple(one for one in result.notices if one.code not in OF_THE_FORM),
        )


def _placed_by(result: Result, asked: Characteristic, value: float, possible: Range) -> Quantity:
    """A length that rests on the place of a feature. What cannot be measured well is placed no better."""
    possible = UNKNOWN if result.measurement.form_at_most is None else possible
    return Quantity(asked, value, possible, rounding_of(result.points.traces[0].fit))
