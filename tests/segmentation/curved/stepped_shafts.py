"""Seeded scans of stepped shafts with one lobed step. Some are hollow, and half are seen from one side."""

import numpy as np

from tests import scenes


def scan(seed):
    """The points, the number of each one's wall (-1 on a flat face), and how many walls there are."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 5)
    radii = 10 * np.cumprod([1, *(1 + rng.choice([-1, 1], count - 1) * rng.uniform(0.06, 0.35, count - 1))])
    levels = np.append(0, np.cumsum(rng.uniform(6, 25, count)))
    flawed, lobes, height = rng.integers(count), rng.choice([2, 3, 5]), rng.uniform(0.003, 0.03)
    bore = rng.uniform(0.55, 0.9) * radii.min() * (rng.random() < 0.6)
    is_one_sided, density, phase = rng.random() < 0.5, rng.uniform(4, 9), rng.uniform(0, 2 * np.pi)

    def radius(step, angle):
        if not 0 <= step < count:
            return bore + 0 * angle
        return radii[step] * (1 + (step == flawed) * height * np.cos(lobes * angle + phase))

    def piece(area, radii, low, high, label, facing):
        points = scenes.wall(rng, int(density * area), radii, high - low) + np.array([0, 0, low])
        is_seen = facing * points[:, 0] >= 0.1 * abs(facing) * np.hypot(points[:, 0], points[:, 1])
        points = points[is_seen | (not is_one_sided)]
        return points, np.full(len(points), label)

    def wall(step):
        area = 2 * np.pi * radii[step] * (levels[step + 1] - levels[step])
        return piece(area, lambda angle, _: radius(step, angle), levels[step], levels[step + 1], step, 1)

    def face(step):
        def between(angle, _):
            below, above = radius(step - 1, angle) ** 2, radius(step, angle) ** 2
            return np.sqrt(below + rng.random(len(angle)) * (above - below))

        area = np.pi * abs(radius(step - 1, 0.0) ** 2 - radius(step, 0.0) ** 2)
        return piece(area, between, levels[step], levels[step], -1, int(step < count))

    pieces = [*map(wall, range(count)), *map(face, range(is_one_sided, count + 1))]
    pieces.append(piece(2 * np.pi * bore * levels[-1], bore, 0, levels[-1], count, -1))
    points, labels = (np.concatenate(each) for each in zip(*pieces, strict=True))
    points = scenes.as_saved(scenes.posed(rng.normal(points, rng.uniform(0.001, 0.01)), seed)[0])
    return points, labels, count + bool(bore)


def owners(inspections, labels):
    """For each inspection, the wall that four fifths of its points are on, or -1."""
    votes = [np.bincount(labels[np.isfinite(one.deviations)] + 1) for one in inspections]
    return sorted(int(each.argmax()) - 1 if each.max() > 0.8 * each.sum() else -1 for each in votes)
