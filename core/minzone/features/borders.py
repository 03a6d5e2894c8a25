"""Telling a feature's own flaws from the surfaces that it meets.

Keeping only points close to the model would trim away the error that is being measured. So a group of
points that strays from the model stays in, unless it leads far away, as a stem, table or chamfer does.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import spiral
from minzone.mesh import merge_vertices
from minzone.neighbours import tree_of
from minzone.solver.cloud import spread_indices

# All in radii of the feature.
FAR = 0.2  # a group that strays farther is another surface
CLEAR = 0.06  # its points beyond this are surely not the feature's
_SLOPE = 0.4  # from there, even a tangent plane meets the feature within this
_OPENING = 0.3  # an unscanned area narrower than twice this is a hole in the scan, not its edge
_WIDEST_MARGIN = 0.15
_LEAST_STRAY = 1e-5

_DENSE = 5000
_CELLS_A_REACH = 12


def stray_limit(sigma: float, radius: float) -> float:
    """The deviation beyond which a point is not simply part of the feature's general form."""
    return max(4 * sigma, _LEAST_STRAY * radius)


def groups(count: int, links: Indices) -> Indices:
    """A label for each of `count` things, the same for those that (m, 2) `links` connect."""
    graph = coo_array(
        (np.ones(len(links), dtype=bool), tuple(links.T.astype(np.int32))), shape=(count, count)
    )
    return connected_components(graph, directed=False)[1].astype(np.intp)


def edge_note(count: int) -> tuple[str, ...]:
    note = f"{count:,} points at the edge of the scanned area stray from the surface, and were left out"
    return (note,) if count else ()


def in_group(labels: Indices, flagged: Mask) -> Indices:
    """For each thing, how many of its group are flagged."""
    counts: Indices = np.bincount(labels[flagged], minlength=len(labels))[labels]
    return counts


def nearest(points: Floats, others: Floats, reach: float) -> tuple[Floats, Indices]:
    """How far each point is from the nearest of `others`, and which that is; infinite beyond `reach`."""
    if not len(others) or not len(points):
        return np.full(len(points), np.inf), np.zeros(len(points), dtype=np.intp)
    # One point of each small cell stands for the rest: a tree is slow to search from beside a dense sheet.
    kept = np.arange(len(others))
    if len(others) > _DENSE:
        kept = merge_vertices(np.floor((others - others[0]) * (_CELLS_A_REACH / reach)))[0]
    distances, which = tree_of(others[kept]).query(points, distance_upper_bound=reach)
    return distances, kept[which % len(kept)]


def within(reach: float, points: Floats, others: Floats) -> Mask:
    """Which of `points` have one of `others` within `reach`."""
    return np.isfinite(nearest(points, others, reach)[0])


def leading_to(clearly_other: Floats, points: Floats, sizes: Floats, radius: float) -> Mask:
    """Which stray `points`, of deviation `sizes`, are the foot of another surface.

    A surface that falls to half of CLEAR over some distance meets the feature within 3.5 times that,
    even if it is a tangent plane. A bump or scratch that runs into it reaches farther.
    """
    distances, which = nearest(points, clearly_other, _SLOPE * radius)
    is_near = np.isfinite(distances)
    edge, own_edge = np.unique(which[is_near], return_inverse=True)
    falls = nearest(clearly_other[edge], points[sizes < CLEAR * radius / 2], _SLOPE * radius)[0]
    is_near[is_near] = distances[is_near] <= 3.5 * falls[own_edge]
    return is_near


def at_open_edge(directions: Floats, is_stray: Mask, labels: Indices) -> Mask:
    """Which stray points fringe the scanned area, where a scanner sees the surface at a grazing angle.

    `directions` are the unit vectors to all of a feature's points, and `labels` the strays' groups.
    """
    if not is_stray.any():
        return is_stray[is_stray]
    around = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    probes = spiral(4000) if directions.shape[1] == 3 else np.column_stack([np.cos(around), np.sin(around)])
    sample = directions[spread_indices(len(directions), 20_000)]
    width = max(_OPENING, 4 * float(np.median(tree_of(sample).query(sample[:500], 3)[0][:, -1])))
    unscanned = probes[~within(width, probes, sample)]
    touches = within(1.3 * width, directions[is_stray], unscanned)
    is_fringe = within(width + _SLOPE, directions[is_stray], unscanned) & np.isin(labels, labels[touches])
    mostly: Mask = np.bincount(labels, 3.0 * is_fringe - 1)[labels] > 0  # a third of the group, or more
    return is_fringe | mostly


def away_from(others: Floats, points: Floats, limit: float, radius: float, spacing: float) -> Mask:
    """Which points are clear of other surfaces, whose last stretch lies within `limit` of the feature's."""
    margin = max(min(np.sqrt(2 * radius * limit), _WIDEST_MARGIN * radius), 2 * limit) + 1.5 * spacing
    for _ in range(6):  # a narrow feature must not vanish in its own margins
        clear = ~within(margin, points, others)
        if clear.mean() >= 0.5:
            break
        margin /= 2
    return clear
