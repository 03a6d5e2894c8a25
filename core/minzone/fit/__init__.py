"""Circles and spheres fitted to arrays of points."""

from minzone.fit.fitting import Fitter, fit_circle, fit_sphere, unproved_message
from minzone.fit.result import Fit

__all__ = ["Fit", "Fitter", "fit_circle", "fit_sphere", "unproved_message"]
