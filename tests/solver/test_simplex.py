import numpy as np
import pytest
from scipy.optimize import linprog

from minzone.solver import simplex
from minzone.solver.simplex import Programs, minimise


def by_scipy(slopes, offsets, split, lower, upper):
    rows, dim = slopes.shape
    groups = np.column_stack([np.arange(rows) < split, np.arange(rows) >= split])
    matrix = np.vstack([np.hstack([slopes, -1.0 * groups]), [1] * dim + [0, 0]])
    bounds = [(lower, None)] * dim + [(None, None)] * 2
    return linprog([0] * dim + [1, 1], matrix, [*-offsets, upper], bounds=bounds).fun


def random_programs(dim, with_ties):
    rng = np.random.default_rng(dim)
    slopes, offsets = rng.normal(size=(12, 30, dim)), rng.normal(size=(12, 30))
    return Programs(slopes.round(), offsets.round(), 11) if with_ties else Programs(slopes, offsets, 11)


@pytest.mark.parametrize("with_ties", [False, True])
@pytest.mark.parametrize("dim", [1, 2, 3, 5])
def test_batch_agrees_with_scipy(dim, with_ties):
    programs = random_programs(dim, with_ties)
    solutions = minimise(programs, -0.7, 1.3)
    expected = [by_scipy(*one, 11, -0.7, 1.3) for one in zip(programs.slopes, programs.offsets, strict=True)]
    assert programs.objective(solutions.x) == pytest.approx(expected, abs=1e-9)
    assert solutions.x.min() >= -0.7 - 1e-12
    assert solutions.x.sum(axis=1).max() <= 1.3 + 1e-12


def test_weights_of_a_solve_cut_short_still_bound_the_optimum(monkeypatch):
    programs = random_programs(3, with_ties=False)
    optimum = programs.objective(minimise(programs, 0.0, 1.0).x)
    monkeypatch.setattr(simplex, "_PIVOTS_AN_UNKNOWN", 0)
    weights = minimise(programs, 0.0, 1.0).weights
    at_corners = programs.offsets[:, :, None] + programs.slopes @ np.eye(3, 4)
    bounds = np.einsum("km,kmc->kc", weights, at_corners).min(axis=1)
    assert weights[:, :11].sum(axis=1) == pytest.approx(1)
    assert (bounds <= optimum + 1e-12).all()
    assert (bounds < optimum - 1e-3).any()
