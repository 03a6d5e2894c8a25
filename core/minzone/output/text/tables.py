"""Results as rows of text, for the console and the page alike. A table's first row is its headings."""

from typing import TypeAlias

from minzone.model.criteria import CRITERIA
from minzone.output.records import Record
from minzone.output.text import wording
from minzone.output.text.lengths import Lengths
from minzone.output.text.quantities import is_judged_by_sections, shape_of

Rows: TypeAlias = list[list[str]]

_LEFT_OUT = {
    "beyond_ends": "past its ends",
    "second_skin": "of a second skin",
    "other_surfaces": "of other surfaces",
    "margins": "in the margins of those",
    "outside_cap": "outside the cap",
}


def facts(result: Record) -> Rows:
    """A label and a value in each row."""
    lengths = Lengths.of_sizes(result)
    kind = f" ({result['kind']})" if result["kind"] else ""
    mean = "the sections' mean, " if is_judged_by_sections(result) else ""
    rows = [
        ["method", wording.method(result)],
        [
            "diameter",
            result["diameter"]
            and f"{lengths.length(result['diameter'])}{kind}, {mean}by {CRITERIA[result['size']]}",
        ],
        ["two-point", _two_point(result)],
        ["aligned", wording.alignment(result)],
        ["centre", lengths.point(result["center"])],
        ["axis", wording.direction(result["axis"] or ())],
        ["normal", wording.direction(result.get("normal") or ())],
        ["columns", wording.columns(result)],
        ["points", _points(result)],
        ["left out", _left_out(result)],
        ["openings", _openings(result)],
        ["applied", "; ".join(wording.applied(result))],
        ["units", "" if result["units"] else "those of the source, which does not name them"],
    ]
    return [row for row in rows if row[1]]


def _two_point(result: Record) -> str:
    if not (ends := result.get("two_point_diameters")):
        return ""
    lengths = Lengths.of_sizes(result)
    least, most = ends
    return f"{lengths.number(least)} to {lengths.length(most)}; Dmax - Dmin {lengths.length(most - least)}"


def _points(result: Record) -> str:
    used = f"{result['points_used']:,} used of {result['points_read']:,}"
    used += f", {doubtful:,} more in doubt" if (doubtful := result.get("points_doubtful")) else ""
    shape = shape_of(result).noun
    return (
        used
        if result["coverage"] is None
        else f"{used}, covering {100 * result['coverage']:.0f} % of the {shape}"
    )


def _left_out(result: Record) -> str:
    counts = result["region"]["left_out"] if result.get("region") else {}
    return ", ".join(f"{count:,} {_LEFT_OUT[reason]}" for reason, count in counts.items())


def _openings(result: Record) -> str:
    roughly = Lengths.of_places(result)
    return "; ".join(
        f"{roughly.length(one['width'])} wide at {roughly.point(one['center'])}"
        for one in (result["region"]["openings"] if result.get("region") else ())
    )


def parameters(result: Record) -> Rows:
    """A label and a value in each row; all are about the least-squares fit."""
    lengths = Lengths.of(result)
    names = {
        "peak": "peak",
        "valley": "valley",
        "form_95": "95 % shell",
        "rms": "RMS",
        "noise": "noise",
        "taper": "taper",
        "straightness": "straightness",
    }
    rows = [[name, lengths.number(result[key])] for key, name in names.items() if result.get(key) is not None]
    if lobes := result["lobes"]:
        rows.append(["lobes", f"{lobes} (amplitude {lengths.number(result['harmonics'][lobes])})"])
    return rows


def fits(result: Record) -> Rows:
    lengths, sizes = Lengths.of(result), Lengths.of_sizes(result)
    keys = ["form", "diameter"] if result["diameter"] else ["form"]
    rows = [["fit", *keys, "centre x", "y", "z", "proof"]]
    for criterion in CRITERIA:
        name = wording.fit_name(result, criterion)
        if fit := result["fits"][criterion]:
            places = map(sizes.number, (*map(fit.get, keys[1:]), *fit["center"]))
            rows.append([name, lengths.number(fit["form"]), *places, wording.proof(fit)])
        elif result["diameter"] and not result.get("datum"):
            rows.append([name, *"-" * 5, "left out"])
    return rows


def sections(result: Record) -> Rows:
    """Empty for a sphere, and for one section that is as good as flat."""
    lengths, cuts = Lengths.of(result), result["sections"]
    sizes, places = Lengths.of_sizes(result), Lengths.of_places(result)
    if len(cuts) < 2 and all(cut["thickness"] < 0.02 * cut["diameter"] for cut in cuts):
        return []
    is_judged = shape_of(result).is_judged_by_sections
    deciding = [cut["form"] for cut in cuts].index(result["form"]) if is_judged else None
    rows = [
        ["section", "position", "thickness", "points", "form" if is_judged else "roundness", "diameter", ""]
    ]
    for number, cut in enumerate(cuts):
        notes = ", ".join(filter(None, [cut["verdict"], "worst" if number == deciding else None]))
        rows.append(
            [
                str(number + 1),
                places.number(cut["position"]),
                places.number(cut["thickness"]),
                f"{cut['points_used']:,}",
                lengths.number(cut["form"]),
                sizes.number(cut["diameter"]),
                notes,
            ]
        )
    return rows
