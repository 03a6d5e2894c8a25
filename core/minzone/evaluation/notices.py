"""The cases in which a correct number could still mislead."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from minzone.evaluation.conditioning.gaussian import GAP, is_beside_a_gap, sigma_for
from minzone.evaluation.fitting import FittedPatch
from minzone.evaluation.measuring import Measurer, Requirements
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import angles
from minzone.geometry.mesh import merge_vertices
from minzone.geometry.sampling import SAMPLE_SIZE, spread_indices
from minzone.model.criteria import ENVELOPES
from minzone.model.features import MeasuredFeature
from minzone.model.measurement import Measurement, Region
from minzone.model.notices import Notice
from minzone.model.options import Options
from minzone.readers.scan import Scan


@dataclass(frozen=True)
class _Thresholds:
    coarse_facets: float = 0.02  # their sag over the radius
    thick_profile: float = 0.1  # its thickness over its diameter
    many_outliers: float = 0.003
    points_a_wave: int = 7
    wide_space: float = 1.5  # in the filter's sigmas
    notable_doubt: float = 1.1  # the form with the doubtful points, over that without
    no_form: float = 1e-13  # of the coordinates: a form below this needs no explaining
    coarse_coordinates: float = 0.1  # the file's step over the form
    absurd_tolerance: float = 0.15  # over the feature's size
    generous_tolerance: float = 0.01  # the same, where it is also a hundred times the form
    other_units: float = 5  # limits over the size, or the reverse


_WHEN = _Thresholds()


def all_of(
    measurer: Measurer,
    listed: list[FittedPatch],
    worst: FittedPatch,
    cuts: list[FittedPatch],
    found: Measurement,
    region: Region,
) -> tuple[Notice, ...]:
    """Every notice for one feature, each once. The `listed` patches are judged, and `cuts` are sections."""
    scan, feature, options = measurer.scan, measurer.feature, measurer.options
    notices = [
        *feature.notices,
        *_about_region(feature, region),
        *_about_doubt(region, found, options),
        *_about_limits(measurer.asked, found.zone.form, 2 * region.radius),
        *_about_shape(worst),
        *(notice for fitted in listed for notice in _about_fits(fitted, options)),
        *worst.shape.notices(list(worst.fits.values()), options),
        *(() if options.surface else _about_facets(scan, feature, worst)),
        *_about_sections(feature, cuts, found, options),
        *_about_probe(feature, worst, options),
        *_about_conditioning(worst, worst if worst in cuts or not cuts else cuts[0], found, measurer),
        *about_source(scan, found.zone.form),
    ]
    return tuple(notice for number, notice in enumerate(notices) if notice not in notices[:number])


def _about_limits(asked: Requirements, form: float, size: float) -> Iterator[Notice]:
    limit, sizes = asked.form.tolerance, asked.size.limits
    if limit and (
        limit > _WHEN.absurd_tolerance * size or limit > max(_WHEN.generous_tolerance * size, 100 * form)
    ):
        yield Notice("tolerance_too_large", {"tolerance": limit, "size": size})
    if sizes and not sizes.low / _WHEN.other_units < size < sizes.high * _WHEN.other_units:
        yield Notice("size_limits_far")


def _about_region(feature: MeasuredFeature, region: Region) -> Iterator[Notice]:
    if feature.hindrance:
        yield feature.hindrance
    for opening in (one for one in region.openings if one.inwards != bool(feature.is_internal)):
        yield Notice("opening", {"place": opening.center.tolist(), "radius": region.radius})
    if feature.taken_as == "edge":
        yield Notice("edge_only", {"uncertainty": feature.edge_uncertainty})


def _about_doubt(region: Region, found: Measurement, options: Options) -> Iterator[Notice]:
    form, at_most, verdict = found.zone.form, found.form_at_most or 0.0, found.form.verdict
    matters = verdict != "pass" if verdict else at_most > _WHEN.notable_doubt * form
    if region.doubt and at_most > form and (matters or options.doubtful != "undecided"):
        counts = {one.reason: one.points for one in region.doubt}
        helps = {
            "outliers": options.outliers is None and counts.keys() != {"departure"},
            "cap": region.ends is None and counts.keys() & {"edge", "sparse"},
            "doubtful": True,
        }
        remedies = [name for name, does in helps.items() if does and options.doubtful == "undecided"]
        places = {one.reason: one.place.tolist() for one in region.doubt}
        yield Notice(
            "doubtful_points",
            {"form": at_most, "radius": region.radius, **places},
            {"points": counts, "remedies": remedies},
        )


def _about_shape(fitted: FittedPatch) -> Iterator[Notice]:
    shape = fitted.shape.noun
    if (count := _distinct_if_few(fitted)) <= fitted.shape.unknowns:
        yield Notice("too_few_points", details={"points": count, "shape": shape})
    elif flaw := _unlikeness(fitted):
        yield Notice("unlike_the_shape", details={"shape": shape, **flaw})


def _about_fits(fitted: FittedPatch, options: Options) -> Iterator[Notice]:
    if not fitted.surrounds_center:
        envelopes = "no_gauge" if {options.criterion, options.size} & set(ENVELOPES) else "left_out"
        yield Notice("small_coverage", details={"shape": fitted.shape.noun, "envelopes": envelopes})
    for fit in fitted.fits.values():
        if (gap := fit._gap) is not None:
            yield Notice(
                "not_proved", {"gap": gap}, {"criterion": fit.criterion, "stopped_by": fit._stopped_by}
            )


def _about_facets(scan: Scan, feature: MeasuredFeature, fitted: FittedPatch) -> Iterator[Notice]:
    if feature.faces is None or not len(feature.faces):
        return
    fit, corners = (
        fitted.trace.fit,
        scan.points[feature.faces[spread_indices(len(feature.faces), SAMPLE_SIZE)]],
    )
    ends, middles = fit.deviations(corners), fit.deviations((corners + np.roll(corners, 1, axis=1)) / 2)
    sag = float(((ends + np.roll(ends, 1, axis=1)) / 2 - middles).max())
    if sag > max(_WHEN.coarse_facets * fit._size, fit.form):
        yield Notice("facets_sag", {"sag": sag})


def _about_sections(
    feature: MeasuredFeature, cuts: list[FittedPatch], found: Measurement, options: Options
) -> Iterator[Notice]:
    if len(cuts) < (options.sections or 0):
        yield Notice("fewer_sections", details={"sections": len(cuts), "asked": options.sections})
    left_over = max((one.measured.left_over for one in cuts), default=0.0)
    if found.form.verdict == "undecided" and left_over:
        yield Notice("layer_lines", {"left": left_over})
    thickness = max((one.measured.thickness for one in cuts), default=0.0)
    if feature.is_profile and thickness > _WHEN.thick_profile * (found.diameter or 0.0):
        yield Notice("thick_profile", {"thickness": thickness})


def _about_probe(feature: MeasuredFeature, fitted: FittedPatch, options: Options) -> Iterator[Notice]:
    if options.probe_radius and not (options.internal or options.external):
        if feature.is_internal:
            yield Notice("probe_side_from_normals")
        elif feature.is_internal is None:
            yield Notice("probe_side_assumed", details={"side": fitted.shape.assumed_side})


def _about_conditioning(
    fitted: FittedPatch, filtered: FittedPatch, found: Measurement, measurer: Measurer
) -> Iterator[Notice]:
    """`filtered` is the patch itself, or a section of it if the filter goes round those."""
    options, is_denoised, is_a_surface = (
        measurer.options,
        bool(measurer.noise),
        not measurer.feature.is_profile,
    )
    form, tolerance = found.zone.form, found.form.characteristic.tolerance
    dropped = found.outliers.count if found.outliers else 0
    if (share := dropped / (dropped + found.points_used)) > _WHEN.many_outliers:
        yield Notice("many_outliers", details={"percent": 100 * share})
    count, noise = len(fitted.points), found.parameters.noise or 0.0
    if (cutoff := options.band[1]) is not None:
        fit = filtered.trace.fit
        directions = filtered.shape.directions(fit, filtered.points)
        dimension, covered = directions.shape[1] - 1, found.parameters.coverage or 1.0
        spacing = (covered * 2 * dimension * np.pi / len(directions)) ** (1 / dimension)  # radians
        if (per_wave := 2 * np.pi / cutoff / spacing) < _WHEN.points_a_wave * (1 - 1e-3):
            yield Notice("filter_undersampled", details={"points": per_wave, "needed": _WHEN.points_a_wave})
        elif dimension == 1 and (wide := _wide_spaces(directions, cutoff)) >= 3:
            yield Notice("filter_leaks", details={"spaces": wide})
        if is_beside_a_gap(directions, np.concatenate([fit.inner_contacts, fit.outer_contacts]), cutoff):
            yield Notice("filter_beside_gap")
        averaged = max((2 * np.pi**0.5 * sigma_for(cutoff) / spacing) ** dimension, 1.0)
        noise, count = noise / averaged**0.5, max(int(count / averaged), 2)
    # The expected range of so many normal values, by Blom's formula.
    spread = 2 * noise * NormalDist().inv_cdf((count - 0.375) / (count + 0.25))
    # Noise only adds to the form, so it can turn a pass into a fail, but not the reverse.
    could_matter = tolerance is None or (found.form.verdict != "pass" and form - spread <= tolerance)
    is_a_form = form > _WHEN.no_form * np.abs([*found.center, 2 * fitted.trace.fit._size]).max()
    is_failed_by_it = tolerance is not None and could_matter and form - spread <= tolerance < form
    if is_a_form and not is_denoised and (is_failed_by_it or (could_matter and spread > form / 2)):
        advice = "lower_cutoff" if options.filter else fitted.shape.against_noise
        advice = "denoise" if is_a_surface and not options.denoise and not options.probe_radius else advice
        yield Notice(
            "noise", {"span": spread}, {"advice": advice, "what": "form" if spread > form / 2 else "failure"}
        )


def _wide_spaces(directions: Floats, cutoff: float) -> int:
    """How many spaces between neighbours are too wide for the filter, yet too narrow to be gaps."""
    spaces = np.diff(np.sort(angles(directions))) / sigma_for(cutoff)
    return int(((spaces > _WHEN.wide_space) & (spaces < GAP)).sum())


def about_source(scan: Scan, form: float) -> Iterator[Notice]:
    yield from (Notice("reader_note", details={"text": note}) for note in scan.part.notes)
    if count := scan.invalid_points:
        yield Notice("invalid_points", details={"points": count})
    step = scan.part.resolution
    if (scan.part.name or "").lower().endswith((".step", ".stp")):
        yield Notice("design_not_measurement", {"within": step})
    elif step > _WHEN.coarse_coordinates * form > 0.0:
        yield Notice("coarse_coordinates", {"step": step})


def _distinct_if_few(fitted: FittedPatch) -> int:
    """The number of distinct points, or at least a number too large to matter."""
    points = fitted.points
    in_sample = len(set(map(tuple, points[spread_indices(len(points), 32)].tolist())))
    return in_sample if in_sample > fitted.shape.unknowns else len(merge_vertices(points)[0])


def _unlikeness(fitted: FittedPatch) -> dict[str, Any] | None:
    fits, points = fitted.fits, fitted.points
    if "ls" not in fits or "mz" not in fits:
        return {"cause": "straight", "straight": fitted.shape.straight}
    return fitted.shape.unlikeness(
        fits["mz"], fits["ls"], points[spread_indices(len(points), SAMPLE_SIZE // 4)]
    )
