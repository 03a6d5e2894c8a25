"""Fits to whole triangles or segments, not only to their corners.

The farthest point of a facet is a corner, and its nearest can be computed. Any points of the facets
bound the answer for all of them, so the nearest points join the corners until none comes closer.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from minzone.fit.fitter import NOT_ASKED_FOR, Fitter
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths
from minzone.model.criteria import Criterion
from minzone.model.fit import Fit
from minzone.solver.accuracy import accuracy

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
    fitter: Callable[[Floats], Fitter],
    criterion: Criterion,
    is_asked_for: bool = True,
    radius: float | None = None,
) -> FacetFit:
    """`facets` has rows of three indices, or of two for a circle. `radius` is held, in least squares."""
    corners, known = points[facets], points
    stakes, rounds = ((-inf, inf), _MAX_ROUNDS) if is_asked_for else (NOT_ASKED_FOR, _FEW_ROUNDS)
    fit = _by_area(fitter, corners, radius) if criterion == "ls" else fitter(points).fit(criterion, stakes)
    previous = fit.center
    for left in reversed(range(rounds)):
        feet = _lowest_places(corners, fit)
        deviations = fit.deviations(feet)
        slack = accuracy(fit._span[1] - deviations.min(), max(np.abs(points).max(), fit._size))
        if criterion in ("ls", "mc") or deviations.min() >= fit._span[0] - slack / 4:
            break
        if not left:
            fit = replace(fit, _stopped_by=f"its limit of {rounds} rounds of adding places on the facets")
            break
        order = np.argsort(deviations, kind="stable")
        # In a band of upright facets the centre can slide, and would find each gap between the feet.
        band = corners[order[deviations[order] < fit._span[0]][:_FACETS_OF_A_BAND]]
        slides = np.linspace(-1, 1, _FEET_A_SLIDE)[:, None] * (fit.center - previous)
        along = [_lowest_places(band - slide, fit) + slide for slide in slides if slide.any()]
        on_sides = _places_on_sides(corners[order[:_FEET_A_ROUND]], fit).reshape(
            -1, 3
        )  # an axis can tilt too
        known = np.vstack(
            [
                known,
                feet[order[:_FEET_A_ROUND]],
                *along,
                on_sides[fit.deviations(on_sides) < fit._span[0] - slack],
            ]
        )
        previous, fit = fit.center, fitter(known).fit(criterion, stakes)
    touching = np.flatnonzero(deviations <= deviations.min() + slack)
    nearest = lengths(corners[touching] - feet[touching, None]).argmin(axis=1)
    return FacetFit(
        _with_inner(fit, points, float(deviations.min()), len(points) + np.arange(len(touching)), slack),
        np.vstack([points, feet[touching]]),
        np.concatenate([np.arange(len(points)), facets[touching, nearest]]),
    )


def _with_inner(fit: Fit, points: Floats, low: float, contacts: Indices, slack: float) -> Fit:
    deviations, bound = fit.deviations(points), fit.bound
    high = float(deviations.max())
    level = {"mz": (low + high) / 2, "mi": low}.get(fit.criterion, 0.0)
    fit = fit._grown(level)._spanning(low - level, high - level)
    value = fit.form if fit.criterion == "mz" else fit.radius
    if bound is not None:
        bound = max(bound, value) if fit.criterion == "mi" else min(bound, value)
    return replace(
        fit,
        inner_contacts=contacts,
        outer_contacts=np.flatnonzero(deviations >= high - slack),
        bound=bound,
        certified=bound is not None and bool(abs(value - bound) <= slack),
    )


def _places_on_sides(corners: Floats, fit: Fit) -> Floats:
    """On each side of the (m, 2 or 3, 3) facets, the nearest place to the centre or axis."""
    starts = fit._arms(corners)
    sides = np.roll(starts, -1, axis=1) - starts
    squares = np.einsum("mcd,mcd->mc", sides, sides)
    shares = np.clip(-np.einsum("mcd,mcd->mc", starts, sides) / np.where(squares > 0, squares, 1.0), 0, 1)
    places: Floats = corners + shares[:, :, None] * (np.roll(corners, -1, axis=1) - corners)
    return places


def _lowest_places(corners: Floats, fit: Fit) -> Floats:
    """Where each facet deviates least. Over a plane, which has no arms, that is at a corner."""
    on_sides = _places_on_sides(corners, fit)
    places: Floats = on_sides[np.arange(len(corners)), fit.deviations(on_sides).argmin(axis=1)]
    if corners.shape[1] == 3:
        starts = fit._arms(corners)
        after, before = np.roll(starts, -1, axis=1), np.roll(starts, 1, axis=1)
        # The areas that are opposite each corner, seen from the foot of the centre, are its shares of that.
        normals = np.cross(after[:, 0] - starts[:, 0], before[:, 0] - starts[:, 0])
        shares = np.einsum(
            "mcd,md->mc",
            np.cross(after - starts, before - starts) + np.cross(starts, before - after),
            normals,
        )
        is_over = (shares > 0).all(axis=1)
        places[is_over] = np.einsum(
            "mc,mcd->md", shares[is_over] / shares[is_over].sum(axis=1, keepdims=True), corners[is_over]
        )
    return places


def _by_area(fitter: Callable[[Floats], Fitter], corners: Floats, radius: float | None) -> Fit:
    """The least-squares fit in which every part of the facets counts by its area or length."""
    sides = corners[:, 1:] - corners[:, :1]
    is_flat = corners.shape[1] == 2
    shares, weights = _SEGMENT_RULE if is_flat else _TRIANGLE_RULE
    sizes = lengths(sides[:, 0] if is_flat else np.cross(sides[:, 0], sides[:, 1]))
    return fitter((shares @ corners).reshape(-1, 3)).weighted(np.outer(sizes, weights).ravel(), radius)
