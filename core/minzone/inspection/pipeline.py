"""The trip from a subject's points to its inspection."""

from dataclasses import replace
from typing import Any

import numpy as np

from minzone.criteria import CRITERIA, SHAPES, Characteristic
from minzone.fit import Fit
from minzone.inspection import cautions
from minzone.inspection.evaluation import evaluate
from minzone.inspection.result import Inspection, Section, Trace
from minzone.inspection.verdict import Limits
from minzone.options import Options
from minzone.sources import Subject


def inspect(subject: Subject, characteristic: Characteristic, options: Options) -> list[Inspection]:
    limits = Limits.of(options, subject.part.units)
    chosen = {options.criterion, options.size}
    normal = None if options.axis is None else np.array(options.axis)
    evaluation = evaluate(subject.points, SHAPES[characteristic], normal, chosen)
    fits = {criterion: _in_source(evaluation.fits.get(criterion), subject) for criterion in CRITERIA}
    form, size = evaluation.fits[options.criterion], evaluation.fits[options.size]
    indices = np.arange(len(subject.points))
    measured: dict[str, Any] = {
        "form": form.form,
        "bound": form.bound,
        "certified": form.certified,
        "diameter": size.diameter,
        "center": size.center,
        "points_used": len(indices),
        "verdict": limits.judge(form),
        "fits": fits,
    }
    sections = []
    if form.normal is not None:
        heights = subject.points @ form.normal
        sections.append(Section(**measured, position=float(heights.mean()), thickness=float(np.ptp(heights))))
    return [
        Inspection(
            **measured,
            source=subject.part.name,
            characteristic=characteristic,
            criterion=options.criterion,
            size=options.size,
            units=subject.part.units,
            axis=form.normal,
            points_read=len(subject.part.points),
            tolerance=limits.tolerance,
            warnings=[*cautions.about_fits(evaluation, chosen), *cautions.about_source(subject, form.form)],
            sections=sections,
            settings=options.given(),
            deviations=subject.spread(indices, form.deviations(subject.points)),
            _part=subject.part,
            _traces=[Trace(subject.points, subject.in_source(indices), form)],
        )
    ]


def _in_source(fit: Fit | None, subject: Subject) -> Fit | None:
    if fit is None:
        return None
    inner, outer = subject.in_source(fit.inner_contacts), subject.in_source(fit.outer_contacts)
    return replace(fit, inner_contacts=inner, outer_contacts=outer)
