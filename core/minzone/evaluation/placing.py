"""Where a feature is: its least-squares fit over its whole length, with how far that may be off."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from minzone.errors import FitError
from minzone.evaluation.association import AssociatedFeature, principal_steps
from minzone.evaluation.characteristics import EVALUATORS
from minzone.evaluation.fitting import Task, fit_patch
from minzone.evaluation.surface import Surface, primitive_of
from minzone.evaluation.uncertainty import Uncertainty, uncertainty_of
from minzone.fit.robust import cylinder_through
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import unit
from minzone.geometry.sampling import spread_indices
from minzone.model.criteria import MEASURED_BY
from minzone.model.features import MeasuredFeature
from minzone.model.fit import Fit
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Plane, Primitive, Sphere
from minzone.model.units import in_units
from minzone.segmentation.curved.ends import SHORT_WALL

_RING = 0.02  # in radii: a wall that is shorter shows no tilt
_SHOWN = 0.02  # radians: a short wall's own direction is taken if it is known this well, or plainly differs


@dataclass(frozen=True, eq=False)
class Placing:
    """The `fit` is of the points as they are, before any probe's `offset`."""

    associated: AssociatedFeature
    fit: Fit
    offset: float
    uncertainty: Uncertainty


def placing_of(surface: Surface, noun: str, options: Options, as_a_datum: bool = False) -> Placing:
    """A wall leans as its points do. A short one guides no gauge, so `as_a_datum` it is not tilted."""
    scan, feature = surface.scan, surface.feature
    points = scan.points.take(feature.inliers, axis=0)
    if noun != "wall":
        return _placing(surface, feature, noun, options, points, may_tilt=True)
    given = None if options.axis is None else unit(np.array(options.axis))
    if feature.shape is None:  # a flat profile that was taken whole
        axis = primitive_of(scan.points, feature, noun).axis if given is None else given
        feature = replace(feature, shape=cylinder_through(points, axis))
    held = replace(options, axis=tuple(feature.found.axis if given is None else given))
    length = np.ptp(feature.found.heights(points))
    is_held = as_a_datum and (given is not None or length < SHORT_WALL)
    if not is_held and length > _RING and not feature.is_profile:
        with suppress(FitError):  # the points may hold no axis
            free = _placing(surface, feature, noun, replace(options, axis=None), points, may_tilt=True)
            lean = float(np.linalg.norm(np.cross(np.asarray(free.fit.axis), np.asarray(held.axis))))
            if length > SHORT_WALL or np.linalg.norm(free.uncertainty.steps[:, 4:]) < max(_SHOWN, lean):
                return free
    return _placing(surface, feature, noun, held, points, may_tilt=not is_held)


def _placing(
    surface: Surface, feature: MeasuredFeature, noun: str, options: Options, points: Floats, may_tilt: bool
) -> Placing:
    scan, evaluator = surface.scan, EVALUATORS[MEASURED_BY[noun]]
    options = replace(options, criterion="ls", filter=None, surface=False, diameter=None)
    is_internal = options.internal if options.internal or options.external else feature.is_internal
    offset, units = options.probe_offset(scan.part.units, is_internal), scan.part.units
    held = None if options.fixed_diameter is None else in_units(options.fixed_diameter, units) / 2 - offset
    (patch,), _ = evaluator.patches(scan.points, replace(feature, doubtful={}), options, offset)
    fitted = fit_patch(patch, Task(evaluator, options, scan, None, held), in_full=False)
    fit, kept = fitted.trace.fit, fitted.points
    noise = surface.denoising.noise if surface.denoising else None
    tolerance = None if options.tolerance is None else in_units(options.tolerance, units)
    doubtful = scan.points[feature.doubtful_indices if options.doubtful != "ignore" else feature.inliers[:0]]
    uncertainty = uncertainty_of(
        _primitive(fit, noun), kept, doubtful, noise, tolerance, feature.ends, may_tilt
    )
    direction, some = fit.normal if fit.axis is None else fit.axis, kept[spread_indices(len(kept), 4000)]
    if noun == "face":  # which is placed by its surface: the highest and lowest of each part of it matter
        some = _outermost(kept, fit) + offset * np.asarray(direction)
    steps = principal_steps(uncertainty.steps[:, 1:], float(np.ptp(some, axis=0).max()))
    return Placing(
        AssociatedFeature(noun, fit._grown(offset).center, direction, some, steps), fit, offset, uncertainty
    )


def _primitive(fit: Fit, noun: str) -> Primitive:
    if noun == "face":
        return Plane(fit.center, fit._size, np.asarray(fit.normal))
    return (
        Sphere(fit.center, fit.radius)
        if noun == "ball"
        else Cylinder(fit.center, fit.radius, np.asarray(fit.axis))
    )


def _outermost(points: Floats, fit: Fit) -> Floats:
    """A sample of a face, with the highest and the lowest point of each of its tiles."""
    if len(points) <= 8000:
        return points
    tiles = np.floor((points - fit.center) @ plane_axes(np.asarray(fit.normal)).T / (fit._size / 16)).astype(
        np.intp
    )
    keys, deviations = (tiles - tiles.min(axis=0)) @ [1, int(np.ptp(tiles[:, 0])) + 1], fit.deviations(points)
    highs, lows = np.full(keys.max() + 1, -np.inf), np.full(keys.max() + 1, np.inf)
    np.maximum.at(highs, keys, deviations)
    np.minimum.at(lows, keys, deviations)
    rows = np.flatnonzero((deviations == highs[keys]) | (deviations == lows[keys]))
    return points[np.union1d(rows[spread_indices(len(rows), 4000)], spread_indices(len(points), 4000))]
