"""Nearest neighbours, the patches that they form, and the groups that they link."""

import os
from typing import Any

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask, in_blocks, offsets
from minzone.geometry.deferred import scipy
from minzone.geometry.sampling import spread_indices

_STRIDES = np.array([1, 2053, 1_299_709])  # primes, so that few voxels share a slot
_SURROUNDING = 32  # neighbours that show whether a point has others all round it
_WORTH_A_THREAD, _MOST_THREADS = 10_000, 4  # neighbours; and few, since a batch has other workers


def tree_of(points: Floats) -> Any:
    """SciPy's k-d tree, built the quick way: ours are searched too briefly to repay balancing."""
    return scipy.spatial.cKDTree(points, leafsize=32, balanced_tree=False)


def nearest_in(tree: Any, places: Floats, count: int = 1, limit: float = np.inf) -> tuple[Floats, Indices]:
    """The distances to so many of the tree's points, and their rows. A long search is shared among cores."""
    workers = min(1 + len(places) * count // _WORTH_A_THREAD, os.cpu_count() or 1, _MOST_THREADS)
    found: tuple[Floats, Indices] = tree.query(places, count, distance_upper_bound=limit, workers=workers)
    return found


def spacing_of(points: Floats) -> float:
    """The side of the square that a point has to itself, where a surface is thinly scanned."""
    count = min(9, len(points))
    reaches = tree_of(points).query(points[spread_indices(len(points), 500)], [count])[0]
    return float(np.percentile(reaches, 75) * np.sqrt(np.pi / count))


def distances_to(targets: Floats, places: Floats, limit: float) -> Floats:
    """From each place to the nearest target; infinite beyond `limit`."""
    if not len(targets):
        return np.full(len(places), np.inf)
    return nearest_in(tree_of(targets), places, limit=limit)[0]


def in_voxels_about(targets: Floats, places: Floats, size: float) -> Mask:
    """Every place within `size` of a target, and some that are farther. Far quicker than a tree."""
    is_taken = np.zeros(1 << 22, dtype=bool)
    if not len(targets):
        return np.zeros(len(places), dtype=bool)

    def slots(points: Floats) -> Indices:
        voxels = np.floor(offsets(points, targets[0]) / size).astype(np.intp)
        keys: Indices = voxels[:, 0] + _STRIDES[1] * voxels[:, 1] + _STRIDES[2] * voxels[:, 2]
        return keys

    steps = (np.indices((3, 3, 3)).reshape(3, -1).T - 1) @ _STRIDES
    is_taken[(slots(targets)[:, None] + steps) & (len(is_taken) - 1)] = True
    return np.concatenate(
        [is_taken[slots(block) & (len(is_taken) - 1)] for block in in_blocks(places)] or [is_taken[:0]]
    )


def patch_axes(patches: Floats) -> tuple[Floats, Floats]:
    """The (k, 3) ascending standard deviations of (k, m, 3) patches, and the direction of the least."""
    arms = patches.transpose(0, 2, 1).copy()
    arms -= np.einsum("kdm->kd", arms)[:, :, None] / patches.shape[1]
    variances, frames = np.linalg.eigh(np.einsum("kim,kjm->kij", arms, arms) / patches.shape[1])
    return np.sqrt(np.maximum(variances, 0.0)), frames[:, :, 0]


def groups(neighbours: Indices, is_linked: Mask) -> Indices:
    """A label for each row, shared by those that a chain of the (n, k) links joins."""
    starts = np.append(0, np.cumsum(np.count_nonzero(is_linked, axis=1)))
    links = (np.ones(starts[-1]), neighbours[is_linked], starts)
    return _labels(scipy.sparse.csr_matrix(links, (len(neighbours),) * 2))


def joined_by(count: int, starts: Indices, ends: Indices) -> Indices:
    """The same for `count` things, with a link from each start to its end."""
    return _labels(scipy.sparse.coo_array((np.ones(len(starts), bool), (starts, ends)), (count, count)))


def _labels(links: Any) -> Indices:
    labels: Indices = scipy.sparse.csgraph.connected_components(links, directed=False)[1].astype(np.intp)
    return labels


def by_the_edge(members: Floats, projections: Floats) -> Mask:
    """Which projections have their neighbours on one side."""
    away, near = nearest_in(tree_of(members), projections, min(_SURROUNDING, len(members)))
    away, near = away.reshape(len(projections), -1), near.reshape(len(projections), -1)
    is_lopsided: Mask = np.linalg.norm(members[near].mean(axis=1) - projections, axis=1) > away[:, -1] / 3
    return is_lopsided
