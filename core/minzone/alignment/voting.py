"""Rough poses from no starting guess, by the point-pair voting of Drost and others (2010).

Two samples with normals have a distance and three angles that no motion changes. For one sample of the scan,
each of its pairs votes for the nominal's samples that start a like pair, and for the turn about the normal
that lays one pair on the other. A mirror changes only the sign of that turn, so mirrored poses cost nothing
more.

Written by hand because the libraries that have it, OpenCV's contrib and Open3D, are far larger than minzone.
"""

import numpy as np

from minzone.alignment.surface import Surface
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths

_SAMPLES, _PARTNERS, _VOTERS = 900, 500, 60
_STEPS, _ANGLE, _TURNS = 30, np.radians(12), 30  # the bins of distance, of the angles, and of the turn
_PARALLEL = 0.95  # such a pair could slide anywhere along a flat face
_PEAKS = 3


def _frames(normals: Floats) -> Floats:
    return np.array([np.vstack([plane_axes(normal), normal]) for normal in normals])


class Voting:
    """The nominal's pairs, in order of their keys."""

    def __init__(self, nominal: Surface) -> None:
        self._step = nominal.size / _STEPS
        rows = nominal.salient(_SAMPLES, self._step / 2)
        self._places, self._frames = nominal.places[rows], _frames(nominal.normals[rows])
        keys, turns, is_telling = self._pairs(self._places, self._frames, self._places, nominal.normals[rows])
        order = np.argsort(keys[is_telling], kind="stable")
        self._keys, self._turns = keys[is_telling][order], turns[is_telling][order]
        self._starts = np.nonzero(is_telling)[0][order] * _TURNS

    def _pairs(
        self, starts: Floats, frames: Floats, ends: Floats, normals: Floats
    ) -> tuple[Indices, Indices, Mask]:
        """For each start and end: the key, the turn about the start's normal, and if they tell a pose."""
        arms = ends - starts[:, None]
        local, distances = arms @ frames.transpose(0, 2, 1), lengths(arms) + 1e-300
        facing = np.abs(frames[:, 2] @ normals.T)
        keys = (distances / self._step).astype(np.intp)
        for cosine in (
            local[:, :, 2] / distances,
            np.abs(np.einsum("sed,ed->se", arms, normals)) / distances,
            facing,
        ):
            keys = (
                16 * keys
                + np.rint(np.arccos(np.clip(cosine, -1, 1)) / _ANGLE + 0.5 - 1e-9).astype(np.intp) % 16
            )
        turns = np.rint(np.arctan2(local[:, :, 1], local[:, :, 0]) * (_TURNS / (2 * np.pi))).astype(np.intp)
        return (
            keys,
            turns,
            (facing < _PARALLEL) & (distances > self._step) & (distances < _STEPS * self._step),
        )

    def poses(self, scan: Surface) -> Floats:
        """(k, 4, 4) from the scan to the nominal, half of them mirrored."""
        rows = scan.salient(_PARTNERS, self._step / 2)
        voters = np.tile(rows[:_VOTERS], 2)
        frames = _frames(scan.normals[voters] * np.repeat([1, -1], len(voters) // 2)[:, None])
        poses = []
        pairs = self._pairs(scan.places[voters], frames, scan.places[rows], scan.normals[rows])
        for place, frame, keys, turns, is_telling in zip(scan.places[voters], frames, *pairs, strict=True):
            first, last = (np.searchsorted(self._keys, keys[is_telling] + side) for side in (0, 1))
            counts = last - first
            matches = np.repeat(last - np.cumsum(counts), counts) + np.arange(counts.sum())
            starts, theirs, ours = (
                self._starts[matches],
                self._turns[matches],
                np.repeat(turns[is_telling], counts),
            )
            weights = np.repeat(1 / np.sqrt(np.maximum(counts, 1)), counts)  # a rare pair says more
            for hand in (1, -1):
                votes = np.bincount(
                    starts + (theirs - hand * ours) % _TURNS, weights, len(self._places) * _TURNS
                )
                for peak in np.argpartition(votes, -_PEAKS)[-_PEAKS:]:
                    poses += [
                        self._pose(place, frame * [[1], [hand], [1]], *divmod(int(peak), _TURNS))
                    ] * bool(votes[peak])
        return np.reshape(poses, (-1, 4, 4))

    def _pose(self, place: Floats, frame: Floats, sample: int, turn: int) -> Floats:
        cosine, sine = np.cos(turn * 2 * np.pi / _TURNS), np.sin(turn * 2 * np.pi / _TURNS)
        pose = np.eye(4)
        pose[:3, :3] = self._frames[sample].T @ [[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]] @ frame
        pose[:3, 3] = self._places[sample] - pose[:3, :3] @ place
        return pose
