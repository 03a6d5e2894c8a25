"""Seeded scans of parts that each have one flaw of a known size, with the surfaces that surround it."""

from typing import NamedTuple

import numpy as np

import minzone
from tests import scenes
from tests.shapes import directions

PARTS = ("ball on a stem", "dome on a plate", "bore in a block", "stepped pin", "tube")
FLAWS = ("dent", "deep dent", "bump", "scratch", "lobes", "oval")
VIEWS = ("all round", "one side")
RADIUS, LENGTH, DENSITY = 10.0, 16.0, 9


class Scan(NamedTuple):
    points: np.ndarray
    is_ball: bool
    form: float  # of the feature's own points, before noise
    noise: float


def flaw_at(name, size, around, along):
    """The change of radius. The flaw is about angle 0 and height 0, both in radii."""
    around = (around + np.pi) % (2 * np.pi) - np.pi

    def spot(wide, high):
        return np.cos(np.minimum(np.hypot(around / wide, along / high), 1) * np.pi / 2) ** 2

    shapes = {
        "dent": -spot(0.3, 0.3),
        "deep dent": -spot(0.4, 0.4),
        "bump": spot(0.25, 0.25),
        "scratch": -spot(0.08, 0.6),
        "lobes": np.cos(5 * around) / 2,
        "oval": np.cos(2 * around) / 2,
    }
    return size * shapes[name]


def ring(rng, inner, outer, height):
    count = int(DENSITY * np.pi * (outer**2 - inner**2))
    return scenes.wall(rng, count, lambda *_: np.sqrt(rng.uniform(inner**2, outer**2, count)), 0) + np.array(
        [0, 0, height]
    )


def wall(rng, radius, low, high, change=lambda around, along: 0):
    def radii(angle, height):
        return radius + change(angle, (height + low) / RADIUS)

    count = int(DENSITY * 2 * np.pi * radius * (high - low))
    return scenes.wall(rng, count, radii, high - low) + np.array([0, 0, low])


def ball(rng, lowest, change):
    """Above the height `lowest`. The flaw is on its side, and waves fade towards the poles."""
    units = directions(rng, int(DENSITY * 4 * np.pi * RADIUS**2))
    units = units[RADIUS * units[:, 2] > lowest]
    latitudes = np.arcsin(units[:, 2])
    changes = change(np.arctan2(units[:, 1], units[:, 0]), latitudes - 0.1) * np.cos(latitudes) ** 2
    return units * (RADIUS + changes)[:, None]


def surfaces(part, rng, change):
    half = LENGTH / 2
    if part == "ball on a stem":
        return [ball(rng, -9.54, change), wall(rng, 3, -20, -9.54), ring(rng, 3, 14, -20)]
    if part == "dome on a plate":
        return [ball(rng, -6, change), ring(rng, 8, 18, -6)]
    flawed = wall(rng, RADIUS, -half, half, change)
    if part == "bore in a block":
        return [flawed, ring(rng, RADIUS, 17, half), ring(rng, RADIUS, 17, -half)]
    if part == "stepped pin":
        return [flawed, ring(rng, 7, RADIUS, half), wall(rng, 7, half, 20), ring(rng, 0, RADIUS, -half)]
    return [flawed, wall(rng, 11, -half, half), ring(rng, RADIUS, 11, half), ring(rng, RADIUS, 11, -half)]


def scan(part, flaw, view, seed):
    rng = np.random.default_rng([seed, PARTS.index(part), FLAWS.index(flaw), VIEWS.index(view)])
    size = RADIUS * (rng.uniform(0.16, 0.4) if flaw == "deep dent" else rng.uniform(0.005, 0.06))
    noise = min(size, 0.3) / rng.uniform(60, 200)
    pieces = surfaces(part, rng, lambda around, along: flaw_at(flaw, size, around, along))
    pieces = [piece[(piece[:, 0] > -3) | (view == "all round")] for piece in pieces]
    is_ball, own = part in PARTS[:2], pieces[0]
    fit = minzone.fit_sphere(own) if is_ball else minzone.fit_circle(own[np.abs(own[:, 2]) < 0.5, :2])
    points = rng.normal(np.vstack(pieces), noise)
    return Scan(scenes.as_saved(scenes.posed(points, seed)[0]), is_ball, fit.form, noise)


def verdicts(one):
    """As a bad part, whose form is well over the tolerance, and as a good one."""
    inspect, order = minzone.sphericity if one.is_ball else minzone.roundness, ["pass", "undecided", "fail"]
    for tolerance in (0.7 * one.form, 1.3 * one.form + 10 * one.noise):
        try:
            yield max(
                (found.verdict for found in inspect(one.points, all=True, tolerance=tolerance)),
                key=order.index,
            )
        except minzone.FeatureError:
            yield "error"
