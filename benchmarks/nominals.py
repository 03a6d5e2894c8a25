"""How often a scan is brought to its nominal, beside Open3D, and what that costs."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections import Counter
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import trimesh

import minzone
from benchmarks.measure import at_most, best_times, peak_bytes, row, table
from minzone.alignment.search import align
from minzone.model.options import Options
from minzone.readers.nominals.mesh import mesh_nominal
from minzone.readers.scan import load
from tests import nominal_parts as parts
from tests.alignment.aligning import reference_of
from tests.conftest import SHARED

MILLION = 1_000_000
SAMPLES = Path(__file__).parents[1] / "sample_meshes"
CTC_01 = SHARED / "drawings/nist/nist_ctc_01_asme1_ap242-e1.stp"
CAD = SHARED / "reference/cad-meshes"
PARTS = {
    "featuretype.STL": partial(parts.as_mesh, CAD / "featuretype.STL"),
    "plate_holes.STL": partial(parts.as_mesh, CAD / "plate_holes.STL"),
    "the sample bracket": partial(parts.as_mesh, SAMPLES / "bracket.step"),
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


def compared_with_open3d(points, mesh):
    import open3d as o3d

    scene = o3d.t.geometry.RaycastingScene(nthreads=1)
    scene.add_triangles(o3d.core.Tensor(np.float32(mesh.vertices)), o3d.core.Tensor(np.uint32(mesh.faces)))
    moved = trimesh.transform_points(points, with_open3d(points, mesh))
    return scene.compute_signed_distance(np.float32(moved), nthreads=1)


def the_command(folder):
    plan, run = folder / "bracket.toml", partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    minzone.make_plan(SAMPLES / "bracket.stl", plan, tolerance=0.05, units="mm")
    compileall.compile_dir(Path(minzone.__file__).parent, quiet=1)  # as installing does
    words = ["-c", "import numpy"], ["-m", "minzone", "check", plan, SAMPLES / "bracket_scans/good.ply"]
    numpy, ours = best_times(*(partial(run, [sys.executable, *each]) for each in words), repeats=5)
    table("The command `check` on the sample bracket", 'over `python -c "import numpy"`')
    row(at_most(ours / numpy, 12))


def a_large_scan(folder):
    mesh, plan = parts.as_mesh(CTC_01), folder / "ctc.toml"
    (planning,) = best_times(partial(minzone.make_plan, CTC_01, plan, tolerance=0.3), repeats=1)
    smoothing = minzone.load_plan(plan)
    plan.write_text(plan.read_text().replace("denoise = true", ""))
    plain, points = minzone.load_plan(plan), parts.scan(mesh, 0, MILLION, 0.01)[0]
    assert {one.verdict for (one,) in plain.inspect(points).values()} == {"pass"}
    (unit,) = best_times(lambda: np.linalg.norm(points - points[0], axis=1))
    ours, denoised, theirs = best_times(
        partial(plain.inspect, points),
        partial(smoothing.inspect, points),
        partial(compared_with_open3d, points, mesh),
        repeats=2,
    )
    peak = peak_bytes(partial(plain.inspect, points)) / points.nbytes
    (longer,) = best_times(partial(plain.inspect, parts.scan(mesh, 0, 10 * MILLION, 0.01)[0]), repeats=1)
    table("1,000,000 points on NIST's CTC 01", "what", "measured")
    row("its plan's checks, in units", at_most(ours / unit, 100))
    row("Open3D's alignment and signed distances, in units", f"{theirs / unit:.0f}")
    row("with `denoise`, over without", at_most(denoised / ours, 1.5))
    row("memory, over the points'", at_most(peak, 5))
    row("ten times the points, over these", at_most(longer / ours, 12))
    row("`plan`, in units", f"{planning / unit:.0f}")


def speed():
    os.environ["OMP_NUM_THREADS"] = "1"  # before Open3D starts
    with tempfile.TemporaryDirectory() as folder:
        the_command(Path(folder))
        a_large_scan(Path(folder))


def main():
    speed()
    rates()
