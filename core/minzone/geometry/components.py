"""Connected components, by a union-find that hooks all roots at once and then jumps pointers.

`neighbours.joined_by` is quicker on a large graph, but importing `scipy.sparse.csgraph` for it takes many
times longer than reading a usual nominal.
"""

import numpy as np

from minzone.geometry.arrays import Indices


def components(count: int, starts: Indices, ends: Indices) -> Indices:
    """A label for each of `count` nodes, shared by those that links join. Labels go by first node, from 0.

    >>> components(5, np.array([4, 1]), np.array([2, 4])).tolist()
    [0, 1, 1, 2, 1]
    """
    roots = np.arange(count)
    while (is_apart := starts != ends).any():
        starts, ends = starts[is_apart], ends[is_apart]
        # Always to a lower number, so that no cycle can form.
        np.minimum.at(roots, np.maximum(starts, ends), np.minimum(starts, ends))
        while ((further := roots[roots]) != roots).any():
            roots = further
        starts, ends = roots[starts], roots[ends]
    labels: Indices = (np.cumsum(roots == np.arange(count)) - 1)[roots]
    return labels


def members(labels: Indices) -> list[Indices]:
    """The rows that have each label, from 0 to the largest."""
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
