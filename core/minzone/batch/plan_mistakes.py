"""The mistakes in a plan that only its nominal shows."""

from itertools import combinations

import numpy as np

from minzone.errors import OptionError, naming
from minzone.evaluation.checks.check import Check, Setup
from minzone.geometry.directions import lengths
from minzone.model.features import FeatureSpec

_PARALLEL = np.radians(0.25)


def refuse_mistakes(setup: Setup, units: str | None) -> None:
    """`units` are those that the plan itself gives. A feature that the nominal lacks is refused too."""
    drawing = setup.drawing()
    if units and units != (own := drawing.nominal.part.units):
        raise OptionError(
            f"units says {units}, but the nominal says that its units are {own}. The plan's lengths are "
            "in the nominal's units; for scans in others, give --units"
        )
    _require_apart(setup.datums, drawing.by_name)
    for check in setup.features:
        with naming(f"check {check.name!r}"):
            _require_apart(check.datum, drawing.by_name)
            for name in check.datum:
                for spec in drawing.by_name[setup.of_feature(check).name or ""]:
                    _require_a_relation(check, spec, name, drawing.by_name[name][0])


def _require_apart(datums: tuple[str, ...], by_name: dict[str, list[FeatureSpec]]) -> None:
    for name in (name for name in datums if len(by_name[name]) > 1):
        raise OptionError(f"the members of {name!r} are not of one surface, so they cannot be a datum")
    for first, second in combinations(datums, 2):
        if by_name[first][0].faces == by_name[second][0].faces:
            raise OptionError(f"the datums {first!r} and {second!r} are two names for one feature")


def _require_a_relation(check: Check, spec: FeatureSpec, name: str, datum: FeatureSpec) -> None:
    if spec.faces == datum.faces:
        raise OptionError(f"{check.feature or check.name!r} and {name!r} are two names for one feature")
    sine = float(lengths(np.cross(spec.primitive.axis, datum.primitive.axis)))
    if check.characteristic == "distance" and spec.noun == datum.noun == "face" and sine > _PARALLEL:
        angle = np.degrees(np.arcsin(min(sine, 1.0)))
        raise OptionError(f"the faces are not parallel, but {angle:.3g}° apart, so they have no one distance")
