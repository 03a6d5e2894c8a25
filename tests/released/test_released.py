"""What was released keeps working. surface.txt may gain lines; nothing here may be changed or removed."""

import dataclasses
import inspect
import json
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

import minzone
import minzone_open3d
import minzone_trimesh
from minzone.cli.arguments import build_parser
from minzone.output.exchange.spreadsheet import COLUMNS

HERE = Path(__file__).parent
STORED = json.loads((HERE / "result.json").read_text())


def parameters(name, function):
    """A line for each parameter, so that adding one changes no other."""
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
        how = "*" if parameter.kind >= parameter.KEYWORD_ONLY else place
        yield f"{name}({how}, {stars}{parameter.name}{default})"


def members(name, kind):
    if issubclass(kind, BaseException):
        yield from (f"{name} is {base.__name__}" for base in kind.__bases__)
        return
    for member in sorted({*dir(kind), *(field.name for field in dataclasses.fields(kind))}):
        if not member.startswith("_"):
            value = getattr(kind, member, None)
            yield from (
                parameters(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]
            )


def names(module):
    for name in module.__all__:
        value, full = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.ismodule(value):
            yield from names(value)
        else:
            yield from members(full, value) if inspect.isclass(value) else parameters(full, value)


def flags():
    for command, parser in build_parser()._subparsers._group_actions[0].choices.items():
        for action in parser._actions:
            name = (action.option_strings or [action.metavar])[-1]
            yield f"minzone {command} {name} takes {1 if action.nargs is None else action.nargs}"


def keys(value, path="json"):
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{path}.{key}"
        if key != "settings":
            yield from keys(item[0] if isinstance(item, list) and item else item, f"{path}.{key}")


def surface(samples):
    result = minzone.roundness(samples / "bore_trace.csv", outliers=5).to_dict()
    modules = (line for module in (minzone, minzone_open3d, minzone_trimesh) for line in names(module))
    columns = (f"csv {place} {column}" for place, column in enumerate(COLUMNS))
    return [*modules, *parameters("minzone.Part", minzone.Part), *flags(), *keys(result), *columns]


def test_the_public_surface_is_as_pinned(samples):
    now, pinned = set(surface(samples)), set((HERE / "surface.txt").read_text().splitlines())
    assert pinned - now == set(), "these were released, and must keep working"
    assert now - pinned == set(), "these are new: if they are meant for good, add them to surface.txt"


def test_the_stored_result_meets_the_schema_and_a_broken_one_does_not():
    schema = json.loads(files("minzone").joinpath("results.schema.json").read_text())
    jsonschema.validate(STORED, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"format": 1, "results": [STORED["results"][0] | {"form": None}]}, schema)


def test_the_stored_plan_gives_the_stored_result_on_the_stored_annotated_file():
    results = minzone.load_plan(HERE / "plan.toml").run(HERE / "annotated.ply")
    for result, stored in zip(results, STORED["results"], strict=True):
        for key in ("check", "verdict", "units", "sha256", "tolerance", "settings"):
            assert result[key] == stored[key]
        # These features are found in a scan. Their regions reach closer to their edges than when they
        # were stored, and the stem's sections hold all its points, so its filter averages more noise.
        assert result["form"] == pytest.approx(stored["form"], rel=0.25)
        assert result["diameter"] == pytest.approx(stored["diameter"], abs=1e-3)


def test_the_stored_plan_with_a_nominal_gives_its_stored_result():
    folder = HERE / "with_a_nominal"
    document = json.loads((folder / "result.json").read_text())
    jsonschema.validate(document, json.loads(files("minzone").joinpath("results.schema.json").read_text()))
    results = minzone.load_plan(folder / "plan.toml").run(folder / "scan.ply")
    for result, stored in zip(results, document["results"], strict=True):
        assert set(keys(stored)) <= set(keys(result))
        for key in ("check", "verdict", "position_verdict", "part_verdict", "sha256", "fields", "settings"):
            assert result[key] == stored[key]
        # The scan has 1.5 µm of noise, so another choice of points may move these by about that.
        for key in ("form", "diameter", "true_position", "distance"):
            assert result[key] == pytest.approx(stored[key], abs=0.002)
