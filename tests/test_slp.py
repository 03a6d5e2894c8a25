import json

import numpy as np
import pytest
from scipy.optimize import linprog

import minzone
from minzone import slp
from tests.marks import long_after
from tests.shapes import directions, fit, lobed_ring, optimised

PROBLEMS = {"MCS": "mc", "MCS'": "mc", "MIS": "mi", "MIS'": "mi", "MZS": "mz"}
EXAMPLE = np.array([(6, -8), (-6, -5), (-6, 6), (7, 2), (-9, -8)], dtype=float)


def as_printed(points, center, problem):
    """The paper's program, typed in from its section 2 and given to SciPy."""
    count, dim = points.shape
    b, distances = -(points**2).sum(axis=1) / 2, np.linalg.norm(points - center, axis=1)
    ones, zeros, half = np.ones((count, 1)), np.zeros((count, 1)), center / 2 - points
    outer, inner = -distances.max() / 2 * ones, distances.min() / 2 * ones
    cost, matrix, limits = {
        "MCS": ([0] * dim + [1], np.hstack([half, outer]), b),
        "MIS": ([0] * dim + [-1], np.hstack([-half, inner]), -b),
        "MCS'": ([*center / 2, 1], np.hstack([-points, -ones]), b),
        "MIS'": ([*-center / 2, -1], np.hstack([points, ones]), -b),
        "MZS": ([0] * dim + [1, -1], np.block([[half, outer, zeros], [-half, zeros, inner]]), [*b, *-b]),
    }[problem]
    return linprog(cost, matrix, limits, bounds=(None, None)).x[:dim]


def round_set(seed, dim, count=14, roughness=0.2):
    rng = np.random.default_rng(seed)
    units = np.vstack([np.eye(dim), -np.eye(dim), directions(rng, count, dim)])
    return (
        units * rng.uniform(1 - roughness, 1 + roughness, (len(units), 1)) + rng.uniform(-0.3, 0.3, dim) / dim
    )


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("dim", long_after(3, [1, 2, 3, 6, 30]))
def test_step_solves_the_program_as_printed(problem, dim):
    for seed in range(4):
        points = round_set(seed, dim, count=10 * dim)
        center = points.mean(axis=0)
        assert slp.step(points, center, problem) == pytest.approx(
            as_printed(points, center, problem), abs=1e-7
        )


def test_run_keeps_every_iterate_and_the_best():
    run = slp.run(EXAMPLE, "MZS", steps=4)
    widths = [np.ptp(np.linalg.norm(EXAMPLE - center, axis=1)) for center in run.centers]
    assert run.centers.shape == (5, 2)
    assert run.centers[0] == pytest.approx(EXAMPLE.mean(axis=0))
    assert run.centers[3] == pytest.approx(slp.step(EXAMPLE, run.centers[2], "MZS"))
    assert run.values == pytest.approx(widths)
    assert run.best_value == pytest.approx(min(widths))
    assert slp.run(EXAMPLE, "MIS", steps=0, start=[1, 1]).best_center.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("problem", "key", "solved"),
    long_after(1, [("MZS", "mz_form", 51), ("MCS", "mc_radius", 34), ("MIS", "mi_radius", 23)]),
)
def test_the_method_as_printed_solves_108_of_240(reference, problem, key, solved):
    count = 0
    for case in json.loads((reference / "exhaustive.json").read_text()):
        try:
            count += abs(slp.run(case["points"], problem).best_value - case[key]) < 1e-6 * case["mz_form"]
        except minzone.FitError:
            continue
    assert count == solved


@pytest.mark.parametrize(
    ("problem", "condition"), [("MCS", 3), ("MIS", 3), ("MCS'", 6), ("MIS'", 6), ("MZS", 9)]
)
def test_an_unbounded_program_names_its_condition(problem, condition):
    with pytest.raises(minzone.FitError, match=rf"unbounded: condition \({condition}\) fails"):
        slp.run(EXAMPLE + 1000, problem)


def test_theorem_4_as_printed_is_false():
    centroid, best = EXAMPLE.mean(axis=0), fit(EXAMPLE)
    assert [*best.center, best.form] == pytest.approx([0.9237288, -2.8050847, 3.9379192], abs=1e-7)
    distances = np.linalg.norm(EXAMPLE - centroid, axis=1)
    target = (distances.min() - distances.max()) / (2 * (distances.min() + distances.max())) * centroid
    signed = np.vstack([EXAMPLE[best.outer_contacts], -EXAMPLE[best.inner_contacts]])
    assert linprog(
        np.zeros(4), A_eq=np.vstack([signed.T, np.ones(4)]), b_eq=[*target, 1]
    ).success  # (10) holds
    assert slp.run(EXAMPLE, "MZS", steps=1).values[1] == pytest.approx(3.9859224, abs=1e-7)
    assert not slp.one_step_condition(EXAMPLE, centroid, best.center, "MZS")


@pytest.mark.parametrize("problem", long_after(2, PROBLEMS))
def test_one_step_is_enough_exactly_when_the_condition_holds(problem):
    """Theorems 1 to 4 and Corollaries 1, 2, 3 and 5; random points make the program's solution unique."""
    outcomes = set()
    for seed in range(60):
        points = round_set(seed, 2 + seed % 2, count=3, roughness=0.4)
        centroid, best = points.mean(axis=0), fit(points, PROBLEMS[problem])
        holds = slp.one_step_condition(points, centroid, best.center, problem)
        assert holds == np.allclose(slp.step(points, centroid, problem), best.center, atol=1e-9, rtol=0), seed
        outcomes.add(holds)
    assert outcomes == {True, False}


@pytest.mark.parametrize("problem", ["MIS", "MZS"])
def test_a_kuhn_tucker_point_is_reached_in_one_step_when_the_condition_holds(problem):
    """Corollaries 4 and 6: the point need not be the optimum."""
    reached = 0
    for seed in range(40):
        points = round_set(seed, 2, count=4, roughness=0.5)
        centroid = points.mean(axis=0)
        candidate = slp.step(points - centroid, [0, 0], problem) + centroid
        if slp.kuhn_tucker(points, candidate, problem).holds and slp.one_step_condition(
            points, centroid, candidate, problem
        ):
            reached += 1
            assert slp.step(points, centroid, problem) == pytest.approx(candidate, abs=1e-9)
    assert reached > 5


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("dim", [2, 3])
def test_multipliers_satisfy_the_papers_equations(problem, dim):
    points = round_set(1, dim, count=40, roughness=0.05) + 30
    best = fit(points, PROBLEMS[problem])
    test = slp.kuhn_tucker(points, best.center, problem)
    outer = test.outer_multipliers @ (best.center - points[test.outer_contacts])
    assert test.holds
    assert outer == pytest.approx(
        test.inner_multipliers @ (best.center - points[test.inner_contacts]), abs=1e-12
    )
    assert 2 * best.outer_radius * test.outer_multipliers.sum() == pytest.approx(float("I" not in problem))
    assert 2 * best.inner_radius * test.inner_multipliers.sum() == pytest.approx(float("C" not in problem))
    assert not slp.kuhn_tucker(points, best.center + 1e-3, problem).holds


def test_one_step_solves_a_round_part_about_the_origin():
    points = lobed_ring(97, lobes=5) + 0.01
    for problem, criterion in PROBLEMS.items():
        assert slp.run(points, problem, steps=1).values[1] == pytest.approx(optimised(fit(points, criterion)))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: slp.step(EXAMPLE, [0, 0], "mz"), "unknown problem"),
        (lambda: slp.step(EXAMPLE, [0, 0, 0], "MZS"), "2 finite numbers"),
        (lambda: slp.step(EXAMPLE, EXAMPLE[0], "MZS"), "one of the points"),
        (lambda: slp.run(EXAMPLE, "MZS", steps=-1), "steps must be"),
        (lambda: slp.run([[0, np.nan], [1, 1]], "MZS"), "NaN"),
    ],
)
def test_bad_arguments(call, cause):
    with pytest.raises(minzone.FitError, match=cause):
        call()
