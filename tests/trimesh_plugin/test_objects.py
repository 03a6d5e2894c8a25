import numpy as np
import pytest
import trimesh

import minzone
import minzone_trimesh
from tests.shapes import noisy_ball

POINTS = noisy_ball(300) + 1000
FACES = trimesh.convex.convex_hull(POINTS, repair=False).faces


def same(found, expected):
    return (found.form, found.center.tolist(), found.deviations.tolist()) == (
        expected.form,
        expected.center.tolist(),
        expected.deviations.tolist(),
    )


@pytest.mark.parametrize(
    "make",
    [
        lambda: trimesh.PointCloud(POINTS),
        lambda: trimesh.Trimesh(POINTS, FACES, process=False),
        lambda: trimesh.Trimesh(POINTS, FACES, process=False).vertices,
        lambda: trimesh.Scene(trimesh.Trimesh(POINTS, FACES, process=False)),
        lambda: trimesh.load_path(POINTS, process=False),
    ],
)
def test_every_type_gives_the_arrays_result_and_is_left_alone(make):
    geometry = make()
    before = hash(geometry)
    found = minzone.sphericity(geometry)
    scene = minzone_trimesh.annotate(geometry, found, magnify=20)
    scene.geometry["part"].vertices[:] = 0
    assert same(found, minzone.sphericity(POINTS))
    assert hash(geometry) == before


@pytest.mark.long
def test_a_scenes_transforms_and_instances_apply():
    scene = trimesh.Scene()
    scene.add_geometry(trimesh.creation.icosphere(3), geom_name="ball", transform=np.diag([2.0, 2, 2, 1]))
    scene.graph.update(
        "copy", matrix=trimesh.transformations.scale_and_translate([-3, 3, 3], [20, 0, 0]), geometry="ball"
    )
    found = minzone.sphericity(scene, all=True)
    assert [(round(ball.center[0], 9), round(ball.diameter, 9), ball.kind) for ball in found] == [
        (0, 4, "ball"),
        (20, 6, "ball"),
    ]


def test_a_section_path():
    section = trimesh.creation.cylinder(5, 4, sections=40).section([0, 0, 1], [0, 0, 0])
    sag = 5 * (1 - np.cos(np.pi / 40))
    assert [minzone.roundness(path).form for path in (section, section.to_2D()[0])] == pytest.approx(
        [sag] * 2
    )


def test_deviations_line_up_with_repeated_and_nan_vertices():
    soup = trimesh.Trimesh(
        np.vstack([POINTS[FACES.ravel()], [np.nan] * 3]), np.arange(FACES.size).reshape(-1, 3), process=False
    )
    found, expected = minzone.sphericity(soup), minzone.sphericity(POINTS)
    assert found.deviations == pytest.approx(
        [*expected.deviations[FACES.ravel()], np.nan], abs=1e-10, nan_ok=True
    )
    assert found.diameter == pytest.approx(expected.diameter, abs=1e-10)
    assert "1 invalid points" in found.warnings[-1]


def test_annotate_returns_a_coloured_scene():
    mesh = trimesh.Trimesh(POINTS, FACES, process=False)
    mesh.units = "millimeters"
    found = minzone.sphericity(mesh, tolerance="100um")
    scene = minzone_trimesh.annotate(mesh, found)
    part = scene.geometry["part"]
    assert np.array_equal(part.vertices, POINTS)
    assert np.array_equal(part.faces, FACES)
    assert part.visual.vertex_colors[found.deviations.argmax()].tolist() == [180, 30, 40, 255]
    outer = np.linalg.norm(scene.geometry["outer"].vertices - found.fits["mz"].center, axis=1)
    assert outer == pytest.approx(found.fits["mz"].outer_radius)


def test_other_trimesh_objects_are_named():
    with pytest.raises(minzone.ReadError, match="cannot inspect a trimesh VoxelGrid"):
        minzone.sphericity(trimesh.voxel.VoxelGrid(np.ones((2, 2, 2), dtype=bool)))


def test_annotate_takes_what_a_plan_returns(planned):
    points, found = planned
    scene = minzone_trimesh.annotate(trimesh.PointCloud(points), found)
    assert [one["text"].split()[1:3] for one in scene.metadata["labels"]] == [
        ["left", "PASS"],
        ["right", "FAIL"],
    ]
    assert scene.geometry["part"].colors[[360, 420], :3].tolist() == [[180, 30, 40], [40, 80, 165]]
