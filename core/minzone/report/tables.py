"""Results as rows of text, for the console and the page alike. A table's first row is its headings."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from minzone.inspection.records import Record
from minzone.report import wording
from minzone.report.wording import Lengths
from minzone.support.criteria import CRITERIA

Rows: TypeAlias = list[list[str]]

SUMMARY_HEADINGS = ["verdict", "source", "check", "form", "tolerance", "diameter", "centre", "proof"]
_LEFT_OUT = {
    "beyond_ends": "past its ends",
    "second_skin": "of a second skin",
    "other_surfaces": "of other surfaces",
    "margins": "in the margins of those",
    "outside_cap": "outside the cap",
}


def facts(result: Record) -> Rows:
    """A label and a value in each row."""
    lengths = Lengths.of(result)
    kind = f" ({result['kind']})" if result["kind"] else ""
    mean = "the sections' mean, " if wording.is_judged_by_sections(result) else ""
    rows = [
        ["method", wording.method(result)],
        [
            "diameter",
            result["diameter"]
            and f"{lengths.length(result['diameter'])}{kind}, {mean}by {CRITERIA[result['size']]}",
        ],
        ["limits", wording.size_limits(result)],
        ["position", wording.position(result)],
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


def _points(result: Record) -> str:
    used = f"{result['points_used']:,} used of {result['points_read']:,}"
    used += f", {doubtful:,} more in doubt" if (doubtful := result.get("points_doubtful")) else ""
    shape = wording.shape_of(result).noun
    return (
        used
        if result["coverage"] is None
        else f"{used}, covering {100 * result['coverage']:.0f} % of the {shape}"
    )


def _left_out(result: Record) -> str:
    counts = result["region"]["left_out"] if result.get("region") else {}
    return ", ".join(f"{count:,} {_LEFT_OUT[reason]}" for reason, count in counts.items())


def _openings(result: Record) -> str:
    roughly = _roughly(result)
    return "; ".join(
        f"{roughly.number(one['width'])} wide at {' '.join(map(roughly.number, one['center']))}"
        for one in (result["region"]["openings"] if result.get("region") else ())
    )


def _roughly(result: Record) -> Lengths:
    """Enough digits to find a place by."""
    return Lengths(None, max(2 - math.floor(math.log10(wording.size_of(result))), 0))


def parameters(result: Record) -> Rows:
    """A label and a value in each row; all are about the least-squares fit."""
    lengths = Lengths.of(result)
    names = {
        "peak": "peak",
        "valley": "valley",
        "form_95": "95 % shell",
        "rms": "RMS",
        "noise": "noise",
        "ovality": "ovality",
    }
    names |= {"taper": "taper", "straightness": "straightness"}
    rows = [[name, lengths.number(result[key])] for key, name in names.items() if result.get(key) is not None]
    if lobes := result["lobes"]:
        rows.append(["lobes", f"{lobes} (amplitude {lengths.number(result['harmonics'][lobes])})"])
    return rows


def fits(result: Record) -> Rows:
    lengths = Lengths.of(result)
    keys = ["form", "diameter"] if result["diameter"] else ["form"]
    rows = [["fit", *keys, "centre x", "y", "z", "proof"]]
    for criterion in CRITERIA:
        name = wording.fit_name(result, criterion)
        if fit := result["fits"][criterion]:
            rows.append(
                [name, *map(lengths.number, (*map(fit.get, keys), *fit["center"])), wording.proof(fit)]
            )
        elif result["diameter"] and not result.get("datum"):
            rows.append([name, *"-" * 5, "left out"])
    return rows


def sections(result: Record) -> Rows:
    """Empty for a sphere, and for one section that is as good as flat."""
    lengths, cuts = Lengths.of(result), result["sections"]
    if len(cuts) < 2 and all(cut["thickness"] < 0.02 * cut["diameter"] for cut in cuts):
        return []
    is_judged = wording.shape_of(result).is_judged_by_sections
    deciding = [cut["form"] for cut in cuts].index(result["form"]) if is_judged else None
    rows = [
        ["section", "position", "thickness", "points", "form" if is_judged else "roundness", "diameter", ""]
    ]
    for number, cut in enumerate(cuts):
        place, form, diameter = (lengths.number(cut[key]) for key in ("position", "form", "diameter"))
        notes = ", ".join(filter(None, [cut["verdict"], "worst" if number == deciding else None]))
        rows.append(
            [
                str(number + 1),
                place,
                lengths.number(cut["thickness"]),
                f"{cut['points_used']:,}",
                form,
                diameter,
                notes,
            ]
        )
    return rows


def summary_row(result: Record) -> list[str]:
    """One result under `SUMMARY_HEADINGS`."""
    names = [
        (result["verdict"] or "-").upper(),
        result["source"] or "",
        result["check"] or result["characteristic"],
    ]
    if result.get("error"):
        return [*names, *"-" * 5]
    lengths = Lengths.of(result)
    tolerance = "-" if result["tolerance"] is None else lengths.limit(result["tolerance"])
    diameter = lengths.length(wording.judged_diameter(result)) if result["diameter"] else "-"
    diameter += " !" * (result["size_verdict"] in ("fail", "undecided"))
    center = " ".join(map(_roughly(result).number, result["center"]))
    proof = wording.proof(result["fits"][result["criterion"]])
    return [*names, lengths.length(result["form"]), tolerance, diameter, center, proof]


def tally(verdicts: Iterable[str | None]) -> str:
    """Such as "12 results: 10 pass, 2 fail"."""
    counts = Counter(verdicts)
    names = {
        "pass": "pass",
        "fail": "fail",
        "undecided": "undecided",
        "error": "error",
        None: "without a limit",
    }
    parts = ", ".join(f"{counts[verdict]:,} {name}" for verdict, name in names.items() if counts[verdict])
    return f"{counts.total():,} result{'s' * (counts.total() != 1)}: {parts}"
