"""The global search and its proofs, against answers found by brute force."""

import json

import numpy as np
import pytest

import minzone
from minzone.solver import work
from tests import awkward, oracle
from tests.marks import long_after
from tests.shapes import accuracy, directions, fit, lobed_ring, noisy_ball, optimised, rotation

ANSWERS = {"mz": "mz_form", "mc": "mc_radius", "mi": "mi_radius"}


@pytest.mark.parametrize("criterion", long_after(2, ANSWERS))
def test_all_exhaustive_sets_are_right_and_certified(reference, criterion):
    cases = json.loads((reference / "exhaustive.json").read_text())
    assert len(cases) == 80
    for case in cases:
        result, allowed = fit(case["points"], criterion), accuracy(case["points"], case["mz_form"])
        assert optimised(result) == pytest.approx(case[ANSWERS[criterion]], abs=allowed), case["name"]
        assert result.bound == pytest.approx(case[ANSWERS[criterion]], abs=allowed), case["name"]
        assert result.certified, case["name"]


@pytest.mark.long
def test_the_oracle_reproduces_the_exhaustive_answers(reference):
    for case in json.loads((reference / "exhaustive.json").read_text())[::7]:
        points = case["points"]
        found = oracle.zone(points)[0], oracle.circumscribed(points), oracle.inscribed(points)
        assert found == pytest.approx([case[key] for key in ANSWERS.values()], abs=1e-11)


@pytest.mark.parametrize("seed", long_after(12, [*range(120), 3453, 4649]))
def test_awkward_sets_agree_with_brute_force(seed):
    assert awkward.disagreements(awkward.awkward_set(seed)) == []


def test_the_comparison_notices_a_false_bound(monkeypatch):
    monkeypatch.setattr("minzone.solver.zone.search", lambda problem, best, cells, floor: (best, np.inf))
    sets = (awkward.awkward_set(seed) for seed in range(120))
    assert any("mz false bound" in fault for points in sets for fault in awkward.disagreements(points))


@pytest.mark.parametrize("criterion", ANSWERS)
@pytest.mark.parametrize(
    ("noise", "share"), long_after(2, [(0.01, 1.0), (0.0, 1.0), (0.01, 0.35), (0.01, 0.025)])
)
def test_large_scans_are_certified(criterion, noise, share):
    points = noisy_ball(100_000, noise=noise, share=share) @ rotation(np.random.default_rng(1)) + 200
    result = fit(points, criterion)
    distances = np.linalg.norm(points - result.center, axis=1)
    assert result.certified
    assert result.form == pytest.approx(np.ptp(distances), abs=1e-11)


@pytest.mark.parametrize("limit", [0, 1_000, 7_000])
@pytest.mark.parametrize("criterion", ["mz", "mi"])
def test_at_the_work_limit_the_bound_is_still_true(monkeypatch, criterion, limit):
    points = np.random.default_rng(4).normal(size=(14, 3))
    monkeypatch.setattr(work, "LIMIT", limit)
    with pytest.warns(minzone.UncertifiedWarning, match="work limit"):
        result = fit(points, criterion)
    assert not result.certified
    if criterion == "mz":
        assert result.bound <= min(oracle.zone(points)) <= result.form + 1e-12
    else:
        assert result.bound >= oracle.inscribed(points) >= result.radius - 1e-12


@pytest.mark.parametrize("radius", [1e2, 1e4, 1e6])
def test_zone_centre_far_outside_the_points(radius):
    along = np.linspace(-1, 1, 9)
    form = 0.01 / radius
    radii = radius + form / 2 * (-1.0) ** np.arange(9)
    result = fit(
        np.column_stack([along, (radii**2 - radius**2 - along**2) / (np.sqrt(radii**2 - along**2) + radius)])
    )
    assert result.form == pytest.approx(form, abs=256 * 2.2e-16 * radius)
    assert result.radius == pytest.approx(radius, rel=1e-3)
    assert result.certified


def test_inscribed_centre_on_the_hull():
    arc = lobed_ring(3001, amplitude=0.0, share=0.25 * 3001 / 3000)
    result = fit(arc, "mi")
    assert result.center == pytest.approx([5, 5], abs=0.2)
    assert result.center.sum() == pytest.approx(10, abs=1e-12)
    assert result.radius == pytest.approx(10 - 50**0.5, abs=1e-5)


@pytest.mark.parametrize("dim", [2, 3])
def test_points_that_a_flat_zone_holds_best_are_an_error(dim):
    layers = np.indices((5,) * (dim - 1) + (2,)).reshape(dim, -1).T * [*[1.0] * (dim - 1), 0.1]
    with pytest.raises(minzone.FitError, match=r"thinner zone than two parallel \w+ 0\.1 apart"):
        fit(layers @ rotation(np.random.default_rng(0), dim))


@pytest.mark.parametrize("seed", long_after(2, range(12)))
@pytest.mark.parametrize("criterion", [*ANSWERS, "ls"])
def test_pose_scale_order_and_repetition_change_nothing(seed, criterion):
    rng = np.random.default_rng(seed)
    dim, count = 2 + seed % 2, (15, 60, 400)[seed % 3]
    points = directions(rng, count, dim) + rng.uniform(0, 2) * np.eye(dim)[0]
    points *= (1 + 10 ** rng.uniform(-4, -1) * rng.normal(size=(count, 1))) / np.linalg.norm(points, axis=1)[
        :, None
    ]
    expected, width = optimised(fit(points, criterion)), fit(points).form
    scale = 10 ** rng.uniform(-12, 12)
    for changed, factor in (
        (points + rng.normal(0, 1e3, dim), 1),
        (points @ rotation(rng, dim), 1),
        (points * scale, scale),
        (rng.permutation(points), 1),
        (np.repeat(points, 3 if criterion == "ls" else rng.integers(1, 9, count), axis=0), 1),
    ):
        allowed = 2 * accuracy(changed, width * factor)
        assert optimised(fit(changed, criterion)) == pytest.approx(expected * factor, abs=allowed, rel=0)
