"""Writing a plan for a nominal, and the picture that says which name is which."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from minzone.batch.plan import Plan, load_plan
from minzone.errors import FeatureError, ReadError, naming
from minzone.evaluation.checks.drawing import catalogue_of
from minzone.model import progress
from minzone.model.features import FeatureSpec
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.exchange.plans import PlanText, relative, require_no_edits
from minzone.output.exchange.ply import write_part
from minzone.output.files import check_outputs, writing
from minzone.output.text.notices import sentence
from minzone.output.text.wording import counted
from minzone.readers.scan import as_part
from minzone.segmentation.nominal.catalogue import Catalogue
from minzone.segmentation.nominal.choice import place_of

_MOST_FACES = 8
_MARK = "written by minzone plan"
_CHARACTERISTICS = {"ball": "sphericity", "wall": "roundness"}


@dataclass(frozen=True)
class Written:
    """A plan that was written, where its picture is, and a sentence for each thing that it leaves out."""

    plan: Plan
    picture: Path
    remarks: list[str]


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
    has been edited is never replaced. What the plan leaves out, it says in its first lines.
    """
    return write_plan(nominal, output, Options(units=units, tolerance=tolerance)).plan


def write_plan(nominal: Any, output: str | os.PathLike[str], options: Options) -> Written:
    path, is_file = Path(output), isinstance(nominal, str | os.PathLike)
    source = Path(nominal) if is_file else _ours(path.with_name(f"{path.stem}-nominal.ply"))
    check_outputs([path, picture := _ours(path.with_suffix(".png"))], [os.fspath(source)] * is_file)
    require_no_edits(path)
    catalogue = catalogue_of(nominal, options.units)
    units = catalogue.surface.nominal.part.units
    with naming(os.fspath(source) if is_file else None):
        if options.units not in (None, units):
            raise ReadError(f"it says that its units are {units}, but --units says {options.units}")
        limit = None if options.tolerance is None else in_units(options.tolerance, units)
        checked = {name: spec for name, spec in catalogue.full.items() if not catalogue.is_hidden(spec)}
        remarks = _remarks(catalogue, checked)
        if not checked:
            raise FeatureError("; ".join(["no ball or cylindrical wall was found in it", *remarks]))
    faces = {
        catalogue.names[one.faces[0]]: one
        for one in catalogue.planes[:_MOST_FACES]
        if not catalogue.is_hidden(one)
    }

    (plan := PlanText()).comment(
        f"{picture.name} shows which name is which. Rename the checks as you like, and remove any."
    )
    for remark in remarks:
        plan.comment(f"{remark[0].upper()}{remark[1:]}.")
    plan.keys(format=1, nominal=relative(source, path.parent))
    plan.comment("Positions are taken in the best fit. For the drawing's datums, name up to three:")
    plan.suggest(datums=[*faces][:1] + [*checked][:2])
    _add_defaults(plan, units, options, limit)
    for name, spec in checked.items():
        plan.table("[[check]]", _check(catalogue, name, spec, limit))
    if faces:
        plan.gap()
        plan.comment(
            "The largest flat faces. They are not checked, but may be datums, or the feature of a check."
        )
    for name, spec in faces.items():
        plan.table("[[feature]]", {"name": name, "shape": "face", "near": place_of(catalogue, spec)})

    if not is_file:
        with writing(source) as stream:
            write_part(as_part(nominal), stream, comments=[_MARK])
    progress.report("drawing", 0, 1)
    from minzone.output.pictures.key import write_key  # Matplotlib is slow to load

    with writing(picture) as stream:
        write_key(catalogue, checked | faces, source.name, stream, _MARK)
    plan.write(path)
    return Written(load_plan(path), picture, remarks)


def _ours(path: Path) -> Path:
    """The path, or the first like it, that is free or holds a file that an earlier plan brought."""
    for number in count(1):
        other = path if number == 1 else path.with_stem(f"{path.stem}-{number}")
        if not other.is_file():
            return other
        with other.open("rb") as stream:
            if _MARK.encode() in stream.read(1000):
                return other
    raise AssertionError


def _remarks(catalogue: Catalogue, checked: dict[str, FeatureSpec]) -> list[str]:
    nominal = catalogue.surface.nominal
    remarks = [sentence(one, nominal.part.units) for one in nominal.notices]
    if hidden := [name for name in catalogue.full if name not in checked]:
        remarks.append(f"left out, since another body hides them from a scanner: {', '.join(hidden)}")
    if arcs := len(catalogue.curved) - len(catalogue.full):
        remarks.append(
            f"left out: {counted(arcs, 'arc')} of half a turn or less, such as fillets; near can name any"
        )
    return remarks


def _add_defaults(plan: PlanText, units: str | None, options: Options, limit: float | None) -> None:
    plan.table("[defaults]", ({"units": units} if units else {}) | {"denoise": True, "min_seen": 0.5})
    if limit is None:
        plan.suggest(tolerance=0.02, position_tolerance=0.1)
    else:
        plan.keys(tolerance=options.tolerance)
        plan.comment(
            "This and each diameter's limits allow that much either way. Put the drawing's in their place."
        )
        plan.keys(position_tolerance=float(f"{2 * limit:.6g}"))


def _check(catalogue: Catalogue, name: str, spec: FeatureSpec, limit: float | None) -> dict[str, Any]:
    """A size that STEP states keeps its digits. One that was fitted to a mesh has only so many."""
    digits = 8 if catalogue.faces[spec.faces[0]].records else 5
    diameter = round(spec.diameter or 0.0, digits - int(np.floor(np.log10(spec.primitive.radius))))
    check = {
        "name": name,
        "characteristic": _CHARACTERISTICS[spec.noun],
        "near": place_of(catalogue, spec),
        "nominal_diameter": diameter,
    }
    return check if limit is None else check | {"diameter": [max(diameter - limit, 0.0), diameter + limit]}
