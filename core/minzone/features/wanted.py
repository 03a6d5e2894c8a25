"""Searching for the features that --near, --all and --nominal-diameter describe."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from minzone.arrays import Floats
from minzone.criteria import Characteristic
from minzone.directions import unit
from minzone.errors import FeatureError
from minzone.features.feature import Feature
from minzone.features.flat import round_loops
from minzone.features.models import Ball, Model, Wall
from minzone.features.search import Search
from minzone.features.whole import plain_wall
from minzone.options import Options
from minzone.sources import Subject
from minzone.units import in_units

_SIZE_RANGE = 0.05  # how far a diameter may be from --nominal-diameter
_PARALLEL = np.cos(np.radians(5))
_ON_IT, _CLOSE = 0.02, 0.25  # radii from --near to a surface: enough to stop looking, and to count
_FEWEST_POINTS = 10
_MOST_LISTED = 5
_GAVE_UP = "the search stopped with likely places untried, so there may be more features; try --box or --near"


class Wanted:
    """What the options ask for, in one subject."""

    def __init__(self, subject: Subject, options: Options) -> None:
        self._subject, self._options, units = subject, options, subject.part.units
        self._near = None if options.near is None else np.array([in_units(x, units) for x in options.near])

    def find(self, characteristic: Characteristic, plane: Floats | None) -> list[Feature]:
        """At least one feature. `plane` is the normal of a source that is a flat section."""
        subject = self._subject
        if len(subject.points) < _FEWEST_POINTS:
            raise FeatureError(
                f"{self._nothing_found(characteristic)}: there are only {len(subject.points)} points"
            )
        if characteristic == "sphericity":
            features = self._search(Ball)
        else:
            loops = [] if plane is None else self._best(round_loops(subject.points, plane))
            features = loops or self._search(Wall)
            if not features and subject.faces is None:
                features = self._best(plain_wall(subject.points))
            features = features or (self._search(Ball) if self._options.axis else [])
        if not features:
            raise FeatureError(self._nothing_found(characteristic))
        self._require_as_many_as_asked(features)
        return features

    def _search(self, kind: type[Model]) -> list[Feature]:
        search = Search(self._subject.points, self._subject.faces, kind, self._near)
        features = self._best(search)
        if search.gave_up and self._near is None:
            return [replace(feature, notes=(*feature.notes, _GAVE_UP)) for feature in features]
        return features

    def _best(self, features: Iterable[Feature]) -> list[Feature]:
        """Those that suit, in order; with --near, only the nearest."""
        suitable = filter(self._suits, features)
        if self._near is None:
            return _in_order(list(suitable))
        nearest, least = [], np.inf
        for feature in suitable:
            if (distance := self._distance(feature, self._near)) < least:
                nearest, least = [feature], distance
            if least < _ON_IT:
                break
        return nearest

    def _suits(self, feature: Feature) -> bool:
        model, options, units = feature.shape, self._options, self._subject.part.units
        if (
            isinstance(model, Wall)
            and options.axis
            and abs(model.axis @ unit(np.array(options.axis))) < _PARALLEL
        ):
            return False
        if options.nominal_diameter is None:
            return True
        diameter = 2 * (model.radius + options.probe_offset(units))
        return abs(diameter / in_units(options.nominal_diameter, units) - 1) <= _SIZE_RANGE

    def _distance(self, feature: Feature, place: Floats) -> float:
        """From a place to the feature, in radii; infinite unless it is close to it or inside it."""
        model, past_end = feature.shape, 0.0
        outside = float(model.deviations(place[None])[0]) / model.radius
        if isinstance(model, Wall):
            heights = model.heights(self._subject.points[feature.indices]) - model.heights(place)
            past_end = max(heights.min(), -heights.max(), 0.0) / model.radius
        return np.inf if max(outside, past_end) > _CLOSE else float(np.hypot(outside, past_end))

    def _require_as_many_as_asked(self, features: list[Feature]) -> None:
        found, options = len(features), self._options
        if options.count not in (None, found):
            were = "1 feature was" if found == 1 else f"{found} features were"
            raise FeatureError(f"{were} found, but --count says that there must be {options.count}")
        if found > 1 and not options.all:
            places = (" ".join(f"{x:.6g}" for x in one.shape.center) for one in features[:_MOST_LISTED])
            raise FeatureError(
                f"{found} features have that size (at {'; '.join(places)}): choose with --near, or take --all"
            )

    def _nothing_found(self, characteristic: Characteristic) -> str:
        options = self._options
        words = ["no sphere" if characteristic == "sphericity" else "no cylindrical wall"]
        if options.nominal_diameter is not None:
            words.append(f"within {100 * _SIZE_RANGE:g} % of diameter {options.nominal_diameter}")
        if options.axis:
            words.append("along that axis")
        words.append("was found")
        if options.near is not None:
            words.append(f"at {' '.join(map(str, options.near))}; --all lists those that there are")
        return " ".join(words)


def _in_order(features: list[Feature]) -> list[Feature]:
    """By x, y, z and size. Coordinates that nearly agree count as equal, so that noise reorders nothing."""
    radii, ranks = [feature.shape.radius for feature in features], []
    for values in np.reshape([feature.shape.center for feature in features], (-1, 3)).T:
        ordered = np.sort(values)
        steps = ordered[1:][np.diff(ordered) > min(radii, default=0.0) / 3]
        ranks.append(np.searchsorted(steps, values, side="right"))
    return [features[number] for number in np.lexsort(np.array([radii, *ranks[::-1]]))]
