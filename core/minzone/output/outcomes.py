"""The results behind whatever users hand back to be saved or drawn."""

from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias

from minzone.errors import OptionError
from minzone.model.results import Outcome, Result, Unmeasured


class _View(Protocol):
    @property
    def _outcome(self) -> Outcome: ...


Inspected: TypeAlias = _View | Outcome | Sequence["Inspected"] | Mapping[str, "Inspected"]


def listed(inspections: Inspected) -> list[Outcome]:
    """Of an inspection, a list of them, or what `Plan.inspect` returns."""
    if isinstance(inspections, Mapping):
        inspections = list(inspections.values())
    if isinstance(inspections, Sequence) and inspections and not isinstance(inspections, str):
        return [outcome for each in inspections for outcome in listed(each)]
    if isinstance(outcome := getattr(inspections, "_outcome", inspections), Outcome):
        return [outcome]
    raise OptionError("expected an Inspection, a list of one or more, or what Plan.inspect returns")


def measured(inspection: Inspected) -> Result:
    """Of one inspection that is to be charted."""
    outcome, *others = listed(inspection)
    if isinstance(outcome, Unmeasured):
        raise OptionError(f"there is nothing to draw: {outcome.error}")
    if others or not isinstance(outcome, Result):
        raise OptionError("expected one Inspection, and not several")
    return outcome
