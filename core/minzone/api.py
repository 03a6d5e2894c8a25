"""The inspections: a source and options in, an inspection out."""

import inspect as introspection
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, ParamSpec, Protocol, cast, overload

from minzone.model.criteria import CharacteristicKind
from minzone.model.options import OPTIONS, Options, applicable, options_from
from minzone.output.inspecting import check_writable, deliver, inspect_source
from minzone.output.inspection import Inspection, Inspections
from minzone.readers.scan import load

Keywords = ParamSpec("Keywords")

_USAGE = """
`source` is an array of points, a path, a `Part`, or a trimesh or Open3D object. Lengths are
in the part's units, or are text with a suffix ("20um"). Bad input raises a `MinzoneError`.
Returns an `Inspection`, or with `all=True` a list of them.

Args:"""


class Inspector(Protocol[Keywords]):
    """A function that takes a source, and the fields of `Options` as keywords."""

    @overload
    def __call__(self, source: Any, *, all: Literal[True], **options: Any) -> list[Inspection]: ...
    @overload
    def __call__(self, source: Any, *args: Keywords.args, **options: Keywords.kwargs) -> Inspection: ...


def _declared_by(
    declared: Callable[Keywords, Options],
) -> Callable[[Callable[..., Any]], Inspector[Keywords]]:
    def decorate(function: Any) -> Inspector[Keywords]:
        return cast(Inspector[Keywords], _with_options(function, _USAGE))

    return decorate


def _with_options(function: Any, usage: str) -> Any:
    """Give `**options` the names, defaults and help of those that apply. The function stays itself."""
    signature, every = introspection.signature(function), introspection.signature(Options).parameters
    keywords = [every[name] for name in applicable(function.__name__, OPTIONS)]
    function.__signature__ = signature.replace(
        parameters=[*list(signature.parameters.values())[:-1], *keywords]
    )
    helps = (f"    {keyword.name}: {OPTIONS[keyword.name].help}." for keyword in keywords)
    function.__doc__ = "\n".join([introspection.cleandoc(function.__doc__ or ""), usage, *helps])
    return function


_takes_options = _declared_by(Options)


@_takes_options
def sphericity(source: Any, **options: Any) -> Inspection | list[Inspection]:
    """The distance between two concentric spheres that hold a ball or socket."""
    return _inspected(source, "sphericity", options)


@_takes_options
def roundness(source: Any, **options: Any) -> Inspection | list[Inspection]:
    """The distance between two concentric circles that hold a profile, or a wall's worst section."""
    return _inspected(source, "roundness", options)


circularity = roundness


@_takes_options
def cylindricity(source: Any, **options: Any) -> Inspection | list[Inspection]:
    """The distance between two coaxial cylinders that hold a whole wall."""
    return _inspected(source, "cylindricity", options)


@_takes_options
def flatness(source: Any, **options: Any) -> Inspection | list[Inspection]:
    """The distance between two parallel planes that hold a face."""
    return _inspected(source, "flatness", options)


def compare(nominal: Any, scan: Any, **options: Any) -> Inspection:
    """Align a scan with its nominal, and give every point's signed distance from it.

    The nominal is a STEP file, a CAD mesh or a good scan. Either may be a path, a `Part`, or a trimesh or
    Open3D object, and the scan an array too. A deviation is positive where there is too much material.
    `tolerance` is the width of a zone centred on the nominal; a bare number is in the nominal's units.
    """
    from minzone.evaluation.checks import against, drawing  # one roundness check need not load these

    checked = options_from("compare", options)
    check_writable(checked, nominal, scan)
    catalogue = drawing.catalogue_of(nominal, checked.units)
    result = against.comparison(
        load(scan, replace(checked, units=None)), drawing.Drawing(catalogue, {}), checked
    )
    deliver([result], checked)
    return Inspections.of_one_part([result]).pop()


_with_options(compare, "\nArgs:")


def _inspected(
    source: Any, characteristic: CharacteristicKind, given: dict[str, Any]
) -> Inspection | list[Inspection]:
    options = options_from(characteristic, given)
    inspections = Inspections.of_one_part(inspect_source(source, characteristic, options))
    return inspections if options.all else inspections[0]
