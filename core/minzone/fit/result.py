"""What a fit returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from minzone.errors import FitError
from minzone.geometry.arrays import Floats, Indices
from minzone.support.criteria import Criterion


@dataclass(frozen=True, eq=False)
class Fit:
    """A reference circle or sphere, in the caller's coordinates and units.

    Attributes:
        criterion: "mz", "mc", "mi" or "ls".
        center: (2,) or (3,).
        radius: the middle of the zone, the outer, the inner or the mean radius, by criterion.
        inner_radius, outer_radius: the least and greatest distance of any point from `center`.
        normal: the unit normal of a circle in space, else None.
        inner_contacts, outer_contacts: indices of the points at those two radii. Where thousands tie,
            only some are listed, always with those that decide the fit.
        bound: no zone is thinner ("mz"), no enclosing radius smaller ("mc"), no empty radius larger
            ("mi"). None for least squares.
        certified: whether `bound` proves the fit to be the global optimum.
        steps: how many linear programs were solved.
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
    _stopped_by: str = field(default="its work limit", repr=False, metadata={"json": False})

    def __post_init__(self) -> None:
        for array in (self.center, self.normal, self.inner_contacts, self.outer_contacts):
            if array is not None:
                array.setflags(write=False)

    @property
    def diameter(self) -> float:
        return 2 * self.radius

    @property
    def form(self) -> float:
        """Outer minus inner radius: the roundness or sphericity by this criterion."""
        return self.outer_radius - self.inner_radius

    def deviations(self, points: ArrayLike) -> Floats:
        """Distance minus `radius` for (n, d) points. A circle in space measures within its plane."""
        given = np.asarray(points, dtype=np.float64)
        if given.shape[-1:] != self.center.shape:
            raise FitError(f"expected points of shape (n, {len(self.center)}), got {given.shape}")
        unit = 2.0 ** np.frexp(self.outer_radius)[1]  # keeps the squares in range at any scale
        arms = given - self.center
        arms /= unit
        if self.normal is not None:
            arms -= (arms @ self.normal)[..., None] * self.normal
        deviations: Floats = np.sqrt(np.einsum("...i,...i->...", arms, arms)) * unit - self.radius
        return deviations
