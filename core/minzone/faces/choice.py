"""Which flat faces are inspected: those that the options describe, or else the whole source."""

from dataclasses import replace

import numpy as np

from minzone.errors import FeatureError
from minzone.faces.cores import LEAN, Core, cores
from minzone.faces.elements import Elements
from minzone.faces.regions import Region
from minzone.features import Feature
from minzone.features.numbers import BULK, FEWEST, MOST, SAMPLE, SECTION, SIZE_RANGE, THIN
from minzone.features.survey import stand_ins
from minzone.features.wanted import in_order
from minzone.features.whole import as_it_is
from minzone.geometry.arrays import Floats
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample
from minzone.geometry.robust import bulk
from minzone.geometry.sampling import spread_indices
from minzone.options import Options
from minzone.sources import Subject
from minzone.support import progress
from minzone.support.units import in_units

_CHOOSE = "choose one with --near X Y Z, or take --all"


def faces(subject: Subject, options: Options) -> list[Feature]:
    """At least one, in order of x, then y, then z."""
    is_sparse = subject.faces is None and len(subject.points) < SECTION / 2  # a probe's hits show no edges
    if options.searches and not is_sparse:
        found = _found(subject, options)
    else:
        if options.searches and not _is_thin(subject):
            raise FeatureError(
                f"no flat face was found: {len(subject.points)} points are too few to search; cut one out "
                f"with --box"
            )
        if not is_sparse and not _is_thin(subject):
            _require_one_face(subject)
        found = [as_it_is(subject)]
    return [_with_its_side(subject, feature) for feature in found]


def _is_thin(subject: Subject) -> bool:
    """Whether the source is plainly one face, strays apart. The two sides of a thin plate are not."""
    if len(subject.points) < 4:
        return True
    sample = bulk(subject.points[fair_sample(subject.points, SAMPLE)])
    axes = principal_axes(sample)
    if subject.faces is not None:
        normals = area_normals(subject.points[subject.faces[spread_indices(len(subject.faces), SAMPLE)]])
        return bool(abs((normals @ axes[-1]).sum()) > BULK * lengths(normals).sum() > 0)
    _, width, thickness = (sample @ axes.T).std(axis=0)
    return bool(thickness <= THIN * width)


def _require_one_face(subject: Subject) -> None:
    elements = Elements.of(subject.points, subject.faces)
    shares = [
        elements.areas[core.is_own].sum() / elements.areas[elements.is_smooth].sum()
        for core in cores(elements, None)
    ]
    if len(shares) > 1 or (shares and shares[0] < MOST):
        raise FeatureError(f"this is not one flat face (it holds {len(shares)}): {_CHOOSE}")


def _found(subject: Subject, options: Options) -> list[Feature]:
    near = None if options.near is None else np.array([in_units(x, subject.part.units) for x in options.near])
    elements = Elements.of(subject.points, subject.faces)
    listed = list(cores(elements, near))
    if near is not None:
        distances = [_distance(subject, elements, core, near) for core in listed]
        listed = [listed[int(np.argmin(distances))]] if np.isfinite(min(distances, default=np.inf)) else []
    sizes = [float(np.sqrt(elements.areas[core.is_own].sum())) / 2 for core in listed]
    found: list[Feature] = []
    for number in in_order([(*core.center, size / 4) for core, size in zip(listed, sizes, strict=True)]):
        progress.report("bounding faces", len(found), len(listed))
        feature = Region(elements, listed[number]).feature(subject.points)
        if elements.triangles is None and len(feature.indices) < FEWEST:
            rows = np.flatnonzero(lengths(subject.points - listed[number].center) < sizes[number])
            feature = replace(
                feature, indices=rows, doubtful={}, hindrance="it has too few points clear of its edges"
            )
        found += [feature] * (len(feature.indices) >= 3)
    if not found:
        where = "" if options.near is None else f" at {' '.join(map(str, options.near))}"
        raise FeatureError(
            f"no flat face was found{where}. If one is there, cut it out with --box and measure that whole"
        )
    return found


def _distance(subject: Subject, elements: Elements, core: Core, place: Floats) -> float:
    """From a place to a face, mostly by its height; infinite unless it is close."""
    own, area = elements.places[core.is_own], float(elements.areas[core.is_own].sum())
    if elements.triangles is not None:
        own = stand_ins(subject.points[elements.triangles[core.is_own]], SAMPLE)[0]
    arm = own[lengths(own - place).argmin()] - place
    is_close = lengths(arm) < SIZE_RANGE * area**0.5 + 3 * np.median(elements.reaches[core.is_own])
    return float(abs(arm @ core.normal) + lengths(arm) * np.tan(LEAN)) if is_close else np.inf


def _with_its_side(subject: Subject, feature: Feature) -> Feature:
    """With its triangles, and its outward normal if those or the points' normals agree on one."""
    triangles = feature.faces
    if triangles is None and subject.faces is not None:
        is_own = np.isin(np.arange(len(subject.points)), feature.indices)
        triangles = subject.faces[is_own[subject.faces].all(axis=1)]
    if triangles is not None and len(triangles):
        feature, normals = (
            replace(feature, faces=triangles),
            area_normals(subject.points[triangles[spread_indices(len(triangles), SAMPLE)]]),
        )
    elif subject.normals is not None:
        normals = subject.normals[feature.indices[spread_indices(len(feature.indices), SAMPLE)]]
    else:
        return feature
    total = normals.sum(axis=0)
    return (
        replace(feature, normal=unit(total), is_internal=False)
        if lengths(total) > MOST * lengths(normals).sum()
        else feature
    )
