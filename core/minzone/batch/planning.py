"""Writing a plan for a nominal, and the picture that says which name is which."""

import os
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from minzone.batch.plan import Plan, load_plan
from minzone.errors import FeatureError, naming
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.exchange.plans import PlanText, relative, require_no_edits
from minzone.output.exchange.ply import write_part
from minzone.output.files import check_outputs, writing
from minzone.readers.scan import load
from minzone.segmentation.nominal.model import Nominal
from minzone.segmentation.nominal.targets import Target

_MOST_FACES = 8
_NAMES = {"ball": ("ball", "socket"), "wall": ("shaft", "bore")}
_CHARACTERISTICS = {"ball": "sphericity", "wall": "roundness"}


def make_plan(
    nominal: Any,
    output: str | os.PathLike[str],
    *,
    units: str | None = None,
    tolerance: float | str | None = None,
) -> Plan:
    """Write a plan with a check for each ball and wall of a nominal, and beside it a picture of their names.

    `nominal` is a STEP file, a CAD mesh or one good scan, as a path or an object. An object is saved beside
    the plan. `tolerance` is the limit on form, and a first guess at those on size and position. A plan that
    has been edited is never replaced.
    """
    options, path = Options(units=units, tolerance=tolerance), Path(output)
    is_file = isinstance(nominal, str | os.PathLike)
    source, picture = (
        Path(nominal) if is_file else path.with_name(f"{path.stem}-nominal.ply"),
        path.with_suffix(".png"),
    )
    check_outputs([path, picture], [os.fspath(source)] * is_file)
    require_no_edits(path)
    model = Nominal.of(load(nominal, options))
    with naming(model.scan.part.name):
        limit = None if tolerance is None else in_units(options.tolerance, model.scan.part.units)
        if not (checked := _named([*model.every("ball"), *model.every("wall")])):
            raise FeatureError("no ball or cylindrical wall was found in it")
    largest = sorted(model.every("face"), key=lambda face: -model.surface.areas[model.members(face)].sum())[
        :_MOST_FACES
    ]
    faces = {f"face {number}": face for number, face in enumerate(largest, start=1)}
    plan = _head(
        model, relative(source, path.parent), picture.name, options, limit, [*faces][:1] + [*checked][:2]
    )
    for name, target in checked.items():
        plan.table("[[check]]", _check(name, target, limit))
    if faces:
        plan.gap()
        plan.comment(
            "The largest flat faces. They are not checked, but may be datums, or the feature of a check."
        )
    for name, face in faces.items():
        place = face.own[np.linalg.norm(face.own - face.shape.center, axis=1).argmin()]
        plan.table("[[feature]]", {"name": name, "shape": "face", "near": _place(place, face)})
    if not is_file:
        with writing(source) as stream:
            write_part(model.scan.part, stream)
    from minzone.output.pictures.key import write_key  # Matplotlib is slow to load

    with writing(picture) as stream:
        write_key(model, checked | faces, source.name, stream)
    plan.write(path)
    return load_plan(path)


def _named(targets: list[Target]) -> dict[str, Target]:
    counts, named = Counter[str](), {}
    for target in targets:
        word = target.noun if target.is_internal is None else _NAMES[target.noun][target.is_internal]
        counts[word] += 1
        named[f"{word} {counts[word]}"] = target
    return named


def _rounded(value: float, target: Target, digits: int) -> float:
    return round(float(value), digits - int(np.floor(np.log10(target.shape.radius)))) + 0.0


def _place(place: Any, target: Target) -> list[float]:
    return [_rounded(x, target, 3) for x in place]


def _head(
    model: Nominal, nominal: str, picture: str, options: Options, limit: float | None, datums: list[str]
) -> PlanText:
    (plan := PlanText()).comment(
        f"{picture} shows which name is which. Rename the checks as you like, and remove any."
    )
    plan.keys(format=1, nominal=nominal)
    plan.comment("Positions are taken in the best fit. For the drawing's datums, name up to three:")
    plan.suggest(datums=datums)
    plan.table("[defaults]", {"units": units} if (units := model.scan.part.units) else {})
    if limit is None:
        plan.suggest(tolerance=0.02, position_tolerance=0.1)
    else:
        plan.keys(tolerance=options.tolerance)
        plan.comment(
            "This and each diameter's limits allow that much either way. Put the drawing's in their place."
        )
        plan.keys(position_tolerance=float(f"{2 * limit:.6g}"))
    return plan


def _check(name: str, target: Target, limit: float | None) -> dict[str, Any]:
    diameter = _rounded(target.diameter or 0.0, target, 5)
    check = {
        "name": name,
        "characteristic": _CHARACTERISTICS[target.noun],
        "near": _place(target.shape.center, target),
        "nominal_diameter": diameter,
    }
    return check if limit is None else check | {"diameter": [max(diameter - limit, 0.0), diameter + limit]}
