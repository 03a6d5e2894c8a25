"""The rejection tests: whether an aligned scan is of the nominal's part, and shows enough of it.

A poor fit of the right part is a measurement. So a surface within the fit's tolerance is the nominal's, one
hole may be anywhere near its place, and what stands clear of the material may be a fixture.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from minzone.alignment.best_fit import Fit, projected
from minzone.alignment.projection import Projections
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints, salience
from minzone.alignment.scan_samples import ScanSamples
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import angles, lengths
from minzone.geometry.neighbours import spacing_of, tree_of
from minzone.model.primitives import Plane, Round


@dataclass(frozen=True)
class _Parameters:
    least_seen: float = 0.06  # of the nominal's surface
    most_at_odds: float = 0.15  # of the scan's salience, in and by the part
    most_stray_hits: float = 0.04  # of a sparse scan's points
    most_carried_on: float = 0.04  # of the points on the part
    clear: float = 0.05  # of the nominal's size: a surface that far from the material may be a fixture
    band: float = 0.08  # of that size, beyond an edge, in which a face is seen to go on
    faces: int = 12  # the largest, that are so followed
    sectors: int = 16  # all of which a table fills
    flat: float = 0.95  # the mean cosine between the normals of what is flat
    facing: float = 0.9  # the cosine between normals that agree


_ACCEPTING = _Parameters()


class Evidence(NamedTuple):
    """Shares.

    Attributes:
        seen: of the nominal's surface, that the scan shows.
        at_odds: of the scan's shape, that contradicts the nominal.
        unexcused: the same, without what one misplaced hole would explain.
        carried_on: the points where a face goes on beyond its edge, over those on the part.
    """

    seen: float
    at_odds: float
    unexcused: float
    carried_on: float
    is_sparse: bool

    @property
    def is_too_little(self) -> bool:
        return self.seen < _ACCEPTING.least_seen

    @property
    def objection(self) -> str | None:
        if self.is_too_little:
            return (
                f"this is not the nominal's part, or too little of it: at best it shows "
                f"{100 * self.seen:.0f} % of the nominal's surface"
            )
        if self.carried_on > _ACCEPTING.most_carried_on:
            return "this is not the nominal's part: its faces go on where the nominal's end"
        if self.unexcused > (_ACCEPTING.most_stray_hits if self.is_sparse else _ACCEPTING.most_at_odds):
            return (
                f"this is not the nominal's part: in the best pose, {100 * self.at_odds:.0f} % of its shape "
                "is at odds with it"
            )
        return None


def seen_share(fit: Fit, scan: ScanSamples, reference: Reference, offset: float) -> float:
    """Of the nominal's samples, those that have one of the scan's points nearby, on their side of a wall."""
    surface, own = reference.surface, reference.surface.samples
    # As many of the scan's first points as put a few thousand by the part.
    points = motions.moved(fit.motion, scan.places[: int(2500 * len(scan.places) / fit.strata.weights.sum())])
    near = surface.near_samples(points)
    near = near[lengths(points - own.places[near]) < fit.tolerance + own.gap + offset]
    if len(near) < 6:
        return 0.0
    count, places = min(own.even, 1000), own.places[near]
    reach = min(spacing_of(places), surface.size / 10)
    away, rows = tree_of(places).query(own.places[:count], 4, distance_upper_bound=1.2 * reach)
    facing = np.einsum("nkd,nd->nk", own.normals[near[np.minimum(rows, len(near) - 1)]], own.normals[:count])
    return float(
        (np.isfinite(away) & ((facing if surface.is_oriented else np.abs(facing)) > 0.5)).any(axis=1).mean()
    )


def evidence_for(fit: Fit, scan: ScanSamples, reference: Reference, count: int, offset: float) -> Evidence:
    """From the scan's first `count` samples. Unless it is sparse, only those with normals count."""
    surface, some = reference.surface, scan.oriented(count)
    # What was taken for a table may be a face that is too long.
    tables = [one.first(len(one.places) * len(some.places) // len(scan.places)) for one in scan.tables]
    some = OrientedPoints(*map(np.concatenate, zip(some, *tables, strict=True)))
    points, normals = motions.moved(fit.motion, some.places), motions.turned(fit.motion, some.normals)
    weights, margin = salience(normals), _ACCEPTING.band * surface.size + offset
    is_kept = ((points > surface.bounds[0] - margin) & (points < surface.bounds[1] + margin)).all(axis=1)
    is_kept &= normals.any(axis=1)
    is_kept |= scan.is_sparse
    points, normals, weights = points[is_kept], normals[is_kept], weights[is_kept]
    deviations = (found := projected(points, reference, offset)).deviations
    is_on = np.abs(deviations) < fit.tolerance
    goes_on = _carries_on(points, normals, found, fit, reference, offset)
    # A vice's jaws carry on two parallel sides. A part that is too long carries on its broadest ones too.
    if (is_aside := goes_on & ~_in_the_commonest_direction(normals, is_on)).any():
        goes_on &= ~_in_the_commonest_direction(normals, is_aside)
    # A fixture stands clear of the material, or outside the part's box. A probe touches only the part.
    local, inset = points @ reference.frame.T, fit.tolerance - offset
    is_within = ((local > reference.box[0] + inset) & (local < reference.box[1] - inset)).all(axis=1)
    is_clear = (
        deviations if surface.is_oriented else np.abs(deviations) / 2
    ) > _ACCEPTING.clear * surface.size
    is_odd = goes_on | (~is_on & ((is_within & ~is_clear) | scan.is_sparse))
    whole = float(weights @ (is_odd | is_on)) + 1e-300
    odd = float(weights @ is_odd)
    return Evidence(
        seen_share(fit, scan, reference, offset),
        odd / whole,
        (odd - _most_by_one_hole(points[is_odd], weights[is_odd], reference)) / whole,
        float(goes_on.sum() / max(is_on.sum(), 1)),
        scan.is_sparse,
    )


def _in_the_commonest_direction(normals: Floats, among: Mask) -> Mask:
    if not len(some := normals[among][:200]):
        return among
    commonest = some[(np.abs(some @ some.T) > _ACCEPTING.flat).sum(axis=1).argmax()]
    is_along: Mask = np.abs(normals @ commonest) > _ACCEPTING.flat
    return is_along


def _most_by_one_hole(points: Floats, weights: Floats, reference: Reference) -> float:
    """The greatest weight that lies within a radius of one hole's or boss's wall."""
    faces = reference.surface.nominal.faces
    shapes = (
        [faces[row].primitive for row in np.flatnonzero(reference.is_hole_or_boss)] if len(points) else []
    )
    small = [one for one in shapes if isinstance(one, Round) and one.radius < reference.surface.size / 8]
    return max((float(weights @ (np.abs(one.deviations(points)) < 1)) for one in small), default=0.0)


def _carries_on(
    points: Floats,
    normals: Floats,
    found: Projections,
    fit: Fit,
    reference: Reference,
    offset: float,
) -> Mask:
    """Points on a seen face's surface, just beyond its edge; unless they lie all round, as a table does."""
    surface, samples, away = reference.surface, found.samples, np.abs(found.deviations)
    faces = surface.samples.faces[samples]
    counts = np.bincount(faces[(away < fit.tolerance) & (found.clearances > fit.tolerance)], minlength=1)
    rows = np.flatnonzero((away >= fit.tolerance) & (away < _ACCEPTING.band * surface.size))
    goes_on, within = (
        np.zeros(len(points), dtype=bool),
        min(fit.tolerance, max(4 * fit.residual, fit.tolerance / 4)),
    )
    for face in np.argsort(-counts, kind="stable")[: _ACCEPTING.faces] if len(rows) else ():
        shape = surface.nominal.faces[face].primitive
        # The face that a part stands on gets a few of the table's points, by its edges.
        if shape is None or counts[face] <= counts.sum() * max(reference.areas[face] / 2, 0.02):
            continue
        sample = np.full(len(rows), samples[np.argmax(faces == face)])
        heights, theirs = surface.heights(points[rows], sample, with_normals=True)
        is_level = np.abs(np.einsum("nd,nd->n", normals[rows], theirs)) > _ACCEPTING.facing
        is_level &= np.abs(heights - offset) < within
        if not len(rest := rows[is_level]) or abs(np.median(heights[is_level]) - offset) > within / 2:
            continue
        if isinstance(shape, Plane):
            around = angles((points[rest] - shape.center) @ plane_axes(shape.axis).T)
            if (
                len(np.unique(np.floor(around * (_ACCEPTING.sectors / (2 * np.pi)))))
                >= 0.8 * _ACCEPTING.sectors
            ):
                continue
        elif np.abs(normals[rest[:200]] @ normals[rest[:200]].T).mean() > _ACCEPTING.flat:
            continue  # a table that a round part lies on
        goes_on[rest] = True
    return goes_on
