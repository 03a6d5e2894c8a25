"""Cylinders."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.fit.checks import as_points, extremes, unit_vector
from minzone.fit.fitter import FLATNESS, Fitter, require_enough, warn_if_unproved
from minzone.fit.spheres import CircleFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import oriented, plane_axes
from minzone.model.criteria import ENVELOPES, Criterion
from minzone.model.fit import Fit
from minzone.solver import cylinder
from minzone.solver.cloud import Subset
from minzone.solver.descent import Problem
from minzone.solver.hull import Hull
from minzone.solver.newton import Estimate
from minzone.solver.plane import FlatCloud
from minzone.solver.work import Work


def fit_cylinder(
    points: ArrayLike,
    criterion: Criterion = "mz",
    *,
    axis: ArrayLike | None = None,
    radius: float | None = None,
) -> Fit:
    """Fit a cylinder to (n, 3) points, by the same criteria as `fit_circle`.

    The minimum zone is the thinnest about any axis. The envelopes are gauge sizes: the best within
    `Fit.cone` degrees of the least-squares axis. `axis` holds the direction, and with "ls", `radius` the
    size.

    >>> turns, heights = np.meshgrid(np.radians(np.arange(0, 360, 45)), [0, 5, 10])
    >>> radii = 4 + 0.01 * (heights == 5)  # a barrel
    >>> fit = fit_cylinder(np.dstack([radii * np.cos(turns), radii * np.sin(turns), heights]).reshape(-1, 3))
    >>> round(fit.form, 9), round(float(fit.axis[2]), 9), fit.certified
    (0.01, 1.0, True)
    """
    return warn_if_unproved(cylinder_fitter(points, axis).fit(criterion, radius=radius))


def cylinder_fitter(points: ArrayLike, axis: ArrayLike | None) -> Fitter:
    return (
        CylinderFitter(points)
        if axis is None
        else _AlongAnAxis(as_points(points, (3,)), unit_vector(axis, "axis"))
    )


class _AlongAnAxis(CircleFitter):
    """Seen along its axis, a cylinder is a circle."""

    noun = "cylinder"

    def _placed(self, fit: Fit) -> Fit:
        return replace(super()._placed(fit), normal=None, axis=self.normal)


class CylinderFitter(Fitter):
    noun = "cylinder"

    def __init__(self, points: ArrayLike) -> None:
        require_enough(array := as_points(points, (3,)), self.noun, 5)
        super().__init__(cylinder.AxialCloud.of(array, extremes(array)))

    def surrounds(self, fit: Fit) -> bool:
        assert fit.axis is not None
        seen = self.cloud.seen_in(plane_axes(fit.axis), self.cloud.to_local(fit.center))
        return not Hull(seen, Subset(seen, self.sample.indices), Work()).learn_about(np.zeros((1, 2)))

    def rivals(self, scatter: float) -> list[Floats]:
        """The directions of the least-squares minima that tie, or scatter by less than this share."""
        self._require_answer("ls")
        return [one.center[3:] for one in cylinder.likely_axes(self.cloud, self.sample, floor=scatter)]

    def _require_answer(self, criterion: Criterion) -> None:
        if self.rank < 3:
            advice = "; for one ring, fit a circle or give the axis's direction" * (self.rank == 2)
            raise FitError(f"the points {FLATNESS[self.rank]}, so they define no cylinder{advice}")

    @cached_property
    def _free(self) -> Estimate:
        return cylinder.least_squares_cylinder(self.cloud, self.sample)

    @cached_property
    def _centroid(self) -> Floats:
        return self.cloud.centroid()

    @cached_property
    def _cone(self) -> cylinder.Cone:
        axis, cloud = self._free.center, self.cloud
        blocks = FlatCloud(cloud.points, cloud.largest_coordinate, cloud.origin, cloud.scale).levels(axis[3:])
        middle = cloud.to_local(cloud.to_world(self._centroid))  # rounded as the hull's view of the points is
        heights = np.array([(block.min(), block.max()) for block in blocks]) - middle @ axis[3:]
        return cylinder.Cone.about(middle, axis[3:], self._free.radius, (heights.min(), heights.max()))

    def _least_squares(self, held: float | None) -> tuple[Floats, float]:
        if held is None:
            return self._free.center, self._free.radius
        return cylinder.least_squares_cylinder(self.cloud, self.sample, held).center, held

    def _problem(self, criterion: Criterion) -> tuple[Problem, Floats, float]:
        if criterion == "mz":
            start = cylinder.likely_axes(self.cloud, self.sample)[0].center
            return cylinder.CylinderZone(self.cloud, self.sample), start, 0.0
        kind = cylinder.CircumscribedCylinder if criterion == "mc" else cylinder.InscribedCylinder
        # A range is at least two standard deviations.
        return kind(self.cloud, self.sample, self._cone), self._free.center, 2 * self._free.variance**0.5

    def _placed(self, fit: Fit) -> Fit:
        return replace(
            fit,
            center=self.cloud.to_world(cylinder.foot(fit.center, self._centroid)),
            axis=oriented(fit.center[3:]),
            cone=float(np.degrees(np.arctan(self._cone.slope))) if fit.criterion in ENVELOPES else None,
        )
