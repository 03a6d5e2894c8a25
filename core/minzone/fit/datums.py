"""Zones about a datum axis. Nothing is searched for."""

from dataclasses import replace
from math import inf

import numpy as np

from minzone.fit.spheres import CircleFitter
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths
from minzone.model.criteria import Criterion
from minzone.model.fit import Fit
from minzone.solver.screen import Screen
from minzone.solver.work import Work


class RunoutFitter(CircleFitter):
    """Its "mz" is the zone about the axis, which is a point and a unit direction."""

    criteria = ("mz", "ls")

    def __init__(self, points: Floats, axis: tuple[Floats, Floats]) -> None:
        super().__init__(points, axis[1])
        self._center = self.cloud.to_local(axis[0])

    def fit(
        self, criterion: Criterion, stakes: tuple[float, float] = (-inf, inf), radius: float | None = None
    ) -> Fit:
        if criterion != "mz":
            return super().fit(criterion, stakes, radius)
        return self._zone()

    def _zone(self) -> Fit:
        zone = self._about(self._center, "mz", Screen(self.cloud, Work()), np.empty(0, dtype=np.intp))
        zone = self._placed(zone)
        return replace(zone, bound=zone.form, certified=True)


class TotalRunoutFitter(RunoutFitter):
    def _placed(self, fit: Fit) -> Fit:
        return replace(super()._placed(fit), normal=None, axis=self.normal)


class CoaxialityFitter(RunoutFitter):
    def _zone(self) -> Fit:
        """That which the least-squares circle sweeps about the axis: twice as wide as its centre is far.

        It rests on least squares, so it has no bound.
        """
        zone, circle = super()._zone(), self.fit("ls")
        away = float(lengths(circle.center - zone.center))
        return replace(zone, radius=circle.radius, bound=None, certified=False)._spanning(-away, away)
