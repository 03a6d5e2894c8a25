"""A nominal that is itself a scan: its faces are what the search finds, and the rest is one free form."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from minzone.errors import FeatureError, FitError
from minzone.fit import fit_cylinder, fit_plane, fit_sphere
from minzone.fit.robust import refit
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import oriented
from minzone.geometry.directions import unit
from minzone.geometry.mesh import area_normals, is_coarse
from minzone.geometry.neighbours import distances_to, spacing_of
from minzone.geometry.robust import robust_sigma
from minzone.model import progress
from minzone.model.features import MeasuredFeature
from minzone.model.nominal import Face, Nominal
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Plane, Sphere
from minzone.readers.scan import Scan
from minzone.segmentation.curved.ends import SHORT_WALL
from minzone.segmentation.curved.selection import balls, walls
from minzone.segmentation.flat.selection import faces
from minzone.segmentation.nominal.catalogue import rows_by_label

_SEARCHES = {"ball": balls, "wall": walls, "face": faces}
_MARGIN = 6.0  # point spacings, by which the search may stop short of an edge
_ON = 5.0  # standard deviations of a face's points, within which another lies on it


def scanned_nominal(scan: Scan, wanted: Iterable[tuple[str, Options]] = ()) -> Nominal:
    """A feature that is `wanted` by its place or size is found even where it is too small for the rest."""
    labels, found = np.zeros(len(scan.points), dtype=np.intp), [Face("freeform")]
    searches = [*((noun, Options(all=True)) for noun in _SEARCHES), *wanted]
    for number, (noun, options) in enumerate(searches):
        progress.report("finding the nominal's features", number, len(searches))
        with suppress(FeatureError, FitError):
            for feature in _SEARCHES[noun](scan, options):
                is_free = labels[feature.inliers] == 0
                if not feature.hindrance and not feature.is_profile and is_free.mean() > 0.5:
                    found.append(_face(scan.points[feature.inliers], feature))
                    labels[feature.inliers[is_free]] = len(found) - 1
    part = replace(scan.part, points=scan.points, faces=None, normals=_normals(scan))
    if scan.faces is None or not is_coarse(scan.points[scan.faces]):
        return Nominal(part, _grown(scan.points, labels, found), tuple(found))
    # The vertices of a coarse mesh say too little of its surface, so it keeps its triangles.
    corners = labels[scan.faces]
    used, labels = np.unique(corners[:, 0] * (corners == corners[:, :1]).all(axis=1), return_inverse=True)
    return Nominal(replace(part, faces=scan.faces, normals=None), labels, tuple(found[n] for n in used))


def _grown(points: Floats, labels: Indices, found: list[Face]) -> Indices:
    """The search stops short of a face's edges. Each face takes the free points by it that lie on it.

    Left as free form, they would get normals that lean across the edge, and a good part would deviate there.
    """
    misfits, reach = np.full(len(points), np.inf), _MARGIN * spacing_of(points)
    grown, free = labels.copy(), np.flatnonzero(labels == 0)
    for label, rows in enumerate(rows_by_label(labels, len(found))):
        if (shape := found[label].primitive) is None or not len(rows):
            continue
        scatter = shape.radius * robust_sigma(shape.deviations(points[rows])) + 1e-6 * reach
        away = shape.radius * np.abs(shape.deviations(points[free]))
        is_on = away < np.minimum(_ON * scatter, misfits[free])
        is_on[is_on] = np.isfinite(distances_to(points[rows], points[free[is_on]], reach))
        grown[free[is_on]], misfits[free[is_on]] = label, away[is_on]
    return grown


def _normals(scan: Scan) -> Floats | None:
    if scan.faces is None:
        return scan.normals
    normals = np.zeros_like(scan.points)
    np.add.at(normals, scan.faces, area_normals(scan.points[scan.faces])[:, None])
    return unit(normals)


def _face(points: Floats, feature: MeasuredFeature) -> Face:
    if feature.shape is None:
        fit = fit_plane(points, "ls")
        normal = np.asarray(fit.normal)
        is_turned = feature.normal is not None and feature.normal @ normal < 0
        return Face("plane", Plane(fit.center, fit._size / 10, -normal if is_turned else normal))
    if isinstance(feature.shape, Sphere):
        fit = fit_sphere(points, "ls")
        return Face("sphere", Sphere(fit.center, fit.radius), feature.is_internal)
    may_tilt = bool(np.ptp(feature.shape.heights(points)) > SHORT_WALL)
    axis = oriented(refit(feature.shape, points, 12, may_tilt, may_taper=False).axis)
    fit = fit_cylinder(points, "ls", axis=axis)
    heights = (points - fit.center) @ axis
    center = fit.center + (heights.min() + heights.max()) / 2 * axis
    return Face("cylinder", Cylinder(center, fit.radius, axis), feature.is_internal)
