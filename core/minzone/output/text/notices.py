"""Notices as sentences."""

from collections.abc import Iterator
from math import floor, log10
from typing import Any

from minzone.model.criteria import CRITERIA
from minzone.model.notices import Code, Notice
from minzone.model.units import convert, roughly, rounded, symbol, with_unit

_BARE = "A bare number is in the scan's units{own_units}"
# `{name}` is a detail or a length to two digits, `{name:3}` a length to three, and `{name:at}` a place.
_SENTENCES: dict[Code, str] = {
    "reader_note": "{text}",
    "invalid_points": "{points:,} invalid points (no reading: NaN, a placeholder or the origin) were left "
    "out",
    "design_not_measurement": "a STEP file is the design, not a measurement: this is a mesh of it, within "
    "{within}",
    "coarse_coordinates": "the source stores coordinates in steps of {step}, so rounding may be much of the "
    "form; save it with more digits, or nearer the origin",
    "inside_out": "the nominal is inside out: its normals pointed into the material, and were turned",
    "units_from_nominal": "the {unnamed} does not name its units; it fits the nominal with {units!r} as its "
    "units",
    "scale_from_nominal": "the {unnamed} does not name its units; its lengths fit when multiplied by "
    "{scale:g}",
    "shape_not_in_nominal": "{percent:.0f} % of the scan's shape is not in the nominal: see that it is the "
    "right part",
    "free_to_move": "the scan leaves the part free to turn or slide along its features, which changes no "
    "result",
    "rough_pose": "the scan scatters so widely that a pose that looks alike may be the true "
    "one; look at the colour map, or align it elsewhere and use --pose refine",
    "symmetric": "the part is symmetric: {poses} poses fit equally well, so features that are alike may have "
    "each other's names{effect}",
    "no_position": "there is no position, since {error}",
    "unchecked_deviation": "no check covers a place that is {deviation:3} off the nominal, with too {way} "
    "material: on {face}, at {place:at}",
    "not_the_part": "left out as a fixture's or as flying pixels: {points:,} point{s} off the nominal",
    "search_incomplete": "the search left likely places untried, so there may be more features; try --box or "
    "--near",
    "faces_skipped": "{skipped}; take one with --near, or with --box if it has few points",
    "off_the_wall": "{points:,} point{s} off the wall, such as those of end faces, were left out",
    "fixture": "something that is not in the nominal, such as a fixture, touches it and was left out",
    "not_measurable": "this was found, but cannot be measured: {cause}. The numbers are only a guide",
    "opening": "a hole, slot or other surface breaks the feature near {place:at}, and was left out",
    "edge_only": "no wall was scanned, so this is the hole's edge in its face{spacing}",
    "doubtful_points": "with the doubtful points the form is {form:3}: {places}{advice}",
    "tolerance_too_large": "the tolerance is far too large for the part: {tolerance:4} on a feature that is "
    "{size:3} across. " + _BARE + "; for microns, write 20um",
    "size_limits_far": f"the limits on the diameter are far from its size. {_BARE}; for others, write "
    "20mm±5um",
    "too_few_points": "too few points: any {points} lie on a {shape}, so the form is zero by construction",
    "unlike_the_shape": "the points hardly resemble a {shape}: {cause}. If the source holds more than the "
    "feature, choose it with --near or --all",
    "small_coverage": "the points cover too little of the {shape} to surround its centre, so the size is "
    "less certain and the circumscribed and inscribed fits {envelopes}",
    "not_proved": "the {criterion} fit is not proved: the search reached {stopped_by}, and the optimum may "
    "be better by up to {gap:3}",
    "unguided_envelope": "the {criterion} cylinder leans as far as it may, {degrees:.2g}°, so the wall does "
    "not guide it; hold its direction with --axis",
    "facets_sag": "only the vertices were judged; the facets between them sag by {sag} (see --surface)",
    "fewer_sections": "the points allow only {sections} of the {asked} sections",
    "layer_lines": "layer lines or ridges were taken out, and up to {left} of the form may be left from them",
    "thick_profile": "the profile spans {thickness:3} along its axis and was projected onto one plane, so "
    "any taper or tilt counts as roundness",
    "probe_side_from_normals": "the normals show a bore or socket, so the probe's radius was added; add "
    "--internal to confirm that, or --external if they point the wrong way",
    "probe_side_assumed": "the probe was assumed to be {side}; say --external or --internal",
    "many_outliers": "{share} % of the points were dropped as outliers; so many may be real form",
    "filter_undersampled": "the filter has only {density} points an undulation, and needs {needed}; measure "
    "more points, or lower the cut-off",
    "filter_leaks": "the points are so uneven that short waves leak through the filter, in {spaces} wide "
    "spaces",
    "filter_beside_gap": "the form is decided beside a gap or an edge, where the filter sees only one side",
    "too_noisy": "the scan is too noisy for this tolerance: with {noise} of noise, a form below {resolution} "
    "cannot be told from none",
    "too_little_seen": "only {percent:.0f} % of it was seen, and --min-seen asks for {needed:.0f} %: scan "
    "more of it",
    "uncertain_place": "the {quantity} may be from {least:5} to {most:5}: noise, and what was not seen, "
    "leave it that uncertain",
    "axis_needed": "nothing says which way the axis should run, so its lean is not in the position; give "
    "axis",
    "noise": "noise alone would span about {span}, so it could explain {what}; {advice}",
}
# The words for a detail that is one of a few codes.
_PHRASES: dict[str, dict[str, str]] = {
    "criterion": {str(criterion): name for criterion, name in CRITERIA.items()},
    "cause": {
        "scatter": "its points scatter by {percent:.0f} % of its radius",
        "far_from_round": "it is too far from round to be sure that it was meant to be",
        "few_points": "it has too few points clear of its edges",
        "only_edge": "only its edge was scanned",
        "only_one_ring": "only one ring of it was scanned",
        "straight": "a {straight} fits them as well",
        "nearly_straight": "a {straight} fits them nearly as well",
        "large_form": "the form is {percent:.0f} % of the radius",
        "large_flatness": "the form is {percent:.0f} % of the distance from the middle to the edge",
        "ring": "they lie close to one plane, which is a case for roundness",
    },
    "effect": {
        "none": "",
        "same_verdict": "; the part's verdict is the same in all",
        "decides_verdict": ", and the part's verdict depends on which",
    },
    "what": {"form": "most of the form", "failure": "the failure"},
    "way": {"out": "much", "in": "little"},
    "envelopes": {"no_gauge": "are not gauge sizes", "left_out": "are left out"},
    "side": {"outside": "outside a shaft or ball", "along_normal": "on the side that the normal points to"},
    "advice": {
        "filter": "--filter separates them",
        "denoise": "--denoise judges the surface without it",
        "lower_cutoff": "a lower cut-off leaves less of it",
        "form_95": "form_95 leaves out its tails",
    },
}
_DOUBTS = {
    "edge": "by the scan's edge",
    "blend": "where it rounds off into another surface",
    "sparse": "where the scan is thin",
    "afloat": "afloat over the surface",
    "narrow": "in a groove or ridge that is too narrow to tell from noise",
    "departure": "in a hollow or bump that may be a flaw or another surface",
}
_REMEDIES = {
    "outliers": "--outliers 4 drops strays",
    "cap": "--cap DEGREES keeps the middle of the scan",
    "doubtful": "--doubtful ignore or count decides without or with them",
}


def sentence(notice: Notice, units: str | None, shown: str | None = None) -> str:
    """Its lengths are in the part's `units`, and are written in the unit `shown`, if that is another."""
    factor = convert(1.0, units, shown) if units and shown else 1.0
    size = notice.lengths.get("radius", 1.0) * factor
    words: dict[str, Any] = {
        name: _Length(value, factor, units and (shown or units), size)
        for name, value in notice.lengths.items()
    }
    for name, value in notice.details.items():
        words[name] = _PHRASES[name][value].format(**notice.details) if name in _PHRASES else value
    words["own_units"] = f", {symbol(units)}" if units else ""
    return _SENTENCES[notice.code].format(**words | dict(_clauses(notice, words)))


def topic(notice: Notice) -> tuple[str, str]:
    """What notices have in common that say the same of several parts, each with numbers of its own."""
    return notice.code, notice.details.get("criterion") or notice.details.get(
        "quantity"
    ) or notice.details.get("text", "")


def _clauses(notice: Notice, words: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The parts of a sentence that take more than filling in."""
    details = notice.details
    if notice.code == "doubtful_points":
        places = (
            f"{n:,} {_DOUBTS[why]}, the worst at {words[why]:at}" for why, n in details["points"].items()
        )
        remedies = "; ".join(_REMEDIES[one] for one in details["remedies"])
        yield "places", "; ".join(places)
        yield "advice", remedies and f". To settle it: {remedies}"
    elif notice.code == "edge_only":
        clause = f"; the spacing of the points leaves its form uncertain by {words['uncertainty']}"
        yield "spacing", clause if notice.lengths["uncertainty"] else ""
    elif notice.code == "faces_skipped":
        count, named = details["faces"], [f"{words[name]:at}" for name in notice.lengths if name != "radius"]
        faces = "1 small face was" if count == 1 else f"{count:,} small faces were"
        yield (
            "skipped",
            f"{faces} skipped, {'the largest ' * (count > len(named))}at {' and at '.join(named)}",
        )
    elif notice.code in ("off_the_wall", "not_the_part"):
        yield "s", "s" * (details["points"] != 1)
    elif notice.code == "many_outliers":
        yield "share", rounded(details["percent"], 2)
    elif notice.code == "filter_undersampled":
        yield "density", rounded(details["points"], 2)


class _Length:
    """A length or a place in a sentence. A place has the digits that suit a feature of this `size`."""

    def __init__(self, value: Any, factor: float, units: str | None, size: float) -> None:
        self._value, self._factor, self._units, self._size = value, factor, units, size

    def __format__(self, digits: str) -> str:
        if digits != "at":
            return roughly(self._value * self._factor, self._units, int(digits or 2))
        decimals = max(2 - floor(log10(self._size)), 0)
        numbers = (f"{round(x * self._factor, decimals) + 0.0:.{decimals}f}" for x in self._value)
        return with_unit(" ".join(numbers), self._units)
