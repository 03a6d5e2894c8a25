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
from minzone.segmentation.curved.voxels import VOXEL_KEYS, VOXELS, Voxels


@dataclass(frozen=True)
class _Parameters:
    """Lengths are in radii of the feature."""

    edge_width: float = 0.2  # how far an edge's influence reaches along the surface
    horizon: float = 0.6  # beyond which no edge matters, so none is looked for
    margin: float = 0.75  # in k-nearest-neighbour radii: the voxels that may hold points of another surface
    fillet_slope: float = 0.01  # at which a fillet has run out
    lip_depth: float = 0.05  # how deep the rounding of an opening's edge goes
    clear_depth: float = 0.15  # from which a surface stands clear of the feature
    other_height: float = 1.0  # a surface that leads this far out is another one
    widest_pit: float = 0.7  # a narrower hollow with a floor may be damage, however square its sides
    facing: float = np.cos(np.radians(25))  # cosine: an octagon's faces still face the axis
    squareness: float = np.sin(np.radians(8))  # sine: how true a machined side is, draft included
    fewest: int = 12  # voxels that show a side, or the level of a strip
    majority: float = 0.7  # the share of a patch's voxels that speaks for it


BORDERS = _Parameters()


@dataclass(frozen=True, eq=False)
class Departure:
    """Linked voxels that lead deep; `junction` has those at which they meet the feature."""

    voxels: Indices
    junction: Indices
    kind: Literal["surface", "opening", "flaw", "unclear", "afloat"]
    is_enclosed: bool = False
    leads_in: bool = False


class _Sound(NamedTuple):
    """Sound surface: a tree of its voxels' projections, their usual k-nearest-neighbour radius, its area."""

    tree: Any
    knn_radius: float
    area: float


def departures(voxels: Voxels, sound: Mask, deep: Mask) -> Iterator[Departure]:
    """Every patch of unsound voxels that holds a deep one."""
    labels, tree = voxels.patches(~sound, voxels.is_linked), tree_of(voxels.projections[sound])
    surface = _Sound(tree, float(np.median(voxels.knn_radii[sound])), float(voxels.areas[sound].sum()))
    leads_deep = np.isin(labels, labels[deep])
    # A scratch that runs into a stem is linked to it, but lies close to sound surface and far from the stem.
    shallow, core = np.flatnonzero(leads_deep & ~deep), deep.copy()
    core[shallow] = np.isinf(
        tree.query(voxels.projections[shallow], distance_upper_bound=BORDERS.edge_width / 2)[0]
    )
    leads_deep[shallow] = np.isfinite(
        distances_to(voxels.places[core], voxels.places[shallow], BORDERS.edge_width)
    )
    meets = leads_deep & (voxels.is_linked & ~leads_deep[voxels.neighbours]).any(axis=1)
    is_attached = (np.bincount(labels, meets) > 2)[labels]
    labels = _with_loose_pieces_joined(voxels, labels, leads_deep & ~is_attached)
    chosen = np.flatnonzero(leads_deep)[np.argsort(labels[leads_deep], kind="stable")]
    for patch in np.split(chosen, np.flatnonzero(np.diff(labels[chosen])) + 1) if len(chosen) else ():
        yield _classified(voxels, surface, patch, patch[meets[patch]], bool(is_attached[patch[0]]))


def through_holes(
    shape: Round, voxels: Voxels, sound: Mask, points: Floats, other: Floats, gaps: Floats
) -> Iterator[Departure]:
    """Holes in a tube too thin for them to lead deep: gaps in both surfaces, and sides that join them.

    `points` are the wall's, `other` has those of the tube's other surface, inner or outer, and `gaps` the
    projections at which the wall has none.
    """
    if not len(gaps):
        return
    knn_radius = float(np.median(voxels.knn_radii[sound]))
    if not len(gaps := gaps[np.isinf(distances_to(shape.projections(other), gaps, knn_radius))]):
        return
    holes = joined_by(len(gaps), *tree_of(gaps).query_pairs(knn_radius, output_type="ndarray").T)
    nearest = nearest_in(tree_of(gaps), voxels.projections, limit=(1 + BORDERS.margin) * knn_radius)[1]
    beside, tree = np.append(holes, -1)[nearest], tree_of(other)
    thickness = np.median(tree.query(points[sound[voxels.homes]][:200])[0])
    rows = np.flatnonzero(beside[voxels.homes] >= 0)
    joins = voxels.homes[rows[np.isfinite(nearest_in(tree, points[rows], limit=thickness / 2)[0])]]
    for hole in np.flatnonzero(np.bincount(beside[joins]) >= BORDERS.fewest):
        sides = np.union1d(joins[beside[joins] == hole], np.flatnonzero((beside == hole) & ~sound))
        is_enclosed = _surrounds(voxels.projections[beside == hole], gaps[holes == hole])
        yield Departure(sides, sides, "opening", is_enclosed, bool(voxels.deviations[sides].sum() < 0))


def _surrounds(rim: Floats, projections: Floats) -> bool:
    return bool(len(rim) and lengths(unit(rim - projections.mean(axis=0)).mean(axis=0)) < 1 / 2)


def _classified(
    voxels: Voxels, sound: _Sound, patch: Indices, junction: Indices, is_attached: bool
) -> Departure:
    """By how far it leads, how large it is, and whether sound surface lies beneath it or all round it."""
    projections, depths = voxels.projections[patch[:: len(patch) // 400 + 1]], voxels.deviations[patch]
    area, is_far = voxels.areas[patch].sum(), np.abs(depths).min() > BORDERS.other_height / 2
    is_wide = area > min(1, sound.area / 4) and len(patch) > 4 * VOXELS.neighbours
    away, beneath = sound.tree.query(projections, distance_upper_bound=2 * sound.knn_radius)
    is_covered = (away < sound.knn_radius * (2 if is_far else 1 / 2)).mean() > BORDERS.majority
    is_enclosed = _surrounds(sound.tree.data[np.unique(beneath[np.isfinite(away)])], projections)
    is_beside = not is_enclosed and (
        not is_attached or (is_wide and np.median(voxels.slopes[patch]) < VOXELS.steepest)
    )
    where = is_enclosed and len(junction) > BORDERS.fewest // 2, bool(voxels.deviations[junction].sum() < 0)
    # What is larger than the feature, and stands clear of it, is the rest of the part.
    is_the_rest = area > sound.area and (np.abs(depths) > BORDERS.clear_depth).mean() > 0.85
    if depths.max() > BORDERS.other_height or is_the_rest or (is_wide or is_far if is_covered else is_beside):
        return Departure(patch, junction, "surface", *where)
    if is_attached and (len(patch) >= BORDERS.fewest or not is_covered):
        return Departure(patch, junction, _by_its_faces(voxels, patch, is_enclosed), *where)
    return Departure(patch, patch[:0], "afloat" if is_covered else "unclear")


def _with_loose_pieces_joined(voxels: Voxels, labels: Indices, is_loose: Mask) -> Indices:
    """A scan may break a surface that does not touch the feature into lines and islands."""
    rows = np.flatnonzero(is_loose)
    if not len(rows):
        return labels
    keys = np.floor(voxels.places[rows] / (BORDERS.edge_width / 2)).astype(np.int64) @ VOXEL_KEYS
    thinned = np.unique(keys, return_index=True)[1]
    rows = np.union1d(rows[thinned], rows[np.unique(labels[rows], return_index=True)[1]])
    pairs = labels[
        rows[tree_of(voxels.places[rows]).query_pairs(2 * BORDERS.edge_width, output_type="ndarray")]
    ]
    joined: Indices = joined_by(len(labels), pairs[:, 0], pairs[:, 1])[labels]
    return joined


def _by_its_faces(voxels: Voxels, patch: Indices, is_enclosed: bool) -> Literal["opening", "flaw", "unclear"]:
    """An opening has steep sides that run along one direction, or are one plane. A dent's sides close in."""
    patch = patch[:: len(patch) // 2000 + 1]
    spreads, normals = patch_axes(voxels.places[voxels.neighbours[patch]])
    is_face = spreads[:, 0] < np.quantile(spreads[:, 0], BORDERS.majority) + 1e-9
    depths = np.abs(voxels.deviations[patch])
    facing = np.abs(np.einsum("ij,ij->i", normals, voxels.outward[patch]))
    is_side = is_face & (depths > BORDERS.lip_depth) & (depths < max(0.7 * depths.max(), BORDERS.clear_depth))
    sides, outward = normals[is_side], voxels.outward[patch[is_side]]
    if len(sides) >= BORDERS.fewest and (usual := np.median(facing[is_side])) < BORDERS.facing:
        samples = sides[:: len(sides) // BORDERS.fewest]
        crossings = unit(np.cross(samples, samples[::-1]))
        ways = np.vstack(
            [np.linalg.eigh(sides.T @ sides)[1].T, samples, crossings, unit(outward.mean(axis=0))]
        )
        cosines = np.abs(sides @ ways.T)
        leads_in = np.abs(outward @ ways.T).mean(axis=0) > 0.2
        errors = np.where(leads_in & (cosines < 0.5**0.5), cosines, np.sqrt(np.abs(1 - cosines**2)))
        error = float(np.quantile(errors, BORDERS.majority, axis=0).min())
        has_floor = (
            is_face & ~is_side & (depths > BORDERS.clear_depth) & (facing > BORDERS.facing)
        ).sum() > 2
        is_pit = has_floor and lengths(np.ptp(voxels.projections[patch], axis=0)) < BORDERS.widest_pit
        is_steep = usual < 0.7  # about 45°: gentler sides run roughly along many directions
        if error < (2 * BORDERS.squareness if is_steep else BORDERS.squareness):
            return "unclear" if is_pit or error > BORDERS.squareness else "opening"
    is_flat = (
        np.abs(normals @ normals[depths.argmax()]) > np.sqrt(1 - BORDERS.squareness**2)
    ).mean() > BORDERS.majority
    return "flaw" if is_enclosed and not is_flat else "unclear"


def margin(voxels: Voxels, departure: Departure, kept: Mask) -> Mask:
    """The kept voxels that an edge has touched: those next to it, or on a fillet that leads to it."""
    junction = departure.junction
    away = np.full(len(kept), np.inf)
    away[kept] = distances_to(voxels.projections[junction], voxels.projections[kept], BORDERS.horizon)
    if not len(junction):
        return np.zeros(len(kept), dtype=bool)
    width = float(np.median(voxels.knn_radii[junction])) * BORDERS.margin
    toward, step = np.sign(np.median(voxels.deviations[junction])), max(2 * VOXELS.size, width)
    while width < 2 * BORDERS.edge_width:
        nearer, farther = (
            voxels.deviations[(away > at) & (away <= at + step)] for at in (width, width + step)
        )
        if min(len(nearer), len(farther)) < BORDERS.fewest:
            break
        rise = toward * (np.median(nearer) - np.median(farther))
        if rise < max(BORDERS.fillet_slope * step, robust_sigma(farther - np.median(farther))):
            break
        width += step
    touched: Mask = away <= width
    return touched
