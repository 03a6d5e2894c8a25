"""Plain words for the cases in which a correct number could still mislead."""

from collections.abc import Iterator

import numpy as np

from minzone.criteria import ENVELOPES, Criterion
from minzone.fit import unproved_message
from minzone.inspection.evaluation import Evaluation
from minzone.mesh import merge_vertices
from minzone.solver.cloud import SAMPLE_SIZE, spread_indices
from minzone.solver.frame import principal_axes
from minzone.sources import Subject

_MISSHAPEN = 0.15  # form over radius
_HARDLY_CURVED = 0.5  # spread about the sphere over spread about a plane
_RING = 0.05  # spread across a plane over radius
_COARSE = 0.1  # the file's step over the form


def about_fits(evaluation: Evaluation, chosen: set[Criterion]) -> Iterator[str]:
    shape, fits = evaluation.shape, evaluation.fits
    if (count := _distinct_if_few(evaluation)) <= (3 if shape == "circle" else 4):
        yield f"too few points: any {count} lie on a {shape}, so the form is zero by construction"
    elif flaw := _unlikeness(evaluation):
        yield (
            f"the points hardly resemble a {shape}: {flaw}. If the source holds more than the feature, "
            "choose it with --near or --all"
        )
    if not evaluation.surrounds_center:
        consequence = "are not gauge sizes" if chosen.intersection(ENVELOPES) else "are left out"
        yield (
            f"the points cover too little of the {shape} to surround its centre, so the size is less "
            f"certain and the circumscribed and inscribed fits {consequence}"
        )
    yield from filter(None, map(unproved_message, fits.values()))


def about_source(subject: Subject, form: float) -> Iterator[str]:
    if count := subject.invalid_points:
        yield f"{count:,} invalid points (not measured, or not finite) were left out"
    step = subject.part.resolution
    if step > _COARSE * form > 0.0:
        yield (
            f"the source stores coordinates in steps of {step:.2g}, so rounding may be much of the form of "
            f"{form:.2g}; save it with more digits, or nearer the origin"
        )


def _distinct_if_few(evaluation: Evaluation) -> int:
    """The number of distinct points, or at least a number too large to matter."""
    points = evaluation.points
    in_sample = len(merge_vertices(points[spread_indices(len(points), SAMPLE_SIZE)])[0])
    return in_sample if in_sample > 4 else len(merge_vertices(points)[0])


def _unlikeness(evaluation: Evaluation) -> str | None:
    fits, straight = evaluation.fits, "line" if evaluation.shape == "circle" else "plane"
    if "ls" not in fits or "mz" not in fits:
        return f"a {straight} fits them as well"
    if (share := fits["mz"].form / fits["mz"].radius) > _MISSHAPEN:
        return f"the form is {100 * share:.0f} % of the radius"
    fit = fits["ls"]
    sample = evaluation.points[spread_indices(len(evaluation.points), SAMPLE_SIZE)]
    arms = (sample - fit.center) / fit.radius
    if fit.normal is not None:
        arms -= np.outer(arms @ fit.normal, fit.normal)
    spreads = (arms @ principal_axes(arms).T).std(axis=0)
    depth = spreads[1 if evaluation.shape == "circle" else 2]
    if (fit.deviations(sample) / fit.radius).std() > _HARDLY_CURVED * depth:
        return f"a {straight} fits them nearly as well"
    if evaluation.shape == "sphere" and depth < _RING * spreads[1]:
        return "they lie close to one plane, which is a case for roundness"
    return None
