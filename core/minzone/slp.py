"""Späth and Watson's (2001) iterations exactly as printed, and their analysis, in any dimension.

These are for study. They work in the caller's coordinates, take every step whether or not it helps, and
prove nothing; `fit_circle` and `fit_sphere` run the same programs with safeguards. Numbers in brackets
are the paper's.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.fit.checks import as_points, extremes
from minzone.geometry.arrays import Floats, Indices
from minzone.solver.accuracy import EPS, accuracy
from minzone.solver.linearise import Rows, inner_rows, outer_rows, program, squared_distances, zero_row
from minzone.solver.simplex import minimise_within

__all__ = ["KuhnTucker", "Run", "kuhn_tucker", "one_step_condition", "run", "step"]

Problem: TypeAlias = Literal["MCS", "MCS'", "MIS", "MIS'", "MZS"]

_REACHES = (1e1, 1e3, 1e6, 1e9, 1e12)  # in radii; the region grows until it no longer holds the step back
_BALANCED = 1e-7  # what may be left of a weighted sum of unit vectors that counts as zero


@dataclass(frozen=True, eq=False)
class Run:
    """Every iterate: `centers` (steps + 1, d), the start first, and their `values` R, r or R - r."""

    problem: Problem
    centers: Floats
    values: Floats

    @property
    def best_step(self) -> int:
        return int(self.values.argmax() if self.problem.startswith("MIS") else self.values.argmin())

    @property
    def best_center(self) -> Floats:
        center: Floats = self.centers[self.best_step]
        return center

    @property
    def best_value(self) -> float:
        return float(self.values[self.best_step])


@dataclass(frozen=True, eq=False)
class KuhnTucker:
    """Contacts and their multipliers, which add up to 1 / 2R outside and 1 / 2r inside.

    If the conditions do not hold, the multipliers are those that come nearest.
    """

    holds: bool
    outer_contacts: Indices
    outer_multipliers: Floats
    inner_contacts: Indices
    inner_multipliers: Floats


def step(points: ArrayLike, center: ArrayLike, problem: Problem) -> Floats:
    """The next centre: the solution of the problem's linear program about `center`.

    >>> points = [(6, -8), (-6, -5), (-6, 6), (7, 2), (-9, -8)]
    >>> step(points, np.mean(points, axis=0), "MZS").round(7)
    array([ 1.0121951, -2.4512195])
    """
    scaled, unit = _checked(points, problem)
    return _step(scaled, _center(center, scaled, unit), problem) * unit


def run(points: ArrayLike, problem: Problem, *, steps: int = 10, start: ArrayLike | None = None) -> Run:
    """Take exactly `steps` steps from `start`, by default the centroid."""
    if not isinstance(steps, int | np.integer) or steps < 0:
        raise FitError(f"steps must be a whole number, 0 or more; got {steps!r}")
    scaled, unit = _checked(points, problem)
    centers = [scaled.mean(axis=0) if start is None else _center(start, scaled, unit)]
    for _ in range(steps):
        centers.append(_step(scaled, centers[-1], problem))
    inner, outer = np.array([_radii(scaled, center) for center in centers]).T
    values = {"MCS": outer, "MIS": inner, "MZS": outer - inner}[problem[:3]]
    return Run(problem, np.array(centers) * unit, values * unit)


def kuhn_tucker(points: ArrayLike, center: ArrayLike, problem: Problem) -> KuhnTucker:
    """Test `center` for condition (2), or (8) with its multipliers' sums for "MZS".

    That proves a circumscribed sphere optimal. For the others it is only necessary, and like the paper
    it ignores the inscribed problem's constraint (1).
    """
    scaled, unit = _checked(points, problem)
    at = _center(center, scaled, unit)
    inner, outer = _radii(scaled, at)
    if inner == 0.0 and not problem.startswith("MCS"):
        raise FitError("the centre is one of the points, so the inner multipliers are not defined")
    at_outer, at_inner = _contacts(scaled, at, problem)
    holds, on_outer, on_inner = _balance(scaled, (at_outer, at_inner), at, origin=at)
    multipliers = on_outer / (2 * outer * unit), on_inner / (2 * (inner or 1.0) * unit)
    return KuhnTucker(holds, at_outer, multipliers[0], at_inner, multipliers[1])


def one_step_condition(points: ArrayLike, center: ArrayLike, solution: ArrayLike, problem: Problem) -> bool:
    """Whether `solution`, an optimum or Kuhn-Tucker point, also solves the program about `center`.

    For Theorems 1 to 3 that is (4) or (7): half of `center` lies in the hull of the solution's contacts.
    Theorem 4 is false as printed. The test here is (10) with the sums that it lost: the weights on the
    outer contacts add up to r / (R + r), and on the inner ones to R / (R + r), with the radii about `center`.
    """
    scaled, unit = _checked(points, problem)
    contacts = _contacts(scaled, _center(solution, scaled, unit), problem)
    at = _center(center, scaled, unit)
    return _balance(scaled, contacts, at, origin=np.zeros_like(at))[0]


def _checked(points: ArrayLike, problem: str) -> tuple[Floats, float]:
    """The points in a unit that keeps their squares in range, and that unit: a power of two."""
    if problem not in get_args(Problem):
        raise FitError(f"unknown problem {problem!r}; choose from {', '.join(get_args(Problem))}")
    array = as_points(points, None)
    if len(array) < 2:
        raise FitError(f"too few points: the iteration needs at least 2, got {len(array)}")
    unit = float(2.0 ** np.frexp(np.abs(extremes(array)).max())[1])
    if (array == array[0]).all():
        raise FitError("the points all coincide")
    return array.astype(np.float64) / unit, unit


def _center(center: ArrayLike, points: Floats, unit: float) -> Floats:
    try:
        array = np.asarray(center, dtype=np.float64)
    except (TypeError, ValueError):
        array = np.empty(0)
    if array.shape != points.shape[1:] or not np.isfinite(array).all():
        raise FitError(f"the centre must be {points.shape[1]} finite numbers, got {center!r}")
    if np.abs(array).max() * EPS > unit:
        raise FitError("the centre is so far away that the points cannot be told apart from it")
    return array / unit


def _radii(points: Floats, center: Floats) -> tuple[float, float]:
    squares = squared_distances(points, center)
    return float(squares.min()) ** 0.5, float(squares.max()) ** 0.5


def _groups(points: Floats, center: Floats, origin: Floats, problem: str) -> tuple[Rows, Rows]:
    nothing = zero_row(len(center))
    outer = nothing if problem.startswith("MIS") else outer_rows(points, center, origin)
    return outer, nothing if problem.startswith("MCS") else inner_rows(points, center, origin)


def _step(points: Floats, center: Floats, problem: str) -> Floats:
    inner, outer = _radii(points, center)
    if inner == 0.0 and problem in ("MIS", "MZS"):
        raise FitError(f"{problem}(t) is unbounded: the centre is one of the points, so r(t) = 0 frees r")
    programs = program(*_groups(points, center, np.zeros_like(center), problem))
    for reach in _REACHES:
        solution = minimise_within(programs, reach * outer)
        pull = solution.weights[0] @ programs.slopes[0]
        if np.abs(pull).max() <= 1e3 * EPS * np.abs(programs.slopes).max():
            proved = solution.weights[0] @ programs.offsets[0]
            if programs.objective(solution.x)[0] > proved + 1e-9 * (outer + np.abs(solution.x).max()):
                raise FitError(f"{problem}(t) is too degenerate to solve")
            following: Floats = center + solution.x[0]
            return following
    if problem == "MZS":
        raise FitError(
            "MZS(t) is unbounded: condition (9) fails, for no weights on the points balance "
            "(r - R) / 2(r + R) times the centre. Move the origin into the points' convex hull"
        )
    condition = 6 if problem.endswith("'") else 3
    raise FitError(
        f"{problem}(t) is unbounded: condition ({condition}) fails, for half the "
        "centre is outside the points' convex hull. Move the origin into the hull"
    )


def _contacts(points: Floats, center: Floats, problem: str) -> tuple[Indices, Indices]:
    """The outer and inner contacts that the problem has, within the solver's accuracy."""
    distances = np.sqrt(squared_distances(points, center))
    inner, outer = distances.min(), distances.max()
    slack = accuracy(outer - inner, max(1.0, outer))
    at_outer = (distances >= outer - slack) & (not problem.startswith("MIS"))
    at_inner = (distances <= inner + slack) & (not problem.startswith("MCS"))
    return np.flatnonzero(at_outer), np.flatnonzero(at_inner)


def _balance(
    points: Floats, contacts: tuple[Indices, Indices], center: Floats, origin: Floats
) -> tuple[bool, Floats, Floats]:
    """Whether weights on the contacts' rows, adding up to one on each side, cancel their slopes."""
    sides = [
        (rows[0][indices], np.zeros(len(indices))) if len(indices) else zero_row(len(center))
        for rows, indices in zip(_groups(points, center, origin, "MZS"), contacts, strict=True)
    ]
    level = program(*sides)
    weights = minimise_within(level, 1.0).weights[0]
    holds = bool(np.abs(weights @ level.slopes[0]).max() <= _BALANCED)
    return holds, weights[: len(contacts[0])], weights[level.split :][: len(contacts[1])]
