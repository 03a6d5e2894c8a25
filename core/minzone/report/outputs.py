"""The files that can be written for one part's inspections, by suffix."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from minzone import plugins
from minzone.annotation import Inspections, draw, listed
from minzone.errors import OptionError
from minzone.inspection.records import FORMAT, Record
from minzone.report.files import check_output, write_text, writing

WRITERS = "minzone.writers"
FILE_KINDS = (".ply", ".glb", ".png", ".html", ".json")


def json_text(results: Iterable[Record]) -> str:
    return json.dumps({"format": FORMAT, "results": list(results)}, allow_nan=False)


def check_annotation(path: str | os.PathLike[str], magnify: float | str) -> None:
    """Refuse, before any work, a kind of file that cannot be written as asked."""
    if _suffix(path) not in plugins.installed(WRITERS):
        known = ", ".join(f".{suffix}" for suffix in sorted(plugins.installed(WRITERS)))
        raise OptionError(f"{os.fspath(path)}: an annotated file's name must end in one of {known}")
    if _suffix(path) == "ply" and magnify != 1.0:
        raise OptionError("--magnify applies only to pictures and scenes: a PLY keeps the true coordinates")


def write_file(inspections: Inspections, path: str | os.PathLike[str], magnify: float | str) -> None:
    """Write the results or the annotated part, whichever the suffix asks for."""
    found, suffix = listed(inspections), _suffix(path)
    check_output(path, [found[0].source])
    if suffix == "json":
        write_text(path, json_text(inspection.to_dict() for inspection in found))
    else:
        check_annotation(path, 1.0)
        drawing = draw(found, magnify=1.0 if suffix == "ply" else magnify)
        with writing(path) as stream:
            plugins.installed(WRITERS)[suffix].load()(drawing, stream)


def _suffix(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix.lower().removeprefix(".")
