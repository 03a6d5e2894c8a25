"""Scans in random poses against the motion that made them."""

from functools import cache

import numpy as np
import pytest
import trimesh

from minzone.alignment.search import align
from minzone.errors import AlignmentError
from minzone.model.options import Options
from minzone.readers.scan import load
from minzone.segmentation.nominal.model import Nominal
from tests.nominal_parts import FLANGE, HOLES, SQUARE, as_mesh, misplacement, plate, scan, stepped_shaft

PARTS = {
    "plate": plate,
    "square": lambda: plate(SQUARE),
    "flange": lambda: plate(FLANGE, (30, 30), is_round=True),
    "shaft": stepped_shaft,
}


@cache
def prepared(name):
    mesh = PARTS[name]() if name in PARTS else as_mesh(name)
    nominal = Nominal(load(mesh, Options()))
    nominal.name("walls", "wall", Options(all=True))
    return mesh, nominal


def poses(points, nominal, scales=(1.0,)):
    return align(load(points, Options()), nominal, list(scales))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["plate", "flange"])
def test_whole_one_sided_and_on_a_table(name, seed):
    mesh, nominal = prepared(name)
    points, motion = scan(mesh, seed, 30_000, 0.01, is_one_sided=seed > 0, has_table=seed > 1)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.01
    assert pose.residual == pytest.approx(0.01, rel=0.3)


@pytest.mark.parametrize("name", ["featuretype.STL", "plate_holes.STL"])
@pytest.mark.long
def test_real_cad_parts(reference, name):
    """The plate is symmetric but for its middle hole, which is 2 mm off."""
    mesh, nominal = prepared(reference / "cad-meshes" / name)
    points, motion = scan(mesh, 5, 100_000, mesh.scale / 10_000, is_one_sided=True)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < mesh.scale / 10_000


@pytest.mark.long
def test_every_pose_of_a_symmetric_part_is_given_and_the_order_of_the_points_changes_none():
    mesh, nominal = prepared("square")
    points, motion = scan(mesh, 0, 30_000)
    found = poses(points, nominal)
    assert len(found) == 4
    assert min(misplacement(one.motion, motion, mesh) for one in found) < 0.002
    assert np.array_equal(poses(points[::-1], nominal)[0].motion, found[0].motion)


@pytest.mark.long
def test_a_shaft_has_one_pose_although_it_is_free_to_turn():
    mesh, nominal = prepared("shaft")
    points, motion = scan(mesh, 1, 30_000)
    (pose,) = poses(points, nominal)
    assert (pose.motion @ np.linalg.inv(motion))[:3, 2:] == pytest.approx(
        np.array([[0, 0], [0, 0], [1, 0]]), abs=0.002
    )


@pytest.mark.long
def test_other_units():
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 0, 30_000)
    (pose,) = poses(points / 25.4, nominal, [1.0, 1000.0, 10.0, 25.4])
    assert misplacement(pose.motion @ np.diag([1 / 25.4] * 3 + [1]), motion, mesh) < 0.002


def test_a_mirrored_part(reference):
    mesh, nominal = prepared(reference / "cad-meshes/featuretype.STL")
    with pytest.raises(AlignmentError, match="mirror image"):
        poses(scan(mesh, 0, noise=0.0005)[0] * [-1, 1, 1], nominal)


@pytest.mark.parametrize(
    "make",
    [
        lambda: plate(HOLES, half=(47, 25)),
        lambda: plate(HOLES, thickness=14),
        lambda: plate([(x, y, 6.0) for x in (-20, 0, 20) for y in (-12, 12)]),
        lambda: trimesh.creation.icosphere(radius=30),
        stepped_shaft,
    ],
    ids=["longer", "thicker", "other holes", "ball", "shaft"],
)
@pytest.mark.long
def test_a_wrong_part(make):
    with pytest.raises(AlignmentError):
        poses(scan(make(), 0, 30_000)[0], prepared("plate")[1])


def test_a_flat_patch_fixes_no_pose():
    points = np.random.default_rng(0).uniform(-20, 20, (5000, 3)) * [1, 1, 1e-4]
    with pytest.raises(AlignmentError, match="too little"):
        poses(points, prepared("plate")[1])
