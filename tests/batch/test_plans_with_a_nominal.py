"""From a nominal to verdicts, against constructed faults and published positions."""

import json
import tomllib
from importlib.resources import files

import jsonschema
import numpy as np
import pytest
import trimesh

import minzone
from minzone.cli import main
from tests.nominal_parts import HOLES, SQUARE, plate, scan, stepped_shaft

NAMES = ["bore 1", "bore 2", "bore 4", "bore 5", "bore 3"]  # of HOLES, since names go by x


def changed(number, *hole, holes=HOLES):
    return [*holes[:number], *[hole] * bool(hole), *holes[number + 1 :]]


def verdicts(results):
    return {name: one.verdict for name, (one,) in results.items() if one.verdict != "pass"}


def edited(path, name, *changes, more=""):
    text = path.read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.with_name(name).write_text(text + more)
    return minzone.load_plan(path.with_name(name))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    plate().export(folder / "plate.stl")
    assert (
        main(
            [
                "plan",
                str(folder / "plate.stl"),
                "--units",
                "mm",
                "--tolerance",
                "30um",
                "--output",
                str(folder / "plan.toml"),
            ]
        )
        == 0
    )
    return folder / "plan.toml"


@pytest.fixture(scope="module")
def for_one_view(path):
    """One view shows a little under half of each bore."""
    edited(path, "one-view.toml", ("min_seen = 0.5", "min_seen = 0.4"))
    return path.with_name("one-view.toml")


def test_the_plan_names_every_wall_and_face(path):
    plan = tomllib.loads(path.read_text())
    checks = {one["name"]: (*one["near"][:2], one["nominal_diameter"] / 2) for one in plan["check"]}
    assert checks == dict(zip(NAMES, HOLES, strict=True))
    assert len(plan["feature"]) == 6
    assert plan["nominal"] == "plate.stl"
    assert path.with_suffix(".png").stat().st_size > 10_000


def test_an_edited_plan_is_not_replaced(path, tmp_path):
    (other := tmp_path / "plan.toml").write_text(path.read_text().replace("30um", "35um"))
    with pytest.raises(minzone.WriteError, match="not replaced"):
        minzone.make_plan(path.with_name("plate.stl"), other)


@pytest.mark.long
def test_in_a_batch_exactly_the_four_faults_fail(for_one_view, tmp_path, capsys):
    faults = [
        HOLES,
        changed(0, -28, -14, 4, 0.03),
        changed(1, -26, 15, 4.2),
        changed(2, 6.3, -12.4, 4),
        changed(3),
    ]
    for seed, holes in enumerate(faults):
        np.save(tmp_path / f"part{seed}.npy", scan(plate(holes), seed, is_one_sided=seed != 1)[0])
    outputs = [
        "--json",
        "--report",
        str(tmp_path / "r.html"),
        "--csv",
        str(tmp_path / "r.csv"),
        "--junit",
        str(tmp_path / "r.xml"),
    ]
    capsys.readouterr()
    assert main(["check", str(for_one_view), str(tmp_path / "*.npy"), *outputs]) == 1
    document = json.loads(capsys.readouterr().out)
    jsonschema.validate(document, json.loads(files("minzone").joinpath("results.schema.json").read_text()))
    oval, large, moved, missing = failed = [one for one in document["results"] if one["verdict"] != "pass"]
    assert [(one["source"][-5], one["check"], one["verdict"]) for one in failed] == [
        (str(n + 1), NAMES[n], "fail") for n in range(4)
    ]
    assert (oval["form_verdict"], large["size_verdict"], moved["position_verdict"]) == ("fail",) * 3
    assert large["diameter"] == pytest.approx(8.4, abs=0.01)
    assert moved["true_position"] == pytest.approx(1.0, rel=0.02)
    assert missing["absent"]
    assert "absent" in (tmp_path / "r.html").read_text()


@pytest.mark.long
def test_a_hole_that_is_far_off_is_measured_there(path):
    results = minzone.load_plan(path).inspect(scan(plate(changed(2, 9, -8, 4)), 0)[0])
    assert verdicts(results) == {"bore 4": "fail"}
    assert results["bore 4"][0].true_position == pytest.approx(10, rel=0.002)


@pytest.mark.parametrize(("min_seen", "verdict"), [("", "error"), ("min_seen = 0.4", "undecided")])
def test_a_hole_that_was_not_scanned_spoils_that_check_alone(path, min_seen, verdict):
    points, motion = scan(plate(), 0, is_one_sided=True, has_table=True)
    x, y, z = trimesh.transform_points(points, motion).T
    results = edited(path, "unseen.toml", ("min_seen = 0.5", min_seen)).inspect(
        points[(np.hypot(x - 6, y + 12) > 4.02) | (np.abs(z - 5) > 5.1)]
    )
    assert verdicts(results) == {"bore 4": verdict}
    assert "not scanned" in results["bore 4"][0].error


@pytest.mark.long
def test_a_hollow_that_the_nominal_lacks_fails_and_a_broken_edge_does_not(path):
    points, motion = scan(plate(), 0, 150_000)
    local = trimesh.transform_points(points, motion)
    for (x, y, radius), is_keyway in ((HOLES[4], True), (HOLES[0], False)):
        arms = local[:, :2] - [x, y]
        is_wall, depths = (
            np.linalg.norm(arms, axis=1) < radius + 0.02,
            np.minimum(local[:, 2], 10 - local[:, 2]),
        )
        growth = 2.0 * (arms[:, 0] > 6.8) if is_keyway else np.maximum(0.4 - depths, 0)
        local[is_wall, :2] += (arms * growth[:, None] / radius)[is_wall]
        local = local[is_wall | (np.linalg.norm(arms, axis=1) > radius + 0.4) | is_keyway]
    assert verdicts(minzone.load_plan(path).inspect(local)) == {"bore 3": "fail"}


@pytest.mark.long
def test_positions_from_datums_follow_the_datums(path):
    """All the holes are 0.2 off in the outline, so they are in place among themselves."""
    points = scan(plate([(x + 0.2, y, radius) for x, y, radius in HOLES]), 0)[0]
    plan = edited(path, "datums.toml", ("# datums =", "datums ="))
    results = [one for (one,) in plan.inspect(points).values()]
    assert max(one.true_position for one in results) < 0.005
    assert results[0].alignment.method == "datums"
    assert [
        one.true_position for (one,) in minzone.load_plan(path).inspect(points).values()
    ] == pytest.approx([0.4] * 5, rel=0.02)


@pytest.mark.long
def test_a_scan_in_other_units_keeps_them_and_says_so(path):
    (result, *_), *_ = minzone.load_plan(path).inspect(scan(plate(), 0)[0] / 25.4).values()
    assert (result.verdict, result.units, result.diameter) == (
        "pass",
        "in",
        pytest.approx(8 / 25.4, rel=1e-3),
    )
    assert "does not name its units; it fits the nominal with 'in' as its units" in " ".join(result.warnings)


@pytest.mark.long
def test_a_cad_mesh_and_an_open3d_cloud_as_the_scan(path, o3d):
    moved = plate(changed(1, -26, 15, 4.2)).apply_transform(
        trimesh.transformations.rotation_matrix(2, (1, 2, 3), (9, 9, 9))
    )
    cloud = o3d.geometry.PointCloud(o3d.utility.Vector3dVector(scan(moved, 0)[0]))
    for source in (moved, cloud):
        assert verdicts(minzone.load_plan(path).inspect(source)) == {"bore 2": "fail"}


@pytest.mark.long
def test_one_good_scan_as_the_nominal(tmp_path):
    minzone.make_plan(trimesh.PointCloud(scan(plate(), 7)[0]), tmp_path / "plan.toml", tolerance=0.03)
    plan = edited(tmp_path / "plan.toml", "one-view.toml", ("min_seen = 0.5", "min_seen = 0.4"))
    results = plan.inspect(scan(plate(changed(2, 6.3, -12.4, 4)), 1, is_one_sided=True)[0])
    (name,) = verdicts(results)
    assert len(results) == 5
    assert results[name][0].true_position == pytest.approx(1.0, rel=0.02)


@pytest.mark.long
def test_symmetry_is_said_and_decides_no_verdict(tmp_path):
    minzone.make_plan(plate(SQUARE), path := tmp_path / "plan.toml", tolerance=0.03)
    points = scan(plate(changed(0, -25, -14, 4, 0.03, holes=SQUARE)), 0)[0]  # 0.06 out of round
    results = minzone.load_plan(path).inspect(points)
    assert list(verdicts(results).values()) == ["fail"]
    assert all("4 poses" in one.warnings[-1] for (one,) in results.values())
    lenient = edited(path, "lenient.toml", ('name = "bore 1"', 'name = "bore 1"\ntolerance = 0.1'))
    assert set(verdicts(lenient.inspect(points)).values()) == {"undecided"}


@pytest.mark.long
def test_resume_notices_a_changed_nominal(tmp_path):
    plate().export(tmp_path / "plate.stl")
    plan = minzone.make_plan(tmp_path / "plate.stl", tmp_path / "plan.toml", tolerance=0.03)
    np.save(part := tmp_path / "part.npy", scan(plate(), 0, 30_000)[0])
    assert {one["verdict"] for one in plan.run(part, resume=True)} == {"pass"}
    plate(changed(2, 6.3, -12, 4)).export(tmp_path / "plate.stl")
    assert [
        one["check"]
        for one in minzone.load_plan(tmp_path / "plan.toml").run(part, resume=True)
        if one["verdict"] == "fail"
    ] == ["bore 4"]


SHAFT = """
[[feature]]
name = "A"
shape = "wall"
nominal_diameter = 16

[[feature]]
name = "B"
shape = "wall"
nominal_diameter = 12
""" + "".join(
    f'[[check]]\nname = "{name}"\ncharacteristic = "{name}"\nnominal_diameter = 24\n'
    for name in ("circular run-out", "total_runout", "coaxiality")
)


@pytest.mark.parametrize("nominal", ["", 'nominal = "shaft.ply"'])
@pytest.mark.parametrize(("datum", "lean"), [('"A"', 0.0), ('["A", "B"]', 0.03)])
@pytest.mark.long
def test_run_out_and_coaxiality_of_a_constructed_shaft(tmp_path, nominal, datum, lean):
    stepped_shaft().export(tmp_path / "shaft.ply")
    (tmp_path / "plan.toml").write_text(
        f"format = 1\n{nominal}\n[defaults]\ndatum = {datum}\ntolerance = 0.12\n{SHAFT}"
    )
    results = minzone.load_plan(tmp_path / "plan.toml").inspect(
        scan(stepped_shaft(0.05, lean), 0, 40_000, 1e-4)[0]
    )
    assert [one.form for (one,) in results.values()] == pytest.approx([2 * (0.05 + lean)] * 3, abs=0.002)
    assert {one.verdict for (one,) in results.values()} == {"fail" if lean else "pass"}
    minzone.save([one for (one,) in results.values()], tmp_path / "r.html")
    assert "circular run-out 0.1" in (tmp_path / "r.html").read_text()


@pytest.mark.long
def test_the_length_of_a_ball_bar(tmp_path):
    def bar(length):
        balls = [
            trimesh.creation.icosphere(4, radius).apply_translation([0, 0, z])
            for radius, z in ((10, 0), (8, length))
        ]
        return trimesh.util.concatenate(
            [*balls, trimesh.creation.cylinder(3, segment=[[0, 0, 9.5], [0, 0, length - 7.4]], sections=64)]
        )

    minzone.make_plan(bar(80), path := tmp_path / "plan.toml")
    more = '[[check]]\nname = "length"\ncharacteristic = "distance"\nfeature = "ball 1"\n'
    more += 'datum = "ball 2"\ntolerance = 0.02\n'
    (result,) = edited(path, "bar.toml", more=more).inspect(scan(bar(80.03), 0)[0])["length"]
    assert (result.distance, result.form, result.verdict) == (
        pytest.approx(80.03, abs=5e-4),
        pytest.approx(0.03, abs=5e-4),
        "fail",
    )


@pytest.mark.parametrize(
    ("name", "y", "published"), [("CIRCLE1", -4.35, 0.305735910302614), ("CIRCLE2", 43.05, 0.500918966209208)]
)
def test_the_published_positions_of_a_cmm(reference, tmp_path, name, y, published):
    points = minzone.read(reference / "qif-cmm" / f"{name}.xyz").points
    check = f'name = "bore"\ncharacteristic = "roundness"\nnear = [-33.05, {y}, {points[:, 2].mean()}]\n'
    check += "axis = [0, 0, 1]\nposition_tolerance = 0.4"
    (tmp_path / "plan.toml").write_text(f"format = 1\n[[check]]\n{check}")
    (result,) = minzone.load_plan(tmp_path / "plan.toml").inspect(points)["bore"]
    assert result.true_position == pytest.approx(published, abs=1e-7)
    assert result.verdict == ("pass" if published < 0.4 else "fail")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (('"plate.stl"', '"gone.stl"'), "the nominal 'gone.stl' cannot be read"),
        (("# datums = [", 'datums = ["fcae 1"] # ['), "nothing is named 'fcae 1'; did you mean 'face 1'"),
        (
            ("nominal_diameter = 14.0", "nominal_diameter = 20.0"),
            "check 'bore 3': the nominal has no wall of diameter 20",
        ),
        (('"roundness"', '"coaxiality"'), "needs a datum axis"),
        (("[defaults]", "[defaults]\nbox = [0, 0, 0, 1, 1, 1]"), "box has no meaning"),
    ],
)
def test_faults_of_a_plan_are_refused_before_any_work(path, change, message):
    with pytest.raises(minzone.MinzoneError, match=message):
        edited(path, "faulty.toml", change)


@pytest.mark.long
def test_the_sample_bracket_from_its_step_file(samples, tmp_path):
    plan = minzone.make_plan(samples / "bracket.step", tmp_path / "plan.toml", tolerance="20um")
    failed = [one for one in plan.run(samples / "bracket_scans") if one["verdict"] != "pass"]
    assert [(one["source"][-8:], one["check"]) for one in failed] == [
        ("oved.ply", "bore 4"),
        ("oval.ply", "bore 3"),
    ]
    assert failed[0]["true_position"] == pytest.approx(0.4, rel=0.02)
