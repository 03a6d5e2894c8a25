"""The trip from a scan's points to a result for each feature: choose, cut, fit, measure, and take notice."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np

from minzone.errors import FeatureError, FitError, OptionError
from minzone.evaluation import notices
from minzone.evaluation.characteristics import EVALUATORS, Evaluator, size
from minzone.evaluation.conclusion import concluded
from minzone.evaluation.fitting import FittedPatch, Task, fit_patch
from minzone.evaluation.measuring import ARC, Measurer, Requirements
from minzone.evaluation.placing import Placing, placing_of
from minzone.evaluation.sections.cutting import evenly_spaced
from minzone.evaluation.sections.patch import Patch
from minzone.evaluation.surface import Surface, denoised
from minzone.geometry.arrays import Floats, Indices, in_blocks
from minzone.geometry.directions import lengths
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model import progress
from minzone.model.criteria import CharacteristicKind
from minzone.model.features import MeasuredFeature
from minzone.model.measurement import Cut, Doubt, Measurement, Parameters, Region
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Sphere
from minzone.model.results import AsDrawn, PointData, Result, Source, Trace
from minzone.model.units import in_units
from minzone.readers.scan import Scan

_EXTREME = 1e60  # areas are squared on the way, which must stay in range


def evaluate(scan: Scan, kind: CharacteristicKind, options: Options) -> list[Result]:
    """Of each feature that the options choose."""
    Requirements.of(kind, options, scan.part.units)  # a limit in unknown units is refused before any work
    scan = cropped(scan, options)
    _require_usable(scan, options)
    features, results = EVALUATORS[kind].features(scan, options), list[Result]()
    for number, feature in enumerate(features, start=1):
        progress.report("fitting", len(results), len(features))
        result = evaluate_feature(denoised(scan, feature, EVALUATORS[kind].target, options), kind, options)
        results.append(replace(concluded(result), number=number))
    return results


def evaluate_feature(
    surface: Surface,
    kind: CharacteristicKind,
    options: Options,
    datum: tuple[Floats, Floats] | None = None,
    placing: Placing | None = None,
) -> Result:
    """`datum` is the point and the direction of the axis that a run-out is about."""
    scan, feature, denoising = surface.scan, surface.feature, surface.denoising
    _require_usable(scan, options)
    part, shape = scan.part, EVALUATORS[kind] if datum is None else EVALUATORS[kind].about(datum)
    measurer = Measurer(
        scan,
        feature,
        options,
        Requirements.of(kind, options, part.units),
        denoising.noise if denoising else 0.0,
        denoising.raw_form if denoising and datum is None and options.criterion == "mz" else np.inf,
    )
    measurer = replace(measurer, placing=placing or _for_its_size(surface, shape, measurer))
    every, numbers, deciding = _fitted(shape, measurer)
    listed, worst = [every[number] for number in numbers], every[deciding]
    measurements = [measurer.measure(one) for one in listed]
    overall = measurer.combined(every, measurements, measurements[numbers.index(deciding)])
    if shape.is_judged_by_sections:
        cuts, sections = listed, _sections(measurements, [one.measured for one in listed], worst)
    else:
        cuts, sections, parameters = _described_by_sections(worst, measurer, overall.parameters)
        overall = replace(overall, parameters=parameters)
    doubtful, seen = np.concatenate([one.doubtful for one in every]), _seen(feature, overall, sections)
    region, drawn = (
        _region(scan, feature, worst, overall, doubtful),
        getattr(options.diameter, "nominal", None),
    )
    return Result(
        source=Source(part.name, scan.sha256, part.units, part.columns or None, len(part.points)),
        kind=kind,
        options=options,
        nominal=None if drawn is None else AsDrawn(diameter=in_units(drawn, part.units)),
        notices=notices.all_of(measurer, listed, worst, cuts, overall, region),
        main=overall.form,
        seen=seen,
        denoising=denoising,
        measured_as=kind,
        measurement=overall,
        sections=sections,
        region=region,
        feature_kind=None if measurer.is_internal is None else shape.kinds[measurer.is_internal],
        axis=shape.axis(worst.trace.fit),
        normal=shape.normal(worst.trace.fit),
        point_data=PointData(
            part,
            *_deviations(scan, every),
            scan.in_source(feature.inliers),
            scan.copies_of(doubtful),
            [one.trace for one in listed],
        ),
    )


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


def _require_usable(scan: Scan, options: Options) -> None:
    if (largest := scan.largest) and not 1 / _EXTREME < largest < _EXTREME:
        raise FitError(
            f"coordinates of about {largest:.3g} are too extreme to inspect; the file may be damaged"
        )
    if options.report_units and not scan.part.units:
        raise OptionError("--report-units needs the part's own units; say what they are with --units")
    if options.surface and scan.faces is None:
        raise OptionError("--surface judges the faces of a mesh, but these points have none")


def _for_its_size(surface: Surface, shape: Evaluator, measurer: Measurer) -> Placing | None:
    """The whole feature's fit. It is slow, so only where a size has limits or may rest on an arc."""
    feature, options = surface.feature, measurer.options
    is_an_arc = False
    if shape.is_judged_by_sections and isinstance(feature.shape, Cylinder) and not feature.is_profile:
        some = surface.scan.points[feature.inliers[spread_indices(len(feature.inliers), 1000)]]
        is_an_arc = bool(lengths(feature.shape.outward(some).mean(axis=0)) > ARC)
    is_a_ball_in_sections = shape.target == "wall" and isinstance(feature.shape, Sphere)
    if (
        shape.target == "face"
        or is_a_ball_in_sections
        or feature.hindrance
        or not (measurer.asked.size.limits or is_an_arc)
    ):
        return None
    with suppress(FitError):  # the characteristic's own fit will say why
        return placing_of(surface, shape.target, options)
    return None


def _seen(feature: MeasuredFeature, overall: Measurement, sections: list[Cut]) -> float:
    """Without a nominal, of its own extent: all of a face, and as far as a ball or wall was scanned round."""
    if feature.seen is not None:
        return feature.seen
    shares = [one.parameters.coverage for one in [cut.measurement for cut in sections] or [overall]]
    return float(np.mean([1.0 if share is None else share for share in shares]))


def _fitted(shape: Evaluator, measurer: Measurer) -> tuple[list[FittedPatch], list[int], int]:
    """Every patch; the numbers of those to list, which have all their fits; and that of the worst form."""
    scan, options = measurer.scan, measurer.options
    patches, count = shape.patches(scan.points, measurer.feature, options, measurer.offset)
    task = Task(shape, options, scan, measurer.asked.stakes, measurer.held_radius)
    fitted = partial(fit_patch, task=task)
    every = [fitted(patch, in_full=count == len(patches)) for patch in patches]
    numbers, deciding = _to_list(every, evenly_spaced(patches, count), measurer)
    for number in numbers if count < len(patches) else ():
        every[number] = fitted(patches[number], in_full=True)
    return every, numbers, deciding


def _to_list(every: list[FittedPatch], numbers: list[int], measurer: Measurer) -> tuple[list[int], int]:
    """These sections, with the worst by form and by size in place of the nearest; and the worst by form."""
    deciding = max(
        range(len(every)), key=lambda n: (measurer.form(every[n]).verdict == "fail", every[n].trace.fit.form)
    )
    needed = [deciding]
    sizes = [one for one in map(measurer.size, every) if one] if measurer.asked.size.limits else []
    if sizes and (by_size := size.deciding(sizes)) is not None:
        needed.append(by_size)
    for number in needed:
        spare = [other for other in numbers if other not in needed]
        if number not in numbers and spare:
            numbers.remove(min(spare, key=lambda other: abs(other - number)))
        numbers = sorted({*numbers, number})
    return numbers, deciding


def _described_by_sections(
    whole: FittedPatch, measurer: Measurer, parameters: Parameters
) -> tuple[list[FittedPatch], list[Cut], Parameters]:
    """The listed sections of a feature that is judged whole, and the parameters that come from all."""
    shape, fit = whole.shape, whole.fits.get("ls")
    if shape.section is None or fit is None:
        return [], [], parameters
    options = replace(measurer.options, criterion="mz", size="ls", outliers=None, diameter=None)
    measurer = replace(measurer, options=options, asked=Requirements.none("roundness"), placing=None)
    try:
        patches, count = shape.sections(whole.measured, fit, options)
        samples = (patch.points[spread_indices(len(patch.points), SAMPLE_SIZE)] for patch in patches)
        fits = [shape.section.fitter(*each).fit("ls") for each in zip(samples, patches, strict=True)]
        across = measurer.two_point(
            FittedPatch(shape.section, patch, patch.points, {}, Trace(patch.points, fit), False)
            for patch, fit in zip(patches, fits, strict=True)
        )
        patches = [patches[number] for number in evenly_spaced(patches, count)]
        cuts = [
            fit_patch(patch, Task(shape.section, options, measurer.scan, None), in_full=True)
            for patch in patches
        ]
    except (FitError, FeatureError):  # a few scattered hits make no sections
        patches, fits, across, cuts = [], [], None, []
    sections = _sections([measurer.measure(cut) for cut in cuts], patches, whole)
    taper, straightness = shape.taper_and_straightness(Trace(whole.points, fit), fits)
    return (
        cuts,
        sections,
        replace(parameters, two_point_diameters=across, taper=taper, straightness=straightness),
    )


def _sections(measurements: list[Measurement], patches: list[Patch], worst: FittedPatch) -> list[Cut]:
    axis = np.asarray(worst.shape.axis(worst.trace.fit))
    return [
        Cut(one, float(one.center @ axis), patch.thickness)
        for one, patch in zip(measurements, patches, strict=True)
    ]


def _region(
    scan: Scan, feature: MeasuredFeature, worst: FittedPatch, overall: Measurement, doubtful: Indices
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
        (shape.center, shape.radius) if shape else (overall.center, (overall.diameter or 2 * fit._size) / 2)
    )
    left_out = dict(feature.outliers)  # with counts of 0, so that a key does not come and go with the scan
    return Region(feature.taken_as, center, radius, ends, list(feature.openings), doubt, left_out)


def _deviations(scan: Scan, every: list[FittedPatch]) -> tuple[Indices | None, Floats]:
    """Of the points as they were fitted. A cut through facets stands for the vertices nearest to it."""
    return scan.in_the_part(
        (patch.indices, fit.deviations(points if patch.facets is None else scan.points[patch.indices]))
        for patch, fit, points in ((one.measured, one.trace.fit, one.points) for one in every)
    )
