"""What to show of a part that is opened with no word of what it is."""

from dataclasses import replace
from typing import Any

from minzone.errors import FeatureError, FitError, OptionError
from minzone.model.criteria import ALIASES, SHAPES, CharacteristicKind
from minzone.model.options import OPTIONS, options_from, values
from minzone.model.results import Result
from minzone.output.inspecting import inspect_scan, inspect_source
from minzone.readers.scan import load

GUESSES: tuple[CharacteristicKind, ...] = ("roundness", "sphericity", "flatness")
_CONVINCING = 0.05  # form over diameter


def first_look(source: Any, characteristic: CharacteristicKind | None, given: dict[str, Any]) -> list[Result]:
    """The inspection that was asked for, or else the first that suits the part: whole, or its features."""
    if characteristic:
        characteristic = ALIASES.get(characteristic, characteristic)
        if characteristic not in SHAPES:
            raise OptionError(
                f"the characteristic must be {values.listing(SHAPES, 'or')}, not {characteristic!r}"
            )
        return inspect_source(source, characteristic, options_from(characteristic, given))
    kinds = [
        kind for kind in GUESSES if all(kind in OPTIONS[name].only_for for name in given if name in OPTIONS)
    ]
    if len(kinds) < 2:
        return first_look(source, next(iter(kinds), "roundness"), given)
    options = options_from(kinds[0], given)
    scan, poor, errors = load(source, options), [], []
    for attempt in [options] if options.searches else [options, replace(options, all=True)]:
        # A search finds walls on a ball's stem, so there it looks for balls first.
        for kind in sorted(kinds, key=lambda kind: kind != "sphericity" or not attempt.searches):
            try:
                found = inspect_scan(scan, kind, attempt)
            except (FeatureError, FitError) as error:
                errors.append(error)
                continue
            if found[0].form < _CONVINCING * 2 * found[0].region.radius:
                return found
            poor.append(found)
    if poor:
        return poor[0]
    raise errors[0]
