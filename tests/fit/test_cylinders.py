"""Cylinders against published answers, constructions and a search from many starts."""

import json
import warnings

import numpy as np
import pytest
from scipy.optimize import least_squares

import minzone
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.solver import work
from minzone.solver.cylinder import directions
from tests import awkward_cylinders, many_starts
from tests.awkward_cylinders import awkward_wall, disagreements, wall
from tests.marks import long_after
from tests.shapes import rotation

NIST = (2, 3, 4, 7, 9, 10, 17, 20, 26, 29)


def known_zone(rng, count, length, width, arc=2 * np.pi):
    """A zone of this width about z: both ends have contacts that alternate between its two sides."""
    turns = np.append(np.tile(np.arange(8) * arc / 8, 2), rng.uniform(0, arc * 7 / 8, count))
    points = wall(rng, turns, np.append(np.repeat([0, length], 8), rng.uniform(0, length, count)), 0.0)
    points[:, :2] *= 1 + width / 2 * np.append((-1) ** np.arange(16), rng.uniform(-1, 1, count))[:, None]
    return rng.permutation(points)


@pytest.mark.parametrize("number", long_after(3, NIST))
def test_nist_s_cylinders(reference, number):
    folder = reference / "nist-cylinders-planes"
    points, published = (
        np.loadtxt(folder / f"cylinder/cyl{number}.ds", skiprows=1),
        np.loadtxt(folder / f"cylinder/cyl{number}.fit"),
    )
    fit = minzone.fit_cylinder(points, "ls")
    assert [*fit.center, fit.diameter] == pytest.approx(published[[0, 1, 2, 6]], abs=1e-8)
    assert np.cross(fit.axis, published[3:6]) == pytest.approx(0, abs=1e-8)
    computed = json.loads((folder / "computed.json").read_text())[f"cylinder/cyl{number}"]
    for criterion, key, sign in (("mz", "form", 1), ("mc", "diameter", 1), ("mi", "diameter", -1)):
        if criterion == "mz" or number not in (2, 3, 9, 10):  # these have no envelopes to compare with
            known = computed[f"{criterion}_near"]
            fit = minzone.fit_cylinder(points, criterion)
            assert fit.certified
            assert sign * (getattr(fit, key) - known[key]) < 1e-11


@pytest.mark.parametrize("criterion", ["mz", "mc", "mi"])
@pytest.mark.parametrize("seed", long_after(2, range(24)))
def test_many_starts_beat_no_bound(seed, criterion):
    assert disagreements(awkward_wall(seed), criterion) == []


@pytest.mark.long
def test_the_comparison_notices_a_false_bound(monkeypatch):
    monkeypatch.setattr(
        "minzone.solver.cylinder.zone.search", lambda problem, best, cells, floor: (best, np.inf)
    )
    rough = [seed for seed in range(60) if awkward_cylinders.KINDS[seed % 12].__name__ in ("slab", "lattice")]
    assert any("false bound" in fault for seed in rough for fault in disagreements(awkward_wall(seed)))


@pytest.mark.parametrize("seed", long_after(4, range(24)))
def test_no_direction_is_ruled_out_wrongly(seed):
    """Along a given direction the zone is a circle's, which has a proof of its own."""
    rng, points = np.random.default_rng(seed), awkward_wall(seed)
    points = points - points.mean(axis=0)
    points /= np.abs(points).max()
    middles = minzone.fit_cylinder(points, "ls").axis + rng.normal(size=(12, 1, 3)) * 10 ** rng.uniform(
        -3, 0.5, (12, 1, 1)
    )
    triangles = middles + rng.normal(size=(12, 3, 3)) * 10 ** rng.uniform(-4, -1, (12, 1, 1))
    triangles /= np.linalg.norm(triangles, axis=2, keepdims=True)
    floors = directions.Moments(points).floors(triangles)
    assert floors.max() > 0
    for triangle, floor in zip(triangles, floors, strict=True):
        assert floor <= minzone.fit_cylinder(points, axis=rng.dirichlet(np.ones(3)) @ triangle).form


@pytest.mark.parametrize("scale", long_after(1, [1e-120, 1e-3, 1e4]))
@pytest.mark.parametrize(
    ("count", "length", "width", "arc"),
    [
        (0, 2, 1e-3, 2 * np.pi),
        (50_000, 2, 1e-3, 2 * np.pi),
        (300, 0.05, 1e-4, 2 * np.pi),
        (300, 500, 1e-3, 2 * np.pi),
        (3000, 1, 1e-4, 0.6),
        (30_000, 3, 0, 2 * np.pi),
    ],
    ids=["two rows", "scan", "short ring", "long rod", "arc", "perfect"],
)
def test_a_known_zone_in_any_pose_and_units(count, length, width, arc, scale):
    rng = np.random.default_rng(count)
    turn, shift = rotation(rng), rng.normal(0, 30, 3)
    points = (known_zone(rng, count, length, width, arc) @ turn + shift) * scale
    fit = minzone.fit_cylinder(points)
    assert fit.certified
    assert fit.bound <= fit.form
    assert [fit.form / scale, fit.radius / scale] == pytest.approx([width, 1], abs=1e-10)
    assert np.cross(fit.axis, turn[2]) == pytest.approx(0, abs=1e-9)
    assert (points.mean(axis=0) - fit.center) @ fit.axis / scale == pytest.approx(0, abs=1e-9)
    deviations = fit.deviations(points) / scale
    assert deviations[fit.outer_contacts] == pytest.approx(width / 2, abs=1e-10)
    assert deviations[fit.inner_contacts] == pytest.approx(-width / 2, abs=1e-10)
    for criterion, side in (("mc", 1), ("mi", -1)) if arc > np.pi and length > 1 else ():
        envelope = minzone.fit_cylinder(points, criterion)
        assert envelope.certified
        assert envelope.radius / scale == pytest.approx(1 + side * width / 2, abs=1e-10)


@pytest.mark.long
def test_the_envelopes_are_gauges_even_where_a_smaller_or_larger_cylinder_lies_askew():
    rng = np.random.default_rng(0)
    rings = wall(rng, np.tile(np.arange(12) * np.pi / 6, 2), np.repeat([0, 100], 12), 1e-4)
    for criterion in ("mc", "mi"):
        fit = minzone.fit_cylinder(rings, criterion)
        assert fit.radius == pytest.approx(1, abs=1e-4)
        assert fit.cone == pytest.approx(np.degrees(1 / 200), rel=1e-3)
    assert minzone.fit_cylinder(rings * [1, 1, 0.003], "mc").cone == pytest.approx(5)


@pytest.mark.parametrize("criterion", ["mz", "mc", "mi", "ls"])
def test_with_its_direction_held_it_is_the_circle(criterion):
    points, axis = known_zone(np.random.default_rng(1), 200, 2, 1e-2), np.array([0.02, 0, -2])
    fit, circle = (
        minzone.fit_cylinder(points, criterion, axis=axis),
        minzone.fit_circle(points, criterion, normal=axis),
    )
    assert (fit.form, fit.radius, fit.normal) == (circle.form, circle.radius, None)
    assert fit.axis == pytest.approx(axis / np.linalg.norm(axis))


@pytest.mark.parametrize("radius", [None, 0.9, 1.3])
@pytest.mark.parametrize("count", [40, 20_000])
def test_least_squares_agrees_with_scipy(count, radius):
    rng = np.random.default_rng(count)
    points = wall(rng, rng.uniform(0, 1.5, count), rng.uniform(0, 2, count), 0.01)

    def residuals(x):
        distances = many_starts.radii(points, [*x[:2], 0], [*x[2:], 1])
        return distances - (radius or distances.mean())

    theirs, ours = (
        least_squares(residuals, np.full(4, 0.01), xtol=1e-15, ftol=1e-15, gtol=1e-15),
        minzone.fit_cylinder(points, "ls", radius=radius),
    )
    assert ours.axis[:2] / ours.axis[2] == pytest.approx(theirs.x[2:], abs=1e-7)
    assert (ours.deviations(points) ** 2).sum() <= 2 * theirs.cost * (1 + 1e-12)
    assert radius in (None, ours.radius)


def test_at_the_work_limit_the_bound_is_still_true(monkeypatch):
    points = np.random.default_rng(4).normal(size=(12, 3))
    truth = minzone.fit_cylinder(points).form
    monkeypatch.setattr(work, "LIMIT", 20_000)
    with pytest.warns(minzone.UncertifiedWarning, match="work limit"):
        fit = minzone.fit_cylinder(points)
    assert fit.bound <= truth <= fit.form + 1e-9
    assert not fit.certified


BOX = [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (0, 3)]


@pytest.mark.parametrize(
    ("points", "settings", "message"),
    [
        (BOX[:4], {}, "a cylinder needs at least 5, got 4"),
        ([[1, 2, 3]] * 9, {}, "all coincide"),
        (np.outer(range(9), [1, 2, 3]), {}, "collinear"),
        ([[np.cos(t), np.sin(t), 0] for t in range(9)], {}, "coplanar.*fit a circle"),
        (BOX, {}, "several cylinders pass through these 8 points"),
        (BOX, {"axis": (0, 0, 0)}, "the axis must be three finite numbers"),
        (BOX, {"radius": 1}, "only in a least-squares fit"),
        (BOX, {"criterion": "ls", "radius": -1}, "above zero"),
        (np.zeros((9, 2)), {}, r"shape \(n, 3\)"),
    ],
)
def test_points_that_define_no_cylinder(points, settings, message):
    with pytest.raises(minzone.FitError, match=message):
        minzone.fit_cylinder(points, **settings)


@pytest.mark.parametrize("seed", [1, 3, 19])
@pytest.mark.long
def test_a_sample_that_is_collinear_rules_out_no_direction(seed):
    points = np.outer(np.linspace(-0.3, 0.3, 4000), [1.0, 0, 0])
    unseen = np.setdiff1d(np.arange(4000), spread_indices(4000, SAMPLE_SIZE))[100:108]
    points[unseen] = np.random.default_rng(seed).uniform(-1, 1, (8, 3))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", minzone.UncertifiedWarning)
        fit = minzone.fit_cylinder(points)
    rival = minzone.fit_cylinder(np.vstack([points[::400], points[-1:], points[unseen]]))
    assert fit.bound <= np.ptp(many_starts.radii(points, rival.center, rival.axis)) + 1e-12


def test_a_perfect_arc_about_a_far_axis():
    x, z = (each.ravel() for each in np.meshgrid(np.linspace(-0.9, 0.9, 5), [-0.5, 0, 0.5]))
    fit = minzone.fit_cylinder(np.column_stack([x, -x * x / (2e4 + np.sqrt(4e8 - x * x)), z]))
    assert fit.certified
    assert fit.radius == pytest.approx(2e4, rel=1e-5)
