"""Where in a cloud a ball or a wall might be: small patches, at every scale, that curve like one."""

from dataclasses import dataclass

import numpy as np

from minzone import progress
from minzone.arrays import Floats
from minzone.directions import lengths
from minzone.features.models import Ball, Model, Wall
from minzone.neighbours import tree_of

PATCH = 32
THINNING = 4
_MOST_SEEDS = 10_000  # at each scale
_SEEDS_NEAR_A_PLACE = 60
_POINTS_A_SEED = 5
_WORST_MISFIT = 0.35  # the scatter about a patch's curve, over the curve's own
_NEARLY_A_LINE = 0.05  # a patch's second variance over its first
_LARGEST_RADIUS = 5.0  # in sizes of the cloud


class Pyramid:
    """A cloud and ever thinner random samples of it. A patch of a thinner one is wider and less noisy."""

    def __init__(self, points: Floats) -> None:
        self.order = np.random.default_rng(0).permutation(len(points))
        self.levels = [points]
        while (count := len(self.levels[-1]) // THINNING) >= 2 * PATCH:
            self.levels.append(points[self.order[:count]])
        self.trees = [tree_of(level) for level in self.levels]

    def around(self, level: int, place: Floats, count: int) -> Floats:
        """The nearest points of a level, from near to far."""
        found: Floats = self.levels[level][self.trees[level].query(place, min(count, self.trees[level].n))[1]]
        return found


@dataclass(frozen=True, eq=False)
class Seed:
    model: Model
    place: Floats
    level: int


@dataclass(frozen=True, eq=False)
class Seeds:
    """One row for each patch: where it is, how it curves, and how well."""

    places: Floats
    centers: Floats
    axes: Floats
    misfits: Floats
    levels: Floats

    def seed(self, row: int, kind: type[Model]) -> Seed:
        center, place = self.centers[row], self.places[row]
        radius = float(lengths(place - center))
        model = Ball(center, radius) if kind is Ball else Wall(center, self.axes[row], radius)
        return Seed(model, place, int(self.levels[row]))


def find_seeds(pyramid: Pyramid, kind: type[Model], near: Floats | None) -> Seeds:
    points, rows = pyramid.levels[0], []
    size = float(lengths(np.ptp(pyramid.levels[-1], axis=0)))
    for level, (cloud, tree) in enumerate(zip(pyramid.levels, pyramid.trees, strict=True)):
        progress.report("looking for curved patches", level, len(pyramid.levels))
        places = points[pyramid.order[: min(len(cloud) // _POINTS_A_SEED, _MOST_SEEDS)]]
        if near is not None:
            places = np.vstack([places, pyramid.around(level, near, _SEEDS_NEAR_A_PLACE)])
        found = _curved(cloud[tree.query(places, PATCH)[1]], kind, _LARGEST_RADIUS * size)
        rows.append((*found, np.full(len(found[0]), float(level))))
    return Seeds(*(np.concatenate(column) for column in zip(*rows, strict=True)))


def _curved(
    patches: Floats, kind: type[Model], largest_radius: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """The place, centre of curvature, axis and misfit of those (k, m, 3) patches that curve like `kind`."""
    middles = patches.mean(axis=1)
    arms = patches - middles[:, None]
    variances, frames = np.linalg.eigh(arms.transpose(0, 2, 1) @ arms / PATCH)
    wide = variances[:, 1] > _NEARLY_A_LINE * variances[:, 2]
    middles, frames, sizes = middles[wide], frames[wide], np.sqrt(variances[wide, 2])
    height, x, y = (arms[wide] @ frames / sizes[:, None, None]).transpose(2, 0, 1)
    design = np.stack([x * x / 2, x * y, y * y / 2, x, y, np.ones_like(x)], axis=1)
    terms = np.linalg.solve(
        design @ design.transpose(0, 2, 1) + 1e-9 * np.eye(6), design @ height[:, :, None]
    )
    curve = (terms * design).sum(axis=1)
    misfits = (height - curve).std(axis=1) / (curve.std(axis=1) + 1e-12)
    bends, ways = np.linalg.eigh(terms[:, [[0, 1], [1, 2]], 0])
    each, stronger = np.arange(len(bends)), np.abs(bends).argmax(axis=1)
    strong, weak = bends[each, stronger], bends[each, 1 - stronger]
    suits = weak * strong > 0.5 * strong**2 if kind is Ball else np.abs(weak) < 0.3 * np.abs(strong)
    good = suits & (misfits < _WORST_MISFIT) & (np.abs(strong) * largest_radius > sizes)
    bend = ((strong + weak) / 2 if kind is Ball else strong)[good]
    normals = frames[good, :, 0] * sizes[good, None]
    places = middles[good] + normals * terms[good, 5]
    axes = (frames[good, :, 1:] @ ways[each, :, 1 - stronger][good, :, None])[:, :, 0]
    return places, places + normals / bend[:, None], axes, misfits[good]
