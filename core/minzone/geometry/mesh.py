"""A mesh's vertices and faces: merging copies, an order that no file decides, and normals."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from minzone.geometry.arrays import Floats, Indices, in_blocks
from minzone.geometry.directions import lengths

_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio: odd, with no pattern in its bits
_HALF_WORD = np.uint64(32)
_ROWS_IN_CACHE = 1 << 14
_FINE = 4000  # samples, whose spacing the triangles of a scan do not exceed


def merge_vertices(points: NDArray[np.floating[Any]]) -> tuple[Indices, Indices]:
    """Find the distinct rows of (n, d) `points`, exactly and in order of first occurrence.

    Returns `first_index`, the row where each distinct point first occurs, and `inverse`, the number of
    the distinct point in each row, so that `points[first_index][inverse]` equals `points`.

    >>> first_index, inverse = merge_vertices(np.array([[2.0, 0.0], [1.0, 5.0], [2.0, -0.0]]))
    >>> first_index.tolist(), inverse.tolist()
    ([0, 1], [0, 1, 0])
    """
    bits = (points + 0.0).view(f"u{points.itemsize}")  # adding zero turns -0.0 into 0.0
    original = _first_with_same_hash(bits)
    collided = np.unique(np.flatnonzero(bits != bits.take(original, axis=0)) // bits.shape[1])
    if len(collided):
        # Every copy of a point that collided has collided too, so they can be settled among themselves.
        _, first, group = np.unique(bits[collided], axis=0, return_index=True, return_inverse=True)
        original[collided] = collided[first[group.ravel()]]
    is_first = original == np.arange(len(points))
    return np.flatnonzero(is_first), (np.cumsum(is_first, dtype=np.intp) - 1)[original]


def area_normals(corners: Floats) -> Floats:
    """The normals of (m, 3, 3) triangles, as long as their areas."""
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def shuffled(points: Floats) -> tuple[Indices, Indices]:
    """The distinct points in a random order that depends on their coordinates alone, and each row's place.

    >>> points = np.array([[2.0, 0.0], [1.0, 5.0], [2.0, 0.0], [3.0, 1.0]])
    >>> order, places = shuffled(points)
    >>> len(order), bool((points[order][places] == points).all())
    (3, True)
    """
    hashes = _hashes(points)
    order = np.argsort(hashes)
    hashes, is_new = hashes[order], np.ones(len(order), dtype=bool)
    again = np.flatnonzero(hashes[1:] == hashes[:-1])
    is_new[again + 1] = (points[order[again]] != points[order[again + 1]]).any(axis=1)
    places = np.empty(len(order), dtype=np.intp)
    places[order] = np.cumsum(is_new) - 1
    return order[is_new], places


def fair_sample(points: Floats, count: int) -> Indices:
    """So many rows at random: the same points, in the same order, whatever order they come in."""
    hashes = _hashes(points)
    # Hashes are spread evenly, so the least are nearly always below this.
    rows = np.flatnonzero(
        hashes <= np.uint64(min(int((1.2 * count + 100) / max(len(points), 1) * 2**64), 2**64 - 1))
    )
    rows = rows if len(rows) >= count else np.arange(len(points))
    return rows[np.argsort(hashes[rows])[:count]]


def _hashes(points: Floats) -> NDArray[np.uint64]:
    hashes = np.empty(len(points), dtype=np.uint64)
    for block, out in zip(in_blocks(points), in_blocks(hashes), strict=True):
        out[:] = _hash_rows(np.ascontiguousarray(block + 0.0).view(np.uint64))
    return hashes


def _first_with_same_hash(bits: NDArray[Any]) -> Indices:
    """For each row, the earliest row that has the same hash."""
    # With the row number in the low bits of the hash, a plain sort does the work of a far slower argsort.
    count = len(bits)
    row_mask = np.uint64((1 << count.bit_length()) - 1)
    keys = np.arange(count, dtype=np.uint64)
    for start in range(0, count, _ROWS_IN_CACHE):
        block = slice(start, start + _ROWS_IN_CACHE)
        keys[block] |= _hash_rows(bits[block]) & ~row_mask
    keys.sort()
    rows = (keys & row_mask).astype(np.intp)
    starts_run = np.ones(count, dtype=bool)
    starts_run[1:] = (keys[1:] ^ keys[:-1]) > row_mask
    starts = np.flatnonzero(starts_run)
    first = np.empty(count, dtype=np.intp)
    first[rows] = np.repeat(rows[starts], np.diff(starts, append=count))
    return first


def _hash_rows(bits: NDArray[Any]) -> NDArray[np.uint64]:
    hashes = np.zeros(len(bits), dtype=np.uint64)
    for column in bits.T:
        hashes ^= column
        hashes ^= hashes >> _HALF_WORD  # a product carries bits only upwards, so bring the high ones down
        hashes *= _MIXER
    return hashes


def is_coarse(corners: Floats) -> bool:
    """Whether most of the area is in faces so long that a sample's points would be closer together."""
    areas, longest = lengths(area_normals(corners)), lengths(corners - corners[:, [1, 2, 0]]).max(axis=1)
    return bool(areas @ longest**2 * _FINE / 2 > areas.sum() ** 2)


def sample_faces(corners: Floats, count: int) -> tuple[Floats, Indices]:
    """Points on the faces, and the face of each. Half go by face, as small features have small faces."""
    rng, areas = np.random.default_rng(0), lengths(area_normals(corners))
    shares = np.cumsum((areas > 0) * (areas + areas.mean()))
    homes = rng.permutation(np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count))
    return np.einsum("nc,ncd->nd", rng.dirichlet(np.ones(3), len(homes)), corners[homes]), homes


def triangles_across(faces: Indices) -> Indices:
    """For the side from each corner to the next, the triangle beyond it, or -1."""
    ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2), axis=2).astype(np.int64)
    keys = (ends[..., 0] * (int(faces.max()) + 1) + ends[..., 1]).ravel()
    order, across = np.argsort(keys), np.full(faces.size, -1)
    shared = np.flatnonzero(np.diff(keys[order]) == 0)
    across[order[shared]], across[order[shared + 1]] = order[shared + 1] // 3, order[shared] // 3
    return across.reshape(-1, 3)


def from_segments(places: Floats, starts: Floats, steps: Floats) -> Floats:
    """The shortest vector from each segment to its place."""
    arms = places - starts
    shares = np.clip(np.einsum("nd,nd->n", arms, steps) / np.einsum("nd,nd->n", steps, steps), 0, 1)
    shortest: Floats = arms - shares[:, None] * steps
    return shortest
