"""The files that can be written for one part's inspections, by suffix."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from minzone.errors import OptionError
from minzone.model import plugins
from minzone.output.annotation import Findings, draw, listed
from minzone.output.files import check_outputs, write_text, writing
from minzone.output.finding import Finding
from minzone.output.records import FORMAT, Record
from minzone.output.report.selection import pictured
from minzone.output.text.run import Run

WRITERS = "minzone.writers"


def json_pieces(results: Iterable[Record]) -> Iterator[str]:
    """The text of the JSON document, a result at a time and on a line of its own."""
    yield f'{{"format": {FORMAT}, "results": ['
    for position, result in enumerate(results):
        yield ("," if position else "") + "\n" + json.dumps(result, allow_nan=False)
    yield "\n]}\n"


def write_report(
    path: str | os.PathLike[str],
    results: Iterable[Record],
    inspections: Callable[[set[int]], Mapping[int, Finding]],
    unit: str | None,
) -> None:
    """`inspections` is asked for those that are to be drawn, by their positions among the results."""
    from minzone.output.report.page import page  # Matplotlib is slow to load, and most runs need none

    run = Run(results, unit)
    write_text(path, page(run, inspections(pictured(run))))


def embedded(inspections: Sequence[Finding], with_charts: bool = True) -> str:
    """The report without a page around it."""
    from minzone.output.report.page import page

    run = Run((one.to_dict() for one in inspections), inspections[0]._options.report_units)
    return page(run, dict(enumerate(inspections)) if with_charts else {}, is_embedded=True)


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


def save(inspection: Findings, path: str | os.PathLike[str], *, magnify: float | str = 1.0) -> None:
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
            unit = found[0]._options.report_units
            write_report(
                path, results, lambda wanted: {position: found[position] for position in wanted}, unit
            )
        return
    check_annotation(path, magnify)
    drawing = draw(found, magnify=magnify)
    with writing(path) as stream:
        plugins.installed(WRITERS)[suffix].load()(drawing, stream)


def _suffix(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")
