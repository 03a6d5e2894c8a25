"""Cylinders: the same descent and search as for spheres, with an axis in place of the centre."""

from minzone.solver.cylinder.axial import AxialCloud, foot
from minzone.solver.cylinder.envelopes import CircumscribedCylinder, Cone, InscribedCylinder
from minzone.solver.cylinder.starts import least_squares_cylinder, likely_axes
from minzone.solver.cylinder.zone import CylinderZone

__all__ = [
    "AxialCloud",
    "CircumscribedCylinder",
    "Cone",
    "CylinderZone",
    "InscribedCylinder",
    "foot",
    "least_squares_cylinder",
    "likely_axes",
]
