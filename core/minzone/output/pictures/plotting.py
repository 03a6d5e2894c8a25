"""What all the Matplotlib figures share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from minzone.model.results import Measured
from minzone.output.annotation import ColorScale, colors
from minzone.output.text.lengths import DeviationUnit

COLORMAP = ListedColormap(colors.RAMP / 255)


def rgb(color: colors.Color) -> tuple[float, float, float]:
    return color[0] / 255, color[1] / 255, color[2] / 255


def deviation_unit(inspection: Measured, largest: float) -> DeviationUnit:
    return DeviationUnit.of(inspection.source.units, largest, inspection.options.report_units)


def plain_axes(axes: Axes) -> None:
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.spines[["top", "right"]].set_visible(False)


def color_bar(axes: Axes, scale: ColorScale, inspection: Measured) -> None:
    unit = deviation_unit(inspection, scale.limit)
    limit, label = scale.limit * unit.factor, unit.label(scale.name)
    bar = Colorbar(
        axes, cmap=COLORMAP, norm=Normalize(-limit, limit), extend="both" if scale.is_clipped else "neither"
    )
    if inspection.kind == "compare" and (zone := inspection.main.characteristic.tolerance):
        for level in (-zone / 2, zone / 2) if zone / 2 < scale.limit else ():
            axes.axhline(level * unit.factor, color="k", linewidth=1)
        label += ", with lines at the tolerance" * (zone / 2 < scale.limit)
    bar.set_label(label + "\na few points lie beyond the scale" * scale.is_clipped, size=9)
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)


def contact_style(side: str, crowded: bool = False) -> dict[str, Any]:
    """Triangles that point outwards or inwards, so that colour is not the only sign. Hollow, to hide none."""
    color = rgb(colors.OUTER if side == "outer" else colors.INNER)
    marker = "^" if side == "outer" else "v"
    return {
        "linestyle": "",
        "marker": marker,
        "color": color,
        "ms": 7 if crowded else 11,
        "mfc": "none",
        "mew": 1.1,
    }


def contact_keys(with_limits: bool = True) -> list[Line2D]:
    line: dict[str, Any] = {"linestyle": "-", "linewidth": 0.8} if with_limits else {}
    names = {
        side: f"{side} limit and contacts" if with_limits else f"{side} contacts"
        for side in ("outer", "inner")
    }
    return [Line2D([], [], label=name, **contact_style(side) | line) for side, name in names.items()]
