"""All that the trimesh and Open3D plugins use besides the public names. They only translate it.

In: `as_part` and the helpers for scenes. Out: a `Drawing` of surfaces and lines, with its labels. For a
window: a `Session`, its `Summary`, where to look from, and what is under the mouse.
"""

from minzone.annotation import Drawing, Findings, Lines, Surface, draw
from minzone.annotation.colors import RAMP, UNUSED
from minzone.annotation.figures import lit_greys
from minzone.annotation.viewpoint import Viewpoint, first_view, viewpoints
from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.neighbours import spacing_of
from minzone.reading.scenes import joined, placed
from minzone.report.labels import labels, lettering
from minzone.report.wording import band, in_one_line
from minzone.sources import as_part
from minzone.support.criteria import CRITERIA, SHAPES, Characteristic
from minzone.support.extras import require
from minzone.support.units import convert, unit_named
from minzone.viewing.picking import Projection
from minzone.viewing.session import Session
from minzone.viewing.summary import Summary

__all__ = [
    "CRITERIA",
    "RAMP",
    "SHAPES",
    "UNUSED",
    "Characteristic",
    "Drawing",
    "Findings",
    "Floats",
    "Lines",
    "Mask",
    "Projection",
    "Session",
    "Summary",
    "Surface",
    "Viewpoint",
    "as_part",
    "band",
    "convert",
    "draw",
    "first_view",
    "in_one_line",
    "joined",
    "labels",
    "lettering",
    "lit_greys",
    "placed",
    "require",
    "spacing_of",
    "unit_named",
    "viewpoints",
]
