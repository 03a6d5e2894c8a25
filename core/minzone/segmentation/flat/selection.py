"""Which flat faces are inspected: those that the options describe, or else the whole source."""

from dataclasses import replace

import numpy as np

from minzone.errors import FeatureError
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample, sample_faces
from minzone.geometry.robust import bulk
from minzone.geometry.sampling import spread_indices
from minzone.geometry.surfels import Surfels
from minzone.model import progress
from minzone.model.features import MeasuredFeature
from minzone.model.notices import not_measurable
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.readers.scan import Scan
from minzone.segmentation.curved.query import in_order
from minzone.segmentation.curved.whole import as_one_feature
from minzone.segmentation.flat.growing import LEAN, Core, cores
from minzone.segmentation.flat.regions import Region
from minzone.segmentation.numbers import BULK, FEWEST, MOST, SAMPLE, SECTION, SIZE_RANGE, THIN

_CHOOSE = "choose one with --near X Y Z, or take --all"


def faces(scan: Scan, options: Options) -> list[MeasuredFeature]:
    """At least one, in order of x, then y, then z."""
    is_sparse = scan.faces is None and len(scan.points) < SECTION / 2  # a probe's hits show no edges
    if options.searches and not is_sparse:
        found = _found(scan, options)
    else:
        if options.searches and not _is_thin(scan):
            raise FeatureError(
                f"no flat face was found: {len(scan.points)} points are too few to search; cut one out "
                f"with --box"
            )
        if not is_sparse and not _is_thin(scan):
            _require_one_face(scan)
        found = [as_one_feature(scan)]
    return [_with_its_side(scan, feature) for feature in found]


def _is_thin(scan: Scan) -> bool:
    """Whether the source is plainly one face, strays apart. The two sides of a thin plate are not."""
    if len(scan.points) < 4:
        return True
    sample = bulk(scan.points[fair_sample(scan.points, SAMPLE)])
    axes = principal_axes(sample)
    if scan.faces is not None:
        normals = area_normals(scan.points[scan.faces[spread_indices(len(scan.faces), SAMPLE)]])
        return bool(abs((normals @ axes[-1]).sum()) > BULK * lengths(normals).sum() > 0)
    _, width, thickness = (sample @ axes.T).std(axis=0)
    return bool(thickness <= THIN * width)


def _require_one_face(scan: Scan) -> None:
    surfels = Surfels.of(scan.points, scan.faces)
    shares = [
        surfels.areas[core.is_own].sum() / surfels.areas[surfels.is_smooth].sum()
        for core in cores(surfels, None)
    ]
    if len(shares) > 1 or (shares and shares[0] < MOST):
        raise FeatureError(f"this is not one flat face (it holds {len(shares)}): {_CHOOSE}")


def _found(scan: Scan, options: Options) -> list[MeasuredFeature]:
    near = None if options.near is None else np.array([in_units(x, scan.part.units) for x in options.near])
    surfels = Surfels.of(scan.points, scan.faces)
    listed = list(cores(surfels, near))
    if near is not None:
        distances = [_distance(scan, surfels, core, near) for core in listed]
        listed = [listed[int(np.argmin(distances))]] if np.isfinite(min(distances, default=np.inf)) else []
    sizes = [float(np.sqrt(surfels.areas[core.is_own].sum())) / 2 for core in listed]
    found: list[MeasuredFeature] = []
    for number in in_order([(*core.center, size / 4) for core, size in zip(listed, sizes, strict=True)]):
        progress.report("bounding faces", len(found), len(listed))
        feature = Region(surfels, listed[number]).feature(scan.points)
        if surfels.triangles is None and len(feature.inliers) < FEWEST:
            rows = np.flatnonzero(lengths(scan.points - listed[number].center) < sizes[number])
            feature = replace(feature, inliers=rows, doubtful={}, hindrance=not_measurable("few_points"))
        found += [feature] * (len(feature.inliers) >= 3)
    if not found:
        where = "" if options.near is None else f" at {' '.join(map(str, options.near))}"
        raise FeatureError(
            f"no flat face was found{where}. If one is there, cut it out with --box and measure that whole"
        )
    return found


def _distance(scan: Scan, surfels: Surfels, core: Core, place: Floats) -> float:
    """From a place to a face, mostly by its height; infinite unless it is close."""
    own, area = surfels.places[core.is_own], float(surfels.areas[core.is_own].sum())
    if surfels.triangles is not None:
        own = sample_faces(scan.points[surfels.triangles[core.is_own]], SAMPLE)[0]
    arm = own[lengths(own - place).argmin()] - place
    is_close = lengths(arm) < SIZE_RANGE * area**0.5 + 3 * np.median(surfels.reaches[core.is_own])
    return float(abs(arm @ core.normal) + lengths(arm) * np.tan(LEAN)) if is_close else np.inf


def _with_its_side(scan: Scan, feature: MeasuredFeature) -> MeasuredFeature:
    """With its triangles, and its outward normal if those or the points' normals agree on one."""
    triangles = feature.faces
    if triangles is None and scan.faces is not None:
        is_own = np.isin(np.arange(len(scan.points)), feature.inliers)
        triangles = scan.faces[is_own[scan.faces].all(axis=1)]
    if triangles is not None and len(triangles):
        feature, normals = (
            replace(feature, faces=triangles),
            area_normals(scan.points[triangles[spread_indices(len(triangles), SAMPLE)]]),
        )
    elif scan.normals is not None:
        normals = scan.normals[feature.inliers[spread_indices(len(feature.inliers), SAMPLE)]]
    else:
        return feature
    total = normals.sum(axis=0)
    return (
        replace(feature, normal=unit(total), is_internal=False)
        if lengths(total) > MOST * lengths(normals).sum()
        else feature
    )
