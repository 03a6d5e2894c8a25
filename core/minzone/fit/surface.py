"""Fits to whole triangles or segments, not only to their corners.

The farthest point of a facet is a corner, and its nearest can be computed. Any points of the facets
bound the answer for all of them, so the nearest points join the corners until none comes closer.
"""

from dataclasses import dataclass, replace
from math import inf

import numpy as np

from minzone.fit.fitting import NOT_ASKED_FOR, Fitter
from minzone.fit.result import Fit
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths, unit
from minzone.solver.accuracy import accuracy
from minzone.support.criteria import Criterion, Shape

_MAX_ROUNDS, _FEW_ROUNDS = 40, 6
_FEET_A_ROUND = 2000
_FACETS_OF_A_BAND, _FEET_A_SLIDE = 128, 65

# Barycentric places and weights that integrate polynomials of degree 5: Gauss's rule and Radon's.
_SEGMENT_RULE = (
    np.array([[0.5 + side * 0.15**0.5, 0.5 - side * 0.15**0.5] for side in (-1, 0, 1)]),
    np.array([5, 8, 5]) / 18,
)
_TRIANGLE_RULE = (
    np.vstack(
        [np.full(3, 1 / 3), *(a + (1 - 3 * a) * np.eye(3) for a in (6 + np.array([-1, 1]) * 15**0.5) / 21)]
    ),
    np.repeat([9 / 40, (155 - 15**0.5) / 1200, (155 + 15**0.5) / 1200], [1, 3, 3]),
)


@dataclass(frozen=True, eq=False)
class FacetFit:
    """A fit whose contacts are indices into `points`: the corners, and then places on the facets.

    `corners` has, for each of those, the nearest of the corners.
    """

    fit: Fit
    points: Floats
    corners: Indices


def fit_facets(
    points: Floats,
    facets: Indices,
    shape: Shape,
    normal: Floats | None,
    criterion: Criterion,
    is_asked_for: bool = True,
) -> FacetFit:
    """`facets` has rows of three indices for a sphere, or two for a circle in the plane of `normal`."""
    corners, known = points[facets], points
    stakes, rounds = ((-inf, inf), _MAX_ROUNDS) if is_asked_for else (NOT_ASKED_FOR, _FEW_ROUNDS)
    fit = Fitter(points, shape, normal).fit(criterion, stakes)
    if criterion == "ls":
        fit = _by_area(fit, corners)
    previous = fit.center
    for _ in range(rounds):
        feet = _nearest_places(corners, fit.center)
        distances = lengths(feet - fit.center)
        slack = accuracy(fit.outer_radius - distances.min(), max(np.abs(points).max(), fit.radius))
        if criterion in ("ls", "mc") or distances.min() >= fit.inner_radius - slack / 4:
            break
        order = np.argsort(distances, kind="stable")
        # In a band of upright facets the centre can slide, and would find each gap between the feet.
        band = corners[order[distances[order] < fit.inner_radius][:_FACETS_OF_A_BAND]]
        slides = np.linspace(-1, 1, _FEET_A_SLIDE)[:, None] * (fit.center - previous)
        along = [_nearest_places(band, fit.center + slide) for slide in slides if slide.any()]
        known, previous = np.vstack([known, feet[order[:_FEET_A_ROUND]], *along]), fit.center
        fit = Fitter(known, shape, normal).fit(criterion, stakes)
    else:
        fit = replace(fit, _stopped_by=f"its limit of {rounds} rounds of adding places on the facets")
        feet = _nearest_places(corners, fit.center)
        distances = lengths(feet - fit.center)
    touching = np.flatnonzero(distances <= distances.min() + slack)
    nearest = lengths(corners[touching] - feet[touching, None]).argmin(axis=1)
    return FacetFit(
        _with_inner(fit, points, float(distances.min()), len(points) + np.arange(len(touching)), slack),
        np.vstack([points, feet[touching]]),
        np.concatenate([np.arange(len(points)), facets[touching, nearest]]),
    )


def _with_inner(fit: Fit, points: Floats, inner: float, contacts: Indices, slack: float) -> Fit:
    distances = lengths(points - fit.center)
    outer = float(distances.max())
    radius = {"mz": (inner + outer) / 2, "mi": inner}.get(fit.criterion, fit.radius)
    value, bound = outer - inner if fit.criterion == "mz" else radius, fit.bound
    if bound is not None:
        bound = max(bound, value) if fit.criterion == "mi" else min(bound, value)
    return replace(
        fit,
        radius=radius,
        inner_radius=inner,
        outer_radius=outer,
        inner_contacts=contacts,
        outer_contacts=np.flatnonzero(distances >= outer - slack),
        bound=bound,
        certified=bound is not None and bool(abs(value - bound) <= slack),
    )


def _nearest_places(corners: Floats, center: Floats) -> Floats:
    """On each of the (m, 2 or 3, 3) facets."""
    starts = corners - center
    sides = np.roll(starts, -1, axis=1) - starts
    squares = np.einsum("mcd,mcd->mc", sides, sides)
    shares = np.clip(-np.einsum("mcd,mcd->mc", starts, sides) / np.where(squares > 0, squares, 1.0), 0, 1)
    on_sides = starts + shares[:, :, None] * sides
    places = on_sides[np.arange(len(corners)), lengths(on_sides).argmin(axis=1)]
    if corners.shape[1] == 3:
        normals = unit(np.cross(sides[:, 0], sides[:, 1]))
        is_over = (np.einsum("mcd,md->mc", np.cross(starts, sides), normals) > 0).all(axis=1)
        places[is_over] = (normals * np.einsum("md,md->m", normals, starts[:, 0])[:, None])[is_over]
    nearest: Floats = center + places
    return nearest


def _by_area(start: Fit, corners: Floats) -> Fit:
    """The least-squares fit in which every part of the facets counts by its area or length."""
    sides = corners[:, 1:] - corners[:, :1]
    is_flat = corners.shape[1] == 2
    shares, weights = _SEGMENT_RULE if is_flat else _TRIANGLE_RULE
    weights = np.outer(
        lengths(sides[:, 0] if is_flat else np.cross(sides[:, 0], sides[:, 1])), weights
    ).ravel()
    weights /= weights.sum()
    places, center = (shares @ corners).reshape(-1, 3), start.center
    for _ in range(_MAX_ROUNDS):
        distances, outward = lengths(places - center), unit(places - center)
        outward -= weights @ outward
        weighted = outward.T * weights
        step = np.linalg.lstsq(weighted @ outward, weighted @ (distances - weights @ distances), rcond=1e-12)[
            0
        ]
        center = center + step
        if lengths(step) <= accuracy(float(np.ptp(distances)), float(np.abs(center).max()) + start.radius):
            break
    return replace(start, center=center, radius=float(weights @ lengths(places - center)))
