"""The trip from a subject's points to an inspection of each feature."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from minzone import __version__
from minzone.errors import FeatureError, FitError, OptionError
from minzone.features import Feature, Patch, evenly
from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices, in_blocks
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.inspection import cautions
from minzone.inspection.evaluation import Evaluation, Task, evaluate
from minzone.inspection.measuring import Judge
from minzone.inspection.result import AsDrawn, Doubt, Finding, Measurement, Region, Section
from minzone.inspection.verdict import Limits
from minzone.options import Options
from minzone.shapes import SHAPE_OF, Trace
from minzone.sources import Subject
from minzone.support import progress
from minzone.support.criteria import Characteristic
from minzone.support.units import in_units

_EXTREME = 1e60  # areas are squared on the way, which must stay in range


def inspect(
    subject: Subject, characteristic: Characteristic, options: Options, features: list[Feature] | None = None
) -> list[Finding]:
    """Of the `features` that are given, or else of those that the options choose."""
    limits = Limits.of(options, subject.part.units)
    subject = subject if features else cropped(subject, options)
    if (largest := subject.largest) and not 1 / _EXTREME < largest < _EXTREME:
        raise FitError(
            f"coordinates of about {largest:.3g} are too extreme to inspect; the file may be damaged"
        )
    if options.report_units and not subject.part.units:
        raise OptionError("--report-units needs the part's own units; say what they are with --units")
    if options.surface and subject.faces is None:
        raise OptionError("--surface judges the faces of a mesh, but these points have none")
    features = features or SHAPE_OF[characteristic].features(subject, options)
    inspections: list[Finding] = []
    for feature in features:
        progress.report("fitting", len(inspections), len(features))
        found = _inspected(subject, feature, characteristic, options, limits)
        inspections.append(replace(found, feature=len(inspections) + 1))
    return inspections


def least_squares_fit(
    subject: Subject, feature: Feature, characteristic: Characteristic, options: Options
) -> Fit:
    """That of a feature's whole surface, which is what places it."""
    options = replace(options, criterion="ls", filter=None, surface=False, diameter=None)
    shape, judge = SHAPE_OF[characteristic], Judge(subject, feature, options, Limits(None, None, None))
    (patch,), _ = shape.patches(subject.points, replace(feature, doubtful={}), options, judge.offset)
    task = Task(shape, options, subject.part.resolution, None, judge.held_radius)
    return evaluate(patch, task, in_full=False).trace.fit._grown(judge.offset)


def cropped(subject: Subject, options: Options) -> Subject:
    if options.mask is not None:
        subject = subject.masked(options.mask)
    if options.box is not None:
        low, high, *axes = np.reshape(
            [in_units(x, subject.part.units) for x in cast(Any, options.box)], (-1, 3)
        )
        along = subject.points @ np.array(axes) if axes else subject.points
        inside = ((along >= low) & (along <= high)).all(axis=1)
        if len(inside) and not inside.any():
            spans = zip("xyz", subject.points.min(axis=0), subject.points.max(axis=0), strict=True)
            extent = ", ".join(f"{name} {least:.6g} to {most:.6g}" for name, least, most in spans)
            raise FeatureError(f"--box holds none of the points, which span {extent}")
        subject = subject.only(inside)
    return subject


def _inspected(
    subject: Subject, feature: Feature, characteristic: Characteristic, options: Options, limits: Limits
) -> Finding:
    shape, judge = SHAPE_OF[characteristic], Judge(subject, feature, options, limits)
    patches, count = shape.patches(subject.points, feature, options, judge.offset)
    evaluated = partial(
        evaluate, task=Task(shape, options, subject.part.resolution, limits.stakes, judge.held_radius)
    )
    evaluations = [evaluated(patch, in_full=count == len(patches)) for patch in patches]
    numbers, deciding = _to_list(evaluations, evenly(patches, count), judge)
    for number in numbers if count < len(patches) else ():
        evaluations[number] = evaluated(patches[number], in_full=True)
    listed = [evaluations[number] for number in numbers]
    measurements = [judge.measure(evaluation) for evaluation in listed]
    overall = judge.combined(evaluations, measurements, measurements[numbers.index(deciding)])
    worst = evaluations[deciding]
    axis, (cuts, sections, particulars) = shape.axis(worst.trace.fit), _described_by_sections(worst, judge)
    if shape.is_judged_by_sections:
        cuts, sections = listed, _sections(measurements, [patches[number] for number in numbers], worst)
    doubtful = np.concatenate([evaluation.doubtful for evaluation in evaluations])
    region = _region(subject, feature, worst, overall, doubtful)
    return Finding(
        **vars(overall) | particulars,
        source=subject.part.name,
        sha256=subject.sha256,
        version=__version__,
        characteristic=characteristic,
        columns=list(subject.part.columns) if subject.part.columns else None,
        criterion=options.criterion,
        size=options.size,
        units=subject.part.units,
        kind=None if judge.is_internal is None else shape.kinds[judge.is_internal],
        axis=axis,
        normal=shape.normal(worst.trace.fit),
        points_read=len(subject.part.points),
        tolerance=limits.tolerance,
        diameter_limits=limits.diameter,
        uncertainty=limits.uncertainty,
        nominal=_as_drawn(options, subject.part.units),
        warnings=cautions.all_of(judge, listed, worst, cuts, overall, region),
        settings=options.settings(),
        region=region,
        sections=sections,
        deviations=_deviations(subject, evaluations),
        _shape=shape,
        _part=subject.part,
        _options=options,
        _feature=subject.in_source(feature.indices),
        _doubtful=subject.copies_of(doubtful),
        _traces=[evaluation.trace for evaluation in listed],
    )


def _as_drawn(options: Options, units: str | None) -> AsDrawn | None:
    typed = getattr(options.diameter, "nominal", None)
    return None if typed is None else AsDrawn(diameter=in_units(typed, units))


def _described_by_sections(
    whole: Evaluation, judge: Judge
) -> tuple[list[Evaluation], list[Section], dict[str, Any]]:
    """The listed sections of a feature that is judged whole, and the keys that come from all of them."""
    shape, fit = whole.shape, whole.fits.get("ls")
    if shape.section is None or fit is None:
        return [], [], {}
    options = replace(judge.options, criterion="mz", size="ls", outliers=None, diameter=None)
    judge = replace(judge, options=options, limits=Limits(None, None, None))
    try:
        patches, count = shape.sections(whole.measured, fit, options)
        samples = (patch.points[spread_indices(len(patch.points), SAMPLE_SIZE)] for patch in patches)
        fits = [shape.section.fitter(*each).fit("ls") for each in zip(samples, patches, strict=True)]
        across = judge.two_point(
            Evaluation(shape.section, patch, patch.points, {}, Trace(patch.points, fit), False)
            for patch, fit in zip(patches, fits, strict=True)
        )
        patches = [patches[number] for number in evenly(patches, count)]
        cuts = [evaluate(patch, Task(shape.section, options, 0.0, None), in_full=True) for patch in patches]
    except (FitError, FeatureError):  # a few scattered hits make no sections
        patches, fits, across, cuts = [], [], None, []
    sections = _sections([judge.measure(cut) for cut in cuts], patches, whole)
    return cuts, sections, shape.particulars(Trace(whole.points, fit), fits) | {"two_point_diameters": across}


def _to_list(evaluations: list[Evaluation], numbers: list[int], judge: Judge) -> tuple[list[int], int]:
    """These sections, with the worst by form and by size in place of the nearest; and the worst by form."""
    each, urgency = range(len(evaluations)), {"fail": 2, "undecided": 1}
    deciding = max(
        each, key=lambda n: (judge.form(evaluations[n])[1] == "fail", evaluations[n].trace.fit.form)
    )
    needed = [deciding]
    sizes = [urgency.get(judge.size(evaluation) or "", 0) for evaluation in evaluations]
    if max(sizes) and (allowed := judge.limits.diameter):
        needed.append(
            max(each, key=lambda n: (sizes[n], abs(2 * judge.diameter(evaluations[n]) - sum(allowed))))
        )
    for number in needed:
        spare = [other for other in numbers if other not in needed]
        if number not in numbers and spare:
            numbers.remove(min(spare, key=lambda other: abs(other - number)))
        numbers = sorted({*numbers, number})
    return numbers, deciding


def _region(
    subject: Subject, feature: Feature, worst: Evaluation, result: Measurement, doubtful: Indices
) -> Region:
    shape, fit, doubt, ends = feature.shape, worst.trace.fit, [], None
    for reason, indices in feature.doubtful.items():
        if len(points := subject.points[indices[np.isin(indices, doubtful)]]):
            doubt.append(
                Doubt(reason, len(points), points[np.abs((shape or fit).deviations(points)).argmax()])
            )
    if (axis := worst.shape.axis(fit)) is not None:
        blocks = (subject.points.take(rows, axis=0) @ axis for rows in in_blocks(feature.indices))
        lows, highs = zip(*((heights.min(), heights.max()) for heights in blocks), strict=True)
        ends = float(min(lows)), float(max(highs))
    center, radius = (
        (shape.center, shape.radius) if shape else (result.center, (result.diameter or 2 * fit._size) / 2)
    )
    left_out = {reason: count for reason, count in feature.left_out.items() if count}
    return Region(feature.taken_as, center, radius, ends, list(feature.openings), doubt, left_out)


def _sections(measurements: list[Measurement], patches: list[Patch], worst: Evaluation) -> list[Section]:
    axis = np.asarray(worst.shape.axis(worst.trace.fit))
    return [
        Section(**vars(measurement), position=float(measurement.center @ axis), thickness=patch.thickness)
        for measurement, patch in zip(measurements, patches, strict=True)
    ]


def _deviations(subject: Subject, evaluations: list[Evaluation]) -> Floats:
    """Of the points as they were fitted. A cut through facets stands for the vertices nearest to it."""
    return subject.spread(
        (patch.indices, fit.deviations(points if patch.facets is None else subject.points[patch.indices]))
        for patch, fit, points in ((one.measured, one.trace.fit, one.points) for one in evaluations)
    )
