"""The files that can be written for one part's inspections, by suffix."""

import heapq
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from minzone.annotation import Inspections, draw, listed
from minzone.errors import OptionError
from minzone.inspection import Inspection
from minzone.inspection.records import FORMAT, Record
from minzone.report import wording
from minzone.report.files import check_outputs, write_text, writing
from minzone.support import plugins

WRITERS = "minzone.writers"
_MOST_SHEETS = 20


def json_pieces(results: Iterable[Record]) -> Iterator[str]:
    """The text of the JSON document, a result at a time and on a line of its own."""
    yield f'{{"format": {FORMAT}, "results": ['
    for position, result in enumerate(results):
        yield ("," if position else "") + "\n" + json.dumps(result, allow_nan=False)
    yield "\n]}\n"


def for_sheets(results: Iterable[Record]) -> list[int]:
    """The positions of the results that get a sheet of their own in a report."""
    ranked = (
        (wording.urgency(one), position) for position, one in enumerate(results) if not one.get("error")
    )
    return sorted(position for _, position in heapq.nsmallest(_MOST_SHEETS, ranked))


def write_report(
    path: str | os.PathLike[str], results: Iterable[Record], sheets: Mapping[int, Inspection]
) -> None:
    from minzone.report.page import page  # Matplotlib is slow to load, and most runs need none

    write_text(path, page(results, sheets))


def check_annotation(path: str | os.PathLike[str], magnify: float | str) -> None:
    """Refuse, before any work, a kind of file that cannot be written as asked."""
    if _suffix(path) not in plugins.installed(WRITERS):
        known = ", ".join(f".{suffix}" for suffix in sorted(plugins.installed(WRITERS)))
        raise OptionError(f"{os.fspath(path)}: an annotated file's name must end in one of {known}")
    if _suffix(path) == "ply":
        _refuse_magnifying(magnify)


def _refuse_magnifying(magnify: float | str) -> None:
    if magnify != 1.0:
        raise OptionError("--magnify applies only to a .png or a .glb; other files keep the true coordinates")


def save(inspection: Inspections, path: str | os.PathLike[str], *, magnify: float | str = 1.0) -> None:
    """Write an inspection, or a list of one part's, as the suffix says.

    .html is the report and .json the results; .ply, .glb and .png are the annotated part. `magnify`
    multiplies the deviations in a .glb or .png. The file appears whole or not at all, and never
    replaces the one that was inspected.
    """
    found, suffix = listed(inspection), _suffix(path)
    check_outputs([path], [one.source for one in found])
    if suffix in ("json", "html", "htm"):
        _refuse_magnifying(magnify)
        results = [one.to_dict() for one in found]
        if suffix == "json":
            write_text(path, "".join(json_pieces(results)))
        else:
            write_report(path, results, {position: found[position] for position in for_sheets(results)})
        return
    check_annotation(path, magnify)
    drawing = draw(found, magnify=magnify)
    with writing(path) as stream:
        plugins.installed(WRITERS)[suffix].load()(drawing, stream)


def _suffix(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")
