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
from minzone.geometry.neighbours import joined_by
from minzone.geometry.surfels import Surfels


@dataclass(frozen=True)
class _Parameters:
    lean: float = np.radians(12)  # a steeper slope is another surface, or a flaw
    most_turn: float = np.radians(3.5)  # RMS, of the normals; a strip of wall that leans 12° each way has 7°
    facet_turn: float = np.radians(32)  # between the facets of a coarse wall
    rounding_turn: float = np.radians(0.25)  # within a designed face
    least_share: float = 0.004  # of the part's area, unless the face is asked for by place
    fewest: int = 32  # surfels of a scan that make a surface
    fewest_seen: int = 16  # and that show a face that is too small to take
    least_width: float = 0.1  # RMS, in k-nearest-neighbour radii: a narrower one is a scanned line
    edge_drop: float = 0.15  # in k-nearest-neighbour radii: so far off such a face, a surfel is past its edge
    edge_share: float = 0.6  # of the surfels about it, that must be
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


def small_faces(surfels: Surfels, taken: list[Region]) -> Floats:
    """The middles of the faces with too little area or too few surfels to be taken, the largest first."""
    areas, normals, (starts, ends) = surfels.areas, surfels.normals, surfels.links
    is_scan, is_free = surfels.triangles is None, surfels.is_smooth.copy()
    for region in taken:
        is_free &= ~region.is_own
    links = surfels.links[:, is_free[starts] & is_free[ends]]
    cosines = np.abs(np.einsum("nd,nd->n", *normals[links]))
    labels = joined_by(
        len(areas), *links[:, cosines > np.cos(GROWING.lean if is_scan else GROWING.rounding_turn)]
    )
    sizes, counts, least = (
        np.bincount(labels, areas * is_free),
        np.bincount(labels),
        GROWING.least_share * areas.sum(),
    )
    if is_scan:
        is_small = ((sizes <= least) | (counts < GROWING.fewest)) & (counts >= GROWING.fewest_seen)
        order, offsets = np.argsort(labels, kind="stable"), np.cumsum(counts) - counts
        firsts = np.searchsorted(starts, np.arange(len(areas) + 1))
        for label in np.flatnonzero(is_small):
            is_small[label] = _is_a_face(surfels, order[offsets[label] :][: counts[label]], firsts)
    else:  # a facet of a curved surface has others beside it that lean little from it
        is_like = np.abs(np.einsum("nd,nd->n", normals[starts], normals[ends])) > np.cos(GROWING.facet_turn)
        links = surfels.links[:, is_like & (labels[starts] != labels[ends])]
        beside = np.bincount(labels[links.ravel()], areas[links[::-1].ravel()], len(sizes))
        is_small = (sizes <= least) & (sizes > GROWING.least_share * least) & (beside <= sizes / 3)
    chosen = np.flatnonzero(is_small)[np.argsort(-sizes[is_small], kind="stable")]
    moments = np.column_stack([np.bincount(labels, areas * column)[chosen] for column in surfels.places.T])
    middles: Floats = moments / sizes[chosen, None]
    return middles


def _is_a_face(surfels: Surfels, rows: Indices, firsts: Indices) -> bool:
    """Whether they are flat and end at edges, unlike a smooth island in a rough or thinly scanned surface.

    A scan's links are in order of their starts, and `firsts` has where each surfel's begin.
    """
    normal, places = _mean_normal(surfels, rows), surfels.places
    middle, knn_radius = places[rows].mean(axis=0), float(np.median(surfels.knn_radii[rows]))
    width = _off_an_arc(
        (places[rows] - middle) @ plane_axes(normal).T
    )  # a line round a wall is in a plane too
    if width < GROWING.least_width * knn_radius or _turn(surfels, rows) > GROWING.most_turn:
        return False
    near = around = rows
    for _ in range(2):  # the first ring is the face's own margin
        near = np.union1d(near, around)
        ends = [surfels.links[1, firsts[row] : firsts[row + 1]] for row in around]
        around = np.setdiff1d(np.concatenate([rows, *ends]), near)
    is_past_an_edge = np.abs((places[around] - middle) @ normal) > GROWING.edge_drop * knn_radius
    return bool(is_past_an_edge.sum() > GROWING.edge_share * len(around))


def _off_an_arc(flat: Floats) -> float:
    """The RMS distance of centred (n, 2) points from the best circle or line, by Taubin's fit."""
    squares = (flat**2).sum(axis=1)
    design = np.column_stack([(squares - squares.mean()) / (2 * np.sqrt(squares.mean()) or 1.0), flat])
    return float(np.linalg.svd(design, compute_uv=False)[-1] / np.sqrt(len(flat)))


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


def _turn(surfels: Surfels, is_own: Indices | Mask) -> float:
    """How far the normals turn steadily across some surfels. Noise and waviness turn them to and fro."""
    normal = _mean_normal(surfels, is_own)
    weights = np.sqrt(surfels.areas[is_own] / surfels.areas[is_own].sum())
    across, normals = plane_axes(normal), surfels.normals[is_own]
    slopes = normals @ across.T * (np.sign(normals @ normal) * weights)[:, None]
    flat = (surfels.places[is_own] - weights**2 @ surfels.places[is_own]) @ across.T * weights[:, None]
    return float(np.linalg.norm(flat @ np.linalg.lstsq(flat, slopes, rcond=None)[0]))
