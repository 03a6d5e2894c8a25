"""How often a scan is brought to its nominal, beside Open3D, and what that costs."""

import os
import tempfile
from collections import Counter
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import minzone
from benchmarks.measure import at_most, best_times, row, table
from minzone.alignment.search import align
from minzone.model.options import Options
from minzone.readers.nominals.mesh import mesh_nominal
from minzone.readers.scan import load
from tests import nominal_parts as parts
from tests.alignment.aligning import reference_of
from tests.conftest import SHARED

CAD = SHARED / "reference/cad-meshes"
PARTS = {
    "featuretype.STL": partial(parts.as_mesh, CAD / "featuretype.STL"),
    "plate_holes.STL": partial(parts.as_mesh, CAD / "plate_holes.STL"),
    "the sample bracket": partial(parts.as_mesh, Path(__file__).parents[1] / "sample_meshes/bracket.step"),
    "a flange": partial(parts.plate, parts.FLANGE, (30, 30), is_round=True),
}
RIGHT = 0.003  # of the part's size


@cache
def prepared(name):
    mesh = PARTS[name]()
    return mesh, reference_of(mesh_nominal(load(mesh, Options()).part))


def with_open3d(points, mesh):
    """As in its tutorial on global registration: FPFH, RANSAC, and then ICP with tangent planes."""
    import open3d as o3d

    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    steps, voxel = o3d.pipelines.registration, mesh.scale / 50
    near = o3d.geometry.KDTreeSearchParamHybrid
    clouds = [
        o3d.geometry.PointCloud(o3d.utility.Vector3dVector(each)) for each in (points, mesh.sample(50_000))
    ]
    clouds[1].estimate_normals(near(voxel, 30))
    coarse = [cloud.voxel_down_sample(voxel) for cloud in clouds]
    for cloud in coarse:
        cloud.estimate_normals(near(2 * voxel, 30))
    features = [steps.compute_fpfh_feature(cloud, near(5 * voxel, 100)) for cloud in coarse]
    checks = [
        steps.CorrespondenceCheckerBasedOnEdgeLength(0.9),
        steps.CorrespondenceCheckerBasedOnDistance(1.5 * voxel),
    ]
    rough = steps.registration_ransac_based_on_feature_matching(
        *coarse, *features, True, 1.5 * voxel, checkers=checks
    )
    return steps.registration_icp(
        clouds[0].uniform_down_sample(10),
        clouds[1],
        voxel,
        rough.transformation,
        steps.TransformationEstimationPointToPlane(),
    ).transformation


def outcomes(name, seed):
    """Half are one-sided, and half of those lie on a table."""
    mesh, nominal = prepared(name)
    points, motion = parts.scan(
        mesh, seed, 80_000, mesh.scale * 4e-5 * (1 + seed % 5), seed % 2, seed % 4 == 3
    )
    theirs = ["Open3D"] * bool(
        parts.misplacement(with_open3d(points, mesh), motion, mesh) < RIGHT * mesh.scale
    )
    try:
        poses = align(load(points, Options()), nominal, [1.0])
    except minzone.FeatureError:
        return ["error", *theirs]
    is_right = [parts.misplacement(pose.motion, motion, mesh) < RIGHT * mesh.scale for pose in poses]
    return ["wrong" if not any(is_right) else "several" if len(poses) > 1 else "right", *theirs]


def rates(seeds=range(100, 150)):
    columns = ("right", "several", "error", "wrong", "Open3D")
    table(
        f"Poses of {len(seeds)} scans",
        "part",
        "right",
        "among several, and said",
        "error",
        "wrong",
        "Open3D right",
    )
    os.environ["OMP_NUM_THREADS"] = "1"  # each worker has a core to itself
    with get_context("spawn").Pool() as pool:
        for name in PARTS:
            counts = Counter(word for words in pool.map(partial(outcomes, name), seeds) for word in words)
            row(name, *(counts[column] for column in columns))


def speed():
    mesh = parts.plate([(-32 + 16 * (n % 5), (-12 + n % 3, 13)[n // 5], 3 + n % 2) for n in range(10)])
    points = parts.scan(mesh, 0, 1_000_000)[0]
    with tempfile.TemporaryDirectory() as folder:
        plan = minzone.make_plan(mesh, Path(folder) / "plan.toml", tolerance=0.05)
        assert [one.verdict for (one,) in plan.inspect(points).values()] == ["pass"] * 10
        ours, search = best_times(
            partial(plan.inspect, points), partial(minzone.roundness, points, all=True), repeats=2
        )
    table("Aligning 1,000,000 points and checking ten holes", "s", "over `--all`")
    row(f"{ours:.1f}", at_most(ours / search, 3))


def main():
    speed()
    rates()
