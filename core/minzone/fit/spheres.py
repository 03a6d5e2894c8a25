"""Circles and spheres."""

from dataclasses import replace
from functools import cached_property

from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.fit.checks import as_points, extremes, unit_vector
from minzone.fit.fitter import FLATNESS, Fitter, require_enough, warn_if_unproved
from minzone.geometry.arrays import Floats
from minzone.model.criteria import CRITERIA, Criterion
from minzone.model.fit import Fit
from minzone.solver.algebraic import algebraic_fit
from minzone.solver.circumscribed import Circumscribed
from minzone.solver.cloud import Cloud
from minzone.solver.descent import Problem
from minzone.solver.frame import projected
from minzone.solver.hull import Hull
from minzone.solver.inscribed import Inscribed
from minzone.solver.least_squares import least_squares
from minzone.solver.work import Work
from minzone.solver.zone import Zone

_PROBLEMS: dict[str, type[Problem]] = {"mz": Zone, "mc": Circumscribed, "mi": Inscribed}


def fit_circle(
    points: ArrayLike,
    criterion: Criterion = "mz",
    *,
    normal: ArrayLike | None = None,
    radius: float | None = None,
) -> Fit:
    """Fit a circle to (n, 2) points, or to (n, 3) points near a plane.

    The criterion is "mz" (minimum zone), "mc" (minimum circumscribed), "mi" (maximum inscribed, with
    the centre in the points' convex hull) or "ls" (least squares). Points in space are projected onto
    the plane through their centroid that has the given `normal`, or else onto their least-squares plane.
    With "ls", `radius` holds the size, which steadies the centre of a short arc.

    >>> fit = fit_circle([[3, 0], [0, 2], [-3, 0], [0, -2]])
    >>> round(fit.form, 12), fit.certified
    (1.0, True)
    """
    return warn_if_unproved(CircleFitter(points, normal).fit(criterion, radius=radius))


def fit_sphere(points: ArrayLike, criterion: Criterion = "mz", *, radius: float | None = None) -> Fit:
    """Fit a sphere to (n, 3) points, by the same criteria as `fit_circle`.

    >>> corners = [[x, y, z] for x in (-1, 1) for y in (-2, 2) for z in (-2, 2)]
    >>> round(fit_sphere(corners, "mc").radius, 12)
    3.0
    """
    return warn_if_unproved(SphereFitter(points).fit(criterion, radius=radius))


class _AboutAPoint(Fitter):
    normal: Floats | None = None

    def surrounds(self, fit: Fit) -> bool:
        return not Hull(self.cloud, self.sample, Work()).learn_about(self.cloud.to_local(fit.center)[None])

    def _require_answer(self, criterion: Criterion) -> None:
        if self.rank == 0:
            raise FitError(f"the points all coincide, so they define no {self.noun}")
        if self.rank < self.cloud.dim and criterion != "mc":
            flat = "are collinear, and so coplanar" if self.rank + 1 < self.cloud.dim else FLATNESS[self.rank]
            seen = "" if self.normal is None else " in the plane of the fit"
            raise FitError(f"the points {flat}{seen}, so they define no {CRITERIA[criterion]} {self.noun}")

    def _least_squares(self, held: float | None) -> tuple[Floats, float]:
        return least_squares(self.cloud, self.sample, held)

    def _problem(self, criterion: Criterion) -> tuple[Problem, Floats, float]:
        return _PROBLEMS[criterion](self.cloud, self.sample), *self._algebraic

    @cached_property
    def _algebraic(self) -> tuple[Floats, float]:
        return algebraic_fit(self.sample.points)

    def _placed(self, fit: Fit) -> Fit:
        return replace(fit, center=self.cloud.to_world(fit.center), normal=self.normal)


class SphereFitter(_AboutAPoint):
    noun = "sphere"

    def __init__(self, points: ArrayLike) -> None:
        require_enough(array := as_points(points, (3,)), self.noun, 4)
        super().__init__(Cloud.of(array, extremes(array)))


class CircleFitter(_AboutAPoint):
    noun = "circle"

    def __init__(self, points: ArrayLike, normal: ArrayLike | None = None) -> None:
        require_enough(array := as_points(points, (2, 3)), self.noun, 3)
        cloud = Cloud.of(array, extremes(array))
        if array.shape[1] == 3:
            cloud, self.normal = projected(cloud, None if normal is None else unit_vector(normal, "normal"))
        elif normal is not None:
            raise FitError("a normal goes with points of shape (n, 3), but these have shape (n, 2)")
        super().__init__(cloud)
