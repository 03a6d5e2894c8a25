import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import minzone
from minzone.hosting import Session
from minzone.output.annotation.colors import RAMP


@pytest.fixture
def driven(o3d, program, samples, tmp_path):
    def drive(scenario):
        program("xdotool")
        driver = [sys.executable, Path(__file__).with_name("drive_window.py"), tmp_path, samples / "ball.ply"]
        screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1200x800x24"]
        subprocess.run([*screen, *driver, scenario], check=True, timeout=900)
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


@pytest.mark.long
def test_a_click_takes_the_wall_there_and_a_miss_changes_nothing(samples):
    session = Session.start(samples / "ball_on_fixture.ply")
    session.evaluate_at(np.array([3.0, 0, 8]))
    with pytest.raises(minzone.FeatureError, match="no ball, cylindrical wall or flat face"):
        session.evaluate_at(np.array([15.0, 15, 30]))
    assert (session.current.characteristic, session.current.diameter) == (
        "roundness",
        pytest.approx(6, abs=1e-3),
    )
    session.evaluate_at(np.array([15.0, 15, 0]))
    session.evaluate_at(np.array([-3.0, 0, 9]))  # the stem again, which is not listed twice
    assert [one.characteristic for one in session.inspections] == ["sphericity", "roundness", "flatness"]


@pytest.mark.long
def test_what_was_picked_is_saved_as_a_plan_that_measures_the_same(samples, tmp_path):
    session = Session.start(source := samples / "ball_on_fixture.ply", tolerance="40um")
    session.evaluate_at(np.array([3.0, 0, 8]))
    session.toggle(np.flatnonzero(np.abs(session.part.points[:, 2]) < 0.2))
    session.evaluate_picked("flatness")
    session.set_options(outliers="5", filter="50")
    session.save(str(tmp_path / "plan.toml"))
    results = minzone.load_plan(tmp_path / "plan.toml").run(source)
    assert [one["form"] for one in results] == pytest.approx(
        [one.form for one in session.inspections], rel=0.02
    )
    with pytest.raises(minzone.OptionError, match="--filter"):
        session.set_options(filter="fine")
    session.set_options(filter="")
    session.remove_selected()
    assert [one.settings.get("outliers") for one in session.inspections if "filter" not in one.settings] == [
        5,
        5,
    ]
