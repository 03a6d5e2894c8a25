"""Writing a plan for a nominal, and the picture that says which name is which."""

import hashlib
import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from minzone.batch.plan import Plan, load_plan
from minzone.errors import FeatureError, WriteError, naming
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.exchange.ply import write_part
from minzone.output.files import check_outputs, write_text, writing
from minzone.readers.scan import load
from minzone.segmentation.nominal.model import Nominal
from minzone.segmentation.nominal.targets import Target

_MOST_FACES = 8
_SEAL = "# As minzone plan wrote it: "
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
    _require_no_edits(path)
    model = Nominal.of(load(nominal, options))
    with naming(model.scan.part.name):
        limit = None if tolerance is None else in_units(options.tolerance, model.scan.part.units)
        if not (checked := _named([*model.every("ball"), *model.every("wall")])):
            raise FeatureError("no ball or cylindrical wall was found in it")
    largest = sorted(model.every("face"), key=lambda face: -model.surface.areas[model.members(face)].sum())[
        :_MOST_FACES
    ]
    faces = {f"face {number}": face for number, face in enumerate(largest, start=1)}
    lines = _head(
        model, _relative(source, path.parent), picture.name, options, limit, [*faces][:1] + [*checked][:2]
    )
    lines += [line for name, target in checked.items() for line in _check(name, target, limit)]
    lines += [
        "",
        "# The largest flat faces. They are not checked, but may be datums, or the feature of a check.",
    ] * bool(faces)
    for name, face in faces.items():
        place = face.own[np.linalg.norm(face.own - face.shape.center, axis=1).argmin()]
        lines += [
            "",
            "[[feature]]",
            f"name = {_text(name)}",
            'shape = "face"',
            f"near = {_place(place, face)}",
        ]
    if not is_file:
        with writing(source) as stream:
            write_part(model.scan.part, stream)
    from minzone.output.pictures.key import write_key  # Matplotlib is slow to load

    with writing(picture) as stream:
        write_key(model, checked | faces, source.name, stream)
    write_text(path, _sealed("\n".join([*lines, "", ""])))
    return load_plan(path)


def write_checks(
    output: str, checks: list[dict[str, Any]], defaults: dict[str, Any], scan: str | None
) -> None:
    """A plan of these checks, whose places are those that the features have in a `scan`."""
    check_outputs([path := Path(output)], [scan])
    _require_no_edits(path)
    lines = ["format = 1"]
    if scan:
        lines += [
            "# For scans in other poses, take the # from the next line.",
            f"# nominal = {_text(_relative(Path(scan), path.parent))}",
        ]
    for title, table in (("[defaults]", defaults), *(("[[check]]", check) for check in checks)):
        lines += ["", title, *(f"{key} = {_value(value)}" for key, value in table.items())] * bool(table)
    write_text(path, _sealed("\n".join([*lines, "", ""])))


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(key)} = {_text(text)}" for key, text in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return repr(float(f"{value:.9g}")) if isinstance(value, float) else _text(value)


def _require_no_edits(path: Path) -> None:
    text = path.read_text("utf-8", "replace") if path.is_file() else ""
    if text and text != _sealed(text.rpartition(_SEAL)[0]):
        raise WriteError(
            f"{path}: this holds someone's work, and is not replaced; remove it, or choose another name"
        )


def _sealed(text: str) -> str:
    return f"{text}{_SEAL}{hashlib.sha256(text.encode(errors='backslashreplace')).hexdigest()[:8]}\n"


def _relative(source: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(source.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return source.resolve().as_posix()


def _named(targets: list[Target]) -> dict[str, Target]:
    counts, named = Counter[str](), {}
    for target in targets:
        word = target.noun if target.is_internal is None else _NAMES[target.noun][target.is_internal]
        counts[word] += 1
        named[f"{word} {counts[word]}"] = target
    return named


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _rounded(value: float, target: Target, digits: int) -> float:
    return round(float(value), digits - int(np.floor(np.log10(target.shape.radius)))) + 0.0


def _place(place: Any, target: Target) -> str:
    return _text([_rounded(x, target, 3) for x in place])


def _head(
    model: Nominal, nominal: str, picture: str, options: Options, limit: float | None, datums: list[str]
) -> list[str]:
    lines = [
        f"# {_text(picture)[1:-1]} shows which name is which. Rename the checks as you like, and remove any.",
        "format = 1",
        f"nominal = {_text(nominal)}",
        "# Positions are taken in the best fit. For the drawing's datums, name up to three:",
        f"# datums = {_text(datums)}",
        "",
        "[defaults]",
    ]
    lines += [f"units = {_text(units)}" for units in [model.scan.part.units] if units]
    if limit is None:
        return [*lines, "# tolerance = 0.02", "# position_tolerance = 0.1"]
    return [
        *lines,
        f"tolerance = {_text(options.tolerance)}",
        "# This and each diameter's limits allow that much either way. Put the drawing's in their place.",
        f"position_tolerance = {2 * limit:.6g}",
    ]


def _check(name: str, target: Target, limit: float | None) -> list[str]:
    diameter = _rounded(target.diameter or 0.0, target, 5)
    lines = ["", "[[check]]", f"name = {_text(name)}", f'characteristic = "{_CHARACTERISTICS[target.noun]}"']
    lines += [f"near = {_place(target.shape.center, target)}", f"nominal_diameter = {diameter}"]
    return (
        lines
        if limit is None
        else [*lines, f"diameter = [{max(diameter - limit, 0):.9g}, {diameter + limit:.9g}]"]
    )
