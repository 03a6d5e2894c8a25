"""The polar chart, the harmonics and the histogram."""

from typing import cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.projections.polar import PolarAxes
from matplotlib.ticker import MaxNLocator

from minzone.errors import OptionError
from minzone.evaluation.characteristics import EVALUATORS
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import angles
from minzone.model.results import Result
from minzone.model.units import rounded
from minzone.output.annotation import colors
from minzone.output.annotation.drawing import shown_contacts
from minzone.output.annotation.shading import scale_of, shading
from minzone.output.pictures import plotting

_SECTORS = 1440
_FEW = 120  # points that are worth a dot each
_INK, _MUTED = "#222222", "#8a97a8"


def polar_chart(inspection: Result, section: int | None = None) -> Figure:
    """The magnified profile between its zone circles, with the contacts. By default, of the worst section."""
    trace = inspection.points.traces[_section_number(inspection, section)]
    fit, limit = trace.fit, scale_of([trace]).limit
    unit = plotting.deviation_unit(inspection, limit)
    around, values = (
        angles(EVALUATORS[inspection.measured_as].directions(fit, trace.points)),
        fit.deviations(trace.points) * unit.factor,
    )
    figure = Figure(figsize=(4.6, 4.9), layout="constrained")
    axes = cast(PolarAxes, figure.add_subplot(projection="polar"))
    axes.plot(*_outline(around, values), color=_INK, linewidth=0.8, marker="." if len(around) < _FEW else "")
    low, high = (deviation * unit.factor for deviation in fit._span)
    for side, level, color in (("inner", low, colors.INNER), ("outer", high, colors.OUTER)):
        axes.plot(
            np.linspace(0, 2 * np.pi, 361), np.full(361, level), color=plotting.rgb(color), linewidth=0.9
        )
        contacts = shown_contacts(fit, side)
        axes.plot(around[contacts], values[contacts], **plotting.contact_style(side))
    span = max(high - low, limit * unit.factor)
    division = _radial_scale(axes, low, span, labels_at=_calmest(around, values))
    scale = f"{rounded(division, 3)} {unit.symbol}".strip()
    figure.text(0.5, 0.545, f"{scale}\nper division", ha="center", va="center", size=9, color="0.3")
    figure.legend(
        handles=plotting.contact_keys(), loc="outside lower center", ncols=2, frameon=False, fontsize=8
    )
    return figure


def harmonics_chart(inspection: Result, section: int | None = None) -> Figure:
    """The amplitude of each number of undulations per revolution. By default, of the worst section."""
    measured = inspection.sections[_section_number(inspection, section)].measurement.parameters
    if measured.harmonics is None:
        raise OptionError("this profile has no harmonics: they need points all the way round")
    unit = plotting.deviation_unit(inspection, max(measured.harmonics))
    orders = np.arange(2, min(len(measured.harmonics), max(31, 2 * (measured.lobes or 0))))
    figure, axes = _plain_chart("undulations per revolution", unit.label("amplitude"))
    shades = [plotting.rgb(colors.OUTER) if order == measured.lobes else _MUTED for order in orders]
    axes.bar(orders, np.take(measured.harmonics, orders) * unit.factor, color=shades)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set_xlim(1.2, orders[-1] + 0.8)
    return figure


def histogram(inspection: Result) -> Figure:
    """How many points have each deviation, in the colours of the annotation."""
    used = ~np.isnan(inspection.points.deviations)
    deviations, scale = shading(
        inspection, inspection.points.part.points[used], inspection.points.deviations[used]
    )
    deviations = np.clip(deviations, -scale.limit, scale.limit) if scale.is_clipped else deviations
    unit = plotting.deviation_unit(inspection, scale.limit)
    bins = int(np.clip(len(deviations) ** 0.5, 9, 61))
    reach = max(scale.limit, float(np.abs(deviations).max()))
    counts, edges = np.histogram(deviations, bins, (-reach, reach))
    middles = (edges[:-1] + edges[1:]) / 2
    figure, axes = _plain_chart(
        unit.label(scale.name) + " (the ends hold all beyond)" * scale.is_clipped, "points"
    )
    width = 2 * reach / bins * unit.factor
    axes.bar(
        middles * unit.factor, counts, width, color=scale(middles) / 255, edgecolor="0.55", linewidth=0.3
    )
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    return figure


def _section_number(inspection: Result, section: int | None) -> int:
    count = len(inspection.sections)
    if not EVALUATORS[inspection.measured_as].is_judged_by_sections:
        raise OptionError(f"this chart is of roundness; for {inspection.kind} there is deviation_map")
    if section is None:
        return inspection.worst_section
    if section not in range(count):
        raise OptionError(f"section must be from 0 to {count - 1}, not {section!r}")
    return section


def _plain_chart(across: str, up: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(4.4, 2.3))
    axes = figure.add_axes((0.18, 0.2, 0.79, 0.77))
    axes.set_xlabel(across, size=9)
    axes.set_ylabel(up, size=9)
    plotting.plain_axes(axes)
    return figure, axes


def _radial_scale(axes: PolarAxes, low: float, span: float, labels_at: float) -> float:
    """Give the zone a band well out from the middle. Returns the step between its grid circles."""
    axes.set_ylim(low - span / 3, low + span * 4 / 3)
    axes.set_rorigin(low - 2.2 * span)
    levels = MaxNLocator(4).tick_values(low, low + span)
    ticks = [tick for tick in levels if -span / 4 < tick - low < span * 5 / 4]
    axes.set_yticks(ticks, [rounded(round(tick / span, 9) * span, 3) for tick in ticks], size=7, color="0.3")
    axes.set_rlabel_position(labels_at)
    axes.tick_params(axis="x", labelsize=8, colors="0.4")
    axes.grid(linewidth=0.4, color="0.85")
    for spine in axes.spines.values():
        spine.set_color("0.75")
    return float(levels[1] - levels[0])


def _outline(around: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The profile in order of angle, closed, and broken at gaps. Of a dense one, each sector's extremes."""
    if len(around) > 2 * _SECTORS:
        sectors = (around * (_SECTORS / (2 * np.pi))).astype(np.intp)
        low, high = np.full(_SECTORS + 1, np.inf), np.full(_SECTORS + 1, -np.inf)
        np.minimum.at(low, sectors, values)
        np.maximum.at(high, sectors, values)
        kept = np.flatnonzero((values == low[sectors]) | (values == high[sectors]))
        kept = kept[
            np.unique(2 * sectors[kept] + (values[kept] == high[sectors[kept]]), return_index=True)[1]
        ]
        around, values = around[kept], values[kept]
    order = np.argsort(around)
    around, values = (
        np.append(around[order], around[order[0]] + 2 * np.pi),
        np.append(values[order], values[order[0]]),
    )
    spaces = np.diff(around)
    gaps = np.flatnonzero(spaces > max(np.radians(6), 5 * float(np.percentile(spaces, 75)))) + 1
    around, values = np.insert(around, gaps, around[gaps]), np.insert(values, gaps, np.nan)
    if len(around) < _FEW:  # a polar line between distant points would cut the corner
        dense = np.union1d(around, np.linspace(around[0], around[-1], 720))
        return dense, np.interp(dense, around, values)
    return around, values


def _calmest(around: Floats, values: Floats) -> float:
    """The angle, in degrees, at which the scale's numbers cover least of the profile."""
    sectors = (around * (16 / (2 * np.pi))).astype(np.intp) % 16
    upright = (3, 4, 11, 12)  # elsewhere the numbers would run into each other
    spreads = [np.ptp(values[sectors == number]) if (sectors == number).any() else 0.0 for number in upright]
    return (upright[int(np.argmin(spreads))] + 0.5) * 22.5
