import os
import subprocess
import sys

import numpy as np
import pytest

from tests.shapes import lobed_ring


@pytest.fixture
def ring(tmp_path):
    """A profile that is 0.02 out of round."""
    np.savetxt(path := tmp_path / "ring.xyz", lobed_ring())
    return path


@pytest.mark.parametrize(("name", "circularity"), [("CIRCLE1", 0.023337199995), ("CIRCLE2", 0.081326375416)])
def test_published_circularity(run, reference, name, circularity):
    (result,) = run("roundness", reference / f"qif-cmm/{name}.xyz", "--axis", 0, 0, 1, "--json").results
    assert result["form"] == pytest.approx(circularity, abs=1e-9)
    assert (result["certified"], result["points_used"], len(result["sections"])) == (True, 219, 1)


def test_trimmed_laser_scans(run, reference):
    results = run(
        "sphericity", *sorted(reference.glob("laser-spheres/tSPH*")), "--units", "m", "--json"
    ).results
    assert [result["diameter"] for result in results] == pytest.approx([0.1] * 5, abs=8e-4)
    assert all(result["certified"] and result["fits"]["mc"] is None for result in results)


def test_structured_light_scan(run, reference):
    (result,) = run("sphericity", reference / "structured-light-ball/result_ball.ply", "--json").results
    assert result["diameter"] / 2 == pytest.approx(96.93, abs=0.005)
    assert (result["points_used"], result["certified"]) == (170_362, True)


def test_verdict_and_form_come_first_then_the_four_fits(run, ring):
    lines = run("roundness", ring, "--units", "mm", "--tolerance", "25um").out.splitlines()
    assert lines[0] == "PASS  roundness 0.0200 mm (20.0 µm), tolerance 0.025 mm"
    assert [line.split()[2:4] for line in lines[-4:]] == [
        ["0.0200", "20.0000"],
        ["0.0200", "20.0200"],
        ["0.0200", "19.9800"],
        ["0.0200", "20.0000"],
    ]


def test_a_fail_by_a_hair_shows_enough_digits(run, ring):
    assert run("roundness", ring, "--tolerance", 0.0199999).out.startswith("FAIL  roundness 0.0200000,")


def test_an_unproved_fit_shows_its_gap(run, tmp_path, monkeypatch):
    monkeypatch.setattr("minzone.solver.work.LIMIT", 0)
    np.savetxt(path := tmp_path / "rough.xyz", np.random.default_rng(4).normal(size=(14, 3)))
    outcome = run("sphericity", path)
    assert "minimum zone, not proved, gap " in outcome.out
    assert "work limit" in " ".join(outcome.out.split())


@pytest.mark.parametrize(
    ("flags", "status"),
    [((), 0), (("--tolerance", 0.021), 0), (("--tolerance", 0.019), 1), (("--tolerance", -1), 2)],
)
def test_exit_status(run, ring, flags, status):
    assert run("roundness", ring, *flags).status == status


def test_a_bad_file_is_an_error_for_that_file_alone(run, ring):
    outcome = run("roundness", "absent.xyz", ring, "--tolerance", 0.01, "--json")
    assert outcome.status == 2
    assert [result["verdict"] for result in outcome.results] == ["error", "fail"]
    assert "absent.xyz: No such file" in outcome.results[0]["error"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("sphericity",), "ring.xyz: the points are coplanar"),
        (("roundness", "--tolerance", "20um"), "units are not known; say what they are with --units"),
        (("roundness", "--criterion", "best"), "--criterion must be one of mz, mc, mi, ls"),
        (("roundness", "--axis", 0, 0, 0), "--axis must not be 0 0 0"),
    ],
)
def test_errors_name_the_cause(run, ring, arguments, message):
    outcome = run(arguments[0], ring, *arguments[1:])
    assert (outcome.status, outcome.out.strip()) == (2, "")
    assert message in outcome.err


def test_negative_numbers_in_any_notation(run, ring):
    assert run("roundness", ring, "--axis", "-0", "-0e0", "-1e-3", "--json").results[0]["axis"] == [0, 0, -1]


def test_standard_input_and_a_console_without_unicode(ring):
    command = [sys.executable, "-m", "minzone", "roundness", "-", "--units", "mm"]
    done = subprocess.run(
        command, input=ring.read_bytes(), capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.stdout.startswith(b"roundness 0.0200 mm")


def test_help_waits_for_no_library():
    command = [sys.executable, "-X", "importtime", "-m", "minzone", "roundness", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--tolerance T" in done.stdout
    assert "minzone.cli" in done.stderr
    assert not any(library in done.stderr for library in ("scipy", "numpy", "trimesh", "matplotlib"))
