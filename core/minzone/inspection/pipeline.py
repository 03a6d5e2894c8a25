"""The trip from a subject's points to an inspection of each feature."""

from dataclasses import replace

import numpy as np

from minzone import progress
from minzone.arrays import Floats
from minzone.criteria import SHAPES, Characteristic
from minzone.errors import FeatureError, FitError, OptionError
from minzone.features import Feature, Patch, choose, cut
from minzone.inspection import cautions
from minzone.inspection.evaluation import Evaluation, evaluate
from minzone.inspection.measuring import combined, measure
from minzone.inspection.result import Inspection, Kind, Measurement, Section
from minzone.inspection.verdict import Limits
from minzone.options import Options
from minzone.sources import Subject
from minzone.units import in_units

_EXTREME = 1e60  # areas are squared on the way, which must stay in range
_KINDS: dict[Characteristic, tuple[Kind, Kind]] = {
    "sphericity": ("ball", "socket"),
    "roundness": ("shaft", "bore"),
}


def inspect(subject: Subject, characteristic: Characteristic, options: Options) -> list[Inspection]:
    limits = Limits.of(options, subject.part.units)
    subject = _cropped(subject, options)
    if (largest := _largest(subject.points)) and not 1 / _EXTREME < largest < _EXTREME:
        raise FitError(
            f"coordinates of about {largest:.3g} are too extreme to inspect; the file may be damaged"
        )
    if options.surface and subject.faces is None:
        raise OptionError("--surface judges the faces of a mesh, but these points have none")
    features = choose(subject, characteristic, options)
    inspections: list[Inspection] = []
    for feature in features:
        progress.report("fitting", len(inspections), len(features))
        inspections.append(_inspected(subject, feature, characteristic, options, limits))
    return inspections


def _largest(points: Floats) -> float:
    return float(max(points.max(initial=0.0), -points.min(initial=0.0)))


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
    shape, patches = SHAPES[characteristic], _patches(subject, feature, characteristic, options)
    evaluations = [evaluate(patch, shape, options, subject.part.resolution) for patch in patches]
    measurements = [measure(evaluation, subject, options, bool(is_internal)) for evaluation in evaluations]
    overall, deciding = combined(measurements)
    axis = evaluations[deciding].trace.fit.normal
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
        deviations=_deviations(subject, evaluations),
        _part=subject.part,
        _options=options,
        _feature=subject.in_source(feature.indices),
        _traces=[evaluation.trace for evaluation in evaluations],
    )


def _patches(
    subject: Subject, feature: Feature, characteristic: Characteristic, options: Options
) -> list[Patch]:
    if characteristic == "roundness":
        return cut(subject.points, feature, options)
    is_all = len(feature.indices) == len(subject.points)
    patch = Patch(subject.points if is_all else subject.points[feature.indices], feature.indices)
    if options.surface and feature.faces is not None:
        patch = replace(patch, facets=np.searchsorted(feature.indices, feature.faces))
    return [patch]


def _sections(measurements: list[Measurement], patches: list[Patch], axis: Floats) -> list[Section]:
    return [
        Section(**vars(measurement), position=float(measurement.center @ axis), thickness=patch.thickness)
        for measurement, patch in zip(measurements, patches, strict=True)
    ]


def _deviations(subject: Subject, evaluations: list[Evaluation]) -> Floats:
    """Of the points as they were fitted. A cut through facets stands for the vertices nearest to it."""
    indices = [evaluation.measured.indices for evaluation in evaluations]
    deviations = [
        one.trace.fit.deviations(one.points if one.measured.facets is None else subject.points[some])
        for one, some in zip(evaluations, indices, strict=True)
    ]
    return subject.spread(np.concatenate(indices), np.concatenate(deviations))
