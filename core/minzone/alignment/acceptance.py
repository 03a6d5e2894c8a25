"""Whether an aligned scan is the nominal's part, and shows enough of it to fix the pose."""

import numpy as np

from minzone.alignment.reference import Reference
from minzone.alignment.surface import Surface
from minzone.errors import AlignmentError
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import angles, unit
from minzone.geometry.neighbours import distances_to, groups, tree_of
from minzone.model.notices import Notice

_LEAST_SEEN = 0.1  # of the nominal's surface
_MOST_AT_ODDS, _NOTABLY_AT_ODDS = 0.15, 0.02  # of the scan's salience within the part
_OFF_SIZE = 0.01  # of the nominal's size: a surface that is this near is the same one
_LOOSEST = 0.04  # and a fit that is no tighter than this says nothing
_FREE, _MOVED = 1e-4, 3e-3  # the stiffness of a motion that changes nothing, and of one that shifts a feature
_MOST_CARRIED_ON, _SECTORS = 0.04, 16  # of the area that fits
_SMOOTH = np.cos(np.radians(8))


def explained(
    pose: Floats, scan: Surface, rows: Indices, nominal: Reference, within: float, by_normals: bool = True
) -> Mask:
    points, normals = motions.moved(pose, scan.places[rows]), motions.turned(pose, scan.normals[rows])
    offsets, near = nominal.surface.offsets(points, within, normals if by_normals else None)
    is_on: Mask = np.abs(offsets) < within + nominal.slacks[near]
    return is_on


def freedoms(surface: Surface, rows: Indices | slice) -> tuple[Floats, Floats]:
    """The stiffness of each of six steps, the least first, and the steps as rows."""
    stiffness, steps = np.linalg.eigh(_stiffness(surface, rows))
    return stiffness, steps.T


def _stiffness(surface: Surface, rows: Indices | slice) -> Floats:
    rates = motions.rates(surface.places[rows], surface.normals[rows], surface.frame[0], surface.size / 2)
    weights = (surface.areas * surface.is_smooth)[rows]
    stiffness: Floats = rates.T * weights @ rates / weights.sum()
    return stiffness


def require_this_part(
    pose: Floats, scan: Surface, nominal: Reference, within: float
) -> tuple[float, tuple[Notice, ...]]:
    """The share of the nominal that is seen, and what the user should be told. Otherwise an error."""
    surface, rows = nominal.surface, np.flatnonzero(scan.is_smooth)[:32_000]
    points, (middle, axes, halves) = motions.moved(pose, scan.places[rows]), surface.frame
    is_on = explained(pose, scan, rows, nominal, max(within, _OFF_SIZE * surface.size / 2))
    reach = scan.gap * (len(scan.places) / len(rows)) ** 0.5
    is_seen = np.isfinite(distances_to(points[is_on], surface.places[:16_000], reach))
    seen = float(surface.areas[:16_000] @ is_seen / surface.areas[:16_000].sum())
    if seen < _LEAST_SEEN or within > _LOOSEST * surface.size:
        raise AlignmentError(
            f"this is not the nominal's part, or too little of it: at best it shows {100 * seen:.0f} % of "
            f"the nominal's surface"
        )
    # A fixture stands clear of the part. What is within its box, or carries a face on, contradicts it.
    is_within = (np.abs((points - middle) @ axes.T) < halves - within).all(axis=1)
    goes_on = _carries_on(points, motions.turned(pose, scan.normals[rows]), is_on)
    if scan.areas[rows] @ goes_on > _MOST_CARRIED_ON * scan.areas[rows] @ is_on:
        raise AlignmentError("this is not the nominal's part: its faces go on where the nominal's end")
    is_odd = goes_on | (~is_on & is_within & ~nominal.could_be_a_fixture(points))
    share = float(scan.salience[rows] @ is_odd / (scan.salience[rows] @ (is_odd | is_on)))
    if share > _MOST_AT_ODDS:
        raise AlignmentError(
            f"this is not the nominal's part: in the best pose, {100 * share:.0f} % of its shape is at odds "
            f"with it"
        )
    notes = [Notice("shape_not_in_nominal", details={"percent": 100 * share})] * (share > _NOTABLY_AT_ODDS)
    near = surface.offsets(points[is_on], within, motions.turned(pose, scan.normals[rows[is_on]]))[1]
    return seen, (*notes, *_require_a_hold(nominal, np.unique(near)))


def _require_a_hold(nominal: Reference, seen: Indices) -> list[Notice]:
    """A motion that the seen samples leave free must keep each feature on itself, as a shaft's turn does."""
    stiffness, steps = freedoms(nominal.surface, seen)
    free = steps[stiffness < _FREE]
    for is_own in nominal.members if len(free) else ():
        own = _stiffness(nominal.surface, np.flatnonzero(is_own))
        if np.linalg.eigvalsh(free @ own @ free.T)[-1] > _MOVED:
            raise AlignmentError(
                "the scan shows too little of the part to fix its pose: it could slide or turn; scan a "
                "side too"
            )
    return [Notice("free_to_move")] * bool(len(free))


def _carries_on(points: Floats, normals: Floats, is_on: Mask) -> Mask:
    """The rest of smooth patches that are much the nominal's, unless it lies all round, as a table does."""
    near = tree_of(points).query(points, min(8, len(points)))[1]
    steps = unit(points[near] - points[:, None])
    is_level = np.abs(np.einsum("nkd,nd->nk", steps, normals)) < 0.3
    labels = groups(near, is_level & (np.abs(np.einsum("nkd,nd->nk", normals[near], normals)) > _SMOOTH))
    goes_on = np.zeros(len(points), dtype=bool)
    for label in np.flatnonzero(np.bincount(labels, is_on) > is_on.sum() / 20):
        own, rest = (labels == label) & is_on, (labels == label) & ~is_on
        arms = (points[rest] - points[own].mean(axis=0)) @ plane_axes(normals[own][0]).T
        goes_on[rest] = len(np.unique(np.floor(angles(arms) * (_SECTORS / (2 * np.pi))))) < _SECTORS
    return goes_on
