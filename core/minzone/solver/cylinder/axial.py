"""Distances from an axis, and the descent on them.

An axis is six numbers: a point and a unit direction. A step is four: a shift s and a tilt t, both square to
the direction. A point at height z and distance r, whose outward normal is n and whose tangent is m, is then
at

    r - n . (s + z t) + (m . (s + z t))^2 / 2r - r (n . t)^2 / 2

to second order. The linear programs take the first two terms, which are the paper's with four unknowns.
"""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths
from minzone.solver.accuracy import EPS
from minzone.solver.cloud import LONGEST_ARM, Cloud
from minzone.solver.descent import Problem, descend
from minzone.solver.linearise import Rows

_TO_TANGENTS = np.kron(np.eye(2), [[0.0, -1.0], [1.0, 0.0]])  # from (n, z n) to (m, z m)
_NUDGE = 1e-6  # of the radius or the part, whichever is less: a step that shows how slopes change
_NEWTON_STEPS, _FINISHES = 12, 8


def foot(axis: Floats, place: Floats) -> Floats:
    """The point of the axis that is nearest to a place."""
    nearest: Floats = axis[:3] + (place - axis[:3]) @ axis[3:] * axis[3:]
    return nearest


def axis_through(point: Floats, direction: Floats) -> Floats:
    direction = direction / np.sqrt(direction @ direction)
    return np.concatenate([point - point @ direction * direction, direction])


def _frame(axis: Floats) -> Floats:
    return np.vstack([plane_axes(axis[3:]), axis[3:]])


class AxialCloud(Cloud):
    """A centre is an axis."""

    def levels(self, center: Floats) -> Iterator[Floats]:
        return self.seen_in(plane_axes(center[3:]), center[:3]).levels(np.zeros(2))

    def distances(self, points: Floats, center: Floats) -> Floats:
        return lengths((points - center[:3]) @ plane_axes(center[3:]).T)

    def moved(self, center: Floats, step: Floats) -> Floats:
        shift, tilt = step.reshape(2, 2) @ plane_axes(center[3:])
        return axis_through(center[:3] + shift, center[3:] + tilt)

    def travel(self, start: Floats, end: Floats) -> float:
        shift, turn = lengths((end - start).reshape(2, 3))
        return float(shift + turn * (LONGEST_ARM + max(abs(one[:3] @ one[3:]) for one in (start, end))))

    def gradients(self, center: Floats) -> Iterator[tuple[Floats, Floats]]:
        return map(_with_rates, self.seen_in(_frame(center), center[:3]).arms(np.zeros(3)))

    def bent(self, products: Floats, radius: float) -> Floats:
        hessian: Floats = _TO_TANGENTS @ products @ _TO_TANGENTS.T
        hessian[2:, 2:] -= radius**2 * products[:2, :2]
        return hessian


def _with_rates(arms: Floats) -> tuple[Floats, Floats]:
    distances, rates = np.sqrt(np.einsum("ij,ij->j", arms[:2], arms[:2])), np.empty((4, arms.shape[1]))
    np.multiply(np.divide(arms[:2], np.maximum(distances, EPS), out=rates[:2]), arms[2], out=rates[2:])
    return distances, rates


class AxialProblem(Problem):
    """An optimum may rest on too few contacts to be a vertex, and linear programs only creep up to it.

    So Newton's method on the conditions of Kuhn and Tucker ends the job.
    """

    max_steps, patience = 8, 8

    @abstractmethod
    def allowed(self, center: Floats) -> Floats:
        """The axis, or one close to it that meets the problem's constraints."""

    def outer_and_inner_rows(self, center: Floats) -> tuple[Rows, Rows]:
        """Rows whose maxima are the growth of the outer radius, and the shrinkage of the inner."""
        distances, rates = _with_rates(_frame(center) @ (self.working.points - center[:3]).T)
        return (-rates.T, distances - distances.max()), (rates.T, distances.min() - distances)

    def finish(self, center: Floats) -> Floats:
        for _ in range(_FINISHES):
            assert self.basis is not None
            value, program = self.value(center), self.linearised(center)
            contacts = self.basis[self.basis < program.offsets.shape[1]]
            if len(contacts) == self.basis.size and program.offsets[0, contacts].min() >= -8 * self.rounding(
                center
            ):
                break
            with suppress(np.linalg.LinAlgError):
                center = self._along_the_valley(center, contacts)
            center = descend(self, center)
            if self.value(center) >= value - 2 * self.rounding(center):
                break
        return center

    def _along_the_valley(self, center: Floats, contacts: Indices) -> Floats:
        """The best axis on the way, as contacts come and go."""
        best, least, weights = center, self.value(center), None
        for _ in range(_NEWTON_STEPS):
            program = self.linearised(center)
            slopes, offsets = program.slopes[0], program.offsets[0]
            groups = np.eye(2)[(np.arange(len(offsets)) >= program.split).astype(np.intp)]
            rates = np.hstack([slopes, -groups])[contacts]
            cost = np.array([0.0, 0, 0, 0, 1, 1])
            if weights is None or len(weights) != len(contacts):
                weights = np.linalg.lstsq(rates.T, -cost, rcond=None)[0]
            system = np.zeros((6 + len(contacts),) * 2)
            system[:4, :4] = self._bending(center, contacts, weights, weights @ slopes[contacts])
            system[6:, :6], system[:6, 6:] = rates, rates.T
            solution = np.linalg.solve(system, np.concatenate([-cost, -offsets[contacts]]))
            step, levels, weights = solution[:4], solution[4:6], solution[6:]
            self.work.solved(1, len(offsets))
            if not np.abs(step).max() < 1 + self.first_reach(center):
                break
            if weights.min() < 0:
                contacts = np.delete(contacts, weights.argmin())
                continue
            # Stop at the first point that the step brings into contact.
            gaps, closing = -np.minimum(offsets, 0), slopes @ step - groups @ levels
            closing[contacts] = 0
            shares = np.divide(
                gaps, closing, out=np.ones(len(gaps)), where=closing > gaps + self.rounding(center)
            )
            center = self.cloud.moved(center, step * shares.min())
            if (value := self.value(allowed := self.allowed(center))) < least:
                best, least = allowed, value
            if shares.min() < 1 and len(contacts) < 6:
                contacts = np.append(contacts, shares.argmin())
            elif shares.min() < 1 or step @ step <= self.rounding(center) * EPS**0.5:
                break
        return best

    def _bending(self, center: Floats, contacts: Indices, weights: Floats, slope: Floats) -> Floats:
        """The Hessian of the weighted rows, by differences, which serve the constraints' rows as well."""
        nudge = _NUDGE * min(self.first_reach(center), 1.0)
        nudged = (self.linearised(self.cloud.moved(center, step)) for step in nudge * np.eye(4))
        changes = np.array([weights @ program.slopes[0, contacts] - slope for program in nudged]) / nudge
        hessian: Floats = (changes + changes.T) / 2
        return hessian
