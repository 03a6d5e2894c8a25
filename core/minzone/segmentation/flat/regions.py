"""From a grown region to a flat face's points: inliers, doubtful points and outliers."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.axes import plane_axes
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import lengths
from minzone.geometry.mesh import fair_sample
from minzone.geometry.neighbours import by_the_edge, distances_to, nearest_in, tree_of
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.geometry.surfels import Surfels
from minzone.model.features import MeasuredFeature, Opening
from minzone.segmentation.flat.growing import GROWING, Region
from minzone.segmentation.labelling import Evidence, afloat, label


@dataclass(frozen=True)
class _Parameters:
    """Widths are in k-nearest-neighbour radii of the face's surfels."""

    sample: int = 4000  # surfels that show the warp and the scatter
    deep_sigmas: float = 6.0  # standard deviations from which a surfel may be another surface's
    ring: int = 7  # neighbouring surfels whose median is the local level
    steep: float = np.radians(35)  # a hollow with steeper sides may be a countersink or a drill's point
    square: float = 2 * np.sin(np.radians(8))  # sine: how far a machined side leans, with draft and noise
    margin: float = 1.25  # to the first deep part of a wall or chamfer
    strip: float = 0.5  # the width of the strips in which a rounded edge is followed
    widest_edge: float = 12
    rounds_off: float = 1.2  # each strip of a rounded edge is so many times as deep as the next
    fewest_in_strip: int = 12  # surfels; a flaw in fewer than half of so many does not move their median
    surrounding: int = 32  # neighbours that show what lies about a place


_BOUNDING = _Parameters()


class _Layout(NamedTuple):
    """Where each surfel is. `members` are the face's, and `walls` the near parts of other surfaces' sides.

    `toward` is the way that the nearest edge leads: 1, -1, or 0 if there is none.
    """

    projections: Floats
    rises: Floats
    members: Indices
    walls: Indices
    is_other: Mask
    is_unclear: Mask
    in_margin: Mask
    toward: Floats
    openings: list[Opening]


@dataclass(frozen=True, eq=False)
class Face:
    surfels: Surfels
    region: Region

    def feature(self, points: Floats) -> MeasuredFeature:
        return (
            self._of_a_scan(points)
            if self.surfels.triangles is None
            else self._of_triangles(self.surfels.triangles)
        )

    def _projections(self, points: Floats) -> Floats:
        return (points - self.region.center) @ plane_axes(self.region.normal).T

    @cached_property
    def _own(self) -> Floats:
        return self.surfels.places[self.region.is_own]

    @cached_property
    def _knn_radius(self) -> float:
        return float(np.median(self.surfels.knn_radii[self.region.is_own]))

    def _terms(self, points: Floats) -> Floats:
        x, y = self._projections(points).T / (np.abs(self._own - self.region.center).max() or 1.0)
        return np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])

    @cached_property
    def _warp(self) -> Floats:
        some = self._own[: _BOUNDING.sample]
        return robust_solution(self._terms(some), (some - self.region.center) @ self.region.normal, rounds=8)

    def _rises(self, points: Floats) -> Floats:
        """Heights above the face's own bow and twist, which are form but no sign of an edge."""
        rises: Floats = (points - self.region.center) @ self.region.normal - self._terms(points) @ self._warp
        return rises

    @cached_property
    def _scatter(self) -> float:
        return robust_sigma(self._rises(self._own[: _BOUNDING.sample])) + 1e-9 * self._knn_radius

    def _departures(self, is_deep: Mask) -> tuple[Mask, Mask, Mask, list[Opening]]:
        """The surfels of other surfaces, of flaws, and of what may be either; and the enclosed surfaces."""
        surfels, region = self.surfels, self.region
        labels, projections = surfels.patches(~region.is_own), self._projections(surfels.places)
        sides = (
            scipy.spatial.ConvexHull(projections[region.is_own], qhull_options="QJ").equations
            if region.is_own.sum() > 3
            else np.ones((1, 3)) * [0, 0, 1]
        )
        sides = sides[:: len(sides) // 64 + 1]
        is_outside = (projections @ sides[:, :2].T + sides[:, 2]).max(axis=1) > 0
        counts = np.bincount(labels, is_deep & ~region.is_own)
        is_large = counts >= (GROWING.fewest if surfels.triangles is None else 1)
        is_other, is_flaw, is_unclear = (
            is_large[labels] & ~region.is_own,
            *np.zeros((2, len(labels)), dtype=bool),
        )
        rim, facing, openings = surfels.beside(region.is_own), np.abs(surfels.normals @ region.normal), []
        for patch in np.setdiff1d(labels[rim], labels[is_outside & ~region.is_own]):
            rows = np.flatnonzero(labels == patch)
            is_level = is_deep[rows] & surfels.is_smooth[rows] & (facing[rows] > np.cos(GROWING.lean / 3))
            sloping, areas = rows[is_deep[rows] & ~is_level], surfels.areas[rows]
            is_square = (
                is_large[patch] and len(sloping) and np.quantile(facing[sloping], 1 - 0.7) < _BOUNDING.square
            )
            has_floor = areas @ is_level > areas.sum() / 8
            is_other[rows] = is_square
            if is_square:
                edge = surfels.places[rows[(rim | surfels.beside(~is_deep))[rows] & is_deep[rows]]]
                middle, inwards = edge.mean(axis=0), bool(self._rises(surfels.places[rows]).sum() < 0)
                openings.append(Opening(middle, 2 * float(lengths(edge - middle).max()), inwards, edge))
            elif has_floor or (
                is_large[patch] and len(sloping) and np.median(facing[sloping]) < np.cos(_BOUNDING.steep)
            ):
                is_unclear[rows] = True
            else:
                is_flaw[rows] = True
        return is_other, is_flaw, is_unclear, openings

    def _of_triangles(self, triangles: Indices) -> MeasuredFeature:
        _, is_flaw, is_unclear, openings = self._departures(np.ones(len(triangles), dtype=bool))
        own = triangles[self.region.is_own | is_flaw]
        inliers = np.unique(own)
        doubtful = {"departure": np.setdiff1d(triangles[is_unclear], inliers)}
        return MeasuredFeature(inliers, taken_as="region", doubtful=doubtful, openings=openings, faces=own)

    @cached_property
    def _depth(self) -> float:
        """From which a surfel may be another surface's."""
        return max(self._knn_radius / 2, _BOUNDING.deep_sigmas * self._scatter)

    def _layout(self) -> _Layout:
        surfels, places, knn_radius, depth = self.surfels, self.surfels.places, self._knn_radius, self._depth
        rises, projections = self._rises(places), self._projections(places)
        is_deep = np.abs(rises) > depth
        is_other, is_flaw, is_unclear, openings = self._departures(is_deep)
        # What is shallow is the face's, even if it leads to another surface, as a scratch may.
        is_member = self.region.is_own | is_flaw | is_unclear
        shallow = np.flatnonzero(~is_deep & ~is_member)
        is_member[shallow] = np.isfinite(distances_to(self._own, places[shallow], 2 * knn_radius))
        is_other &= ~is_member
        is_sloping = ~surfels.is_smooth | (
            np.abs(surfels.normals @ self.region.normal) < np.cos(GROWING.lean)
        )
        walls = np.flatnonzero(is_other & is_deep & is_sloping & (np.abs(rises) < 8 * depth))
        members = np.flatnonzero(is_member)
        in_margin, toward = np.zeros(len(places), dtype=bool), np.zeros(len(places))
        in_margin[members], toward[members] = self._margins(
            projections[members], rises[members], projections[walls], np.sign(rises[walls])
        )
        return _Layout(projections, rises, members, walls, is_other, is_unclear, in_margin, toward, openings)

    def _of_a_scan(self, points: Floats) -> MeasuredFeature:
        layout, heights = self._layout(), self._rises(points)
        members = layout.members
        rows = np.flatnonzero(np.abs(heights) < np.abs(layout.rises[members]).max() + 8 * self._depth)
        tree = tree_of(layout.projections[members])
        away, nearest = tree.query(self._projections(points[rows]), distance_upper_bound=self._knn_radius)
        over = np.flatnonzero(np.isfinite(away))
        over = over[fair_sample(points[rows[over]], len(over))]  # so that the source's order decides nothing
        rows, homes = rows[over], members[nearest[over]]
        labels = label(self._evidence(layout, points[rows], heights[rows], homes))
        is_near = np.abs(heights[rows]) < 3 * self._depth
        return MeasuredFeature(
            np.sort(rows[labels.inliers]),
            taken_as="region",
            doubtful={reason: np.sort(rows[chosen]) for reason, chosen in labels.doubtful.items()},
            outliers={
                "other_surfaces": int((labels.outliers["other_surfaces"] & is_near).sum()),
                "margins": int(labels.outliers["margins"].sum()),
            },
            openings=layout.openings,
        )

    def _evidence(self, layout: _Layout, points: Floats, heights: Floats, homes: Indices) -> Evidence:
        """For points over the face, with their rises and the member that each is over."""
        projections, members = self._projections(points), layout.projections[layout.members]
        is_off = np.abs(heights - layout.rises[homes]) > self._depth / 2
        is_off[is_off] = layout.is_other[tree_of(self.surfels.places).query(points[is_off])[1]]
        inside = ~is_off & ~layout.in_margin[homes]
        is_blend, in_a_bay, is_afloat = np.zeros((3, len(points)), dtype=bool)

        # An edge bends its margin towards the surface beyond it. What deviates the other way may be a burr.
        bends, margins = heights * layout.toward[homes], layout.projections[layout.in_margin]
        bent = np.flatnonzero(inside & (bends > 0))
        away = distances_to(margins, projections[bent], 2 * self._knn_radius)
        is_blend[bent], close = away < self._knn_radius, bent[np.isfinite(away)]
        in_a_bay[close] = self._within_margins(layout.projections[layout.walls], margins, projections[close])

        member = np.searchsorted(layout.members, homes)
        level = self._level(members)[member[inside]]
        noise = max(self.surfels.noise, robust_sigma(heights[inside] - level))
        is_afloat[inside] = afloat(projections[inside], heights[inside], level, noise)
        return Evidence(
            deviations=(points - self.region.center) @ self.region.normal,
            rates=self._terms(points)[:, :3],
            on_other_surface=is_off,
            in_margin=layout.in_margin[homes],
            maybe_in_margin=in_a_bay,
            unexplained=bends < 0,
            suspicions={
                "departure": layout.is_unclear[homes],
                "afloat": is_afloat,
                "edge": by_the_edge(members, members)[member],
                "blend": is_blend,
            },
        )

    def _level(self, projections: Floats) -> Floats:
        """The rise of the grown region about each projection."""
        near = nearest_in(tree_of(self._projections(self._own)), projections, _BOUNDING.ring)[1]
        level: Floats = np.median(self._rises(self._own)[near], axis=1)
        return level

    def _within_margins(self, walls: Floats, margins: Floats, projections: Floats) -> Mask:
        """Which projections are as near an edge as the margin is wide there. Its surfels leave bays."""
        if len(margins) < _BOUNDING.surrounding:
            return np.zeros(len(projections), dtype=bool)
        tree, near = tree_of(walls), tree_of(margins).query(projections, _BOUNDING.surrounding)[1]
        widths = tree.query(margins)[0][near].max(axis=1) + _BOUNDING.strip / 2 * self._knn_radius
        is_within: Mask = tree.query(projections)[0] <= widths
        return is_within

    def _margins(
        self, projections: Floats, rises: Floats, walls: Floats, sides: Floats
    ) -> tuple[Mask, Floats]:
        """Which surfels an edge has touched, and which way the nearest edge leads: 1, -1, or 0 if none.

        Strip by strip away from the edge, while a long stretch of the strip is bent, and less than the last.
        """
        if not len(walls):
            return np.zeros(len(projections), dtype=bool), np.zeros(len(projections))
        away, nearest = tree_of(walls).query(
            projections, distance_upper_bound=_BOUNDING.widest_edge * self._knn_radius
        )
        toward = np.append(sides, 0.0)[nearest]
        strips = np.ceil((away / self._knn_radius - _BOUNDING.margin) / _BOUNDING.strip)
        touched, last, last_bends = (
            strips <= 0,
            np.flatnonzero(strips <= 0),
            np.full((strips <= 0).sum(), np.inf),
        )
        for number in range(1, int(_BOUNDING.widest_edge / _BOUNDING.strip)):
            if (
                len(rows := np.flatnonzero(strips == number)) < _BOUNDING.fewest_in_strip
                or not touched[last].any()
            ):
                break
            along = tree_of(projections[rows]).query(projections[rows], _BOUNDING.fewest_in_strip - 1)[1]
            bends = np.median((toward * rises)[rows[along]], axis=1)
            before = tree_of(projections[last]).query(projections[rows])[1]
            touched[rows] = (
                touched[last[before]]
                & (bends > self._scatter)
                & (last_bends[before] > _BOUNDING.rounds_off * bends)
            )
            last, last_bends = rows, bends
        return touched, toward
