"""Finding flat faces: the elements that plainly belong to each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import oriented, plane_axes
from minzone.geometry.directions import lengths
from minzone.geometry.surfels import Surfels
from minzone.segmentation.numbers import NEIGHBOURS, SAMPLE

LEAN = np.radians(12)  # a steeper slope is another surface, or a flaw
_CURVED = np.radians(3.5)  # RMS turn of the normals; a strip of a wall that leans 12° each way has 7°
_FACET = np.radians(32)  # the turn between the facets of a coarse wall
_EXACT = np.radians(0.25)  # the turn within a designed face, which is rounding
_SMALLEST = 0.004  # of the part's area, unless the face is asked for by place


@dataclass(frozen=True, eq=False)
class Core:
    is_own: Mask
    center: Floats
    normal: Floats


def cores(surfels: Surfels, near: Floats | None) -> Iterator[Core]:
    """The faces of the commonest directions first; or with `near`, of those there."""
    areas, normals = surfels.areas, surfels.normals
    least = _SMALLEST * areas.sum() * (near is None)
    untried, is_taken = surfels.is_smooth.copy(), np.zeros(len(areas), dtype=bool)
    if near is not None and surfels.triangles is None:
        untried &= np.isin(
            np.arange(len(areas)), np.argsort(lengths(surfels.places - near))[: 4 * NEIGHBOURS]
        )
    while len(rows := np.flatnonzero(untried)):
        some = (
            rows[np.argsort(-areas[rows], kind="stable")[:SAMPLE]]
            if surfels.triangles is not None
            else rows[:SAMPLE]
        )
        agrees = np.abs(normals[some[: SAMPLE // NEIGHBOURS]] @ normals[some].T) > np.cos(LEAN / 3)
        best = some[agrees[(agrees @ areas[some]).argmax()]]
        if areas[best].sum() / areas[some].sum() * areas[rows].sum() <= max(
            least, _SMALLEST**2 * areas.sum()
        ):
            return
        direction = _mean_normal(surfels, best)
        untried &= np.abs(normals @ direction) < np.cos(LEAN / 2)
        labels = _leaning_less(surfels, direction, LEAN, is_taken)
        sizes, counts = np.bincount(labels, areas), np.bincount(labels)
        is_large = (sizes > least) & (counts >= (2 * NEIGHBOURS if surfels.triangles is None else 1))
        is_seen = (
            np.bincount(
                labels, surfels.is_smooth & ~is_taken & (np.abs(normals @ direction) > np.cos(LEAN / 2))
            )
            > 0
        )
        for label in np.flatnonzero(is_large & is_seen):
            if (core := _flat_core(surfels, labels == label, is_taken)) is not None:
                is_taken |= core.is_own
                yield core


def _mean_normal(surfels: Surfels, rows: Indices | Mask) -> Floats:
    normals = surfels.normals[rows]
    return oriented(np.linalg.eigh(normals.T * surfels.areas[rows] @ normals)[1][:, -1])


def _leaning_less(surfels: Surfels, normal: Floats, angle: float, is_taken: Mask) -> Indices:
    is_aligned = surfels.is_smooth & (np.abs(surfels.normals @ normal) > np.cos(angle))
    if surfels.triangles is not None:
        is_aligned |= ~surfels.is_smooth  # a triangle of no area has no normal, and parts nothing
    return surfels.patches(is_aligned & ~is_taken, normal, np.tan(angle))


def _flat_core(surfels: Surfels, is_own: Mask, is_taken: Mask) -> Core | None:
    areas = surfels.areas
    if (is_taken & is_own).any() or _turn(surfels, is_own) > _CURVED:
        return None
    normal, angle = _mean_normal(surfels, is_own), LEAN
    if surfels.triangles is not None:  # exact normals show even the first facet of a rounded edge
        rows = np.flatnonzero(is_own)
        largest = surfels.normals[rows[areas[rows].argmax()]]
        turns = lengths(np.cross(surfels.normals[rows], largest))
        order = np.argsort(turns)
        usual = turns[order[np.searchsorted(np.cumsum(areas[rows[order]]), areas[rows].sum() / 2)]]
        normal, angle = (
            (oriented(largest), _EXACT) if usual < _EXACT / 8 else (normal, min(8 * usual + _EXACT, LEAN))
        )
    labels = _leaning_less(surfels, normal, angle, is_taken)
    is_own = labels == np.bincount(labels[is_own], areas[is_own]).argmax()
    if surfels.triangles is not None:
        is_like = surfels.beside(is_own) & (np.abs(surfels.normals @ normal) > np.cos(_FACET))
        if areas[is_like].sum() > areas[is_own].sum() / 3:
            return None
    elif is_own.sum() < 2 * NEIGHBOURS or _turn(surfels, is_own) > _CURVED:
        return None
    center = areas[is_own] @ surfels.places[is_own] / areas[is_own].sum()
    return Core(is_own, center, _mean_normal(surfels, is_own))


def _turn(surfels: Surfels, is_own: Mask) -> float:
    """How far the normals turn steadily across some elements. Noise and waviness turn them to and fro."""
    normal, weights = (
        _mean_normal(surfels, is_own),
        np.sqrt(surfels.areas[is_own] / surfels.areas[is_own].sum()),
    )
    across, normals = plane_axes(normal), surfels.normals[is_own]
    slopes = normals @ across.T * (np.sign(normals @ normal) * weights)[:, None]
    flat = (surfels.places[is_own] - weights**2 @ surfels.places[is_own]) @ across.T * weights[:, None]
    return float(np.linalg.norm(flat @ np.linalg.lstsq(flat, slopes, rcond=None)[0]))
