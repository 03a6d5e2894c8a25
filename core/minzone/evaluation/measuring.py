"""From an evaluation to the numbers and the verdict that are published."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from minzone.evaluation.conditioning import parameters
from minzone.evaluation.conditioning.probe import compensated, in_its_plane
from minzone.evaluation.fitting import Evaluation
from minzone.evaluation.limits import Limits, possible_forms, worst
from minzone.fit import Fit
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import CRITERIA
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.output.finding import Measurement, Outliers, Verdict
from minzone.readers.scan import Scan
from minzone.solver.accuracy import accuracy

_SAMPLE = 20_000  # points that are enough for the coverage and the noise


@dataclass(frozen=True)
class Judge:
    """Measures the patches of one feature."""

    scan: Scan
    feature: MeasuredFeature
    options: Options
    limits: Limits

    @property
    def is_internal(self) -> bool | None:
        """As the user says, or else as the faces or normals show."""
        return (
            self.options.internal
            if self.options.internal or self.options.external
            else self.feature.is_internal
        )

    @property
    def offset(self) -> float:
        return self.options.probe_offset(self.scan.part.units, self.is_internal)

    @property
    def held_radius(self) -> float | None:
        typed = self.options.fixed_diameter
        return None if typed is None else in_units(typed, self.scan.part.units) / 2 - self.offset

    def _offset_of(self, evaluation: Evaluation) -> float:
        patch, normals, axis = (
            evaluation.measured,
            self.scan.normals,
            evaluation.shape.axis(evaluation.trace.fit),
        )
        slope = patch.slope
        if self.offset and self.feature.is_profile and normals is not None and axis is not None:
            sine = min(float(np.median(np.abs(normals[patch.indices] @ axis))), 0.999)
            slope = sine / (1 - sine**2) ** 0.5
        return in_its_plane(self.offset, slope, patch.curvature) if self.offset else 0.0

    def diameter(self, evaluation: Evaluation) -> float:
        return evaluation.fits[self.options.size].diameter + 2 * self._offset_of(evaluation)

    def form(self, evaluation: Evaluation) -> tuple[float | None, Verdict | None]:
        """The most that the form can be, and the verdict on it."""
        sure, feature = evaluation.trace.fit, self.feature
        least, most = possible_forms(sure)
        least_with, most_with = possible_forms(evaluation.with_doubt or sure)
        at_most = (
            None
            if feature.hindrance
            else max(sure.form, (evaluation.with_doubt or sure).form) + feature.edge_uncertainty
        )
        widest = inf if at_most is None else max(most, most_with) + feature.edge_uncertainty
        possible = {
            "undecided": (
                0.0 if at_most is None else least - feature.edge_uncertainty - evaluation.measured.play,
                widest,
            ),
            "ignore": (least, most),
            "count": (max(least, least_with) + feature.edge_uncertainty, widest),
        }
        return at_most, self.limits.judge_form(*possible[self.options.doubtful], sure)

    def size(self, evaluation: Evaluation) -> Verdict | None:
        if self.limits.diameter is None:
            return None
        play = inf if self.feature.hindrance else self.feature.edge_bias
        fit = compensated(evaluation.fits[self.options.size], self._offset_of(evaluation))
        return self.limits.judge_size(fit, 0.0 if self.options.doubtful == "ignore" else play)

    def measure(self, evaluation: Evaluation) -> Measurement:
        scan, options, offset = self.scan, self.options, self._offset_of(evaluation)
        fits = {name: _published(fit, scan, offset) for name, fit in evaluation.fits.items()}
        form, size = fits[options.criterion], fits[options.size]
        (at_most, form_verdict), size_verdict = self.form(evaluation), self.size(evaluation)
        measurement = Measurement(
            form=form.form,
            form_at_most=None if at_most is None else max(at_most, form.form),
            bound=form.bound,
            certified=form.certified,
            diameter=evaluation.shape.diameter(size),
            center=size.center,
            points_used=len(evaluation.points),
            points_doubtful=len(evaluation.doubtful),
            verdict=worst([form_verdict, size_verdict]),
            form_verdict=form_verdict,
            size_verdict=size_verdict,
            outliers=self._outliers([evaluation]),
            fits={criterion: fits.get(criterion) for criterion in CRITERIA},
        )
        if "ls" not in fits:
            return measurement
        return _described(measurement, evaluation, bool(self.is_internal), scan.part.resolution, offset)

    def two_point(self, evaluations: Iterable[Evaluation]) -> tuple[float, float] | None:
        """Over all of these sections."""
        ends: list[float] = []
        for one in evaluations:
            fit = one.fits.get("ls") or one.trace.fit
            found = one.shape.two_point(fit, one.points, fit.deviations(one.points))
            ends += [end + 2 * self._offset_of(one) for end in found or ()]
        return (min(ends), max(ends)) if ends else None

    def combined(
        self, evaluations: list[Evaluation], listed: list[Measurement], deciding: Measurement
    ) -> Measurement:
        """The worst section's form, the listed ones' mean size, and the counts and verdicts of all."""
        limits, verdicts = zip(*map(self.form, evaluations), strict=True)
        form_verdict, size_verdict = worst(verdicts), worst(map(self.size, evaluations))
        return replace(
            deciding,
            form_at_most=None if deciding.form_at_most is None else max(*limits, deciding.form_at_most),
            certified=all(one.trace.fit.certified for one in evaluations),
            diameter=deciding.diameter and float(np.mean([section.diameter or 0.0 for section in listed])),
            center=np.mean([section.center for section in listed], axis=0),
            points_used=sum(len(one.points) for one in evaluations),
            points_doubtful=sum(len(one.doubtful) for one in evaluations),
            verdict=worst([form_verdict, size_verdict]),
            form_verdict=form_verdict,
            size_verdict=size_verdict,
            outliers=self._outliers(evaluations),
            two_point_diameters=self.two_point(evaluations)
            if len(evaluations) > 1
            else deciding.two_point_diameters,
        )

    def _outliers(self, evaluations: list[Evaluation]) -> Outliers | None:
        dropped = [one.dropped for one in evaluations if one.dropped is not None]
        if not dropped:
            return None
        indices = np.sort(self.scan.in_source(np.concatenate(dropped)))
        forms = [one.form_with_outliers for one in evaluations if one.form_with_outliers is not None]
        form_with = max(forms) if len(forms) == len(dropped) else None
        return Outliers(len(indices), indices, form_with, max(one.trace.fit.form for one in evaluations))


def _published(fit: Fit, scan: Scan, probe_offset: float) -> Fit:
    inner, outer = scan.in_source(fit.inner_contacts), scan.in_source(fit.outer_contacts)
    return compensated(replace(fit, inner_contacts=inner, outer_contacts=outer), probe_offset)


def _described(
    measurement: Measurement, evaluation: Evaluation, is_internal: bool, resolution: float, offset: float
) -> Measurement:
    """With the parameters, all of which are taken from the least-squares fit."""
    shape, fit, points = evaluation.shape, evaluation.fits["ls"], evaluation.points
    inwards, outwards = -fit._span[0], fit._span[1]
    unfiltered, deviations = (
        evaluation.measured.points.take(spread_indices(len(points), _SAMPLE), axis=0),
        fit.deviations(points),
    )
    measurement = replace(
        measurement,
        # A valley points into the material.
        peak=inwards if is_internal else outwards,
        valley=outwards if is_internal else inwards,
        coverage=shape.coverage(fit, unfiltered),
    )
    if evaluation.measured.facets is not None:
        return measurement  # the rest would describe the facets' corners, and not what was judged
    across = shape.two_point(fit, points, deviations)
    measurement = replace(
        measurement,
        two_point_diameters=across and (across[0] + 2 * offset, across[1] + 2 * offset),
        form_95=parameters.shell_holding(deviations, 0.95),
        rms=float(np.sqrt(np.einsum("i,i->", deviations, deviations) / len(deviations))),
        noise=shape.noise(fit, unfiltered),
    )
    if not (amplitudes := shape.harmonics(fit, points, deviations, measurement.coverage or 1.0)):
        return measurement
    floor = max(resolution, accuracy(fit.form, float(np.abs(fit.center).max()) + fit.radius))
    lobes = parameters.leading_lobes(amplitudes, floor)
    return replace(measurement, harmonics=amplitudes, ovality=amplitudes[2], lobes=lobes)
