"""Which features are inspected: those that the options describe, or else the whole source."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats
from minzone.criteria import Characteristic
from minzone.directions import unit
from minzone.features.facets import Facets, faces_inwards
from minzone.features.feature import Feature
from minzone.features.flat import plane_if_one_profile
from minzone.features.models import Ball, Wall
from minzone.features.wanted import Wanted
from minzone.features.whole import whole_feature
from minzone.options import Options
from minzone.solver.cloud import SAMPLE_SIZE, spread_indices
from minzone.sources import Subject


def choose(subject: Subject, characteristic: Characteristic, options: Options) -> list[Feature]:
    """At least one feature, in order of x, then y, then z."""
    points, faces = subject.points, subject.faces
    axis = None if options.axis is None else unit(np.array(options.axis))
    plane = plane_if_one_profile(points, axis, faces is not None) if characteristic == "roundness" else None
    if options.searches:
        features = Wanted(subject, options).find(characteristic, plane)
    elif characteristic == "roundness" and plane is None:
        features = [whole_feature(points, faces, axis)]
    else:
        features = [Feature(np.arange(len(points)), faces, is_profile=plane is not None)]
    return [replace(feature, is_internal=_is_internal(subject, feature, plane)) for feature in features]


def _is_internal(subject: Subject, feature: Feature, plane: Floats | None) -> bool | None:
    if feature.faces is not None and not feature.is_profile:
        faces = feature.faces[spread_indices(len(feature.faces), SAMPLE_SIZE)]
        places, normals = subject.points[faces[:, 0]], Facets(subject.points, faces).area_normals
    elif subject.normals is not None:
        some = feature.indices[spread_indices(len(feature.indices), SAMPLE_SIZE)]
        places, normals = subject.points[some], subject.normals[some]
    else:
        return None
    if len(places) < 4:
        return None
    model = feature.model or (Ball.through(places) if plane is None else Wall.through(places, plane))
    return faces_inwards(model, places, normals)
