"""Which poses bring a scan to its nominal, or why none does."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from minzone.alignment import freedom
from minzone.alignment.acceptance import Evidence, evidence_for, seen_share
from minzone.alignment.best_fit import Fit, best_fit, stratified
from minzone.alignment.hypotheses import EFFORTS, SPARSE_EFFORT, likely_poses, pulled_in
from minzone.alignment.reference import Reference
from minzone.alignment.rivals import Contest, is_mirrored
from minzone.alignment.scan_samples import ScanSamples
from minzone.alignment.tables import without_tables
from minzone.errors import AlignmentError
from minzone.geometry.arrays import Floats
from minzone.model.notices import Notice
from minzone.readers.scan import Scan


@dataclass(frozen=True)
class _Parameters:
    fewest: int = 20  # points
    sizes: tuple[float, float] = (0.25, 30.0)  # of a scan over its nominal: a piece, or all on a wide table
    notable: float = 0.02  # of the scan's shape at odds with the nominal: worth more effort, and a notice
    decisive: float = 0.3  # of the nominal seen: a smaller piece may fit where no symmetry would put it
    blurred: float = 0.02  # of the nominal's size: in a looser fit, a wrong pose may show nothing at odds
    unsure: float = 0.01  # of that size: a looser fit may miss the details that tell poses apart
    flat: float = 0.02  # of the nominal's thickness
    nowhere_near: float = 0.02  # of the nominal seen, in a fixed pose


_SEARCH = _Parameters()
_ADVICE = "align it elsewhere and use --pose refine or --pose fixed"
_SIDE = f"scan a side too, or {_ADVICE}"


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


def align(
    scan: Scan,
    reference: Reference,
    scales: list[float],
    mode: Literal["search", "refine", "fixed"] = "search",
    offset: float = 0.0,
) -> list[Pose]:
    """The best pose first, and then any that fit as well but give its features other names.

    The first of the `scales` at which the scan is this part is taken. "refine" starts from where the scan
    lies, and "fixed" leaves it there; both give one pose. The points lie `offset` outside the material.
    """
    if scan.faces is None and len(scan.points) < (_SEARCH.fewest if mode == "search" else 6):
        raise AlignmentError(f"{len(scan.points)} points are too few to align with the nominal")
    if offset and not reference.surface.is_oriented:
        raise AlignmentError("a probe's radius needs a nominal that shows which side the material is on")
    sampled, size, errors = ScanSamples.of(scan.points, scan.faces), reference.surface.size, []
    run = {"search": _searched, "refine": _refined, "fixed": _fixed}[mode]
    for scale in scales:
        if mode == "search" and not _SEARCH.sizes[0] < scale * sampled.size / size < _SEARCH.sizes[1]:
            continue
        try:
            fits, seen, notices = run(Contest(without_tables(sampled.scaled(scale), size), reference, offset))
        except AlignmentError as error:
            errors.append(error)
        else:
            scaling = np.diag([scale, scale, scale, 1])
            return [Pose(fit.motion @ scaling, scale, fit.residual, seen, notices) for fit in fits]
    if errors:
        raise errors[0]
    raise AlignmentError(
        f"this is not the nominal's part, or has other units: it is {scales[0] * sampled.size:.3g} across, "
        f"and the nominal {size:.3g}"
    )


_Found = tuple[list[Fit], float, tuple[Notice, ...]]


def _searched(contest: Contest) -> _Found:
    scan, reference, offset = contest.scan, contest.reference, contest.offset
    ties, evidence = list[Fit](), None
    if scan.thickness < _SEARCH.flat * np.ptp(reference.box, axis=0).min():
        raise AlignmentError(f"the scan is flat, and shows too little of the part to fix its pose; {_SIDE}")
    for effort in (SPARSE_EFFORT,) if scan.is_sparse else EFFORTS:
        ties, is_settled = contest.winners(
            likely_poses(scan, reference, effort, offset, [fit.motion for fit in ties])
        )
        evidence = evidence_for(ties[0], scan, reference, effort.normals, offset) if ties else None
        if (
            evidence
            and ties[0].within < _SEARCH.blurred * reference.surface.size
            and evidence.seen > _SEARCH.decisive
            and evidence.at_odds < _SEARCH.notable
            and not is_mirrored(ties[0].motion)
        ):
            break
    if evidence is None:
        raise AlignmentError(
            "the scan shows too little shape to be aligned with the nominal, or is of another part; "
            + _ADVICE
        )
    if evidence.is_too_little:
        raise AlignmentError(f"{evidence.objection}; if it is the right part, {_ADVICE}")
    notices = _accepted(ties[0], evidence, reference, _SIDE)
    if is_mirrored(ties[0].motion):
        raise AlignmentError(
            "this is a mirror image of the nominal: the part is of the other hand, or an axis was flipped"
        )
    if not is_settled and all(one.code != "free_to_move" for one in notices):
        notices += (Notice("free_to_move"),)
    if ties[0].within > _SEARCH.unsure * reference.surface.size:
        notices += (Notice("rough_pose"),)
    return contest.naming_differently(ties), evidence.seen, notices


def _refined(contest: Contest) -> _Found:
    scan, reference, offset = contest.scan, contest.reference, contest.offset
    fit = contest.fitted(pulled_in(np.eye(4), scan, reference, offset))
    if fit is None or not fit.has_converged:
        raise AlignmentError("the pose does not converge from where the scan lies; use --pose search")
    evidence = evidence_for(fit, scan, reference, EFFORTS[-1].normals // 2, offset)
    if evidence.objection:
        raise AlignmentError(f"{evidence.objection}; or it lies too far off to be refined: use --pose search")
    return [fit], evidence.seen, _accepted(fit, evidence, reference, "scan a side too, or use --pose fixed")


def _fixed(contest: Contest) -> _Found:
    scan, reference, offset = contest.scan, contest.reference, contest.offset
    fit = best_fit(
        np.eye(4), stratified(np.eye(4), scan, reference, offset), scan, reference, offset, is_fixed=True
    )
    if fit is None or (seen := seen_share(fit, scan, reference, offset)) < _SEARCH.nowhere_near:
        raise AlignmentError("the scan lies nowhere near the nominal; use --pose search")
    return [fit], seen, ()


def _accepted(fit: Fit, evidence: Evidence, reference: Reference, advice: str) -> tuple[Notice, ...]:
    """What the user should be told; or an error."""
    if evidence.objection:
        raise AlignmentError(evidence.objection)
    free = freedom.free_steps(fit, reference)
    if freedom.changes_a_result(free, reference):
        raise AlignmentError(
            f"the scan shows too little of the part to fix its pose: it could slide or turn; {advice}"
        )
    odd = Notice("shape_not_in_nominal", details={"percent": 100 * evidence.at_odds})
    return (odd,) * (evidence.at_odds > _SEARCH.notable) + (Notice("free_to_move"),) * bool(len(free))
