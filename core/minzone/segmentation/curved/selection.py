"""Which features are inspected: those that the options describe, or else the whole source."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from minzone.errors import FeatureError
from minzone.fit.robust import cylinder_through, sphere_through
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals
from minzone.geometry.sampling import spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.primitives import Cylinder, Round, Sphere
from minzone.readers.scan import Scan
from minzone.segmentation.curved import whole
from minzone.segmentation.curved.traces import plane_if_one_profile
from minzone.segmentation.samples import MAX_SCATTER, ROUGH_FIT_SAMPLE

if TYPE_CHECKING:
    from minzone.segmentation.curved.query import Wanted
    from minzone.segmentation.curved.search import Search


@dataclass(frozen=True)
class _Parameters:
    min_scene_points: int = 400  # fewer are taken as one ball, with no search
    min_ball_share: float = 0.9  # of the points, beside which the rest is no second thing
    max_outlier_share: float = 0.7  # that may be off the ball if --outliers is given
    sure_wall_scatter: float = 0.005  # in radii: a wall that fits so well is not tried as a ball
    direction_voxel: float = 0.04  # the size of the voxels in which unit directions count once
    min_cap_lean: float = 0.02  # the length of the mean direction, below which a ball was scanned all round
    max_face_sag: float = 0.1  # in radii: a face whose middle sags more cuts across the shape
    end_face_cosine: float = 0.98  # between a face's normal and the axis, from which it closes the wall


_SELECTION = _Parameters()


def balls(scan: Scan, options: Options) -> list[MeasuredFeature]:
    """At least one, in order of x, then y, then z."""
    features = _wanted(scan, options).find(Sphere, None) if options.searches else [_only_ball(scan, options)]
    if options.cap is not None:
        features = [capped(scan.points, feature, options.cap) for feature in features]
    return [_with_faces_and_side(scan, feature, None) for feature in features]


def walls(scan: Scan, options: Options, only_walls: bool = False) -> list[MeasuredFeature]:
    """The same for walls. Unless `only_walls`, flat profiles count too, and with an axis, balls."""
    axis = None if options.axis is None else unit(np.array(options.axis))
    is_mesh = scan.faces is not None
    plane = None if only_walls else plane_if_one_profile(scan.sample, axis, is_mesh)
    if options.searches:
        features = _wanted(scan, options).find(Cylinder, plane, or_balls=axis is not None and not only_walls)
    elif plane is None:
        features = [_only_feature(scan, axis)]
    else:
        features = [replace(whole.as_one_feature(scan), is_profile=True)]
    return [_with_faces_and_side(scan, feature, plane) for feature in features]


def _wanted(scan: Scan, options: Options) -> "Wanted":
    from minzone.segmentation.curved.query import (
        Wanted,  # the search is loaded only for a source that needs it
    )

    return Wanted(scan, options)


def _search(scan: Scan, kind: type[Round]) -> "Search":
    from minzone.segmentation.curved.search import Search

    return Search(scan.points, scan.faces, kind)


def _with_faces_and_side(scan: Scan, feature: MeasuredFeature, plane: Floats | None) -> MeasuredFeature:
    feature = with_faces(scan, feature)
    return replace(feature, is_internal=_is_internal(scan, feature, plane))


def _only_ball(scan: Scan, options: Options) -> MeasuredFeature:
    """The source as it is, unless it is plainly a scene. Points that the user chose are never doubted."""
    points, is_chosen = scan.points, options.mask is not None or options.box is not None
    if (
        is_chosen
        or len(points) < _SELECTION.min_scene_points
        or (scatter := whole.scatter_about_a_ball(points)) < whole.PLAIN_SCATTER
    ):
        return whole.as_one_feature(scan)
    search = _search(scan, Sphere)
    shares = [(len(one.inliers) + len(one.doubtful_indices)) / len(points) for one in search]
    if not shares and scatter > MAX_SCATTER:
        raise FeatureError(
            f"this is not one ball, and holds none{search.nearest_miss()}. If it is one, cut it out with "
            "--box; for a bore or shaft, use roundness"
        )
    least = 1 - _SELECTION.max_outlier_share if options.outliers else _SELECTION.min_ball_share
    if shares and max(shares) < least:
        holds = f"{len(shares)} ball{'s' * (len(shares) > 1)}"
        raise FeatureError(
            f"this is not one round feature (it holds {holds}): choose one with --near X Y Z, or take --all"
        )
    return whole.as_one_feature(scan)


def _only_feature(scan: Scan, axis: Floats | None) -> MeasuredFeature:
    """The source as a wall or, with an axis to cut it along, a ball."""
    points = scan.points
    wall, scatter = whole.as_wall(points, scan.faces, axis, scan.sample)
    ball, roughness = (
        whole.as_ball(points, scan.faces, scan.sample)
        if scatter > _SELECTION.sure_wall_scatter
        else (wall, np.inf)
    )
    if roughness < min(2 * whole.PLAIN_SCATTER, scatter / 2):
        if axis is None:
            raise FeatureError("this is a ball, which has no axis: give one with --axis, or use sphericity")
        return ball
    if scatter < whole.PLAIN_SCATTER:
        return whole.noting_the_rest(wall, len(points))
    search = _search(scan, Cylinder)
    walls = [one for one in search if one.taken_as == "region"]
    if len(walls) == 1 and whole.is_the_part(points, walls[0]):
        return whole.noting_the_rest(walls[0], len(points))
    if not walls and np.isfinite(scatter):
        return whole.noting_the_rest(wall, len(points))
    about = "" if axis is None else " about that axis"
    if not walls and not search.found:
        raise FeatureError(
            f"this is not one round feature{about}, and holds no cylindrical wall{search.nearest_miss()}. "
            "If it is one, cut it out with --box and give its --axis; for a ball, use sphericity"
        )
    holds = f" (it holds {len(walls)} cylindrical wall{'s' * (len(walls) > 1)})" if walls else ""
    raise FeatureError(
        f"this is not one round feature{about}{holds}: choose one with --near X Y Z, or take --all"
    )


def capped(points: Floats, feature: MeasuredFeature, degrees: float) -> MeasuredFeature:
    """Only the cone of this full angle about the middle of what was scanned."""
    own = points[feature.inliers]
    if len(own) < 4:
        return feature  # the fit will say that they are too few
    ball = feature.shape or whole.as_ball(own, None, own)[0].found
    # Each direction counts once, however densely it was scanned.
    seen = unit(np.unique(np.rint(ball.outward(own) / _SELECTION.direction_voxel), axis=0)).mean(axis=0)
    if lengths(seen) < _SELECTION.min_cap_lean:
        raise FeatureError(
            "--cap is about the middle of what was scanned, but this ball was scanned all round"
        )
    inside = ball.outward(points) @ unit(seen) >= np.cos(np.radians(degrees / 2))
    outside = int((~inside[feature.inliers]).sum() + (~inside[feature.doubtful_indices]).sum())
    return replace(
        feature,
        inliers=feature.inliers[inside[feature.inliers]],
        doubtful={reason: rows[inside[rows]] for reason, rows in feature.doubtful.items()},
        outliers={**feature.outliers, "outside_cap": outside},
        faces=None,
    )


def with_faces(scan: Scan, feature: MeasuredFeature) -> MeasuredFeature:
    if scan.faces is None or feature.faces is not None:
        return feature
    is_own = np.zeros(len(scan.points), dtype=bool)
    is_own[feature.inliers] = True
    faces = scan.faces[is_own[scan.faces].all(axis=1)]
    if feature.shape is not None:  # a CAD hole's corners are also those of the face that closes it
        at_middles = feature.shape.deviations(scan.points[faces].mean(axis=1))
        at_corners = feature.shape.deviations(scan.points[faces.ravel()]).reshape(-1, 3).mean(axis=1)
        faces = faces[np.abs(at_middles - at_corners) < _SELECTION.max_face_sag]
        cosines = np.abs(unit(area_normals(scan.points[faces])) @ feature.shape.axis)
        faces = faces[cosines < _SELECTION.end_face_cosine]
    return replace(feature, faces=faces if len(faces) else None)


def _is_internal(scan: Scan, feature: MeasuredFeature, plane: Floats | None) -> bool | None:
    if feature.taken_as == "edge":
        return True
    if feature.faces is not None and not feature.is_profile:
        corners = scan.points[feature.faces[spread_indices(len(feature.faces), ROUGH_FIT_SAMPLE)]]
        places, normals = corners[:, 0], area_normals(corners)
    elif scan.normals is not None:
        some = feature.inliers[spread_indices(len(feature.inliers), ROUGH_FIT_SAMPLE)]
        places, normals = scan.points[some], scan.normals[some]
    else:
        return None
    if len(places) < 4:
        return None
    shape = feature.shape or (sphere_through(places) if plane is None else cylinder_through(places, plane))
    return whole.faces_inwards(shape, places, normals)
