"""Finding flat faces by region growing on normals.

The seed is the normal that most of the remaining surfels agree with. Linked surfels that lean little from it
grow into regions. A region whose normals turn steadily is a strip of a wall or a ball, and is dropped.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import oriented, plane_axes
from minzone.geometry.directions import lengths
from minzone.geometry.surfels import Surfels


@dataclass(frozen=True)
class _Parameters:
    lean: float = np.radians(12)  # a steeper slope is another surface, or a flaw
    most_turn: float = np.radians(3.5)  # RMS, of the normals; a strip of wall that leans 12° each way has 7°
    facet_turn: float = np.radians(32)  # between the facets of a coarse wall
    rounding_turn: float = np.radians(0.25)  # within a designed face
    least_share: float = 0.004  # of the part's area, unless the face is asked for by place
    fewest: int = 32  # surfels of a scan that make a surface
    seeds: int = 250  # surfels whose normals are tried as the next direction
    voters: int = 4000  # surfels that choose among those
    nearest: int = 64  # surfels about a given place, which are then the only seeds


GROWING = _Parameters()


@dataclass(frozen=True, eq=False)
class Region:
    """The surfels that plainly belong to a face, and their mean plane."""

    is_own: Mask
    center: Floats
    normal: Floats


def grow_regions(surfels: Surfels, near: Floats | None) -> Iterator[Region]:
    """The faces of the commonest directions first; or with `near`, of those there."""
    areas, normals = surfels.areas, surfels.normals
    least = GROWING.least_share * areas.sum() * (near is None)
    untried, is_taken = surfels.is_smooth.copy(), np.zeros(len(areas), dtype=bool)
    if near is not None and surfels.triangles is None:
        untried &= np.isin(
            np.arange(len(areas)), np.argsort(lengths(surfels.places - near))[: GROWING.nearest]
        )
    while len(rows := np.flatnonzero(untried)):
        some = (
            rows[np.argsort(-areas[rows], kind="stable")[: GROWING.voters]]
            if surfels.triangles is not None
            else rows[: GROWING.voters]
        )
        agrees = np.abs(normals[some[: GROWING.seeds]] @ normals[some].T) > np.cos(GROWING.lean / 3)
        best = some[agrees[(agrees @ areas[some]).argmax()]]
        expected_area = areas[best].sum() / areas[some].sum() * areas[rows].sum()
        if expected_area <= max(least, GROWING.least_share**2 * areas.sum()):
            return
        direction = _mean_normal(surfels, best)
        untried &= np.abs(normals @ direction) < np.cos(GROWING.lean / 2)
        labels = _grown(surfels, direction, GROWING.lean, is_taken)
        sizes, counts = np.bincount(labels, areas), np.bincount(labels)
        is_large = (sizes > least) & (counts >= (GROWING.fewest if surfels.triangles is None else 1))
        is_seed = surfels.is_smooth & ~is_taken & (np.abs(normals @ direction) > np.cos(GROWING.lean / 2))
        for label in np.flatnonzero(is_large & (np.bincount(labels, is_seed) > 0)):
            if (region := _flat_region(surfels, labels == label, is_taken)) is not None:
                is_taken |= region.is_own
                yield region


def _mean_normal(surfels: Surfels, rows: Indices | Mask) -> Floats:
    normals = surfels.normals[rows]
    return oriented(np.linalg.eigh(normals.T * surfels.areas[rows] @ normals)[1][:, -1])


def _grown(surfels: Surfels, normal: Floats, angle: float, is_taken: Mask) -> Indices:
    is_aligned = surfels.is_smooth & (np.abs(surfels.normals @ normal) > np.cos(angle))
    if surfels.triangles is not None:
        is_aligned |= ~surfels.is_smooth  # a triangle of no area has no normal, and parts nothing
    return surfels.patches(is_aligned & ~is_taken, normal, np.tan(angle))


def _flat_region(surfels: Surfels, is_own: Mask, is_taken: Mask) -> Region | None:
    areas = surfels.areas
    if (is_taken & is_own).any() or _turn(surfels, is_own) > GROWING.most_turn:
        return None
    normal, angle = _mean_normal(surfels, is_own), GROWING.lean
    if surfels.triangles is not None:  # exact normals show even the first facet of a rounded edge
        rows = np.flatnonzero(is_own)
        largest = surfels.normals[rows[areas[rows].argmax()]]
        turns = lengths(np.cross(surfels.normals[rows], largest))
        order = np.argsort(turns)
        usual = turns[order[np.searchsorted(np.cumsum(areas[rows[order]]), areas[rows].sum() / 2)]]
        if usual < GROWING.rounding_turn / 8:
            normal, angle = oriented(largest), GROWING.rounding_turn
        else:
            angle = min(8 * usual + GROWING.rounding_turn, GROWING.lean)
    labels = _grown(surfels, normal, angle, is_taken)
    is_own = labels == np.bincount(labels[is_own], areas[is_own]).argmax()
    if surfels.triangles is not None:
        is_like = surfels.beside(is_own) & (np.abs(surfels.normals @ normal) > np.cos(GROWING.facet_turn))
        if areas[is_like].sum() > areas[is_own].sum() / 3:
            return None
    elif is_own.sum() < GROWING.fewest or _turn(surfels, is_own) > GROWING.most_turn:
        return None
    center = areas[is_own] @ surfels.places[is_own] / areas[is_own].sum()
    return Region(is_own, center, _mean_normal(surfels, is_own))


def _turn(surfels: Surfels, is_own: Mask) -> float:
    """How far the normals turn steadily across some surfels. Noise and waviness turn them to and fro."""
    normal = _mean_normal(surfels, is_own)
    weights = np.sqrt(surfels.areas[is_own] / surfels.areas[is_own].sum())
    across, normals = plane_axes(normal), surfels.normals[is_own]
    slopes = normals @ across.T * (np.sign(normals @ normal) * weights)[:, None]
    flat = (surfels.places[is_own] - weights**2 @ surfels.places[is_own]) @ across.T * weights[:, None]
    return float(np.linalg.norm(flat @ np.linalg.lstsq(flat, slopes, rcond=None)[0]))
