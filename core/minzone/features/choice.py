"""Which features are inspected: those that the options describe, or else the whole source."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from minzone.errors import FeatureError
from minzone.features import whole
from minzone.features.feature import Feature
from minzone.features.flat import plane_if_one_profile
from minzone.features.numbers import CELL, FEW, GLANCE, MOST, NEARLY_ALL, RIM, ROUGHEST, SAMPLE, STEP, THIN
from minzone.features.rough import Ball, Round, Wall
from minzone.geometry.arrays import Floats
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals
from minzone.geometry.sampling import spread_indices
from minzone.options import Options
from minzone.sources import Subject

if TYPE_CHECKING:
    from minzone.features.search import Search
    from minzone.features.wanted import Wanted


def balls(subject: Subject, options: Options) -> list[Feature]:
    """At least one, in order of x, then y, then z."""
    features = (
        _wanted(subject, options).find(Ball, None) if options.searches else [_only_ball(subject, options)]
    )
    if options.cap is not None:
        features = [capped(subject.points, feature, options.cap) for feature in features]
    return [_with_faces_and_side(subject, feature, None) for feature in features]


def walls(subject: Subject, options: Options, only_walls: bool = False) -> list[Feature]:
    """The same for walls. Unless `only_walls`, flat profiles count too, and with an axis, balls."""
    axis = None if options.axis is None else unit(np.array(options.axis))
    is_mesh = subject.faces is not None
    plane = None if only_walls else plane_if_one_profile(subject.sample, axis, is_mesh)
    if options.searches:
        features = _wanted(subject, options).find(Wall, plane, or_balls=axis is not None and not only_walls)
    elif plane is None:
        features = [_only_feature(subject, axis)]
    else:
        features = [replace(whole.as_it_is(subject), is_profile=True)]
    return [_with_faces_and_side(subject, feature, plane) for feature in features]


def _wanted(subject: Subject, options: Options) -> "Wanted":
    from minzone.features.wanted import Wanted  # the search is loaded only for a source that needs it

    return Wanted(subject, options)


def _search(subject: Subject, kind: type[Round]) -> "Search":
    from minzone.features.search import Search

    return Search(subject.points, subject.faces, kind)


def _with_faces_and_side(subject: Subject, feature: Feature, plane: Floats | None) -> Feature:
    feature = with_faces(subject, feature)
    return replace(feature, is_internal=_is_internal(subject, feature, plane))


def _only_ball(subject: Subject, options: Options) -> Feature:
    """The source as it is, unless it is plainly a scene. Points that the user chose are never doubted."""
    points, is_chosen = subject.points, options.mask is not None or options.box is not None
    if is_chosen or len(points) < 2 * GLANCE or (scatter := whole.scatter_about_a_ball(points)) < THIN:
        return whole.as_it_is(subject)
    search = _search(subject, Ball)
    shares = [(len(one.indices) + len(one.doubtful_indices)) / len(points) for one in search]
    if not shares and scatter > ROUGHEST:
        raise FeatureError(
            f"this is not one ball, and holds none{search.nearest_miss()}. If it is one, cut it out with "
            "--box; for a bore or shaft, use roundness"
        )
    if shares and max(shares) < (1 - MOST if options.outliers else NEARLY_ALL):  # --outliers expects strays
        holds = f"{len(shares)} ball{'s' * (len(shares) > 1)}"
        raise FeatureError(
            f"this is not one round feature (it holds {holds}): choose one with --near X Y Z, or take --all"
        )
    return whole.as_it_is(subject)


def _only_feature(subject: Subject, axis: Floats | None) -> Feature:
    """The source as a wall or, with an axis to cut it along, a ball."""
    points = subject.points
    wall, scatter = whole.as_wall(points, subject.faces, axis, subject.sample)
    ball, roughness = (
        whole.as_ball(points, subject.faces, subject.sample) if scatter > STEP else (wall, np.inf)
    )
    if roughness < min(2 * THIN, scatter / 2):
        if axis is None:
            raise FeatureError("this is a ball, which has no axis: give one with --axis, or use sphericity")
        return ball
    if scatter < THIN:
        return whole.noting_the_rest(wall, len(points))
    search = _search(subject, Wall)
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


def capped(points: Floats, feature: Feature, degrees: float) -> Feature:
    """Only the cone of this full angle about the middle of what was scanned."""
    own = points[feature.indices]
    if len(own) < FEW:
        return feature  # the fit will say that they are too few
    ball = feature.shape or whole.as_ball(own, None, own)[0].found
    # Each direction counts once, however densely it was scanned.
    seen = unit(np.unique(np.rint(ball.outward(own) / (2 * CELL)), axis=0)).mean(axis=0)
    if lengths(seen) < THIN:
        raise FeatureError(
            "--cap is about the middle of what was scanned, but this ball was scanned all round"
        )
    inside = ball.outward(points) @ unit(seen) >= np.cos(np.radians(degrees / 2))
    outside = int((~inside[feature.indices]).sum() + (~inside[feature.doubtful_indices]).sum())
    return replace(
        feature,
        indices=feature.indices[inside[feature.indices]],
        doubtful={reason: rows[inside[rows]] for reason, rows in feature.doubtful.items()},
        left_out={**feature.left_out, "outside_cap": outside},
        faces=None,
    )


def with_faces(subject: Subject, feature: Feature) -> Feature:
    if subject.faces is None or feature.faces is not None:
        return feature
    is_own = np.zeros(len(subject.points), dtype=bool)
    is_own[feature.indices] = True
    faces = subject.faces[is_own[subject.faces].all(axis=1)]
    if feature.shape is not None:  # a CAD hole's corners are also those of the face that closes it
        at_middles = feature.shape.deviations(subject.points[faces].mean(axis=1))
        at_corners = feature.shape.deviations(subject.points[faces.ravel()]).reshape(-1, 3).mean(axis=1)
        faces = faces[np.abs(at_middles - at_corners) < RIM / 2]
        faces = faces[np.abs(unit(area_normals(subject.points[faces])) @ feature.shape.axis) < 1 - THIN]
    return replace(feature, faces=faces if len(faces) else None)


def _is_internal(subject: Subject, feature: Feature, plane: Floats | None) -> bool | None:
    if feature.taken_as == "edge":
        return True
    if feature.faces is not None and not feature.is_profile:
        corners = subject.points[feature.faces[spread_indices(len(feature.faces), SAMPLE)]]
        places, normals = corners[:, 0], area_normals(corners)
    elif subject.normals is not None:
        some = feature.indices[spread_indices(len(feature.indices), SAMPLE)]
        places, normals = subject.points[some], subject.normals[some]
    else:
        return None
    if len(places) < FEW:
        return None
    shape = feature.shape or (Ball.through(places) if plane is None else Wall.through(places, plane))
    return whole.faces_inwards(shape, places, normals)
