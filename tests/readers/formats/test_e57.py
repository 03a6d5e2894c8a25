import numpy as np
import pytest
from numpy.testing import assert_allclose

from minzone import ReadError
from tests.readers.writers import e57

SCAN = {"cartesianX": [1, 9], "cartesianY": [2, 9], "cartesianZ": [3, 9], "cartesianInvalidState": [0, 2]}
NORMALS = {"nor:normalX": [1, 0], "nor:normalY": [0, 0], "nor:normalZ": [0, 0]}
QUARTER_TURN = {"x": 0, "y": 0, "z": 0.5**0.5, "w": 0.5**0.5}


def test_scans_are_put_in_their_poses(read_as):
    pose = {"translation": {"z": 0, "y": 0, "x": 100}, "rotation": QUARTER_TURN}
    part = read_as("e57", e57(SCAN | NORMALS, SCAN | NORMALS | {"pose": pose}))
    assert_allclose(part.points, [[1, 2, 3], [98, 1, 3]])
    assert_allclose(part.normals, [[1, 0, 0], [0, 1, 0]], atol=1e-15)
    assert (part.units, part.invalid_points, part.resolution) == ("m", 2, 0)


def test_scaled_integers(read_as, in_process):
    part = read_as("e57", e57(SCAN, scale=0.125))
    assert (part.points.tolist(), part.resolution) == ([[1, 2, 3]], 0.125)


def test_the_step_of_an_angle_grows_with_the_range(read_as, in_process):
    scan = {"sphericalRange": [10], "sphericalAzimuth": [0.5], "sphericalElevation": [0]}
    part = read_as("e57", e57(scan, scale=0.125))
    assert_allclose(part.points, [[10 * np.cos(0.5), 10 * np.sin(0.5), 0]])
    assert part.resolution == 1.25


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b'<?xml version="1.0" encoding="UTF-8"?>', b'<!DOCTYPE e57Root SYSTEM "other.dtd">', "DOCTYPE"),
        (b'<e57Root type="Structure"', b'<e57Root schemaLocation="a"', "schema"),
        (np.float64(9).tobytes(), np.float64(8).tobytes(), "checksum"),
    ],
)
def test_damage(read_as, in_process, old, new, cause):
    content = e57(SCAN)
    with pytest.raises(ReadError, match=cause):
        read_as("e57", content.replace(old, new, 1).ljust(len(content), b"\0")[: len(content)])


def test_a_pose_must_be_a_rotation(read_as, in_process):
    with pytest.raises(ReadError, match="quaternion"):
        read_as("e57", e57(SCAN | {"pose": {"rotation": QUARTER_TURN | {"w": 0}}}))
