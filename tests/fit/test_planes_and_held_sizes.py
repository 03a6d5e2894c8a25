import json

import numpy as np
import pytest
from scipy.optimize import least_squares

import minzone
from tests.awkward_cylinders import awkward_face, plane_disagreements
from tests.marks import long_after
from tests.shapes import lobed_ring, noisy_ball, rotation


@pytest.mark.parametrize("number", [2, 3, 7, 23, 26])
def test_nist_s_planes(reference, number):
    folder = reference / "nist-cylinders-planes"
    points, published = (
        np.loadtxt(folder / f"plane/pla{number}.ds", skiprows=1),
        np.loadtxt(folder / f"plane/pla{number}.fit"),
    )
    fit, zone = minzone.fit_plane(points, "ls"), minzone.fit_plane(points)
    assert fit.center == pytest.approx(published[:3], abs=1e-8)
    assert np.cross(fit.normal, published[3:]) == pytest.approx(0, abs=1e-8)
    computed = json.loads((folder / "computed.json").read_text())[f"plane/pla{number}"]
    assert zone.certified
    assert zone.form == pytest.approx(computed["flatness"], abs=1e-12)


@pytest.mark.parametrize("seed", long_after(12, range(60)))
def test_planes_agree_with_trying_every_normal(seed):
    assert plane_disagreements(awkward_face(seed)) == []


@pytest.mark.parametrize("kind", [np.float64, np.float32])
@pytest.mark.parametrize("width", [0, 0.01])
def test_a_large_face_with_a_known_zone(width, kind):
    rng = np.random.default_rng(0)
    corners = [[1, 1, 1], [-1, -1, 1], [1, -1, -1], [-1, 1, -1]]
    turn = rotation(rng)
    points = (
        rng.permutation(np.vstack([corners, rng.uniform(-1, 1, (100_000, 3))])) * [50, 5, width / 2] @ turn
        + 9
    ).astype(kind)
    fit, rounding = minzone.fit_plane(points), 200 * float(np.finfo(kind).eps)
    assert fit.certified
    assert fit.form == pytest.approx(width, abs=rounding)
    assert np.cross(fit.normal, turn[2]) == pytest.approx(0, abs=rounding)
    assert fit.normal[np.abs(fit.normal).argmax()] > 0
    assert fit.deviations(points[fit.outer_contacts]) == pytest.approx(width / 2, abs=rounding)
    assert fit.deviations(points[fit.inner_contacts]) == pytest.approx(-width / 2, abs=rounding)


@pytest.mark.parametrize(
    ("points", "criterion", "message"),
    [
        (np.eye(3)[:2], "mz", "a plane needs at least 3"),
        (np.outer(range(9), [1, 2, 3]), "ls", "collinear"),
        (np.eye(3), "mc", "a plane has no minimum circumscribed fit; choose from mz, ls"),
    ],
)
def test_points_that_define_no_plane(points, criterion, message):
    with pytest.raises(minzone.FitError, match=message):
        minzone.fit_plane(points, criterion)


@pytest.mark.parametrize("number", range(101, 106))
def test_nist_s_fixed_radius_centres(reference, number):
    path = reference / "laser-spheres" / f"tSPH{number}.xyz"
    expected = json.loads(path.with_name("expected.json").read_text())[path.name]["fixed_radius_centre"]
    assert minzone.fit_sphere(minzone.read(path).points, "ls", radius=0.05).center == pytest.approx(
        expected, abs=1e-8
    )
    result = minzone.sphericity(path, fixed_diameter="100mm", units="m")
    assert [*result.center, result.diameter] == pytest.approx([*expected, 0.1], abs=1e-8)


@pytest.mark.parametrize("radius", [8.0, 10.0, 30.0])
@pytest.mark.parametrize(
    "points", [lobed_ring(90, share=0.1), noisy_ball(9000, share=0.02)], ids=["arc", "cap"]
)
def test_a_held_radius_agrees_with_scipy(points, radius):
    fit = (minzone.fit_circle if points.shape[1] == 2 else minzone.fit_sphere)(points, "ls", radius=radius)
    start = points.mean(axis=0) * (1 - radius / 10)
    theirs = least_squares(
        lambda c: np.linalg.norm(points - c, axis=1) - radius, start, xtol=1e-15, ftol=1e-15, gtol=1e-15
    )
    assert fit.radius == radius
    assert fit.center == pytest.approx(theirs.x, abs=1e-6)
