"""`sphericity` and `roundness`: a source and options in, an inspection out."""

import inspect as introspection
import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from minzone.errors import CountError, naming
from minzone.inspection import Inspection, inspect
from minzone.options import OPTIONS, Options, options_from
from minzone.report.files import check_outputs
from minzone.report.outputs import check_annotation, save
from minzone.sources import Subject, load
from minzone.support.criteria import SHAPES, Characteristic

Keywords = ParamSpec("Keywords")


class Inspector(Protocol[Keywords]):
    """A function that takes a source, and the fields of `Options` as keywords."""

    @overload
    def __call__(self, source: Any, *, all: Literal[True], **options: Any) -> list[Inspection]: ...
    @overload
    def __call__(self, source: Any, *args: Keywords.args, **options: Keywords.kwargs) -> Inspection: ...


def _inspector(characteristic: Characteristic, declared: Callable[Keywords, Options]) -> Inspector[Keywords]:
    def function(source: Any, **given: Any) -> Inspection | list[Inspection]:
        options = options_from(characteristic, given)
        inspections = inspect_source(source, characteristic, options)
        return inspections if options.all else inspections[0]

    keywords = [
        keyword
        for keyword in introspection.signature(declared).parameters.values()
        if OPTIONS[keyword.name].only_for in (None, characteristic)
    ]
    signature = introspection.signature(function)
    function.__signature__ = signature.replace(  # type: ignore[attr-defined]
        parameters=[signature.parameters["source"], *keywords]
    )
    function.__name__ = function.__qualname__ = characteristic
    function.__doc__ = "\n".join(
        [
            f"The {characteristic} of a part: how far its points are from one {SHAPES[characteristic]}.\n",
            "`source` is an array of points, a path, a `Part`, or a trimesh or Open3D object. Lengths are",
            'in the part\'s units, or are text with a suffix ("20um"). Bad input raises a `MinzoneError`.',
            "Returns an `Inspection`, or with `all=True` a list of them.\n",
            "Args:",
            *(f"    {keyword.name}: {OPTIONS[keyword.name].help}." for keyword in keywords),
        ]
    )
    return cast(Inspector[Keywords], function)


def inspect_source(source: Any, characteristic: Characteristic, options: Options) -> list[Inspection]:
    if options.annotate:
        check_annotation(options.annotate, options.magnify)
    inputs = [os.fspath(source)] if isinstance(source, str | os.PathLike) else []
    check_outputs(filter(None, (options.annotate, options.report)), inputs)
    return inspect_subject(load(source, options), characteristic, options)


def inspect_subject(
    subject: Subject, characteristic: Characteristic, options: Options, check: str | None = None
) -> list[Inspection]:
    """Inspect, and write the files that the options ask for."""
    with naming(subject.part.name):
        inspections = [replace(found, check=check) for found in inspect(subject, characteristic, options)]
    if options.annotate:
        save(inspections, options.annotate, magnify=options.magnify)
    if options.report:
        save(inspections, options.report)
    if options.count not in (None, len(inspections)):
        were = "1 feature was" if len(inspections) == 1 else f"{len(inspections)} features were"
        name = f"{subject.part.name}: " if subject.part.name else ""
        error = CountError(f"{name}{were} found, but --count says that there must be {options.count}")
        error.found = inspections
        raise error
    return inspections


sphericity = _inspector("sphericity", Options)
roundness = _inspector("roundness", Options)
