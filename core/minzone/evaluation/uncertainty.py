"""How far a least-squares fit may be from that of the whole, true surface.

Three things move it. Noise does, and since a scanner's views share their errors, a feature counts as no more
than 25 independent points. Form does: on a short arc an oval looks like a shift, and over a short length a bend
looks like a tilt. So ovality, lobes, taper and bend are unknowns too, with a prior on their size.
And the doubtful points do. Each gives `steps`: changes of the fit of about two standard deviations.
"""

from dataclasses import dataclass

import numpy as np

from minzone.evaluation.conditioning import parameters
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.model.primitives import Cylinder, Plane, Primitive


@dataclass(frozen=True)
class _Parameters:
    independent: int = 25  # points that a scanned feature counts as, at the most
    coverage: float = 2.0  # standard deviations
    # The standard deviation of each term of form:
    any_form: float = 0.25  # of the tolerance, where the points show that term or are too few to deny it
    usual_form: float = 0.04  # of the tolerance, where they do not
    seen_form: float = 0.1  # and no less than this of the form that they have
    narrow: float = 0.85  # the length of the mean direction of an arc of 110°
    lean: float = 0.05  # radians: the same for a tilt that the points do not show
    shared: float = 0.4  # of the noise: that of a shift which all the points share
    sample: int = 2000


_UNCERTAINTY = _Parameters()


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Rows of `steps` change a fit, and are independent of each other.

    Their columns are a growth of the radius; a shift along x, y and z; and for a wall or a face, what is
    added to its direction, in x, y and z. `taper` has, for each, the growth for each length along the axis.
    """

    steps: Floats
    tapers: Floats
    shape: Primitive

    def of_diameter(self, height: float = 0.0) -> float:
        """At this distance along the axis from the centre."""
        return 2 * float(lengths(self.steps[:, 0] + height * self.tapers))


def uncertainty_of(
    shape: Primitive,
    inliers: Floats,
    doubtful: Floats,
    noise: float | None,
    tolerance: float | None,
    ends: Floats | None = None,
    may_tilt: bool = True,
) -> Uncertainty:
    """Of `shape`, the least-squares fit of the `inliers`. `ends` are those of a wall's drawn axis.

    `noise` is that of the points before any smoothing; if it is not given, it is measured.
    """
    count, points = len(inliers), inliers[spread_indices(len(inliers), _UNCERTAINTY.sample)]
    heights = shape.heights(points if ends is None else ends) * shape.radius
    model = _Model(shape, float(heights.min()), float(heights.max()))
    (fitted, unseen), deviations = model.columns(points), shape.radius * shape.deviations(points)
    if noise is None:
        noise = _noise(shape, points, deviations, np.hstack([fitted, unseen]))
    error = max(noise, 1e-9 * shape.radius) * (len(points) / min(count, _UNCERTAINTY.independent)) ** 0.5
    design, known, form = np.hstack([fitted, unseen]) / error, fitted.shape[1], float(np.ptp(deviations))
    for expected in (
        _UNCERTAINTY.any_form * max(tolerance or 0.0, form),
        max(_UNCERTAINTY.usual_form * (tolerance or 0.0), _UNCERTAINTY.seen_form * form),
    ):
        estimate, root = _posterior(
            design, deviations / error, np.append(model.spreads(may_tilt), np.full(unseen.shape[1], expected))
        )
        is_shown = (np.abs(estimate) > _UNCERTAINTY.coverage * lengths(root.T))[known:].any()
        if is_shown or lengths(shape.outward(points).mean(axis=0)) > _UNCERTAINTY.narrow:
            break
    rows = [_UNCERTAINTY.coverage * root, estimate[None]]
    if len(doubtful):
        own, others = fitted * model.spreads(may_tilt), model.columns(doubtful)[0] * model.spreads(may_tilt)
        gram = own.T @ own * (count / len(points)) + others.T @ others + error**2 * np.eye(own.shape[1])
        pull = np.linalg.solve(gram, others.T @ (shape.radius * shape.deviations(doubtful)))
        rows.append(np.pad(pull * model.spreads(may_tilt), (0, unseen.shape[1]))[None])
    steps, tapers = model.steps(np.vstack(rows))
    if count > _UNCERTAINTY.independent:
        shifts = _UNCERTAINTY.coverage * _UNCERTAINTY.shared * noise * np.eye(7)[1:4]
        steps, tapers = np.vstack([steps, shifts]), np.append(tapers, np.zeros(3))
    return Uncertainty(steps, tapers, shape)


def _posterior(design: Floats, values: Floats, spreads: Floats) -> tuple[Floats, Floats]:
    """The likeliest terms, if each is expected to be about its spread; and a root of their covariance."""
    left, holds, ways = np.linalg.svd(
        np.vstack([design * spreads, np.eye(len(spreads))]), full_matrices=False
    )
    root: Floats = ways / holds[:, None] * spreads
    return values @ left[: len(values)] @ root, root


def _noise(shape: Primitive, points: Floats, deviations: Floats, design: Floats) -> float:
    """Between neighbours; or for a few points, what the unknowns leave."""
    outward = shape.outward(points)
    if (found := parameters.noise(shape.projections(points), outward, deviations)) is not None:
        return found
    terms, _, rank, _ = np.linalg.lstsq(design, deviations, rcond=1e-6)
    if len(points) <= rank + 1:
        return robust_sigma(deviations)
    return float(lengths(deviations - design @ terms) / (len(points) - rank) ** 0.5)


@dataclass(frozen=True)
class _Model:
    """The deviations as a sum of terms, each of which averages to nothing over the whole feature.

    `low` and `high` are the heights of a wall's ends.
    """

    shape: Primitive
    low: float
    high: float

    @property
    def _half(self) -> float:
        return max((self.high - self.low) / 2, 1e-6 * self.shape.radius)

    def columns(self, points: Floats) -> tuple[Floats, Floats]:
        """Those that the fit has, and those of form."""
        shape, ones = self.shape, np.ones((len(points), 1))
        if isinstance(shape, Plane):
            return np.hstack([ones, shape.projections(points) @ plane_axes(shape.axis).T]), ones[:, :0]
        if not isinstance(shape, Cylinder):
            x, y, z = (outward := shape.outward(points)).T
            ovals = np.column_stack([2 * x * y, 2 * y * z, 2 * z * x, x * x - y * y, (3 * z * z - 1) / 2])
            return np.hstack([ones, outward]), ovals
        around = shape.directions(points)
        along = (shape.heights(points)[:, None] * shape.radius - (self.low + self.high) / 2) / self._half
        along *= self.high - self.low > 1e-3 * shape.radius  # one section has no length to taper or bend over
        ovals = np.column_stack([around[:, 0] ** 2 - around[:, 1] ** 2, 2 * around[:, 0] * around[:, 1]])
        lobes = around * (2 * ovals[:, :1] + [-1, 1])  # three of them
        bends = around * (3 * along**2 - 1) / 2 * (self.high - self.low > 1e-3 * shape.radius)
        return np.hstack([ones, around, around * along]), np.hstack([along, ovals, lobes, bends])

    def spreads(self, may_tilt: bool) -> Floats:
        """How large each of the fit's own unknowns could be, for all that is known without the points."""
        if not isinstance(self.shape, Cylinder):
            return np.full(3 if isinstance(self.shape, Plane) else 4, self.shape.radius)
        return np.array([*[self.shape.radius] * 3, *[_UNCERTAINTY.lean * self._half * may_tilt] * 2])

    def steps(self, terms: Floats) -> tuple[Floats, Floats]:
        shape, steps = self.shape, np.zeros((len(terms), 7))
        tapers: Floats = np.zeros(len(terms))
        if isinstance(shape, Plane):
            steps[:, 1:4], steps[:, 4:] = (
                terms[:, :1] * shape.axis,
                -terms[:, 1:3] @ plane_axes(shape.axis) / shape.radius,
            )
        elif isinstance(shape, Cylinder):
            across, middle = plane_axes(shape.axis), (self.low + self.high) / 2
            tapers, steps[:, 4:] = terms[:, 5] / self._half, terms[:, 3:5] @ across / self._half
            steps[:, 0], steps[:, 1:4] = (
                terms[:, 0] - middle * tapers,
                terms[:, 1:3] @ across - middle * steps[:, 4:],
            )
        else:
            steps[:, :4] = terms[:, :4]
        return steps, tapers
