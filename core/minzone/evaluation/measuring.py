"""From a fitted patch to the numbers that are published."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from minzone.evaluation.characteristics import form, size
from minzone.evaluation.conditioning import parameters
from minzone.evaluation.conditioning.probe import compensated, in_its_plane
from minzone.evaluation.fitting import FittedPatch
from minzone.evaluation.placing import Placing
from minzone.geometry.directions import lengths
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import CharacteristicKind
from minzone.model.features import MeasuredFeature
from minzone.model.fit import Fit
from minzone.model.measurement import Measurement, Outliers, Parameters
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.model.verdicts import Characteristic, Limits, Quantity, Range
from minzone.readers.scan import Scan
from minzone.solver.accuracy import accuracy

ARC = 0.3  # the length of a section's mean direction, from which it is an arc: 270° has 0.3
_ENVELOPE_NOISE = 3.0
_SAMPLE = 20_000  # points that are enough for the coverage and the noise


@dataclass(frozen=True)
class Requirements:
    """The options' limits, in the part's units."""

    form: Characteristic
    size: Characteristic

    @classmethod
    def of(cls, kind: CharacteristicKind, options: Options, units: str | None) -> "Requirements":
        tolerance, uncertainty, least, most = (
            None if typed is None else in_units(typed, units)
            for typed in (options.tolerance, options.uncertainty, *(options.diameter or (None, None)))
        )
        return cls(
            Characteristic(kind, None if tolerance is None else Limits(tolerance), uncertainty),
            Characteristic(
                "size", None if least is None or most is None else Limits(most, least), uncertainty
            ),
        )

    @classmethod
    def none(cls, kind: CharacteristicKind) -> "Requirements":
        return cls(Characteristic(kind), Characteristic("size"))

    @property
    def stakes(self) -> tuple[float, float] | None:
        """The forms between which the verdict is open."""
        tolerance, guard = self.form.tolerance, self.form.uncertainty or 0.0
        return None if tolerance is None else (tolerance - guard, tolerance + guard)


@dataclass(frozen=True)
class Measurer:
    """Measures one feature's patches. `noise` is what was smoothed, and `placing` is the fit of all."""

    scan: Scan
    feature: MeasuredFeature
    options: Options
    asked: Requirements
    noise: float = 0.0
    raw_form: float = inf
    placing: Placing | None = None

    @property
    def is_internal(self) -> bool | None:
        """As the user says, or else as the faces or normals show."""
        is_said = self.options.internal or self.options.external
        return self.options.internal if is_said else self.feature.is_internal

    @property
    def offset(self) -> float:
        """From the path of a probe's centre to the surface."""
        return self.options.probe_offset(self.scan.part.units, self.is_internal)

    @property
    def held_radius(self) -> float | None:
        typed = self.options.fixed_diameter
        return None if typed is None else in_units(typed, self.scan.part.units) / 2 - self.offset

    def _offset_of(self, fitted: FittedPatch) -> float:
        patch, normals, axis = fitted.measured, self.scan.normals, fitted.shape.axis(fitted.trace.fit)
        slope = patch.slope
        if self.offset and self.feature.is_profile and normals is not None and axis is not None:
            sine = min(float(np.median(np.abs(normals[patch.indices] @ axis))), 0.999)
            slope = sine / (1 - sine**2) ** 0.5
        return in_its_plane(self.offset, slope, patch.curvature) if self.offset else 0.0

    def form(self, fitted: FittedPatch) -> Quantity:
        zone, left_over = fitted.trace.fit, fitted.measured.left_over
        found = form.form_of(
            self.asked.form, self.feature, zone, fitted.with_doubt or zone, left_over, self.options.doubtful
        )

        return form.without_noise(found, self.noise, self.raw_form) if self.noise else found

    def _form_at_most(self, fitted: FittedPatch) -> float | None:
        return form.form_at_most(self.feature, fitted.trace.fit, fitted.with_doubt or fitted.trace.fit)

    def size(self, fitted: FittedPatch) -> Quantity | None:
        """None for a face, and for a section that is neither listed nor held to a size."""
        if (fit := fitted.fits.get(self.options.size)) is None or fitted.shape.diameter(fit) is None:
            return None
        of_points = (
            0.0
            if self.options.doubtful == "ignore"
            else inf
            if self.feature.hindrance
            else self.feature.edge_bias
        )
        band = blur = 0.0
        if self.placing and self.options.fixed_diameter is None:
            band, blur = self.placing.uncertainty.of_diameter(), self.placing.uncertainty.blur
        # An envelope follows the highest points, and so what is left of the noise.
        band += _ENVELOPE_NOISE * self.noise * (self.options.size != "ls")
        return size.size_of(self.asked.size, self._sizing(fitted), of_points + band, blur)

    def _at_the_ends(self) -> list[Quantity]:
        """A taper runs on through the margins to the drawn ends, for half its length at the most."""
        if not self.placing or self.feature.ends is None or not self.placing.uncertainty.is_tapered:
            return []
        if self.options.size != "ls" or self.options.fixed_diameter is not None:
            return []
        whole = self.placing.uncertainty
        seen, drawn = (
            whole.shape.radius * whole.shape.heights(points)
            for points in (self.placing.associated.points, self.feature.ends)
        )
        ends = np.clip(drawn, seen.min() - np.ptp(seen) / 2, seen.max() + np.ptp(seen) / 2)
        mean = size.size_of(
            self.asked.size, self.placing.fit._grown(self.offset), whole.of_diameter(), whole.blur
        )
        sizes = [
            size.size_of(
                self.asked.size,
                self.placing.fit._grown(self.offset + whole.taper * height),
                whole.of_diameter(height),
                whole.blur,
            )
            for height in ends - seen.mean()
        ]
        if lengths(whole.shape.outward(self.placing.associated.points).mean(axis=0)) < ARC:
            return sizes
        # On an arc, a taper is hard to tell from a lean.
        return [replace(mean, value_range=Range.spanning(one.value_range for one in (mean, *sizes)))]

    def _sizing(self, fitted: FittedPatch) -> Fit:
        """The fit that gives the size. A mere arc keeps the wall's axis, and so invents none."""
        fit, shape = fitted.fits[self.options.size], fitted.shape
        is_a_section = shape.is_judged_by_sections and not self.feature.is_profile and fit.criterion == "ls"
        if (
            self.placing
            and is_a_section
            and self.placing.fit.axis is not None
            and self.options.fixed_diameter is None
        ):
            wall, some = self.placing.fit, fitted.points[spread_indices(len(fitted.points), 1000)]
            if lengths(wall._outward(some).mean(axis=0)) > ARC:
                axis, radius = (
                    np.asarray(wall.axis),
                    wall.radius + float(wall.deviations(fitted.points).mean()),
                )
                center = wall.center + float((some[0] - wall.center) @ axis) * axis
                fit = replace(fit._grown(radius - fit.radius), center=center)
        return compensated(fit, self._offset_of(fitted))

    def measure(self, fitted: FittedPatch) -> Measurement:
        options, offset, at_most = self.options, self._offset_of(fitted), self._form_at_most(fitted)
        fits = {name: _published(fit, self.scan, offset) for name, fit in fitted.fits.items()}
        zone, sizing = fits[options.criterion], self._sizing(fitted)
        return Measurement(
            form=self.form(fitted),
            size=self.size(fitted),
            zone=zone,
            form_at_most=None if at_most is None else max(at_most, zone.form),
            certified=zone.certified,
            diameter=fitted.shape.diameter(sizing),
            center=sizing.center,
            points_used=len(fitted.points),
            points_doubtful=len(fitted.doubtful),
            fits=fits,
            parameters=_parameters(fitted, bool(self.is_internal), self.scan.part.resolution, offset),
            outliers=self._outliers([fitted]),
        )

    def two_point(self, sections: Iterable[FittedPatch]) -> tuple[float, float] | None:
        """Over all of these."""
        ends: list[float] = []
        for one in sections:
            fit = one.fits.get("ls") or one.trace.fit
            found = one.shape.two_point(fit, one.points, fit.deviations(one.points))
            ends += [end + 2 * self._offset_of(one) for end in found or ()]
        return (min(ends), max(ends)) if ends else None

    def combined(
        self, every: list[FittedPatch], listed: list[Measurement], worst: Measurement
    ) -> Measurement:
        """The worst section's form, the listed ones' mean size, and the counts and ranges of all."""
        diameter = worst.diameter and float(np.mean([section.diameter or 0.0 for section in listed]))
        sizes = [one for one in map(self.size, every) if one]
        sizes += self._at_the_ends() if sizes and every[0].shape.is_judged_by_sections else []
        at_most, described = worst.form_at_most, worst.parameters
        return replace(
            worst,
            form=form.largest(list(map(self.form, every))),
            size=size.overall(sizes, diameter) if sizes and diameter is not None else None,
            form_at_most=None
            if at_most is None
            else max(at_most, *(self._form_at_most(one) or 0.0 for one in every)),
            certified=all(one.trace.fit.certified for one in every),
            diameter=diameter,
            center=np.mean([section.center for section in listed], axis=0),
            points_used=sum(len(one.points) for one in every),
            points_doubtful=sum(len(one.doubtful) for one in every),
            outliers=self._outliers(every),
            parameters=replace(described, two_point_diameters=self.two_point(every))
            if every[1:]
            else described,
        )

    def _outliers(self, patches: list[FittedPatch]) -> Outliers | None:
        dropped = [one.dropped for one in patches if one.dropped is not None]
        if not dropped:
            return None
        indices = np.sort(self.scan.in_source(np.concatenate(dropped)))
        forms = [one.form_with_outliers for one in patches if one.form_with_outliers is not None]
        form_with = max(forms) if len(forms) == len(dropped) else None
        return Outliers(len(indices), indices, form_with, max(one.trace.fit.form for one in patches))


def _published(fit: Fit, scan: Scan, probe_offset: float) -> Fit:
    inner, outer = scan.in_source(fit.inner_contacts), scan.in_source(fit.outer_contacts)
    return compensated(replace(fit, inner_contacts=inner, outer_contacts=outer), probe_offset)


def _parameters(fitted: FittedPatch, is_internal: bool, resolution: float, offset: float) -> Parameters:
    if (fit := fitted.fits.get("ls")) is None:
        return Parameters()
    shape, points, inwards, outwards = fitted.shape, fitted.points, -fit._span[0], fit._span[1]
    unfiltered = fitted.measured.points.take(spread_indices(len(points), _SAMPLE), axis=0)
    peak, valley = (
        (inwards, outwards) if is_internal else (outwards, inwards)
    )  # a valley goes into the material
    found = Parameters(peak=peak, valley=valley, coverage=shape.coverage(fit, unfiltered))
    if fitted.measured.facets is not None:
        return found  # the rest would describe the facets' corners, and not what was judged
    deviations = fit.deviations(points)
    across = shape.two_point(fit, points, deviations)
    found = replace(
        found,
        two_point_diameters=across and (across[0] + 2 * offset, across[1] + 2 * offset),
        form_95=parameters.shell_holding(deviations, 0.95),
        rms=float(np.sqrt(np.einsum("i,i->", deviations, deviations) / len(deviations))),
        noise=shape.noise(fit, unfiltered),
    )
    if not (amplitudes := shape.harmonics(fit, points, deviations, found.coverage or 1.0)):
        return found
    floor = max(resolution, accuracy(fit.form, float(np.abs(fit.center).max()) + fit.radius))
    return replace(found, harmonics=amplitudes, lobes=parameters.leading_lobes(amplitudes, floor))
