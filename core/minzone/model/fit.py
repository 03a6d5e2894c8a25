"""What a fit returns."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.geometry.arrays import Floats, Indices, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import unit
from minzone.model.criteria import Criterion

_BLOCK = 16384  # points that stay in the cache


@dataclass(frozen=True, eq=False)
class Fit:
    """A reference circle, sphere, cylinder or plane, in the caller's coordinates and units.

    Attributes:
        criterion: "mz", "mc", "mi" or "ls".
        center: (2,) or (3,). That of a cylinder or plane is its nearest point to the points' centroid.
        radius: the middle of the zone, the outer, the inner or the mean radius, by criterion.
        inner_radius, outer_radius: the least and greatest distance of any point from the centre or axis.
            All three radii of a plane are infinite.
        normal: the unit normal of a plane, or of a circle in space; else None.
        inner_contacts, outer_contacts: indices of the points at those two radii. Where thousands tie,
            only some are listed, always with those that decide the fit.
        bound: no zone is thinner ("mz"), no enclosing radius smaller ("mc"), no empty radius larger
            ("mi"). None for least squares.
        certified: whether `bound` proves the fit to be the global optimum.
        steps: how many linear programs were solved.
        axis: the unit direction of a cylinder, else None.
        cone: a cylinder's envelope is the best within so many degrees of the least-squares axis; else None.
    """

    criterion: Criterion
    center: Floats
    radius: float
    inner_radius: float
    outer_radius: float
    normal: Floats | None
    inner_contacts: Indices = field(repr=False)
    outer_contacts: Indices = field(repr=False)
    bound: float | None
    certified: bool
    steps: int
    axis: Floats | None = None
    cone: float | None = field(default=None, repr=False)
    _stopped_by: str = field(default="its work limit", repr=False, metadata={"json": False})

    def __post_init__(self) -> None:
        for array in (self.center, self.normal, self.axis, self.inner_contacts, self.outer_contacts):
            if array is not None:
                array.setflags(write=False)

    @property
    def diameter(self) -> float:
        return 2 * self.radius

    @property
    def form(self) -> float:
        """The width of the zone about this fit: the roundness, sphericity, cylindricity or flatness."""
        return self.outer_radius - self.inner_radius

    def deviations(self, points: ArrayLike) -> Floats:
        """How far (n, d) points are outside the fit, or above a plane. A circle measures within its plane."""
        given = np.asarray(points, dtype=np.float64)
        if given.shape[-1:] != self.center.shape:
            raise FitError(f"expected points of shape (n, {len(self.center)}), got {given.shape}")
        return self._deviations(given)

    # The rest is for the layers above, so that they need not ask which shape this is.

    @property
    def _span(self) -> tuple[float, float]:
        """The least and the greatest deviation."""
        return self.inner_radius - self.radius, self.outer_radius - self.radius

    @property
    def _gap(self) -> float | None:
        """How much better the optimum may be; None if the fit is proved, or its kind has no proof."""
        if self.bound is None or self.certified:
            return None
        return abs((self.form if self.criterion == "mz" else self.radius) - self.bound)

    @property
    def _size(self) -> float:
        """The length that the shape's features, and its rounding, are in proportion to."""
        return self.radius

    def _spanning(self, low: float, high: float) -> Self:
        """With these as the least and the greatest deviation."""
        return replace(self, inner_radius=self.radius + low, outer_radius=self.radius + high)

    def _grown(self, offset: float) -> Self:
        """With its surface moved outwards."""
        return replace(
            self,
            radius=self.radius + offset,
            inner_radius=self.inner_radius + offset,
            outer_radius=self.outer_radius + offset,
            bound=self.bound if self.bound is None or self.criterion == "mz" else self.bound + offset,
        )

    def _outward(self, points: Floats) -> Floats:
        """The unit directions in which the deviations of these points grow."""
        return unit(self._arms(points))

    def _deviations(self, points: Floats) -> Floats:
        """Block by block, and along the rows of the transpose, which is several times faster."""
        rows, along = points.reshape(-1, points.shape[-1]), self.normal if self.axis is None else self.axis
        across, size = None if along is None else plane_axes(along) / self._unit, self._unit
        deviations, buffer = np.empty(len(rows)), np.empty((rows.shape[1], min(len(rows), _BLOCK)))
        for start in range(0, len(rows), _BLOCK):
            block, out = rows[start : start + _BLOCK].T, deviations[start : start + _BLOCK]
            arms = np.subtract(block, self.center[:, None], out=buffer[:, : len(out)])
            arms = np.multiply(arms, 1 / size, out=arms) if across is None else across @ arms
            np.sqrt(np.einsum("ij,ij->j", arms, arms, out=out), out=out)
            out *= size
            out -= self.radius
        return deviations.reshape(points.shape[:-1])[()]

    @property
    def _unit(self) -> float:
        return float(2.0 ** np.frexp(self.outer_radius)[1])  # keeps the squares in range at any scale

    def _arms(self, points: Floats) -> Floats:
        arms, along = offsets(points, self.center), self.normal if self.axis is None else self.axis
        arms /= self._unit
        if along is not None:
            arms -= np.multiply((arms @ along)[..., None], along, order="F")
        return arms


@dataclass(frozen=True, eq=False, kw_only=True)
class PlaneFit(Fit):
    """The points lie between `_heights` along the normal, and within about `_extent` of the centre."""

    _heights: tuple[float, float] = field(repr=False, metadata={"json": False})
    _extent: float = field(repr=False, metadata={"json": False})

    @property
    def form(self) -> float:
        return self._heights[1] - self._heights[0]

    @property
    def _span(self) -> tuple[float, float]:
        return self._heights

    @property
    def _size(self) -> float:
        return self._extent

    def _spanning(self, low: float, high: float) -> Self:
        return replace(self, _heights=(low, high))

    def _grown(self, offset: float) -> Self:
        return replace(self, center=self.center + offset * self._outward(self.center))

    def _outward(self, points: Floats) -> Floats:
        assert self.normal is not None
        return np.broadcast_to(self.normal, points.shape)

    def _arms(self, points: Floats) -> Floats:
        return np.zeros_like(points)

    def _deviations(self, points: Floats) -> Floats:
        assert self.normal is not None
        heights: Floats = (points - self.center) @ self.normal
        return heights
