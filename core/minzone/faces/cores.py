"""Finding flat faces: the elements that plainly belong to each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minzone.faces.elements import Elements
from minzone.features.numbers import NEIGHBOURS, SAMPLE
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import oriented, plane_axes
from minzone.geometry.directions import lengths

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


def cores(elements: Elements, near: Floats | None) -> Iterator[Core]:
    """The faces of the commonest directions first; or with `near`, of those there."""
    areas, normals = elements.areas, elements.normals
    least = _SMALLEST * areas.sum() * (near is None)
    untried, is_taken = elements.is_smooth.copy(), np.zeros(len(areas), dtype=bool)
    if near is not None and elements.triangles is None:
        untried &= np.isin(
            np.arange(len(areas)), np.argsort(lengths(elements.places - near))[: 4 * NEIGHBOURS]
        )
    while len(rows := np.flatnonzero(untried)):
        some = (
            rows[np.argsort(-areas[rows], kind="stable")[:SAMPLE]]
            if elements.triangles is not None
            else rows[:SAMPLE]
        )
        agrees = np.abs(normals[some[: SAMPLE // NEIGHBOURS]] @ normals[some].T) > np.cos(LEAN / 3)
        best = some[agrees[(agrees @ areas[some]).argmax()]]
        if areas[best].sum() / areas[some].sum() * areas[rows].sum() <= max(
            least, _SMALLEST**2 * areas.sum()
        ):
            return
        direction = _mean_normal(elements, best)
        untried &= np.abs(normals @ direction) < np.cos(LEAN / 2)
        labels = _leaning_less(elements, direction, LEAN, is_taken)
        sizes, counts = np.bincount(labels, areas), np.bincount(labels)
        is_large = (sizes > least) & (counts >= (2 * NEIGHBOURS if elements.triangles is None else 1))
        is_seen = (
            np.bincount(
                labels, elements.is_smooth & ~is_taken & (np.abs(normals @ direction) > np.cos(LEAN / 2))
            )
            > 0
        )
        for label in np.flatnonzero(is_large & is_seen):
            if (core := _flat_core(elements, labels == label, is_taken)) is not None:
                is_taken |= core.is_own
                yield core


def _mean_normal(elements: Elements, rows: Indices | Mask) -> Floats:
    normals = elements.normals[rows]
    return oriented(np.linalg.eigh(normals.T * elements.areas[rows] @ normals)[1][:, -1])


def _leaning_less(elements: Elements, normal: Floats, angle: float, is_taken: Mask) -> Indices:
    is_aligned = elements.is_smooth & (np.abs(elements.normals @ normal) > np.cos(angle))
    if elements.triangles is not None:
        is_aligned |= ~elements.is_smooth  # a triangle of no area has no normal, and parts nothing
    return elements.patches(is_aligned & ~is_taken, normal, np.tan(angle))


def _flat_core(elements: Elements, is_own: Mask, is_taken: Mask) -> Core | None:
    areas = elements.areas
    if (is_taken & is_own).any() or _turn(elements, is_own) > _CURVED:
        return None
    normal, angle = _mean_normal(elements, is_own), LEAN
    if elements.triangles is not None:  # exact normals show even the first facet of a rounded edge
        rows = np.flatnonzero(is_own)
        largest = elements.normals[rows[areas[rows].argmax()]]
        turns = lengths(np.cross(elements.normals[rows], largest))
        order = np.argsort(turns)
        usual = turns[order[np.searchsorted(np.cumsum(areas[rows[order]]), areas[rows].sum() / 2)]]
        normal, angle = (
            (oriented(largest), _EXACT) if usual < _EXACT / 8 else (normal, min(8 * usual + _EXACT, LEAN))
        )
    labels = _leaning_less(elements, normal, angle, is_taken)
    is_own = labels == np.bincount(labels[is_own], areas[is_own]).argmax()
    if elements.triangles is not None:
        is_like = elements.beside(is_own) & (np.abs(elements.normals @ normal) > np.cos(_FACET))
        if areas[is_like].sum() > areas[is_own].sum() / 3:
            return None
    elif is_own.sum() < 2 * NEIGHBOURS or _turn(elements, is_own) > _CURVED:
        return None
    center = areas[is_own] @ elements.places[is_own] / areas[is_own].sum()
    return Core(is_own, center, _mean_normal(elements, is_own))


def _turn(elements: Elements, is_own: Mask) -> float:
    """How far the normals turn steadily across some elements. Noise and waviness turn them to and fro."""
    normal, weights = (
        _mean_normal(elements, is_own),
        np.sqrt(elements.areas[is_own] / elements.areas[is_own].sum()),
    )
    across, normals = plane_axes(normal), elements.normals[is_own]
    slopes = normals @ across.T * (np.sign(normals @ normal) * weights)[:, None]
    flat = (elements.places[is_own] - weights**2 @ elements.places[is_own]) @ across.T * weights[:, None]
    return float(np.linalg.norm(flat @ np.linalg.lstsq(flat, slopes, rcond=None)[0]))
