"""One characteristic of one source, from reading it to writing the files that its options ask for."""

import os
from collections.abc import Sequence
from typing import Any

from minzone.errors import CountError, naming
from minzone.evaluation.pipeline import evaluate
from minzone.model.criteria import CharacteristicKind
from minzone.model.options import Options
from minzone.model.results import Measured, Outcome, Result
from minzone.output.files import check_outputs
from minzone.output.inspection import Inspections
from minzone.output.saving import check_annotation, save
from minzone.readers.scan import Scan, load


def check_writable(options: Options, *sources: Any) -> None:
    if options.annotate:
        check_annotation(options.annotate, options.magnify)
    inputs = [os.fspath(one) for one in sources if isinstance(one, str | os.PathLike)]
    check_outputs(filter(None, (options.annotate, options.report)), inputs)


def inspect_source(source: Any, kind: CharacteristicKind, options: Options) -> list[Result]:
    check_writable(options, source)
    return inspect_scan(load(source, options), kind, options)


def inspect_scan(scan: Scan, kind: CharacteristicKind, options: Options) -> list[Result]:
    with naming(scan.part.name):
        results = evaluate(scan, kind, options)
    deliver(results, options)
    return results


def deliver(outcomes: Sequence[Outcome], options: Options) -> None:
    """Write the files that the options ask for, and hold the features to their `count`."""
    if options.annotate and any(isinstance(one, Measured) for one in outcomes):
        save(outcomes, options.annotate, magnify=options.magnify)
    if options.report:
        save(outcomes, options.report)
    if options.count not in (None, len(outcomes)):
        were = "1 feature was" if len(outcomes) == 1 else f"{len(outcomes)} features were"
        name = f"{outcomes[0].source.name}: " if outcomes[0].source.name else ""
        error = CountError(f"{name}{were} found, but --count says that there must be {options.count}")
        error.found = Inspections.of_one_part(outcomes)
        raise error
