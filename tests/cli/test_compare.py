"""`compare` on a plate with a bump 0.3 high on its top, and a dent 0.2 deep in its front."""

import csv

import matplotlib.image
import numpy as np
import pytest
import trimesh

import minzone
from tests.flawed_scans import bump, codes, in_hole, sampled, scanned, widened, without_facets
from tests.marks import long
from tests.nominal_parts import HOLES, plate
from tests.scenes import posed

BUMP, DENT = np.array([20.0, -5, 10]), np.array([-10.0, -25, 5])


def flawed(points):
    """The points, and how far each stands out of the material."""
    up, into = 0.3 * bump(points, BUMP, 8), 0.2 * bump(points, DENT, 4)
    return points + np.column_stack([0 * up, into, up]), up - into


@pytest.fixture(scope="module")
def good():
    return np.vstack([BUMP, DENT, without_facets(sampled(plate(), 15_000))])


@pytest.fixture(scope="module")
def folder(tmp_path_factory, good):
    folder = tmp_path_factory.mktemp("compare")
    plate().export(folder / "plate.stl")
    np.save(folder / "good.npy", scanned(good, seed=1))
    np.save(folder / "flawed.npy", scanned(flawed(good)[0]))
    return folder


@pytest.fixture(scope="module")
def result(folder):
    return minzone.compare(folder / "plate.stl", folder / "flawed.npy", units="mm", tolerance=0.1)


@pytest.fixture
def compare(run, folder):
    return lambda *more, scans=("flawed.npy",): run(
        "compare", folder / "plate.stl", *(folder / name for name in scans), "--units", "mm", *more
    )


def test_a_deviation_is_positive_for_too_much_material(result, good):
    assert result.deviations == pytest.approx(flawed(good)[1], abs=0.008)


def test_the_extremes_and_where_they_are(result):
    move = posed(BUMP, 0)[1]
    for extreme, deviation, place in (
        (result.comparison.most, 0.3, BUMP),
        (result.comparison.least, -0.2, DENT),
    ):
        assert extreme.deviation == pytest.approx(deviation, abs=0.005)
        assert extreme.nominal_place == pytest.approx(place, abs=0.6)
        assert extreme.place == pytest.approx(move(place), abs=0.6)
        assert result.deviations[extreme.index] == extreme.deviation
    assert (result.value, result.verdict) == (pytest.approx(0.6, abs=0.01), "fail")


def test_the_rms_and_the_share_within_the_tolerance(result, good):
    truth = flawed(good)[1]
    assert result.rms == pytest.approx(np.sqrt(np.mean(truth**2)), rel=0.05)
    assert result.comparison.within == pytest.approx(np.mean(np.abs(truth) < 0.05), abs=0.001)


def test_the_worst_faces_have_the_names_that_a_plan_gives(folder, good):
    points, rows = good.copy(), in_hole(good, HOLES[2])
    points[rows] = widened(points[rows], np.full(rows.sum(), 0.1), HOLES[2][:2])
    found = minzone.compare(folder / "plate.stl", scanned(flawed(points)[0]), units="mm").comparison
    top, front, bore = found.worst_faces[:3]
    # Flat faces go by area, and then by x, y and z. Bores go by x.
    assert (top.name, front.name, bore.name) == ("face 2", "face 3", "bore 4")
    assert (found.most.face, found.least.face) == ("face 2", "face 3")
    assert (bore.least, bore.most, bore.rms) == pytest.approx((-0.1, -0.1, 0.1), abs=0.008)
    assert found.within is None


def test_what_was_not_seen_is_named(folder, good):
    is_seen = (good[:, 2] > 1e-9) & ~in_hole(good, HOLES[2])
    result = minzone.compare(folder / "plate.stl", scanned(good[is_seen]), units="mm", tolerance=0.1)
    assert result.comparison.unseen_faces == ["face 1", "bore 4"]
    assert (result.seen, result.verdict) == (pytest.approx(is_seen.mean(), abs=0.06), "pass")
    assert "bore 4" in str(result)


def test_min_seen(folder, good):
    points = scanned(good[good[:, 2] > 1e-9])
    result = minzone.compare(folder / "plate.stl", points, units="mm", tolerance=0.1, min_seen=0.9)
    assert (result.verdict, codes(result)) == ("undecided", {"too_little_seen"})


def test_invalid_and_repeated_points_keep_their_rows(folder, good):
    points = scanned(flawed(good)[0])
    found = minzone.compare(folder / "plate.stl", np.vstack([[np.nan] * 3, points, points[:2]]), units="mm")
    assert np.isnan(found.deviations[0])
    assert found.deviations[[1, 2, -2, -1]] == pytest.approx([0.3, -0.2] * 2, abs=0.005)
    assert found.deviations[found.comparison.least.index] == found.comparison.least.deviation


def test_a_scan_in_inches_is_judged_by_a_tolerance_in_the_nominals_units(folder, good):
    scan = minzone.Part(scanned(flawed(good)[0]) / 25.4, units="in")
    result = minzone.compare(folder / "plate.stl", scan, units="mm", tolerance=0.7)
    assert (result.units, result.verdict) == ("in", "pass")
    assert (result.tolerance, result.peak) == pytest.approx((0.7 / 25.4, 0.3 / 25.4), rel=0.02)


@pytest.mark.parametrize(
    ("limit", "status"), [([], 0), (["--tolerance", "0.65"], 0), (["--tolerance", "550um"], 1)]
)
def test_the_tolerance_is_the_width_of_a_zone_centred_on_the_nominal(compare, limit, status):
    ran = compare(*limit)
    assert ran.status == status
    assert all(words in ran.out for words in ("face 2", "face 3", "+0.30"))


def test_many_files_as_json_and_csv(compare, tmp_path):
    ran = compare("--tolerance", 0.1, "--json", "--csv", tmp_path / "r.csv", scans=["good.npy", "flawed.npy"])
    assert (ran.status, [one["verdict"] for one in ran.results]) == (1, ["pass", "fail"])
    assert ran.results[1]["comparison"]["least"]["deviation"] == pytest.approx(-0.2, abs=0.005)
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["verdict"] for row in rows] == ["pass", "fail"]
    assert [float(row["form"]) for row in rows] == pytest.approx([0.01, 0.6], abs=0.01)


@pytest.mark.long
def test_a_wrong_part_among_many_is_an_error_for_that_file_alone(compare, tmp_path):
    np.save(tmp_path / "ball.npy", sampled(trimesh.creation.icosphere(radius=30), 5000))
    ran = compare("--tolerance", 0.1, "--json", scans=[tmp_path / "ball.npy", "good.npy"])
    assert (ran.status, [one["verdict"] for one in ran.results]) == (2, ["error", "pass"])


def test_the_annotated_ply_is_red_on_the_bump_and_blue_in_the_dent(compare, tmp_path):
    assert compare("--annotate", tmp_path / "map.ply").status == 0
    cloud = trimesh.load(tmp_path / "map.ply", process=False)
    assert cloud.vertices[:2] == pytest.approx(posed(np.array([BUMP, DENT]), 0)[0], abs=0.31)
    (red, _, blue), (dent_red, _, dent_blue) = np.array(cloud.colors[:2, :3], dtype=int)
    assert min(red - blue, dent_blue - dent_red) > 50


def test_the_annotated_glb_holds_every_point(compare, tmp_path, good):
    assert compare("--annotate", tmp_path / "map.glb").status == 0
    assert len(good) in [len(one.vertices) for one in trimesh.load(tmp_path / "map.glb").geometry.values()]


@pytest.mark.long
def test_the_picture_and_the_report(compare, tmp_path):
    assert (
        compare("--tolerance", 0.1, "--annotate", tmp_path / "m.png", "--report", tmp_path / "r.html").status
        == 1
    )
    assert matplotlib.image.imread(tmp_path / "m.png")[..., :3].std() > 0.05
    page = (tmp_path / "r.html").read_text()
    assert all(words in page for words in ("FAIL", "face 2", "face 3", "<img"))


def test_trimesh_objects_are_taken_and_annotated(good):
    from minzone_trimesh import annotate

    cloud = trimesh.PointCloud(scanned(flawed(good)[0]))
    result = minzone.compare(plate(), cloud)
    assert result.deviations[:2] == pytest.approx([0.3, -0.2], abs=0.005)
    colors = next(
        one for one in annotate(cloud, result).geometry.values() if len(one.vertices) == len(good)
    ).colors
    assert (colors[0, 0] > colors[0, 2], colors[1, 0] > colors[1, 2]) == (True, False)


@pytest.mark.long
def test_open3d_objects_are_taken_and_annotated(o3d, good):
    from minzone_open3d import annotate

    vectors, mesh = o3d.utility.Vector3dVector, plate()
    nominal = o3d.geometry.TriangleMesh(
        vectors(np.array(mesh.vertices)), o3d.utility.Vector3iVector(np.array(mesh.faces))
    )
    cloud = o3d.geometry.PointCloud(vectors(scanned(flawed(good)[0])))
    result = minzone.compare(nominal, cloud)
    assert result.deviations[:2] == pytest.approx([0.3, -0.2], abs=0.005)
    colors = np.asarray(annotate(cloud, result)[0].colors)
    assert (colors[0, 0] > colors[0, 2], colors[1, 0] > colors[1, 2]) == (True, False)


@pytest.mark.parametrize("seed", [0, long(1)])
def test_noise_fails_a_good_part_until_it_is_denoised(folder, good, seed):
    points = scanned(good, noise=0.015, seed=seed)
    raw, smooth = (
        minzone.compare(folder / "plate.stl", points, units="mm", tolerance=0.1, denoise=denoise)
        for denoise in (False, True)
    )
    assert (raw.verdict, smooth.verdict) == ("fail", "pass")
    assert any("--denoise" in warning for warning in raw.warnings)
    assert smooth.denoising.noise == pytest.approx(0.015, rel=0.15)
    assert smooth.denoising.raw_form == pytest.approx(raw.form, rel=0.1)


def test_a_bump_outlasts_denoising(folder, good):
    points = scanned(flawed(good)[0], noise=0.015)
    result = minzone.compare(folder / "plate.stl", points, units="mm", tolerance=0.4, denoise=True)
    assert (result.verdict, result.peak) == ("fail", pytest.approx(0.3, abs=0.04))
    assert result.value_range[0] <= 0.6 <= result.value_range[1]


@pytest.mark.long
def test_a_part_that_is_too_thick_is_not_put_down_to_noise(folder):
    points = without_facets(sampled(plate(thickness=10.3), 15_000), thickness=10.3)
    result = minzone.compare(folder / "plate.stl", scanned(points), units="mm", tolerance=0.1)
    assert (result.verdict, result.peak) == ("fail", pytest.approx(0.15, abs=0.03))
    assert "noise" not in codes(result)


@pytest.mark.long
def test_a_probes_hits_leave_unseen_only_the_faces_that_they_miss(folder, good):
    hits = good[~in_hole(good, HOLES[2])][:400]
    result = minzone.compare(folder / "plate.stl", hits, units="mm", pose="fixed")
    assert result.comparison.unseen_faces == ["bore 4"]


@pytest.mark.long
@pytest.mark.parametrize(("denoise", "verdict"), [(False, "undecided"), (True, "pass")])
def test_flying_pixels_by_an_edge_fail_no_part(folder, good, denoise, verdict):
    along = np.linspace(-35, 35, 15)
    flying = [(x, y, 10.8) for x in along for y in (-24.5, 0, 24.5)]
    points = scanned(np.vstack([good, flying]), noise=0.005)
    result = minzone.compare(folder / "plate.stl", points, units="mm", tolerance=0.1, denoise=denoise)
    assert result.verdict == verdict


@pytest.mark.long
@pytest.mark.parametrize("denoise", [False, True])
def test_a_burr_on_an_edge_fails(folder, good, denoise):
    burr = np.random.default_rng(0).uniform([0, -25, 10], [15, -24.9, 12], (80, 3))
    points = scanned(np.vstack([good, burr]), noise=0.005)
    result = minzone.compare(folder / "plate.stl", points, units="mm", tolerance=0.1, denoise=denoise)
    assert (result.verdict, result.peak) == ("fail", pytest.approx(2, abs=0.3))


@pytest.mark.long
def test_a_hole_that_was_not_drilled_fails(folder):
    points = without_facets(sampled(plate(holes := HOLES[:2] + HOLES[3:]), 15_000), holes)
    result = minzone.compare(folder / "plate.stl", scanned(points), units="mm", tolerance=0.1)
    assert (result.verdict, result.peak) == ("fail", pytest.approx(4, abs=0.6))
    assert result.comparison.most.nominal_place[:2] == pytest.approx(HOLES[2][:2], abs=0.6)
    assert result.comparison.unseen_faces == ["bore 4"]


@pytest.mark.long
def test_a_nominal_that_is_a_scan_needs_normals_to_give_a_sign(good):
    points, faces = trimesh.sample.sample_surface(plate(), 30_000, seed=1)
    points = without_facets(np.array(points))
    nominal = minzone.Part(points, normals=np.array(plate().face_normals[faces]))
    result = minzone.compare(nominal, scan := scanned(flawed(good)[0]))
    assert (result.peak, result.valley) == pytest.approx((0.3, 0.2), abs=0.01)
    assert np.mean(np.abs(result.deviations - flawed(good)[1]) < 0.02) > 0.995
    result = minzone.compare(nominal, scanned(good), tolerance=0.05)
    assert (result.verdict, result.comparison.unseen_faces) == ("pass", [])
    with pytest.raises(minzone.OptionError, match="without normals"):
        minzone.compare(points[:3000], scan)
