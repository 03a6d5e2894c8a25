"""Which flat faces are inspected: those that the options describe, or else the whole source."""

from dataclasses import dataclass, replace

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
from minzone.model.notices import Notice, not_measurable
from minzone.model.options import Options
from minzone.model.units import in_units
from minzone.readers.scan import Scan
from minzone.segmentation.curved.whole import as_one_feature
from minzone.segmentation.flat.growing import GROWING, Region, grow_regions, small_faces
from minzone.segmentation.flat.regions import Face
from minzone.segmentation.order import in_order

_CHOOSE = "choose one with --near X Y Z, or take --all"


@dataclass(frozen=True)
class _Parameters:
    fewest_to_search: int = 200  # points; fewer are a probe's hits, which show no edges
    fewest_inliers: int = 12  # of a scanned face that can be measured
    sample: int = 4000  # points or triangles that speak for all
    thin: float = 0.02  # thickness over width, of a cloud that is as good as flat
    one_sided: float = 0.85  # the length of the mean normal, of a mesh that is one face
    clear_side: float = 0.7  # and of a face whose outer side is known
    whole_share: float = 0.7  # of the smooth area, that a face must have to be the whole source
    near: float = 0.05  # how far --near may be from a face, in square roots of its area
    named: int = 3  # of the faces that were skipped, whose places are given


_SELECTING = _Parameters()


def faces(scan: Scan, options: Options) -> list[MeasuredFeature]:
    """At least one, in order of x, then y, then z."""
    is_sparse = scan.faces is None and len(scan.points) < _SELECTING.fewest_to_search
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
    """Whether the source is plainly one face, outliers apart. The two sides of a thin plate are not."""
    if len(scan.points) < 4:
        return True
    sample = bulk(scan.points[fair_sample(scan.points, _SELECTING.sample)])
    axes = principal_axes(sample)
    if scan.faces is not None:
        normals = area_normals(scan.points[scan.faces[spread_indices(len(scan.faces), _SELECTING.sample)]])
        return bool(abs((normals @ axes[-1]).sum()) > _SELECTING.one_sided * lengths(normals).sum() > 0)
    _, width, thickness = (sample @ axes.T).std(axis=0)
    return bool(thickness <= _SELECTING.thin * width)


def _require_one_face(scan: Scan) -> None:
    surfels = Surfels.of(scan.points, scan.faces)
    shares = [
        surfels.areas[region.is_own].sum() / surfels.areas[surfels.is_smooth].sum()
        for region in grow_regions(surfels, None)
    ]
    if len(shares) > 1 or (shares and shares[0] < _SELECTING.whole_share):
        raise FeatureError(f"this is not one flat face (it holds {len(shares)}): {_CHOOSE}")


def _found(scan: Scan, options: Options) -> list[MeasuredFeature]:
    near = None if options.near is None else np.array([in_units(x, scan.part.units) for x in options.near])
    surfels = Surfels.of(scan.points, scan.faces)
    listed = list(grow_regions(surfels, near))
    if near is not None:
        distances = [_distance(scan, surfels, region, near) for region in listed]
        listed = [listed[int(np.argmin(distances))]] if np.isfinite(min(distances, default=np.inf)) else []
    sizes = [float(np.sqrt(surfels.areas[region.is_own].sum())) / 2 for region in listed]
    found: list[MeasuredFeature] = []
    for number in in_order([(*region.center, size / 4) for region, size in zip(listed, sizes, strict=True)]):
        progress.report("bounding faces", len(found), len(listed))
        feature = Face(surfels, listed[number]).feature(scan.points)
        if surfels.triangles is None and len(feature.inliers) < _SELECTING.fewest_inliers:
            rows = np.flatnonzero(lengths(scan.points - listed[number].center) < sizes[number])
            feature = replace(feature, inliers=rows, doubtful={}, hindrance=not_measurable("few_points"))
        found += [feature] * (len(feature.inliers) >= 3)
    if not found:
        where = "" if options.near is None else f" at {' '.join(map(str, options.near))}"
        raise FeatureError(
            f"no flat face was found{where}. If one is there, cut it out with --box and measure that whole"
        )
    if near is None and len(skipped := small_faces(surfels, listed)):
        places = {f"place_{number}": place for number, place in enumerate(skipped[: _SELECTING.named], 1)}
        size = float(np.sqrt(surfels.areas.sum() * GROWING.least_share))
        note = Notice("faces_skipped", {**places, "radius": size}, {"faces": len(skipped)})
        return [replace(feature, notices=(*feature.notices, note)) for feature in found]
    return found


def _distance(scan: Scan, surfels: Surfels, region: Region, place: Floats) -> float:
    """From a place to a face, mostly by its height; infinite unless it is close."""
    own, area = surfels.places[region.is_own], float(surfels.areas[region.is_own].sum())
    if surfels.triangles is not None:
        own = sample_faces(scan.points[surfels.triangles[region.is_own]], _SELECTING.sample)[0]
    arm = own[lengths(own - place).argmin()] - place
    is_close = lengths(arm) < _SELECTING.near * area**0.5 + 3 * np.median(surfels.knn_radii[region.is_own])
    return float(abs(arm @ region.normal) + lengths(arm) * np.tan(GROWING.lean)) if is_close else np.inf


def _with_its_side(scan: Scan, feature: MeasuredFeature) -> MeasuredFeature:
    """With its triangles, and its outward normal if those or the points' normals agree on one."""
    triangles = feature.faces
    if triangles is None and scan.faces is not None:
        is_own = np.isin(np.arange(len(scan.points)), feature.inliers)
        triangles = scan.faces[is_own[scan.faces].all(axis=1)]
    if triangles is not None and len(triangles):
        feature, normals = (
            replace(feature, faces=triangles),
            area_normals(scan.points[triangles[spread_indices(len(triangles), _SELECTING.sample)]]),
        )
    elif scan.normals is not None:
        normals = scan.normals[feature.inliers[spread_indices(len(feature.inliers), _SELECTING.sample)]]
    else:
        return feature
    total = normals.sum(axis=0)
    return (
        replace(feature, normal=unit(total), is_internal=False)
        if lengths(total) > _SELECTING.clear_side * lengths(normals).sum()
        else feature
    )
