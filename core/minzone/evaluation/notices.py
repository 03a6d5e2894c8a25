"""Plain words for the cases in which a correct number could still mislead."""

from collections.abc import Iterator
from math import floor, log10
from statistics import NormalDist

import numpy as np

from minzone.evaluation.conditioning.gaussian import GAP, is_beside_a_gap, sigma_for
from minzone.evaluation.fitting import Evaluation
from minzone.evaluation.limits import Limits
from minzone.evaluation.measuring import Judge
from minzone.fit import unproved_message
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import angles
from minzone.geometry.mesh import merge_vertices
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.criteria import ENVELOPES
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.units import roughly, rounded, symbol, with_unit
from minzone.output.finding import Measurement, Region
from minzone.output.text.notices import sentence
from minzone.readers.scan import Scan

_COARSE_FACETS = 0.02  # their sag over the radius
_THICK = 0.1  # a single profile's thickness over its diameter
_MANY_OUTLIERS = 0.003
_POINTS_A_WAVE = 7
_WIDE_SPACE = 1.5  # in the filter's sigmas
_MOSTLY = 0.5
_NOTABLY = 1.1  # the form with the doubtful points, over that without
_ROUNDING = 1e-13  # of the coordinates: a form below this is no form, and needs no explaining
_COARSE = 0.1  # the file's step over the form
_ABSURD, _GENEROUS = 0.15, 0.01  # a tolerance over the feature's size
_FAR_BEYOND = 100  # and a generous one over the form
_OTHER_UNITS = 5  # limits over the size, or the reverse
_DOUBTS = {
    "edge": "by the scan's edge",
    "blend": "where it rounds off into another surface",
    "sparse": "where the scan is thin",
    "afloat": "afloat over the surface",
    "departure": "in a hollow or bump that may be a flaw or another surface",
}


def all_of(
    judge: Judge,
    evaluations: list[Evaluation],
    worst: Evaluation,
    cuts: list[Evaluation],
    result: Measurement,
    region: Region,
) -> list[str]:
    """Every warning for one feature, each once. Of those listed, `evaluations` are judged, `cuts` cut."""
    scan, feature, options, units = judge.scan, judge.feature, judge.options, judge.scan.part.units
    warnings = [
        *(sentence(one, units) for one in feature.notices),
        *_about_region(feature, region, result, options, units),
        *_about_limits(judge.limits, result.form, 2 * region.radius, units),
        *_about_shape(worst),
        *(warning for evaluation in evaluations for warning in _about_fits(evaluation, options, units)),
        *worst.shape.cautions(list(worst.fits.values()), options),
        *(() if options.surface else _about_facets(scan, feature, worst)),
        *_about_sections(feature, cuts, result, options, units),
        *_about_probe(feature, worst, options),
        *_about_conditioning(worst, worst if worst in cuts or not cuts else cuts[0], result, judge),
        *_about_source(scan, result.form),
    ]
    return list(dict.fromkeys(warnings))


def _about_limits(limits: Limits, form: float, size: float, units: str | None) -> Iterator[str]:
    bare = "A bare number is in the scan's units" + (f", {symbol(units)}" if units else "")
    if (limit := limits.tolerance) and (
        limit > _ABSURD * size or limit > max(_GENEROUS * size, _FAR_BEYOND * form)
    ):
        yield (
            f"the tolerance is far too large for the part: {roughly(limit, units, 4)} on a feature that is "
            f"{roughly(size, units, 3)} across. {bare}; for microns, write 20um"
        )
    if limits.diameter and not limits.diameter[0] / _OTHER_UNITS < size < limits.diameter[1] * _OTHER_UNITS:
        yield f"the limits on the diameter are far from its size. {bare}; for others, write 20mm±5um"


def _about_region(
    feature: MeasuredFeature, region: Region, result: Measurement, options: Options, units: str | None
) -> Iterator[str]:
    if feature.hindrance:
        yield sentence(feature.hindrance, units)
    for opening in (one for one in region.openings if one.inwards != bool(feature.is_internal)):
        place = _place(opening.center, region, units)
        yield f"a hole, slot or other surface breaks the feature near {place}, and was left out"
    if feature.taken_as == "edge":
        yield "no wall was scanned, so this is the hole's edge in its face" + (
            f"; the spacing of the points leaves its form uncertain by {roughly(feature.edge_uncertainty, units)}"
            if feature.edge_uncertainty
            else ""
        )
    at_most = result.form_at_most or 0.0
    matters = result.form_verdict != "pass" if result.form_verdict else at_most > _NOTABLY * result.form
    if region.doubt and at_most > result.form and (matters or options.doubtful != "undecided"):
        places = (
            f"{one.points:,} {_DOUBTS[one.reason]}, the worst at {_place(one.place, region, units)}"
            for one in region.doubt
        )
        reasons = {one.reason for one in region.doubt}
        ways = [
            "--outliers 4 drops strays" if options.outliers is None and reasons != {"departure"} else "",
            "--cap DEGREES keeps the middle of the scan"
            if region.ends is None and reasons & {"edge", "sparse"}
            else "",
            "--doubtful ignore or count decides without or with them",
        ]
        advice = f". To settle it: {'; '.join(filter(None, ways))}" if options.doubtful == "undecided" else ""
        yield (
            f"with the doubtful points the form is {roughly(at_most, units, 3)}: {'; '.join(places)}{advice}"
        )


def _place(point: Floats, region: Region, units: str | None) -> str:
    decimals = max(2 - floor(log10(region.radius)), 0)
    return with_unit(" ".join(f"{round(x, decimals) + 0.0:.{decimals}f}" for x in point), units)


def _about_shape(evaluation: Evaluation) -> Iterator[str]:
    shape = evaluation.shape.noun
    if (count := _distinct_if_few(evaluation)) <= evaluation.shape.unknowns:
        yield f"too few points: any {count} lie on a {shape}, so the form is zero by construction"
    elif flaw := _unlikeness(evaluation):
        yield (
            f"the points hardly resemble a {shape}: {flaw}. If the source holds more than the feature, "
            "choose it with --near or --all"
        )


def _about_fits(evaluation: Evaluation, options: Options, units: str | None) -> Iterator[str]:
    if not evaluation.surrounds_center:
        consequence = (
            "are not gauge sizes" if {options.criterion, options.size} & set(ENVELOPES) else "are left out"
        )
        yield (
            f"the points cover too little of the {evaluation.shape.noun} to surround its centre, so the "
            f"size is less certain and the circumscribed and inscribed fits {consequence}"
        )
    yield from filter(None, (unproved_message(fit, units) for fit in evaluation.fits.values()))


def _about_facets(scan: Scan, feature: MeasuredFeature, evaluation: Evaluation) -> Iterator[str]:
    if feature.faces is None or not len(feature.faces):
        return
    fit, corners = (
        evaluation.trace.fit,
        scan.points[feature.faces[spread_indices(len(feature.faces), SAMPLE_SIZE)]],
    )
    ends, middles = fit.deviations(corners), fit.deviations((corners + np.roll(corners, 1, axis=1)) / 2)
    sag = float(((ends + np.roll(ends, 1, axis=1)) / 2 - middles).max())
    if sag > max(_COARSE_FACETS * fit._size, fit.form):
        depth = roughly(sag, scan.part.units)
        yield f"only the vertices were judged; the facets between them sag by {depth} (see --surface)"


def _about_sections(
    feature: MeasuredFeature,
    evaluations: list[Evaluation],
    result: Measurement,
    options: Options,
    units: str | None,
) -> Iterator[str]:
    if len(evaluations) < (options.sections or 0):
        yield f"the points allow only {len(evaluations)} of the {options.sections} sections"
    if result.form_verdict == "undecided" and (
        play := max((one.measured.play for one in evaluations), default=0.0)
    ):
        left = roughly(play, units)
        yield f"layer lines or ridges were taken out, and up to {left} of the form may be left from them"
    thickness = max((one.measured.thickness for one in evaluations), default=0.0)
    if feature.is_profile and thickness > _THICK * (result.diameter or 0.0):
        yield (
            f"the profile spans {roughly(thickness, units, 3)} along its axis and was projected onto one "
            "plane, so any taper or tilt counts as roundness"
        )


def _about_probe(feature: MeasuredFeature, evaluation: Evaluation, options: Options) -> Iterator[str]:
    if options.probe_radius and not (options.internal or options.external):
        if feature.is_internal:
            yield (
                "the normals show a bore or socket, so the probe's radius was added; add --internal to "
                "confirm that, or --external if they point the wrong way"
            )
        elif feature.is_internal is None:
            yield f"the probe was assumed to be {evaluation.shape.assumed_side}; say --external or --internal"


def _about_conditioning(
    evaluation: Evaluation, filtered: Evaluation, result: Measurement, judge: Judge
) -> Iterator[str]:
    """`filtered` is the evaluation itself, or a section of it if the filter goes round those."""
    options, tolerance = judge.options, judge.limits.tolerance
    dropped = result.outliers.count if result.outliers else 0
    if (share := dropped / (dropped + result.points_used)) > _MANY_OUTLIERS:
        yield f"{rounded(100 * share, 2)} % of the points were dropped as outliers; so many may be real form"
    count, noise = len(evaluation.points), result.noise or 0.0
    if (cutoff := options.band[1]) is not None:
        fit = filtered.trace.fit
        directions = filtered.shape.directions(fit, filtered.points)
        dimension = directions.shape[1] - 1
        spacing = ((result.coverage or 1.0) * 2 * dimension * np.pi / len(directions)) ** (
            1 / dimension
        )  # radians
        if (per_wave := 2 * np.pi / cutoff / spacing) < _POINTS_A_WAVE * (1 - 1e-3):
            yield (
                f"the filter has only {rounded(per_wave, 2)} points an undulation, and needs "
                f"{_POINTS_A_WAVE}; measure more points, or lower the cut-off"
            )
        elif dimension == 1 and (wide := _wide_spaces(directions, cutoff)) >= 3:
            yield f"the points are so uneven that short waves leak through the filter, in {wide} wide spaces"
        contacts = np.concatenate([fit.inner_contacts, fit.outer_contacts])
        if is_beside_a_gap(directions, contacts, cutoff):
            yield "the form is decided beside a gap or an edge, where the filter sees only one side"
        averaged = max((2 * np.pi**0.5 * sigma_for(cutoff) / spacing) ** dimension, 1.0)
        noise, count = noise / averaged**0.5, max(int(count / averaged), 2)
    # The expected range of so many normal values, by Blom's formula.
    spread = 2 * noise * NormalDist().inv_cdf((count - 0.375) / (count + 0.25))
    # Noise only adds to the form, so it can turn a pass into a fail, but not the reverse.
    could_matter = tolerance is None or (result.form_verdict != "pass" and result.form - spread <= tolerance)
    if (
        could_matter
        and spread > _MOSTLY * result.form
        and result.form > _ROUNDING * np.abs([*result.center, 2 * evaluation.trace.fit._size]).max()
    ):
        advice = "a lower cut-off leaves less of it" if options.filter else evaluation.shape.against_noise
        span = roughly(spread, judge.scan.part.units)
        yield f"noise alone would span about {span}, so it could explain most of the form; {advice}"


def _wide_spaces(directions: Floats, cutoff: float) -> int:
    """How many spaces between neighbours are too wide for the filter, yet too narrow to be gaps."""
    around = np.sort(angles(directions))
    spaces = np.diff(around) / sigma_for(cutoff)
    return int(((spaces > _WIDE_SPACE) & (spaces < GAP)).sum())


def _about_source(scan: Scan, form: float) -> Iterator[str]:
    yield from scan.part.notes
    if count := scan.invalid_points:
        yield f"{count:,} invalid points (no reading: NaN, a placeholder or the origin) were left out"
    step, units = scan.part.resolution, scan.part.units
    if (scan.part.name or "").lower().endswith((".step", ".stp")):
        within = roughly(step, units)
        yield f"a STEP file is the design, not a measurement: this is a mesh of it, within {within}"
    elif step > _COARSE * form > 0.0:
        yield (
            f"the source stores coordinates in steps of {roughly(step, units)}, so rounding may be much of "
            "the form; save it with more digits, or nearer the origin"
        )


def _distinct_if_few(evaluation: Evaluation) -> int:
    """The number of distinct points, or at least a number too large to matter."""
    points = evaluation.points
    in_sample = len(set(map(tuple, points[spread_indices(len(points), 32)].tolist())))
    return in_sample if in_sample > evaluation.shape.unknowns else len(merge_vertices(points)[0])


def _unlikeness(evaluation: Evaluation) -> str | None:
    fits, points = evaluation.fits, evaluation.points
    if "ls" not in fits or "mz" not in fits:
        return f"a {evaluation.shape.straight} fits them as well"
    return evaluation.shape.unlikeness(
        fits["mz"], fits["ls"], points[spread_indices(len(points), SAMPLE_SIZE // 4)]
    )
