import pytest

from minzone import ReadError

TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\n"


def test_vertices_keep_their_order_whatever_the_faces_use(read_as):
    content = (
        "mtllib ../missing.mtl\no Würfel\n"
        "v 9 9 9.000000001\nv 0 0 0 1\nv 1 0 0 0.5 0.5 0.5\nv\t0 1 0  # top\nvt 0 0\nvn 0 0 1\n"
        "f -3/1/1 -2/1/1 -1/1/1\n"
        "v 1 1 0\nf 3//1 -1//1 \\\n 4//1 2//1"
    )
    part = read_as("obj", content.encode("latin-1"))
    assert part.points.tolist() == [[9, 9, 9.000000001], [0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0]]
    assert part.faces.tolist() == [[1, 2, 3], [2, 4, 3], [2, 3, 1]]
    assert (part.normals, part.resolution) == (None, 1e-9)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("# only a remark\n", "no valid points"),
        ("<html>\n", "line 1: '<html>' is not a statement"),
        (TRIANGLE + "v 1 2", "line 4: a vertex must have three"),
        (TRIANGLE + "f 1 2", "line 4: a face needs three"),
        (TRIANGLE + "f 1 2 \\", "cut short"),
        (TRIANGLE + "f 0 1 2", "a face refers to a vertex"),
        (TRIANGLE + "f -4 1 2", "a face refers to a vertex"),
        (TRIANGLE + "v nan 0 0\nf 1 2 3 4", "NaN"),
        (TRIANGLE + "cstype bspline", "free-form"),
        ("# Vertices: 4\n" + TRIANGLE, "states 4 vertices, but holds 3"),
        ("v 1.00 2.00 3.50\n" * 12 + "v 1.00 2.00 3", "cut short"),
    ],
)
def test_damage(read_as, content, cause):
    with pytest.raises(ReadError, match=cause):
        read_as("obj", content)
