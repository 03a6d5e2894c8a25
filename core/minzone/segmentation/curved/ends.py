"""Where a wall ends: at a gap, a step in its radius, or where its profile turns away into an edge."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from minzone.geometry.arrays import Floats
from minzone.geometry.deferred import scipy
from minzone.geometry.directions import angles
from minzone.geometry.robust import robust_sigma, robust_solution
from minzone.model.primitives import Cylinder
from minzone.segmentation.curved.profile import MEDIAN_WINDOW, PROFILE_SAMPLE, lobes_shown_by
from minzone.segmentation.samples import MIN_SURFACE_POINTS

SHORT_WALL = 0.6  # in radii: a shorter wall shows its axis less well than the face beside it does
EDGE_ZONE = 0.2  # in radii: how far an edge has effect, as a scanner's fringe or a groove between two walls
EDGE_SLOPE = 0.6  # where a rounded edge stops being wall; a 45° chamfer is beyond it
MAX_TAPER = 0.1  # the slope at which a wall becomes a cone
MIN_STEP = 0.005  # in radii: the least change of radius that makes two walls, or a tube's two surfaces


@dataclass(frozen=True)
class _Parameters:
    form_blur: float = 1 / 4  # of the form's scatter: it tilts the axis, which blurs an end
    max_margin: float = 1 / 8  # the share of a wall's length that is given up at each end
    min_margin: float = 0.0025  # in radii
    open_end: float = 0.04  # in radii: a scan that stops within this of an end, noise apart, stops at it
    level_spacing: float = 0.01  # in radii: between the heights at which a step is looked for
    step_sigmas: float = 8.0  # standard deviations from which a jump in the radius is a step
    sure_step: float = 0.03  # in radii: a jump that is a step, whatever the scatter
    wave_damping: float = 0.02  # holds back lobes that the points hardly show


_ENDS = _Parameters()


def run_about(heights: Floats, anchor: float, gap: float) -> tuple[float, float]:
    """The least and greatest of the heights that no wider gap parts from the anchor's."""
    heights = np.sort(np.append(heights, anchor))
    breaks = np.concatenate([[-1], np.flatnonzero(np.diff(heights) > gap), [len(heights) - 1]])
    run = np.searchsorted(breaks, np.searchsorted(heights, anchor))
    return float(heights[breaks[run - 1] + 1]), float(heights[breaks[run]])


def ends_of(wall: Cylinder, points: Floats, anchor: Floats, gap: float, noise: float) -> tuple[float, float]:
    """The heights between which the wall through `anchor` runs, given the points near its surface."""
    heights, start = wall.heights(points), float(wall.heights(anchor))
    low, high = run_about(heights, start, gap)
    rows = np.flatnonzero((heights >= low) & (heights <= high))[:PROFILE_SAMPLE]
    if len(rows) < MIN_SURFACE_POINTS:
        return low, high
    rows = rows[np.argsort(heights[rows], kind="stable")]
    heights, deviations = heights[rows], _without_waves(wall, points[rows])
    cuts = np.concatenate([[-np.inf], _steps(heights, deviations, noise), [np.inf]])
    between = slice(*np.searchsorted(heights, cuts[np.searchsorted(cuts, start) - 1 :][:2]))
    heights, deviations = heights[between], deviations[between]
    if len(heights) < MIN_SURFACE_POINTS:
        return start, start
    # Lines of the edge's slope, brought in from beyond each end, first touch the profile where the wall ends.
    # Each stops at the anchor, or on a short wall it would touch the shoulder at the other end.
    profile = scipy.ndimage.median_filter(deviations, MEDIAN_WINDOW, mode="nearest")
    slope = EDGE_SLOPE * heights
    middle = int(np.clip(np.searchsorted(heights, start), 1, len(heights) - 1))
    first = max((way * profile - slope)[:middle].argmax() for way in (1, -1)) + MEDIAN_WINDOW // 2 + 1
    last = middle + min((way * profile + slope)[middle:].argmax() for way in (1, -1)) - MEDIAN_WINDOW // 2 - 1
    if first >= last:
        return start, start
    blur = 4 * noise + _ENDS.form_blur * robust_sigma(wall.deviations(points[rows]))
    margin = min(blur, _ENDS.max_margin * (heights[last] - heights[first])) + _ENDS.min_margin
    return float(heights[first] + margin), float(heights[last] - margin)


def to_open_ends(
    ends: tuple[float, float], heights: Floats, deviations: Floats, noise: float
) -> tuple[float, float]:
    """Where the scan stops and nothing else is there, the wall needs no margin."""
    opened, is_near = [], np.abs(deviations) < 8 * noise + MIN_STEP
    for side, end in zip((-1, 1), ends, strict=True):
        past = side * (heights - end)
        last = past[is_near & (past < EDGE_ZONE)].max(initial=0.0)
        is_open = last < _ENDS.open_end + 4 * noise and is_near[(past > 0) & (past < EDGE_ZONE / 2)].all()
        opened.append(end + side * (last + 1e-9) * is_open)
    return opened[0], opened[1]


def has_step(wall: Cylinder, points: Floats, noise: float) -> bool:
    points = points[np.argsort(wall.heights(points))]
    heights, cone = wall.heights(points), wall.taper * (abs(wall.taper) > MAX_TAPER)
    return len(_steps(heights, _without_waves(wall, points) - cone * heights, noise)) > 0


def _without_waves(wall: Cylinder, points: Floats) -> Floats:
    """The deviations without lobes, which would blur the profile, and with the wall's taper."""
    deviations = wall.deviations(points) + wall.taper * wall.heights(points)
    turns = np.outer(angles(wall.directions(points)), np.arange(1, lobes_shown_by(len(points)) + 1))
    design = np.hstack([np.cos(turns), np.sin(turns)])
    heights = wall.heights(points)  # evenly along the axis, so that a shoulder's many points count once
    some = np.unique(np.searchsorted(heights[:-1], np.linspace(heights[0], heights[-1], 2000)))
    # Only neighbours in height are compared, or a step that is seen in some directions would pass for lobes.
    terms = robust_solution(
        np.diff(design[some], axis=0), np.diff(deviations[some]), caution=_ENDS.wave_damping
    )
    rest: Floats = deviations - design @ terms
    return rest


def _steps(heights: Floats, deviations: Floats, noise: float) -> Floats:
    """The heights at which the radius jumps and then stays, unlike a ridge, a taper or a barrel."""
    # Even levels, so that a shoulder's many points at one height count once.
    levels = np.arange(heights[0], heights[-1], _ENDS.level_spacing)
    zone = round(EDGE_ZONE / _ENDS.level_spacing)  # in levels, as the widths below are
    if len(levels) <= 2 * zone:
        return levels[:0]
    fine = np.interp(levels, heights, scipy.ndimage.median_filter(deviations, MEDIAN_WINDOW, mode="nearest"))
    side = zone // 2
    wide = scipy.ndimage.median_filter(fine, zone + side + 1, mode="mirror")  # without the ridges
    about = partial(scipy.ndimage.median_filter, size=2 * zone + side + 1, mode="mirror")
    jumps = np.pad(wide[side:] - wide[:-side], (side // 2, side - side // 2))
    jumps -= about(jumps)  # and without the taper
    # One wall may be lobed, and the next one true.
    scatter = np.maximum(1.5 * about(np.abs(fine - wide)), max(noise, robust_sigma(fine - wide)))
    least = np.clip(_ENDS.step_sigmas * scatter, MIN_STEP, _ENDS.sure_step)
    is_step = np.abs(jumps) > least
    is_step[:zone] = is_step[-zone:] = False
    edges = np.flatnonzero(np.diff(is_step)).reshape(-1, 2)
    steps: Floats = (levels[edges[:, 0]] + levels[edges[:, 1] + 1]) / 2
    return steps
