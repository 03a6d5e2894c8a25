"""Which of a nominal's features a plan means. If that is not plain, it is refused with the candidates."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import dist

import numpy as np

from minzone.errors import FeatureError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths
from minzone.model.features import FeatureSpec
from minzone.model.options import Options
from minzone.model.primitives import Round
from minzone.model.units import in_units, rounded
from minzone.segmentation.nominal.catalogue import Catalogue
from minzone.segmentation.order import SIZE_RANGE


@dataclass(frozen=True)
class _Parameters:
    on: float = 1e-3  # of the part's size: a place that is this near is on a face
    by_a_face: float = 5e-3  # of the part's size, beyond which a place is far from a flat face
    by_a_round: float = 0.25  # of its radius, the same for a ball or wall
    clearly: float = 2.0  # times as far as the nearest, from which another is no rival
    listed: int = 4


_CHOICE = _Parameters()


def chosen(catalogue: Catalogue, noun: str, options: Options) -> list[FeatureSpec]:
    """The features that `near`, `nominal_diameter` and `all` describe. At least one."""
    units = catalogue.surface.nominal.part.units
    every = catalogue.planes if noun == "face" else [one for one in catalogue.curved if one.noun == noun]
    size = None if options.nominal_diameter is None else in_units(options.nominal_diameter, units)
    found = [one for one in every if size is None or abs((one.diameter or size) / size - 1) <= SIZE_RANGE]
    wanted = noun + f" of diameter {options.nominal_diameter}".removesuffix(".0") * bool(size)
    if options.near is not None:
        place = np.array([in_units(x, units) for x in options.near])
        wanted += f" at {' '.join(str(x).removesuffix('.0') for x in options.near)}"
        found = _at(catalogue, found, place)
        every = sorted(every, key=lambda one: _distance(catalogue, one, place)) if not found else every
    elif noun != "face":
        found = [
            one for one in found if catalogue.is_full(one) or catalogue.is_an_open_arc(one)
        ] or found * bool(size)
        found = [one for one in found if not catalogue.is_hidden(one)] or found
    if options.all and found:
        return found
    if (
        size and found
    ):  # of a thin tube's two surfaces, or a bore and its relief, the one that is plainly meant
        found = _nearest(found, [abs((one.diameter or 0.0) / size - 1) + 1e-4 for one in found])
    if not found:
        raise FeatureError(
            f"the nominal has no {wanted}" + f"; it has {_listed(catalogue, every)}" * bool(every)
        )
    if len(found) > 1:
        how = "choose one with near, or take all" if options.near is None else "move near onto one of them"
        which = _listed(catalogue, found, "or")
        raise FeatureError(
            f"the nominal has {len(found)} such {noun}s, so the {wanted} may be {which}: {how}"
        )
    return found


def grouped(catalogue: Catalogue, members: Sequence[FeatureSpec]) -> list[FeatureSpec]:
    """One feature if the members are of one surface, as four feet are; else each is its own."""
    faces = [face for one in members for face in one.faces]
    if len(set(faces)) < len(faces):
        raise FeatureError("two of its members are the same feature")
    is_one = all(
        catalogue.on_one_surface(catalogue.faces[faces[0]], catalogue.faces[face]) for face in faces[1:]
    )
    return [catalogue.joined(faces)] if is_one else list(members)


def _at(catalogue: Catalogue, specs: list[FeatureSpec], place: Floats) -> list[FeatureSpec]:
    """Those that the place is on; or else in; or else close to."""
    size, noise = (
        catalogue.surface.size,
        catalogue.surface.samples.gap * (catalogue.surface.samples.triangles is None),
    )
    # A cheap bound first, since a plan of n holes asks this n times.
    specs = [one for one in specs if not one.diameter or _may_be_at(one, place, 2 * noise)]
    reaches = [
        _CHOICE.by_a_round * one.primitive.radius if one.diameter else _CHOICE.by_a_face * size
        for one in specs
    ]
    close = [
        (one, reach)
        for one, reach in zip(specs, reaches, strict=True)
        if _outside(one, place) <= reach + 2 * noise
    ]
    distances = [_distance(catalogue, one, place) for one, _ in close]
    if on := [n for n, (_, reach) in enumerate(close) if distances[n] <= min(_CHOICE.on * size, reach / 2)]:
        return _nearest([close[n][0] for n in on], [distances[n] + 1e-6 * size for n in on])
    if inside := [one for one, _ in close if one.diameter and _outside(one, place) == 0]:
        return _innermost(inside, place)
    return _nearest(
        [one for one, _ in close],
        [
            min(away, 2 * _outside(one, place) + _CHOICE.on * size)
            for away, (one, _) in zip(distances, close, strict=True)
        ],
    )


def _may_be_at(spec: FeatureSpec, place: Floats, slack: float) -> bool:
    shape = spec.primitive
    return dist(shape.center, place) <= spec.half_length + (1 + _CHOICE.by_a_round) * shape.radius + slack


def _nearest(specs: list[FeatureSpec], distances: Sequence[float]) -> list[FeatureSpec]:
    return [
        one for one, away in zip(specs, distances, strict=True) if away <= _CHOICE.clearly * min(distances)
    ]


def _innermost(specs: list[FeatureSpec], place: Floats) -> list[FeatureSpec]:
    """A hole is meant, and not its flange. But a place on a tube's axis is in both its surfaces."""
    inner = min(specs, key=lambda one: one.primitive.radius)
    shape = inner.primitive
    assert isinstance(shape, Round)

    def is_a_rival(other: FeatureSpec) -> bool:
        is_parallel = lengths(np.cross(shape.axis, other.primitive.axis)) < 0.05
        is_about_it = is_parallel and lengths(shape.arms(other.primitive.center)) < 0.05
        crosses_it = not is_parallel and other.is_internal is not False
        return bool(is_about_it or crosses_it)

    rivals = list(filter(is_a_rival, specs))
    # The middle of a feature, which is what plans give, names it even where another runs through it.
    if all(lengths(np.cross(a.primitive.axis, b.primitive.axis)) > 0.05 for a, b in combinations(rivals, 2)):
        return _nearest(
            rivals, [float(lengths(one.primitive.center - place)) + 0.01 * shape.radius for one in rivals]
        )
    middles = [one for one in rivals if lengths(one.primitive.center - place) < 0.01 * shape.radius]
    return middles or rivals


def _outside(spec: FeatureSpec, place: Floats) -> float:
    """How far the place is from what a ball or wall encloses, or from the outline of a flat face."""
    shape = spec.primitive
    if isinstance(shape, Round):
        past_end = abs(float(shape.heights(place))) * shape.radius - spec.half_length
        return float(np.hypot(max(float(shape.deviations(place)) * shape.radius, 0.0), max(past_end, 0.0)))
    turns = np.arange(16) * np.pi / 8
    ways = np.column_stack([np.cos(turns), np.sin(turns)]) @ plane_axes(shape.axis)
    aside = float((ways @ place - (spec.extent @ ways.T).max(axis=0)).max())
    return float(np.hypot(shape.deviations(place) * shape.radius, max(aside, 0.0)))


def _distance(catalogue: Catalogue, spec: FeatureSpec, place: Floats) -> float:
    nearest = catalogue.samples_of(spec.faces)[lengths(spec.extent - place).argmin()]
    return abs(float(catalogue.surface.onto(place[None], np.array([nearest])).deviations[0]))


def _listed(catalogue: Catalogue, specs: list[FeatureSpec], link: str = "and") -> str:
    texts = [
        catalogue.names[one.faces[0]]
        + (f" of diameter {rounded(one.diameter, 6)}" if one.diameter else "")
        + f" at {' '.join(rounded(x, 6) for x in place_of(catalogue, one))}"
        for one in specs[: _CHOICE.listed]
    ]
    more = len(specs) - len(texts)
    return "; ".join(texts) + f"; {link} {more} more" * bool(more)


def place_of(catalogue: Catalogue, spec: FeatureSpec) -> list[float]:
    """A `near` that names it, in few digits: the middle of a ball or wall, or well inside a flat face."""
    shape, place = spec.primitive, spec.primitive.center
    if not spec.diameter:
        clearances = np.minimum(
            catalogue.surface.samples.clearances[catalogue.samples_of(spec.faces)], 10 * shape.radius
        )
        inner = spec.extent[clearances >= clearances.max() / 2]
        place = inner[lengths(inner - place).argmin()]
        place = place - shape.deviations(place) * shape.radius * shape.axis
    return [round(float(x), 3 - int(np.floor(np.log10(shape.radius)))) + 0.0 for x in place]
