"""A check's form, size and position from part to part."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from minzone.model.units import symbol
from minzone.output.annotation import colors
from minzone.output.pictures import plotting
from minzone.output.report.capability import Capability, capability
from minzone.output.text.lines import Line
from minzone.output.text.run import Column, Run

_FEWEST = 3
_MANY = 100
_MARKERS = {"pass": "o", None: "o", "undecided": "D", "fail": "X"}


@dataclass(frozen=True)
class Series:
    """One quantity, by the number of the part. Those that were `unmeasured` are absent or had an error."""

    values: dict[int, Line]
    unmeasured: list[int]

    @property
    def first(self) -> Line:
        return next(iter(self.values.values()))

    @property
    def capability(self) -> Capability | None:
        """Only where all have the same limits, and the same unit."""
        limits = {(one.limits, one.lengths.units) for one in self.values.values()}
        actual = [one.actual for one in self.values.values()]
        return capability(actual, self.first.low, self.first.high) if len(limits) == 1 else None


def series_of(run: Run, column: Column) -> Iterator[Series]:
    cells = {part.number: cell for part in run.parts if (cell := part.at(column))}
    unmeasured = [number for number, cell in cells.items() if not cell.lines]
    for kind in ("form", "size", "position"):
        values = {number: one for number, cell in cells.items() for one in cell.lines if one.kind == kind}
        if len(values) >= _FEWEST and len({one.lengths.units for one in values.values()}) == 1:
            yield Series(values, unmeasured)


def trend_chart(each: list[Series], parts: int) -> Figure:
    figure = Figure(figsize=(10, 1.9))
    share = 1 / len(each)
    for number, series in enumerate(each):
        _draw(figure.add_axes((number * share + 0.065, 0.19, share - 0.08, 0.66)), series, parts)
    return figure


def _draw(axes: Axes, series: Series, parts: int) -> None:
    numbers, ones = np.array(list(series.values)), list(series.values.values())
    actual, size = np.array([one.actual for one in ones]), 3.5 if parts < _MANY else 1.5
    axes.plot(numbers, actual, color="0.7", linewidth=0.6 if parts < _MANY else 0)
    for verdict, marker in _MARKERS.items():
        if (chosen := np.array([one.verdict == verdict for one in ones])).any():
            color, scale = plotting.rgb(colors.VERDICTS[verdict]), 1 if marker == "o" else 2
            axes.plot(
                numbers[chosen], actual[chosen], marker, color=color, ms=size * scale, mew=0, clip_on=False
            )
    for limits in zip(*((one.low, one.high) for one in ones), strict=True):
        levels = np.array(limits, dtype=float)
        axes.step(
            [0, *numbers, parts + 1],
            [levels[0], *levels, levels[-1]],
            "--",
            where="mid",
            color="0.15",
            lw=0.8,
        )
    if series.unmeasured:
        style = {"color": plotting.rgb(colors.VERDICTS["error"]), "linestyles": ":", "linewidths": 1.2}
        axes.vlines(series.unmeasured, 0, 1, transform=axes.get_xaxis_transform(), **style)  # type: ignore[arg-type]
    axes.margins(y=0.1)
    if series.first.is_a_zone:
        axes.set_ylim(bottom=0)
    axes.set_xlim(0.3, parts + 0.7)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    plotting.plain_axes(axes)
    axes.set_xlabel("part", size=8, labelpad=1)
    title = ", ".join(filter(None, [series.first.name, symbol(series.first.lengths.units)]))
    axes.set_title(title, size=9, loc="left", y=1.0)
    if found := series.capability:
        axes.set_title(f"Cpk {found.cpk:.2f}   Ppk {found.ppk:.2f}", size=8, loc="right", y=1.0)
