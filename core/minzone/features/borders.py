"""Telling a feature's own flaws from the surfaces that it meets.

Keeping only points close to the model would trim away the error that is being measured. So a group of
points that strays from the model stays in, unless it leads far away, as a stem, table or chamfer does.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import lengths, spiral
from minzone.features.models import Model, Wall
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


def notes(model: Model, own: Floats, others: Floats, fringe: Floats, dust: Floats) -> tuple[str, ...]:
    """What to say of the points that were left out although they might be a flaw of the feature."""
    said = []
    for points, kind in ((fringe, "at the edge of the scanned area"), (dust, "that stand alone")):
        if len(points):
            most = np.abs(model.deviations(points)).max()
            said.append(
                f"{len(points):,} points {kind} stray from the surface by up to {most:.2g}, and were left out"
            )
    if isinstance(model, Wall) and len(own):
        ends = np.percentile(model.heights(own), [10, 90])
        openings = others[(model.heights(others) > ends[0]) & (model.heights(others) < ends[1])]
    else:
        openings = others[model.deviations(others) < 0]
    openings = openings[np.abs(model.deviations(openings)) < FAR * model.radius]
    if len(openings):
        place = " ".join(f"{x:.6g}" for x in openings[np.abs(model.deviations(openings)).argmin()])
        said.append(
            f"another surface, a hole or a very deep flaw breaks the feature near {place}, and was left out"
        )
    return tuple(said)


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


def at_open_edge(model: Model, core: Floats, strays: Floats, labels: Indices) -> Mask:
    """Which stray points fringe the scanned area, where a scanner sees the surface at a grazing angle.

    A whole dent that only comes close to the edge is no such fringe.
    """
    if not len(strays):
        return np.zeros(0, dtype=bool)
    directions, solid = model.directions(strays), model.directions(core[spread_indices(len(core), 20_000)])
    around = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    probes = spiral(4000) if directions.shape[1] == 3 else np.column_stack([np.cos(around), np.sin(around)])
    width = max(_OPENING, 4 * float(np.median(tree_of(solid).query(solid[:500], 3)[0][:, -1])))
    unscanned = probes[~within(width, probes, np.vstack([solid, directions]))]
    to_edge, sizes = nearest(directions, unscanned, width + _SLOPE)[0], np.abs(model.deviations(strays))
    is_fringe = np.zeros(len(strays), dtype=bool)
    for label in np.unique(labels[to_edge < 1.3 * width]):
        members = np.flatnonzero(labels == label)
        is_near = np.isfinite(to_edge[members])
        if not _is_whole_dent(directions[members], sizes[members]):
            is_fringe[members] = is_near | (is_near.mean() > 1 / 3)
    return is_fringe


def _is_whole_dent(directions: Floats, sizes: Floats) -> bool:
    """Whether a group is a compact hollow or mound, with its peak in the middle and its rim low."""
    from_peak = lengths(directions - directions[sizes.argmax()])
    rim = sizes[from_peak > 0.8 * from_peak.max()]
    middle = lengths(directions.mean(axis=0) - directions[sizes.argmax()])
    return bool(len(sizes) >= 10 and middle < from_peak.max() / 3 and np.median(rim) < sizes.max() / 3)


def away_from(others: Floats, points: Floats, limit: float, radius: float, spacing: float) -> Mask:
    """Which points are clear of other surfaces, whose last stretch lies within `limit` of the feature's."""
    margin = max(min(np.sqrt(2 * radius * limit), _WIDEST_MARGIN * radius), 2 * limit) + 1.5 * spacing
    for _ in range(6):  # a narrow feature must not vanish in its own margins
        clear = ~within(margin, points, others)
        if clear.mean() >= 0.5:
            break
        margin /= 2
    return clear
