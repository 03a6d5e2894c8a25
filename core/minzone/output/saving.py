"""The files that can be written for one part's inspections, by suffix."""

import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from minzone.errors import OptionError
from minzone.model import plugins
from minzone.model.results import Outcome
from minzone.output.annotation import draw
from minzone.output.files import check_outputs, write_text, writing
from minzone.output.inspection import as_record
from minzone.output.outcomes import Inspected, listed
from minzone.output.records import FORMAT
from minzone.output.report.selection import pictured
from minzone.output.text.run import Run

WRITERS = "minzone.writers"


def json_pieces(results: Iterable[Outcome]) -> Iterator[str]:
    """The text of the JSON document, a result at a time and on a line of its own."""
    yield f'{{"format": {FORMAT}, "results": ['
    for position, result in enumerate(results):
        yield ("," if position else "") + "\n" + json.dumps(as_record(result), allow_nan=False)
    yield "\n]}\n"


def write_report(
    path: str | os.PathLike[str],
    results: Iterable[Outcome],
    inspections: Callable[[set[int]], Mapping[int, Outcome]],
    unit: str | None,
) -> None:
    """`inspections` is asked for those that are to be drawn, by their positions among the results."""
    from minzone.output.report.page import page  # Matplotlib is slow to load, and most runs need none

    run = Run(results, unit)
    write_text(path, page(run, inspections(pictured(run))))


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


def save(inspection: Inspected, path: str | os.PathLike[str], *, magnify: float | str = 1.0) -> None:
    """Write an inspection, a list of one part's, or what `Plan.inspect` returns, as the suffix says.

    .html is the report and .json the results; .ply, .glb and .png are the annotated part. `magnify`
    multiplies the deviations in a .glb or .png. The file appears whole or not at all, and never
    replaces the one that was inspected.
    """
    found, suffix = listed(inspection), _suffix(path)
    check_outputs([path], [one.source.name for one in found])
    if suffix in ("json", "html", "htm"):
        _refuse_magnifying(magnify)
        if suffix == "json":
            write_text(path, "".join(json_pieces(found)))
        else:
            unit = found[0].options.report_units
            write_report(path, found, lambda wanted: {position: found[position] for position in wanted}, unit)
        return
    check_annotation(path, magnify)
    drawing = draw(found, magnify=magnify)
    with writing(path) as stream:
        plugins.installed(WRITERS)[suffix].load()(drawing, stream)


def _suffix(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")
