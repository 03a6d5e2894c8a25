"""Nearest neighbours."""

from typing import Any

from scipy.spatial import cKDTree

from minzone.arrays import Floats


def tree_of(points: Floats) -> Any:
    """SciPy's k-d tree, built the quick way: ours are searched too briefly to repay balancing."""
    return cKDTree(points, balanced_tree=False)
