"""What a stretch of surface is that leaves the shape: another surface, a machined opening, or a flaw."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.neighbours import distances_to, joined_by, nearest_in, patch_axes, tree_of
from minzone.geometry.robust import robust_sigma
from minzone.model.primitives import Round
from minzone.segmentation.curved.voxels import CUBE_KEYS, Voxels
from minzone.segmentation.numbers import (
    AWAY,
    BULK,
    CELL,
    DEEP,
    FACING,
    FEW,
    FEWEST,
    GLANCE,
    HORIZON,
    MARGIN,
    MOST,
    NEIGHBOURS,
    RIM,
    SAMPLE,
    SOME,
    SQUARE,
    STEEP,
)

_LIP = 0.05  # how deep the rounding of an opening's edge goes
_PIT = 0.7  # a hollow with a floor that is narrower than this may be damage, however square its sides
_FILLET = 0.01  # the slope at which a fillet has run out


@dataclass(frozen=True, eq=False)
class Departure:
    """Linked cells that lead deep; `junction` has those at which they meet the feature."""

    voxels: Indices
    junction: Indices
    kind: Literal["surface", "opening", "flaw", "unclear", "strays"]
    is_enclosed: bool = False
    leads_in: bool = False


class _Sound(NamedTuple):
    """The sound surface: a tree of its cells' feet, their usual reach, and its area."""

    tree: Any
    reach: float
    area: float


def departures(voxels: Voxels, sound: Mask, deep: Mask) -> Iterator[Departure]:
    """Every patch of unsound cells that holds a deep one."""
    labels, tree = voxels.patches(~sound, voxels.is_linked), tree_of(voxels.projections[sound])
    surface = _Sound(tree, float(np.median(voxels.reaches[sound])), float(voxels.areas[sound].sum()))
    leads_deep = np.isin(labels, labels[deep])
    # A scratch that runs into a stem is linked to it, but lies close to sound surface and far from the stem.
    shallow, core = np.flatnonzero(leads_deep & ~deep), deep.copy()
    core[shallow] = np.isinf(tree.query(voxels.projections[shallow], distance_upper_bound=RIM / 2)[0])
    leads_deep[shallow] = np.isfinite(distances_to(voxels.places[core], voxels.places[shallow], RIM))
    meets = leads_deep & (voxels.is_linked & ~leads_deep[voxels.neighbours]).any(axis=1)
    is_attached = (np.bincount(labels, meets) > 2)[labels]
    labels = _with_loose_pieces_joined(voxels, labels, leads_deep & ~is_attached)
    chosen = np.flatnonzero(leads_deep)[np.argsort(labels[leads_deep], kind="stable")]
    for patch in np.split(chosen, np.flatnonzero(np.diff(labels[chosen])) + 1) if len(chosen) else ():
        yield _judged(voxels, surface, patch, patch[meets[patch]], bool(is_attached[patch[0]]))


def through_holes(
    shape: Round, voxels: Voxels, sound: Mask, points: Floats, skin: Floats, gaps: Floats
) -> Iterator[Departure]:
    """Holes in a wall that is too thin for them to lead deep: gaps in both skins, with sides that join them.

    `points` are the wall's, `skin` has those of its second skin, and `gaps` the feet where it has none.
    """
    reach = float(np.median(voxels.reaches[sound]))
    if not len(gaps) or not len(gaps := gaps[np.isinf(distances_to(shape.projections(skin), gaps, reach))]):
        return
    holes = joined_by(len(gaps), *tree_of(gaps).query_pairs(reach, output_type="ndarray").T)
    nearest = nearest_in(tree_of(gaps), voxels.projections, limit=(1 + MARGIN) * reach)[1]
    beside, tree = np.append(holes, -1)[nearest], tree_of(skin)
    thickness = np.median(tree.query(points[sound[voxels.homes]][:GLANCE])[0])
    rows = np.flatnonzero(beside[voxels.homes] >= 0)
    joins = voxels.homes[rows[np.isfinite(nearest_in(tree, points[rows], limit=thickness / 2)[0])]]
    for hole in np.flatnonzero(np.bincount(beside[joins]) >= FEWEST):
        sides = np.union1d(joins[beside[joins] == hole], np.flatnonzero((beside == hole) & ~sound))
        is_enclosed = _surrounds(voxels.projections[beside == hole], gaps[holes == hole])
        yield Departure(sides, sides, "opening", is_enclosed, bool(voxels.deviations[sides].sum() < 0))


def _surrounds(rim: Floats, projections: Floats) -> bool:
    return bool(len(rim) and lengths(unit(rim - projections.mean(axis=0)).mean(axis=0)) < 1 / 2)


def _judged(voxels: Voxels, sound: _Sound, patch: Indices, junction: Indices, is_attached: bool) -> Departure:
    """By how far it leads, how large it is, and whether sound surface lies beneath it or all round it."""
    projections, depths = (
        voxels.projections[patch[:: len(patch) // (2 * GLANCE) + 1]],
        voxels.deviations[patch],
    )
    area, is_far = voxels.areas[patch].sum(), np.abs(depths).min() > AWAY / 2
    is_wide = area > min(1, SOME * sound.area) and len(patch) > FEW * NEIGHBOURS
    away, beneath = sound.tree.query(projections, distance_upper_bound=2 * sound.reach)
    is_covered = (away < sound.reach * (2 if is_far else 1 / 2)).mean() > MOST
    is_enclosed = _surrounds(sound.tree.data[np.unique(beneath[np.isfinite(away)])], projections)
    is_beside = not is_enclosed and (not is_attached or (is_wide and np.median(voxels.slopes[patch]) < STEEP))
    where = is_enclosed and len(junction) > FEWEST // 2, bool(voxels.deviations[junction].sum() < 0)
    # What is larger than the feature, and stands clear of it, is the rest of the part.
    is_the_rest = area > sound.area and (np.abs(depths) > DEEP).mean() > BULK
    if depths.max() > AWAY or is_the_rest or (is_wide or is_far if is_covered else is_beside):
        return Departure(patch, junction, "surface", *where)
    if is_attached and (len(patch) >= FEWEST or not is_covered):
        return Departure(patch, junction, _by_its_faces(voxels, patch, is_enclosed), *where)
    return Departure(patch, patch[:0], "strays" if is_covered else "unclear")


def _with_loose_pieces_joined(voxels: Voxels, labels: Indices, is_loose: Mask) -> Indices:
    """A scan may break a surface that does not touch the feature into lines and islands."""
    rows = np.flatnonzero(is_loose)
    if not len(rows):
        return labels
    cubes = np.unique(
        np.floor(voxels.places[rows] / (RIM / 2)).astype(np.int64) @ CUBE_KEYS, return_index=True
    )[1]
    rows = np.union1d(rows[cubes], rows[np.unique(labels[rows], return_index=True)[1]])
    pairs = labels[rows[tree_of(voxels.places[rows]).query_pairs(2 * RIM, output_type="ndarray")]]
    joined: Indices = joined_by(len(labels), pairs[:, 0], pairs[:, 1])[labels]
    return joined


def _by_its_faces(voxels: Voxels, patch: Indices, is_enclosed: bool) -> Literal["opening", "flaw", "unclear"]:
    """An opening has steep sides that run along one direction, or are one plane. A dent's sides close in."""
    patch = patch[:: len(patch) // (SAMPLE // 2) + 1]
    spreads, normals = patch_axes(voxels.places[voxels.neighbours[patch]])
    is_face = spreads[:, 0] < np.quantile(spreads[:, 0], MOST) + 1e-9
    depths, facing = (
        np.abs(voxels.deviations[patch]),
        np.abs(np.einsum("ij,ij->i", normals, voxels.outward[patch])),
    )
    is_side = is_face & (depths > _LIP) & (depths < max(MOST * depths.max(), DEEP))
    sides, outward = normals[is_side], voxels.outward[patch[is_side]]
    if len(sides) >= FEWEST and (usual := np.median(facing[is_side])) < FACING:
        samples = sides[:: len(sides) // FEWEST]
        crossings = unit(np.cross(samples, samples[::-1]))
        ways = np.vstack(
            [np.linalg.eigh(sides.T @ sides)[1].T, samples, crossings, unit(outward.mean(axis=0))]
        )
        cosines = np.abs(sides @ ways.T)
        leads_in = np.abs(outward @ ways.T).mean(axis=0) > RIM
        errors = np.where(leads_in & (cosines < 0.5**0.5), cosines, np.sqrt(np.abs(1 - cosines**2)))
        error = float(np.quantile(errors, MOST, axis=0).min())
        has_floor = (is_face & ~is_side & (depths > DEEP) & (facing > FACING)).sum() > 2
        is_pit = has_floor and lengths(np.ptp(voxels.projections[patch], axis=0)) < _PIT
        is_steep = usual < MOST  # gentle sides run roughly along many directions
        if error < (2 * SQUARE if is_steep else SQUARE):
            return "unclear" if is_pit or error > SQUARE else "opening"
    is_flat = (np.abs(normals @ normals[depths.argmax()]) > np.sqrt(1 - SQUARE**2)).mean() > MOST
    return "flaw" if is_enclosed and not is_flat else "unclear"


def margin(voxels: Voxels, departure: Departure, kept: Mask) -> Mask:
    """The kept cells that an edge has touched: those within reach of it, or on a fillet that leads to it."""
    junction = departure.junction
    away = np.full(len(kept), np.inf)
    away[kept] = distances_to(voxels.projections[junction], voxels.projections[kept], HORIZON)
    if not len(junction):
        return np.zeros(len(kept), dtype=bool)
    width = float(np.median(voxels.reaches[junction])) * MARGIN
    toward, step = np.sign(np.median(voxels.deviations[junction])), max(2 * CELL, width)
    while width < 2 * RIM:
        nearer, farther = (
            voxels.deviations[(away > at) & (away <= at + step)] for at in (width, width + step)
        )
        if min(len(nearer), len(farther)) < FEWEST:
            break
        rise = toward * (np.median(nearer) - np.median(farther))
        if rise < max(_FILLET * step, robust_sigma(farther - np.median(farther))):
            break
        width += step
    touched: Mask = away <= width
    return touched
