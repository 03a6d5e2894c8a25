import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import minzone
from minzone.annotation.colors import RAMP
from minzone_open3d.session import Session


def test_the_real_window(o3d, program, samples, tmp_path):
    program("xdotool")
    driver = [sys.executable, Path(__file__).with_name("drive_window.py"), tmp_path, samples / "ball.ply"]
    subprocess.run(
        [program("xvfb-run"), "-a", "-s", "-screen 0 1200x800x24", *driver], check=True, timeout=240
    )
    steps = json.loads((tmp_path / "steps.json").read_text())
    assert "PASS  sphericity 0.01263 mm" in steps["ctrl-click"]
    assert "1 points picked" in steps["ctrl-click"]
    assert 4500 < int(steps["box and button"].split(" of 10,242")[0].split()[-1].replace(",", "")) < 5700
    assert "10,242 of 10,242" in steps["click"]
    assert "0.01270 mm" in steps["Criterion"]
    assert "shown ×200" in steps["Magnify"]
    assert minzone.read(tmp_path / "ball-annotated.ply").points.shape == (10_242, 3)

    pixels = np.asarray(Image.open(tmp_path / "first.png").convert("RGB"))[220:580:4, 250:610:4].reshape(
        -1, 1, 3
    )
    misses = np.abs(pixels.astype(int) - RAMP).max(axis=2)
    assert (misses.min(axis=1) <= 3).mean() > 0.85, "the rendered colours are not those of the scale"
    assert np.ptp(misses.argmin(axis=1)) > 150


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_it_says_so_at_once(samples):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name}
    command = [sys.executable, "-m", "minzone", "view", samples / "ball.ply"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2
    assert "there is no display" in done.stderr


@pytest.mark.parametrize(
    ("name", "characteristic", "diameter"),
    [
        ("ball.ply", "sphericity", 25.4),
        ("lobed_bore.stl", "roundness", 20),
        ("ball_on_fixture.ply", "sphericity", 20),
    ],
)
def test_the_first_view_suits_the_part(samples, name, characteristic, diameter):
    (shown,) = Session.start(samples / name).inspections
    assert (shown.characteristic, shown.diameter) == (characteristic, pytest.approx(diameter, abs=1e-3))


def test_a_click_takes_the_wall_there_and_a_miss_changes_nothing(samples):
    session = Session.start(samples / "ball_on_fixture.ply")
    session.evaluate_at(np.array([3.0, 0, 8]))
    with pytest.raises(minzone.FeatureError, match="no ball, cylindrical wall or flat face"):
        session.evaluate_at(np.array([15.0, 15, 30]))
    assert (session.characteristic, session.inspections[0].diameter) == (
        "roundness",
        pytest.approx(6, abs=1e-3),
    )
    session.evaluate_at(np.array([15.0, 15, 0]))
    assert session.characteristic == "flatness"
