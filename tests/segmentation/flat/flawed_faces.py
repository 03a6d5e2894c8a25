"""Seeded scans of a plate whose top has a known flatness, among edges, holes, pockets and steps."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

import minzone
from tests.scenes import as_saved
from tests.shapes import rotation

EDGES = ("sharp", "chamfered", "rounded", "unscanned")
FLAWS = ("none", "bow", "twist", "waves", "dent", "bump", "scratch", "deep dent")
HALF, THICKNESS = np.array([40.0, 25.0]), 10.0


@dataclass
class Plate:
    name: str
    points: np.ndarray
    place: np.ndarray  # on the top
    form: float  # of the top's own points, as scanned
    flaw: float  # the same without noise


def _flaw(rng, kind, x, y):
    size, (u, v) = 10 ** rng.uniform(-1.3, -0.6), (x - rng.uniform(-5, 8), y - rng.uniform(-15, 15))
    spot = np.exp(-(u**2 + v**2) / rng.uniform(1.5, 3) ** 2)
    return (
        size
        * {
            "none": 0 * x,
            "bow": -((x / 40) ** 2),
            "twist": x * y / 2000,
            "waves": np.sin(x / 4 + rng.uniform(0, 6)) * np.sin(y / 5) / 2,
            "dent": -spot,
            "bump": spot,
            "scratch": -np.maximum(1 - np.abs(u + 0.1 * v) / 0.6, 0),
            "deep dent": -spot * rng.uniform(0.5, 3) / size,
        }[kind]
    )


def _wall(rng, density, path, length, top, bottom):
    count = int(density * length * (top - bottom))
    return np.column_stack([*path(rng.random(count)), rng.uniform(bottom, top, count)])


@lru_cache(maxsize=16)
def plate(seed):
    rng = np.random.default_rng(seed)
    edge, flaw, density = EDGES[seed % 4], FLAWS[seed // 4 % 8], rng.uniform(3, 14)
    x, y = (rng.uniform(-1, 1, (int(density * 4 * HALF.prod()), 2)) * HALF).T
    inset, width = (
        np.minimum(HALF[0] - np.abs(x), HALF[1] - np.abs(y)),
        rng.uniform(0.8, 4) * (edge in EDGES[1:3]),
    )
    over = np.maximum(width - inset, 0)
    drop = over if edge == "chamfered" else width - np.sqrt(width**2 - over**2)
    depth, in_pocket = rng.uniform(1.5, 6), (np.abs(x - 25) < 6) & (np.abs(y) < 9)
    in_hole, heights = np.hypot(x + 24, y) < 6, _flaw(rng, flaw, x, y)
    parts = [np.column_stack([x, y, heights - drop - depth * in_pocket])[~in_hole]]
    is_top = ((over == 0) & ~in_pocket)[~in_hole]
    if edge != "unscanned":

        def box(middle, half):
            corners = middle + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)])
            return lambda share: (np.interp(4 * share, range(5), each) for each in corners.T)

        def hole(share):
            return 6 * np.cos(2 * np.pi * share) - 24, 6 * np.sin(2 * np.pi * share)

        low = heights.min() * (flaw in FLAWS[1:4])  # a wall ends below the top, however that warps
        parts += [
            _wall(rng, density, box(0, HALF), 260, low - width, -THICKNESS),
            _wall(rng, density, box(np.array([25, 0]), np.array([6, 9])), 60, low, -depth),
            _wall(rng, density, hole, 38, low, -THICKNESS),
        ]
        parts += [np.column_stack([x, y, 0 * x - THICKNESS])[~in_hole]] * (seed % 3 == 0)
    points = np.vstack(parts)
    points += rng.normal(0, 10 ** rng.uniform(-3, -2.2), points.shape)
    forms = (minzone.fit_plane(each[: len(is_top)][is_top]).form for each in (points, parts[0]))
    turn, shift = rotation(rng), rng.normal(0, 100, 3)
    return Plate(
        f"{edge} {flaw} {seed}",
        as_saved(points @ turn + shift),
        np.array([-10.0, 0, 0]) @ turn + shift,
        *forms,
    )


def verdicts(seed):
    """With a tolerance of 1.5 times its form, and if it is flawed, with one of 0.7 times its flaw."""
    one = plate(seed)
    limits = {"good": 1.5 * one.form} | ({"bad": 0.7 * one.flaw} if one.flaw > one.form / 2 else {})
    try:
        return {
            kind: minzone.flatness(one.points, near=one.place, tolerance=limit).verdict
            for kind, limit in limits.items()
        }
    except minzone.FeatureError:
        return dict.fromkeys(limits, "error")
