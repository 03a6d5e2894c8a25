"""The best of several poses, and all the others that fit as well.

Rivals come from the search and from the nominal's symmetries. Two poses are compared by the points that only
one of them explains, among which small faces are well represented: one small hole can decide. A rival is
fitted only if a first look does not refute it, and it might either win or give the features other names.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit, best_fit, stratified
from minzone.alignment.freedom import changes_a_result, free_steps
from minzone.alignment.hypotheses import fine_reaches
from minzone.alignment.icp import distinct
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints
from minzone.alignment.scan_samples import ScanSamples
from minzone.alignment.spins import best_spins
from minzone.errors import AlignmentError
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.directions import lengths


@dataclass(frozen=True)
class _Parameters:
    points: int = 400  # that screen a rival
    nearly: float = 0.88  # of the leader's score: a rival with less is dropped
    most: int = 32  # rivals that are looked at; the products of those that tie give the rest
    rough: float = 0.005  # of the nominal's size: how far off a rival may be before it is fitted
    witnesses: int = 60  # points that are projected to refute one
    margin: float = 1.5  # a point is off a pose if it is so many times too far to be explained
    clearly: float = 4.0  # standard deviations of a count
    ratio: float = 1.3  # of the two counts
    apart: float = 0.01  # of the size, that tells two poses or two features apart
    rounds: int = 4  # in which a rival may take the lead
    most_poses: int = 1000


_RIVALRY = _Parameters()


def is_mirrored(motion: Floats) -> bool:
    return bool(np.linalg.det(motion) < 0)


class _Namings:
    """The ways in which poses have named the scan's features."""

    def __init__(self, reference: Reference, first: Floats) -> None:
        self._marks, self._apart = reference.landmarks, _RIVALRY.apart * reference.surface.size
        self._known = motions.moved(np.linalg.inv(first), self._marks)[None]

    def add(self, motion: Floats) -> bool:
        """Whether it is new."""
        naming = motions.moved(np.linalg.inv(motion), self._marks)
        if is_new := bool(lengths(self._known - naming).max(axis=1, initial=0.0).min() > self._apart):
            self._known = np.concatenate([self._known, naming[None]])
        return is_new


@dataclass(frozen=True, eq=False)
class Contest:
    scan: ScanSamples
    reference: Reference
    offset: float

    def fitted(self, pose: Floats, like: Fit | None = None) -> Fit | None:
        """On the points of another fit, if one is given, so that the two can be compared."""
        strata = like.strata if like else stratified(pose, self.scan, self.reference, self.offset)
        return best_fit(pose, strata, self.scan, self.reference, self.offset)

    def winners(self, poses: Floats) -> tuple[list[Fit], bool]:
        """The best fit and those that tie with it, and whether the lead was settled.

        They are mirrored only if none that is not ties. On a round part with faint marks, one turn after
        another takes the lead; any will do if all name the features alike.
        """
        leader, ties, leaders = self.fitted(poses[0]), list[Fit](), list[Fit]()
        for _ in range(_RIVALRY.rounds):
            if leader is None:
                break
            ties, leaders = [leader], leaders + [leader] * (not is_mirrored(leader.motion))
            for fit in self._fitted_rivals(leader, poses):
                within = min(fit.within, leader.within)
                if _is_clearly_better(leader, fit, within):
                    continue
                if _is_clearly_better(fit, leader, within) or is_mirrored(leader.motion) > is_mirrored(
                    fit.motion
                ):
                    ties, leader = [fit], self.fitted(fit.motion)
                    break
                ties += [fit] * (is_mirrored(fit.motion) == is_mirrored(leader.motion))
            else:
                return sorted(ties, key=lambda fit: -int(fit.explains(ties[0].within).sum())), True
        if len(leaders) < 2:
            return [], False
        namings = _Namings(self.reference, leaders[0].motion)
        return ([] if any(namings.add(fit.motion) for fit in leaders) else leaders[-1:]), False

    def naming_differently(self, ties: list[Fit]) -> list[Fit]:
        """One for each way to name the features. Ties differ by symmetries, whose products give the rest."""
        best = ties[0]
        tried, kept = _Namings(self.reference, best.motion), _Namings(self.reference, best.motion)
        fits = [best, *(fit for fit in ties[1:] if tried.add(fit.motion) and kept.add(fit.motion))]
        symmetries = [fit.motion @ np.linalg.inv(best.motion) for fit in fits[1:]]
        for fit in fits:  # which grows
            for motion in filter(tried.add, (symmetry @ fit.motion for symmetry in symmetries)):
                product = self.fitted(motion, best)
                if (
                    product
                    and not _is_clearly_better(best, product, best.within)
                    and kept.add(product.motion)
                ):
                    fits.append(product)
            if len(fits) > _RIVALRY.most_poses:
                raise AlignmentError(
                    f"the scan fits the nominal in over {_RIVALRY.most_poses} poses; scan more of the part"
                )
        return fits

    def _fitted_rivals(self, leader: Fit, poses: Floats) -> Iterator[Fit]:
        """Those that might win come first."""
        poses = self._screened(leader, poses)
        ours, theirs = self._first_look(leader, poses)
        namings = _Namings(self.reference, leader.motion)
        # A pose that could slide has ties without end, and will be refused unless another wins.
        is_loose = changes_a_result(free_steps(leader, self.reference), self.reference)
        for row in np.argsort(ours - theirs, kind="stable"):
            if _exceeds(ours[row], theirs[row]):
                continue
            matters = not is_mirrored(poses[row]) and (is_mirrored(leader.motion) or namings.add(poses[row]))
            if ((matters and not is_loose) or _exceeds(theirs[row], ours[row])) and (
                fit := self.fitted(poses[row], leader)
            ):
                yield fit

    def _screened(self, leader: Fit, poses: Floats) -> Floats:
        """With the leader's images under the symmetries; after ICP, those that score nearly as well."""
        reference, apart = self.reference, _RIVALRY.apart * self.reference.surface.size
        places = np.random.default_rng(0).permutation(leader.strata.places)[: _RIVALRY.points]
        some, reaches = OrientedPoints.without_normals(places), fine_reaches(self.scan, reference)
        spins, flips = best_spins(leader, reference, self.offset), reference.symmetries.flips @ leader.motion
        poses = np.concatenate([leader.motion[None], spins, poses, flips])
        poses = poses[distinct(poses, np.zeros(len(poses)), places, apart, len(poses))]
        scores = reference.coarse.icp(poses, some, reaches[:1], self.offset)[1]
        poses = poses[scores >= _RIVALRY.nearly**2 * scores[0]]
        poses, scores = reference.fine.icp(poses, some, reaches, self.offset)
        is_near, scores[0] = scores >= _RIVALRY.nearly * scores[0], np.inf
        poses, scores = poses[is_near], scores[is_near]
        rivals: Floats = poses[distinct(poses, scores, places, apart, _RIVALRY.most + 1)[1:]]
        return rivals

    def _first_look(self, leader: Fit, poses: Floats) -> tuple[Indices, Indices]:
        """For each pose, about how many points only the leader explains, and how many only it does."""
        surface, places, within = self.reference.surface, leader.strata.places, leader.within
        off = max(_RIVALRY.margin * within, _RIVALRY.rough * surface.size)
        own = self.reference.fine.distances(motions.moved(leader.motion, places), self.offset)
        is_on = leader.explains(within)
        is_off = ~leader.explains(_RIVALRY.margin * within)
        theirs, witnesses = [], [places[:0]]
        for pose in poses:
            away = self.reference.fine.distances(points := motions.moved(pose, places), self.offset)
            theirs.append(max(int((away[is_off] < within).sum() - (own[is_off] < within).sum()), 0))
            # Near an edge the table is wrong, so the farthest points are projected exactly.
            rows = np.flatnonzero(is_on & (away > off))
            witnesses.append(points[rows[np.argsort(-away[rows])[: _RIVALRY.witnesses + 2 * theirs[-1]]]])
        is_far = np.abs(surface.project(np.concatenate(witnesses), offset=self.offset).deviations) > off
        owners = np.repeat(np.arange(len(poses)), [len(each) for each in witnesses[1:]])
        return np.bincount(owners[is_far], minlength=len(poses)), np.array(theirs, dtype=np.intp)


def _is_clearly_better(first: Fit, second: Fit, within: float) -> bool:
    ours, theirs = (
        int((one.explains(within) & ~other.explains(_RIVALRY.margin * within)).sum())
        for one, other in ((first, second), (second, first))
    )
    return _exceeds(ours, theirs)


def _exceeds(ours: int, theirs: int) -> bool:
    """By more than chance."""
    return bool(
        ours - theirs > _RIVALRY.clearly * (ours + theirs + 4) ** 0.5 and ours > _RIVALRY.ratio * theirs
    )
