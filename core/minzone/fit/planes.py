"""Planes."""

from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.fit.checks import as_points, extremes
from minzone.fit.fitter import FLATNESS, Fitter, require_enough, warn_if_unproved
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, principal_axes
from minzone.geometry.directions import lengths
from minzone.model.criteria import Criterion
from minzone.model.fit import Fit, PlaneFit
from minzone.solver.descent import Problem
from minzone.solver.frame import least_squares_plane
from minzone.solver.plane import FlatCloud, FlatZone


def fit_plane(points: ArrayLike, criterion: Criterion = "mz") -> Fit:
    """Fit a plane to (n, 3) points, by "mz" (minimum zone) or "ls" (least squares).

    The outer contacts are on the side that `normal` points to. Its largest component is positive.

    >>> fit = fit_plane([[0, 0, 0], [9, 0, 0.5], [9, 9, 0], [0, 9, 0.5]])
    >>> round(fit.form, 12), fit.center.round(12).tolist(), fit.certified
    (0.5, [4.5, 4.5, 0.25], True)
    """
    return warn_if_unproved(PlaneFitter(points).fit(criterion))


class PlaneFitter(Fitter):
    """Normals are on the side of `upward`, if that is given."""

    noun = "plane"
    criteria = ("mz", "ls")

    def __init__(self, points: ArrayLike, upward: Floats | None = None) -> None:
        require_enough(array := as_points(points, (3,)), self.noun, 3)
        super().__init__(FlatCloud.of(array, extremes(array)))
        self._upward = upward

    def surrounds(self, fit: Fit) -> bool:
        return True

    def _require_answer(self, criterion: Criterion) -> None:
        if self.rank < 2:
            raise FitError(f"the points {FLATNESS[self.rank]}, so they define no plane")

    @cached_property
    def _centroid(self) -> Floats:
        return self.cloud.centroid()

    def _least_squares(self, held: float | None) -> tuple[Floats, float]:
        self._centroid, normal, _ = least_squares_plane(self.cloud)
        return normal, float(self._centroid @ normal)

    def _weighted(self, weights: Floats, held: float | None) -> tuple[Floats, float]:
        points = self.cloud.take(np.arange(len(self.cloud)))
        self._centroid = weights @ points / weights.sum()
        normal = np.linalg.svd((points - self._centroid) * weights[:, None] ** 0.5, full_matrices=False)[2][
            -1
        ]
        return normal, float(self._centroid @ normal)

    def _problem(self, criterion: Criterion) -> tuple[Problem, Floats, float]:
        return FlatZone(self.cloud, self.sample), principal_axes(self.sample.points)[-1], 0.0

    def _placed(self, fit: Fit) -> Fit:
        normal, scale, (low, high) = fit.center, self.cloud.scale, fit._span
        center = self._centroid + (fit.radius * scale - self._centroid @ normal) * normal
        if normal @ (oriented(normal) if self._upward is None else self._upward) < 0:
            normal, low, high = -normal + 0.0, -high, -low
            fit = replace(fit, inner_contacts=fit.outer_contacts, outer_contacts=fit.inner_contacts)
        fit = replace(
            fit,
            center=self.cloud.to_world(center),
            normal=normal,
            radius=inf,
            inner_radius=inf,
            outer_radius=inf,
        )
        return PlaneFit(
            **vars(fit),
            _heights=(low, high),
            _extent=float(lengths(self.sample.points - center).max()) / scale,
        )
