"""What all the Matplotlib figures share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from minzone.annotation import ColorScale, colors
from minzone.report.wording import DeviationUnit

COLORMAP = ListedColormap(colors.RAMP / 255)


def rgb(color: colors.Color) -> tuple[float, float, float]:
    return color[0] / 255, color[1] / 255, color[2] / 255


def color_bar(axes: Axes, scale: ColorScale, units: str | None) -> None:
    unit = DeviationUnit.of(units, scale.limit)
    limit = scale.limit * unit.factor
    Colorbar(axes, cmap=COLORMAP, norm=Normalize(-limit, limit), label=unit.label("deviation"))
    axes.ticklabel_format(axis="y", scilimits=(-2, 4))


def contact_style(side: str, crowded: bool = False) -> dict[str, Any]:
    """Triangles that point outwards or inwards, so that colour is not the only sign."""
    color = rgb(colors.OUTER if side == "outer" else colors.INNER)
    marker = "^" if side == "outer" else "v"
    size = 4.5 if crowded else 9
    return {"linestyle": "", "marker": marker, "color": color, "ms": size, "mec": "white", "mew": size / 10}


def contact_keys(with_limits: bool = True) -> list[Line2D]:
    line: dict[str, Any] = {"linestyle": "-", "linewidth": 0.8} if with_limits else {}
    names = {
        side: f"{side} limit and contacts" if with_limits else f"{side} contacts"
        for side in ("outer", "inner")
    }
    return [Line2D([], [], label=name, **contact_style(side) | line) for side, name in names.items()]


@contextmanager
def any_script() -> Iterator[None]:
    """A file's name may hold letters that the font lacks. They are drawn as boxes, without complaint."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing")
        yield
