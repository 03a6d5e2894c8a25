"""`sphericity` and `roundness`: a source and options in, an inspection out."""

import inspect as introspection
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from minzone.criteria import SHAPES, Characteristic
from minzone.errors import MinzoneError
from minzone.inspection import Inspection, inspect
from minzone.options import OPTIONS, Options, options_from
from minzone.report.files import check_output
from minzone.report.outputs import check_annotation, write_file
from minzone.sources import Subject, load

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
    check_outputs(options, [os.fspath(source)] if isinstance(source, str | os.PathLike) else [])
    return inspect_subject(load(source, options), characteristic, options)


def check_outputs(options: Options, inputs: list[str]) -> None:
    if options.annotate:
        check_annotation(options.annotate, options.magnify)
        check_output(options.annotate, inputs)


def inspect_subject(subject: Subject, characteristic: Characteristic, options: Options) -> list[Inspection]:
    """Inspect, and write the files that the options ask for."""
    with _naming(subject.part.name):
        inspections = inspect(subject, characteristic, options)
    if options.annotate:
        write_file(inspections, options.annotate, options.magnify)
    return inspections


@contextmanager
def _naming(name: str | None) -> Iterator[None]:
    """Put the file's name in front of an error's message."""
    try:
        yield
    except MinzoneError as error:
        raise type(error)(f"{name}: {error}" if name else str(error)) from None


sphericity = _inspector("sphericity", Options)
roundness = _inspector("roundness", Options)
