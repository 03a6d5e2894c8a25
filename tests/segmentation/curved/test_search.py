"""Finding features in whole scans and CAD meshes."""

import numpy as np
import pytest
import trimesh

import minzone
from minzone.model.primitives import Sphere
from minzone.segmentation.curved.voxels import Voxels
from tests import scenes
from tests.marks import long_after
from tests.segmentation.curved import stepped_shafts
from tests.shapes import directions, in_space, lobed_ring

WALLS = {
    "plate_holes.STL": [(6.7564, "bore")] * 5 + [(11.1125, "bore")],
    "featuretype.STL": [(0.266, "bore")] * 8 + [(0.38944, "bore")] + [(0.4375, "bore")] * 8,
    "round.stl": [(4.4704, "bore"), (5.08, "shaft")],
}


def noisy(points, sigma):
    return points + np.random.default_rng(0).normal(0, sigma, points.shape)


@pytest.mark.parametrize("number", long_after(1, range(101, 106)))
def test_one_sphere_in_each_raw_laser_scan(reference, number):
    (ball,) = minzone.sphericity(reference / f"laser-spheres/SPH{number}.xyz", all=True)
    assert ball.diameter / 2 == pytest.approx(0.050, abs=0.0004)
    assert ball.form < 1.5 * minzone.sphericity(reference / f"laser-spheres/tSPH{number}.xyz").form


@pytest.mark.long
def test_most_of_a_real_cap_with_gross_outliers_is_used(reference):
    (ball,) = minzone.sphericity(reference / "structured-light-ball/result_ball.ply", all=True)
    assert ball.points_used > 0.8 * ball.points_read


@pytest.mark.long
def test_the_mug_in_a_real_stereo_scan(reference):
    (mug,) = minzone.roundness(reference / "stereo-mug/table_scene_mug_stereo_textured.pcd", all=True)
    assert mug.diameter == pytest.approx(0.078, abs=0.002)


@pytest.mark.long
def test_a_cad_mesh_gives_its_walls_as_a_cloud_too(reference):
    cloud = trimesh.sample.sample_surface(
        trimesh.load(reference / "cad-meshes/featuretype.STL"), 100_000, seed=0
    )[0]
    found = sorted(one.diameter for one in minzone.roundness(cloud, all=True))
    assert found == pytest.approx([diameter for diameter, _ in WALLS["featuretype.STL"]], rel=0.005)


@pytest.mark.parametrize("seed", [None, 2, 28, 29])  # in these poses, rounded corners look most like walls
@pytest.mark.parametrize("name", WALLS)
@pytest.mark.long
def test_every_wall_of_the_cad_meshes(reference, name, seed):
    part = minzone.read(reference / "cad-meshes" / name)
    points = part.points if seed is None else scenes.posed(part.points, seed)[0]
    found = sorted(
        (one.diameter, one.kind) for one in minzone.roundness(minzone.Part(points, part.faces), all=True)
    )
    assert found == [(pytest.approx(diameter, abs=1e-4), kind) for diameter, kind in WALLS[name]]


@pytest.mark.parametrize(
    ("name", "near", "diameter", "axis"),
    long_after(
        1,
        [
            ("plate_holes.STL", (40.481, 44.473, 6.119), 6.7564, 2),
            ("featuretype.STL", (-0.722, 0.417, 0.607), 0.38944, 1),
        ],
    ),
)
def test_the_wall_at_a_point(reference, name, near, diameter, axis):
    found = minzone.roundness(reference / "cad-meshes" / name, near=near)
    assert (found.diameter, found.axis[axis]) == pytest.approx((diameter, 1), abs=1e-4)


@pytest.mark.parametrize(("seed", "scale"), long_after(1, [(1, 1.0), (2, 1e-3), (3, 1e4)]))
def test_two_balls_on_stems_give_their_own_form_in_any_pose_and_units(seed, scale):
    points = scenes.posed(scenes.two_balls(30_000), seed, scale)[0]
    found = sorted(
        (ball.diameter / scale, ball.form / scale) for ball in minzone.sphericity(points, all=True)
    )
    assert found == [
        (pytest.approx(d, abs=0.002), pytest.approx(form, rel=0.1)) for d, form in [(12, 0.02), (20, 0.04)]
    ]


@pytest.mark.long
def test_choosing_among_features():
    points = scenes.two_balls(20_000)
    first, second = ([one.to_dict() for one in minzone.sphericity(points, all=True)] for _ in range(2))
    assert first == second
    assert [round(one["center"][0]) for one in first] == [-18, 16]
    for choice in (
        {"near": (16, 5, 26)},
        {"near": (16, 5, 20)},
        {"nominal_diameter": 12},
        {"box": (0, -9, 15, 30, 20, 30)},
        {"mask": (points[:, 0] > 0) & (points[:, 2] > 15)},
        {"mask": np.flatnonzero((points[:, 0] > 0) & (points[:, 2] > 15))},
    ):
        ball = minzone.sphericity(points, **choice)
        assert [*ball.center, ball.diameter] == pytest.approx([16, 5, 20, 12], abs=0.003)
        assert np.isfinite(ball.deviations).sum() == ball.points_used < ball.points_read
    assert [round(stem.diameter, 2) for stem in minzone.roundness(points, all=True)] == [6, 3.6]
    assert minzone.roundness(points, near=(16, 5, 26), axis=(0, 0, 1), sections=1).diameter == pytest.approx(
        12, abs=0.02
    )


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (
            {"near": (0, 0, 0)},
            "no sphere was found at 0.0 0.0 0.0; the nearest, of diameter 12 about 16.0.* is not at",
        ),
        ({"nominal_diameter": 16}, "no sphere within 5 % of diameter 16"),
        ({"all": True, "count": 3}, "2 features were found, but --count says"),
        ({"box": (90, 0, 0, 99, 1, 1)}, "--box holds none of the points"),
    ],
)
def test_a_feature_that_is_not_there_is_an_error(choice, message):
    with pytest.raises(minzone.FeatureError, match=message):
        minzone.sphericity(scenes.two_balls(6000), **choice)


@pytest.mark.parametrize("depth", long_after(1, [0.1, -0.1, 0.8]))
@pytest.mark.parametrize(
    ("toward", "width"), long_after(1, [((1, 0, 0.3), 0.15), ((0, 1, 1), 0.7), ((1, 0, -1.2), 0.4)])
)
def test_a_dent_or_bump_stays_in(depth, toward, width):
    rng = np.random.default_rng(1)
    ball, stem = scenes.ball_on_stem(
        rng,
        12_000,
        np.array([0, 0, 30.0]),
        10,
        0,
        lambda units: scenes.dent(units, np.array(toward), depth, width),
    )
    (found,) = minzone.sphericity(
        noisy(np.vstack([ball, stem, scenes.table(rng, 5000, 30)]), 0.001), all=True
    )
    assert 0.8 * abs(depth) < found.form < 1.1 * abs(depth)
    assert np.isnan(found.deviations[len(ball) :]).all()


@pytest.mark.long
def test_a_dent_in_a_mesh_stays_in_and_its_stem_stays_out():
    ball = trimesh.creation.icosphere(4)
    units = np.array(ball.vertices)
    radii = 10 + scenes.dent(units, np.array([1, 0, 0.3]), 0.1, 0.3) + 9 * (units[:, 2] < -0.95)
    (found,) = minzone.sphericity(minzone.Part(units * radii[:, None], np.array(ball.faces)), all=True)
    assert (found.form, found.kind) == (pytest.approx(0.1, rel=0.1), "ball")


@pytest.mark.long
def test_a_scratch_along_a_whole_bore_stays_in():
    rng = np.random.default_rng(2)
    bore = scenes.wall(rng, 20_000, lambda angle, _: 5 + 0.05 * np.exp(-(((angle - 1) / 0.05) ** 2)), 10)
    faces = np.vstack([scenes.table(rng, 12_000, 10, height) for height in (0, 10)])
    (found,) = minzone.roundness(
        noisy(np.vstack([bore, faces[np.hypot(*faces[:, :2].T) > 5]]), 5e-4), all=True
    )
    assert min(section.form for section in found.sections[1:-1]) > 0.04


@pytest.mark.long
def test_twelve_chamfered_bores_in_a_cloud():
    points, centers = scenes.housing(np.random.default_rng(0), density=8, noise=0.0002)
    found = minzone.roundness(points, all=True, count=12)
    assert np.array([bore.center[:2] for bore in found]) == pytest.approx(centers[:, :2], abs=0.01)
    assert [bore.form for bore in found] == pytest.approx(0.01 * np.arange(1, 13), rel=0.1)


@pytest.mark.long
def test_walls_that_blend_or_are_chamfered_in_a_cad_mesh():
    (capsule,) = minzone.roundness(trimesh.creation.capsule(8, 3), all=True)
    chamfered = minzone.roundness(scenes.revolved([(0, 0), (4.8, 0), (5, 0.2), (5, 9), (4.9, 9.4), (0, 9.4)]))
    assert [capsule.diameter, capsule.form, chamfered.diameter, chamfered.form] == pytest.approx(
        [6, 0, 10, 0], abs=1e-9
    )


@pytest.mark.parametrize("seed", [6, 13, 16, 20, 30, 33, 37, 39, 57])
@pytest.mark.long
def test_each_wall_of_a_stepped_shaft_is_found_once(seed):
    points, labels, count = stepped_shafts.scan(seed)
    assert stepped_shafts.owners(minzone.roundness(points, all=True), labels) == list(range(count))


@pytest.mark.parametrize("from_above", long_after(1, [20, 37, 50]))
def test_a_ball_that_rests_on_a_table_and_is_seen_from_one_side(from_above):
    rng = np.random.default_rng(from_above)
    units, view = directions(rng, 8000), np.radians(from_above)
    units = units[units @ [np.sin(view), 0, np.cos(view)] > 0.15]
    ball = units * scenes.ball_radii(units, 10, 0.03)[:, None]
    points = scenes.as_saved(noisy(np.vstack([ball, scenes.table(rng, 20_000, 25, height=-10)]), 0.001))
    (found,) = minzone.sphericity(points, all=True)
    assert np.isnan(found.deviations[len(ball) :]).all()
    assert found.form_at_most == pytest.approx(minzone.fit_sphere(points[: len(ball)]).form, rel=0.05)


def test_the_circles_of_a_flat_section():
    rings = [lobed_ring(60, radius, amplitude=0.01) + np.array([x, 0]) for x, radius in ((0, 5), (20, 3))]
    found = minzone.roundness(in_space(np.vstack(rings)), all=True)
    assert [(round(one.diameter, 6), round(one.form, 6)) for one in found] == [(10, 0.02), (6, 0.02)]
    assert minzone.roundness(np.vstack(rings), near=(23, 0, 0)).diameter == pytest.approx(6)


RNG = np.random.default_rng(0)
NEITHER = {
    "plane": noisy(scenes.table(RNG, 5000, 9), 0.02),
    "exact plane": scenes.table(RNG, 5000, 9),
    "box": noisy(scenes.box(RNG, 10_000, (1, 2, 3)), 0.005),
    "noise": RNG.uniform(size=(10_000, 3)),
    "a few points": RNG.normal(size=(5, 3)),
    "ellipsoid": directions(RNG, 5000) * [1, 1.5, 2],
    "box mesh": trimesh.creation.box().subdivide(),
    "cone mesh": trimesh.creation.cone(3, 6),
    "torus mesh": trimesh.creation.torus(10, 3, major_sections=100, minor_sections=40),
}


@pytest.mark.parametrize("inspect", [minzone.sphericity, minzone.roundness])
@pytest.mark.parametrize("name", NEITHER)
@pytest.mark.long
def test_nothing_is_found_where_there_is_nothing(inspect, name):
    with pytest.raises(minzone.FeatureError, match=r"no (sphere|cylindrical wall) was found"):
        inspect(NEITHER[name], all=True)


@pytest.mark.parametrize(
    ("inspect", "source"),
    long_after(
        2,
        [
            (minzone.sphericity, noisy(scenes.wall(RNG, 8000, 5, 20), 0.005)),
            (minzone.sphericity, noisy(scenes.wall(RNG, 8000, 5, 1.5), 0.005)),
            (minzone.sphericity, trimesh.creation.cylinder(5, 1)),
            (minzone.roundness, noisy(directions(RNG, 8000), 0.001)),
            (minzone.roundness, trimesh.creation.uv_sphere()),
        ],
    ),
)
def test_a_cylinder_is_not_a_sphere_nor_the_reverse(inspect, source):
    with pytest.raises(minzone.FeatureError, match="was found"):
        inspect(source, all=True)


@pytest.mark.parametrize("seed", [2, 16, 23])  # in these, a shape touches the flats and leaves the corners
@pytest.mark.long
def test_the_middles_of_a_bolt_heads_flats_are_no_wall(seed):
    rng = np.random.default_rng(seed)
    head = trimesh.sample.sample_surface(trimesh.creation.cylinder(10.4, 7, sections=6), 12_000, seed=seed)[0]
    head = head[head[:, :2] @ rng.normal(size=2) > -3 * (seed % 3)]
    shank = scenes.wall(rng, 4000, 6, 20) - [0, 0, 23.5]
    found = minzone.roundness(scenes.as_saved(rng.normal(np.vstack([head, shank]), 0.025)), all=True)
    assert [round(one.diameter) for one in found] == [12]


def test_points_that_fill_one_cell_are_no_region():
    ball, speck = Sphere(np.zeros(3), 1.0), np.random.default_rng(0).uniform(0.571, 0.579, (50, 3))
    assert Voxels.of(ball, speck, ball.deviations(speck), noise=0.0, depth=0.15) is None
