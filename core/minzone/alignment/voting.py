"""Rough poses from no starting guess, by the point-pair voting of Drost and others (2010).

Two samples with normals have a distance and three angles that no motion changes. For one sample of the scan,
each of its pairs votes for the nominal's samples that start a like pair, and for the turn about the normal
that lays one pair on the other. A mirror changes only the sign of that turn, so mirrored poses cost little
more.

Written by hand because the libraries that have it, OpenCV's contrib and Open3D, are far larger than minzone.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.salience import OrientedPoints
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import unit


@dataclass(frozen=True)
class _Parameters:
    steps: int = 30  # bins of distance, over the nominal's size
    angle: float = np.radians(12)  # a bin of the angles; 16 of them make half a turn, and 8 a quarter
    turns: int = 32  # bins of the turn; a power of two
    parallel: float = 0.95  # the cosine of a pair that could slide anywhere along a flat face
    peaks: int = 3  # hypotheses from each voter, for each sign of its normal and each hand


_VOTING = _Parameters()


def _frames(normals: Floats) -> Floats:
    """Right-handed rows, of which the last is the normal."""
    first = unit(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    return np.stack([first, np.cross(normals, first), normals], axis=1)


class Voting:
    """The pairs of `count` of the nominal's samples, in order of their keys."""

    def __init__(self, salient: OrientedPoints, size: float, count: int) -> None:
        self._step = size / _VOTING.steps
        own = salient.spread(count, self._step / 2)
        self._places, self._frames = own.places, _frames(own.normals)
        keys, turns, is_telling = self._pairs(self._places, self._frames, own)
        keys, starts = keys[is_telling], np.arange(len(own.places))[:, None] * (2 * _VOTING.turns)
        # Each sample has two rounds of bins, so that a turn can be added without wrapping it.
        self._bins = (starts + turns)[is_telling][np.argsort(keys, kind="stable")]
        self._counts = np.bincount(keys, minlength=1 << 15)
        self._ends = np.cumsum(self._counts)

    def _pairs(self, starts: Floats, frames: Floats, ends: OrientedPoints) -> tuple[Indices, Indices, Mask]:
        """For each start and end: the key, the turn about the start's normal, and if they tell a pose."""
        middle = ends.places.mean(axis=0)
        here, there = (((each - middle) / self._step).astype(np.float32) for each in (starts, ends.places))
        axes, normals = frames.astype(np.float32), ends.normals.astype(np.float32)
        x, y, z = (axis @ there.T - (axis * here).sum(axis=1)[:, None] for axis in axes.transpose(1, 0, 2))
        distances = np.sqrt(x * x + y * y + z * z) + np.float32(1e-9)
        facing, rise = (
            np.abs(axes[:, 2] @ normals.T),
            np.abs((there * normals).sum(axis=1) - here @ normals.T),
        )
        keys = np.minimum(distances, _VOTING.steps).astype(np.int16)
        for bins, cosine in ((16, z / distances), (8, rise / distances), (8, facing)):
            keys = bins * keys + (np.arccos(np.clip(cosine, -1, 1)) * np.float32(1 / _VOTING.angle)).astype(
                np.int16
            )
        turns = np.rint(np.arctan2(y, x) * (_VOTING.turns / (2 * np.pi))).astype(np.int16) & (
            _VOTING.turns - 1
        )
        return keys, turns, (facing < _VOTING.parallel) & (distances > 1) & (distances < _VOTING.steps)

    def poses(self, salient: OrientedPoints, voters: int, partners: int) -> Floats:
        """(k, 4, 4) from the scan to the nominal, half of them mirrored."""
        scan = salient.spread(partners, self._step / 2)
        if not len(scan.places):
            return np.empty((0, 4, 4))
        places = np.tile(scan.places[:voters], (2, 1))
        frames = _frames(np.vstack([scan.normals[:voters], -scan.normals[:voters]]))
        found: list[tuple[int, int, int]] = []
        for voter, (keys, turns, is_telling) in enumerate(
            zip(*self._pairs(places, frames, scan), strict=True)
        ):
            counts, ends = self._counts[keys[is_telling]], self._ends[keys[is_telling]]
            bins = self._bins.take(np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum()))
            weights = np.repeat(1 / np.sqrt(np.maximum(counts, 1)), counts)  # a rare pair says more
            for hand in (1, -1) if len(bins) else ():
                back = np.repeat(-hand * turns[is_telling] % _VOTING.turns, counts)
                twice = np.bincount(bins + back, weights, 2 * _VOTING.turns * len(self._places))
                votes = (twice := twice.reshape(-1, 2, _VOTING.turns))[:, 0] + twice[:, 1]
                for _ in range(_VOTING.peaks):
                    found.append((voter, hand, peak := int(votes.argmax())))
                    votes.flat[peak] = 0
        who, hands, peaks = np.array(found, dtype=np.intp).reshape(-1, 3).T
        samples, turns = np.divmod(peaks, _VOTING.turns)
        spins = motions.rotations(np.outer(turns, [0, 0, 2 * np.pi / _VOTING.turns]))
        spins[:, :, 1] *= hands[:, None]
        poses = motions.about(np.zeros(3), self._frames[samples].transpose(0, 2, 1) @ spins @ frames[who])
        poses[:, :3, 3] = self._places[samples] - np.einsum("kij,kj->ki", poses[:, :3, :3], places[who])
        return poses
