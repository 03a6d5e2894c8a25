"""Every point of an aligned scan on its nearest face."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.alignment.projection import NominalSurface
from minzone.alignment.search import Pose
from minzone.geometry import motions
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.mesh import fair_sample
from minzone.geometry.neighbours import distances_to, spacing_of
from minzone.geometry.sampling import spread_indices
from minzone.segmentation.nominal.catalogue import rows_by_label
from minzone.segmentation.nominal.foreign import Belonging, belongings
from minzone.segmentation.samples import MIN_SCANNED_POINTS


@dataclass(frozen=True)
class _Parameters:
    off: float = 4.0  # times the residual, from which a point is not on its face
    exact: float = 1e-6  # of the part's size, the same where there is no noise
    sample: int = 16_000  # points that give the spacing


_ASSIGNING = _Parameters()


class Assignment:
    """Lengths are the nominal's. `offset` is the radius of a probe whose centres the points are.

    Attributes:
        samples, deviations, clearances: of each point; see `Projections`.
        spacing: of the points; 0 if they do not come from a scanner.
        belongings: whether each is the part's own.
    """

    def __init__(
        self, points: Floats, surface: NominalSurface, pose: Pose, offset: float, is_scanned: bool
    ) -> None:
        self.points, self.surface, self.pose, self.offset = points, surface, pose, offset
        self.samples, self.deviations, self.clearances = surface.project(points, pose.motion, offset)
        self.noise = max(pose.residual, _ASSIGNING.exact * surface.size)
        self.spacing, self.belongings = 0.0, np.zeros(len(points), dtype=np.int8)
        if is_scanned and len(points) >= MIN_SCANNED_POINTS:
            some = points[fair_sample(points, _ASSIGNING.sample)]
            self.spacing = pose.scale * spacing_of(some) * (len(some) / len(points)) ** 0.5
            rows = np.flatnonzero(
                (self.deviations if surface.is_oriented else np.abs(self.deviations)) > 2 * self.noise
            )
            found = self.samples[rows], np.abs(self.deviations[rows]), self.clearances[rows]
            self.belongings[rows] = belongings(
                surface, self.placed(rows), *found, self.spacing, self.noise, self._near
            )

    def placed(self, rows: Indices) -> Floats:
        return motions.moved(self.pose.motion, self.points.take(rows, axis=0))

    def faces_of(self, rows: Indices | slice) -> Indices:
        faces: Indices = self.surface.samples.faces[self.samples[rows]]
        return faces

    @cached_property
    def by_face(self) -> list[Indices]:
        return rows_by_label(self.faces_of(slice(None)), len(self.surface.nominal.faces))

    @cached_property
    def off(self) -> tuple[Indices, Floats]:
        """The rows that no face explains, but for those of a table; and where they are."""
        is_off = np.abs(self.deviations) > _ASSIGNING.off * self.noise
        rows = np.flatnonzero(is_off & (self.belongings != Belonging.TABLE))
        return rows, self.placed(rows)

    @cached_property
    def shifts(self) -> Floats:
        """For each face, how far most of it is from its place. Then a 0 for no face."""
        shifts = np.zeros(len(self.by_face) + 1)
        for face, rows in enumerate(self.by_face):
            rows = rows[spread_indices(len(rows), 2000)]
            if len(rows := rows[(self.belongings[rows] == Belonging.OWN) & (self.clearances[rows] > 0)]):
                sizes = np.abs(self.deviations[rows])
                shifts[face] = np.partition(sizes, rank := int(0.9 * len(sizes)))[rank]
        return shifts

    @cached_property
    def is_seen(self) -> Mask:
        """For each of the nominal's even samples, whether the scan has a point of its face by it."""
        own, rows = (
            self.surface.samples,
            np.flatnonzero((self.belongings == Belonging.OWN) & (self.clearances >= 0)),
        )
        hit = np.flatnonzero(np.bincount(self.samples[rows], minlength=len(own.places)))
        if not len(hit):
            return np.zeros(own.even, dtype=bool)
        apart, reach = 4 * self.surface.size, max(1.5 * own.spacing, 2 * self.spacing)
        places = np.column_stack([own.places, apart * own.faces])  # a fourth coordinate keeps faces apart
        return np.isfinite(distances_to(places[hit], places[: own.even], reach))

    def _near(self, faces: Indices) -> Floats:
        """Some of the points that lie on these faces."""
        rows = np.concatenate([self.by_face[face] for face in faces])
        rows = rows[np.abs(self.deviations[rows]) < _ASSIGNING.off * self.noise]
        return self.placed(rows)
