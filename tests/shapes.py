"""Shapes of known form, shared by the tests."""

import numpy as np

import minzone

EPS = np.finfo(float).eps


def fit(points, criterion="mz"):
    """A circle or a sphere, by the points' dimension."""
    return (minzone.fit_circle if np.shape(points)[1] == 2 else minzone.fit_sphere)(points, criterion)


def optimised(result):
    """What the fit's criterion makes least or greatest."""
    return result.form if result.criterion == "mz" else result.radius


def accuracy(points, width):
    return 1e-8 * width + 256 * EPS * np.abs(points).max()


def rotation(rng, dim=3):
    matrix = np.linalg.qr(rng.normal(size=(dim, dim)))[0]
    matrix[0] *= np.linalg.det(matrix)
    return matrix


def directions(rng, count, dim=3):
    arms = rng.normal(size=(count, dim))
    return arms / np.linalg.norm(arms, axis=1, keepdims=True)


def even_directions(count, share=1.0):
    """A Fibonacci spiral over `share` of the unit sphere, about +z."""
    index = np.arange(count)
    height, angle = 1 - 2 * share * (index + 0.5) / count, index * np.pi * (3 - 5**0.5)
    across = np.sqrt(1 - height**2)
    return np.column_stack([across * np.cos(angle), across * np.sin(angle), height])


def noisy_ball(count, radius=10.0, noise=0.01, share=1.0, seed=0):
    radii = radius + np.random.default_rng(seed).normal(0, noise, (count, 1))
    return even_directions(count, share) * radii


def lobed_ring(count=360, radius=10.0, lobes=3, amplitude=0.01, share=1.0):
    """(n, 2). The minimum zone is twice the amplitude if `count` is a multiple of twice `lobes`."""
    angle = 2 * np.pi * share * np.arange(count) / count
    return (
        np.column_stack([np.cos(angle), np.sin(angle)])
        * (radius + amplitude * np.cos(lobes * angle))[:, None]
    )


def in_space(flat, height=0.0):
    return np.column_stack([flat, np.full(len(flat), height)])


def known_zone(rng, count, dim, inner, outer):
    """Points whose zone and envelopes are all about the origin, held by two interlocking cross-polytopes."""
    axes = np.vstack([np.eye(dim), -np.eye(dim)])
    filling = directions(rng, count, dim) * rng.uniform(inner, outer, (count, 1))
    return rng.permutation(np.vstack([outer * axes, inner * axes @ rotation(rng, dim), filling]))
