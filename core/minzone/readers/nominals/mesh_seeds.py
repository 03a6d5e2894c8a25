"""Seeds for region growing: a few facets whose borders end on one sphere or cylinder, to the tolerance.

A cylinder's seed is a strip, which leaves each facet by the border most nearly parallel to the one it came in
by, and so goes round the axis. A sphere's seed is a facet with two rings of neighbours. The ends of borders are used,
not all vertices, because those that a boolean operation adds on chords are inside the surface.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minzone.geometry.arrays import Indices, Mask
from minzone.geometry.directions import lengths
from minzone.model.primitives import Cylinder, Round, Sphere
from minzone.readers.nominals.mesh_facets import Facets
from minzone.readers.nominals.mesh_fitting import Rounds, rounds_through, with_better_axes
from minzone.readers.nominals.mesh_rejection import are_in_bends


@dataclass(frozen=True)
class _Seeding:
    # The borders in a strip, and the facets from each to the next. Long strips predict best, so are first.
    strips: tuple[tuple[int, int], ...] = ((8, 37), (8, 7), (8, 2), (8, 1), (5, 1))
    overlap: int = 4  # one in so many patches is tried, and one strip in so many strides
    exits: int = 6  # a facet's longest borders, by which a strip may leave it
    least_turn: float = np.radians(8.0)  # of a strip; less of any smooth curve is an arc
    least_vertices: int = 8  # a cylinder can be put through any five
    steps: int = 5  # of Gauss-Newton
    hopeless: float = 0.02  # a miss, in radii, that no further step will mend
    least_facing: float = 0.9  # in radii, from the centre to a facet's plane
    first_batch: int = 32
    last_batch: int = 2048
    most: int = 30_000  # seeds of one kind, spread evenly over the facets that are still free


_SEEDING = _Seeding()


@dataclass(frozen=True, eq=False)
class Seed:
    facets: Indices
    shape: Round


def seeds(facets: Facets, is_free: Mask, is_tried: Mask) -> Iterator[Seed]:
    """Spheres first, since a ball's equator is a cylinder too. The caller updates the masks as it goes."""
    is_tried[:] = False
    yield from _patch_seeds(facets, is_free, is_tried, is_sphere=True)
    is_tried[:] = False
    exits = _exits(facets)
    for count, stride in _SEEDING.strips:
        yield from _strip_seeds(facets, is_free, is_tried, exits, count, stride)
    yield from _patch_seeds(facets, is_free, is_tried, is_sphere=False)


def _batches(rows: Indices, one_in: int) -> Iterator[Indices]:
    """A sample, as seeds overlap. A few at first: the regions that grow from them spare most of the rest."""
    count = min(max(len(rows) // one_in, _SEEDING.first_batch), _SEEDING.most)
    rows, start, size = np.random.default_rng(0).permutation(rows)[:count], 0, _SEEDING.first_batch
    while start < len(rows):
        yield rows[start : start + size]
        start, size = start + size, min(4 * size, _SEEDING.last_batch)


def _exits(facets: Facets) -> Indices:
    """For each border, the one by which a strip goes on through its owner, as seen from the next facet.

    One more row, which leads to itself, stands for the end of a strip.
    """
    borders, end = facets.borders, len(facets.borders.owners)
    starts = np.append(0, np.bincount(borders.owners, minlength=len(facets.areas)).cumsum())
    firsts, lasts = starts[borders.owners], starts[borders.owners + 1] - 1
    exits, best = np.full(end, end), np.zeros(end)
    for rank in range(_SEEDING.exits):
        rows = np.minimum(firsts + rank, lasts)
        cosines = np.abs(np.einsum("bd,bd->b", borders.directions, borders.directions[rows]))
        # A border in line with this one is on the same side of the facet.
        is_same_side = (cosines > 1 - 1e-6) & (borders.ends[rows, :, None] == borders.ends[:, None]).any(
            axis=(1, 2)
        )
        is_better = (cosines > best) & ~is_same_side
        exits[is_better], best[is_better] = borders.twins[rows[is_better]], cosines[is_better]
    return np.append(exits, end)


def _repeated(steps: Indices, count: int) -> Indices:
    result = steps
    for digit in bin(count)[3:]:
        result = steps[result[result]] if digit == "1" else result[result]
    return result


def _strip_seeds(
    facets: Facets, is_free: Mask, is_tried: Mask, exits: Indices, count: int, stride: int
) -> Iterator[Seed]:
    borders, end = facets.borders, len(exits) - 1
    is_open = (is_free & ~is_tried)[borders.owners]
    if not is_open.any():
        return
    # Only the first and the last border may be creases.
    goes_on = np.append(borders.is_smooth & is_open, False)
    inner = np.where(goes_on[exits], exits, end)
    strides, last = _repeated(inner, stride), exits[_repeated(inner, stride - 1)] if stride > 1 else exits
    starts = np.flatnonzero(is_open)
    finishes = last[_repeated(strides, count - 2)[starts]]
    starts, finishes = starts[finishes < end], finishes[finishes < end]
    starts = starts[starts <= borders.twins[finishes]]  # each strip from one end only
    for batch in _batches(starts, 1 if count < _SEEDING.least_vertices else _SEEDING.overlap * stride):
        strips = [batch[(is_free & ~is_tried)[borders.owners[batch]]]]
        if not len(strips[0]):
            continue
        for _ in range(count - 2):
            strips.append(strides[strips[-1]])
        crossed = np.column_stack([*strips, last[strips[-1]]])
        groups = borders.owners[crossed[:, :-1]]
        cosines = np.einsum("skd,sd->sk", facets.normals[groups], facets.normals[groups[:, 0]])
        is_curved = cosines.min(axis=1) < np.cos(_SEEDING.least_turn)
        vertices = borders.ends[crossed].reshape(len(crossed), -1)
        yield from _fitting(
            facets, groups[is_curved], vertices[is_curved], is_free, is_tried, is_sphere=False
        )


def _patch_seeds(facets: Facets, is_free: Mask, is_tried: Mask, *, is_sphere: bool) -> Iterator[Seed]:
    borders, ridges = facets.borders, facets.ridges
    counts = np.diff(ridges.starts)

    def longest_ridges(owners: Indices, count: int) -> Indices:
        places = ridges.starts[owners][..., None] + np.arange(count) % counts[owners][..., None]
        return ridges.values[places].reshape(len(owners), -1)

    for batch in _batches(np.flatnonzero(is_free & ~is_tried & (counts >= 3)), _SEEDING.overlap):
        middles = batch[(is_free & ~is_tried)[batch], None]
        if not len(middles):
            continue
        # A triangle and its neighbours have only six vertices, so it takes a second ring.
        first_ring = borders.others[longest_ridges(middles, 3)]
        second_ring = borders.others[longest_ridges(first_ring, 3)]
        groups = np.hstack([middles, first_ring])
        vertices = borders.ends[longest_ridges(second_ring, 2)].reshape(len(groups), -1)
        yield from _fitting(facets, groups, vertices, is_free, is_tried, is_sphere=is_sphere)


def _fitting(
    facets: Facets, groups: Indices, vertices: Indices, is_free: Mask, is_tried: Mask, *, is_sphere: bool
) -> Iterator[Seed]:
    """The seeds among (s, j) facets with their (s, k) vertices."""
    distinct = 1 + np.count_nonzero(np.diff(np.sort(vertices, axis=1), axis=1), axis=1)
    is_enough = (distinct >= _SEEDING.least_vertices) & is_free[groups].all(axis=1)
    if not is_enough.any():
        return
    groups, points = groups[is_enough], facets.points[vertices[is_enough]]
    normals = facets.normals[groups]
    axes = (
        np.zeros((len(groups), 3))
        if is_sphere
        else np.linalg.eigh(normals.transpose(0, 2, 1) @ normals)[1][..., 0]
    )
    rounds, before = rounds_through(points, axes), np.full(len(groups), np.inf)
    for step in range(_SEEDING.steps + 1):
        misses = rounds.misses(points)
        fits = misses <= facets.tolerance
        yield from _untried(facets, groups[fits], rounds.take(np.flatnonzero(fits)), is_free, is_tried)
        # Towards an exact fit, each step gains much.
        is_hopeful = (misses < before / 2) & (misses < _SEEDING.hopeless * rounds.radii if step else True)
        rows = np.flatnonzero(~fits & is_hopeful & is_free[groups[:, 0]])
        if is_sphere or not len(rows):
            return
        groups, points, before = groups[rows], points[rows], misses[rows]
        rounds = with_better_axes(rounds.take(rows), points)


def _untried(
    facets: Facets, groups: Indices, rounds: Rounds, is_free: Mask, is_tried: Mask
) -> Iterator[Seed]:
    # Like parts of a symmetric shape lie on a circle too, but their facets do not face its centre.
    arms = facets.centroids[groups] - rounds.centers[:, None]
    heights = np.abs(np.einsum("skd,skd->sk", arms, facets.normals[groups])).min(axis=1)
    rows = np.flatnonzero(
        (heights > _SEEDING.least_facing * rounds.radii) & (is_free & ~is_tried)[groups[:, 0]]
    )
    if len(rows) and rounds.axes.any():
        rows = rows[~are_in_bends(facets, groups[rows], rounds.take(rows))]
    for row in rows.tolist():
        if is_free[first := groups[row, 0]] and not is_tried[first]:
            kind = Cylinder if lengths(rounds.axes[row]) else Sphere
            yield Seed(groups[row], kind(rounds.centers[row], float(rounds.radii[row]), rounds.axes[row]))
