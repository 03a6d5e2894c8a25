"""A nominal from two sides, with its features coloured and named."""

from collections.abc import Mapping
from typing import BinaryIO

import numpy as np
from matplotlib.figure import Figure

from minzone.geometry.arrays import Floats
from minzone.geometry.directions import unit
from minzone.geometry.mesh import area_normals
from minzone.geometry.robust import bulk
from minzone.output.annotation import Surface
from minzone.output.annotation.colors import Color
from minzone.output.annotation.viewpoint import oblique_axes
from minzone.output.fonts import any_script
from minzone.output.pictures.views import PIXELS, Callout, View
from minzone.segmentation.nominal.model import Nominal
from minzone.segmentation.nominal.targets import Target

_ROUND: Color = (235, 125, 40)
_FACE: Color = (150, 185, 225)
_GREY: Color = (205, 205, 205)
_LIGHT = unit(np.array([0.3, 0.45, 0.85]))


def write_key(nominal: Nominal, named: Mapping[str, Target], title: str, stream: BinaryIO) -> None:
    """Each feature is named in the view that shows more of it."""
    places, callouts = nominal.surface.places, []
    colors = np.tile(np.array(_GREY, dtype=float), (len(places), 1))
    for name, target in named.items():
        if (is_own := nominal.members(target)).any():
            colors[is_own] = _ROUND if target.diameter else _FACE
            callouts.append(Callout(name, places[is_own], {"size": 8}))
    _, axes, halves = nominal.surface.frame
    views = [
        View.holding(bulk(places), each) for each in oblique_axes(axes[np.argsort(-halves, kind="stable")])
    ]
    for view in views:
        view.paint(_lit(nominal, colors, _LIGHT @ view.viewpoint.axes))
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
        figure.savefig(stream, format="png")


def _lit(nominal: Nominal, colors: Floats, light: Floats) -> Surface:
    """`colors` are those of the surface's samples."""
    surface, faces = nominal.surface, nominal.scan.faces
    if faces is None or surface.triangles is None:
        shades = colors * (0.62 + 0.38 * np.abs(surface.normals @ light))[:, None]
        return Surface("nominal", surface.places, None, shades.astype(np.uint8))
    corners, by_face = nominal.scan.points[faces], np.tile(np.array(_GREY, dtype=float), (len(faces), 1))
    by_face[surface.triangles] = colors
    shades = np.repeat(
        by_face * (0.62 + 0.38 * np.abs(unit(area_normals(corners)) @ light))[:, None], 3, axis=0
    )
    return Surface(
        "nominal", corners.reshape(-1, 3), np.arange(len(shades)).reshape(-1, 3), shades.astype(np.uint8)
    )
