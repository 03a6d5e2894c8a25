"""Rough poses of a scan, cheap ones first, thinned by ICP to those that explain it best.

Principal axes place a scan of the whole part. Voting places any piece that has normals. A grid of turns is
for what has none: a probe's hits, or a sheet of which only the broad sides are smooth.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.icp import distinct
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints, by_salience
from minzone.alignment.scan_samples import ScanSamples
from minzone.alignment.symmetries import BOX_TURNS
from minzone.geometry import motions
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.robust import bulk


@dataclass(frozen=True)
class Effort:
    normals: int  # of the scan's samples
    table: int  # of the nominal's samples, that are voted for
    voters: int
    partners: int  # of each voter
    turns: int  # in the grid
    points: int  # that try each hypothesis
    kept: int  # hypotheses, after the first steps of ICP
    finalists: int


EFFORTS = (
    Effort(normals=2000, table=450, voters=8, partners=200, turns=0, points=100, kept=24, finalists=8),
    Effort(normals=12_000, table=900, voters=50, partners=400, turns=300, points=150, kept=100, finalists=32),
)
SPARSE_EFFORT = Effort(
    normals=400, table=0, voters=0, partners=0, turns=1500, points=100, kept=200, finalists=32
)


@dataclass(frozen=True)
class _Reaches:
    """Of each step of ICP, as shares of the nominal's size."""

    far: tuple[float, ...] = (1 / 3, 1 / 4, 1 / 6, 1 / 8, 1 / 10, 1 / 10)
    first: tuple[float, ...] = (1 / 12, 1 / 20, 1 / 30)
    second: tuple[float, ...] = (1 / 15, 1 / 25, 1 / 40, 1 / 50)
    fine: tuple[float, ...] = (1 / 40, 1 / 70, 1 / 100, 1 / 150)


REACHES = _Reaches()
_MIRRORED = 0.95  # of its score: a mirrored pose leads only if it is plainly better
_NEARLY = 0.75  # of the best score


def fine_reaches(scan: ScanSamples, reference: Reference) -> list[float]:
    """None is within the noise."""
    return [
        max(reach, min(3 * scan.noise / reference.surface.size, REACHES.fine[0])) for reach in REACHES.fine
    ]


def likely_poses(
    scan: ScanSamples, reference: Reference, effort: Effort, offset: float, known: list[Floats]
) -> Floats:
    """(k, 4, 4), the likeliest first. Some may be mirrored. Those that are `known` compete too."""
    salient, size = by_salience(*scan.oriented(effort.normals)), reference.surface.size
    few, more, coarse = salient.first(effort.points), salient.first(3 * effort.points), reference.coarse
    poses = _about_the_centroid(scan, reference, effort.turns)
    if effort.turns:  # these are far off, so that normals would not yet agree
        poses = coarse.icp(poses, OrientedPoints.without_normals(few.places[:60]), REACHES.far, offset)[0]
    if effort.voters:
        poses = np.concatenate(
            [poses, reference.voting(effort.table).poses(salient, effort.voters, effort.partners)]
        )
    poses, scores = coarse.icp(poses, few, REACHES.first, offset)
    poses = poses[distinct(poses, scores, few.places, size / 20, effort.kept)]
    poses, scores = coarse.icp(np.array([*known, *poses]), more, REACHES.second, offset)
    flipped = coarse.icp(reference.symmetries.flips @ poses[scores.argmax()], more, REACHES.second, offset)
    poses, scores = np.concatenate([poses, flipped[0]]), np.append(scores, flipped[1])
    kept = distinct(poses, scores, few.places, size / 30, effort.finalists)
    kept = kept[scores[kept] >= _NEARLY * scores.max()]
    poses, scores = reference.fine.icp(
        poses[kept], salient.first(4 * effort.points), fine_reaches(scan, reference), offset
    )
    scores[np.linalg.det(poses) < 0] *= _MIRRORED
    kept = distinct(poses, scores, few.places, size / 50, effort.finalists)
    likely: Floats = poses[kept[scores[kept] >= _NEARLY * scores.max()]]
    return likely


def pulled_in(pose: Floats, scan: ScanSamples, reference: Reference, offset: float) -> Floats:
    """From a rough alignment by hand."""
    some, poses = by_salience(*scan.oriented(EFFORTS[0].normals)).first(600), pose[None]
    poses = reference.coarse.icp(poses, some, np.repeat(REACHES.first, 4).tolist(), offset)[0]
    pulled: Floats = reference.fine.icp(
        poses, some, np.repeat(fine_reaches(scan, reference), 2).tolist(), offset
    )[0][0]
    return pulled


def _about_the_centroid(scan: ScanSamples, reference: Reference, count: int) -> Floats:
    """With principal axes on principal axes, in each way; and with `count` turns that are spread evenly."""
    own = reference.surface.samples
    ours, theirs = bulk(scan.places[:2000]), own.places[: min(own.even, 4000)]
    turns = np.concatenate([BOX_TURNS if count else BOX_TURNS[:8], _even_turns(count)])
    poses = motions.about(ours.mean(axis=0), principal_axes(theirs).T @ turns @ principal_axes(ours))
    poses[:, :3, 3] += theirs.mean(axis=0) - ours.mean(axis=0)
    return poses


def _even_turns(count: int) -> Floats:
    """From a spiral of quaternions, with two irrational pitches. Every other one is mirrored."""
    steps = np.arange(count) + 0.5
    inner, outer = np.sqrt(steps / max(count, 1)), np.sqrt(1 - steps / max(count, 1))
    first, second = 2 * np.pi * steps / 2**0.5, 2 * np.pi * steps / 1.533751168755204
    vectors = np.column_stack([inner * np.sin(first), inner * np.cos(first), outer * np.sin(second)])
    angles = 2 * np.arctan2(lengths(vectors), outer * np.cos(second))
    turns = motions.rotations(unit(vectors) * angles[:, None])
    turns[1::2] *= -1
    return turns
