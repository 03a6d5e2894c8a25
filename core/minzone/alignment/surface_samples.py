"""Samples all over a nominal, each of which knows its face and the nearest edge of that face."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample, from_segments
from minzone.geometry.neighbours import nearest_in, patch_axes, tree_of
from minzone.model.nominal import Nominal


@dataclass(frozen=True)
class _Parameters:
    by_area: int = 30_000  # samples that are spread evenly
    least_a_face: int = 40  # more for each face, however small
    most_a_curved_face: int = 20_000  # of a face with no primitive, every triangle has one up to this
    widest_gap: float = 2.5  # in spacings, that chance leaves between samples
    of_a_scan: int = 200_000  # points of a scanned nominal that are kept
    neighbours: int = 16  # that give such a point its normal


_SAMPLING = _Parameters()


@dataclass(frozen=True, eq=False)
class SurfaceSamples:
    """The first `even` samples are spread by area, in a random order. The rest are on small faces and edges.

    Attributes:
        normals: those of the facets, out of the material; of a scan without normals, of either sign.
        faces, triangles: what each sample is on. A scan has no triangles.
        clearances, inward: the distance from the nearest edge of its face, and the direction away from that.
        beyond, turns: the face across that edge, or -1; and the angle by which the surface turns
            there, which is negative at a convex edge.
        spacing: the side of the square that each even sample has to itself.
        gap: no place on the surface is farther from a sample.
    """

    places: Floats
    normals: Floats
    faces: Indices
    triangles: Indices | None
    clearances: Floats
    inward: Floats
    beyond: Indices
    turns: Floats
    even: int
    spacing: float

    @property
    def gap(self) -> float:
        return _SAMPLING.widest_gap * self.spacing

    @classmethod
    def of_a_mesh(cls, nominal: Nominal, across: Indices) -> Self:
        """`across` has the triangle beyond each side of each triangle."""
        corners, labels = nominal.part.points[nominal.part.faces], nominal.labels
        normals = area_normals(corners)
        areas, normals = lengths(normals), unit(normals)
        spacing = float(np.sqrt(areas.sum() / _SAMPLING.by_area))
        rng, homes = np.random.default_rng(0), _homes(nominal, areas)
        inner = np.einsum("nc,ncd->nd", rng.dirichlet(np.ones(3), len(homes)), corners[homes])

        owners, sides = np.nonzero((across < 0) | (labels[across] != labels[:, None]))
        starts, steps = corners[owners, sides], corners[owners, (sides + 1) % 3] - corners[owners, sides]
        others, inward = across[owners, sides], unit(np.cross(normals[owners], steps))
        sines = np.einsum("nd,nd->n", normals[others], inward)
        turns = np.arctan2(sines, np.einsum("nd,nd->n", normals[others], normals[owners])) * (others >= 0)
        counts = np.ceil(lengths(steps) / spacing).astype(np.intp)
        edge = np.repeat(np.arange(len(owners)), counts)
        shares = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge] + 0.5) / counts[edge]
        outer = starts[edge] + shares[:, None] * steps[edge]

        nearest, is_bounded = _nearest_of_its_face(inner, labels[homes], outer, labels[owners[edge]])
        own, arms = edge[nearest[is_bounded]], np.zeros_like(inner)
        arms[is_bounded] = from_segments(inner[is_bounded], starts[own], steps[own])
        edge_of = np.full(len(inner), -1)
        edge_of[is_bounded] = own
        edge_of, triangles = np.append(edge_of, edge), np.append(homes, owners[edge])
        along = arms - normals[homes] * np.einsum("nd,nd->n", arms, normals[homes])[:, None]
        return cls(
            places=np.vstack([inner, outer]),
            normals=normals[triangles],
            faces=labels[triangles],
            triangles=triangles,
            clearances=np.append(np.where(is_bounded, lengths(arms), np.inf), np.zeros(len(outer))),
            inward=np.vstack([unit(along), inward[edge]]),
            beyond=np.append(np.where(others < 0, -1, labels[others]), -1)[edge_of],
            turns=np.append(turns, 0.0)[edge_of],
            even=_SAMPLING.by_area,
            spacing=spacing,
        )

    @classmethod
    def of_a_scan(cls, nominal: Nominal) -> Self:
        """A face of a scan ends where its points are nearest to those of another."""
        rows = fair_sample(nominal.part.points, _SAMPLING.of_a_scan)
        places, faces = nominal.part.points[rows], nominal.labels[rows]
        distances, near = nearest_in(tree_of(places), places, min(_SAMPLING.neighbours, len(places)))
        normals = patch_axes(places[near])[1]
        if nominal.part.normals is not None:
            normals *= np.where(np.einsum("nd,nd->n", normals, nominal.part.normals[rows]) < 0, -1, 1)[
                :, None
            ]
        # Each point that has a neighbour on another face puts that neighbour on the edge of its own.
        starts, columns = np.nonzero(faces[near] != faces[:, None])
        edges = near[starts, columns]
        nearest, is_bounded = _nearest_of_its_face(places, faces, places[edges], faces[starts])
        arms, beyond = np.zeros_like(places), np.full(len(places), -1)
        arms[is_bounded] = places[is_bounded] - places[edges[nearest[is_bounded]]]
        beyond[is_bounded] = faces[edges[nearest[is_bounded]]]
        arms -= normals * np.einsum("nd,nd->n", arms, normals)[:, None]
        spacing = float(np.median(distances[:, -1]) * np.sqrt(np.pi / near.shape[1]))
        clearances = np.where(is_bounded, lengths(arms), np.inf)
        return cls(
            places,
            normals,
            faces,
            None,
            clearances,
            unit(arms),
            beyond,
            np.zeros(len(places)),
            len(places),
            spacing,
        )


def _homes(nominal: Nominal, areas: Floats) -> Indices:
    """The triangle of each sample that is not on an edge."""
    labels, order = nominal.labels, np.argsort(nominal.labels, kind="stable")

    def drawn(weights: Floats, count: int) -> Indices:
        shares = np.cumsum(weights[order])
        homes: Indices = order[np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count)]
        return homes

    has_no_primitive = np.array([face.primitive is None for face in nominal.faces])
    is_thinned = np.random.default_rng(1).random(len(labels)) * np.bincount(labels)[labels]
    return np.concatenate(
        [
            np.random.default_rng(2).permutation(drawn(areas, _SAMPLING.by_area)),
            drawn(areas / np.bincount(labels, areas)[labels], _SAMPLING.least_a_face * len(nominal.faces)),
            np.flatnonzero(has_no_primitive[labels] & (is_thinned < _SAMPLING.most_a_curved_face)),
        ]
    )


def _nearest_of_its_face(
    places: Floats, faces: Indices, targets: Floats, their_faces: Indices
) -> tuple[Indices, Mask]:
    """For each place, the nearest target on the same face, and whether there is one."""
    is_bounded = np.isin(faces, their_faces)
    nearest = np.zeros(len(places), dtype=np.intp)
    if is_bounded.any():
        apart = 4 * float(np.ptp(places, axis=0).max())  # a fourth coordinate keeps the faces from each other
        tree = tree_of(np.column_stack([targets, apart * their_faces]))
        nearest[is_bounded] = nearest_in(tree, np.column_stack([places, apart * faces])[is_bounded])[1]
    return nearest, is_bounded
