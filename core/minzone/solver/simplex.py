"""The one kind of linear program that minzone solves, many at a time.

    minimise    max_{i < split} (offset_i + slope_i . x)  +  max_{i >= split} (offset_i + slope_i . x)
    subject to  x_k >= lower,  sum(x) <= upper

Naming the two maxima u and v makes it a program in z = (x, u, v) with rows A z <= b and few
unknowns. The dual simplex method suits that shape: a basis is d + 2 rows, and each pivot brings in the
most violated row. Its multipliers are weights on the rows that add up to one in each group. Any such
weights give a lower bound on the objective, so a proof built on them holds even if a solve is cut short.

Written by hand because SciPy's `linprog` spends milliseconds on each call before it starts, cannot
solve a batch, and stops at 1e-7 where we need the vertex to rounding.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.solver.accuracy import EPS

_PIVOTS_AN_UNKNOWN = 20  # several times what a program takes
_PIVOTS_TO_A_BOUND = 50  # more would only shuffle rounding errors, and a cell can be cut instead
_SMALLEST_PIVOT = 1e-11  # relative to the largest candidate; anything less is rounding
_TIE_BREAK = 1e-15  # added to each multiplier, so that of equal ratios the largest pivot wins


@dataclass(frozen=True)
class Programs:
    """A batch of k programs with m rows in d unknowns: `slopes` (k, m, d) and `offsets` (k, m)."""

    slopes: Floats
    offsets: Floats
    split: int

    def objective(self, x: Floats) -> Floats:
        """The (k,) objectives at the (k, d) points `x`."""
        rows = self.offsets + (self.slopes @ x[:, :, None])[:, :, 0]
        total: Floats = rows[:, : self.split].max(axis=1) + rows[:, self.split :].max(axis=1)
        return total


@dataclass(frozen=True)
class Solutions:
    """Minimisers `x` (k, d), row `weights` (k, m), and `basis` (k, d + 2), where m and up are bounds."""

    x: Floats
    weights: Floats
    basis: Indices


def minimise_within(programs: Programs, reach: float, guess: Indices | None = None) -> Solutions:
    """Solve over the simplex that just holds the ball of radius `reach` about zero."""
    return minimise(programs, -reach, reach * programs.slopes.shape[2] ** 0.5, guess)


def minimise(
    programs: Programs,
    lower: float,
    upper: float,
    guess: Indices | None = None,
    enough: Floats | float = np.inf,
) -> Solutions:
    """Solve every program of the batch. `guess` is the basis of a similar batch, used if it suits.

    A program whose weights prove an objective of `enough` is left at that.
    """
    matrix, limits = _standard_form(programs, lower, upper)
    basis = guess.copy() if guess is not None and _suits(matrix, guess) else _first_basis(programs)
    try:
        _pivot_until_feasible(matrix, limits, basis, np.full(len(basis), enough))
        return _read_off(programs, matrix, limits, basis)
    except np.linalg.LinAlgError:
        # Rounding made a basis singular. The first one never is, and its weights are still valid.
        return _read_off(programs, matrix, limits, _first_basis(programs))


def _standard_form(programs: Programs, lower: float, upper: float) -> tuple[Floats, Floats]:
    count, rows, dim = programs.slopes.shape
    matrix = np.zeros((count, rows + dim + 1, dim + 2))
    limits = np.empty((count, rows + dim + 1))
    matrix[:, :rows, :dim] = programs.slopes
    matrix[:, : programs.split, dim] = -1.0
    matrix[:, programs.split : rows, dim + 1] = -1.0
    limits[:, :rows] = -programs.offsets
    # The bounds are scaled like the other rows, so that one tolerance serves both.
    steepest = np.abs(programs.slopes).max(axis=(1, 2))
    steepest[steepest == 0.0] = 1.0
    matrix[:, rows:-1, :dim] = -steepest[:, None, None] * np.eye(dim)
    matrix[:, -1, :dim] = steepest[:, None]
    limits[:, rows:-1] = -lower * steepest[:, None]
    limits[:, -1] = upper * steepest
    return matrix, limits


def _first_basis(programs: Programs) -> Indices:
    """The highest row of each group, and the corner of the simplex where their sum is least."""
    count, rows, dim = programs.slopes.shape
    each = np.arange(count)
    first = programs.offsets[:, : programs.split].argmax(axis=1)
    second = programs.offsets[:, programs.split :].argmax(axis=1) + programs.split
    descent = np.zeros((count, dim + 1))
    descent[:, :dim] = programs.slopes[each, first] + programs.slopes[each, second]
    basis = np.empty((count, dim + 2), dtype=np.intp)
    basis[:, :-1] = rows + np.arange(dim + 1)
    basis[each, descent.argmin(axis=1)] = first
    basis[:, -1] = second
    return basis


def _multipliers(inverse: Floats) -> Floats:
    return -(inverse[:, -2] + inverse[:, -1])


def _suits(matrix: Floats, basis: Indices) -> bool:
    with suppress(np.linalg.LinAlgError):
        inverse = np.linalg.inv(matrix[np.arange(len(basis))[:, None], basis])
        return bool(_multipliers(inverse).min() >= 0.0)
    return False


def _pivot_until_feasible(matrix: Floats, limits: Floats, basis: Indices, enough: Floats) -> None:
    """Improve `basis` in place. Solved programs leave the batch as it goes."""
    unsolved = each = np.arange(len(basis))
    steepest = matrix[:, -1, 0]
    for _ in range(
        _PIVOTS_AN_UNKNOWN * basis.shape[1] * (1 + basis.shape[1] // 12)
        if np.isinf(enough[0])
        else _PIVOTS_TO_A_BOUND
    ):
        rows = each[:, None], basis[unsolved]
        inverse = np.linalg.inv(matrix[rows])
        vertex = inverse @ limits[rows][:, :, None]
        excess = (matrix @ vertex)[:, :, 0] - limits
        entering = excess.argmax(axis=1)
        # The basis rows should hold exactly: what they miss by measures the rounding.
        rounding = 2 * np.abs(excess[rows]).max(axis=1) + 2 * EPS * steepest * np.abs(vertex[:, :-2, 0]).max(
            1
        )
        violated = (excess[each, entering] > rounding) & (
            vertex[:, -2, 0] + vertex[:, -1, 0] < enough[unsolved]
        )
        if not violated.all():
            if not violated.any():
                return
            matrix, limits, steepest = matrix[violated], limits[violated], steepest[violated]
            unsolved, inverse, entering = unsolved[violated], inverse[violated], entering[violated]
            each = np.arange(len(unsolved))
        rates = (matrix[each, entering][:, None] @ inverse)[:, 0]
        usable = rates > _SMALLEST_PIVOT * np.abs(rates).max(axis=1, keepdims=True)
        urgency = rates * usable / (np.maximum(_multipliers(inverse), 0.0) + _TIE_BREAK)
        basis[unsolved, urgency.argmax(axis=1)] = entering


def _read_off(programs: Programs, matrix: Floats, limits: Floats, basis: Indices) -> Solutions:
    """Solve the basis rows as equations, which gives the vertex to rounding."""
    rows = np.arange(len(basis))[:, None], basis
    square = matrix[rows]
    vertex = np.linalg.solve(square, limits[rows][:, :, None])[:, :, 0]
    cost = np.zeros((*basis.shape, 1))
    cost[:, -2:] = -1.0
    weights = np.zeros(limits.shape)
    weights[rows] = np.maximum(np.linalg.solve(square.transpose(0, 2, 1), cost)[:, :, 0], 0.0)
    weights = weights[:, : programs.offsets.shape[1]]
    for group in (weights[:, : programs.split], weights[:, programs.split :]):
        total = group.sum(axis=1, keepdims=True)
        if not (total.min() > 0.0 and np.isfinite(total.max() + vertex.sum())):
            raise np.linalg.LinAlgError
        group /= total
    return Solutions(vertex[:, :-2], weights, basis)
