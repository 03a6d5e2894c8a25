"""Scans made by moving a nominal's own points, so that each flaw is known, and plans to check them by."""

import json

import numpy as np
import trimesh

import minzone
from tests.nominal_parts import HOLES
from tests.scenes import as_saved, posed


def sampled(mesh, count=20_000, seed=0):
    return np.array(trimesh.sample.sample_surface(mesh, count, seed=seed)[0])


def scanned(points, noise=0.001, seed=0):
    """With noise, and in a random pose."""
    return as_saved(posed(points + np.random.default_rng([seed, 1]).normal(0, noise, points.shape), seed)[0])


def turned(outline):
    """A mesh from (radius, height) corners, turned about z."""
    return trimesh.creation.revolve(np.array(outline, dtype=float), sections=240)


def in_hole(points, hole, thickness=10.0):
    """Which points of a `plate` are on the wall of a hole."""
    away = np.hypot(*(points[:, :2] - hole[:2]).T)
    return (away < hole[2] + 1e-6) & (np.abs(points[:, 2] - thickness / 2) < thickness / 2 - 1e-9)


def without_facets(points, holes=HOLES, thickness=10.0):
    """The points of a `plate`, with those of each hole on its true cylinder."""
    points = points.copy()
    for hole in holes:
        arms = points[rows := in_hole(points, hole, thickness), :2] - hole[:2]
        points[rows, :2] = hole[:2] + hole[2] * arms / np.hypot(*arms.T)[:, None]
    return points


def widened(points, by, center=(0, 0)):
    """Each point moved away from an axis along z."""
    arms = points[:, :2] - center
    return points + np.pad(arms * (by / np.hypot(*arms.T))[:, None], [(0, 0), (0, 1)])


def bump(points, center, radius):
    """1 at the centre, and falling smoothly to 0 at the radius."""
    return np.cos(np.minimum(np.linalg.norm(points - center, axis=1) / radius, 1) * np.pi / 2) ** 2


def face(name, *near):
    return {"name": name, "shape": "face", "near": near}


def wall(name, *near):
    return {"name": name, "shape": "wall", "near": near}


def write_plan(folder, nominal, *tables, datums=(), **defaults):
    """`nominal` is a mesh, a path or None. A table with a characteristic is a check; others are features."""

    def lines(keys):
        return "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())

    if isinstance(mesh := nominal, trimesh.Trimesh):
        mesh.export(nominal := folder / "nominal.stl")
    text = lines({"format": 1} | ({"nominal": str(nominal)} if nominal else {}))
    text += lines({"datums": datums} if datums else {}) + "[defaults]\n" + lines({"units": "mm"} | defaults)
    for table in tables:
        text += f"[[{'check' if 'characteristic' in table else 'feature'}]]\n" + lines(table)
    (path := folder / "plan.toml").write_text(text)
    return path


def plan_of(folder, nominal, *tables, **keys):
    return minzone.load_plan(write_plan(folder, nominal, *tables, **keys))


def codes(result):
    return {notice.code for notice in result.notices}
