"""The trip from a subject's points to an inspection of each feature."""

from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from minzone import __version__
from minzone.errors import FeatureError, FitError, OptionError
from minzone.evaluation import notices as cautions
from minzone.evaluation.characteristics import EVALUATORS, Trace
from minzone.evaluation.fitting import Evaluation, Task, evaluate
from minzone.evaluation.limits import Limits
from minzone.evaluation.measuring import Judge
from minzone.evaluation.sections.cutting import evenly
from minzone.evaluation.sections.patch import Patch
from minzone.fit import Fit
from minzone.geometry.arrays import Floats, Indices, in_blocks
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model import progress
from minzone.model.criteria import CharacteristicKind
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.finding import AsDrawn, Doubt, Finding, Measurement, Region, Section
from minzone.readers.scan import Scan

_EXTREME = 1e60  # areas are squared on the way, which must stay in range


def inspect(
    scan: Scan,
    characteristic: CharacteristicKind,
    options: Options,
    features: list[MeasuredFeature] | None = None,
) -> list[Finding]:
    """Of the `features` that are given, or else of those that the options choose."""
    limits = Limits.of(options, scan.part.units)
    scan = scan if features else cropped(scan, options)
    if (largest := scan.largest) and not 1 / _EXTREME < largest < _EXTREME:
        raise FitError(
            f"coordinates of about {largest:.3g} are too extreme to inspect; the file may be damaged"
        )
    if options.report_units and not scan.part.units:
        raise OptionError("--report-units needs the part's own units; say what they are with --units")
    if options.surface and scan.faces is None:
        raise OptionError("--surface judges the faces of a mesh, but these points have none")
    features = features or EVALUATORS[characteristic].features(scan, options)
    inspections: list[Finding] = []
    for feature in features:
        progress.report("fitting", len(inspections), len(features))
        found = _inspected(scan, feature, characteristic, options, limits)
        inspections.append(replace(found, feature=len(inspections) + 1))
    return inspections


def least_squares_fit(
    scan: Scan, feature: MeasuredFeature, characteristic: CharacteristicKind, options: Options
) -> Fit:
    """That of a feature's whole surface, which is what places it."""
    options = replace(options, criterion="ls", filter=None, surface=False, diameter=None)
    shape, judge = EVALUATORS[characteristic], Judge(scan, feature, options, Limits(None, None, None))
    (patch,), _ = shape.patches(scan.points, replace(feature, doubtful={}), options, judge.offset)
    task = Task(shape, options, scan.part.resolution, None, judge.held_radius)
    return evaluate(patch, task, in_full=False).trace.fit._grown(judge.offset)


def cropped(scan: Scan, options: Options) -> Scan:
    if options.mask is not None:
        scan = scan.masked(options.mask)
    if options.box is not None:
        low, high, *axes = np.reshape([in_units(x, scan.part.units) for x in cast(Any, options.box)], (-1, 3))
        along = scan.points @ np.array(axes) if axes else scan.points
        inside = ((along >= low) & (along <= high)).all(axis=1)
        if len(inside) and not inside.any():
            spans = zip("xyz", scan.points.min(axis=0), scan.points.max(axis=0), strict=True)
            extent = ", ".join(f"{name} {least:.6g} to {most:.6g}" for name, least, most in spans)
            raise FeatureError(f"--box holds none of the points, which span {extent}")
        scan = scan.only(inside)
    return scan


def _inspected(
    scan: Scan, feature: MeasuredFeature, characteristic: CharacteristicKind, options: Options, limits: Limits
) -> Finding:
    shape, judge = EVALUATORS[characteristic], Judge(scan, feature, options, limits)
    patches, count = shape.patches(scan.points, feature, options, judge.offset)
    evaluated = partial(
        evaluate, task=Task(shape, options, scan.part.resolution, limits.stakes, judge.held_radius)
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
    region = _region(scan, feature, worst, overall, doubtful)
    return Finding(
        **vars(overall) | particulars,
        source=scan.part.name,
        sha256=scan.sha256,
        version=__version__,
        characteristic=characteristic,
        columns=list(scan.part.columns) if scan.part.columns else None,
        criterion=options.criterion,
        size=options.size,
        units=scan.part.units,
        kind=None if judge.is_internal is None else shape.kinds[judge.is_internal],
        axis=axis,
        normal=shape.normal(worst.trace.fit),
        points_read=len(scan.part.points),
        tolerance=limits.tolerance,
        diameter_limits=limits.diameter,
        uncertainty=limits.uncertainty,
        nominal=_as_drawn(options, scan.part.units),
        warnings=cautions.all_of(judge, listed, worst, cuts, overall, region),
        settings=options.settings(),
        region=region,
        sections=sections,
        deviations=_deviations(scan, evaluations),
        _shape=shape,
        _part=scan.part,
        _options=options,
        _feature=scan.in_source(feature.inliers),
        _doubtful=scan.copies_of(doubtful),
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
    scan: Scan, feature: MeasuredFeature, worst: Evaluation, result: Measurement, doubtful: Indices
) -> Region:
    shape, fit, doubt, ends = feature.shape, worst.trace.fit, [], None
    for reason, indices in feature.doubtful.items():
        if len(points := scan.points[indices[np.isin(indices, doubtful)]]):
            doubt.append(
                Doubt(reason, len(points), points[np.abs((shape or fit).deviations(points)).argmax()])
            )
    if (axis := worst.shape.axis(fit)) is not None:
        blocks = (scan.points.take(rows, axis=0) @ axis for rows in in_blocks(feature.inliers))
        lows, highs = zip(*((heights.min(), heights.max()) for heights in blocks), strict=True)
        ends = float(min(lows)), float(max(highs))
    center, radius = (
        (shape.center, shape.radius) if shape else (result.center, (result.diameter or 2 * fit._size) / 2)
    )
    left_out = {reason: count for reason, count in feature.outliers.items() if count}
    return Region(feature.taken_as, center, radius, ends, list(feature.openings), doubt, left_out)


def _sections(measurements: list[Measurement], patches: list[Patch], worst: Evaluation) -> list[Section]:
    axis = np.asarray(worst.shape.axis(worst.trace.fit))
    return [
        Section(**vars(measurement), position=float(measurement.center @ axis), thickness=patch.thickness)
        for measurement, patch in zip(measurements, patches, strict=True)
    ]


def _deviations(scan: Scan, evaluations: list[Evaluation]) -> Floats:
    """Of the points as they were fitted. A cut through facets stands for the vertices nearest to it."""
    return scan.spread(
        (patch.indices, fit.deviations(points if patch.facets is None else scan.points[patch.indices]))
        for patch, fit, points in ((one.measured, one.trace.fit, one.points) for one in evaluations)
    )
