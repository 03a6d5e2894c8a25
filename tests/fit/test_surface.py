import numpy as np
import pytest
import trimesh
from scipy.optimize import minimize

import minzone
from tests import scenes


@pytest.mark.parametrize("sides", [5, 16, 64])
@pytest.mark.long
def test_a_prism(sides):
    mesh = trimesh.creation.cylinder(12.5, 9, sections=sides)
    found = minzone.roundness(minzone.Part(scenes.posed(mesh.vertices, sides)[0], mesh.faces), surface=True)
    assert (found.form, found.certified) == (
        pytest.approx(12.5 * (1 - np.cos(np.pi / sides)), abs=1e-10),
        True,
    )
    assert found.fits["mi"].radius == pytest.approx(12.5 * np.cos(np.pi / sides), abs=1e-10)


@pytest.mark.parametrize("subdivisions", [0, 3])
def test_an_icosphere(subdivisions):
    mesh = trimesh.creation.icosphere(subdivisions)
    inradius = (mesh.face_normals * mesh.triangles[:, 0]).sum(axis=1).min()
    found = minzone.sphericity(mesh, surface=True)
    assert (found.form, found.certified) == (pytest.approx(1 - inradius, abs=1e-12), True)
    assert inradius < found.diameter / 2 < 1
    assert minzone.sphericity(mesh).form < 1e-14


def test_the_centre_is_optimised_for_the_facets():
    """The vertices are all on one sphere, but the faces of one side are coarser."""
    points = np.random.default_rng(0).normal(size=(120, 3)) + np.array([0, 0, 0.7])
    mesh = trimesh.convex.convex_hull(points / np.linalg.norm(points, axis=1, keepdims=True))

    def width(center):
        to_planes = ((mesh.triangles[:, 0] - center) * mesh.face_normals).sum(axis=1)
        return np.linalg.norm(mesh.vertices - center, axis=1).max() - to_planes.min()

    found = minzone.sphericity(mesh, surface=True)
    best = minimize(
        width, found.fits["mz"].center + 0.01, method="Nelder-Mead", options={"fatol": 1e-12, "xatol": 1e-9}
    )
    assert found.form == pytest.approx(width(found.fits["mz"].center), abs=1e-12)
    assert found.bound <= best.fun
    assert found.certified
    assert found.form <= width(np.zeros(3)) + 1e-12


def test_points_have_no_surface():
    with pytest.raises(minzone.OptionError, match="have none"):
        minzone.sphericity(np.array(trimesh.creation.icosphere().vertices), surface=True)
