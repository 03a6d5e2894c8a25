import csv
import os
import subprocess
import sys
from contextlib import suppress
from xml.etree import ElementTree

import lxml.html
import numpy as np
import pytest

from tests.shapes import lobed_ring

NAMES = ["=1+1 é.xyz", "b&c.xyz", "near.xyz", "absent.xyz"]


@pytest.fixture
def rings(tmp_path, monkeypatch):
    """With the limits below they pass, fail, are undecided, and cannot be read."""
    monkeypatch.chdir(tmp_path)
    for name, form in zip(NAMES, (0.01, 0.05, 0.03), strict=False):
        np.savetxt(name, lobed_ring(amplitude=form / 2))
    return ["roundness", *NAMES, "--tolerance", 0.03, "--uncertainty", 0.005, "--filter", 50]


def test_csv_is_safe_to_open(run, rings, tmp_path):
    results = run(*rings, "--csv", "out.csv", "--json").results
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["source"] for row in rows] == ["'=1+1 é.xyz", *NAMES[1:]]
    assert [row["verdict"] for row in rows] == ["pass", "fail", "undecided", "error"]
    assert (float(rows[1]["form"]), rows[3]["form"]) == (results[1]["form"], "")
    assert rows[0]["applied"] == "Gaussian filter, 50 UPR; uncertainty 0.005"


def test_junit_passes_only_what_passed(run, rings):
    run(*rings, "--junit", "out.xml")
    (suite,) = ElementTree.parse("out.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["4", "2", "1"]
    assert [case.get("file") for case in suite] == NAMES
    assert [case.get("classname") for case in suite] == [name.replace(".", "_") for name in NAMES]
    assert [case[0].get("type") for case in suite] == [None, "fail", "undecided", "error"]
    assert "Gaussian filter" in suite[1][0].get("message")


def test_the_report_has_every_result_and_the_trend(run, rings):
    run(*rings, "--report", "out.html")
    page = lxml.html.parse("out.html").getroot()
    assert page.findtext(".//h1") == "4 parts: 1 pass, 1 fail, 1 undecided, 1 error"
    assert next(page.iter("img")).get("alt") == "Trend: roundness"
    assert len(page.findall(".//section")) == 5
    assert "No such file" in page.text_content()


def test_the_console_has_a_line_for_each_and_no_bar_in_a_pipe(run, rings):
    outcome = run(*rings)
    assert [line.split()[0] for line in outcome.out.split("\n\n")[1].splitlines()[1:]] == [
        "PASS",
        "FAIL",
        "UNDECIDED",
        "ERROR",
    ]
    assert "applied: Gaussian filter, 50 UPR (=1+1 é.xyz, b&c.xyz, near.xyz)" in outcome.out
    assert outcome.err == "minzone: error: absent.xyz: No such file or directory\n"


@pytest.mark.parametrize(("chosen", "status"), [([0], 0), ([0, 2], 3), ([2, 1], 1), ([1, 3, 2], 2)])
def test_the_status_of_several_results(run, rings, chosen, status):
    assert run("roundness", *(NAMES[number] for number in chosen), *rings[5:]).status == status


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--csv", "near.xyz"], "this is an input"),
        (["--csv", "no/such/out.csv"], "does not exist"),
        (["--csv", "out", "--junit", "out"], "two outputs"),
        (["--jobs", 0], "--jobs must be a whole number"),
    ],
)
def test_what_cannot_work_is_refused_before_any_work(run, rings, more, message):
    outcome = run(*rings, *more)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_an_empty_folder_or_pattern_is_an_error(run, tmp_path):
    results = run("roundness", tmp_path, tmp_path / "*.ply", "--json").results
    assert [result["error"].split(": ")[-1][:14] for result in results] == [
        "this folder ho",
        "no file matche",
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.long
def test_a_terminal_gets_a_progress_bar(rings):
    ours, theirs = os.openpty()
    code = "from minzone.cli import main, progress_bar; progress_bar._QUIET_SECONDS = 0; main()"
    command = [sys.executable, "-c", code, *map(str, rings), "--json"]
    running = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # as a terminal says that it has ended
        while more := os.read(ours, 1 << 16):
            shown += more
    os.close(ours)
    assert b"4/4" in shown
    assert running.communicate()[0].startswith(b'{"format": 1')


@pytest.mark.long
def test_the_demo_leaves_a_report_and_annotated_files(run, tmp_path):
    outcome = run("demo", tmp_path / "demo")
    assert (outcome.status, outcome.out[:16]) == (0, "PASS  sphericity")
    assert sorted(path.name for path in (tmp_path / "demo").iterdir()) == [
        "ball-annotated.ply",
        "ball.png",
        "bracket.html",
        "bracket.png",
        "bracket.toml",
        "compare.png",
        "report.html",
    ]


def test_a_slip_of_the_shell_replaces_no_scan(run, rings, tmp_path):
    for name in ("a.csv", "b.csv"):
        np.savetxt(name, lobed_ring(), delimiter=",")
    before = (tmp_path / "a.csv").read_bytes()
    assert "is not replaced" in run("roundness", "--csv", "a.csv", "b.csv").err
    assert (tmp_path / "a.csv").read_bytes() == before
    assert [run("roundness", "b.csv", "--csv", "out.csv").status for _ in range(2)] == [0, 0]


def test_files_that_a_folder_passes_over_are_mentioned(run, rings, tmp_path):
    (tmp_path / "trace.prf").write_text("1 2\n")
    assert "1 file(s) of no known format were passed over, such as trace.prf" in run("roundness", ".").err


def test_a_polar_trace_with_heights_is_cut_into_its_levels(run, tmp_path):
    rows = [f"{angle},{10 + level / 500:.6f},{level}" for level in (0, 5) for angle in range(0, 360, 5)]
    (path := tmp_path / "trace.csv").write_text("\n".join(["Angle,Radius [mm],Height [mm]", *rows]))
    (result,) = run("roundness", path, "--polar", "--json").results
    assert [cut["diameter"] for cut in result["sections"]] == pytest.approx([20, 20.02])
