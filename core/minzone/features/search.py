"""Finding every ball, or every cylindrical wall, in a scan or a CAD mesh."""

from collections.abc import Iterator

import numpy as np

from minzone import progress
from minzone.arrays import Floats, Indices, Mask
from minzone.directions import lengths
from minzone.features.borders import within
from minzone.features.cloud_selection import select_points
from minzone.features.facets import Facets
from minzone.features.feature import Feature
from minzone.features.growth import Candidate, band, grow, is_convincing
from minzone.features.mesh_selection import select_faces
from minzone.features.models import Ball, Model, Wall, tightened
from minzone.features.seeds import PATCH, Pyramid, Seeds, find_seeds
from minzone.solver.cloud import SAMPLE_SIZE, spread_indices

# The least share of a sphere or circle that makes a feature. One that the user points at may be less.
_LEAST_COVERAGE = {Ball: 0.08, Wall: 0.36}
_LEAST_COVERAGE_IF_POINTED_AT = {Ball: 0.02, Wall: 0.15}
_SHARP_EDGES = (25.0, 35.0, 50.0)  # degrees: from below a chamfer's to above an octagon's
_DENSE_MESH = 100_000  # faces; beyond this the vertices alone show the surface
_SCATTERED = 60_000
_MOST_FAILURES = 300
_PROMISING = 0.1  # the misfit of a seed that should not be left untried in silence


class Search:
    """Iterate for the features. Afterwards `gave_up` says whether likely places were left untried."""

    def __init__(self, points: Floats, faces: Indices | None, kind: type[Model], near: Floats | None = None):
        self._points, self._kind, self._near = points, kind, near
        self._mesh = None if faces is None else Facets(points, faces)
        self._least_coverage = (_LEAST_COVERAGE if near is None else _LEAST_COVERAGE_IF_POINTED_AT)[kind]
        self._claimed = np.zeros(len(points), dtype=bool)
        self._found: list[tuple[Model, float, Floats]] = []  # with its scatter and some of its points
        self.gave_up = False

    def __iter__(self) -> Iterator[Feature]:
        mesh, cloud = self._mesh, self._points
        if mesh is not None and len(mesh.faces) <= _DENSE_MESH:
            yield from self._whole_regions(mesh)
            curved = np.concatenate([np.empty(0, dtype=np.intp), *mesh.curved_regions(_SHARP_EDGES[0], 6)])
            left = curved[~self._claimed[mesh.faces[curved]].all(axis=1)]
            cloud = mesh.scattered_points(left, _SCATTERED) if len(left) else cloud[:0]
        if len(cloud) >= PATCH:
            yield from self._grown_from_seeds(Pyramid(cloud))

    def _whole_regions(self, mesh: Facets) -> Iterator[Feature]:
        """In a CAD mesh, most features are exactly a region between sharp edges."""
        for sharp in _SHARP_EDGES:
            for region in mesh.curved_regions(sharp, fewest_faces=8):
                vertices = np.unique(mesh.faces[region])
                if self._claimed[vertices].all():
                    continue
                points = self._points[vertices]
                start = (
                    Ball.through(points) if self._kind is Ball else Wall.through(points, mesh.axis_of(region))
                )
                model, sigma = tightened(start, points, rounds=5)
                if mesh.facing(model, region).mean() > 0.5:
                    place = self._points[mesh.faces[region[len(region) // 2]]].mean(axis=0)
                    yield from self._if_new(Candidate(model, sigma, points, place), None)

    def _grown_from_seeds(self, pyramid: Pyramid) -> Iterator[Feature]:
        seeds = find_seeds(pyramid, self._kind, self._near)
        untried, failures = self._by_promise(seeds), 0
        while len(untried) and failures < _MOST_FAILURES:
            progress.report("trying them", len(seeds.places) - len(untried), len(seeds.places))
            candidate = grow(pyramid, seeds.seed(untried[0], self._kind))
            untried, found = untried[1:], []
            if self._is_known(candidate.points).sum() <= 0.85 * len(candidate.points):
                found = list(self._if_new(candidate, pyramid))
                yield from found
                failures += not found
            places = seeds.places[untried]
            untried = untried[~(self._is_known(places) if found else _is_on(candidate, places))]
        self.gave_up = bool((seeds.misfits[untried] < _PROMISING).any())

    def _by_promise(self, seeds: Seeds) -> Indices:
        if self._near is None:
            return np.argsort(seeds.misfits, kind="stable")
        is_far = lengths(seeds.places - self._near) > 1.2 * lengths(seeds.places - seeds.centers)
        return np.lexsort((seeds.misfits, is_far))

    def _is_known(self, places: Floats) -> Mask:
        """Which places lie on a feature that has been found."""
        known = np.zeros(len(places), dtype=bool)
        for model, sigma, points in self._found:
            on_it = np.abs(model.deviations(places)) < band(sigma, model.radius)
            if isinstance(model, Wall):
                heights, ends = model.heights(places), model.heights(points)
                on_it &= (heights > ends.min() - model.radius / 4) & (heights < ends.max() + model.radius / 4)
            known |= on_it
        return known

    def _if_new(self, candidate: Candidate, pyramid: Pyramid | None) -> Iterator[Feature]:
        """The candidate's feature, if it convinces before and after its points are chosen."""
        if not is_convincing(candidate.model, candidate.sigma, candidate.points, self._least_coverage):
            return
        if self._mesh is not None:
            selected = select_faces(self._mesh, candidate)
        else:
            selected = None if pyramid is None else select_points(pyramid, candidate)
        if selected is None:
            return
        feature, sigma = selected
        points = self._points[feature.indices]
        if feature.model and is_convincing(feature.model, sigma, points, self._least_coverage):
            is_new = self._claimed[feature.indices].mean() < 0.4
            self._claimed[feature.indices] = True
            self._found.append((feature.model, sigma, points[spread_indices(len(points), SAMPLE_SIZE)]))
            if is_new:
                yield feature


def _is_on(candidate: Candidate, places: Floats) -> Mask:
    """Which places would only lead to the same candidate again."""
    model, size = candidate.model, float(lengths(candidate.points - candidate.place).max(initial=0.0))
    on_it = np.abs(model.deviations(places)) < band(candidate.sigma, model.radius)
    on_it[on_it] = within(min(size, model.radius) / 4, places[on_it], candidate.points)
    return on_it
