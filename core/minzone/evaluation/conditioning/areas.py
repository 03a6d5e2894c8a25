"""The share of a sphere that each point stands for: the area that is nearer to it than to any other.

The area is counted in even nodes. SciPy's SphericalVoronoi is exact, but gives the points on the rim of a
cap all that was not scanned.
"""

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import spiral, unit
from minzone.geometry.neighbours import nearest_in, tree_of
from minzone.geometry.sampling import spread_indices

_NEIGHBOURS = 8
_NODES_A_SIGMA, _NODES_A_POINT, _MOST_NODES = 8, 12, 500_000


def sphere_shares(directions: Floats, sigma: float) -> Floats | None:
    """None where the points are even, or too fine for the nodes: their density then does as well."""
    tree = tree_of(directions)
    reaches = tree.query(directions[spread_indices(len(directions), 2000)], _NEIGHBOURS + 1)[0][:, -1]
    least, usual, most = np.quantile(reaches, [0.002, 0.5, 0.9])
    if len(directions) <= _NEIGHBOURS or (least > 0.75 * usual and most < 1.2 * usual):
        return None
    middle = unit(directions.mean(axis=0) + 1e-9)
    cap = min((1 - float((directions @ middle).min())) / 2 + most, 1.0)
    count = max(
        cap * 4 * np.pi * (_NODES_A_SIGMA / sigma) ** 2,
        min(_NODES_A_POINT * len(directions), _MOST_NODES / 2),
    )
    if count > 4 * _MOST_NODES:
        return None
    nodes = spiral(int(min(count, _MOST_NODES)), cap) @ np.vstack([plane_axes(middle), middle])
    spacing = np.sqrt(cap * 4 * np.pi / len(nodes))
    # Where points are denser than nodes they share one, and every other node goes to the nearest of them.
    homes = nearest_in(tree_of(nodes), directions)[1]
    crowds = np.bincount(homes, minlength=len(nodes))
    away, nearest = tree.query(nodes[crowds == 0], distance_upper_bound=max(2 * sigma, reaches.max()))
    nearest, away = nearest[np.isfinite(away)], away[np.isfinite(away)]
    takers, taker = np.unique(nearest, return_inverse=True)
    own_reach = tree.query(directions[takers], _NEIGHBOURS + 1)[0][taker, -1]
    # What lies beyond a rim is no point's, but the space between scanned lines is.
    is_scanned = away < np.maximum(0.75 * own_reach, max(spacing, sigma / 2))
    shares: Floats = 1 / crowds[homes] + np.bincount(nearest[is_scanned], minlength=len(directions))
    return shares
