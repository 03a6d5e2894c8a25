"""The texts that a viewer shows beside the part."""

from dataclasses import dataclass

from minzone.model.criteria import Criterion
from minzone.model.results import Result
from minzone.model.units import rounded
from minzone.output.annotation import Drawing
from minzone.output.annotation.labels import labels, results_of
from minzone.output.text import wording
from minzone.output.text.lengths import DeviationUnit


@dataclass(frozen=True)
class Summary:
    """A line for each feature; then the selected one in full; then the scale's name and three ticks."""

    features: list[str]
    verdict: str | None
    headline: str
    details: list[str]
    criterion: Criterion
    legend: str
    ticks: list[str]

    @classmethod
    def of(cls, drawing: Drawing, selected: int) -> "Summary":
        results, texts = results_of(drawing), {one.number: one.text for one in labels(drawing)}
        shown, scale = results[selected], drawing.scale
        result = shown.outcome
        headline, details = wording.caption([shown])
        if isinstance(result, Result):
            details.append(f"{result.measurement.points_used:,} of {result.source.points_read:,} points")
        unit = DeviationUnit.of(drawing.units, scale.limit, drawing.measured[0].options.report_units)
        legend = unit.label(scale.name.capitalize())
        reach = rounded(scale.limit * unit.factor, 3)
        return cls(
            [texts.get(number, f"{number}: ERROR") for number in range(1, len(results) + 1)],
            result.verdict,
            headline,
            [*details, *shown.warnings],
            result.options.criterion,
            legend + f", shown ×{drawing.magnify:g}" * (drawing.magnify != 1),
            [f"-{reach}", "0", f"+{reach}"],
        )
