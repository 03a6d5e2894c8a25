"""Options as people are used to writing them."""

import json
import subprocess
import sys

import numpy as np
import pytest

import minzone
from minzone.cli import main
from minzone.model.options import Options
from tests.shapes import lobed_ring, noisy_ball, rotation


@pytest.mark.parametrize(
    ("typed", "settings"),
    [
        ("--criterion MCC --size mic", {"criterion": "mc", "size": "mi"}),
        ("--criterion LSC", {"criterion": "ls"}),
        ("--near -10,0,0", {"near": [-10, 0, 0]}),
        ("--near=10mm,0,0", {"near": ["10mm", 0, 0]}),
        ("--tolerance 50µin", {"tolerance": "50uin"}),
        ("--filter 15-150", {"filter": [15, 150]}),
        ("--filter 2-50", {"filter": 50}),
        ("--diameter 20±0.02", {"diameter": [19.98, 20.02]}),
        ("--diameter 20 +/- 0.02", {"diameter": [19.98, 20.02]}),
        ("--diameter 20mm+-5um", {"diameter": ["19.995mm", "20.005mm"]}),
        ("--diameter 20+0.021/0", {"diameter": [20, 20.021]}),
        ("--diameter 20 -0.007 -0.02", {"diameter": [19.98, 19.993]}),
        ("--diameter 20 0/-0.02", {"diameter": [19.98, 20]}),
        ("--diameter 19 21", {"diameter": [19, 21]}),
    ],
)
def test_on_the_command_line(tmp_path, capsys, typed, settings):
    np.savetxt(path := tmp_path / "ring.xyz", lobed_ring())
    main(["circularity", *typed.split(), str(path), "--units", "mm", "--json"])
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert (result["characteristic"], result["settings"]) == ("roundness", settings | {"units": "mm"})


@pytest.mark.parametrize(
    "given",
    [
        {"diameter": "20±20um"},
        {"diameter": "19,98"},
        {"diameter": "20 0±0.1"},
        {"diameter": "1±2"},
        {"near": "1,5"},
        {"filter": "150-15"},
        {"filter": "-15"},
        {"fields": ["no text"]},
    ],
)
def test_what_could_mean_two_things_is_refused(given):
    with pytest.raises(minzone.OptionError):
        Options(**given)


def test_a_size_that_is_not_understood_gets_an_example(capsys):
    assert main(["roundness", "ring.xyz", "--diameter", "20H7"]) == 2
    assert "write 20±0.02" in capsys.readouterr().err


def test_bare_millimetres_for_a_scan_in_metres_are_noticed():
    found = minzone.roundness(lobed_ring() / 1000, units="m", tolerance=0.005, diameter="20±0.02")
    assert ["A bare number is in the scan's units, m" in one for one in found.warnings] == [True, True]
    with pytest.raises(minzone.FeatureError, match=r"as bare numbers are, in m$"):
        minzone.roundness(lobed_ring() / 1000, units="m", near=(10, 0, 0))


def test_microinches():
    assert minzone.roundness(lobed_ring(), units="mm", tolerance="1000uin").tolerance == pytest.approx(0.0254)


@pytest.mark.parametrize("waves", [3, 15, 50, 150, 400])
def test_a_band_passes_what_the_two_filters_in_series_do(waves):
    turns = np.arange(7200) * 2 * np.pi / 7200
    points = (10 + 0.001 * np.cos(waves * turns))[:, None] * np.column_stack([np.cos(turns), np.sin(turns)])
    share = 2 ** -((waves / 150) ** 2) * (1 - 2 ** -((waves / 15) ** 2))
    assert minzone.roundness(points, filter=(15, 150)).form == pytest.approx(0.002 * share, abs=1e-5)


def test_open3d_boxes_choose_the_points_that_open3d_does(o3d):
    points = noisy_ball(2000)
    upright = o3d.geometry.AxisAlignedBoundingBox([-20, -3, 1], [20, 20, 20])
    turned = o3d.geometry.OrientedBoundingBox([3, 2, 1], rotation(np.random.default_rng(0)), [30, 12, 25])
    for box in (upright, turned):
        inside = sorted(box.get_point_indices_within_bounding_box(o3d.utility.Vector3dVector(points)))
        for given in (box, getattr(o3d.t.geometry, type(box).__name__).from_legacy(box)):
            assert (
                np.flatnonzero(~np.isnan(minzone.sphericity(points, box=given).deviations)).tolist() == inside
            )


@pytest.mark.long
def test_an_array_type_checks_as_a_place_and_a_number_does_not(tmp_path):
    lines = [
        "import minzone, numpy",
        "minzone.roundness('a', near=numpy.zeros(3))",
        "minzone.roundness('a', near=3)",
    ]
    (tmp_path / "script.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "script.py"]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    assert ("script.py:2" in said, "script.py:3" in said) == (False, True)
