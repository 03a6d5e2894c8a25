"""Which features the user's options ask for."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats
from minzone.criteria import Characteristic
from minzone.directions import lengths, unit
from minzone.errors import FeatureError
from minzone.features.facets import Facets, faces_inwards
from minzone.features.feature import Feature
from minzone.features.flat import is_one_profile, plane_normal, round_loops
from minzone.features.models import Ball, Model, Wall
from minzone.features.search import Search
from minzone.features.whole import whole_feature
from minzone.options import Options
from minzone.solver.cloud import SAMPLE_SIZE, spread_indices
from minzone.sources import Subject
from minzone.units import in_units

_SIZE_RANGE = 0.05  # how far a diameter may be from --nominal-diameter
_PARALLEL = np.cos(np.radians(5))
_ON_IT, _CLOSE = 0.02, 0.25  # radii from --near to a surface: enough to stop looking, and to count
_MOST_LISTED = 5


def choose(subject: Subject, characteristic: Characteristic, options: Options) -> list[Feature]:
    """At least one feature, in order of x, then y, then z."""
    points, axis = subject.points, None if options.axis is None else unit(np.array(options.axis))
    normal = None
    if characteristic == "roundness" and len(points) >= 3:
        normal = plane_normal(points) if axis is None else axis
        normal = normal if is_one_profile(points, normal, subject.faces is not None) else None
    if options.searches:
        features = _found(subject, characteristic, options, normal)
    elif characteristic == "sphericity" or normal is not None or len(points) < 3:
        features = [Feature(np.arange(len(points)), subject.faces)]
    else:
        features = [whole_feature(points, subject.faces, axis)]
    return [replace(feature, is_internal=_is_internal(subject, feature, normal)) for feature in features]


def _found(
    subject: Subject, characteristic: Characteristic, options: Options, normal: Floats | None
) -> list[Feature]:
    units = subject.part.units
    near = None if options.near is None else np.array([in_units(value, units) for value in options.near])
    kinds: list[type[Model]] = (
        [Ball] if characteristic == "sphericity" else [Wall, Ball][: 1 + bool(options.axis)]
    )
    features: list[Feature] = []
    for kind in kinds:
        search = Search(subject.points, subject.faces, kind, near)
        loops = [] if normal is None or kind is Ball else round_loops(subject.points, normal)
        for feature in loops or search:
            if _suits(feature, options, units) and (near is None or _distance(subject, feature, near) <= 1):
                features.append(replace(feature, model=None) if loops else feature)
                if near is not None and _distance(subject, feature, near) < _ON_IT:
                    break
        if features:
            break
    if not features:
        raise FeatureError(_nothing_found(characteristic, options))
    if near is not None:
        return [min(features, key=lambda feature: _distance(subject, feature, near))]
    features = _in_order(subject, features)
    if options.count not in (None, len(features)):
        raise FeatureError(
            f"{len(features)} features were found, but --count says that there must be {options.count}"
        )
    if len(features) > 1 and not options.all:
        places = "; ".join(
            " ".join(f"{x:.6g}" for x in _middle(subject, one)) for one in features[:_MOST_LISTED]
        )
        raise FeatureError(
            f"{len(features)} features have that size (at {places}): choose with --near, or take --all"
        )
    note = (
        "the search stopped with likely places untried, so there may be more features; try --box or --near",
    )
    return [replace(feature, notes=note) for feature in features] if search.gave_up else features


def _suits(feature: Feature, options: Options, units: str | None) -> bool:
    model = feature.model
    assert model is not None
    if (
        isinstance(model, Wall)
        and options.axis
        and abs(model.axis @ unit(np.array(options.axis))) < _PARALLEL
    ):
        return False
    if options.nominal_diameter is None or options.polar:
        return True
    diameter = 2 * (model.radius + options.probe_offset(units))
    return abs(diameter / in_units(options.nominal_diameter, units) - 1) <= _SIZE_RANGE


def _distance(subject: Subject, feature: Feature, place: Floats) -> float:
    """From a place to the feature, in radii; more than 1 unless it is close to it, or inside it."""
    points = subject.points[feature.indices]
    model = feature.model or Wall.through(points, plane_normal(points))
    off = float(model.deviations(place[None])[0]) / model.radius
    past_end = 0.0
    if isinstance(model, Wall):
        heights = model.heights(points) - model.heights(place)
        past_end = max(heights.min(), -heights.max(), 0.0) / model.radius
    return np.inf if max(off, past_end) > _CLOSE else min(float(np.hypot(off, past_end)), 1.0)


def _nothing_found(characteristic: Characteristic, options: Options) -> str:
    words = ["no sphere" if characteristic == "sphericity" else "no cylindrical wall"]
    if options.nominal_diameter is not None:
        words.append(f"within {100 * _SIZE_RANGE:g} % of diameter {options.nominal_diameter}")
    if options.axis:
        words.append("along that axis")
    words.append("was found")
    if options.near is not None:
        words.append(f"at {' '.join(map(str, options.near))}; --all lists those that there are")
    return " ".join(words)


def _middle(subject: Subject, feature: Feature) -> Floats:
    return subject.points[feature.indices].mean(axis=0) if feature.model is None else feature.model.center


def _in_order(subject: Subject, features: list[Feature]) -> list[Feature]:
    """Coordinates that nearly agree count as equal, so that noise does not reorder a row of holes."""
    middles = np.array([_middle(subject, feature) for feature in features])
    sizes = [
        float(lengths(subject.points[f.indices[0]] - middle)) if f.model is None else f.model.radius
        for f, middle in zip(features, middles, strict=True)
    ]
    ranks = []
    for values in middles.T:
        ordered = np.sort(values)
        ranks.append(np.searchsorted(ordered[1:][np.diff(ordered) > min(sizes) / 3], values, side="right"))
    return [features[number] for number in np.lexsort((sizes, *ranks[::-1]))]


def _is_internal(subject: Subject, feature: Feature, normal: Floats | None) -> bool | None:
    if feature.faces is not None and len(feature.faces):
        faces = feature.faces[spread_indices(len(feature.faces), SAMPLE_SIZE)]
        places, normals = subject.points[faces[:, 0]], Facets(subject.points, faces).area_normals
    elif subject.normals is not None and len(feature.indices):
        some = feature.indices[spread_indices(len(feature.indices), SAMPLE_SIZE)]
        places, normals = subject.points[some], subject.normals[some]
    else:
        return None
    if len(places) < 4 or (normal is not None and feature.faces is not None):
        return None
    model = feature.model or (Ball.through(places) if normal is None else Wall.through(places, normal))
    return faces_inwards(model, places, normals)
