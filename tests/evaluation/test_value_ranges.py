"""`value` and `value_range` are all that a verdict rests on."""

import csv
import json

import numpy as np
import pytest

import minzone
from minzone.cli import main
from tests import oracle, scenes
from tests.marks import long_after
from tests.schema import VALIDATOR
from tests.shapes import lobed_ring


@pytest.mark.parametrize(
    ("tolerance", "uncertainty", "verdict"),
    [(0.019, None, "fail"), (0.021, None, "pass"), (0.021, 0.002, "undecided")],
)
def test_a_proved_form_is_its_own_range_whatever_the_limits(tolerance, uncertainty, verdict):
    found = minzone.roundness(lobed_ring(), tolerance=tolerance, uncertainty=uncertainty)
    assert (found.value, *found.value_range) == pytest.approx([0.02] * 3)
    assert found.verdict == verdict


def test_the_range_of_an_unproved_form_holds_the_true_one(monkeypatch):
    monkeypatch.setattr("minzone.solver.work.LIMIT", 0)
    points = np.random.default_rng(4).normal(size=(14, 3))
    found = minzone.sphericity(points)
    least, most = found.value_range
    assert least < min(oracle.zone(points)) <= most + 1e-12
    assert found.value == most


@pytest.mark.parametrize(
    ("options", "ends", "verdict"),
    long_after(
        3,
        [
            ({"tolerance": 0.01}, (0.02, 0.3), "fail"),
            ({"tolerance": 0.01, "uncertainty": 0.015}, (0.02, 0.3), "undecided"),
            ({"tolerance": 0.1}, (0.02, 0.3), "undecided"),
            ({"tolerance": 0.4}, (0.02, 0.3), "pass"),
            ({"tolerance": 0.4, "uncertainty": 0.2}, (0.02, 0.3), "undecided"),
            ({"tolerance": 0.1, "doubtful": "ignore"}, (0.02, 0.02), "pass"),
            ({"tolerance": 0.1, "doubtful": "count"}, (0.3, 0.3), "fail"),
        ],
    ),
    ids=str,
)
def test_doubt_widens_the_range_and_the_verdict_follows(options, ends, verdict):
    found = minzone.sphericity(scenes.fringed_half_ball(), near=(0, 0, 10), **options)
    (least, most), guard = found.value_range, found.uncertainty or 0
    assert (least, most) == pytest.approx(ends, rel=0.15)
    assert least <= found.value <= most
    passes, fails = most + guard <= found.tolerance, least - guard > found.tolerance
    assert found.verdict == ("pass" if passes else "fail" if fails else "undecided") == verdict


def test_a_range_without_an_end_is_null_in_json_and_empty_in_csv(tmp_path, capsys):
    rng = np.random.default_rng(9)
    np.save(path := tmp_path / "rough.npy", scenes.wall(rng, 8000, lambda *_: rng.normal(10, 1.25, 8000), 30))
    main(
        ["roundness", str(path), "--all", "--tolerance", "100", "--json", "--csv", str(tmp_path / "out.csv")]
    )
    VALIDATOR.validate(document := json.loads(capsys.readouterr().out))
    (result,) = document["results"]
    assert (result["value_range"], result["verdict"]) == ([0, None], "undecided")
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
    assert (float(row["value"]), row["value_min"], row["value_max"]) == (result["form"], "0.0", "")
    assert "not_measurable" in row["notices"].split()
