"""What `minzone plan` writes, against constructed parts and the published features of outside ones."""

import json
import tomllib

import numpy as np
import pytest
import trimesh

import minzone
from minzone.cli import main
from tests.flawed_scans import codes, sampled, scanned, without_facets
from tests.nominal_parts import HOLES, as_mesh, plate

MODELS = [
    "exporters/FAIR_Test.stp",
    "exporters/NX_Plate_w_Hole_UUIDS_Rev_0.3.stp",
    "exporters/V56R2022_plate_w_hole_UUIDS_Rev_0.3.stp",
    "nist/nist_ctc_01_asme1_ap242-e1.stp",
    "nist/nist_ctc_01_catia_V5R29.stp",
    "nist/nist_ctc_02_asme1_ap242-e2.stp",
    "nist/nist_ctc_04_asme1_ap242-e1.stp",
    "nist/nist_ctc_05_asme1_ap242-e1.stp",
    "nist/nist_ftc_06_asme1_ap242-e2.stp",
    "nist/nist_ftc_10_asme1_ap242-e2.stp",
    "nist/nist_ftc_11_asme1_ap242-e2.stp",
    "nist/nist_stc_06_asme1_ap242-e3.stp",
    "nist/nist_stc_08_asme1_ap242-e3.stp",
    "plain/Holes_V56R2022_20230728.stp",
    "plain/box_sides.STEP",
    "plain/colored.step",
    "plain/featuretype.STEP",
    "plain/nist_mtc_crada_plate.STEP",
]


@pytest.fixture
def written(tmp_path, capsys):
    """The plan of a mesh, and what the command said."""

    def written(mesh, suffix=".stl"):
        mesh.export(path := tmp_path / f"part{suffix}")
        options = ["--units", "mm", "--tolerance", "30um", "--output", str(tmp_path / "plan.toml")]
        assert main(["plan", str(path), *options]) == 0
        return tomllib.loads((tmp_path / "plan.toml").read_text()), " ".join(
            "".join(capsys.readouterr()).split()
        )

    return written


def holes_of(plan):
    return np.array([(*one["near"][:2], one["nominal_diameter"] / 2) for one in plan["check"]])


@pytest.mark.long
def test_200_holes_give_200_checks(written):
    holes = [(x, y, 2.0) for x in range(-95, 96, 10) for y in range(-45, 46, 10)]
    plan, _ = written(plate(holes, half=(105, 55)))
    assert holes_of(plan) == pytest.approx(np.array(holes), abs=1e-4)


@pytest.mark.long
def test_a_press_fit_is_left_out_and_that_is_said(written, tmp_path):
    pin = trimesh.creation.cylinder(4, 30, sections=90).apply_translation([*HOLES[2][:2], 15])
    plan, said = written(plate() + pin)
    assert [one["name"] for one in plan["check"] if one["near"][:2] == [6, -12]] == ["shaft 1"]
    assert len(plan["check"]) == 5
    for text in said, (tmp_path / "plan.toml").read_text():
        assert "hides them from a scanner: bore 4" in text


@pytest.mark.long
def test_it_turns_on_denoise_and_min_seen_and_spares_a_picture_of_the_users(written, tmp_path):
    (tmp_path / "plan.png").write_bytes(b"a photograph")
    for _ in range(2):
        plan, said = written(plate())
    assert (plan["defaults"]["denoise"], plan["defaults"]["min_seen"]) == (True, 0.5)
    assert (tmp_path / "plan.png").read_bytes() == b"a photograph"
    assert {one.name for one in tmp_path.glob("*.png")} == {"plan.png", "plan-2.png"}
    assert "plan-2.png" in said


@pytest.mark.long
def test_a_mesh_that_is_inside_out_is_turned_with_a_notice(written, tmp_path):
    (mesh := plate()).invert()
    plan, said = written(mesh)
    assert [one["name"] for one in plan["check"]] == [f"bore {number}" for number in range(1, 6)]
    assert "inside out" in said
    results = minzone.load_plan(tmp_path / "plan.toml").inspect(scanned(without_facets(sampled(plate()))))
    assert {(one.verdict, one.kind, *codes(one)) for (one,) in results.values()} == {
        ("pass", "bore", "inside_out")
    }


@pytest.mark.long
def test_a_nominal_that_is_a_scan(written, tmp_path):
    first = without_facets(sampled(plate(), 40_000, seed=1))
    plan, _ = written(
        trimesh.PointCloud(first + np.random.default_rng(0).normal(0, 0.001, first.shape)), ".ply"
    )
    assert holes_of(plan) == pytest.approx(np.array(sorted(HOLES)), abs=0.003)
    holes = [*HOLES[:2], (6.3, -12.4, 4.0), *HOLES[3:]]
    results = minzone.load_plan(tmp_path / "plan.toml").inspect(
        scanned(without_facets(sampled(plate(holes), 30_000), holes))
    )
    assert [one.verdict for (one,) in results.values()] == ["pass", "pass", "pass", "fail", "pass"]
    assert results["wall 4"][0].true_position == pytest.approx(1.0, abs=0.03)


def test_every_outside_model_is_listed(drawings):
    assert sorted(json.loads((drawings / "expected.json").read_text())["step"]) == MODELS


@pytest.mark.long
@pytest.mark.parametrize("name", MODELS)
def test_a_models_own_surface_passes_its_own_plan(drawings, tmp_path, name):
    """The surface is a mesh of the model. Its facets take up to twice their sag off a size."""
    part, mesh = minzone.read(drawings / name), as_mesh(drawings / name)
    millimetres = {"in": 25.4, "m": 1000, "mm": 1}[part.units]
    tolerance = float(f"{max(3 * part.resolution, 0.03 / millimetres):.2g}")
    plan = minzone.make_plan(drawings / name, tmp_path / "plan.toml", tolerance=tolerance)

    checks = tomllib.loads((tmp_path / "plan.toml").read_text())["check"]
    found = np.array([(*one["near"], one["nominal_diameter"]) for one in checks]) * millimetres
    for feature in json.loads((drawings / "expected.json").read_text())["step"][name].get(
        "round_features", []
    ):
        alike = found[np.abs(found[:, 3] - feature["diameter"]) < 1e-4, :3]
        assert (np.linalg.norm(alike - feature["centre"], axis=1) < 0.1 + feature["diameter"] / 100).any()

    results = plan.inspect(scanned(sampled(mesh, 400_000), noise=0))
    assert {check: one.verdict for check, (one,) in results.items() if one.verdict != "pass"} == {}
