"""Results as rows of text, for the console and the page alike. A table's first row is its headings.

A distance shows nothing of its feature's own form or size, which it does not judge.
"""

from typing import TypeAlias

from minzone.evaluation.characteristics import EVALUATORS
from minzone.model.criteria import CRITERIA
from minzone.model.results import Compared
from minzone.model.units import with_unit
from minzone.output.text import wording
from minzone.output.text.lengths import Shown
from minzone.output.text.lines import is_judged_by_sections

Rows: TypeAlias = list[list[str]]

_MOST_UNSEEN = 8
_LEFT_OUT = {
    "beyond_ends": "past its ends",
    "second_skin": "of a second skin",
    "other_surfaces": "of other surfaces",
    "margins": "in the margins by edges",
    "not_joined": "not joined to the surface",
    "fixture": "of a table or fixture",
    "rounded_edges": "on rounded edges",
    "outside_cap": "outside the cap",
}


def facts(shown: Shown) -> Rows:
    """A label and a value in each row."""
    result, region = shown.result, shown.result.region
    openings = (
        f"{shown.places.length(one.width)} wide at {shown.places.point(one.center)}"
        for one in region.openings
    )
    rows = [
        ["method", wording.method(shown)],
        *(
            []
            if result.kind == "distance"
            else [["diameter", _diameter(shown)], ["two-point", _two_point(shown)]]
        ),
        ["aligned", wording.alignment(shown)],
        ["centre", shown.sizes.point(result.measurement.center)],
        ["axis", "" if result.axis is None else wording.direction(result.axis.tolist())],
        ["normal", "" if result.normal is None else wording.direction(result.normal.tolist())],
        ["columns", wording.columns(result)],
        ["points", _points(shown)],
        [
            "left out",
            ", ".join(f"{count:,} {_LEFT_OUT[reason]}" for reason, count in region.left_out.items() if count),
        ],
        ["openings", "; ".join(openings)],
        ["applied", "; ".join(wording.applied(shown))],
        ["units", "" if shown.units else "those of the source, which does not name them"],
    ]
    return [row for row in rows if row[1]]


def comparison(shown: Shown, result: Compared) -> Rows:
    """A label and a value in each row. Places are in the nominal's coordinates."""
    found, lengths, unseen = result.comparison, shown.forms, result.comparison.unseen_faces
    extremes = (
        [
            label,
            f"{with_unit(lengths.signed(one.deviation), shown.units)} on {one.face}, "
            f"at {shown.places.point(one.nominal_place)}",
        ]
        for label, one in (("highest", found.most), ("lowest", found.least))
    )
    half = (result.main.characteristic.tolerance or 0.0) / 2
    doubt = f", {result.points_doubtful:,} more in doubt" * bool(result.points_doubtful)
    more = len(unseen) - _MOST_UNSEEN
    rows = [
        ["nominal", found.nominal or ""],
        *extremes,
        ["RMS", lengths.length(found.rms)],
        [
            "within",
            ""
            if found.within is None
            else f"{_share(found.within)} of the points, in ±{lengths.limit(half)}",
        ],
        ["aligned", wording.alignment(shown)],
        ["not seen", ", ".join(unseen[:_MOST_UNSEEN]) + f" and {more:,} smaller faces" * (more > 0)],
        ["columns", wording.columns(result)],
        ["points", f"{result.points_used:,} used of {result.source.points_read:,}{doubt}"],
        ["left out", ", ".join(f"{count:,} {_LEFT_OUT[reason]}" for reason, count in found.left_out.items())],
        ["applied", "; ".join(wording.applied(shown))],
        ["units", "" if shown.units else "those of the source, which does not name them"],
    ]
    return [row for row in rows if row[1]]


def _share(share: float) -> str:
    """Never rounded up to all."""
    return "100 %" if share == 1 else f"{min(100 * share, 99.99):.2f} %"


def worst_faces(shown: Shown, result: Compared) -> Rows:
    lengths = shown.forms
    return [
        ["worst faces", "lowest", "highest", "RMS", "points", ""],
        *(
            [
                one.name,
                lengths.signed(one.least),
                lengths.signed(one.most),
                lengths.number(one.rms),
                f"{one.points:,}",
                "",
            ]
            for one in result.comparison.worst_faces
        ),
    ]


def _diameter(shown: Shown) -> str:
    result = shown.result
    if not (diameter := result.measurement.diameter):
        return ""
    kind = f" ({result.feature_kind})" if result.feature_kind else ""
    mean = "the sections' mean, " if is_judged_by_sections(result) else ""
    return f"{shown.sizes.length(diameter)}{kind}, {mean}by {CRITERIA[result.options.size]}"


def _two_point(shown: Shown) -> str:
    if not (ends := shown.result.measurement.parameters.two_point_diameters):
        return ""
    lengths, (least, most) = shown.sizes, ends
    return f"{lengths.number(least)} to {lengths.length(most)}; Dmax - Dmin {lengths.length(most - least)}"


def _points(shown: Shown) -> str:
    result, found = shown.result, shown.result.measurement
    used = f"{found.points_used:,} used of {result.source.points_read:,}"
    used += f", {found.points_doubtful:,} more in doubt" if found.points_doubtful else ""
    if (coverage := found.parameters.coverage) is None:
        return used
    return f"{used}, covering {100 * coverage:.0f} % of the {EVALUATORS[result.measured_as].noun}"


def parameters(shown: Shown) -> Rows:
    """A label and a value in each row; all are about the least-squares fit."""
    lengths, found = shown.forms, shown.result.measurement.parameters
    values = {
        "peak": found.peak,
        "valley": found.valley,
        "95 % shell": found.form_95,
        "RMS": found.rms,
        "noise": found.noise,
        "taper": found.taper,
        "straightness": found.straightness,
    }
    rows = [[name, lengths.number(value)] for name, value in values.items() if value is not None]
    if found.lobes and found.harmonics:
        rows.append(["lobes", f"{found.lobes} (amplitude {lengths.number(found.harmonics[found.lobes])})"])
    return [] if shown.outcome.kind == "distance" else rows


def fits(shown: Shown) -> Rows:
    result, has_a_size = shown.result, bool(shown.result.measurement.diameter)
    rows = [["fit", "form", *["diameter"] * has_a_size, "centre x", "y", "z", "proof"]]
    for criterion in CRITERIA:
        name = wording.fit_name(result, criterion)
        if fit := result.measurement.fits.get(criterion):
            places = map(shown.sizes.number, (*[fit.diameter] * has_a_size, *fit.center))
            rows.append([name, shown.forms.number(fit.form), *places, wording.proof(fit, shown)])
        elif has_a_size and not result.main.characteristic.datums:
            rows.append([name, *"-" * 5, "left out"])
    return [] if result.kind == "distance" else rows


def sections(shown: Shown) -> Rows:
    """Empty for a sphere, and for one section that is as good as flat."""
    result, cuts = shown.result, shown.result.sections
    is_flat = all(cut.thickness < 0.02 * (cut.measurement.diameter or 0.0) for cut in cuts)
    if result.kind == "distance" or (len(cuts) < 2 and is_flat):
        return []
    is_judged = EVALUATORS[result.measured_as].is_judged_by_sections
    rows = [
        ["section", "position", "thickness", "points", "form" if is_judged else "roundness", "diameter", ""]
    ]
    for number, cut in enumerate(cuts):
        found = cut.measurement
        is_worst = is_judged and number == result.worst_section
        rows.append(
            [
                str(number + 1),
                shown.places.number(cut.position),
                shown.places.number(cut.thickness),
                f"{found.points_used:,}",
                shown.forms.number(found.zone.form),
                shown.sizes.number(found.diameter or 0.0),
                ", ".join(filter(None, [found.verdict, "worst" * is_worst])),
            ]
        )
    return rows
