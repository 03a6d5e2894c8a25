"""What scans are aligned with: a nominal's surface samples, and the features that a plan names."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minzone.alignment.surface import Surface
from minzone.alignment.voting import Voting
from minzone.geometry.arrays import Floats, Indices, Mask
from minzone.model.features import FeatureSpec


@dataclass(frozen=True, eq=False)
class Reference:
    """For each feature, `members` says which samples are on it, and `sags` how far its facets are off it."""

    surface: Surface
    features: list[FeatureSpec]
    members: list[Mask]
    sags: list[float]

    @cached_property
    def voting(self) -> Voting:
        return Voting(self.surface)

    @cached_property
    def owners(self) -> Indices:
        """For each sample, the number from 1 of the round feature that it is on, or 0."""
        owners = np.zeros(len(self.surface.places), dtype=np.intp)
        for number, (feature, is_own) in enumerate(zip(self.features, self.members, strict=True), start=1):
            owners[is_own & bool(feature.diameter)] = number
        return owners

    @cached_property
    def slacks(self) -> Floats:
        """For each sample, how far the true surface may be from it: a facet sags."""
        slacks: Floats = np.array([0.0, *self.sags])[self.owners] * (self.surface.noise == 0)
        return slacks

    @property
    def landmarks(self) -> Floats:
        """Places that stay where they are if a feature is turned or flipped onto itself."""
        places = [
            one.primitive.center if one.diameter else one.extent[:12_000].mean(axis=0)
            for one in self.features
        ]
        return np.reshape(places, (-1, 3))

    def could_be_a_fixture(self, points: Floats) -> Mask:
        """Which points are well clear of the material. Only a mesh's triangles say where that is."""
        surface = self.surface
        near = surface.roughly_nearest(points)
        heights = np.einsum("nd,nd->n", points - surface.places[near], surface.normals[near])
        volume = surface.areas @ np.einsum("nd,nd->n", surface.places - surface.frame[0], surface.normals)
        clearances = np.abs(heights) / 2 if surface.triangles is None else heights * np.sign(volume)
        is_clear: Mask = clearances > surface.size / 20
        return is_clear
