"""All that the trimesh and Open3D plugins use besides the public names. They only translate it.

In: `as_part` and the helpers for scenes. Out: a `Drawing` of surfaces and lines, with its labels. For a
window: a `Session`, its `Summary`, where to look from, and what is under the mouse.
"""

from minzone.geometry.arrays import Floats, Mask
from minzone.geometry.neighbours import spacing_of
from minzone.model.criteria import CRITERIA, SHAPES, CharacteristicKind
from minzone.model.extras import require
from minzone.model.results import Result
from minzone.model.units import convert, unit_named
from minzone.output.annotation import Drawing, Lines, Surface, draw
from minzone.output.annotation.colors import RAMP, UNUSED
from minzone.output.annotation.figures import lit_greys
from minzone.output.annotation.labels import labels, lettering
from minzone.output.annotation.viewpoint import Viewpoint, first_view, viewpoints
from minzone.output.outcomes import Inspected
from minzone.output.text.wording import band, in_one_line
from minzone.output.viewing.picking import Projection
from minzone.output.viewing.session import Session
from minzone.output.viewing.summary import Summary
from minzone.readers.scan import as_part
from minzone.readers.scenes import joined, placed

__all__ = [
    "CRITERIA",
    "RAMP",
    "SHAPES",
    "UNUSED",
    "CharacteristicKind",
    "Drawing",
    "Floats",
    "Inspected",
    "Lines",
    "Mask",
    "Projection",
    "Result",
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
