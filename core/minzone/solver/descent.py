"""The paper's sequential linear programs, safeguarded: one loop for every criterion and shape.

Each step moves the origin to the current centre, stays inside a trust region, and is taken only if the
true objective falls. The programs see a working set of a few dozen points. Its answer is checked against
all the points, and those that object join the set, until none does.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.sampling import spread_indices
from minzone.solver.accuracy import EPS
from minzone.solver.algebraic import FAR
from minzone.solver.cloud import Cloud, Subset
from minzone.solver.screen import Screen
from minzone.solver.simplex import Programs, minimise_within
from minzone.solver.work import Work

_WHOLE_UP_TO = 200
_FIRST_WORKING_SET = 24
_MAX_ROUNDS = 100


@dataclass(frozen=True)
class Optimum:
    """The best centre found, and the proved limit on the width or radius about any centre."""

    center: Floats
    bound: float


class Problem(ABC):
    """An extreme fit as a minimisation over centres, known through its working set."""

    uses_outer = uses_inner = True
    max_steps, patience = 60, 1

    def __init__(self, cloud: Cloud, sample: Subset) -> None:
        self.cloud = cloud
        self.work = Work(patience=self.patience)
        self.screen = Screen(cloud, self.work)
        count = len(cloud) if len(cloud) <= _WHOLE_UP_TO else _FIRST_WORKING_SET
        self.working = Subset(cloud, sample.indices[spread_indices(len(sample), count)])
        self.steps = 0
        self.basis: Indices | None = None  # of the latest program, while the working set is unchanged

    @abstractmethod
    def value(self, center: Floats) -> float:
        """The objective on the working set, which is never above that on all the points."""

    @abstractmethod
    def linearised(self, center: Floats) -> Programs:
        """The change of the objective, to first order in the step."""

    @abstractmethod
    def solve(self, start: Floats, zone_floor: float) -> Optimum:
        """Search from the homogeneous centre `start`. No zone is thinner than `zone_floor`."""

    def finish(self, center: Floats) -> Floats:
        """Whatever the criterion needs after the last linear program."""
        return center

    def radii(self, center: Floats) -> tuple[float, float]:
        """Inner and outer, of the working set."""
        distances = self.cloud.distances(self.working.points, center)
        return float(distances.min()), float(distances.max())

    def first_reach(self, center: Floats) -> float:
        """The size of the trust region at the start of a descent."""
        return self.radii(center)[1]

    def rounding(self, center: Floats) -> float:
        """The size of the rounding error in a distance from `center`."""
        return EPS * (self.cloud.magnitude + math.hypot(*center))

    def learn(self, center: Floats) -> bool:
        """Make `value(center)` true of all the points, and say whether that took anything new."""
        if self.working.is_whole:
            return False
        slack = 8 * self.rounding(center)
        survey = self.screen.survey(center, slack)
        inner, outer = self.radii(center)
        grew = False
        if self.uses_outer and survey.distances.max() > outer + slack:
            grew |= self.working.add(survey.farthest())
        if self.uses_inner and survey.distances.min() < inner - slack:
            grew |= self.working.add(survey.nearest())
        return grew


def settle(problem: Problem, start: Floats) -> Floats:
    """A local optimum over all the points that is no worse than `start`."""
    problem.learn(start)
    best = start
    for _ in range(_MAX_ROUNDS):
        center = problem.finish(descend(problem, best))
        grew = problem.learn(center)
        if problem.value(center) <= problem.value(best) + problem.rounding(best):
            best = center
        if not grew:
            break
        problem.basis = None
    return best


def descend(problem: Problem, center: Floats) -> Floats:
    """A local optimum on the working set."""
    value, reach, basis = problem.value(center), problem.first_reach(center), None
    for _ in range(problem.max_steps):
        program = problem.linearised(center)
        solution = minimise_within(program, reach, basis)
        problem.steps += 1
        problem.work.solved(*program.offsets.shape)
        problem.basis = basis = solution.basis
        promised = program.objective(np.zeros_like(solution.x)) - program.objective(solution.x)
        if promised[0] <= 2 * problem.rounding(center):
            break
        step = solution.x[0]
        length, moved = float(step @ step) ** 0.5, problem.cloud.moved(center, step)
        if (trial := problem.value(moved)) < value:
            center, value, reach = moved, trial, max(reach, length)
        else:
            reach = min(reach, length) / 8
        if center @ center > FAR**2:
            break
    return center
