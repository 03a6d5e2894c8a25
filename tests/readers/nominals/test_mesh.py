"""Faces of CAD meshes whose design is known, in random poses and rounded as an STL is."""

from collections import Counter

import numpy as np
import pytest
import trimesh
from trimesh import creation

import minzone
from minzone.geometry.components import components
from minzone.geometry.mesh import area_normals
from minzone.model.part import Part
from minzone.readers.nominals.mesh import mesh_nominal
from tests.nominal_parts import HOLES, plate, stepped_shaft
from tests.shapes import rotation


def saved(mesh, seed=0, decimals=None):
    """In a random pose, unless the seed is None."""
    points = np.array(mesh.vertices)
    if seed is not None:
        rng = np.random.default_rng(seed)
        points = points @ rotation(rng).T + rng.normal(0, 20, 3)
    if decimals:
        return Part(points.round(decimals), np.array(mesh.faces), resolution=10.0**-decimals)
    points = points.astype(np.float32)
    return Part(
        points.astype(float), np.array(mesh.faces), resolution=float(np.spacing(np.abs(points).max()))
    )


def kinds(nominal):
    return Counter(face.kind for face in nominal.faces)


def sizes(nominal, kind="cylinder"):
    """Diameters in order, negative if internal."""
    faces = [face for face in nominal.faces if face.kind == kind]
    return sorted(2 * face.primitive.radius * (-1 if face.is_internal else 1) for face in faces)


def exactly(*diameters):
    return pytest.approx(sorted(diameters), abs=2e-5)


def turned(outline, sections=48):
    return creation.revolve(np.array(outline, dtype=float), sections=sections)


def arc(center, radius, start, end, count):
    turns = np.radians(np.linspace(start, end, count + 1))
    return center + radius * np.column_stack([np.cos(turns), np.sin(turns)])


def prism(outline, height=10.0):
    """Of an outline that the origin sees all of."""
    count = len(outline)
    fan = np.column_stack([np.arange(count), (np.arange(count) + 1) % count, np.full(count, count)])
    return creation.extrude_triangulation(np.vstack([outline, [0, 0]]), fan, height)


def volume(nominal):
    corners = nominal.part.points[nominal.part.faces]
    return (area_normals(corners) * corners[:, 0]).sum() / 3


def test_a_plate_has_its_planes_and_bores_where_they_were_drawn():
    mesh = plate()
    nominal = mesh_nominal(
        Part(np.array(mesh.vertices), np.array(mesh.faces), "mm", name="a", resolution=1e-9)
    )
    assert kinds(nominal) == {"plane": 6, "cylinder": 5}
    assert (nominal.part.units, nominal.part.name, nominal.part.resolution) == ("mm", "a", 1e-9)
    bores = [face.primitive for face in nominal.faces if face.is_internal]
    found = sorted((*bore.center, bore.radius, *bore.axis) for bore in bores)
    np.testing.assert_allclose(found, sorted((x, y, 5, r, 0, 0, 1) for x, y, r in HOLES), atol=1e-9)
    (top,) = (
        face.primitive for face in nominal.faces if face.kind == "plane" and face.primitive.axis[2] > 0.5
    )
    np.testing.assert_allclose([*top.center, top.radius], [0, 0, 10, np.hypot(40, 25) / 10], atol=1e-9)
    for number, face in enumerate(nominal.faces):
        corners = nominal.part.points[nominal.part.faces[nominal.labels == number]].reshape(-1, 3)
        assert np.abs(face.primitive.deviations(corners)).max() < 1e-9
    assert not nominal.notices


@pytest.mark.parametrize("decimals", [None, 4, 3])
def test_a_finely_turned_shaft_is_as_exact_as_its_file(decimals):
    nominal = mesh_nominal(saved(stepped_shaft(), decimals=decimals))
    assert kinds(nominal) == {"plane": 4, "cylinder": 3}
    assert sizes(nominal) == pytest.approx([12, 16, 24], abs=10.0 ** -(decimals or 5))


@pytest.mark.long
def test_two_hundred_holes():
    holes = [(10 * x - 95, 10 * y - 45, 2.0) for x in range(20) for y in range(10)]
    assert sizes(mesh_nominal(saved(plate(holes, half=(105, 55))))) == exactly(*[-4] * 200)


@pytest.mark.parametrize("sides", [6, 8, 9, 10, 12, 14, 24, 37, 720])
def test_ten_sides_or_more_are_round(sides):
    nominal = mesh_nominal(saved(creation.cylinder(5, 12, sections=sides), sides))
    assert kinds(nominal) == ({"plane": 2, "cylinder": 1} if sides >= 10 else {"plane": sides + 2})
    assert sizes(nominal) == exactly(*[10] * (sides >= 10))


@pytest.mark.parametrize("ball", [creation.icosphere(2, 7), creation.icosphere(4, 7), creation.uv_sphere(7)])
def test_a_ball_is_one_face(ball):
    nominal = mesh_nominal(saved(ball))
    assert kinds(nominal) == {"sphere": 1}
    assert sizes(nominal, "sphere") == exactly(14)


def test_a_subdivided_box_is_six_planes():
    box = creation.box((10, 20, 30)).subdivide().subdivide().subdivide().subdivide()
    assert kinds(mesh_nominal(saved(box))) == {"plane": 6}


def test_vertices_on_chords_do_not_shrink_a_size():
    assert sizes(mesh_nominal(saved(creation.cylinder(5, 12, sections=24).subdivide()))) == exactly(10)
    assert sizes(mesh_nominal(saved(creation.icosphere(2, 7).subdivide())), "sphere") == exactly(14)


def test_a_shaft_that_is_cut_aslant_keeps_its_size():
    shaft = creation.cylinder(5, 20, sections=24)
    points, faces, _ = trimesh.intersections.slice_faces_plane(
        shaft.vertices, shaft.faces, np.array([0.6, 0, 0.8]), np.zeros(3)
    )
    nominal = mesh_nominal(saved(trimesh.Trimesh(points, faces, process=False)))
    assert kinds(nominal) == {"plane": 1, "cylinder": 1}
    assert sizes(nominal) == exactly(10)


def test_a_flat_on_a_shaft_is_a_plane():
    nominal = mesh_nominal(saved(prism(arc(0, 5, 15, 345, 66))))
    assert kinds(nominal) == {"plane": 3, "cylinder": 1}


def test_fillets_are_parted_from_the_planes_that_they_run_into():
    centers = np.array([(10, 6), (-10, 6), (-10, -6), (10, -6)])
    outline = np.vstack([arc(center, 3, 90 * k, 90 * k + 90, 6) for k, center in enumerate(centers)])
    nominal = mesh_nominal(saved(prism(outline)))
    assert kinds(nominal) == {"plane": 6, "cylinder": 4}
    assert sizes(nominal) == pytest.approx([6] * 4, abs=2e-4)


def test_a_ball_is_parted_from_its_cone_and_a_capsule_from_its_ends():
    ball = arc([0, 30], 8, -20, 90, 22)
    stem = ball[0] - 15 * np.array([np.sin(np.radians(20)), np.cos(np.radians(20))])
    nominal = mesh_nominal(saved(turned([(0, stem[1]), stem, *ball])))
    assert kinds(nominal) == {"plane": 1, "cone": 1, "sphere": 1}
    nominal = mesh_nominal(saved(turned([*arc([0, 0], 4, -90, 0, 8), *arc([0, 9], 4, 0, 90, 8)])))
    assert (sizes(nominal), sizes(nominal, "sphere"), len(nominal.faces)) == (exactly(8), exactly(8, 8), 3)


@pytest.mark.parametrize("decimals", [None, 3])
@pytest.mark.parametrize("taper", [0.3, 3])
def test_a_shaft_is_parted_from_a_taper_as_long(taper, decimals):
    nominal = mesh_nominal(saved(turned([(0, 0), (8, 0), (8, 20), (8 - taper, 40), (0, 40)]), 1, decimals))
    assert kinds(nominal) == {"plane": 2, "cone": 1, "cylinder": 1}


@pytest.mark.parametrize("decimals", [None, 3])
@pytest.mark.parametrize(("around", "across"), [(32, 16), (30, 15), (120, 18)])
def test_a_torus_has_no_shafts_or_balls(around, across, decimals):
    assert kinds(mesh_nominal(saved(creation.torus(20, 4, around, across), 2, decimals))) == {"torus": 1}


@pytest.mark.parametrize("decimals", [None, 3])
def test_an_oval_has_no_arcs(decimals):
    nominal = mesh_nominal(saved(prism(arc(0, 1, 0, 360, 90)[:-1] * [12, 8]), 3, decimals))
    assert kinds(nominal) == {"plane": 2, "freeform": 1}


def test_a_slightly_oval_bore_is_no_cylinder():
    assert not sizes(mesh_nominal(saved(plate([(0, 0, 4.0, 0.005)]))))


def test_planes_at_an_obtuse_angle_stay_planes():
    outline = np.array([(10, -5), (10, 5), (0, 6), (-10, 5), (-10, -5)], dtype=float)
    assert kinds(mesh_nominal(saved(prism(outline)))) == {"plane": 7}


@pytest.mark.parametrize(("share", "is_noticed"), [(1.0, True), (0.2, False)])
def test_a_closed_mesh_is_wound_outwards(share, is_noticed):
    mesh = plate()
    is_turned = np.random.default_rng(0).random(len(mesh.faces)) < share
    mesh.faces = np.where(is_turned[:, None], mesh.faces[:, ::-1], mesh.faces)
    nominal = mesh_nominal(saved(mesh))
    assert sizes(nominal) == exactly(-8, -8, -8, -8, -14)
    assert [notice.code for notice in nominal.notices] == ["inside_out"] * is_noticed


@pytest.mark.parametrize("step", [1, -1])
def test_an_open_mesh_keeps_its_winding(step):
    tube = turned([(5, 0), (5, 10)])
    tube.faces = tube.faces[:, ::step]
    nominal = mesh_nominal(saved(tube))
    assert (sizes(nominal), nominal.notices) == (exactly(10 * step), ())


@pytest.mark.parametrize("step", [1, -1])
def test_a_cavity_faces_its_void_and_a_pin_in_a_bore_is_none(step):
    ball, pin = creation.icosphere(2, 3), creation.cylinder(2, 4)
    ball.faces = ball.faces[:, ::step]
    ball.apply_translation([10, 0, 0])
    nominal = mesh_nominal(saved(creation.annulus(4, 16, 10) + ball + pin))
    assert (sizes(nominal), sizes(nominal, "sphere")) == (exactly(-8, 4, 32), exactly(-6))
    assert {face.body for face in nominal.faces} == {0, 1, 2}


def test_loose_repeated_and_empty_triangles_are_tidied():
    mesh = creation.cylinder(5, 12)
    corners = np.vstack([mesh.triangles, mesh.triangles[:5], mesh.triangles[:3, [0, 0, 1]]])
    points = corners.reshape(-1, 3) + np.random.default_rng(0).normal(0, 1e-13, (3 * len(corners), 3))
    nominal = mesh_nominal(Part(points, np.arange(len(points)).reshape(-1, 3)))
    assert (len(nominal.part.points), len(nominal.labels)) == (len(mesh.vertices), len(mesh.faces))
    assert volume(nominal) == pytest.approx(mesh.volume)


def test_pieces_that_touch_across_cracks_are_one_face():
    shaft = creation.cylinder(5, 12, sections=48)
    points, faces = trimesh.remesh.subdivide(
        shaft.vertices, shaft.faces, np.flatnonzero(shaft.triangles_center[:, 0] > 0)
    )
    nominal = mesh_nominal(saved(trimesh.Trimesh(points, faces, process=False)))
    assert kinds(nominal) == {"plane": 2, "cylinder": 1}


@pytest.mark.parametrize(("noise", "decimals"), [(0.01, None), (0.0005, None), (0.01, 3)])
@pytest.mark.parametrize("shape", ["ball", "box"])
def test_a_scan_is_no_cad_mesh(shape, noise, decimals):
    box = creation.box((10, 20, 30))
    mesh = (
        creation.icosphere(4, 10) if shape == "ball" else box.subdivide().subdivide().subdivide().subdivide()
    )
    mesh.vertices += np.random.default_rng(0).normal(0, noise, mesh.vertices.shape)
    assert mesh_nominal(saved(mesh, decimals=decimals)) is None


@pytest.mark.parametrize("faces", [None, np.zeros((0, 3), int), np.array([[0, 0, 1]]), np.array([[0, 1, 2]])])
def test_what_has_no_area_has_no_faces(faces):
    assert mesh_nominal(Part(np.outer([0.0, 1, 2], [1, 0, 0]), faces)) is None


def test_one_triangle_is_a_plane():
    assert kinds(mesh_nominal(Part(np.eye(3), np.array([[0, 1, 2]])))) == {"plane": 1}


def test_the_sample_bracket(samples):
    assert sizes(mesh_nominal(minzone.read(samples / "bracket.stl"))) == exactly(-6, -6, -8, -14)


def test_meshes_from_cad_programs(reference):
    folder = reference / "cad-meshes"
    assert sizes(mesh_nominal(minzone.read(folder / "round.stl"))) == exactly(-4.4704, 5.08)
    assert sizes(mesh_nominal(minzone.read(folder / "unit_sphere.STL")), "sphere") == exactly(2)
    assert mesh_nominal(minzone.read(folder / "ballA.off")) is None


def test_components_agree_with_scipy():
    from minzone.geometry.neighbours import joined_by

    starts, ends = np.random.default_rng(0).integers(0, 2000, (2, 1200))
    np.testing.assert_array_equal(components(2000, starts, ends), joined_by(2000, starts, ends))
