import pytest

from minzone import ReadError

SQUARE = "0 0 0\n1 0 0\n1 1.000000001 0\n0 1 0\n"


@pytest.mark.parametrize(
    "content",
    [
        f"# a square\nOFF\n\n4 1 4 # counts\n{SQUARE}4 0 1 2 3\n",
        f"OFF4 1 0\n{SQUARE}4 0 1 2 3 0.5 0.5 0.5 1",
        "COFF 4 2\n" + SQUARE.replace("\n", " 255 0 0 255\r\n") + "3 0 1 2 7\n3 0 2 3\n",
    ],
)
def test_dialects(read_as, content):
    part = read_as("off", content)
    assert part.points.tolist() == [[0, 0, 0], [1, 0, 0], [1, 1.000000001, 0], [0, 1, 0]]
    assert (part.faces.tolist(), part.resolution) == ([[0, 1, 2], [0, 2, 3]], 1e-9)


def test_a_cloud_with_normals(read_as):
    part = read_as("off", "NOFF\n1 0 0\n1 2 3 0 0 2\n")
    assert (part.faces, part.normals.tolist()) == (None, [[0, 0, 1]])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("4OFF\n1 0 0\n1 2 3 2\n", "not 3-D OFF"),
        ("OFF BINARY\n", "not 3-D OFF"),
        ("OFF\n0.5 0 0\n", "line 2: expected the numbers"),
        (f"OFF\n5 0 0\n{SQUARE}3 0 1 2\n", "line 7: a vertex must have as many"),
        (f"OFF\n3 1 0\n{SQUARE}", "line 6: a face needs"),
        (f"OFF\n4 0 0\n{SQUARE}3 0 1 2\n", "promises 0 faces"),
        (f"OFF\n4 1 0\n{SQUARE}4 0 1 2\n", "line 7: a face needs"),
        (f"OFF\n4 1 0\n{SQUARE}3 0 1 2.5\n", "whole number"),
        (f"OFF\n4 1 0\n{SQUARE}3 0 1 4\n", "a face refers to a vertex"),
    ],
)
def test_damage(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("off", content)
