"""A value from part of a feature is right, or its verdict is undecided."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import minzone
from minzone.cli import main
from tests import scenes
from tests.flawed_scans import (
    codes,
    face,
    in_hole,
    plan_of,
    sampled,
    scanned,
    turned,
    wall,
    widened,
    without_facets,
    write_plan,
)
from tests.marks import long
from tests.nominal_parts import HOLES, plate

BORE = HOLES[4]
SIDES = [face("top", 20, -5, 10), face("front", 0, -25, 5), face("left", -40, 0, 5)]
DATUMS = ["top", "front", "left"]
SHAFT = [(0, 0), (8, 0), (8, 20), (12, 20), (12, 50), (6, 50), (6, 80), (0, 80)]
JOURNALS = [wall("first", 0, 0, 10), wall("last", 0, 0, 65)]


def bore(name="bore", hole=BORE, height=5, **keys):
    return {
        "name": name,
        "characteristic": "cylindricity",
        "near": [*hole[:2], height],
        "tolerance": 0.05,
    } | keys


def assert_right_or_undecided(value, possible, verdict, truth):
    assert possible[0] - 0.03 * truth <= truth <= possible[1] + 0.03 * truth
    assert verdict == "undecided" or (verdict == "fail" and value == pytest.approx(truth, rel=0.1))


def assert_position(result, truth):
    assert_right_or_undecided(result.true_position, result.position_range, result.position_verdict, truth)
    assert result.verdict != "pass"


def turn_of(points, hole=(0, 0)):
    return np.degrees(np.arctan2(points[:, 1] - hole[1], points[:, 0] - hole[0]))


@pytest.fixture
def points():
    return without_facets(sampled(plate(), 30_000))


@pytest.mark.parametrize("pivot", [long(8), 0], ids=["about its middle", "about its end"])
def test_a_short_wide_bore_that_leans(tmp_path, pivot):
    holes = [(6, 3, 30.0), (-38, -28, 4.0)]
    mesh = plate(holes, half=(48, 40), thickness=16.0)
    points = without_facets(sampled(mesh, 25_000), holes, 16)
    rows = in_hole(points, holes[0], 16)
    points[rows, 0] += 0.15 * (points[rows, 2] - pivot) / (16 - pivot)
    sides = [face("top", 42, 30, 16), face("front", 0, -40, 8), face("left", -48, 0, 8)]
    plan = plan_of(
        tmp_path, mesh, *sides, bore(hole=holes[0], height=8, position_tolerance=0.1), datums=DATUMS
    )
    (result,) = plan.inspect(scanned(points))["bore"]
    assert (result.true_position, result.position_verdict) == (pytest.approx(0.3, abs=0.005), "fail")


def test_a_leaning_bore_of_which_only_the_top_third_was_scanned(tmp_path, points):
    rows = in_hole(points, BORE)
    points[rows, 0] += 0.15 * (10 - points[rows, 2]) / 10
    plan = plan_of(tmp_path, plate(), *SIDES, bore(position_tolerance=0.2), datums=DATUMS)
    (result,) = plan.inspect(scanned(points[~rows | (points[:, 2] > 20 / 3)]))["bore"]
    assert_position(result, 0.3)
    assert result.seen == pytest.approx(1 / 3, abs=0.1)


@pytest.mark.parametrize(
    ("degrees", "has_axis", "verdict"), [(0, False, "fail"), (30, True, "fail"), (30, False, "undecided")]
)
def test_a_leaning_bore_in_a_plan_with_no_nominal(tmp_path, degrees, has_axis, verdict):
    """One that runs nearly along x, y or z is taken to be drawn so. Any other needs `axis`."""
    rng, turn = np.random.default_rng(0), Rotation.from_euler("x", degrees, degrees=True)
    points = scenes.wall(rng, 2000, 7, 10) - [0, 0, 5]
    points[:, 0] += 0.15 * points[:, 2] / 5
    keys = {"axis": turn.apply([0, 0, 1]).tolist()} if has_axis else {}
    plan = plan_of(tmp_path, None, bore(hole=(0, 0), height=0, position_tolerance=0.1, **keys))
    (result,) = plan.inspect(turn.apply(points + rng.normal(0, 0.001, points.shape)))["bore"]
    assert_position(result, 0.3)
    assert result.position_verdict == verdict
    assert ("axis_needed" in codes(result)) == (verdict == "undecided")


@pytest.mark.parametrize("ovality", [0.0, 0.01], ids=["round", "oval"])
def test_a_bore_that_was_seen_over_70_degrees(tmp_path, ovality):
    """An oval's short arc has another centre, and this one's is towards the nominal place."""
    points = without_facets(sampled(plate(), 40_000))
    rows, turns = in_hole(points, BORE), turn_of(points, BORE)
    points[rows] = widened(points[rows], -ovality * np.cos(2 * np.radians(turns[rows])), BORE[:2])
    points[rows, 0] += 0.04
    plan = plan_of(tmp_path, plate(), *SIDES, bore(position_tolerance=0.05), datums=DATUMS)
    (result,) = plan.inspect(scanned(points[~rows | (np.abs(turns) < 35)]))["bore"]
    assert_position(result, 0.08)
    assert result.seen == pytest.approx(70 / 360, abs=0.07)


def about_the_journals(tmp_path, characteristic, tolerance, points):
    check = {"name": "middle", "characteristic": characteristic, "near": [0, 0, 35], "tolerance": tolerance}
    plan = plan_of(tmp_path, turned(SHAFT), *JOURNALS, check | {"datum": ["first", "last"]})
    return plan.inspect(scanned(points))["middle"][0]


def is_middle(points):
    return np.hypot(*points[:, :2].T) > 11.99


@pytest.mark.parametrize("characteristic", ["circular_runout", "total_runout"])
def test_the_runout_of_a_shaft_that_was_seen_over_140_degrees(tmp_path, characteristic):
    points = sampled(turned(SHAFT))
    rows = is_middle(points)
    points[rows, 0] += 0.05
    result = about_the_journals(
        tmp_path, characteristic, 0.06, points[~rows | (np.abs(turn_of(points)) < 70)]
    )
    assert_right_or_undecided(result.value, result.value_range, result.verdict, 0.1)


def test_the_coaxiality_of_a_bent_shaft(tmp_path):
    points = sampled(turned(SHAFT))
    rows = is_middle(points)
    points[rows, 0] += 0.03 * (1 - ((points[rows, 2] - 35) / 15) ** 2)
    result = about_the_journals(tmp_path, "coaxiality", 0.05, points)
    assert_right_or_undecided(result.value, result.value_range, result.verdict, 0.06)


def test_the_position_of_a_bowed_face_is_that_of_its_surface(tmp_path, points):
    """Its mean plane is in place, but its ends are 0.2 low."""
    rows = points[:, 2] < 1e-9
    points[rows, 2] += 0.1 - 0.3 * (points[rows, 0] / 40) ** 2
    check = {"name": "base", "characteristic": "flatness", "near": [20, -5, 0], "position_tolerance": 0.2}
    (result,) = plan_of(tmp_path, plate(), *SIDES, check, datums=DATUMS).inspect(scanned(points))["base"]
    assert_position(result, 0.4)


@pytest.fixture
def partly_seen(points):
    """A good plate, with all of the first bore, none of the second, and a third of the last."""
    is_hidden = in_hole(points, HOLES[1]) | (in_hole(points, BORE) & (np.abs(turn_of(points, BORE)) > 60))
    return scanned(points[~is_hidden])


def test_a_pass_on_less_than_half_says_so_and_min_seen_makes_it_undecided(tmp_path, partly_seen, capsys):
    np.save(scan := tmp_path / "scan.npy", partly_seen)
    plan = write_plan(tmp_path, plate(), bore("whole", HOLES[0]), bore("third"))
    assert main(["check", str(plan), str(scan)]) == 0
    whole, third = (
        line for line in capsys.readouterr().out.splitlines() if "PASS" in line and "0.05" in line
    )
    assert ("seen" in whole, "seen" in third) == (False, True)
    assert main(["check", str(plan), str(scan), "--min-seen", "0.5"]) == 3
    assert "scan more of it" in " ".join("".join(capsys.readouterr()).split())


def test_a_feature_that_was_not_scanned_is_undecided_and_spoils_no_other(tmp_path, partly_seen):
    checks = bore("whole", HOLES[0]), bore("none", HOLES[1]), bore("third")
    results = plan_of(tmp_path, plate(), *checks, min_seen=0.5).inspect(partly_seen)
    whole, none, third = (one for (one,) in results.values())
    assert [one.verdict for one in (whole, none, third)] == ["pass", "undecided", "undecided"]
    assert [one.seen for one in (whole, none, third)] == pytest.approx([1, 0, 1 / 3], abs=0.08)
    assert "scan" in none.error
    assert not none.absent
    assert "too_little_seen" in codes(third)
    assert whole.part_verdict == "undecided"


def test_min_seen_does_not_hide_a_failure(tmp_path, points):
    rows = in_hole(points, BORE)
    points[rows] = widened(points[rows], 0.05 * np.cos(points[rows, 2]), BORE[:2])
    plan = plan_of(tmp_path, plate(), bore(), min_seen=0.5)
    (result,) = plan.inspect(scanned(points[~rows | (np.abs(turn_of(points, BORE)) < 60)]))["bore"]
    assert (result.verdict, result.form) == ("fail", pytest.approx(0.1, abs=0.01))


@pytest.mark.parametrize(("share", "verdict"), [(1.0, "pass"), (0.3, "undecided")])
def test_without_a_nominal_seen_is_the_share_of_the_way_round(share, verdict):
    turns, heights = np.random.default_rng(0).uniform(0, [2 * np.pi * share, 20], (3000, 2)).T
    points = scanned(np.column_stack([10 * np.cos(turns), 10 * np.sin(turns), heights]))
    result = minzone.cylindricity(points, tolerance=0.05, min_seen=0.5)
    assert (result.seen, result.verdict) == (pytest.approx(share, abs=0.05), verdict)
