"""Scans in random poses against the motion that made them."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from minzone.alignment.reference import Reference
from minzone.errors import AlignmentError
from minzone.geometry import motions
from minzone.model.part import Part
from tests.alignment.aligning import poses, prepared, reference_of
from tests.nominal_parts import HOLES, misplacement, plate, scan, stepped_shaft


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["plate", "flange"])
def test_whole_one_sided_and_on_a_table(name, seed):
    mesh, nominal = prepared(name)
    points, motion = scan(mesh, seed, 30_000, 0.01, is_one_sided=seed > 0, has_table=seed > 1)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.01
    assert pose.residual == pytest.approx(0.01, rel=0.3)
    assert pose.seen == pytest.approx(0.5 if seed else 1, abs=0.1)
    assert not pose.notices


@pytest.mark.parametrize("name", ["featuretype.STL", "plate_holes.STL"])
@pytest.mark.long
def test_real_cad_parts(reference, name):
    """The plate is symmetric but for its middle hole, which is 2 mm off."""
    mesh, nominal = prepared(reference / "cad-meshes" / name)
    points, motion = scan(mesh, 5, 100_000, mesh.scale / 10_000, is_one_sided=True)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < mesh.scale / 10_000


@pytest.mark.parametrize("seed", range(2))
def test_one_small_hole_decides(seed):
    mesh, nominal = prepared("pinned")
    points, motion = scan(mesh, seed, 30_000)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.002


@pytest.mark.long
def test_every_pose_of_a_symmetric_part_is_given_and_the_order_of_the_points_changes_none():
    mesh, nominal = prepared("square")
    points, motion = scan(mesh, 0, 30_000)
    found = poses(points, nominal)
    assert len(found) == 4
    assert min(misplacement(one.motion, motion, mesh) for one in found) < 0.002
    assert np.array_equal([one.motion for one in poses(points[::-1], nominal)], [one.motion for one in found])
    assert len(poses(points, Reference(nominal.surface, []))) == 1


@pytest.mark.long
def test_a_flange_of_36_holes_has_72_poses():
    mesh, nominal = prepared("bolted")
    points, motion = scan(mesh, 0)
    found = poses(points, nominal)
    assert len(found) == 72
    assert min(misplacement(one.motion, motion, mesh) for one in found) < 0.005


def test_a_shaft_has_one_pose_although_it_is_free_to_turn():
    mesh, nominal = prepared("shaft")
    points, motion = scan(mesh, 1, 30_000)
    (pose,) = poses(points, nominal)
    assert (pose.motion @ np.linalg.inv(motion))[:3, 2:] == pytest.approx(
        np.array([[0, 0], [0, 0], [1, 0]]), abs=0.002
    )
    assert [notice.code for notice in pose.notices] == ["free_to_move"]


@pytest.mark.parametrize("bend", [0.0, 0.3])
def test_a_thin_sheet_is_held_by_its_narrow_sides(bend):
    mesh, nominal = prepared("sheet")
    points, motion = scan(mesh, 0, 12_000, 0.01)
    heights = bend * ((motions.moved(motion, points)[:, 0] / 40) ** 2 - 1 / 3)
    (pose,) = poses(points + np.outer(heights, motion[2, :3]), nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.01 + bend / 10


@pytest.mark.parametrize("has_table", [False, True])
@pytest.mark.long
def test_one_view_with_noise_of_a_hundredth_of_the_size(has_table):
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 3, 15_000, mesh.scale / 130, is_one_sided=True, has_table=has_table)
    pose = poses(points, nominal)[0]  # the holes are shallow in such noise, so a flipped pose may tie
    assert misplacement(pose.motion, motion, mesh) < mesh.scale / 130


@pytest.mark.parametrize(("count", "radius"), [(110, 0.0), (110, 1.0), (20_000, 1.0)])
def test_a_probe_s_hits_and_centres(count, radius):
    mesh, nominal = prepared("plate")
    places, faces = trimesh.sample.sample_surface(mesh, count, seed=0)
    motion = scan(mesh, 0, 10)[1]
    points = motions.moved(np.linalg.inv(motion), places + radius * mesh.face_normals[faces])
    (pose,) = poses(points, nominal, offset=radius)
    assert misplacement(pose.motion, motion, mesh) < 0.005


def test_a_cad_mesh_as_the_scan():
    mesh, nominal = prepared("plate")
    motion = scan(mesh, 0, 10)[1]
    (pose,) = poses(mesh.copy().apply_transform(np.linalg.inv(motion)), nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.001


def test_a_noisy_cloud_as_the_nominal():
    mesh, exact = prepared("plate")
    own = exact.surface.samples
    cloud = own.places[: own.even] + np.random.default_rng(0).normal(0, 0.01, (own.even, 3))
    nominal = reference_of(replace(exact.surface.nominal, part=Part(cloud), labels=own.faces[: own.even]))
    points, motion = scan(mesh, 1, 30_000, 0.01, is_one_sided=True)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.01


@pytest.mark.long
def test_other_units():
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 0, 30_000)
    (pose,) = poses(points / 25.4, nominal, [1.0, 1000.0, 10.0, 25.4])
    assert misplacement(pose.motion @ np.diag([1 / 25.4] * 3 + [1]), motion, mesh) < 0.002


@pytest.mark.long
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
@pytest.mark.parametrize(("mode", "count"), [("search", 30_000), ("search", 120), ("refine", 30_000)])
@pytest.mark.long
def test_a_wrong_part(make, mode, count):
    points, motion = scan(make(), 0, count)
    with pytest.raises(AlignmentError):
        poses(motions.moved(motion, points), prepared("plate")[1], mode=mode)


@pytest.mark.long
def test_a_part_that_lacks_its_ends_is_aligned_with_a_warning():
    mesh, nominal = prepared("plate")
    points, motion = scan(plate(HOLES, half=(36, 25)), 0, 30_000)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.002
    assert [notice.code for notice in pose.notices] == ["shape_not_in_nominal"]


def test_a_flat_patch_fixes_no_pose():
    points = np.random.default_rng(0).uniform(-20, 20, (5000, 3)) * [1, 1, 1e-4]
    with pytest.raises(AlignmentError, match=r"too little.*--pose refine"):
        poses(points, prepared("plate")[1])


@pytest.mark.parametrize("seed", range(3))
def test_a_rough_pose_is_refined(seed):
    """By 3 % of the size and 5 degrees. The part is symmetric, and the nearest pose is the only one."""
    mesh, nominal = prepared("square")
    points, motion = scan(mesh, seed, 30_000, 0.01, is_one_sided=seed > 0, has_table=seed > 1)
    turn, shift = (each / np.linalg.norm(each) for each in np.random.default_rng(seed).normal(size=(2, 3)))
    rough = motions.stepped(np.append(np.radians(5) * turn, 0.03 * mesh.scale * shift)[None], np.zeros(3), 1)[
        0
    ]
    (pose,) = poses(motions.moved(rough @ motion, points), nominal, mode="refine")
    assert misplacement(pose.motion, np.linalg.inv(rough), mesh) < 0.01


def test_a_fixed_pose_is_only_measured():
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 0, 30_000)
    points = motions.moved(motion, points) + np.array([0, 0, 0.2])
    (pose,) = poses(points / 10, nominal, [10.0], mode="fixed")
    assert np.array_equal(pose.motion, np.diag([10, 10, 10, 1]))
    assert pose.residual == pytest.approx(0.2, rel=0.3)
    assert pose.seen > 0.9


@pytest.mark.parametrize("mode", ["refine", "fixed"])
def test_a_scan_that_is_nowhere_near(mode):
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 0, 5000)
    with pytest.raises(AlignmentError, match="--pose search"):
        poses(motions.moved(motion, points) + 500, nominal, mode=mode)
