"""The features that --near, --all and --nominal-diameter describe."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FeatureError
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import unit
from minzone.model.features import MeasuredFeature
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Round, Sphere
from minzone.model.units import in_units
from minzone.readers.scan import Scan
from minzone.segmentation.curved import whole
from minzone.segmentation.curved.rings import rings_of
from minzone.segmentation.curved.search import Search, described
from minzone.segmentation.curved.traces import loops
from minzone.segmentation.order import SIZE_RANGE, in_order
from minzone.segmentation.samples import MIN_FEATURE_POINTS


@dataclass(frozen=True)
class _Parameters:
    parallel: float = np.cos(np.radians(5))  # how far an axis may be from --axis
    max_distance: float = 0.25  # in radii: how far outside a feature --near may be
    hit_distance: float = 0.02  # in radii: with a feature this close to --near, no closer one is looked for
    max_probed: int = 4800  # points from which a search follows rings as it does a surface
    plain_deviation: float = 0.2  # in radii: a cloud with a point farther off is not plainly one feature


_QUERY = _Parameters()


class Wanted:
    """What the options ask for, in one subject."""

    def __init__(self, scan: Scan, options: Options) -> None:
        self._scan, self._options, units = scan, options, scan.part.units
        self._near = None if options.near is None else np.array([in_units(x, units) for x in options.near])
        self._is_named = options.near is not None or options.nominal_diameter is not None
        self._passed_over: list[MeasuredFeature] = []

    def find(self, kind: type[Round], plane: Floats | None, or_balls: bool = False) -> list[MeasuredFeature]:
        """At least one feature. `plane` is the normal of a source that is flat."""
        points, faces = self._scan.points, self._scan.faces
        if len(points) < MIN_FEATURE_POINTS:
            few = f"there are only {len(points)} points, which can be measured whole"
            raise FeatureError(f"{self._nothing_found(kind)}: {few}")
        search = Search(points, faces, kind, self._near, self._is_named)
        least = kind.least_coverage_if_named if self._is_named else kind.least_coverage
        features = [] if plane is None else self._best(loops(points, plane, least))
        features = features or self._best(self._plain(kind, least, if_probed=True)) or self._best(search)
        features = features or (
            [] if self._passed_over else self._best(self._plain(kind, least, if_probed=False))
        )
        if not features and or_balls:
            features = self._best(Search(points, faces, Sphere, self._near, self._is_named))
        if not features:
            units = self._scan.part.units  # results in any others are shown in these two
            aside = (
                "" if units in (None, "mm", "in") else f". These lengths are, as bare numbers are, in {units}"
            )
            raise FeatureError(self._nothing_found(kind) + self._what_there_is(search) + aside)
        self._require_only_one(features)
        if search.gave_up and self._near is None:
            note = Notice("search_incomplete")
            return [replace(feature, notices=(*feature.notices, note)) for feature in features]
        return features

    def _plain(self, kind: type[Round], least_coverage: float, if_probed: bool) -> list[MeasuredFeature]:
        """The cloud, if it is plainly one feature. A few hits or rings show no surface to follow."""
        points = self._scan.points
        if self._scan.faces is not None or (if_probed and len(points) >= _QUERY.max_probed):
            return []
        some = self._scan.sample
        try:
            feature, scatter = (
                whole.as_wall(points, None, None, some)
                if kind is Cylinder
                else whole.as_ball(points, None, some)
            )
            shape = feature.found
            if scatter >= whole.PLAIN_SCATTER or (
                kind is Sphere and whole.as_wall(points, None, None, some)[1] < 2 * scatter
            ):
                return []
        except FeatureError:
            return []
        is_plain = (
            shape.coverage(points) > least_coverage
            and np.abs(shape.deviations(points)).max() < _QUERY.plain_deviation
        )
        return (
            [feature]
            if is_plain and (not if_probed or (isinstance(shape, Cylinder) and rings_of(shape, points)))
            else []
        )

    def _best(self, features: Iterable[MeasuredFeature]) -> list[MeasuredFeature]:
        """Those that suit, in order; with --near, only the nearest."""
        chosen, least = [], np.inf
        for feature in features:
            distance = 0.0 if self._near is None else self._distance(feature, self._near)
            if not self._suits(feature.found) or np.isinf(distance):
                self._passed_over.append(feature)
            elif self._near is None:
                chosen.append(feature)
            elif distance < least:
                chosen, least = [feature], distance
                if least < _QUERY.hit_distance:
                    break
        return [
            chosen[number] for number in in_order([(*one.found.center, one.found.radius) for one in chosen])
        ]

    def _suits(self, shape: Round) -> bool:
        options, units = self._options, self._scan.part.units
        if (
            options.axis
            and shape.axis.any()
            and abs(shape.axis @ unit(np.array(options.axis))) < _QUERY.parallel
        ):
            return False
        if options.nominal_diameter is None:
            return True
        diameter = 2 * (shape.radius + options.probe_offset(units))
        return abs(diameter / in_units(options.nominal_diameter, units) - 1) <= SIZE_RANGE

    def _distance(self, feature: MeasuredFeature, place: Floats) -> float:
        """From a place to the feature, in radii; infinite unless it is close to it or inside it."""
        shape = feature.found
        heights = shape.heights(self._scan.points[feature.inliers]) - shape.heights(place)
        outside, past_end = float(shape.deviations(place)), max(heights.min(), -heights.max(), 0.0)
        return np.inf if max(outside, past_end) > _QUERY.max_distance else float(np.hypot(outside, past_end))

    def _require_only_one(self, features: list[MeasuredFeature]) -> None:
        found, options = len(features), self._options
        if found > 1 and not options.all:
            places = (" ".join(f"{x:.6g}" for x in one.found.center) for one in features[:5])
            raise FeatureError(
                f"{found} features have that size (at {'; '.join(places)}): choose with --near, or take --all"
            )

    def _nothing_found(self, kind: type[Round]) -> str:
        options, words = self._options, [f"no {kind.noun}"]
        if options.nominal_diameter is not None:
            words.append(f"within {100 * SIZE_RANGE:g} % of diameter {options.nominal_diameter}")
        if options.axis:
            words.append("along that axis")
        words.append("was found")
        if options.near is not None:
            words.append(f"at {' '.join(map(str, options.near))}")
        return " ".join(words)

    def _what_there_is(self, search: Search) -> str:
        """What came nearest. Another search is advised only where it is known to find something."""
        if not self._passed_over:
            return f"{search.nearest_miss()}. If one is there, cut it out with --box and measure that whole"
        options, units = self._options, self._scan.part.units

        def unlikeness(shape: Round) -> float:
            if self._near is not None:
                return float(np.linalg.norm(shape.center - self._near))
            return abs(2 * shape.radius - in_units(options.nominal_diameter or 0.0, units))

        nearest = min((one.found for one in self._passed_over), key=unlikeness)
        why = (
            "is not at that place"
            if self._suits(nearest)
            else "is of another size" + " or direction" * bool(options.axis)
        )
        return f"; the nearest, {described(nearest)}, {why}. To take it, give only --near with that centre"
