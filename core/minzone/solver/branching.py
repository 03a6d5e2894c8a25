"""Branch and bound over centres, for the problems that are not convex.

A cell is a simplex of homogeneous centres. Each criterion has a convex part, which it replaces by its
linear interpolation between the cell's corners. What is left is a linear program in barycentric
coordinates, whose weights bound the objective over the cell and whose minimiser is a centre worth
trying. A cell that cannot be ruled out is cut in two, along the edge that causes most of the
interpolation's error and in line with the minimiser. An optimum thus soon becomes a corner, where the
interpolation is exact.
"""

from abc import abstractmethod
from dataclasses import dataclass
from itertools import product

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.solver import work
from minzone.solver.descent import Problem
from minzone.solver.simplex import Programs, minimise

_ROWS_A_ROUND = 100_000
_TRIALS_A_ROUND = 24


@dataclass(frozen=True)
class Relaxation:
    """For k cells: `corner_values` (k, d + 1, m) of the rows of a program with two groups.

    A cell whose program reaches `enough` is ruled out, and needs no better bound.
    """

    corner_values: Floats
    split: int
    enough: Floats | float = np.inf


class NonConvex(Problem):
    """What a criterion adds for the global search. Centres are homogeneous, in (k, d + 1) arrays."""

    @abstractmethod
    def values(self, centers: Floats) -> Floats:
        """The objective on the working set."""

    @abstractmethod
    def learn_about(self, centers: Floats) -> None:
        """Make `values(centers)` true of all the points."""

    @abstractmethod
    def polish(self, center: Floats) -> Floats:
        """An allowed centre that is at least as good as this one."""

    @abstractmethod
    def relax(self, cells: Floats, best: float) -> Relaxation:
        """Rows whose interpolation underestimates, in each cell, the test for beating `best`."""

    @abstractmethod
    def bounds(self, cells: Floats, best: float, corner_sums: Floats, weights: Floats) -> Floats:
        """The least objective in each cell, proved from the (k, d + 1) weighted sums of its rows."""

    @abstractmethod
    def tolerance(self, best: float) -> float:
        """How close to `best` a bound must be."""

    def normalised(self, centers: Floats) -> Floats:
        return centers

    def minimisers(self, cells: Floats, shares: Floats) -> Floats:
        """The centre in each cell that has these shares of its corners."""
        return self.normalised(np.einsum("kc,kcd->kd", shares, cells))

    def halves(self, cells: Floats, shares: Floats) -> Floats:
        """All the first halves, then all the second."""
        _, start, end, cut = worst_edges(cells, shares)
        return cut_in_two(cells, start, end, self.normalised(cut))


def fan(apex: Floats, spokes: Floats) -> Floats:
    """The 2^d cells about `apex` that take one of the two (2, d, n) `spokes` along each axis."""
    dim = spokes.shape[1]
    sides = np.array(list(product((0, 1), repeat=dim)))
    return np.concatenate(
        [np.broadcast_to(apex, (len(sides), 1, len(apex))), spokes[sides, np.arange(dim)]], 1
    )


def search(problem: NonConvex, best: Floats, cells: Floats, floor: float) -> tuple[Floats, float]:
    """The best centre, and a true bound over `cells`, in which nothing is below `floor`."""
    value = float(problem.values(best[None])[0])
    floors = np.full(len(cells), floor)
    closed, start = np.inf, problem.work.done
    while len(cells) and problem.work.allows(start, min(closed, float(floors.min())), value):
        order = np.argsort(floors, kind="stable")
        now, later = np.split(order, [max(16, _ROWS_A_ROUND // (len(problem.working) + work.PROGRAM))])
        bounds, shares = _bound(problem, cells[now], value)
        bounds = np.fmax(bounds, floors[now])  # NaN proves nothing
        hopeful = bounds < value - problem.tolerance(value)
        best, value = _improve(problem, problem.minimisers(cells[now[hopeful]], shares[hopeful]), best, value)
        halves = problem.halves(cells[now[hopeful]], shares[hopeful])
        closed = min(closed, bounds[~hopeful].min(initial=np.inf))
        cells = np.concatenate([cells[later], halves])
        floors = np.concatenate([floors[later], bounds[hopeful], bounds[hopeful]])
        alive = floors < value - problem.tolerance(value)
        closed = min(closed, floors[~alive].min(initial=np.inf))
        cells, floors = cells[alive], floors[alive]
    return best, float(min(value, closed, floors.min(initial=np.inf)))


def _bound(problem: NonConvex, cells: Floats, best: float) -> tuple[Floats, Floats]:
    """Each cell's bound, and its minimiser's barycentric coordinates."""
    relaxation = problem.relax(cells, best)
    values = relaxation.corner_values
    slopes = (values[:, 1:] - values[:, :1]).transpose(0, 2, 1)
    solutions = minimise(Programs(slopes, values[:, 0], relaxation.split), 0.0, 1.0, None, relaxation.enough)
    problem.steps += len(cells)
    problem.work.solved(len(cells) * max(values.shape[1] // 4, 1), values.shape[2])
    shares = np.maximum(np.column_stack([1 - solutions.x.sum(axis=1), solutions.x]), 0.0)
    corner_sums = (values @ solutions.weights[:, :, None])[:, :, 0]
    bounds = problem.bounds(cells, best, corner_sums, solutions.weights)
    return bounds, shares / shares.sum(axis=1, keepdims=True)


def _improve(problem: NonConvex, trials: Floats, best: Floats, value: float) -> tuple[Floats, float]:
    """Check the trials that look better than `best` against all the points, and adopt one that is."""
    target = value - problem.tolerance(value) / 4
    values = problem.values(trials)
    promising = np.argsort(values, kind="stable")[:_TRIALS_A_ROUND]
    trials = trials[promising[values[promising] < target]]
    if len(trials):
        problem.learn_about(trials)
        values = problem.values(trials)
        if values.min() < target:
            polished = problem.polish(trials[values.argmin()])
            polished_value = float(problem.values(polished[None])[0])
            if polished_value < value:
                return polished, polished_value
    return best, value


def worst_edges(cells: Floats, shares: Floats) -> tuple[Floats, Indices, Indices, Floats]:
    """In each simplex, the most error that one edge causes, that edge's two corners, and where to cut it."""
    each = np.arange(len(cells))
    first, second = np.triu_indices(cells.shape[1], 1)
    # A trace of weight on every corner makes a minimiser that is itself a corner cut the longest edge.
    shares = shares + 1e-14
    lengths = ((cells[:, first] - cells[:, second]) ** 2).sum(axis=2)
    errors = lengths * shares[:, first] * shares[:, second] / (shares[:, first] + shares[:, second])
    edge = errors.argmax(axis=1)
    start, end = first[edge], second[edge]
    along = shares[each, end] / (shares[each, start] + shares[each, end])
    along[np.minimum(along, 1 - along) < 1e-9] = 0.5
    cut = cells[each, start] + along[:, None] * (cells[each, end] - cells[each, start])
    return errors[each, edge], start, end, cut


def cut_in_two(cells: Floats, start: Indices, end: Indices, cut: Floats) -> Floats:
    each, halves = np.arange(len(cells)), np.stack([cells, cells])
    halves[0, each, start] = halves[1, each, end] = cut
    return halves.reshape(-1, *cells.shape[1:])
