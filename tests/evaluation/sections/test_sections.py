import numpy as np
import pytest
import trimesh

import minzone
from tests import scenes
from tests.marks import long_after
from tests.shapes import directions, in_space, lobed_ring


@pytest.mark.parametrize(
    ("count", "length"), long_after(2, [(20_000, 30), (3000, 8), (6000, 24.5), (10_000, 200)])
)
def test_a_tilted_three_lobed_bore(count, length):
    wall = scenes.wall(
        np.random.default_rng(0), count, lambda angle, _: 10 + 0.02 * np.cos(3 * angle), length
    )
    points, move = scenes.posed(wall, seed=count)
    found = minzone.roundness(points, sections=4)
    assert [section.form for section in found.sections] == pytest.approx([0.04] * 4, rel=0.02)
    assert abs(found.axis @ np.subtract(*move([[0, 0, 1], [0, 0, 0]]))) == pytest.approx(1, abs=1e-6)
    assert all(0 < section.thickness <= length / 4 for section in found.sections)
    assert (found.lobes, found.points_used) == (3, np.isfinite(found.deviations).sum())


@pytest.mark.parametrize("count", [300, 5000])
def test_taper_is_not_roundness(count):
    slope = np.tan(np.radians(1))
    cone = scenes.wall(np.random.default_rng(1), count, lambda _, height: 10 + slope * height, 30)
    found = minzone.roundness(scenes.posed(cone, 1)[0])
    assert found.form < 0.001 * slope * 30
    along = np.ptp([section.position for section in found.sections])
    assert np.ptp([section.diameter for section in found.sections]) == pytest.approx(
        2 * slope * along, rel=0.02
    )
    assert along > 20


def test_a_bent_axis_is_not_roundness():
    points = scenes.wall(np.random.default_rng(2), 8000, 10, 60)
    points[:, 0] += 0.1 * (points[:, 2] / 30 - 1) ** 2
    assert minzone.roundness(scenes.posed(points, 2)[0]).form < 0.001


def test_the_rings_of_a_mesh_are_its_sections_and_the_worst_is_judged(samples):
    found = minzone.roundness(samples / "lobed_bore.stl", tolerance=0.0155)
    assert [section.form for section in found.sections] == pytest.approx(
        np.linspace(0.008, 0.016, 9), abs=3e-6
    )
    assert [section.verdict for section in found.sections] == ["pass"] * 8 + ["fail"]
    assert (found.verdict, found.form, found.kind) == ("fail", found.sections[-1].form, "bore")
    assert [
        round(cut.position) for cut in minzone.roundness(samples / "lobed_bore.stl", sections=3).sections
    ] == [0, 12, 24]


def test_rings_of_probe_points():
    points = np.vstack([in_space(lobed_ring(12, 5 + height / 100), height) for height in (0, 4, 8)])
    found = minzone.roundness(scenes.posed(points, 3)[0], sections=5)
    assert [section.form for section in found.sections] == pytest.approx([0.02] * 3, abs=1e-9)
    assert "only 3 of the 5 sections" in found.warnings[0]


def test_one_trace_that_climbs_is_not_cut():
    points = in_space(lobed_ring(lobes=2))
    points[:, 2] = np.linspace(0, 4, 360)
    found = minzone.roundness(points, axis=(0, 0, 1))
    assert (len(found.sections), found.form) == (1, pytest.approx(0.02))
    assert "projected onto one plane" in found.warnings[0]


@pytest.mark.long
def test_normals_tell_bore_from_shaft():
    points = scenes.wall(np.random.default_rng(3), 2000, 5, 10)
    outward = points * [0.2, 0.2, 0]
    mixed = outward * np.resize([1, -1], len(points))[:, None]
    kinds = [
        minzone.roundness(minzone.Part(points, normals=normals)).kind
        for normals in (outward, -outward, mixed, None)
    ]
    assert kinds == ["shaft", "bore", None, None]


def test_a_ball_is_cut_only_along_a_given_axis():
    points = 10 * directions(np.random.default_rng(4), 6000)
    found = minzone.roundness(points, axis=(1, 1, 0), sections=5)
    assert [cut.diameter for cut in found.sections] == pytest.approx(
        2 * np.sqrt(100 - np.arange(-8, 9, 4) ** 2), abs=0.02
    )
    assert found.form < 1e-9
    with pytest.raises(minzone.FeatureError, match="give one with --axis"):
        minzone.roundness(points)


RNG = np.random.default_rng(5)


@pytest.mark.parametrize(
    "source",
    long_after(
        1,
        [
            scenes.two_balls(5000),
            trimesh.creation.annulus(4.9, 5, 6),
            np.vstack([scenes.wall(RNG, 3000, 5, 9), scenes.wall(RNG, 3000, 4.8, 9)]),
            np.vstack([scenes.wall(RNG, 3000, 5, 9), scenes.wall(RNG, 3000, 4.8, 9) + np.array([0, 0, 9])]),
        ],
    ),
)
def test_more_than_one_feature_points_to_near_and_all(source):
    with pytest.raises(minzone.FeatureError, match=r"not one round feature.*--near.*--all"):
        minzone.roundness(source)


def test_a_search_is_not_advised_where_it_would_find_nothing():
    with pytest.raises(minzone.FeatureError, match="holds no cylindrical wall") as error:
        minzone.roundness(trimesh.creation.box())
    assert "--all" not in str(error.value)


def test_a_closed_cylinder_is_its_wall_and_says_what_was_left_out():
    found = minzone.roundness(trimesh.creation.cylinder(5, 12, sections=12))
    assert (found.form, found.kind, found.points_used) == (pytest.approx(0, abs=1e-12), "shaft", 24)
    assert "2 points off the wall" in found.warnings[0]
    assert "sag by 0.17 (see --surface)" in found.warnings[1]


@pytest.mark.parametrize("count", [600, 1800])
def test_a_sparse_bent_wall(count):
    points = scenes.wall(np.random.default_rng(6), count, 10, 100)
    points[:, 0] += 0.05 * (points[:, 2] / 50 - 1) ** 2
    assert minzone.roundness(points).form < 0.006


@pytest.mark.parametrize("is_in_rings", [True, False])
def test_an_axis_that_is_a_little_off_cuts_an_ellipse(is_in_rings):
    rings = np.vstack([in_space(lobed_ring(amplitude=0), height) for height in range(0, 24, 4)])
    points = rings if is_in_rings else scenes.wall(np.random.default_rng(7), 600, 10, 40)
    found = minzone.roundness(points, axis=(0, 0.03, 1))
    assert found.form == pytest.approx(10 * (np.hypot(1, 0.03) - 1), rel=0.03)
    assert found.axis == pytest.approx(np.array([0, 0.03, 1]) / np.hypot(1, 0.03))


def test_the_worst_section_is_always_listed():
    def radius(angle, height):
        return 10 + 0.05 * np.exp(-(((angle - 2) / 0.1) ** 2) - (height - 12) ** 2)

    found = minzone.roundness(scenes.wall(np.random.default_rng(8), 60_000, radius, 30))
    assert (len(found.sections), found.form) == (5, pytest.approx(0.05, rel=0.15))


def test_a_long_helix_and_a_few_rings_are_walls():
    helix = in_space(lobed_ring(3000, amplitude=0, share=10))
    helix[:, 2] = np.linspace(0, 100, 3000)
    rings = np.vstack([in_space(lobed_ring(amplitude=0), height) for height in (0, 10, 20)])
    for found in (minzone.roundness(helix), *minzone.roundness(rings, all=True)):
        assert (found.diameter, found.form) == pytest.approx((20, 0), abs=1e-9)


@pytest.mark.long
def test_a_filter_gets_slabs_that_are_thick_enough():
    wall = scenes.wall(np.random.default_rng(9), 20_000, lambda angle, _: 10 + 0.01 * np.cos(50 * angle), 30)
    assert minzone.roundness(wall, filter=50).form == pytest.approx(0.01, rel=0.03)


@pytest.mark.parametrize("is_flat", long_after(1, [True, False]))
def test_one_far_point_moves_no_plane_or_axis(is_flat):
    wall = scenes.wall(np.random.default_rng(10), 3000, lambda angle, _: 10 + 0.01 * np.cos(3 * angle), 30)
    found = minzone.roundness(np.vstack([wall * [1, 1, not is_flat], [3000, 900, 2400]]), outliers=4)
    assert (found.diameter, found.form) == pytest.approx((20, 0.02), rel=0.02)


def test_every_point_of_a_large_wall_is_judged():
    points = scenes.wall(np.random.default_rng(11), 60_000, 10, 30)
    points[123, :2] *= 1.002
    found = minzone.roundness(points)
    assert (found.points_used, found.form) == (len(points), pytest.approx(0.02, rel=0.05))


@pytest.mark.long
def test_layer_lines_are_not_roundness():
    points = scenes.wall(
        np.random.default_rng(12), 40_000, lambda _, height: 10 + 0.05 * np.sin(12 * height), 15
    )
    assert minzone.roundness(scenes.posed(points, 12)[0]).form < 0.005


def test_rings_that_a_hand_has_probed():
    rng = np.random.default_rng(13)
    rings = [in_space(lobed_ring(6, 25, amplitude=0), height) for height in (0, 6, 12)]
    found = minzone.roundness(np.vstack(rings) + np.outer(rng.normal(0, 0.3, 18), [0, 0, 1]))
    assert (len(found.sections), found.form) == (3, pytest.approx(0, abs=1e-6))


def test_one_helical_turn_gets_its_own_axis():
    turn = in_space(lobed_ring(8, 8.75, amplitude=0)) + np.outer(np.arange(8) / 4, [0, 0, 1])
    found = minzone.roundness(turn)
    assert [found.form, found.diameter, *found.axis] == pytest.approx([0, 17.5, 0, 0, 1], abs=1e-6)


def test_a_few_hits_ask_for_the_axis():
    hits = np.vstack([in_space(lobed_ring(4, amplitude=0), height) for height in (0, 25)])
    with pytest.raises(minzone.FeatureError, match="give it with --axis"):
        minzone.roundness(hits)
    assert minzone.roundness(hits, axis=(0, 0, 1)).diameter == pytest.approx(20)


def test_two_opposed_arcs_cover_a_third():
    arc = lobed_ring(30, amplitude=0.001, share=1 / 6)
    assert minzone.roundness(np.vstack([arc, -arc])).coverage == pytest.approx(1 / 3, abs=0.03)


@pytest.mark.long
def test_the_faces_are_cut_at_a_flaw_however_slight():
    mesh = trimesh.creation.revolve([(10, height) for height in range(21)], sections=4000)
    points = np.array(mesh.vertices)
    points[np.flatnonzero(np.isclose(points[:, 2], 8))[0], :2] *= 1 + 5e-6
    found = minzone.roundness(minzone.Part(points, np.array(mesh.faces)), surface=True)
    assert found.form == pytest.approx(5e-5, rel=0.15)
