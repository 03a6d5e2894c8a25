"""Reading a million points, beside the usual reader of each format, and the whole command."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import trimesh

import minzone
from benchmarks import scans
from benchmarks.measure import at_most, best_times, row, table


def write_files(folder):
    ply, xyz, stl = (folder / f"ball.{suffix}" for suffix in ("ply", "xyz", "stl"))
    points = scans.ball(1_000_000)
    trimesh.PointCloud(points).export(ply)
    np.savetxt(xyz, points, fmt="%.6f")
    grid = np.arange(709**2).reshape(709, 709)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)[:1_000_000]
    trimesh.Trimesh(scans.ball(grid.size), faces, process=False).export(stl)
    return ply, xyz, stl


def python(*arguments):
    return partial(subprocess.run, [sys.executable, *map(str, arguments)], check=True, capture_output=True)


def compare(name, job, peer_name, peer, target, repeats=7):
    ours, theirs = best_times(job, peer, repeats=repeats)
    row(name, f"{ours * 1e3:.0f}", peer_name, at_most(ours / theirs, target), f"{target:.2f}")


def main():
    table("Reading and start-up", "job", "ms", "peer", "time / peer's", "target")
    with tempfile.TemporaryDirectory() as folder:
        ply, xyz, stl = write_files(Path(folder))
        read, scipy = partial(partial, minzone.read), python("-c", "import scipy.optimize")
        unprocessed = partial(trimesh.load, ply, process=False)
        compare("binary PLY, 1,000,000 points", read(ply), "trimesh, `process=False`", unprocessed, 2)
        compare("XYZ, 1,000,000 points", read(xyz), "`np.loadtxt`", partial(np.loadtxt, xyz), 1.5)
        compare(
            "STL, 1,000,000 faces", read(stl), "trimesh's default load", partial(trimesh.load, stl), 1 / 3, 3
        )
        command = python("-m", "minzone", "sphericity", ply)
        compare("`minzone sphericity` on that PLY", command, "`import scipy.optimize`", scipy, 3)
        compare("`minzone --help`", python("-m", "minzone", "--help"), "`import scipy.optimize`", scipy, 1)
