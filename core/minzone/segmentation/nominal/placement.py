"""A scan in one pose on its nominal, and the features that it has there."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from minzone.alignment.search import Pose
from minzone.errors import AbsentError, FeatureError, UnseenError
from minzone.geometry import motions
from minzone.geometry.arrays import Indices
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import is_coarse
from minzone.model.features import FeatureSpec, MeasuredFeature
from minzone.model.primitives import Round
from minzone.readers.scan import Scan
from minzone.segmentation.nominal.absence import is_closed
from minzone.segmentation.nominal.assignment import Assignment
from minzone.segmentation.nominal.catalogue import Catalogue
from minzone.segmentation.nominal.regions import Region
from minzone.segmentation.samples import Samples

_RING = 0.02  # in radii: points that span less along the axis are one section
_TWIN = 0.005  # of the part's size, by which features that a symmetry swaps may differ


class Placement:
    """`first` is the same scan in another, which lends the features that coincide."""

    def __init__(
        self, scan: Scan, catalogue: Catalogue, pose: Pose, offset: float, first: "Placement | None" = None
    ) -> None:
        self.scan, self.catalogue, self.pose, self._offset, self._first = scan, catalogue, pose, offset, first
        self._features: dict[tuple[int, ...], MeasuredFeature | FeatureError] = {}

    @cached_property
    def of_the_points(self) -> Assignment:
        return Assignment(
            self.scan.points, self.catalogue.surface, self.pose, self._offset, self._samples is None
        )

    def feature(self, spec: FeatureSpec) -> MeasuredFeature:
        """In the scan's own points and coordinates."""
        if spec.faces not in self._features:
            try:
                twin = self._twin(spec)
                self._features[spec.faces] = (
                    self._first.feature(twin) if self._first and twin else self._measured(spec)
                )
            except FeatureError as error:
                self._features[spec.faces] = error
        if isinstance(feature := self._features[spec.faces], FeatureError):
            raise feature
        return feature

    def shows(self, spec: FeatureSpec) -> bool:
        """Whether the feature's place was scanned, whatever is there."""
        with suppress(FeatureError):
            self.feature(spec)
        return not isinstance(self._features[spec.faces], UnseenError)

    def measured_rows(self) -> list[Indices]:
        """The points of the features that were asked for so far."""
        return [one.inliers for one in self._features.values() if isinstance(one, MeasuredFeature)]

    def _twin(self, spec: FeatureSpec) -> FeatureSpec | None:
        """The feature that the first pose puts where this one puts `spec`."""
        if self._first is None:
            return None
        symmetry, catalogue = self._first.pose.motion @ np.linalg.inv(self.pose.motion), self.catalogue
        center, axis = (
            motions.moved(symmetry, spec.primitive.center[None])[0],
            motions.turned(symmetry, spec.primitive.axis),
        )
        if not len(specs := catalogue.curved if spec.diameter else catalogue.planes):
            return None
        away = lengths(np.array([one.primitive.center for one in specs]) - center)
        for twin in (specs[n] for n in np.flatnonzero(away < _TWIN * catalogue.surface.size)):
            areas = [catalogue.areas[list(one.faces)].sum() for one in (twin, spec)]
            facing = float(twin.primitive.axis @ axis)
            is_along = not axis.any() or (abs(facing) if spec.diameter else facing) > 0.999
            sizes = (twin.diameter or 1.0) / (spec.diameter or 1.0), areas[0] / areas[1]
            if is_along and twin.is_internal == spec.is_internal and np.allclose(sizes, 1, atol=_TWIN):
                return twin
        return None

    @cached_property
    def _samples(self) -> Samples | None:
        """A coarse mesh has its vertices on edges, which are no one face's. So its triangles are sampled."""
        points, faces = self.scan.points, self.scan.faces
        some = None if faces is None else points[faces[:: len(faces) // 200_000 + 1]]
        return (
            Samples(points, faces)
            if some is not None and is_coarse(some) and is_coarse(points[faces])
            else None
        )

    @cached_property
    def _assignment(self) -> Assignment:
        if self._samples is None:
            return self.of_the_points
        return Assignment(self._samples.points, self.catalogue.surface, self.pose, 0.0, is_scanned=False)

    def _measured(self, spec: FeatureSpec) -> MeasuredFeature:
        region, back = Region(self._assignment, self.catalogue, spec), np.linalg.inv(self.pose.motion)
        if is_closed(self._assignment, spec, region.actual):
            raise AbsentError("the bore does not go through: the scan shows a surface across one of its ends")
        feature, actual = region.labelled(), region.actual
        axis, shape = unit(motions.turned(back, actual.axis)), None
        if isinstance(actual, Round):
            center = motions.moved(back, actual.center[None])[0]
            shape = replace(actual, center=center, radius=actual.radius / self.pose.scale, axis=axis)
        inliers = (
            self._samples.in_source(feature.inliers, shape) if self._samples else np.sort(feature.inliers)
        )
        if len(inliers) < 3:
            raise region.why_not()
        if shape is None:
            normal = axis if self.catalogue.surface.is_oriented else None
            return replace(feature, inliers=inliers, normal=normal)
        is_ring = bool(axis.any() and np.ptp(shape.heights(self.scan.points[inliers])) < _RING)
        ends = motions.moved(
            back, spec.primitive.center + np.outer([-1, 1], spec.half_length * spec.primitive.axis)
        )
        return replace(
            feature, inliers=inliers, shape=shape, is_profile=is_ring, ends=ends if axis.any() else None
        )
