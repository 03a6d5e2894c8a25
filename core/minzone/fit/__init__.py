"""Circles, spheres, cylinders and planes fitted to arrays of points."""

from minzone.fit.cylinders import fit_cylinder
from minzone.fit.fitter import NOT_ASKED_FOR, Fitter
from minzone.fit.planes import fit_plane
from minzone.fit.spheres import fit_circle, fit_sphere
from minzone.model.fit import Fit

__all__ = [
    "NOT_ASKED_FOR",
    "Fit",
    "Fitter",
    "fit_circle",
    "fit_cylinder",
    "fit_plane",
    "fit_sphere",
]
