"""The best of several poses, and all the others that fit as well.

Rivals come from the search and from the nominal's symmetries. Two poses are compared by the points that only
one of them explains, among which small faces are well represented: one small hole can decide.
"""

from dataclasses import dataclass

import numpy as np

from minzone.alignment.best_fit import Fit, best_fit, stratified
from minzone.alignment.hypotheses import fine_reaches
from minzone.alignment.icp import distinct
from minzone.alignment.reference import Reference
from minzone.alignment.salience import OrientedPoints
from minzone.alignment.scan_samples import ScanSamples
from minzone.errors import AlignmentError
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.directions import lengths


@dataclass(frozen=True)
class _Parameters:
    points: int = 400  # that screen a rival
    nearly: float = 0.88  # of the leader's score: a rival with less is not fitted
    most_fitted: int = 24  # rivals; the products of those that tie give the rest
    spins: int = 360  # round an axis
    peaks: int = 12  # among those, for each flip
    explained: float = 5.0  # residuals, within which a point is explained
    tightest: float = 1e-3  # of the nominal's size, for that
    clearly: float = 4.0  # standard deviations of a count
    ratio: float = 1.3  # of the two counts
    apart: float = 0.01  # of the size, that tells two poses or two features apart
    rounds: int = 3  # in which a rival may take the lead
    most_poses: int = 1000


_RIVALRY = _Parameters()


def is_mirrored(fit: Fit) -> bool:
    return bool(np.linalg.det(fit.motion) < 0)


@dataclass(frozen=True, eq=False)
class Contest:
    scan: ScanSamples
    reference: Reference
    offset: float

    def fitted(self, pose: Floats, like: Fit | None = None) -> Fit | None:
        """On the points of another fit, if one is given, so that the two can be compared."""
        strata = like.strata if like else stratified(pose, self.scan, self.reference, self.offset)
        return best_fit(pose, strata, self.scan, self.reference, self.offset)

    def winners(self, poses: Floats) -> list[Fit]:
        """The best fit and those that tie with it. They are mirrored only if none that is not ties."""
        leader, ties = self.fitted(poses[0]), list[Fit]()
        for _ in range(_RIVALRY.rounds):
            if leader is None:
                break
            fits = [leader, *self._fitted_rivals(leader, poses)]
            within = self._within(min(fits, key=lambda fit: fit.residual))
            fits.sort(key=lambda fit: -int(_explained(fit, within).sum()))
            ties = [fit for fit in fits if not _is_clearly_better(fits[0], fit, within)]
            if leader in ties:
                break
            leader = self.fitted(fits[0].motion)
        return [fit for fit in ties if not is_mirrored(fit)] or ties

    def naming_differently(self, ties: list[Fit]) -> list[Fit]:
        """One for each way to name the features. Ties differ by symmetries, whose products give any others."""
        marks, best = self.reference.landmarks, ties[0]
        if not len(marks):
            return [best]
        namings, apart = (
            [motions.moved(np.linalg.inv(best.motion), marks)],
            _RIVALRY.apart * self.reference.surface.size,
        )

        def is_new(motion: Floats) -> bool:
            naming = motions.moved(np.linalg.inv(motion), marks)
            if is_new := bool(lengths(np.array(namings) - naming).max(axis=1).min() > apart):
                namings.append(naming)
            return is_new

        fits = [best, *(fit for fit in ties[1:] if is_new(fit.motion))]
        symmetries = [fit.motion @ np.linalg.inv(best.motion) for fit in fits[1:]]
        for fit in fits:  # which grows
            for motion in filter(is_new, (symmetry @ fit.motion for symmetry in symmetries)):
                product = self.fitted(motion, best)
                if product and not _is_clearly_better(best, product, self._within(best)):
                    has_moved = (
                        lengths(motions.moved(np.linalg.inv(product.motion), marks) - namings[-1]).max()
                        > apart
                    )
                    fits += [product] * (not has_moved or is_new(product.motion))
            if len(fits) > _RIVALRY.most_poses:
                raise AlignmentError(
                    f"the scan fits the nominal in over {_RIVALRY.most_poses} poses; scan more of the part"
                )
        return fits

    def _within(self, fit: Fit) -> float:
        return max(_RIVALRY.explained * fit.residual, _RIVALRY.tightest * self.reference.surface.size)

    def _fitted_rivals(self, leader: Fit, poses: Floats) -> list[Fit]:
        reference, size = self.reference, self.reference.surface.size
        places = leader.strata.places
        places = places[np.random.default_rng(0).permutation(len(places))[: _RIVALRY.points]]
        some, reaches = OrientedPoints(places, 0 * places), fine_reaches(self.scan, reference)
        poses = np.concatenate(
            [leader.motion[None], poses, reference.symmetries.flips @ leader.motion, self._spun(leader)]
        )
        poses = poses[distinct(poses, np.zeros(len(poses)), places, _RIVALRY.apart * size, len(poses))]
        scores = reference.coarse.icp(poses, some, reaches[:1], self.offset)[1]
        poses, scores = reference.fine.icp(
            poses[scores >= _RIVALRY.nearly**2 * scores[0]], some, reaches, self.offset
        )
        is_near, scores[0] = scores >= _RIVALRY.nearly * scores[0], np.inf
        kept = distinct(
            poses[is_near], scores[is_near], places, _RIVALRY.apart * size, _RIVALRY.most_fitted + 1
        )
        return [fit for pose in poses[is_near][kept[1:]] if (fit := self.fitted(pose, leader))]

    def _spun(self, leader: Fit) -> Floats:
        """The best turns about the part's axis, by the points that a turn could bring onto it or take off."""
        surface, axis = self.reference.surface, self.reference.symmetries.axis
        if axis is None:
            return np.empty((0, 4, 4))
        points = motions.moved(leader.motion, leader.strata.places)
        along = np.cross(axis.direction, points - axis.point)
        across = np.abs(np.einsum("nd,nd->n", along, surface.samples.normals[leader.samples]))
        is_within = (
            (points > surface.bounds[0] - self.offset) & (points < surface.bounds[1] + self.offset)
        ).all(axis=1)
        is_telling = np.where(
            _explained(leader, self._within(leader)), across > 0.3 * lengths(along), is_within
        )
        places = np.random.default_rng(0).permutation(leader.strata.places[is_telling])[
            : _RIVALRY.points // 2
        ]
        if not len(places):
            return axis.flips @ leader.motion
        spins = axis.spins(np.arange(_RIVALRY.spins) * (2 * np.pi / _RIVALRY.spins))
        reaches, found = fine_reaches(self.scan, self.reference), []
        whole = OrientedPoints(*(self.scan.oriented(_RIVALRY.points)))
        for flipped in self.reference.coarse.icp(
            axis.flips[1:] @ leader.motion, whole, [1 / 15, 1 / 30, 1 / 30]
        )[0].tolist() + [leader.motion]:
            poses = spins @ np.array(flipped)
            scores = self.reference.fine.icp(
                poses, OrientedPoints(places, 0 * places), reaches[-2:-1], self.offset
            )[1]
            peaks = np.flatnonzero((scores >= np.roll(scores, 1)) & (scores >= np.roll(scores, -1)))
            peaks = peaks[np.argsort(-scores[peaks], kind="stable")[: _RIVALRY.peaks]]
            found.append(poses[peaks[scores[peaks] >= (scores.max() + np.median(scores)) / 2]])
        return np.concatenate(found)


def _explained(fit: Fit, within: float) -> Mask:
    return np.abs(fit.deviations) < within


def _is_clearly_better(first: Fit, second: Fit, within: float) -> bool:
    """By the points that one explains, and the other is well off."""
    ours, theirs = (
        int((_explained(one, within) & ~_explained(other, 1.5 * within)).sum())
        for one, other in ((first, second), (second, first))
    )
    return ours - theirs > _RIVALRY.clearly * (ours + theirs + 4) ** 0.5 and ours > _RIVALRY.ratio * theirs
