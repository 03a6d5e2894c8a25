"""The two inspections against constructed parts and published values, through every way in."""

import csv
import json
from importlib.resources import files

import jsonschema
import numpy as np
import pytest
import trimesh

import minzone
import minzone_trimesh
from minzone.cli import main
from minzone.testing import assert_cylindricity, assert_flatness
from tests.marks import long_after

PROBE = 2.49978271104
TURNS, HEIGHTS = (
    each.ravel() for each in np.meshgrid(np.radians(np.arange(0, 360, 1.0)), np.linspace(0, 30, 11))
)


def wall(deviations, turns=TURNS, heights=HEIGHTS):
    return np.column_stack([(10 + deviations) * np.cos(turns), (10 + deviations) * np.sin(turns), heights])


def face(count=3000):
    x, y = np.random.default_rng(0).uniform(-20, 20, (2, count))
    return np.column_stack([x, y, np.random.default_rng(1).uniform(-0.005, 0.005, count)])


def test_the_published_values_of_a_cmm(reference):
    folder = reference / "qif-cmm"
    assert minzone.flatness(folder / "DATUMA.xyz").form == pytest.approx(0.00676025187, abs=1e-10)
    bore = minzone.cylindricity(folder / "CYL_1.xyz", probe_radius=PROBE, internal=True)
    assert bore.diameter == pytest.approx(30.11094079809, abs=1e-8)
    assert bore.certified
    assert bore.form <= 0.004798417907370123 + 1e-12


@pytest.mark.parametrize("number", long_after(2, [2, 3, 4, 7, 9, 10, 17, 20, 26, 29]))
def test_nist_s_cylinders_are_taken_whole(reference, number):
    points = np.loadtxt(reference / f"nist-cylinders-planes/cylinder/cyl{number}.ds", skiprows=1)
    result = minzone.cylindricity(points)
    assert result.points_used == len(points)
    assert result.form == pytest.approx(minzone.fit_cylinder(points).form)


def test_a_taper_is_cylindricity_but_not_roundness():
    result = minzone.cylindricity(wall(0.01 * HEIGHTS / 30), tolerance=0.009)
    assert (result.form, result.taper, result.straightness) == pytest.approx((0.01, 0.02, 0), abs=1e-8)
    assert result.verdict == "fail"
    assert max(section.form for section in result.sections) < 1e-8
    assert [section.diameter for section in result.sections] == pytest.approx(np.linspace(20, 20.02, 11))


@pytest.mark.long
def test_a_bent_axis():
    result = minzone.cylindricity(wall(0 * TURNS) + np.outer(0.02 * (HEIGHTS / 15 - 1) ** 2, [0.6, 0.8, 0]))
    assert (result.form, result.straightness, result.taper) == pytest.approx((0.02, 0.02, 0), abs=1e-5)


@pytest.mark.parametrize("is_scattered", [False, True])
@pytest.mark.long
def test_the_filter_goes_round_the_wall_and_leaves_a_taper(is_scattered):
    rng = np.random.default_rng(0)
    turns, heights = (
        (rng.uniform(0, 2 * np.pi, 60_000), rng.uniform(0, 30, 60_000)) if is_scattered else (TURNS, HEIGHTS)
    )
    points = wall(0.004 * np.cos(15 * turns) + 0.01 * heights / 30, turns, heights)
    assert minzone.cylindricity(points, filter=15).form == pytest.approx(0.014, rel=0.03)


@pytest.mark.parametrize(
    ("inspect", "points"),
    [(minzone.cylindricity, wall(0.005 * np.cos(6 * TURNS))), (minzone.flatness, face())],
)
@pytest.mark.long
def test_outliers(inspect, points):
    spoilt = points.copy()
    spoilt[[5, 900]] += [[0.5, 0.1, 0.5], [-2, 0.5, -3]]
    result = inspect(spoilt, outliers=5)
    assert result.outliers.indices.tolist() == [5, 900]
    assert result.form == pytest.approx(0.01, rel=0.01)


def test_a_probe_moves_a_face_into_the_material():
    assert minzone.flatness(face(), probe_radius=2, external=True).center[2] == pytest.approx(-2, abs=1e-3)
    assert minzone.flatness(face(), probe_radius=2, internal=True).center[2] == pytest.approx(2, abs=1e-3)
    assert "side that the normal points to" in " ".join(minzone.flatness(face(), probe_radius=2).warnings)


def test_facets_are_form():
    result = minzone.cylindricity(trimesh.creation.cylinder(10, 30, sections=32), surface=True)
    assert result.certified
    assert result.form == pytest.approx(10 * (1 - np.cos(np.pi / 32)), abs=1e-9)
    assert minzone.cylindricity(trimesh.creation.cylinder(10, 30, sections=32)).form < 1e-12


def test_a_face_s_least_squares_plane_weighs_facets_by_area():
    mesh = trimesh.Trimesh(
        [[0, 0, 0], [9, 0, 0], [9, 9, 0], [0, 9, 0], [1, 1, 0.03]], [[k, (k + 1) % 4, 4] for k in range(4)]
    )
    result = minzone.flatness(mesh, surface=True)
    assert result.form == pytest.approx(0.03)
    assert result.fits["ls"].center == pytest.approx([4.5, 4.5, 0.01], abs=2e-4)


def test_form_95_and_a_held_diameter():
    noise = np.random.default_rng(0).normal(0, 0.01, len(TURNS))
    result = minzone.cylindricity(wall(noise), fixed_diameter=18.0, probe_radius=1, external=True)
    assert result.form_95 == pytest.approx(2 * 1.96 * 0.01, rel=0.03)
    assert result.diameter == pytest.approx(18, abs=1e-12)


def test_a_wall_that_cannot_show_its_axis_is_refused():
    rng, ring = np.random.default_rng(0), TURNS[:360]
    with pytest.raises(minzone.FeatureError, match=r"one flat section.*use roundness"):
        minzone.cylindricity(wall(0.01 * np.cos(3 * ring), ring, 0 * ring))
    with pytest.raises(minzone.FitError, match="too short"):
        minzone.cylindricity(wall(0.05 * np.cos(3 * ring), ring, rng.normal(0, 0.002, 360)))
    hits = wall(rng.normal(0, 0.002, 8), np.tile(np.arange(4) * np.pi / 2, 2), np.repeat([0, 15], 4))
    with pytest.raises(minzone.FeatureError, match="--axis"):
        minzone.cylindricity(hits)
    assert minzone.cylindricity(hits, axis=(0, 0, 1)).diameter == pytest.approx(20, abs=0.01)


@pytest.mark.parametrize(
    ("inspect", "options", "message"),
    [
        (minzone.flatness, {"filter": 50}, "--filter applies only to sphericity, roundness and cylindricity"),
        (minzone.flatness, {"diameter": (1, 2)}, "--diameter applies only to"),
        (minzone.flatness, {"criterion": "mc"}, "a plane has no minimum circumscribed fit"),
        (minzone.cylindricity, {"cap": 90}, "--cap applies only to sphericity"),
        (minzone.cylindricity, {"fixed_diameter": 2, "diameter": (1, 3)}, "cannot be used together"),
    ],
)
def test_options_without_a_meaning_are_refused(inspect, options, message):
    with pytest.raises(minzone.OptionError, match=message):
        inspect(face(), **options)


@pytest.mark.long
def test_the_sample_block_by_a_plan_with_every_output(samples, tmp_path, capsys):
    (plan := tmp_path / "plan.toml").write_text(
        'format = 1\n[defaults]\ntolerance = "15um"\n'
        '[[check]]\nname = "bore"\ncharacteristic = "cylindricity"\nnominal_diameter = 20\n'
        '[[check]]\nname = "top"\ncharacteristic = "flatness"\nnear = [15, 15, 16]\n'
    )
    outputs = [
        word
        for kind, name in (("csv", "r.csv"), ("junit", "r.xml"), ("report", "r.html"))
        for word in (f"--{kind}", str(tmp_path / name))
    ]
    assert main(["check", str(plan), str(samples / "bored_block.ply"), "--json", *outputs]) == 1
    document = json.loads(capsys.readouterr().out)
    jsonschema.validate(document, json.loads(files("minzone").joinpath("results.schema.json").read_text()))
    bore, top = document["results"]
    assert (bore["form"], top["form"]) == pytest.approx((0.012, 0.020), abs=0.0012)
    assert (bore["verdict"], top["verdict"], top["diameter"]) == ("pass", "fail", None)
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines()))
    assert float(rows[1]["normal_z"]) == pytest.approx(1)
    assert abs(float(rows[0]["taper"])) < 1e-3
    page = (tmp_path / "r.html").read_text()
    assert "The wall, unrolled" in page
    assert "Height map" in page


@pytest.mark.parametrize(("name", "place"), [("cylindricity", (10, 0, 8)), ("flatness", (15, 15, 16))])
@pytest.mark.long
def test_the_commands_assertions_and_annotations(samples, tmp_path, capsys, name, place):
    path = samples / "bored_block.ply"
    assert (
        main(
            [
                name,
                str(path),
                "--near",
                *map(str, place),
                "--tolerance",
                "30um",
                "--annotate",
                str(tmp_path / "a.png"),
            ]
        )
        == 0
    )
    assert capsys.readouterr().out.startswith(f"PASS  {name} 0.0")
    with pytest.raises(AssertionError, match=f"FAIL  {name}(.|\n)*farthest out, by 0.0"):
        {"cylindricity": assert_cylindricity, "flatness": assert_flatness}[name](path, "5um", near=place)
    cloud = trimesh.load(path)
    result = getattr(minzone, name)(cloud, near=place)
    moved = minzone_trimesh.annotate(cloud, result, magnify=100).geometry["part"].vertices
    used = ~np.isnan(result.deviations)
    assert result.fits["mz"].deviations(moved[used]) == pytest.approx(100 * result.deviations[used], abs=1e-9)
