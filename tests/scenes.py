"""Constructed scans and meshes whose features and form are known."""

import numpy as np
import trimesh

import minzone
from tests.shapes import directions, even_directions, rotation


def posed(points, seed, scale=1.0):
    """The points in a random pose, and the function that takes any others along."""
    rng = np.random.default_rng(seed)
    turn, shift = rotation(rng), rng.uniform(-200, 200, 3)

    def move(some):
        return (np.asarray(some) @ turn + shift) * scale

    return move(points), move


def wall(rng, count, radius, length, share=1.0):
    """Random points about z from 0 to `length`. `radius` is a number, or a function of angle and height."""
    angle, height = rng.uniform(0, 2 * np.pi * share, count), rng.uniform(0, length, count)
    radii = radius(angle, height) if callable(radius) else radius
    return np.column_stack([radii * np.cos(angle), radii * np.sin(angle), height])


def table(rng, count, half_width, height=0.0):
    return np.column_stack([rng.uniform(-half_width, half_width, (count, 2)), np.full(count, height)])


def box(rng, count, sizes=(1.0, 1.0, 1.0)):
    points = rng.uniform(-1, 1, (count, 3))
    points[np.arange(count), rng.integers(0, 3, count)] = rng.choice([-1, 1], count)
    return points * sizes


def ball_radii(units, radius, form):
    """Four high and four low spots, `form` apart."""
    return radius + form / 2 * 27**0.5 * units.prod(axis=1)


def dent(units, toward, depth, width):
    """A smooth hollow about a direction; `width` is its angular radius."""
    away = np.arccos(np.clip(units @ toward / np.linalg.norm(toward), -1, 1)) / width
    return -depth * np.cos(np.minimum(away, 1) * np.pi / 2) ** 2


def ball_on_stem(rng, count, center, radius, form, flaw=lambda units: 0):
    """The ball's points, and those of a stem that goes down to z = 0."""
    units = directions(rng, count)
    units = units[units[:, 2] > -(0.91**0.5)]
    ball = center + units * (ball_radii(units, radius, form) + flaw(units))[:, None]
    length = center[2] - 0.91**0.5 * radius
    stem = wall(rng, int(count * 0.15 * length / radius), 0.3 * radius, length) + np.array([*center[:2], 0])
    return ball, stem


def two_balls(count=60_000, noise=0.0003, seed=0):
    """Balls of radius 10 and 6, with 0.04 and 0.02 of form, on stems over a table."""
    rng = np.random.default_rng(seed)
    first = ball_on_stem(rng, count // 4, np.array([-18.0, 0, 30]), 10, 0.04)
    second = ball_on_stem(rng, count // 8, np.array([16.0, 5, 20]), 6, 0.02)
    points = np.vstack([*first, *second])
    points = np.vstack([points, table(rng, count - len(points), 40)])
    return points + rng.normal(0, noise, points.shape)


def housing(rng, density=12, noise=0.001, chamfer=0.4):
    """A plate 8 thick with 3 by 4 chamfered bores of radius 4, each lobed 0.01 more than the last."""
    centers = np.array([(x, y, 0) for x in (-24, -8, 8, 24) for y in (-16, 0, 16)], dtype=float)
    parts = []
    for height, sign in ((0, -1), (8, 1)):
        face = table(rng, 72 * 72 * density, 36, height)
        away = np.linalg.norm(face[:, None, :2] - centers[:, :2], axis=2).min(axis=1) - 4
        face[:, 2] -= sign * np.maximum(chamfer - away, 0)
        parts.append(face[away > 0])
    for number, center in enumerate(centers, start=1):
        bore = wall(
            rng, 200 * density, lambda angle, _, n=number: 4 + 0.005 * n * np.cos(3 * angle), 8 - 2 * chamfer
        )
        parts.append(bore + center + [0, 0, chamfer])
    points = np.vstack(parts)
    return points + rng.normal(0, noise, points.shape), centers


def revolved(outline, sides=48):
    """A mesh from (radius, height) corners, turned about z."""
    return part(trimesh.creation.revolve(np.array(outline, dtype=float), sections=sides))


def part(mesh):
    return minzone.Part(np.array(mesh.vertices), np.array(mesh.faces))


def as_saved(points):
    """To a nanometre, as in a file. The last bits seed the search's sample, and differ between processors."""
    return points.round(6)


def fringed_half_ball(count=8000, form=0.02):
    """Of radius 10. Its last few degrees stand up to 0.3 proud, as where a beam grazes."""
    units = even_directions(count, share=0.5)
    fringe = np.clip(1 - units[:, 2] / 0.1, 0, 1) * np.random.default_rng(0).uniform(0, 0.3, len(units))
    return units * (10 + form / 2 * np.cos(20 * units[:, 0]) + fringe)[:, None]
