"""`pose`, for a scan that already lies on its nominal, or nearly."""

import numpy as np
import pytest
import trimesh

import minzone
from minzone.cli import main
from tests.flawed_scans import plan_of, sampled, scanned, without_facets, write_plan
from tests.nominal_parts import SQUARE, misplacement, plate

BORE = {"name": "bore", "characteristic": "cylindricity", "near": [25, 14, 5], "position_tolerance": 0.1}


@pytest.fixture(scope="module")
def points():
    points = without_facets(sampled(plate(SQUARE), 12_000), SQUARE)
    return points + np.random.default_rng(0).normal(0, 0.001, points.shape)


def test_a_fixed_pose_leaves_a_shift_in_the_position(tmp_path, points):
    plan = plan_of(tmp_path, plate(SQUARE), BORE, pose="fixed")
    (result,) = plan.inspect(points + np.array([0.06, 0.08, 0]))["bore"]
    assert (result.verdict, result.true_position) == ("fail", pytest.approx(0.2, abs=0.003))
    assert result.alignment.method == "fixed"
    assert np.array_equal(result.alignment.transform, np.eye(4))


def test_a_fixed_pose_leaves_a_shift_in_the_map(points):
    result = minzone.compare(plate(SQUARE), points + np.array([0, 0, 0.1]), pose="fixed")
    assert (result.peak, result.valley) == pytest.approx((0.1, 0.1), abs=0.006)
    assert result.comparison.most.nominal_place[2] > result.comparison.least.nominal_place[2]


def test_refining_keeps_a_symmetric_part_the_way_that_it_lies(tmp_path, points):
    motion = trimesh.transformations.rotation_matrix(np.radians(3), [1, 2, 3], [10, 20, 5])
    moved = trimesh.transform_points(points, np.linalg.inv(motion))
    (result,) = plan_of(tmp_path, plate(SQUARE), BORE, pose="refine").inspect(moved)["bore"]
    assert (result.verdict, result.alignment.poses) == ("pass", 1)
    assert misplacement(result.alignment.transform, motion, plate(SQUARE)) < 0.003


@pytest.mark.parametrize("pose", ["fixed", "refine"])
def test_a_scan_that_lies_elsewhere_gets_no_verdict(tmp_path, points, pose, capsys):
    np.save(scan := tmp_path / "scan.npy", scanned(points))
    assert main(["check", str(write_plan(tmp_path, plate(SQUARE), BORE)), str(scan), "--pose", pose]) == 2
    assert "pose" in "".join(capsys.readouterr())


def test_a_search_that_fails_advises_a_pose(points):
    with pytest.raises(minzone.MinzoneError, match="--pose"):
        minzone.compare(plate(SQUARE), scanned(points[(points[:, 2] > 9.9) & (np.abs(points[:, 0]) < 15)]))
