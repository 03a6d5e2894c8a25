"""The Gaussian filter: it passes 2^-(f / cutoff)^2 of a wave of f undulations a revolution.

A point's weight is the Gaussian of its angle away, times its share of the surface: without that share,
densely measured stretches would pull on their neighbours. Nothing is put into a gap. A short wave that
breaks off at one would leak through, so strong ones are fitted, and passed by the formula.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from minzone.errors import OptionError
from minzone.evaluation.conditioning.areas import sphere_shares
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import angles, spiral, unit
from minzone.geometry.neighbours import nearest_in, tree_of

Blur: TypeAlias = Callable[[Floats], Floats]

_CELLS_A_SIGMA = 16
_MOST_CELLS = 1 << 21
GAP = 6.0  # sigmas; a longer space between neighbours is a gap in the profile
_MOST_WAVES = 6
_EVEN_ENOUGH = 0.2  # sigmas; shorter spaces need no balancing
_BALANCING_ROUNDS = 200
_REACH = 4.0  # sigmas
_MOST_PAIRS = 20_000_000
_NODE_SPACING = 1.05  # in sigmas of each half of the filter
_NODES_A_POINT = 40
_MOST_NODES = 16_500_000  # a cut-off of 1000
_POLAR_NODES = 20_000
_NODES_A_BAND = 256
_BLOCK = 2048


def sigma_for(cutoff: float) -> float:
    """The Gaussian's standard deviation, in radians."""
    return float(np.sqrt(2 * np.log(2)) / cutoff)


def filtered(directions: Floats, deviations: Floats, cutoff: float) -> Floats:
    """The deviations at (n, 2) or (n, 3) unit directions, without their waves beyond the cut-off."""
    sigma = sigma_for(cutoff)
    if directions.shape[1] == 2:
        return _on_a_circle(directions, deviations, sigma)
    # In order of small cells, neighbours on the sphere are neighbours in memory, which halves the time.
    order = np.argsort(np.floor(directions * 32) @ [1.0, 64.0, 4096.0], kind="stable")
    blur = _sphere_blur(directions[order], sigma)
    shares, result = sphere_shares(directions[order], sigma), np.empty(len(order))
    shares = 1 / blur(np.ones(len(order))) if shares is None else shares
    result[order] = blur(shares * deviations[order]) / blur(shares)
    return result


def is_beside_a_gap(directions: Floats, rows: Indices, cutoff: float) -> bool:
    """Whether the filter reaches, from any of these rows, a place where nothing was measured."""
    sigma, places = sigma_for(cutoff), directions[rows[:16]]
    near = directions[(directions @ places.T).max(axis=1) > np.cos(min(2 * _REACH * sigma, np.pi))]
    if len(near) < 8:
        return False  # too few points for any filter, which has a warning of its own
    ways = spiral(26) if directions.shape[1] == 3 else np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])
    sideways = unit(ways - (ways @ places[:, :, None]) * places[:, None])
    probes, tree = unit(places[:, None] + 2 * sigma * sideways), tree_of(near)
    return bool((tree.query(probes)[0] > np.maximum(sigma, tree.query(places, 8)[0][:, -1:])).any())


def _on_a_circle(directions: Floats, deviations: Floats, sigma: float) -> Floats:
    around = angles(directions)
    blur, (shares, has_gaps) = _circle_blur(around, sigma), _arc_shares(around, sigma)
    total = blur(shares)

    def smoothed(values: Floats) -> Floats:
        return blur(shares * values) / total

    result = smoothed(deviations)
    if has_gaps:
        for count, wave in _short_waves(around, shares, deviations - result, smoothed, sigma):
            result += np.exp(-((count * sigma) ** 2) / 2) * wave - smoothed(wave)
    return result


def _short_waves(
    around: Floats, shares: Floats, rough: Floats, smoothed: Blur, sigma: float
) -> list[tuple[int, Floats]]:
    """The undulations and values of the waves that stand out in `rough`, which is what the filter stopped."""
    cells, least = 1 << 18, max(0.1, 8 * np.log(len(around)) / len(around))
    homes = np.rint(around * (cells / (2 * np.pi))).astype(np.intp) % cells
    lowest, highest = int(0.6 / sigma) + 1, min(int(np.pi / 1.5 / np.median(shares)), cells // 8)
    terms: Floats = np.empty(0)
    counts, waves, rest = list[int](), np.empty((0, len(around))), rough
    stopped = waves
    while len(counts) < _MOST_WAVES and lowest < highest:
        count = lowest + int(
            np.abs(np.fft.rfft(np.bincount(homes, shares * rest, cells))[lowest:highest]).argmax()
        )
        pair = np.array([np.cos(count * around), np.sin(count * around)])
        design = np.vstack([stopped, pair - [smoothed(one) for one in pair]])
        solution = np.linalg.lstsq(design * shares @ design.T, design * shares @ rough, rcond=1e-6)[0]
        left = rough - solution @ design
        if shares @ left**2 >= (1 - least) * (shares @ rest**2):
            break
        counts, waves, stopped, terms, rest = (
            [*counts, count],
            np.vstack([waves, pair]),
            design,
            solution,
            left,
        )
    return [(count, terms[2 * n : 2 * n + 2] @ waves[2 * n : 2 * n + 2]) for n, count in enumerate(counts)]


def _cell_count(sigma: float) -> int:
    return min(1 << int(np.ceil(np.log2(_CELLS_A_SIGMA * 2 * np.pi / sigma))), _MOST_CELLS)


def _convolved(cells: Floats, sigma: float) -> Floats:
    spectrum = np.fft.rfft(cells)
    return np.fft.irfft(spectrum * np.exp(-((np.arange(len(spectrum)) * sigma) ** 2) / 2), len(cells))


def _circle_blur(around: Floats, sigma: float) -> Blur:
    """Sums by FFT on a fine, even grid, to and from which each point is shared between two cells."""
    count = _cell_count(sigma)
    places = around * (count / (2 * np.pi))
    before, share = places.astype(np.intp), places % 1.0
    before, after = before % count, (before + 1) % count

    def blur(values: Floats) -> Floats:
        sums = np.bincount(before, values * (1 - share), count) + np.bincount(after, values * share, count)
        cells = _convolved(sums.astype(np.float64), sigma)
        blurred: Floats = cells[before] * (1 - share) + cells[after] * share
        return blurred

    return blur


def _arc_shares(around: Floats, sigma: float) -> tuple[Floats, bool]:
    """The arc that each point stands for, and whether there are gaps. Points at one angle share their arc."""
    width = 2 * np.pi / _cell_count(sigma)
    _, cell, crowd = np.unique((around / width).astype(np.intp), return_inverse=True, return_counts=True)
    middles = np.bincount(cell, around) / crowd
    widths = np.diff(middles, append=middles[0] + 2 * np.pi)
    is_gap = widths > max(GAP * sigma, 3 * float(np.median(widths)))
    # Among even points a space stands out sooner than among scattered ones.
    usual, wide = (
        scipy.ndimage.percentile_filter(widths, q, size=min(49, len(widths)), mode="wrap") for q in (50, 90)
    )
    is_gap |= widths * usual > 6 * wide**2
    spaces = np.where(
        is_gap, scipy.ndimage.percentile_filter(widths, 40, size=min(9, len(widths)), mode="wrap"), widths
    )
    spaces[is_gap] = np.minimum(spaces[is_gap], 3 * np.median(widths))
    shares: Floats = (spaces + np.roll(spaces, 1)) / 2
    if spaces.max() > _EVEN_ENOUGH * sigma:
        shares = _balanced(middles, shares, spaces, is_gap, sigma)
    return (shares / crowd)[cell], bool(is_gap.any())


def _balanced(around: Floats, shares: Floats, spaces: Floats, is_gap: Mask, sigma: float) -> Floats:
    """Shares that blur to an even cover of the measured arcs, by Pipe and Menon's iteration.

    Half the space to each neighbour is good only to second order, which lets short waves leak through.
    """
    narrow = 0.7 * sigma
    count = _cell_count(narrow)
    grid = (np.arange(count) * (2 * np.pi / count) - around[0]) % (2 * np.pi) + around[0]
    last = np.searchsorted(around, grid, side="right") - 1
    edges = np.append(around, around[0] + 2 * np.pi)
    from_points = np.minimum(grid - edges[last], edges[last + 1] - grid)
    is_measured = ~is_gap[last] | (from_points <= spaces[last] / 2)
    cover = _convolved(is_measured.astype(np.float64), narrow)
    target = np.interp(around, np.arange(count) * (2 * np.pi / count), cover, period=2 * np.pi)
    blur = _circle_blur(around, narrow)
    for _ in range(min(_BALANCING_ROUNDS, max(10, 4_000_000 // count))):
        shares = shares * np.maximum(target, 1e-3) / blur(shares)
    return shares


def _sphere_blur(directions: Floats, sigma: float) -> Blur:
    """Sums over every pair of near points, unless there are too many."""
    tree = tree_of(directions)
    chord = 2 * np.sin(min(_REACH * sigma, np.pi) / 2)
    probes = directions[:: max(len(directions) // 100, 1)]
    if tree.query_ball_point(probes, chord, return_length=True).mean() * len(directions) / 2 > _MOST_PAIRS:
        return _blur_through_nodes(directions, sigma)
    first, second = tree.query_pairs(chord, output_type="ndarray").T.astype(np.int32)
    squares = sum((column[first] - column[second]) ** 2 for column in directions.T.copy())
    pairs = scipy.sparse.coo_array(
        (_gaussian(np.asarray(squares), sigma), (first, second)), shape=(tree.n, tree.n)
    )
    return lambda values: values + pairs @ values + pairs.T @ values


def _blur_through_nodes(directions: Floats, sigma: float) -> Blur:
    """Two Gaussians of half the variance make the whole: one out to evenly spread nodes, and one back."""
    half = sigma / np.sqrt(2)
    count = max(int(4 * np.pi / (_NODE_SPACING * half) ** 2), 2 * _NODES_A_POINT)
    if count > _MOST_NODES:
        raise OptionError("on a sphere that is scanned this densely, --filter can be at most 1000")
    nodes = spiral(count)
    tree = tree_of(nodes)
    near = _nodes_around(tree, nearest_in(tree, directions)[1])
    weights, columns = np.empty(near.shape), nodes.T.copy()
    for start in range(0, len(near), _BLOCK):
        rows = slice(start, start + _BLOCK)
        block = near[rows].astype(np.intp)
        cosines = sum(
            column.take(block) * directions[rows, axis, None] for axis, column in enumerate(columns)
        )
        weights[rows] = _gaussian((2 - 2 * np.asarray(cosines)).astype(np.float32), half)
    starts = np.arange(0, near.size + 1, _NODES_A_POINT, dtype=np.int32 if near.size < 2**31 else np.int64)
    spread: Any = scipy.sparse.csr_array(
        (weights.ravel(), near.ravel(), starts), shape=(len(directions), len(nodes))
    )
    return lambda values: spread @ (spread.T @ values)


def _nodes_around(tree: Any, homes: Indices) -> NDArray[np.int32]:
    """The nodes nearest to each of `homes`.

    On a spiral they stand at the same offsets for all nodes of about one latitude, so away from the poles
    one node of each band is looked up for the rest.
    """
    is_polar = np.minimum(homes, tree.n - homes) < _POLAR_NODES
    models, model = np.unique(np.where(is_polar, homes, homes - homes % _NODES_A_BAND), return_inverse=True)
    offsets = (tree.query(tree.data[models], _NODES_A_POINT)[1] - models[:, None]).astype(np.int32)
    around: NDArray[np.int32] = offsets[model]
    around += homes.astype(np.int32)[:, None]
    return np.clip(around, 0, tree.n - 1, out=around)


def _gaussian(squared_chords: Floats, sigma: float) -> Floats:
    """Of the great-circle angle, whose square is a series in the squared chord."""
    squared_angles = squared_chords * (1 + squared_chords * (1 / 12 + squared_chords / 90))
    weights: Floats = np.exp(squared_angles * (-0.5 / sigma**2))
    return weights
