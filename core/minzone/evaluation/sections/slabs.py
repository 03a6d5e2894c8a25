"""A cloud on a wall as sections: its points are parted by height, and slide into the middle of each part."""

from dataclasses import dataclass, replace

import numpy as np

from minzone.evaluation.sections.patch import Patch
from minzone.geometry.arrays import Floats, Indices, in_blocks, offsets
from minzone.geometry.axes import plane_axes
from minzone.geometry.directions import angles, coverage
from minzone.geometry.sampling import spread_indices
from minzone.model.features import MeasuredFeature
from minzone.model.options import Options
from minzone.model.primitives import Cylinder
from minzone.segmentation.curved.profile import SECTORS, Profile, lobes_shown_by, rounds_of
from minzone.segmentation.samples import MIN_CIRCLE_POINTS, ROUGH_FIT_SAMPLE

LISTED_SECTIONS = 5  # in a result, unless more are asked for
SECTION_POINTS = 400  # that a section should have
SMALLEST_SLAB = 60  # points, unless thinner ones are asked for


@dataclass(frozen=True)
class _Parameters:
    max_slabs: int = 32  # unless more are asked for: thinner ones show nothing new, and each is a fit
    max_from_sample: int = 64  # slabs whose borders a sample can decide; their numbers must fit in a byte
    points_per_wave: int = 50  # at a filter's cut-off; scattered points need far more than even ones
    min_coverage: float = 0.85  # of the wall's, in each slab: room for a flaw, but not for a missing side
    dense_points: int = 4000  # from which a slab's middle is halfway between its ends, and not its median
    points_per_degree: int = 75  # of a slab's own trend, so that it follows neither noise nor a flaw
    max_degree: int = 5  # enough for one wave of the axis
    trend_sample: int = 600  # points that are enough for that degree
    trend_gain: float = 0.5  # the share of the scatter that a slab's own trend may leave, to be used


_SLABS = _Parameters()


def sections_of(
    points: Floats, feature: MeasuredFeature, wall: Cylinder, profile: Profile | None, slabs: list[Indices]
) -> list[Patch]:
    """`slabs` number the inliers. Each doubtful one goes with the slab that it is in."""
    doubtful, patches = feature.doubtful_indices, []
    homes = np.zeros(0, dtype=np.intp)
    if len(doubtful):
        tops = [wall.heights(points[feature.inliers[slab]]).max() for slab in slabs[:-1]]
        homes = np.searchsorted(tops, wall.heights(points[doubtful]))
    for number in range(len(slabs)):
        slab = slabs.pop(0)  # to free it
        rows = np.concatenate([feature.inliers[np.sort(slab, kind="stable")], doubtful[homes == number]])
        whole = _slid(
            points, rows.astype(np.int32) if len(points) < 1 << 31 else rows, len(slab), wall, profile
        )
        patch = replace(whole, points=whole.points[: len(slab)], indices=whole.indices[: len(slab)])
        patches.append(replace(patch, with_doubt=whole) if len(rows) > len(slab) else patch)
    return patches


def _slid(points: Floats, rows: Indices, inliers: int, wall: Cylinder, profile: Profile | None) -> Patch:
    """These points, slid along the wall into the middle plane of the first `inliers` of them."""
    frame = np.vstack([plane_axes(wall.axis), wall.axis])
    local = frame / wall.radius @ offsets(points.take(rows, axis=0), wall.center).T
    heights, radii = local[2], np.sqrt(np.einsum("ij,ij->j", local[:2], local[:2]))
    local[:2] /= np.where(radii > 0, radii, 1.0)
    low, high = float(heights[:inliers].min()), float(heights[:inliers].max())
    level = float(np.median(heights[:inliers])) if inliers < _SLABS.dense_points else (low + high) / 2
    thickness, slope, uncertainty = wall.radius * (high - low), wall.taper, 0.0
    radii -= wall.taper * (heights - level) if wall.taper else 0.0
    rise = profile.rise(level, heights, local[:2].T) if profile else np.zeros(0)
    if profile and (own := _own_rise(heights - level, local[:2], radii, rise, inliers)):
        radii -= own[0]
        slope += own[1]
    elif profile:
        radii -= rise
        slope += profile.slope(level, local[:2].T)
        uncertainty = wall.radius * profile.left_over(
            level, heights[:inliers], local[:2, :inliers].T, radii[:inliers]
        )
    local[:2] *= radii
    local[2] = level
    slid = wall.radius * frame.T @ local
    slid += wall.center[:, None]
    return Patch(slid.T, rows, wall.axis, thickness, left_over=uncertainty, slope=slope)


def _own_rise(
    heights: Floats, directions: Floats, radii: Floats, rise: Floats, inliers: int
) -> tuple[Floats, float] | None:
    """The slab's own trend and its slope at height 0, if that follows it far better than the wall's `rise`.

    One polynomial cannot follow a wavy axis along a whole wall, least of all where few points hold it. The
    terms here are also only each section's centre and radius. `directions` is (2, n).
    """
    if not (degree := min(inliers // _SLABS.points_per_degree, _SLABS.max_degree)):
        return None
    some, half = spread_indices(inliers, _SLABS.trend_sample), float(np.abs(heights[:inliers]).max()) or 1.0
    circle = np.vstack([np.ones(len(some)), directions[:, some]])
    powers = np.vander(heights[some] / half, degree + 1, increasing=True).T[1:]
    # The form's own waves are fitted too, or uneven points would pass some of them off as bend.
    waves = np.cumprod(np.tile(circle[1] + 1j * circle[2], (lobes_shown_by(len(some)), 1)), axis=0)
    form = np.vstack([circle[:1], waves.real, waves.imag])
    terms, scatter = _fitted(np.vstack([*(power * circle for power in powers), form]), radii[some] - 1)
    if scatter >= _SLABS.trend_gain * _fitted(form, radii[some] - rise[some] - 1)[1]:
        return None
    terms = np.vstack([np.zeros(3), terms[: 3 * degree].reshape(degree, 3)])
    size, *center = np.polynomial.polynomial.polyval(np.clip(heights / half, -1, 1), terms)
    return size + (center * directions).sum(axis=0), float(terms[1] @ circle.mean(axis=1)) / half


def _fitted(columns: Floats, values: Floats) -> tuple[Floats, float]:
    """The least-squares terms, and the standard deviation that they leave."""
    gram = columns @ columns.T
    terms = np.linalg.solve(gram + 1e-12 * len(values) * np.eye(len(gram)), columns @ values)
    return terms, float(np.sqrt(((values - terms @ columns) ** 2).sum() / (len(values) - len(terms))))


def slabs_of(wall: Cylinder, own: Floats, some: Floats, options: Options) -> list[Indices]:
    """As many slabs as have enough points all the way round, and at the least those that are to be listed.

    Of a large wall, `some` of its points decide where they end.
    """
    count = len(own)
    size = max(SECTION_POINTS, _SLABS.points_per_wave * (options.band[1] or 0), count / _SLABS.max_slabs)
    listed = min(
        options.sections or LISTED_SECTIONS,
        count // (MIN_CIRCLE_POINTS if options.sections else SMALLEST_SLAB),
    )
    wanted = max(int(count / size), listed, 1)
    if len(some) == count or wanted > _SLABS.max_from_sample:
        return _runs(wall, own, wanted)
    heights = wall.heights(some)
    tops = [heights[run].max() for run in _runs(wall, some, wanted)[:-1]]
    homes = np.concatenate(
        [np.searchsorted(tops, wall.heights(block)).astype(np.uint8) for block in in_blocks(own)]
    )
    slabs = np.split(np.argsort(homes, kind="stable"), np.cumsum(np.bincount(homes))[:-1])
    return [slab.astype(np.int32) for slab in slabs if len(slab)]


def _runs(wall: Cylinder, points: Floats, wanted: int) -> list[Indices]:
    """In order of height: so many equal ones, unless some of those would not go all the way round."""
    directions, count = wall.directions(points), len(points)
    order = np.argsort(heights := wall.heights(points))
    if (np.diff(heights[order]) == 0).any():  # or the order of the points would decide
        order = np.lexsort((angles(directions), heights))
    even, whole = np.array_split(order, wanted), coverage(directions[order[:: count // ROUGH_FIT_SAMPLE + 1]])
    if all(coverage(directions[run]) > _SLABS.min_coverage * whole for run in even):
        return even
    return _rounds(order, angles(directions), count // wanted)


def _rounds(order: Indices, around: Floats, size: int) -> list[Indices]:
    """Runs of at least `size` rows that each go as far round as the wall does at their own height.

    Where a wall narrows, no thickness brings back the missing side. So a long run is parted again, by the
    directions that it has itself. One that needs its length to go round, like a slanting line, stays whole.
    """
    if len(order) < 2 * size:
        return [order]
    runs = np.split(order, rounds_of(around[order], size, SECTORS - 1)[1:-1])
    return runs if len(runs) == 1 else [part for run in runs for part in _rounds(run, around, size)]
