"""What pulls the best fit, and what does not."""

import numpy as np
import pytest
import trimesh

from tests.alignment.aligning import poses, prepared, shifts
from tests.nominal_parts import HOLES, misplacement, plate, scan


def test_a_shrunk_part_is_fitted_by_least_squares():
    """Against the solution of the linear problem, with each point on the face that it was drawn on."""
    mesh, nominal = prepared("plate")
    places, faces = trimesh.sample.sample_surface(mesh, 100_000, seed=1)
    normals = mesh.face_normals[faces]
    rates = np.column_stack([np.cross(places, normals), normals])
    step = np.linalg.lstsq(rates, 0.005 * np.einsum("nd,nd->n", places, normals), rcond=None)[0]
    points, motion = scan(mesh.copy().apply_scale(0.995), 0, 40_000)
    (pose,) = poses(points, nominal)
    corners = trimesh.bounds.corners(mesh.bounds)
    found = trimesh.transform_points(corners, pose.motion @ np.linalg.inv(motion))
    assert found == pytest.approx(corners + np.cross(step[:3], corners) + step[3:], abs=0.01)


@pytest.mark.parametrize(
    "holes",
    [
        [(x + 0.2, y, radius) for x, y, radius in HOLES],
        [*HOLES[:4], (-1.5, 10, 7.0)],
        [*HOLES[:4], (2, 10, 7.0)],
        HOLES[:4],
    ],
    ids=["a pattern", "one hole", "one hole far off", "one hole missing"],
)
def test_misplaced_holes_do_not_drag_the_pose(holes):
    nominal = prepared("plate")[1]
    points, motion = scan(plate(holes), 0, 30_000)
    (pose,) = poses(points, nominal)
    assert shifts(pose, motion, nominal.landmarks).max() < 0.002


def test_a_vice_does_not_drag_the_pose():
    mesh, nominal = prepared("plate")
    jaws = [trimesh.creation.box(bounds=[(-30, y, -8), (30, y + 10, 3)]) for y in (-35, 25)]
    points, motion = scan(trimesh.util.concatenate([mesh, *jaws]), 2, 60_000, 0.01, is_one_sided=True)
    (pose,) = poses(points, nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.01


def test_a_bent_corner_is_no_reason_to_refuse():
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 0, 30_000)
    beyond = np.maximum(trimesh.transform_points(points, motion)[:, :2] @ [0.8, 0.6] - 30, 0)
    (pose,) = poses(points + np.outer(beyond / 10, motion[2, :3]), nominal)
    assert misplacement(pose.motion, motion, mesh) < 0.2


def test_the_pose_of_a_perfect_part_is_good_to_a_fraction_of_the_noise():
    mesh, nominal = prepared("plate")
    points, motion = scan(mesh, 4, 60_000, 0.05)
    (pose,) = poses(points, nominal)
    assert shifts(pose, motion, nominal.landmarks).max() < 0.05 / 8
