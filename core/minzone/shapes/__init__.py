"""Each shape's home: how it is found, cut, fitted, conditioned, unrolled and drawn.

The layers above ask a `Shape` for these, and never which shape it is.
"""

from minzone.shapes.circle import Circle
from minzone.shapes.cylinder import Cylinder
from minzone.shapes.plane import Plane
from minzone.shapes.runout import CircularRunout, Coaxiality, TotalRunout
from minzone.shapes.shape import Shape, Trace
from minzone.shapes.sphere import Sphere
from minzone.support.criteria import Characteristic

__all__ = ["SHAPE_OF", "Shape", "Trace"]

SHAPE_OF: dict[Characteristic, Shape] = {
    "sphericity": Sphere(),
    "roundness": Circle(),
    "cylindricity": Cylinder(),
    "flatness": Plane(),
    "circular_runout": CircularRunout(),
    "total_runout": TotalRunout(),
    "coaxiality": Coaxiality(),
}
