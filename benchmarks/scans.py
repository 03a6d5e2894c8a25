"""Large scans as a scanner gives them: line by line, and off the origin."""

import numpy as np

CENTER = np.array([412.3, -187.9, 95.1])
RADIUS = 12.5
SIGMA = 0.005
FRAME = np.array([[2, 1, -2], [1, 2, 2], [2, -2, 1]]) / 3


def radii(count, noise, seed):
    rng = np.random.default_rng(seed)
    if noise == "gaussian":
        return RADIUS + rng.normal(0, SIGMA, count)
    return RADIUS + (rng.uniform(-SIGMA, SIGMA, count) if noise == "uniform" else np.zeros(count))


def ball(count, noise="gaussian", share=1.0, seed=1):
    """Rings of latitude from the pole down, over `share` of the sphere."""
    per_line = round(count**0.5)
    line, place = np.divmod(np.arange(count), per_line)
    height = 1 - 2 * share * (line + 0.5) / (line[-1] + 1)
    angle, across = 2 * np.pi * (place + 0.37 * line) / per_line, np.sqrt(1 - height**2)
    directions = np.column_stack([across * np.cos(angle), across * np.sin(angle), height])
    return CENTER + directions * radii(count, noise, seed)[:, None]


def ring(count, noise="gaussian", share=1.0, seed=1):
    angle = 2 * np.pi * share * np.arange(count) / count
    return CENTER[:2] + np.column_stack([np.cos(angle), np.sin(angle)]) * radii(count, noise, seed)[:, None]


def tilted_ring(count, noise="gaussian", share=1.0, seed=1):
    plane = np.array([[2, 1, -2], [1, 2, 2]]) / 3
    return CENTER + (ring(count, noise, share, seed) - CENTER[:2]) @ plane


def bore(count, noise="gaussian", seed=1):
    """Rings along a tilted wall that is as long as it is wide."""
    per_line = round(count**0.5)
    line, place = np.divmod(np.arange(count), per_line)
    angle, size = 2 * np.pi * (place + 0.37 * line) / per_line, radii(count, noise, seed)
    height = RADIUS * (2 * line / line[-1] - 1)
    return CENTER + np.column_stack([size * np.cos(angle), size * np.sin(angle), height]) @ FRAME


def face(count, noise="gaussian", seed=1):
    per_line = round(count**0.5)
    flat = np.column_stack(np.divmod(np.arange(count), per_line)) * [4 * RADIUS, 3 * RADIUS] / per_line
    return CENTER + np.column_stack([flat, radii(count, noise, seed) - RADIUS]) @ FRAME
