import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import minzone
from minzone.output.annotation.colors import RAMP
from tests.processes import status_of


@pytest.fixture
def driven(o3d, program, samples, tmp_path):
    def drive(scenario):
        program("xdotool")
        driver = [sys.executable, Path(__file__).with_name("drive_window.py"), tmp_path, samples / "ball.ply"]
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1200x800x24"]
        assert status_of([*screen, *driver, scenario], seconds=900) == 0
        return json.loads((tmp_path / "steps.json").read_text())

    return drive


@pytest.mark.long
def test_settings_in_the_real_window_are_applied_and_saved_as_a_plan(driven, samples, tmp_path):
    steps = driven("settings")
    assert "0.0127 mm" in steps["Criterion"]
    (planned,) = minzone.load_plan(tmp_path / "ball-plan.toml").run(samples / "ball.ply")
    assert (planned["criterion"], planned["settings"]["filter"], planned["tolerance"]) == ("ls", 15, 0.02)
    assert f"sphericity {planned['form']:.4f} mm" in steps["filter"]


@pytest.mark.long
def test_picking_in_the_real_window(driven, tmp_path):
    steps = driven("picking")
    assert "PASS  sphericity 0.0126 mm" in steps["ctrl-click"]
    assert "1 points picked" in steps["ctrl-click"]
    assert 4500 < int(steps["box and button"].split(" of 10,242")[0].split()[-1].replace(",", "")) < 5700
    assert "10,242 of 10,242" in steps["click"]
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
