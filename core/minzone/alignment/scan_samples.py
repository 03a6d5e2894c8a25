"""A fair sample of a scan, which depends on its points but not on their order, and normals for some of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from minzone.alignment.salience import OrientedPoints
from minzone.geometry.arrays import Floats, Indices
from minzone.geometry.axes import principal_axes
from minzone.geometry.directions import lengths, unit
from minzone.geometry.mesh import area_normals, fair_sample, is_coarse
from minzone.geometry.neighbours import nearest_in, patch_axes, tree_of
from minzone.geometry.robust import bulk
from minzone.geometry.sampling import spread_indices


@dataclass(frozen=True)
class _Parameters:
    samples: int = 48_000  # that show even a small hole
    triangles: int = 20_000  # that tell a CAD mesh from a scanned one
    sparse: int = 400  # points, too few to have neighbours on their own face
    neighbours: tuple[int, ...] = (12, 32, 80)  # in a patch, as the noise calls for
    thinnest: int = 4000  # samples, from which patches are still drawn
    trials: int = 200  # patches that judge a size of patch
    roughest: float = 0.2  # a patch's thickness over its width, at which it still has a normal
    enough: float = 0.5  # of the patches have one


_SAMPLING = _Parameters()


class _Patches(NamedTuple):
    """Patches of so many neighbours in a tree, and the scatter of points about their planes."""

    tree: Any
    neighbours: int
    noise: float


@dataclass(frozen=True, eq=False)
class ScanSamples:
    """Any first part of `places` is a fair sample too. Those of a CAD mesh have their triangles' normals."""

    places: Floats
    facet_normals: Floats | None = None
    tables: tuple[OrientedPoints, ...] = ()  # that were set aside
    _known: list[Floats] = field(default_factory=list)

    @classmethod
    def of(cls, points: Floats, faces: Indices | None) -> Self:
        if faces is None or not _is_cad(points, faces):
            return cls(points[fair_sample(points, _SAMPLING.samples)])
        corners = points[faces]
        corners = corners[fair_sample(corners.sum(axis=1), len(corners))]
        rng, normals = np.random.default_rng(0), area_normals(corners)
        shares, count = np.cumsum(lengths(normals)), _SAMPLING.samples
        homes = rng.permutation(np.searchsorted(shares, shares[-1] * (np.arange(count) + 0.5) / count))
        places = np.einsum("nc,ncd->nd", rng.dirichlet(np.ones(3), count), corners[homes])
        return cls(places, unit(normals[homes]))

    def scaled(self, scale: float) -> "ScanSamples":
        return self if scale == 1 else ScanSamples(self.places * scale, self.facet_normals)

    @cached_property
    def size(self) -> float:
        """The diagonal of a box round all but stray points."""
        some = bulk(self.places[:2000])
        return float(lengths(np.ptp(some @ principal_axes(some).T, axis=0)))

    @property
    def thickness(self) -> float:
        return float(np.ptp(self.places @ principal_axes(self.places[:2000])[2]))

    @property
    def is_sparse(self) -> bool:
        return len(self.places) < _SAMPLING.sparse

    @property
    def noise(self) -> float:
        """An upper bound: curvature, and the far side of a thin wall, add to it."""
        return 0.0 if self.is_sparse or self.facet_normals is not None else self._patches.noise

    def oriented(self, count: int) -> OrientedPoints:
        """The first so many. Normals are found only as they are asked for."""
        places = self.places[:count]
        if self.facet_normals is not None or self.is_sparse:
            return OrientedPoints(
                places, 0 * places if self.facet_normals is None else self.facet_normals[:count]
            )
        if len(new := places[sum(map(len, self._known)) :]):
            self._known.append(_normals(new, *self._patches[:2])[0])
        return OrientedPoints(places, np.concatenate(self._known)[:count])

    @cached_property
    def _patches(self) -> _Patches:
        """The smallest of which most are wider than the noise, and span scanned lines; or else the best."""
        counts = [len(self.places)]
        while counts[-1] > 2 * _SAMPLING.thinnest:
            counts.append(counts[-1] // 3)
        sizes = [(count, _SAMPLING.neighbours[0]) for count in counts]
        sizes += [(counts[-1], more) for more in _SAMPLING.neighbours[1:]]
        tried: list[tuple[float, _Patches]] = []
        for count, neighbours in sizes:
            tree = tree_of(self.places[:count])
            normals, thickness = _normals(self.places[: _SAMPLING.trials], tree, neighbours)
            share = float(normals.any(axis=1).mean())
            tried.append((share, _Patches(tree, neighbours, float(np.quantile(thickness, 0.4)) * 1.2)))
            if share >= _SAMPLING.enough:
                break
        return max(tried, key=lambda each: each[0])[1]


def _is_cad(points: Floats, faces: Indices) -> bool:
    """A large mesh is judged by some of its triangles, as if each were as many times larger."""
    if len(faces) <= _SAMPLING.triangles:
        return is_coarse(points[faces])
    return is_coarse(points[faces[spread_indices(len(faces), _SAMPLING.triangles)]]) and is_coarse(
        points[faces]
    )


def _normals(places: Floats, tree: Any, neighbours: int) -> tuple[Floats, Floats]:
    """Zero where a patch is rough, or lies along a line; and each patch's thickness."""
    spreads, normals = patch_axes(tree.data[nearest_in(tree, places, neighbours)[1]])
    thickness, width, length = spreads.T
    is_flat = (thickness < _SAMPLING.roughest * width) & (width > length / 4)
    return normals * is_flat[:, None], thickness
