"""The trip from a subject's points to an inspection of each feature."""

from dataclasses import replace

import numpy as np

from minzone import progress
from minzone.arrays import Floats, Indices
from minzone.criteria import SHAPES, Characteristic
from minzone.errors import FeatureError, OptionError
from minzone.features import Feature, Patch, choose, cut
from minzone.inspection import cautions
from minzone.inspection.evaluation import Evaluation, evaluate
from minzone.inspection.measuring import measure
from minzone.inspection.result import Inspection, Kind, Measurement, Outliers, Section
from minzone.inspection.verdict import Limits, worst
from minzone.options import Options
from minzone.sources import Subject
from minzone.units import in_units

_KINDS: dict[Characteristic, tuple[Kind, Kind]] = {
    "sphericity": ("ball", "socket"),
    "roundness": ("shaft", "bore"),
}


def inspect(subject: Subject, characteristic: Characteristic, options: Options) -> list[Inspection]:
    limits = Limits.of(options, subject.part.units)
    subject = _cropped(subject, options)
    if options.surface and subject.faces is None:
        raise OptionError("--surface judges the faces of a mesh, but these points have none")
    features = choose(subject, characteristic, options)
    inspections: list[Inspection] = []
    for feature in features:
        progress.report("fitting", len(inspections), len(features))
        inspections.append(_inspected(subject, feature, characteristic, options, limits))
    return inspections


def _cropped(subject: Subject, options: Options) -> Subject:
    if options.mask is not None:
        subject = subject.masked(options.mask)
    if options.box is not None:
        low, high = np.reshape([in_units(typed, subject.part.units) for typed in options.box], (2, 3))
        inside = ((subject.points >= low) & (subject.points <= high)).all(axis=1)
        if len(inside) and not inside.any():
            spans = zip("xyz", subject.points.min(axis=0), subject.points.max(axis=0), strict=True)
            extent = ", ".join(f"{name} {least:.6g} to {most:.6g}" for name, least, most in spans)
            raise FeatureError(f"--box holds none of the points, which span {extent}")
        subject = subject.only(inside)
    return subject


def _inspected(
    subject: Subject, feature: Feature, characteristic: Characteristic, options: Options, limits: Limits
) -> Inspection:
    is_internal = True if options.internal else feature.is_internal
    patches = (
        cut(subject.points, feature, options)
        if characteristic == "roundness"
        else [_whole(subject, feature, options)]
    )
    evaluations = [
        evaluate(patch, SHAPES[characteristic], options, subject.part.resolution) for patch in patches
    ]
    measurements = [measure(evaluation, subject, options, bool(is_internal)) for evaluation in evaluations]
    deciding = max(
        range(len(patches)), key=lambda n: (measurements[n].form_verdict == "fail", measurements[n].form)
    )
    axis = evaluations[deciding].trace.fit.normal
    indices, deviations = _deviations(subject, evaluations)
    overall = _combined(measurements, measurements[deciding])
    return Inspection(
        **vars(overall),
        source=subject.part.name,
        sha256=subject.sha256,
        characteristic=characteristic,
        criterion=options.criterion,
        size=options.size,
        units=subject.part.units,
        kind=None if is_internal is None else _KINDS[characteristic][is_internal],
        axis=axis,
        points_read=len(subject.part.points),
        tolerance=limits.tolerance,
        diameter_limits=limits.diameter,
        uncertainty=limits.uncertainty,
        warnings=cautions.all_of(subject, feature, evaluations, deciding, overall, options),
        settings=options.settings(),
        sections=[] if axis is None else _sections(measurements, patches, axis),
        deviations=subject.spread(indices, deviations),
        _part=subject.part,
        _options=options,
        _feature=subject.in_source(feature.indices),
        _traces=[evaluation.trace for evaluation in evaluations],
    )


def _whole(subject: Subject, feature: Feature, options: Options) -> Patch:
    is_all = len(feature.indices) == len(subject.points)
    facets = (
        None
        if not options.surface or feature.faces is None
        else np.searchsorted(feature.indices, feature.faces)
    )
    return Patch(
        subject.points if is_all else subject.points[feature.indices], feature.indices, facets=facets
    )


def _sections(measurements: list[Measurement], patches: list[Patch], axis: Floats) -> list[Section]:
    return [
        Section(**vars(measurement), position=float(measurement.center @ axis), thickness=patch.thickness)
        for measurement, patch in zip(measurements, patches, strict=True)
    ]


def _deviations(subject: Subject, evaluations: list[Evaluation]) -> tuple[Indices, Floats]:
    """Of the points as they were fitted. A cut through facets stands for the vertices nearest to it."""
    indices = [evaluation.measured.indices for evaluation in evaluations]
    deviations = [
        one.trace.fit.deviations(one.points if one.measured.facets is None else subject.points[some])
        for one, some in zip(evaluations, indices, strict=True)
    ]
    return np.concatenate(indices), np.concatenate(deviations)


def _combined(measurements: list[Measurement], deciding: Measurement) -> Measurement:
    """The worst section's form, the sections' mean size, and the worst of their verdicts."""
    if len(measurements) == 1:
        return deciding
    outliers, each = None, [one.outliers for one in measurements if one.outliers]
    if each:
        indices, forms = (
            np.sort(np.concatenate([one.indices for one in each])),
            [one.form_with for one in each],
        )
        form_with = None if None in forms else max(form for form in forms if form is not None)
        outliers = Outliers(len(indices), indices, form_with, deciding.form)
    return replace(
        deciding,
        certified=all(one.certified for one in measurements),
        diameter=float(np.mean([one.diameter for one in measurements])),
        center=np.mean([one.center for one in measurements], axis=0),
        points_used=sum(one.points_used for one in measurements),
        verdict=worst(one.verdict for one in measurements),
        form_verdict=worst(one.form_verdict for one in measurements),
        size_verdict=worst(one.size_verdict for one in measurements),
        outliers=outliers,
    )
