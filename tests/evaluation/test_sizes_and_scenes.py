import numpy as np
import pytest
import trimesh

import minzone
from minzone.geometry.directions import spiral
from tests import scenes


def ring(turns, radius):
    return radius(turns)[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])


@pytest.mark.parametrize("count", [36, 501, 100_000])
def test_two_point_diameters_show_an_oval_and_not_three_lobes(count):
    turns = np.arange(count) * 2 * np.pi / count
    found = minzone.roundness(ring(turns, lambda a: 10 + 0.01 * np.cos(2 * a) + 0.02 * np.sin(3 * a)))
    assert found.two_point_diameters == pytest.approx((19.98, 20.02), abs=2e-5)
    assert found.ovality == pytest.approx(0.01, rel=1e-3)


def test_they_find_one_burr_allow_for_the_probe_and_need_both_sides():
    points = ring(np.random.default_rng(0).uniform(0, 2 * np.pi, 50_000), lambda a: np.full(len(a), 10.0))
    points[31_234] *= 1.005
    found = minzone.roundness(points, probe_radius=1, internal=True)
    assert found.two_point_diameters == pytest.approx((22, 22.05), abs=1e-5)
    assert minzone.roundness(points[points[:, 0] > 1]).two_point_diameters is None


@pytest.mark.long
def test_those_of_an_ellipsoid_and_of_a_cone():
    ball = minzone.sphericity(spiral(20_000) * [10, 10.02, 9.99])
    assert ball.two_point_diameters == pytest.approx((19.98, 20.04), abs=5e-4)
    cone = scenes.wall(np.random.default_rng(0), 30_000, lambda _, height: 5 + 0.002 * height, 10)
    least, most = np.percentile(2 * np.hypot(*cone[:, :2].T), [0, 100])
    for inspect in (minzone.roundness, minzone.cylindricity):
        assert inspect(cone).two_point_diameters == pytest.approx((least, most), abs=0.003)


@pytest.mark.long
def test_a_scene_given_to_sphericity_gets_advice(samples):
    with pytest.raises(
        minzone.FeatureError, match=r"holds 1 ball\): choose one with --near X Y Z, or take --all"
    ):
        minzone.sphericity(samples / "ball_on_fixture.ply")
    with pytest.raises(minzone.FeatureError, match=r"holds none.* use roundness"):
        minzone.sphericity(samples / "bored_block.ply")


@pytest.mark.parametrize("seed", range(3))
def test_a_bump_that_is_no_extreme_of_a_lobed_ball_or_ring_is_found_in_any_order(seed):
    rng, units = np.random.default_rng(seed), trimesh.creation.icosphere(5).vertices
    bump = 0.004 * np.exp(-((units - [1, 0, 0]) ** 2).sum(axis=1) / 0.05**2)
    points = units * (10 + 0.005 * units[:, 2] * (5 * units[:, 2] ** 2 - 3) + bump)[:, None]
    assert minzone.sphericity(rng.permutation(points)).two_point_diameters == pytest.approx(
        (20, 20.004), abs=1e-6
    )
    points = ring(np.arange(36_000) * 2 * np.pi / 36_000, lambda a: 10 + 0.01 * np.sin(3 * a))
    points[0] *= 1.0004
    assert minzone.roundness(rng.permutation(points)).two_point_diameters == pytest.approx(
        (20, 20.004), abs=1e-5
    )


def test_a_cap_has_none():
    assert minzone.sphericity(10 * spiral(3000, 0.3)).two_point_diameters is None


def test_one_point_among_many_on_a_lobed_ball_is_found():
    units = spiral(200_000)
    points = units * (10 + 0.005 * units[:, 2] * (5 * units[:, 2] ** 2 - 3))[:, None]
    points[100_003] *= 1.0004
    assert minzone.sphericity(points).two_point_diameters == pytest.approx((20, 20.004), abs=4e-4)
