"""Inspections as users get them: they print as the command does, and show as a report in a notebook."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

from minzone.evaluation.limits import worst
from minzone.output import saving as outputs
from minzone.output.finding import Finding
from minzone.output.text import console, wording
from minzone.output.text.lengths import shown


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Inspection(Finding):
    """The result for one feature. Its attributes are the keys of the JSON result; see docs/results.md.

    With several sections, `form` and `fits` are those of the worst, and `diameter` and `center` the mean.
    `deviations` has one value for each point of the source, in its order: the distance from the fit
    chosen by `criterion`, positive outwards, and NaN where the point was not used.

    A plan's feature that is absent or was not scanned has an `error` text, and None for its numbers.
    """

    def __repr__(self) -> str:
        line = wording.judged(shown(self.to_dict(), self._options.report_units))
        return f"<Inspection {wording.printable(line)}>"

    def __str__(self) -> str:
        return console.describe(self.to_dict(), self._options.report_units)

    def _repr_html_(self) -> str:
        return outputs.embedded([self])


class Inspections(list[Inspection]):
    """A list that shows as a table."""

    @classmethod
    def of_one_part(cls, found: Iterable[Finding]) -> Self:
        given = list(found)
        verdict = worst(one.verdict for one in given)
        return cls(Inspection(**vars(replace(one, part_verdict=verdict))) for one in given)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Inspections(found) if isinstance(index, slice) else found

    def __str__(self) -> str:
        units = self[0]._options.report_units if self else None
        return console.summarise([one.to_dict() for one in self], units) if self else "[]"

    def _repr_html_(self) -> str | None:
        return outputs.embedded(self, with_charts=False) if self else None


class ByCheck(dict[str, list[Inspection]]):
    """A plan's inspections of one part, which show as one table."""

    def __str__(self) -> str:
        return str(self._all())

    def _repr_html_(self) -> str | None:
        return self._all()._repr_html_()

    def _all(self) -> Inspections:
        return Inspections(one for each in self.values() for one in each)
