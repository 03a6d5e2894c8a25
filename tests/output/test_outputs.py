import json

import numpy as np
import pytest
import trimesh
from PIL import Image

import minzone
from minzone.output.annotation.colors import RAMP
from minzone.output.exchange import ply
from minzone.output.pictures.raster import Canvas
from tests.marks import long_after
from tests.shapes import noisy_ball


@pytest.mark.parametrize(
    ("inspect", "name", "options"),
    long_after(
        1,
        [
            (minzone.sphericity, "ball.ply", {"filter": 15}),
            (minzone.sphericity, "ball_on_fixture.ply", {"near": (0, 0, 35)}),
            (minzone.roundness, "lobed_bore.stl", {"units": "mm"}),
        ],
    ),
)
def test_an_annotated_ply_gives_the_same_result_again(samples, tmp_path, inspect, name, options):
    path = tmp_path / "out.ply"
    first, again = inspect(samples / name, annotate=path, **options), inspect(path, **options)
    assert again.to_dict() | {"source": None, "sha256": None} == first.to_dict() | {
        "source": None,
        "sha256": None,
    }
    stored = trimesh.load(path, process=False).metadata["_ply_raw"]["vertex"]["data"]
    assert np.array_equal(stored["scalar_deviation"], first.deviations, equal_nan=True)
    assert (stored["x"].dtype, stored["red"].dtype) == (np.float64, np.uint8)


def test_a_glb_far_from_the_origin_keeps_its_form(tmp_path):
    points = noisy_ball(500, noise=0.001) + 5e5
    found = minzone.sphericity(points, units="mm", annotate=tmp_path / "out.glb")
    scene = trimesh.load(tmp_path / "out.glb", process=False)
    assert set(scene.graph.nodes_geometry) == {
        "part",
        "inner",
        "outer",
        "inner contacts",
        "outer contacts",
        "centre",
    }
    transform, name = scene.graph["part"]
    in_metres = trimesh.transform_points(scene.geometry[name].vertices, transform)
    assert 1000 * in_metres == pytest.approx(points, abs=1e-6, rel=0)
    assert f"{found.form:.5f}" in scene.metadata["minzone"]["results"][0]
    assert minzone.sphericity(tmp_path / "out.glb").form == pytest.approx(found.form / 1000, rel=1e-3)


def test_a_magnified_scene_is_not_measured(tmp_path):
    minzone.sphericity(noisy_ball(50), annotate=tmp_path / "out.glb", magnify=10)
    with pytest.raises(minzone.ReadError, match="magnified"):
        minzone.read(tmp_path / "out.glb")


@pytest.mark.long
def test_a_png_shows_the_scale_true(samples, tmp_path):
    minzone.sphericity(samples / "ball.ply", annotate=tmp_path / "out.png")
    pixels = np.asarray(Image.open(tmp_path / "out.png").convert("RGB"))[300:680:4, 170:530:4].reshape(
        -1, 1, 3
    )
    misses = np.abs(pixels.astype(int) - RAMP).max(axis=2)
    assert (misses.min(axis=1) <= 3).mean() > 0.85  # the rest is lines and markers
    assert np.ptp(misses.argmin(axis=1)) > 200


def test_the_nearer_triangle_hides_the_farther():
    corners = np.array([[0, 0, 0], [20, 0, 20], [0, 20, 0], [0, 0, 5], [20, 0, 5], [0, 20, 5]], dtype=float)
    canvas = Canvas.blank(20)
    canvas.add_triangles(
        corners, np.repeat([[255, 0, 0], [0, 0, 255]], 3, axis=0), np.arange(6).reshape(2, 3)
    )
    assert canvas.image()[[2, 2, 19], [3, 8, 19]].tolist() == [[255, 0, 0], [0, 0, 255], [255, 255, 255]]


def test_results_are_saved_as_the_command_prints_them(tmp_path):
    found = minzone.sphericity(noisy_ball(50))
    minzone.save(found, tmp_path / "out.json")
    assert json.loads((tmp_path / "out.json").read_text()) == {"format": 1, "results": [found.to_dict()]}


def test_the_input_is_never_replaced(samples, tmp_path):
    (path := tmp_path / "ball.ply").write_bytes(original := (samples / "ball.ply").read_bytes())
    (alias := tmp_path / "alias.ply").hardlink_to(path)
    for target in (path, alias, tmp_path / ".." / tmp_path.name / "ball.ply"):
        with pytest.raises(minzone.WriteError, match="this is an input"):
            minzone.sphericity(path, annotate=target)
    assert path.read_bytes() == original


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def run_out_of_space(_drawing, stream):
        stream.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(ply, "write_ply", run_out_of_space)
    (path := tmp_path / "out.ply").write_text("old")
    with pytest.raises(minzone.WriteError, match=r"out\.ply: cannot write: No space"):
        minzone.sphericity(noisy_ball(50), annotate=path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
