import numpy as np
import pytest
from scipy.spatial import ConvexHull

import minzone
import minzone_open3d
from tests.shapes import noisy_ball

POINTS = noisy_ball(300) + 1000
FACES = ConvexHull(POINTS).simplices
MAKERS = {
    "cloud": lambda o3d, points: o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points)),
    "mesh": lambda o3d, points: o3d.geometry.TriangleMesh(
        o3d.utility.Vector3dVector(points), o3d.utility.Vector3iVector(FACES)
    ),
    "tensor cloud": lambda o3d, points: o3d.t.geometry.PointCloud(o3d.core.Tensor(points)),
    "tensor mesh": lambda o3d, points: o3d.t.geometry.TriangleMesh(
        o3d.core.Tensor(points), o3d.core.Tensor(FACES)
    ),
}


@pytest.mark.parametrize("kind", MAKERS)
def test_every_type_gives_the_arrays_result_and_is_left_alone(o3d, kind):
    geometry, expected = MAKERS[kind](o3d, POINTS), minzone.sphericity(POINTS)
    found = minzone.sphericity(geometry)
    part, *marks = minzone_open3d.annotate(geometry, found)
    points, colors = (part.vertices, part.vertex_colors) if "mesh" in kind else (part.points, part.colors)
    assert (found.form, found.deviations.tolist()) == (expected.form, expected.deviations.tolist())
    assert np.array_equal(points, POINTS)
    assert 255 * colors[found.deviations.argmin()] == pytest.approx([40, 80, 165])
    assert [type(mark).__name__ for mark in marks] == ["TriangleMesh"] * 2 + ["LineSet"] * 3
    part.translate([1, 1, 1])
    assert minzone.sphericity(geometry).center.tolist() == expected.center.tolist()


@pytest.mark.parametrize("kind", MAKERS)
def test_nan_points_keep_their_place(o3d, kind):
    geometry = MAKERS[kind](o3d, np.insert(POINTS, 300, np.nan, axis=0))
    found = minzone.sphericity(geometry)
    assert (found.points_read, found.points_used, np.isnan(found.deviations[300])) == (301, 300, True)


def test_an_empty_geometry_is_an_error(o3d):
    for empty in (o3d.geometry.PointCloud(), o3d.t.geometry.PointCloud(), o3d.t.geometry.TriangleMesh()):
        with pytest.raises(minzone.FitError, match="too few points"):
            minzone.sphericity(empty)


def test_annotate_takes_what_a_plan_returns(o3d, planned):
    points, found = planned
    part, *_ = minzone_open3d.annotate(MAKERS["cloud"](o3d, points), found)
    assert 255 * np.asarray(part.colors)[[360, 420]].ravel() == pytest.approx([180, 30, 40, 40, 80, 165])
    assert [text.split()[1:3] for _, text in minzone_open3d.labels(found)] == [
        ["left", "PASS"],
        ["right", "FAIL"],
    ]
