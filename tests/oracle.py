"""Brute force for small sets: try every set of contacts. Shares no code with the solver.

Each answer is the value at an actual centre, measured in extended precision. So the true optimum is at
least as good, and a bound that is better still is false.
"""

from itertools import combinations

import numpy as np


def _centred(points):
    points = np.unique(np.asarray(points, dtype=float), axis=0).astype(np.longdouble)
    points -= points.mean(axis=0)
    size = np.abs(points).max()
    return points / size, size


def _subsets(count, size):
    return np.array(list(combinations(range(count), size)), dtype=int).reshape(-1, size)


def _intersections(normals, heights):
    """Where each set of d planes meets, by Cramer's rule, which works in extended precision."""
    if normals.shape[1] == 2:
        adjugate = np.stack([normals[:, 1, ::-1] * [1, -1], normals[:, 0, ::-1] * [-1, 1]], axis=1)
    else:
        adjugate = np.cross(np.roll(normals, -1, axis=1), np.roll(normals, -2, axis=1))
    determinant = (normals[:, 0] * adjugate[:, 0]).sum(axis=1)
    meet = np.abs(determinant) > 1e-30
    return (adjugate * heights[:, :, None]).sum(axis=1)[meet] / determinant[meet, None]


def _bisectors(points, pairs):
    first, second = points[pairs[..., 0]], points[pairs[..., 1]]
    return first - second, ((first - second) * (first + second)).sum(axis=-1) / 2


def _distances(points, centers):
    return np.sqrt(((centers[:, None] - points) ** 2).sum(axis=2))


def _chains(subsets):
    return np.stack([subsets[:, :-1], subsets[:, 1:]], axis=2)


def _two_chains(count, first_size, second_size):
    """Pairs that tie together each of two disjoint groups of points."""
    first, second = _subsets(count, first_size), _subsets(count, second_size)
    i, j = np.nonzero(~(first[:, None, :, None] == second[None, :, None, :]).any(axis=(2, 3)))
    return np.concatenate([_chains(first[i]), _chains(second[j])], axis=1)


def _normals(edges):
    normals = edges[:, 0, ::-1] * [1, -1] if edges.shape[2] == 2 else np.cross(edges[:, 0], edges[:, 1])
    lengths = np.sqrt((normals**2).sum(axis=1))
    return normals[lengths > 1e-17] / lengths[lengths > 1e-17, None]


def zone(points):
    """The thinnest zone with a finite centre, and the thinnest flat one."""
    points, size = _centred(points)
    count, dim = points.shape
    pairs = np.concatenate([_chains(_subsets(count, dim + 1)), _two_chains(count, 2, dim)])
    centers = _intersections(*_bisectors(points, pairs))
    distances = _distances(points, centers[np.abs(centers).max(axis=1) < 1e9])
    finite = np.ptp(distances, axis=1) + 1e-15 * distances[:, 0] * (
        distances[:, 0] > 100
    )  # far ones must show it
    pairs = _chains(_subsets(count, dim))
    pairs = pairs if dim == 2 else np.concatenate([pairs, _two_chains(count, 2, 2)])
    flat = np.ptp(_normals(_bisectors(points, pairs)[0]) @ points.T, axis=1)
    return float(finite.min() * size), float(flat.min() * size)


def circumscribed(points):
    points, size = _centred(points)
    count, dim = points.shape
    centers = [points[_subsets(count, 2)].mean(axis=1)]
    centers.append(_intersections(*_bisectors(points, _chains(_subsets(count, dim + 1)))))
    if dim == 3:
        triples = _subsets(count, 3)
        normals, heights = _bisectors(points, _chains(triples))
        plane = np.cross(normals[:, 0], normals[:, 1])
        heights = np.column_stack([heights, (plane * points[triples[:, 0]]).sum(axis=1)])
        centers.append(_intersections(np.concatenate([normals, plane[:, None]], axis=1), heights))
    return float(_distances(points, np.concatenate(centers)).max(axis=1).min() * size)


def _facets(points):
    subsets = _subsets(len(points), points.shape[1])
    normals = _normals(_bisectors(points, _chains(subsets))[0])
    normals = np.concatenate([normals, -normals])
    along = normals @ points.T
    heights = along.max(axis=1)
    is_facet = (along > heights[:, None] - 1e-16).sum(axis=1) >= points.shape[1]
    return normals[is_facet], heights[is_facet]


def inscribed(points):
    """The centre is a Voronoi vertex, or lies where the Voronoi diagram meets the hull."""
    points, size = _centred(points)
    count, dim = points.shape
    facets, levels = _facets(points)
    centers = [_intersections(*_bisectors(points, _chains(_subsets(count, dim + 1))))]
    normals, heights = _bisectors(points, _chains(_subsets(count, dim)))
    for facet, level in zip(facets, levels, strict=True):
        planes = np.concatenate([normals, np.broadcast_to(facet, (len(normals), 1, dim))], axis=1)
        centers.append(_intersections(planes, np.column_stack([heights, np.full(len(heights), level)])))
    pairs = _subsets(count, 2)
    normals, heights = _bisectors(points, pairs)
    for start, end in points[pairs]:
        rates = normals @ (end - start)
        along = (heights - normals @ start)[rates != 0] / rates[rates != 0]
        centers.append(start + along[(along > 0) & (along < 1), None] * (end - start))
    centers = np.concatenate(centers)
    centers = centers[(centers @ facets.T - levels).max(axis=1) < 1e-16]
    return float(_distances(points, centers).min(axis=1).max() * size)


def distance_outside_hull(points, center):
    points = np.unique(np.asarray(points, dtype=float), axis=0).astype(np.longdouble) - center
    size = np.abs(points).max()
    return float(-_facets(points / size)[1].min() * size)
