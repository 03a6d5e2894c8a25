"""Nominal parts built from formulas, and simulated scans of any mesh."""

import numpy as np
import trimesh
from scipy.spatial import Delaunay

import minzone
from tests.scenes import as_saved
from tests.shapes import rotation

HOLES = [(-28, -14, 4.0), (-26, 15, 4.0), (6, -12, 4.0), (29, 13, 4.0), (-2, 10, 7.0)]  # x, y, radius
SQUARE = [(x, y, 4.0) for x in (-25, 25) for y in (-14, 14)]
FLANGE = [(0, 0, 9.0), (22, 0, 3.0), (-8, 20, 3.0), (-19, -11, 3.0)]


def _ring(x, y, radius, ovality=0.0, count=96):
    turns = np.arange(count) * 2 * np.pi / count
    return [x, y] + (radius + ovality * np.cos(2 * turns))[:, None] * np.column_stack(
        [np.cos(turns), np.sin(turns)]
    )


def plate(holes=HOLES, half=(40, 25), thickness=10.0, is_round=False):
    """With a hole for each (x, y, radius) or (x, y, radius, ovality)."""
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * half
    outline = np.column_stack([np.interp(np.arange(40) / 10, range(5), each) for each in corners.T])
    loops = [
        _ring(0, 0, half[0], count=240) if is_round else outline,
        *(_ring(*hole)[::-1] for hole in holes),
    ]
    flat, owners = np.vstack(loops), np.repeat(range(len(loops)), list(map(len, loops)))
    top = Delaunay(flat).simplices
    top, count = top[(np.ptp(owners[top], axis=1) > 0) | (owners[top[:, 0]] == 0)], len(flat)
    here = np.arange(count)
    beside = np.concatenate([np.roll(here[owners == number], -1) for number in range(len(loops))])
    walls = [
        np.column_stack([here, beside, beside + count]),
        np.column_stack([here, beside + count, here + count]),
    ]
    points = np.vstack([np.column_stack([flat, np.full(count, z)]) for z in (0, thickness)])
    return trimesh.Trimesh(points, np.vstack([top[:, ::-1], top + count, *walls]), process=False)


def stepped_shaft(offset=0.0, lean=0.0):
    """Ø 16, Ø 24 and Ø 12. The middle one is `offset` along x, and `lean` more at its far end."""
    outline = [(0, 0), (8, 0), (8, 20), (12, 20), (12, 50), (6, 50), (6, 80), (0, 80)]
    mesh = trimesh.creation.revolve(np.array(outline, dtype=float), sections=360)
    is_middle = np.hypot(*mesh.vertices[:, :2].T) > 11
    mesh.vertices[is_middle, 0] += offset + lean * (mesh.vertices[is_middle, 2] - 20) / 30
    return mesh


def scan(mesh, seed, count=60_000, noise=0.002, is_one_sided=False, has_table=False):
    """Points in a random pose, and the motion that takes them back."""
    rng, size = np.random.default_rng(seed), mesh.scale
    points, faces = trimesh.sample.sample_surface(mesh, count, seed=seed)
    side = rng.choice([-1, 1])
    if is_one_sided:
        turn = rng.uniform(0, 2 * np.pi)
        points = points[
            mesh.face_normals[faces] @ [0.6 * np.cos(turn), 0.6 * np.sin(turn), 0.8 * side] > 0.08
        ]
    if has_table:
        flat = mesh.bounds.mean(axis=0)[:2] + rng.uniform(-0.8, 0.8, (count, 2)) * size
        flat = flat[((flat < mesh.bounds[0, :2]) | (flat > mesh.bounds[1, :2])).any(axis=1)]
        points = np.vstack(
            [points, np.column_stack([flat, np.full(len(flat), mesh.bounds[int(side < 0), 2])])]
        )
    motion = np.eye(4)
    motion[:3, :3], motion[:3, 3] = rotation(rng), rng.normal(0, 2 * size, 3)
    points = (points + rng.normal(0, noise, points.shape) - motion[:3, 3]) @ motion[:3, :3]
    return rng.permutation(as_saved(points)), motion


def misplacement(transform, motion, mesh):
    """How far a found transform puts the part's corners from where the true one does."""
    corners = trimesh.bounds.corners(mesh.bounds)
    return np.linalg.norm(
        trimesh.transform_points(corners, transform @ np.linalg.inv(motion)) - corners, axis=1
    ).max()


def as_mesh(path):
    part = minzone.read(path)
    return trimesh.Trimesh(part.points, part.faces)
