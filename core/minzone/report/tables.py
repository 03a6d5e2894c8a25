"""A result's facts and tables as rows of text, for the console and the page alike."""

from typing import TypeAlias

from minzone.criteria import CRITERIA
from minzone.inspection.records import Record
from minzone.report import wording
from minzone.report.wording import Lengths

Rows: TypeAlias = list[list[str]]


def facts(result: Record) -> Rows:
    """A label and a value in each row."""
    lengths = Lengths.of(result)
    rows = [
        ["method", wording.method(result)],
        ["diameter", f"{lengths.length(result['diameter'])}, by {CRITERIA[result['size']]}"],
        ["centre", lengths.point(result["center"])],
    ]
    if result["axis"] is not None:
        rows.append(["axis", wording.direction(result["axis"])])
    rows.append(["points", f"{result['points_used']:,} used of {result['points_read']:,}"])
    if result["units"] is None:
        rows.append(["units", "those of the source, which does not name them (--units does)"])
    return rows


def fits(result: Record) -> Rows:
    """The four fits, under a row of headings."""
    lengths = Lengths.of(result)
    rows = [["fit", "form", "diameter", "centre x", "y", "z", "proof"]]
    for criterion, name in CRITERIA.items():
        if fit := result["fits"][criterion]:
            numbers = map(lengths.number, (fit["form"], fit["diameter"], *fit["center"]))
            rows.append([name, *numbers, wording.proof(fit)])
        else:
            rows.append([name, *"-" * 5, "left out"])
    return rows
