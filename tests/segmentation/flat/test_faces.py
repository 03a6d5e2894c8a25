"""Which points are a face's."""

import numpy as np
import pytest
import trimesh

import minzone
from tests.segmentation.flat.flawed_faces import plate, verdicts


@pytest.mark.parametrize("seed", range(32))
def test_no_flawed_top_passes_and_no_good_one_fails(seed):
    found = verdicts(seed)
    assert found["good"] in ("pass", "undecided")
    assert found.get("bad", "fail") in ("fail", "undecided")


@pytest.mark.parametrize("seed", [0, 1, 2, 8, 16])
def test_the_form_is_that_of_the_top_alone_in_any_order(seed):
    one = plate(seed)
    result = minzone.flatness(one.points, near=one.place)
    assert result.form == pytest.approx(one.form, rel=0.25)
    assert result.form_at_most < 1.5 * one.form
    assert minzone.flatness(one.points[::-1], near=one.place).form == pytest.approx(result.form, rel=1e-9)


def test_a_pocket_is_listed_and_a_face_of_its_own():
    one = plate(4)
    assert len(minzone.flatness(one.points, near=one.place).region.openings) >= 1
    assert len(minzone.flatness(one.points, all=True)) >= 6  # the top, four sides and the pocket's floor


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
