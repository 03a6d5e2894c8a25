"""The points of a cloud that belong to a candidate feature."""

from dataclasses import replace

import numpy as np

from minzone.arrays import Floats, Indices, Mask
from minzone.directions import angles, unit
from minzone.features import borders
from minzone.features.feature import Feature
from minzone.features.growth import Candidate, band
from minzone.features.models import Model, Wall, tightened
from minzone.features.seeds import PATCH, Pyramid
from minzone.neighbours import tree_of
from minzone.solver.cloud import spread_indices

_SHELL = 0.35  # radii; nothing farther from the surface can bear on the choice
_MAX_ROUNDS = 8  # a long wall is reached a stretch at a time, as its axis firms up
_NEIGHBOURS = 8
_LONGEST_LINK = 0.1  # radii
_LONE = 5  # a group of fewer points is no surface
_SHEET = 20  # a group with this many points over the feature's own is another surface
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


def _without_other_surfaces(
    pyramid: Pyramid, candidate: Candidate, shell: Indices, close: Indices
) -> Feature:
    points, model = pyramid.levels[0], candidate.model
    limit = borders.stray_limit(candidate.sigma, model.radius)
    core = close[np.abs(model.deviations(points[close])) <= limit]
    strays = shell[np.abs(model.deviations(points[shell])) > limit]
    beyond = np.zeros(len(strays), dtype=bool)
    if isinstance(model, Wall):
        heights, ends = model.heights(points[strays]), model.heights(points[core])
        overshoot = np.maximum(ends.min() - heights, heights - ends.max())
        in_reach = overshoot < 2 * _SHELL * model.radius
        strays, beyond = strays[in_reach], overshoot[in_reach] > 0
    some = points[core[spread_indices(len(core), 500)]]
    spacing = float(np.median(pyramid.trees[0].query(some, 5)[0][:, -1]))
    labels = _linked(points[strays], model, spacing)
    is_other, is_flaw = _classify(pyramid, model, limit, core, strays, labels)
    is_other, is_flaw = is_other | beyond, is_flaw & ~beyond
    own = np.concatenate([core, strays[is_flaw]])
    is_stray = np.arange(len(own)) >= len(core)
    fringe = own[is_stray][borders.at_open_edge(model.directions(points[own]), is_stray, labels[is_flaw])]
    own = np.sort(own[~np.isin(own, fringe)])
    others = points[np.concatenate([strays[is_other], fringe])]
    own = own[borders.away_from(others, points[own], limit, model.radius, spacing)]
    return Feature(own, model=model, notes=borders.edge_note(len(fringe)))


def _linked(strays: Floats, model: Model, spacing: float) -> Indices:
    """A group's label for each stray point."""
    distances, neighbours = tree_of(strays).query(strays, _NEIGHBOURS)
    deviations = model.deviations(strays)
    longest = np.maximum(max(4 * spacing, _LONGEST_LINK * model.radius), np.abs(deviations))
    is_linked = distances <= longest[:, None]
    is_linked &= (
        np.append(deviations, 0.0)[neighbours] * deviations[:, None] > 0
    )  # a dent is no part of a stem
    return borders.groups(len(strays), np.column_stack([np.nonzero(is_linked)[0], neighbours[is_linked]]))


def _classify(
    pyramid: Pyramid, model: Model, limit: float, core: Indices, indices: Indices, labels: Indices
) -> tuple[Mask, Mask]:
    """Which stray points are another surface, and which a flaw of this one. The rest are dust."""
    strays, is_core = pyramid.levels[0][indices], np.zeros(len(pyramid.levels[0]), dtype=bool)
    is_core[core] = True
    deviations = model.deviations(strays)
    sizes = np.abs(deviations)
    count = borders.in_group(labels, np.ones(len(strays), dtype=bool))
    # A dent or bump takes the place of the surface. What floats above the surface is something else.
    feet = strays - unit(model.arms(strays)) * deviations[:, None]
    distances, beneath = pyramid.trees[0].query(feet, _NEIGHBOURS, eps=0.5)
    floats = is_core[beneath[:, 0]] & (distances[:, 0] < sizes / 2)
    floating = borders.in_group(labels, floats)
    is_sheet = (floating >= _SHEET) & (2 * floating > count)
    leads_away = (borders.in_group(labels, sizes > max(borders.FAR * model.radius, 2 * limit)) > 0) & (
        count >= _LONE
    )
    is_clear = (is_sheet & floats) | (leads_away & (sizes > borders.CLEAR * model.radius))
    is_other = is_clear.copy()
    in_doubt = (is_sheet | leads_away) & ~is_clear
    is_other[in_doubt] = borders.leading_to(strays[is_clear], strays[in_doubt], sizes[in_doubt], model.radius)
    is_dust = (count < _LONE) & (sizes > max(_HIGHEST_SPIKE * model.radius, 2 * limit)) & floats
    touches = borders.in_group(labels, is_core[beneath].any(axis=1)) > 0
    return is_other, touches & ~is_other & ~is_dust & (sizes < borders.FAR * model.radius)
