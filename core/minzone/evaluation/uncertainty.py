"""How far a least-squares fit may be from that of the whole, true surface.

Three things move it. Noise does, and since a scanner's views share their errors, a feature counts as no more
than 25 independent points. Form does: on a short arc an oval looks like a shift, and over a short length a
bend looks like a tilt. So ovality, lobes, taper and bend are unknowns too, with a prior on their size.
And the doubtful points do. Each gives `steps`: changes of the fit of about two standard deviations.
"""

from dataclasses import dataclass

import numpy as np

from minzone.evaluation.conditioning import parameters
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.neighbours import spacing_of
from minzone.geometry.robust import robust_sigma
from minzone.geometry.sampling import spread_indices
from minzone.model.primitives import Cylinder, Plane, Primitive


@dataclass(frozen=True)
class _Parameters:
    independent: int = 25  # points that a scanned feature counts as, at the most
    coverage: float = 2.0  # standard deviations
    # The standard deviation of each term of form:
    any_form: float = 0.25  # of the tolerance, where the points show that term or are too few to deny it
    usual_form: float = 0.035  # of the tolerance, where they do not
    seen_form: float = 0.07  # and no less than this of the form that they have
    shown: float = 3.0  # standard deviations, from which the points show a term
    lobes: float = 0.3  # the usual size of three lobes, over that of an oval: machining leaves less of them
    bend: float = 0.3  # and of a bend
    footprint: float = 0.25  # of the spacing squared over the radius; from a simulated scanner
    uneven: float = 0.4  # the share of that which differs from view to view
    most_blur: float = 3.0  # times the noise
    narrow: float = np.radians(100)  # an arc that is too short to deny any term
    lean: float = 0.05  # radians: the same for a tilt that the points do not show
    shared: float = 0.4  # of the noise: that of a shift which all the points share
    exact: float = 1e-9  # in radii: the noise that points without any are given
    sample: int = 2000


_UNCERTAINTY = _Parameters()


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Rows of `steps` change a fit, and are independent of each other.

    Their columns are a growth of the radius; a shift along x, y and z; and for a wall or a face, what is
    added to its direction, in x, y and z. `tapers` has, for each, the growth for each length along the axis,
    and `taper` is the likeliest. The radius may also be up to `blur` too small.
    """

    steps: Floats
    tapers: Floats
    taper: float
    blur: float
    shape: Primitive

    def of_diameter(self, height: float = 0.0) -> float:
        """At this distance along the axis from the centre."""
        band = 2 * float(lengths(self.steps[:, 0] + height * self.tapers))
        return band if band > 10 * _UNCERTAINTY.exact * self.shape.radius else 0.0

    @property
    def is_tapered(self) -> bool:
        return abs(self.taper) > float(lengths(self.tapers))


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
    is_scanned = noise is not None or count > _UNCERTAINTY.independent
    if noise is None:
        noise = _noise(shape, points, deviations, np.hstack([fitted, unseen]))
    blur = _blur(shape, points, count, noise) if is_scanned else 0.0
    error = max(float(np.hypot(noise, _UNCERTAINTY.uneven * blur)), _UNCERTAINTY.exact * shape.radius)
    error *= (len(points) / min(count, _UNCERTAINTY.independent)) ** 0.5
    design, known, form = np.hstack([fitted, unseen]) / error, fitted.shape[1], float(np.ptp(deviations))
    wide = np.full(unseen.shape[1], _UNCERTAINTY.any_form * max(tolerance or 0.0, form))
    usual = model.weights * max(_UNCERTAINTY.usual_form * (tolerance or 0.0), _UNCERTAINTY.seen_form * form)
    estimate, root = _posterior(design, deviations / error, np.append(model.spreads(may_tilt), wide))
    outward = shape.outward(points)
    if np.quantile(outward @ unit(outward.mean(axis=0)), 0.01) < np.cos(_UNCERTAINTY.narrow / 2):
        is_shown = (np.abs(estimate) > _UNCERTAINTY.shown * lengths(root.T))[known:]
        expected = np.append(model.spreads(may_tilt), np.where(model.with_their_kind(is_shown), wide, usual))
        estimate, root = _posterior(design, deviations / error, expected)
    rows = [_UNCERTAINTY.coverage * root, estimate[None]]
    if len(doubtful):
        own, others = fitted * model.spreads(may_tilt), model.columns(doubtful)[0] * model.spreads(may_tilt)
        gram = own.T @ own * (count / len(points)) + others.T @ others + error**2 * np.eye(own.shape[1])
        pull = np.linalg.solve(gram, others.T @ (shape.radius * shape.deviations(doubtful)))
        rows.append(np.pad(pull * model.spreads(may_tilt), (0, unseen.shape[1]))[None])
    steps, tapers = model.steps(np.vstack(rows))
    taper, tapers[len(root)] = float(tapers[len(root)]), 0.0
    if is_scanned:
        shared = _UNCERTAINTY.coverage * _UNCERTAINTY.shared * noise * np.eye(7)[:4]
        steps, tapers = np.vstack([steps, shared]), np.append(tapers, np.zeros(4))
    return Uncertainty(steps, tapers, taper, blur, shape)


def _blur(shape: Primitive, points: Floats, count: int, noise: float) -> float:
    """A pixel averages over its footprint, which makes a small radius smaller. Precise points have none."""
    if isinstance(shape, Plane):
        return 0.0
    sag = spacing_of(points) ** 2 * len(points) / count / shape.radius
    return min(_UNCERTAINTY.footprint * sag, _UNCERTAINTY.most_blur * noise)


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

    @property
    def weights(self) -> Floats:
        """The usual size of each term of form, over that of an oval."""
        if isinstance(self.shape, Cylinder):
            return np.repeat([1.0, _UNCERTAINTY.lobes, _UNCERTAINTY.bend], [3, 2, 2])
        return np.ones(0 if isinstance(self.shape, Plane) else 5)

    def with_their_kind(self, terms: Mask) -> Mask:
        """A taper stands alone, and so does a bend. On an arc, ovals and lobes look alike."""
        kinds = np.array([0, 1, 1, 1, 1, 2, 2]) if isinstance(self.shape, Cylinder) else np.zeros(len(terms))
        return np.isin(kinds, kinds[terms])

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
