"""`sphericity` and `roundness`: a source and options in, an inspection out."""

import inspect as introspection
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ParamSpec, Protocol, cast

from minzone.criteria import SHAPES, Characteristic
from minzone.errors import MinzoneError
from minzone.inspection import Inspection, inspect
from minzone.options import OPTIONS, Options, options_from
from minzone.sources import load

Keywords = ParamSpec("Keywords")


class Inspector(Protocol[Keywords]):
    """A function that takes a source, and the fields of `Options` as keywords."""

    def __call__(self, source: Any, *args: Keywords.args, **options: Keywords.kwargs) -> Inspection: ...


def _inspector(characteristic: Characteristic, declared: Callable[Keywords, Options]) -> Inspector[Keywords]:
    def function(source: Any, **given: Any) -> Inspection:
        options = options_from(characteristic, given)
        subject = load(source, options)
        with naming(subject.part.name):
            return inspect(subject, characteristic, options)[0]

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
            'in the part\'s units, or are text with a suffix ("20um"). Bad input raises a `MinzoneError`.\n',
            "Args:",
            *(f"    {keyword.name}: {OPTIONS[keyword.name].help}." for keyword in keywords),
        ]
    )
    return cast(Inspector[Keywords], function)


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Put the file's name in front of an error's message."""
    try:
        yield
    except MinzoneError as error:
        raise type(error)(f"{name}: {error}" if name else str(error)) from None


sphericity = _inspector("sphericity", Options)
roundness = _inspector("roundness", Options)
