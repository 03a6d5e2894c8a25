"""Unit vectors from a centre to points: how they are spread over the circle or sphere."""

from functools import cache

import numpy as np

from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.sampling import spread_indices
from minzone.geometry.vicinity import pairs_within

_SECTORS = 1440
_PROBES = 1000
_SAMPLE = 4096
DIRECTION_STEP = 0.2  # normals that differ by less count as one direction


def lengths(vectors: Floats) -> Floats:
    """Of the rows; several times faster than `np.linalg.norm`."""
    result: Floats = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return result


def unit(vectors: Floats) -> Floats:
    """The rows at unit length. A row of zeros stays as it is."""
    sizes = lengths(vectors)[..., None]
    result: Floats = vectors / np.where(sizes > 0, sizes, 1.0)
    return result


def angles(flat: Floats) -> Floats:
    """Of (n, 2) vectors, from 0 to 2 pi."""
    result: Floats = np.arctan2(flat[:, 1], flat[:, 0])
    result += 2 * np.pi * (result < 0)  # several times faster than %
    return result


def spiral(count: int, share: float = 1.0) -> Floats:
    """`count` directions spread evenly over this share of the sphere, about z."""
    index = np.arange(count)
    height, angle = 1 - share * (2 * index + 1) / count, index * np.pi * (3 - 5**0.5)
    across = np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(angle), across * np.sin(angle), height])


def coverage(directions: Floats, bridged: float = 0.0) -> float:
    """The share of the circle or sphere that (n, 2) or (n, 3) directions cover.

    A space between points counts as covered unless it is wider than their own scatter would leave, and than
    the angle that is `bridged`.
    """
    if directions.shape[1] == 2:
        return _circle_coverage(angles(directions), bridged)
    sample = np.asfortranarray(directions[spread_indices(len(directions), _SAMPLE)])
    widest = 1.3 * np.sqrt(4 * np.pi / len(sample))
    distances = np.full(_PROBES, np.inf)
    reach, even = max(widest, bridged / 4), _even_probes()
    in_box = np.flatnonzero(
        ((even > sample.min(axis=0) - reach) & (even < sample.max(axis=0) + reach)).all(axis=1)
    )
    probes, _, away = pairs_within(sample, even[in_box], reach)
    firsts = np.flatnonzero(np.diff(probes, prepend=-1))
    distances[in_box[probes[firsts]]] = np.minimum.reduceat(away, firsts) if len(away) else 0.0
    share = 1.0
    for _ in range(5):  # the points' spacing depends on the area that they cover, and so on the answer
        share = max(float((distances < widest * share**0.5).mean()), 1 / _PROBES)
    return share if not bridged else max(share, float((distances < bridged / 4).mean()))


@cache
def _even_probes() -> Floats:
    return np.asfortranarray(spiral(_PROBES))


def _circle_coverage(around: Floats, bridged: float) -> float:
    sectors = np.flatnonzero(np.bincount((around * (_SECTORS / (2 * np.pi))).astype(np.intp) % _SECTORS))
    gaps = np.diff(sectors, append=sectors[0] + _SECTORS)
    usual = float(np.sort(gaps)[(len(gaps) - 1) // 2]) if len(gaps) > 1 else 0.0
    for _ in range(3):
        covered = gaps[gaps <= max((2 + np.log(len(gaps))) * usual, bridged * _SECTORS / (2 * np.pi))]
        usual = float(covered.mean()) if len(covered) else 0.0
    return float(covered.sum() / _SECTORS)


def direction_keys(normals: Floats) -> Indices:
    """One number for normals that are about alike."""
    steps = np.rint(normals / DIRECTION_STEP)
    keys: Indices = (steps[..., 0] + (1 << 4) * steps[..., 1] + (1 << 8) * steps[..., 2]).astype(np.int32)
    return keys
