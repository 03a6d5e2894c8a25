"""A nominal from two sides, with its features coloured and named."""

from collections.abc import Mapping
from typing import BinaryIO

import numpy as np
from matplotlib.figure import Figure

from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import unit
from minzone.geometry.mesh import area_normals
from minzone.geometry.robust import bulk
from minzone.model.features import FeatureSpec
from minzone.output.annotation import Surface
from minzone.output.annotation.colors import Color
from minzone.output.annotation.viewpoint import oblique_axes
from minzone.output.fonts import any_script
from minzone.output.pictures.views import PIXELS, Callout, View
from minzone.segmentation.nominal.catalogue import Catalogue

_ROUND: Color = (235, 125, 40)
_FACE: Color = (150, 185, 225)
_GREY: Color = (205, 205, 205)
_LIGHT = unit(np.array([0.3, 0.45, 0.85]))


def write_key(
    catalogue: Catalogue, named: Mapping[str, FeatureSpec], title: str, stream: BinaryIO, mark: str
) -> None:
    """Each feature is named in the view that shows more of it. `mark` goes into the file's metadata."""
    places, colors = (
        catalogue.surface.samples.places,
        np.tile(np.array(_GREY, dtype=float), (len(catalogue.faces), 1)),
    )
    for spec in named.values():
        colors[list(spec.faces)] = _ROUND if spec.diameter else _FACE
    callouts = [Callout(name, spec.extent, {"size": 8}) for name, spec in named.items()]
    axes = principal_axes(places[:4000])
    axes = np.eye(3) if np.ptp(places, axis=0).prod() < 1.5 * np.ptp(places @ axes.T, axis=0).prod() else axes
    halves = np.ptp(places @ axes.T, axis=0)
    views = [
        View.holding(bulk(places), each) for each in oblique_axes(axes[np.argsort(-halves, kind="stable")])
    ]
    for view in views:
        view.paint(_lit(catalogue, colors, _LIGHT @ view.viewpoint.axes))
    sides = [
        int(len(views[1].visible(one.points)) > 1.5 * len(views[0].visible(one.points))) for one in callouts
    ]
    figure = Figure(
        figsize=(11, 0.6 + 11 * max(view.tallness for view in views) / 2.7), dpi=150, layout="constrained"
    )
    for number, (view, panel) in enumerate(zip(views, figure.subplots(1, 2), strict=True)):
        view.label(panel, [one for one, side in zip(callouts, sides, strict=True) if side == number])
        view.show(panel, view.canvas.colors.reshape(PIXELS, PIXELS, 3).astype(np.uint8), margin=0.17)
    figure.suptitle(title, size=13, weight="bold", parse_math=False)
    with any_script():
        figure.savefig(stream, format="png", metadata={"Software": mark})


def _lit(catalogue: Catalogue, colors: Floats, light: Floats) -> Surface:
    """`colors` are those of the faces."""
    nominal, own = catalogue.surface.nominal, catalogue.surface.samples
    if nominal.part.faces is None:
        shades = colors[own.faces] * (0.62 + 0.38 * np.abs(own.normals @ light))[:, None]
        return Surface("nominal", own.places, None, shades.astype(np.uint8))
    corners = nominal.part.points[nominal.part.faces]
    shades = colors[nominal.labels] * (0.62 + 0.38 * np.abs(unit(area_normals(corners)) @ light))[:, None]
    triangles = np.arange(corners.size // 3).reshape(-1, 3)
    return Surface(
        "nominal", corners.reshape(-1, 3), triangles, np.repeat(shades, 3, axis=0).astype(np.uint8)
    )
