"""The points of a cloud that belong to a candidate feature."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import angles, unit
from minzone.features import borders
from minzone.features.feature import Feature
from minzone.features.growth import Candidate, band
from minzone.features.models import Ball, Model, Wall, tightened
from minzone.features.seeds import PATCH, Pyramid
from minzone.features.shoulders import go_all_round, step_heights
from minzone.neighbours import tree_of
from minzone.solver.cloud import spread_indices

_SHELL = 0.35  # radii; nothing farther from the surface can bear on the choice
_MAX_ROUNDS = 8  # a long wall is reached a stretch at a time, as its axis firms up
_NEIGHBOURS = 8
_LONGEST_LINK = 0.4  # radii
_LONE = 5  # a group of fewer points is no surface
_SKIN = 0.2  # of the feature's points: a group with so many over its surface is a second skin
_STUB = 20  # points
_DUSTY = 5
_HIGHEST_SPIKE = 0.02  # radii; a lone point that floats higher is not part of the surface
_SECTORS = 24


def select_points(pyramid: Pyramid, candidate: Candidate) -> tuple[Feature, float] | None:
    """The feature, and the standard deviation of its points."""
    points, count = pyramid.levels[0], 0
    for _ in range(_MAX_ROUNDS):
        model = candidate.model
        sizes = np.abs(model.deviations(points))
        shell = np.flatnonzero(sizes < _SHELL * model.radius)
        close = shell[sizes[shell] < band(candidate.sigma, model.radius)]
        if isinstance(model, Wall):
            close = close[_same_stretch(model, points[close], candidate)]
            close = close[_between_steps(model, points[close], candidate.place)]
        if len(close) < PATCH // 2:
            return None
        model, sigma = tightened(model, points[close], rounds=6)
        candidate = replace(candidate, model=model, sigma=sigma)
        if len(close) < 1.01 * count:
            break
        count = len(close)
    return _without_other_surfaces(pyramid, candidate, shell, close), candidate.sigma


def _same_stretch(wall: Wall, points: Floats, candidate: Candidate) -> Mask:
    """Which points near an endless wall are of the unbroken stretch where the candidate began."""
    known = np.sort(wall.heights(candidate.points))
    middle = known[len(known) // 10 : len(known) - len(known) // 10]
    # Steps long enough to hold points all round, and to bridge the rings of a scan that has them.
    step = max(
        np.ptp(middle) * 4 * _SECTORS / len(middle), 2 * np.sort(np.diff(middle))[-3:][0], 1e-3 * wall.radius
    )
    steps = np.rint((wall.heights(points) - wall.heights(candidate.place)) / step).astype(np.intp)
    sectors = (angles(wall.flat(points)) * (_SECTORS / (2 * np.pi))).astype(np.intp) % _SECTORS
    numbers, filled = np.unique(np.unique(steps * _SECTORS + sectors) // _SECTORS, return_counts=True)
    good = set(numbers[filled >= 0.5 * filled[np.abs(numbers) <= 1].max(initial=0)].tolist())
    low = high = 0
    while low - 1 in good:
        low -= 1
    while high + 1 in good:
        high += 1
    return (steps >= low - 1) & (steps <= high + 1)


def _between_steps(wall: Wall, points: Floats, place: Floats) -> Mask:
    steps = step_heights(wall, points)
    same: Mask = np.searchsorted(steps, wall.heights(points)) == np.searchsorted(steps, wall.heights(place))
    return same


def _without_other_surfaces(
    pyramid: Pyramid, candidate: Candidate, shell: Indices, close: Indices
) -> Feature:
    points, model = pyramid.levels[0], candidate.model
    limit = borders.stray_limit(candidate.sigma, model.radius)
    core = close[np.abs(model.deviations(points[close])) <= limit]
    strays, beyond = _strays_about(
        points, model, shell[np.abs(model.deviations(points[shell])) > limit], core
    )
    some = points[core[spread_indices(len(core), 500)]]
    spacing = float(np.median(pyramid.trees[0].query(some, 5)[0][:, -1]))
    labels = _linked(points[strays], model)
    is_other, is_flaw, is_dust = _classify(pyramid, model, limit, core, strays, labels)
    if isinstance(model, Wall):
        is_other[is_flaw] |= go_all_round(model, points[strays[is_flaw]], labels[is_flaw], some)
    is_other |= beyond
    is_flaw &= ~is_other
    own = np.concatenate([core, strays[is_flaw]])
    fringe = strays[is_flaw][
        borders.at_open_edge(model, points[core], points[strays[is_flaw]], labels[is_flaw])
    ]
    own = np.sort(own[~np.isin(own, fringe)])
    others = points[np.concatenate([strays[is_other], fringe])]
    own = own[borders.away_from(others, points[own], limit, model.radius, spacing)]
    notes = borders.notes(
        model, points[own], points[strays[is_other]], points[fringe], points[strays[is_dust & ~beyond]]
    )
    return Feature(own, model=model, notes=notes)


def _strays_about(points: Floats, model: Model, strays: Indices, core: Indices) -> tuple[Indices, Mask]:
    """The strays that are near enough to matter, and which of them lie beyond the ends of a wall."""
    if not isinstance(model, Wall):
        return strays, np.zeros(len(strays), dtype=bool)
    heights, ends = model.heights(points[strays]), model.heights(points[core])
    overshoot = np.maximum(ends.min() - heights, heights - ends.max())
    in_reach = overshoot < 2 * _SHELL * model.radius
    return strays[in_reach], overshoot[in_reach] > 0


def _linked(strays: Floats, model: Model) -> Indices:
    """A group's label for each stray point. A sparse table hangs together, but takes in no dense dent."""
    distances, neighbours = tree_of(strays).query(
        strays, _NEIGHBOURS, distance_upper_bound=_LONGEST_LINK * model.radius
    )
    own, link = np.nonzero(np.isfinite(distances))
    other, spacings, deviations = neighbours[own, link], distances[:, -1], model.deviations(strays)
    is_linked = distances[own, link] <= 3 * spacings[other]
    is_linked &= deviations[own] * deviations[other] > 0  # nor is a dent part of a stem
    return borders.groups(len(strays), np.column_stack([own, other])[is_linked])


def _classify(
    pyramid: Pyramid, model: Model, limit: float, core: Indices, indices: Indices, labels: Indices
) -> tuple[Mask, Mask, Mask]:
    """Which stray points are another surface, which a flaw of this one, and which dust on it."""
    strays, is_core = pyramid.levels[0][indices], np.zeros(len(pyramid.levels[0]), dtype=bool)
    is_core[core] = True
    deviations = model.deviations(strays)
    sizes, count = np.abs(deviations), np.bincount(labels)[labels]
    distances, beneath = pyramid.trees[0].query(
        strays - unit(model.arms(strays)) * deviations[:, None], _NEIGHBOURS, eps=0.5
    )
    # A dent or bump takes the place of the surface. A second skin, or the stub of a stem, stands over it.
    stands_over = is_core[beneath[:, 0]] & (distances[:, 0] < sizes / 2)
    standing = borders.in_group(labels, stands_over)
    is_skin = (standing > _SKIN * len(core)) & (2 * standing > count)
    is_stub = (standing >= _STUB) & (standing > 0.8 * count) & (deviations > 0) & isinstance(model, Ball)
    is_far = sizes > max(borders.FAR * model.radius, 2 * limit)
    leads_away = (borders.in_group(labels, is_far) > 0) & (count >= _LONE)
    is_other = ((is_skin | is_stub) & stands_over) | (leads_away & (sizes > borders.CLEAR * model.radius))
    in_doubt = (is_skin | is_stub | leads_away) & ~is_other
    is_other[in_doubt] = borders.leading_to(strays[is_other], strays[in_doubt], sizes[in_doubt], model.radius)
    rest = (borders.in_group(labels, is_core[beneath].any(axis=1)) > 0) & ~is_other & ~is_far
    is_lone = (count < _LONE) & (sizes > 2 * limit)
    is_high = is_lone & (sizes > _HIGHEST_SPIKE * model.radius)
    # Where the air is full of lone points, the low ones are dust too.
    is_dust = rest & (is_lone if is_high.sum() >= _DUSTY else is_high)
    return is_other, rest & ~is_dust, is_dust
