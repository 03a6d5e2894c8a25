"""From an evaluation to the numbers and the verdict that are published."""

from dataclasses import replace

import numpy as np

from minzone.conditioning import parameters
from minzone.conditioning.probe import compensated
from minzone.criteria import CRITERIA
from minzone.directions import coverage
from minzone.fit import Fit
from minzone.inspection.evaluation import Evaluation, directions_from
from minzone.inspection.result import Measurement, Outliers
from minzone.inspection.verdict import Limits, worst
from minzone.options import Options
from minzone.solver.accuracy import accuracy
from minzone.solver.cloud import spread_indices
from minzone.sources import Subject

_SAMPLE = 20_000  # points that are enough for the coverage and the noise


def measure(evaluation: Evaluation, subject: Subject, options: Options, is_internal: bool) -> Measurement:
    units = subject.part.units
    fits = {
        name: _published(fit, subject, options.probe_offset(units)) for name, fit in evaluation.fits.items()
    }
    form, size, limits = fits[options.criterion], fits[options.size], Limits.of(options, units)
    outliers = None
    if (dropped := evaluation.dropped) is not None:
        outliers = Outliers(
            len(dropped), subject.in_source(dropped), evaluation.form_with_outliers, form.form
        )
    form_verdict, size_verdict = limits.judge_form(form), limits.judge_size(size)
    measurement = Measurement(
        form=form.form,
        bound=form.bound,
        certified=form.certified,
        diameter=size.diameter,
        center=size.center,
        points_used=len(evaluation.points),
        verdict=worst([form_verdict, size_verdict]),
        form_verdict=form_verdict,
        size_verdict=size_verdict,
        outliers=outliers,
        fits={criterion: fits.get(criterion) for criterion in CRITERIA},
    )
    if "ls" not in fits:
        return measurement
    return _described(measurement, evaluation, is_internal, subject.part.resolution)


def combined(sections: list[Measurement]) -> tuple[Measurement, int]:
    """The worst section's form with the mean size and the worst verdicts, and that section's number."""
    severities = [(section.form_verdict == "fail", section.form) for section in sections]
    deciding = severities.index(max(severities))
    overall = replace(
        sections[deciding],
        certified=all(section.certified for section in sections),
        diameter=float(np.mean([section.diameter for section in sections])),
        center=np.mean([section.center for section in sections], axis=0),
        points_used=sum(section.points_used for section in sections),
        verdict=worst(section.verdict for section in sections),
        form_verdict=worst(section.form_verdict for section in sections),
        size_verdict=worst(section.size_verdict for section in sections),
        outliers=_all_outliers([section.outliers for section in sections if section.outliers]),
    )
    return overall, deciding


def _all_outliers(each: list[Outliers]) -> Outliers | None:
    if not each:
        return None
    indices = np.sort(np.concatenate([one.indices for one in each]))
    forms = [one.form_with for one in each if one.form_with is not None]
    form_with = max(forms) if len(forms) == len(each) else None
    return Outliers(len(indices), indices, form_with, max(one.form_without for one in each))


def _published(fit: Fit, subject: Subject, probe_offset: float) -> Fit:
    inner, outer = subject.in_source(fit.inner_contacts), subject.in_source(fit.outer_contacts)
    return compensated(replace(fit, inner_contacts=inner, outer_contacts=outer), probe_offset)


def _described(
    measurement: Measurement, evaluation: Evaluation, is_internal: bool, resolution: float
) -> Measurement:
    """With the parameters, all of which are taken from the least-squares fit."""
    fit, points = evaluation.fits["ls"], evaluation.points
    outwards, inwards = fit.outer_radius - fit.radius, fit.radius - fit.inner_radius
    unfiltered = evaluation.measured.points[spread_indices(len(points), _SAMPLE)]
    directions, deviations = directions_from(fit, unfiltered), fit.deviations(points)
    measurement = replace(
        measurement,
        # A valley points into the material.
        peak=inwards if is_internal else outwards,
        valley=outwards if is_internal else inwards,
        coverage=coverage(directions),
    )
    if evaluation.measured.facets is not None:
        return measurement  # the rest would describe the facets' corners, and not what was judged
    rms = float(np.sqrt(np.mean((deviations / fit.radius) ** 2))) * fit.radius
    measurement = replace(
        measurement, rms=rms, noise=parameters.noise(directions, fit.deviations(unfiltered))
    )
    if fit.normal is None or not (
        amplitudes := parameters.harmonics(directions_from(fit, points), deviations)
    ):
        return measurement
    floor = max(resolution, accuracy(fit.form, float(np.abs(fit.center).max()) + fit.radius))
    lobes = parameters.leading_lobes(amplitudes, floor)
    return replace(measurement, harmonics=amplitudes, ovality=amplitudes[2], lobes=lobes)
