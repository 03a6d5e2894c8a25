"""`save` takes what `Plan.inspect` returns."""

import json

import lxml.html
import numpy as np
import pytest
import trimesh
from PIL import Image

import minzone


def test_as_json(planned, tmp_path):
    minzone.save(planned[1], tmp_path / "out.json")
    results = json.loads((tmp_path / "out.json").read_text())["results"]
    assert [(one["check"], one["form"], one["verdict"], one["part_verdict"]) for one in results] == [
        ("left", pytest.approx(0.02), "pass", "fail"),
        ("right", pytest.approx(0.04), "fail", "fail"),
    ]


@pytest.mark.long
def test_as_a_report(planned, tmp_path):
    minzone.save(planned[1], tmp_path / "out.html")
    page = lxml.html.parse(tmp_path / "out.html").getroot()
    assert page.findtext(".//h1") == "2 checks: 1 pass, 1 fail"


@pytest.mark.long
def test_as_a_picture(planned, tmp_path):
    _, found = planned
    minzone.save(found, tmp_path / "plan.png")
    minzone.save([*found["left"], *found["right"]], tmp_path / "list.png")
    of_the_plan, of_the_list = (np.asarray(Image.open(tmp_path / name)) for name in ("plan.png", "list.png"))
    assert np.array_equal(of_the_plan, of_the_list)
    assert of_the_plan.std() > 0


def test_as_an_annotated_part(planned, tmp_path):
    minzone.save(planned[1], tmp_path / "out.ply")
    stored = trimesh.load(tmp_path / "out.ply", process=False).metadata["_ply_raw"]["vertex"]["data"]
    lobes = np.cos(3 * np.radians(np.arange(360)))
    assert stored["scalar_deviation"] == pytest.approx(np.append(0.01 * lobes, 0.02 * lobes), abs=1e-9)


@pytest.mark.parametrize("given", [{}, {"left": []}, {"left": "text"}, None], ids=str)
def test_anything_else_is_refused(tmp_path, given):
    with pytest.raises(minzone.OptionError, match=r"what Plan\.inspect returns"):
        minzone.save(given, tmp_path / "out.json")
