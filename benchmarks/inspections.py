"""Finding features, filtering, annotating and reporting, at a million points."""

import random
import tempfile
from functools import partial
from pathlib import Path

import open3d as o3d
import pyransac3d
import trimesh

import minzone
import minzone_open3d
import minzone_trimesh
from benchmarks import scans
from benchmarks.measure import at_least, at_most, best_times, row, table
from tests import scenes

MILLION = 1_000_000


def ransac(points):
    random.seed(0)
    pyransac3d.Sphere().fit(points, thresh=0.05)


def search():
    table("`--all` on two balls, on stems, over a table", "measure", "value", "target")
    scene, quarter = scenes.two_balls(MILLION), scenes.two_balls(MILLION // 4)
    assert len(minzone.sphericity(scene, all=True)) == len(minzone.roundness(scene, all=True)) == 2
    balls, walls, small = best_times(
        partial(minzone.sphericity, scene, all=True),
        partial(minzone.roundness, scene, all=True),
        partial(minzone.sphericity, quarter, all=True),
        repeats=3,
    )
    (peer,) = best_times(partial(ransac, scene), repeats=1)
    row("both balls in 1,000,000 points, s", at_most(balls, 5), "5")
    row("both stems, s", at_most(walls, 5), "5")
    row("times faster than pyransac3d finding one ball", at_least(peer / balls, 1), "1")
    row("time of 1,000,000 points / 250,000", f"{balls / small:.2f}", "about 4 or less")


def filters():
    cutoffs = (15, 50, 150, 500)
    table(
        "Seconds for a filtered inspection of 1,000,000 points (target 5)",
        "shape",
        *(f"{c} UPR" for c in cutoffs),
    )
    for shape, inspect, points in shapes():
        times = best_times(*(partial(inspect, points, filter=cutoff) for cutoff in cutoffs), repeats=2)
        row(shape, *(at_most(taken, 5) for taken in times))


def shapes():
    yield "sphere", minzone.sphericity, scans.ball(MILLION)
    yield "circle", minzone.roundness, scans.ring(MILLION)


def outputs():
    table("Outputs for 1,000,000 points", "measure", "value", "target")
    points = scans.ball(MILLION)
    for host, annotate, cloud in (
        ("trimesh", minzone_trimesh.annotate, trimesh.PointCloud(points)),
        ("Open3D", minzone_open3d.annotate, o3d.geometry.PointCloud(o3d.utility.Vector3dVector(points))),
    ):
        inspection = minzone.sphericity(cloud)
        inspecting, annotating = best_times(
            partial(minzone.sphericity, cloud), partial(annotate, cloud, inspection)
        )
        row(f"annotating / inspecting, {host}", at_most(annotating / inspecting, 5), "5")
    with tempfile.TemporaryDirectory() as folder:
        for shape, inspect, points in shapes():
            inspect(points, report=(report := Path(folder, "report.html")))
            row(f"report of a {shape}, MB", at_most(report.stat().st_size / 1e6, 3), "3")


def main():
    search()
    filters()
    outputs()
