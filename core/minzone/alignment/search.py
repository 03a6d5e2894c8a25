"""Which poses bring a scan to its nominal, or why none does."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np

from minzone.alignment import acceptance
from minzone.alignment.icp import Registration, coarse_icp, robust_icp
from minzone.alignment.reference import Reference
from minzone.alignment.surface import Surface
from minzone.errors import AlignmentError
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import lengths, unit
from minzone.model.notices import Notice
from minzone.readers.scan import Scan

_FEWEST = 200  # points
_SIZES = (0.25, 30.0)  # of a scan over its nominal: a part of it, or all of it on a wide table
_KEPT, _FINALISTS = 120, 32
_MOST_POSES = 1000
_SPINS = 240
_NEARLY = 0.85  # of the best rough score
_CLEARLY = 4.0  # standard deviations of a count
_BOX = np.array(
    [
        np.eye(3)[list(order)] * signs
        for order in permutations(range(3))
        for signs in product((1, -1), repeat=3)
    ]
)


@dataclass(frozen=True, eq=False)
class Pose:
    """`motion` takes the scan to the nominal, and multiplies its lengths by `scale`.

    `residual` is the scan's scatter about the nominal, in the nominal's units, and `seen` the share of the
    nominal's surface that it shows.
    """

    motion: Floats
    scale: float
    residual: float
    seen: float
    notices: tuple[Notice, ...] = ()


def align(scan: Scan, nominal: Reference, scales: list[float]) -> list[Pose]:
    """The best pose first, and then any that fit as well but give its features other names.

    The first of the `scales` at which the scan is this part is taken.
    """
    if scan.faces is None and len(scan.points) < _FEWEST:
        raise AlignmentError(f"{len(scan.points)} points are too few to align with the nominal")
    sampled, errors = Surface.of(scan.points, scan.faces), []
    for scale in (
        scale for scale in scales if _SIZES[0] < scale * sampled.size / nominal.surface.size < _SIZES[1]
    ):
        try:
            return _at_scale(sampled.scaled(scale), nominal, scale)
        except AlignmentError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    raise AlignmentError(
        f"this is not the nominal's part, or has other units: it is {scales[0] * sampled.size:.3g} across, "
        f"and the nominal {nominal.surface.size:.3g}"
    )


def _at_scale(sampled: Surface, nominal: Reference, scale: float) -> list[Pose]:
    surface, some = nominal.surface, sampled.salient(1200)
    finalists = [
        robust_icp(pose, sampled, some, surface, nominal.slacks, nominal.owners)
        for pose in _likely(sampled, nominal)
    ]
    if not finalists or not np.isfinite(scatter := min(one.scatter for one in finalists)):
        raise AlignmentError(
            "the scan shows too little shape to be aligned with the nominal, or is of another part"
        )
    within = max(5 * scatter, surface.size / 1000)
    # A small hole has no smooth patch, but its points still tell two poses apart.
    salient, rough = sampled.salient(12_000), np.flatnonzero(~sampled.is_smooth)[:8000]

    def explained_by(motion: Floats) -> Mask:
        return np.append(
            acceptance.explained(motion, sampled, salient, nominal, within),
            acceptance.explained(motion, sampled, rough, nominal, within, False),
        )

    def fits_as_well(motion: Floats) -> bool:
        return not _is_clearly_better(explained[best], explained_by(motion))

    explained = [explained_by(one.motion) for one in finalists]
    is_proper = [np.linalg.det(one.motion) > 0 for one in finalists]
    order = np.argsort([-each.sum() for each in explained], kind="stable")
    best = next((number for number in order if is_proper[number]), order[0])
    if not is_proper[best] or _is_clearly_better(explained[order[0]], explained[best]):
        acceptance.require_this_part(finalists[order[0]].motion, sampled, nominal, within)
        raise AlignmentError(
            "this is a mirror image of the nominal: the part is of the other hand, or an axis was flipped"
        )
    rivals = [
        finalists[n] for n in order if is_proper[n] and not _is_clearly_better(explained[best], explained[n])
    ]
    # Holes find the pose, but the best fit goes mostly by area, to judge them against the rest.
    rows = np.union1d(np.flatnonzero(sampled.is_smooth)[:12_000], sampled.salient(600))
    refined = [
        robust_icp(one.motion, sampled, rows, surface, nominal.slacks, nominal.owners, patience=7)
        for one in _with_their_products(_naming_differently(rivals, nominal), nominal, fits_as_well)
    ]
    seen, notes = acceptance.require_this_part(refined[0].motion, sampled, nominal, within)
    return [
        Pose(one.motion @ np.diag([scale, scale, scale, 1]), scale, one.scatter, seen, notes)
        for one in refined
    ]


def _is_clearly_better(first: Mask, second: Mask, ratio: float = 1.3) -> bool:
    """By the points that only one of two poses explains."""
    ours, theirs = int((first & ~second).sum()), int((second & ~first).sum())
    return ours - theirs > _CLEARLY * (ours + theirs + 4) ** 0.5 and ours > ratio * theirs


def _likely(sampled: Surface, nominal: Reference) -> Floats:
    surface, size = nominal.surface, nominal.surface.size
    if sampled.is_smooth.sum() < _FEWEST / 4 or not len(poses := nominal.voting.poses(sampled)):
        return np.empty((0, 4, 4))
    reaches = [max(size / share, surface.coarseness / 2) for share in (20, 30, 40, 60, 80, 120, 200, 300)]

    def tried(poses: Floats, count: int, reaches: list[float]) -> tuple[Floats, Floats]:
        poses, matches = coarse_icp(
            poses.reshape(-1, 4, 4), sampled, sampled.salient(count), surface, reaches
        )
        return poses, matches.mean(axis=1)

    poses = _best(*tried(poses, 250, [size / 15, size / 20, size / 30, size / 50]), sampled, size / 20, _KEPT)
    found = [tried(poses, 600, reaches)]
    # The outline of a part is often more symmetric than its holes, and votes come mostly from the outline.
    leaders = _best(*found[0], sampled, size / 20, 2)
    found.append(tried(_flips(surface)[:, None] @ leaders, 600, reaches))
    if revolved := _spins(surface):
        for flip in revolved[1]:
            spun, scores = tried(revolved[0] @ flip @ leaders[0], 600, reaches[-3:-2])
            is_peak = (scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1))
            found.append(
                tried(_best(spun[is_peak], scores[is_peak], sampled, 0.0, _FINALISTS), 600, reaches[-4:])
            )
    poses, scores = (np.concatenate(each) for each in zip(*found, strict=True))
    finalists = []
    for is_of_a_hand, count in ((np.linalg.det(poses) > 0, _FINALISTS), (np.linalg.det(poses) < 0, 3)):
        is_near = is_of_a_hand & (scores >= _NEARLY * scores[is_of_a_hand].max(initial=0.0))
        some, matches = coarse_icp(
            _best(poses[is_near], scores[is_near], sampled, size / 50, 2 * _FINALISTS),
            sampled,
            sampled.salient(4000),
            surface,
            reaches[-3:],
        )
        order = np.argsort(-matches.sum(axis=1), kind="stable")
        finalists += [
            some[n] for n in order if not _is_clearly_better(matches[order[0]] > 0.5, matches[n] > 0.5, 2.0)
        ][:count]
    return np.reshape(finalists, (-1, 4, 4))


def _best(poses: Floats, scores: Floats, sampled: Surface, apart: float, count: int) -> Floats:
    """So many, of which no two put the scan in about one place."""
    poses = poses[np.argsort(-scores, kind="stable")]
    landings, kept = motions.moved(poses, sampled.places[sampled.salient(8)]), list[int]()
    left = np.arange(len(poses))
    while len(left) and len(kept) < count:
        kept.append(left[0])
        left = left[lengths(landings[left] - landings[left[0]]).max(axis=1) > apart]
    return poses[kept]


def _flips(surface: Surface) -> Floats:
    """The turns and mirrors that take the nominal's box about to itself."""
    middle, axes, halves = surface.frame
    keeps = (np.abs(np.abs(_BOX) @ halves - halves) < 0.15 * halves.max()).all(axis=1)
    return motions.about(middle, axes.T @ _BOX[keeps] @ axes)


def _spins(surface: Surface) -> tuple[Floats, Floats] | None:
    """Turns about the axis of a part that is mostly a surface of revolution; and its flips and mirrors."""
    pivot, lever = surface.frame[0], surface.size / 2
    stiffness, steps = acceptance.freedoms(surface, slice(None))
    turn, shift = steps[0, :3], steps[0, 3:]
    if stiffness[0] > 0.02 or lengths(turn) < 0.7:
        return None
    on_axis = pivot + lever * np.cross(turn, shift) / (turn @ turn)
    turns = np.outer(np.arange(_SPINS) * (2 * np.pi / _SPINS), np.append(unit(turn), np.zeros(3)))
    frame = np.vstack([plane_axes(unit(turn)), unit(turn)])
    signs = np.array([np.diag([1, y, z]) for y in (1, -1) for z in (1, -1)])
    middle = on_axis + (pivot - on_axis) @ frame[2] * frame[2]
    return motions.stepped(turns, on_axis, 1.0), motions.about(middle, frame.T @ signs @ frame)


def _naming_differently(poses: list[Registration], nominal: Reference) -> list[Registration]:
    """Without those that give each of the scan's features the name that an earlier pose gives it."""
    marks, kept, landings = nominal.landmarks, list[Registration](), list[Floats]()
    for pose in poses:
        landing = motions.moved(np.linalg.inv(pose.motion), marks)
        if all(lengths(landing - other).max(initial=0.0) > nominal.surface.size / 100 for other in landings):
            kept.append(pose)
            landings.append(landing)
    return kept


def _with_their_products(
    poses: list[Registration], nominal: Reference, fits_as_well: Callable[[Floats], bool]
) -> list[Registration]:
    """The search keeps only some of many poses. They differ by symmetries, whose products give the rest."""
    symmetries = [one.motion @ np.linalg.inv(poses[0].motion) for one in poses[1:]]
    marks, apart = nominal.landmarks, nominal.surface.size / 100
    poses, landings = list(poses), [motions.moved(np.linalg.inv(one.motion), marks) for one in poses]
    for pose in poses:  # which grows
        for motion in (symmetry @ pose.motion for symmetry in symmetries):
            landing = motions.moved(np.linalg.inv(motion), marks)
            if lengths(np.array(landings) - landing).max(axis=1).min() > apart:
                landings.append(landing)
                poses += [Registration(motion, pose.scatter)] * fits_as_well(motion)
        if len(poses) > _MOST_POSES:
            raise AlignmentError(
                f"the scan fits the nominal in over {_MOST_POSES} poses; scan more of the part"
            )
    return poses
