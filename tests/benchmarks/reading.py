"""How long `minzone.read` takes beside the usual reader of each format, on the same files."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import trimesh

from minzone.reading import read

SIZE = 1_000_000
CENTRE = (100.0, -50.0, 25.0)


def ball(rows: int, columns: int) -> np.ndarray:
    """A noisy ball off the origin, scanned line by line."""
    polar, azimuth = np.meshgrid(
        np.linspace(0.01, np.pi - 0.01, rows), np.linspace(0, 2 * np.pi, columns), indexing="ij"
    )
    directions = np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)])
    radii = np.random.default_rng(0).normal(12.5, 0.002, polar.shape)
    return (radii * directions).reshape(3, -1).T + CENTRE


def grid_faces(rows: int, columns: int) -> np.ndarray:
    index = np.arange(rows * columns).reshape(rows, columns)
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)


def write_files(folder: Path) -> tuple[Path, Path, Path]:
    ply, xyz, stl = (folder / f"ball.{suffix}" for suffix in ("ply", "xyz", "stl"))
    points = ball(1000, SIZE // 1000)
    trimesh.PointCloud(points).export(ply)
    np.savetxt(xyz, points, fmt="%.6f")
    grid = (501, SIZE // 1000 + 1)
    trimesh.Trimesh(ball(*grid), grid_faces(*grid), process=False).export(stl)
    return ply, xyz, stl


def seconds(reader: Callable[[Path], object], path: Path) -> float:
    start = time.perf_counter()
    reader(path)
    return time.perf_counter() - start


def compare(path: Path, peer: Callable[[Path], object], repeats: int) -> tuple[float, float]:
    """The best times of minzone and of its peer, run in turn so that both meet the same load."""
    ours, theirs = zip(*((seconds(read, path), seconds(peer, path)) for _ in range(repeats)), strict=True)
    return min(ours), min(theirs)


def load_unprocessed(path: Path) -> object:
    return trimesh.load(path, process=False)


def main() -> None:
    print("| file | minzone | peer | peer's time | ratio | target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        ply, xyz, stl = write_files(Path(folder))
        for label, path, peer_name, peer, repeats, target in (
            ("binary PLY, 1,000,000 points", ply, "trimesh, `process=False`", load_unprocessed, 9, 2),
            ("XYZ, 1,000,000 points", xyz, "`np.loadtxt`", np.loadtxt, 5, 1.5),
            ("binary STL, 1,000,000 faces", stl, "trimesh, default", trimesh.load, 2, 1 / 3),
        ):
            ours, theirs = compare(path, peer, repeats)
            print(
                f"| {label} | {ours:.3f} s | {peer_name} | {theirs:.3f} s "
                f"| {ours / theirs:.2f} | at most {target:.2f} |"
            )


if __name__ == "__main__":
    main()
