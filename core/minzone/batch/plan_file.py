"""A plan's TOML, read and checked before any work."""

import os
import re
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from minzone.batch.plan_mistakes import refuse_mistakes
from minzone.errors import OptionError, ReadError, naming
from minzone.evaluation.checks import Check, Setup
from minzone.model.criteria import ALIASES, MEASURED_BY, RELATIONS, SHAPES, CharacteristicKind
from minzone.model.options import OPTIONS, Options, applicable, options_from, values
from minzone.output.saving import check_annotation
from minzone.readers.scan import file_hash
from minzone.readers.text import decode

FORMAT = 1
_GARBLED = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|\ufffd")
_DEFAULT_KEYS = [
    *(name for name, option in OPTIONS.items() if option.has_flag),
    "position_tolerance",
    "datum",
    "characteristic",
]
_CHECK_KEYS = ["name", "feature", "nominal_distance", *_DEFAULT_KEYS]
_CHARACTERISTICS: dict[str, CharacteristicKind] = {
    name.replace("_", ""): name for name in (*SHAPES, *RELATIONS)
}
_CHARACTERISTICS |= {"runout": "circular_runout", **ALIASES}
_NOT_ABOUT_A_DATUM = ("criterion", "size", "surface", "axis")
_MOST_MEMBERS = 10_000
_NOT_WITH_A_NOMINAL = ("box", "polar", "pitch")
_CHOICE = ("near", "nominal_diameter", "all", "box")


def read_checks(path: str | os.PathLike[str], given: Mapping[str, Any]) -> tuple[Check, ...]:
    """`given` are options for the checks that the plan gives no value of its own."""
    with naming(os.fspath(path)):
        document = _known_keys(
            _parsed(Path(path)), ["format", "nominal", "datums", "fields", "defaults", "check", "feature"]
        )
        if type(version := document.get("format")) is not int or version != FORMAT:
            found = "does not say its format" if version is None else f"has format {version!r}"
            raise OptionError(
                f"the plan {found}; this release reads plans that start with: format = {FORMAT}"
            )
        with naming("[defaults]"):
            own = _known_keys(document.get("defaults", {}), _DEFAULT_KEYS)
        fields = (document.get("fields", {}), own.get("fields", {}), given.get("fields", {}))
        if merged := {
            name: text
            for each in fields
            for name, text in values.named("fields", values.fields, each).items()
        }:
            own["fields"] = merged
        tables, others = document.get("check"), document.get("feature", [])
        if not isinstance(tables, list) or not tables:
            raise OptionError("the plan has no checks; each starts with a line [[check]]")
        if not isinstance(others, list):
            raise OptionError("each feature starts with a line [[feature]]")
        checks = [_check(table, number, {**given, **own}) for number, table in enumerate(tables, start=1)]
        features = (
            *checks,
            *(_feature(table, number, {**given, **own}) for number, table in enumerate(others, start=1)),
        )
        setup = Setup(features, _names(document.get("datums", []), "datums", 3))
        if "nominal" in document:
            setup = _with_its_nominal(setup, Path(path).parent, document["nominal"], given.get("units"))
            setup = replace(setup, pose=Options(pose={**given, **own}.get("pose", "search")).pose)
        elif "pose" in {**given, **own}:
            raise OptionError("pose needs a nominal")
        _check_names(setup)
        if setup.path:
            has_units = "units" in own or any("units" in table for table in tables)
            refuse_mistakes(setup, checks[0].options.units if has_units else None)
        return tuple(replace(check, setup=setup) for check in checks)


def _with_its_nominal(setup: Setup, folder: Path, name: object, scan_units: str | None) -> Setup:
    if not isinstance(name, str) or not (sha256 := file_hash(path := (folder / name).absolute())):
        raise OptionError(f"the nominal {name!r} cannot be read; its path is relative to the plan")
    options = [check.options for check in setup.features]
    for key in (key for one in options for key in one.given() if key in _NOT_WITH_A_NOMINAL):
        raise OptionError(f"{key} has no meaning in a plan with a nominal")
    if len({(one.units, one.columns) for one in options}) > 1:
        raise OptionError("with a nominal, units and columns go under [defaults]")
    units = scan_units and values.unit(scan_units)
    return replace(setup, path=str(path), sha256=sha256, units=options[0].units, scan_units=units)


def _check_names(setup: Setup) -> None:
    names = [one.name or "" for one in setup.features]
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise OptionError(f"two checks are named {name!r}")
    if setup.datums and not setup.path:
        raise OptionError("datums need a nominal")
    for name in (
        *setup.datums,
        *(name for one in setup.features for name in filter(None, (one.feature, *one.datum, *one.members))),
    ):
        if name not in names:
            raise OptionError(f"nothing is named {name!r}; did you mean {values.nearest(name, names)!r}?")
        if setup.named(name).options.all or setup.named(name).feature:
            raise OptionError(f"{name!r} is referred to, so it must choose one feature itself")
    for check in setup.features:
        with naming(f"check {check.name!r}"):
            _check_members(check, setup)
    for check in setup.features:
        with naming(f"check {check.name!r}"):
            _check_references(check, setup)


def _check_members(check: Check, setup: Setup) -> None:
    members = list(map(setup.named, check.members))
    if members and not setup.path:
        raise OptionError("members need a nominal")
    if any(one.members for one in members):
        raise OptionError("a member cannot have members of its own")
    if len(set(map(setup.noun, members))) > 1:
        raise OptionError("its members must be all balls, all walls or all faces")


def _check_references(check: Check, setup: Setup) -> None:
    nouns, wanted = (
        [setup.noun(setup.named(name)) for name in check.datum],
        setup.noun(replace(check, feature=None)),
    )
    if setup.of_feature(check).name in check.datum:
        raise OptionError(f"{check.characteristic} is from {setup.of_feature(check).name!r} to itself")
    if check.characteristic == "distance":
        if len(nouns) != 1:
            raise OptionError('a distance is to one other feature, such as: datum = "ball 1"')
        if not setup.path and check.nominal_distance is None:
            raise OptionError("without a nominal, a distance needs a nominal_distance")
    elif setup.noun(check) != wanted:
        raise OptionError(
            f"{check.characteristic} is of a {wanted}, but {check.feature!r} is a {setup.noun(check)}"
        )
    elif check.characteristic in RELATIONS and nouns != ["wall"] and (len(nouns) != 2 or "face" in nouns):
        raise OptionError(
            'it needs a datum axis, of one wall or two, such as: datum = ["shaft 1", "shaft 2"]'
        )
    if (
        check.position_tolerance is not None
        and not setup.path
        and setup.of_feature(check).options.near is None
    ):
        raise OptionError("position_tolerance needs a nominal, or the true place as near")


def _check(table: Any, number: int, defaults: Mapping[str, Any]) -> Check:
    name = table.get("name") if isinstance(table, dict) else None
    with naming(f"check {name!r}" if name else f"check {number}"):
        given = _known_keys(table, _CHECK_KEYS)
        if not isinstance(given.pop("name", None), str) or not name.strip():  # type: ignore[union-attr]
            raise OptionError('it needs a name, such as: name = "main bore"')
        defaults = dict(defaults)
        typed = given.pop("characteristic", defaults.pop("characteristic", None))
        if not (characteristic := _CHARACTERISTICS.get(re.sub("[-_ ]", "", str(typed).lower()))):
            known = values.listing((f'"{one}"' for one in (*SHAPES, *RELATIONS)), "or")
            raise OptionError(f"characteristic must be {known}, not {typed!r}")
        is_relation, like = characteristic in RELATIONS, RELATIONS.get(characteristic, characteristic)
        refused = {
            *(_NOT_ABOUT_A_DATUM if is_relation else ["datum"]),
            *(_CHOICE if "feature" in given else ()),
        }
        if "pose" in given:
            raise OptionError("pose is the whole part's, and goes under [defaults]")
        for key in sorted((refused | {"nominal_distance"} - {f"nominal_{characteristic}"}) & given.keys()):
            raise OptionError(
                f"{key} has no meaning for {characteristic}{' of a named feature' * (key in _CHOICE)}"
            )
        inherited = {key: value for key, value in defaults.items() if key not in refused}
        more = {
            key: given.pop(key, inherited.pop(key, None))
            for key in ("datum", "position_tolerance", "nominal_distance", "feature")
        }
        if given.get("surface"):  # which judges facets, and so no smoothed points
            inherited.pop("denoise", None)
        options = options_from(
            like, applicable(like, inherited) | given, more["position_tolerance"] is not None
        )
        if options.annotate:
            check_annotation(options.annotate, options.magnify)
        limit, distance = (
            None if more[key] is None else values.named(key, values.length, more[key])
            for key in ("position_tolerance", "nominal_distance")
        )
        feature = _names(more["feature"] or [], "feature", 1)
        return Check(
            name,
            characteristic,
            options,
            next(iter(feature), None),
            _names(more["datum"] or [], "datum", 2),
            limit,
            distance,
        )


def _feature(table: Any, number: int, defaults: Mapping[str, Any]) -> Check:
    """One that has a name, to be a datum or the feature of a check, but is not checked itself."""
    with naming(f"feature {number}"):
        given = _known_keys(table, ["name", "shape", "near", "nominal_diameter", "outliers", "members"])
        members = _names(given.pop("members", []), "members", _MOST_MEMBERS)
        if members and given.keys() & {"near", "nominal_diameter"}:
            raise OptionError("it has members, so it takes no near or nominal_diameter")
        if (characteristic := MEASURED_BY.get(str(given.pop("shape", "face" if members else None)))) is None:
            raise OptionError(f"its shape must be {values.listing(map(repr, MEASURED_BY), 'or')}")
    kept = {
        key: defaults[key]
        for key in ("units", "columns", "outliers", "probe_radius", "denoise")
        if key in defaults
    }
    return replace(_check(given | {"characteristic": characteristic}, number, kept), members=members)


def _names(value: object, key: str, most: int) -> tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    if len(names) > most or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
        raise OptionError(
            f"{key} takes {'a name' if most == 1 else f'up to {most} different names'}, not {value!r}"
        )
    return tuple(map(str, names))


def _parsed(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(_text(path.read_bytes()))
    except OSError as error:
        raise OptionError(error.strerror or str(error)) from None
    except ReadError:
        raise OptionError("this is not a plan: a plan is TOML text, and comes before the files") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise OptionError(f"this is not valid TOML: {error}") from None


def _text(content: bytes) -> str:
    """A code page is not marked. Western text has few odd letters in a row; any other is garbled."""
    text = decode(content)
    is_in_a_code_page = b"\0" not in content and content.decode("utf-8-sig", "replace").count("\ufffd")
    if is_in_a_code_page and (garbled := _GARBLED.search(text)):
        line = text.count("\n", 0, garbled.start()) + 1
        raise OptionError(f"line {line} is in a code page that cannot be told; save the plan as UTF-8")
    return text


def _known_keys(table: Any, valid: list[str]) -> dict[str, Any]:
    """The table, with keys spelt as flags are or as keywords are, but not both."""
    if not isinstance(table, dict):
        raise OptionError(f"expected a table of keys and values, not {table!r}")
    known = {}
    for key, value in table.items():
        if (name := key.replace("-", "_")) not in valid:
            raise OptionError(f"unknown key {key!r}; did you mean {values.nearest(name, valid)!r}?")
        if name in known:
            raise OptionError(f"{name} is given twice")
        known[name] = value
    return known
