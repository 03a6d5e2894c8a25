"""What `--all` says of the faces that are too small for it."""

import numpy as np
import pytest
import trimesh

import minzone


def skipped(source):
    return [one for one in minzone.flatness(source, all=True)[0].notices if one.code == "faces_skipped"]


def part(mesh):
    return minzone.Part(mesh.vertices, mesh.faces)


def test_the_ends_of_a_long_bar_are_named_and_can_be_taken():
    bar = part(trimesh.creation.box((400, 4, 5)))
    (notice,) = skipped(bar)
    assert notice.details["faces"] == 2
    assert np.abs(notice.lengths["place_1"]) == pytest.approx([200, 0, 0])
    assert minzone.flatness(bar, near=notice.lengths["place_1"]).form == pytest.approx(0, abs=1e-9)


@pytest.mark.long
def test_so_are_those_of_a_scanned_one():
    points = trimesh.sample.sample_surface(trimesh.creation.box((300, 4, 4)), 40_000, seed=0)[0]
    (notice,) = skipped(points + np.random.default_rng(0).normal(0, 0.002, points.shape))
    assert notice.details["faces"] == 2
    assert np.abs(notice.lengths["place_2"]) == pytest.approx([150, 0, 0], abs=0.5)


def test_the_facets_of_a_wall_are_no_faces():
    assert not skipped(part(trimesh.creation.cylinder(10, 20, sections=300)))


def test_nor_are_the_pieces_of_a_scanned_wall():
    points = trimesh.sample.sample_surface(trimesh.creation.cylinder(10, 20, sections=300), 8000, seed=0)[0]
    assert not skipped(points + np.random.default_rng(0).normal(0, 0.02, points.shape))
