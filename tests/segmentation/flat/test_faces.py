"""Which points are a face's."""

from functools import cache

import numpy as np
import pytest
import trimesh

import minzone
from tests.segmentation.flat.flawed_faces import plate, verdicts


@cache
def top(seed):
    return minzone.flatness(plate(seed).points, near=plate(seed).place)


@pytest.mark.long
def test_flawed_tops_fail_and_good_ones_pass():
    found = [verdicts(seed) for seed in (0, 5, 10, 15, 16, 21, 26, 31)]  # every kind of edge, and of flaw
    good, bad = ([one[kind] for one in found if kind in one] for kind in ("good", "bad"))
    assert set(good) <= {"pass", "undecided"}
    assert set(bad) <= {"fail", "undecided"}
    assert good.count("pass") > 0.75 * len(good)
    assert bad.count("fail") > 0.75 * len(bad)


@pytest.mark.parametrize("seed", [1, *(pytest.param(seed, marks=pytest.mark.long) for seed in (0, 2, 8, 16))])
def test_the_form_is_that_of_the_top_alone(seed):
    assert top(seed).form == pytest.approx(plate(seed).form, rel=0.25)
    assert top(seed).form_at_most < 1.5 * plate(seed).form


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2, 8])
def test_the_order_of_the_points_does_not_matter(seed):
    found = minzone.flatness(plate(seed).points[::-1], near=plate(seed).place)
    assert (found.form, found.form_at_most) == pytest.approx(
        (top(seed).form, top(seed).form_at_most), rel=1e-9
    )


def test_a_pocket_is_listed():
    assert len(top(1).region.openings) >= 1


@pytest.mark.long
def test_a_pocket_is_a_face_of_its_own():
    assert len(minzone.flatness(plate(4).points, all=True)) >= 6  # the top, four sides and the pocket's floor


def test_the_faces_of_a_cad_part_point_out_of_it_and_its_wall_is_none():
    box = trimesh.creation.box((30, 20, 2))
    results = minzone.flatness(box, all=True, tolerance=1e-9)
    assert [one.verdict for one in results] == ["pass"] * 6
    assert all(one.normal @ one.center > 0 and one.kind == "face" for one in results)
    assert len(minzone.flatness(trimesh.creation.cylinder(5, 20, sections=24), all=True)) == 2
    with pytest.raises(minzone.FeatureError, match=r"not one flat face \(it holds 6\).*--near"):
        minzone.flatness(box)


def test_a_dent_in_a_coarse_mesh_counts():
    box = trimesh.creation.box((32, 32, 8)).subdivide().subdivide().subdivide()
    box.vertices[np.linalg.norm(box.vertices - [4, 4, 4], axis=1).argmin(), 2] -= 0.5
    assert minzone.flatness(box, near=(-9, 2, 4)).form == pytest.approx(0.5)


def test_the_top_of_a_real_cad_plate(reference):
    result = minzone.flatness(reference / "cad-meshes/plate_holes.STL", near=(100, 100, 12.7))
    assert result.form < 1e-5
    assert result.normal == pytest.approx([0, 0, 1], abs=1e-6)


def test_a_ball_has_no_face(samples):
    with pytest.raises(minzone.FeatureError, match="no flat face was found"):
        minzone.flatness(samples / "ball.ply", all=True)
