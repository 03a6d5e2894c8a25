"""A flaw is never dropped for being far from the nominal, and what is not the part is never judged."""

import numpy as np
import pytest
import trimesh

import minzone
from tests.flawed_scans import (
    bump,
    codes,
    in_hole,
    plan_of,
    sampled,
    scanned,
    turned,
    widened,
    without_facets,
)
from tests.marks import long_after
from tests.nominal_parts import HOLES, plate, scan

BUSH = [(10, 0), (14, 0), (14, 40), (10, 40), (10, 0)]
BORES = [
    {"name": f"bore {number}", "characteristic": "cylindricity", "near": [x, y, 5], "tolerance": 0.05}
    for number, (x, y, _) in enumerate(HOLES)
]
TOP = {"name": "top", "characteristic": "flatness", "near": [20, -5, 10], "tolerance": 0.05}


@pytest.mark.long
@pytest.mark.parametrize("denoise", [False, True])
@pytest.mark.parametrize("ovality", [0.06, 0.3, 1.0])
def test_a_bush_whose_last_10_mm_are_oval(tmp_path, ovality, denoise):
    points = sampled(turned(BUSH))
    rows = np.hypot(*points[:, :2].T) < 10.001
    turns, heights = np.arctan2(points[rows, 1], points[rows, 0]), points[rows, 2]
    points[rows] = widened(points[rows], ovality * np.cos(2 * turns) * np.clip((heights - 30) / 5, 0, 1))
    checks = (
        {"name": name, "characteristic": "cylindricity", "nominal_diameter": size, "tolerance": 0.05}
        for name, size in (("bore", 20), ("outside", 28))
    )
    (bore,), (outside,) = (
        plan_of(tmp_path, turned(BUSH), *checks, denoise=denoise).inspect(scanned(points)).values()
    )
    assert (bore.verdict, outside.verdict) == ("fail", "pass")
    assert bore.form == pytest.approx(2 * ovality, rel=0.1)
    assert bore.points_used > 0.9 * rows.sum()


def flared(flare):
    """A plate whose largest bore opens by so much over its last 7 mm, and how many points that has."""
    points = without_facets(sampled(plate(), 30_000))
    rows, center = in_hole(points, HOLES[4]), HOLES[4][:2]
    points[rows] = widened(points[rows], flare * np.clip((points[rows, 2] - 3) / 7, 0, 1) ** 2, center)
    is_cut_away = (points[:, 2] > 10 - 1e-9) & (np.hypot(*(points[:, :2] - center).T) < 7 + flare)
    return scanned(points[~is_cut_away]), rows.sum()


@pytest.mark.long
@pytest.mark.parametrize("flare", [0.1, 0.5, 1.5])
def test_a_flared_bore(tmp_path, flare):
    """Its last two point spacings, 1.4 mm, may be taken for a rounded edge."""
    points, count = flared(flare)
    results = plan_of(tmp_path, plate(), *BORES).inspect(points)
    assert [one.verdict for (one,) in results.values()] == ["pass"] * 4 + ["fail"]
    (result,) = results["bore 4"]
    assert flare * (5.6 / 7) ** 2 < result.form < flare + 0.01
    assert result.points_used > 0.7 * count


def test_a_flare_that_is_worst_in_the_margin_does_not_pass(tmp_path):
    (result,) = plan_of(tmp_path, plate(), BORES[4] | {"tolerance": 0.075}).inspect(flared(0.1)[0])["bore 4"]
    assert result.verdict != "pass"


@pytest.mark.parametrize("lift", long_after(1, [1.0, 0.2, 3.0]))
def test_a_plate_with_a_bent_ear(tmp_path, lift):
    """The narrowest zone lies along the chord from the far end to the tip, and is widest at the bend."""
    points = without_facets(sampled(plate(), 30_000))
    is_top = points[:, 2] > 10 - 1e-9
    points[:, 2] += lift * np.maximum(points[:, 0] - 25, 0) / 15
    (top,) = plan_of(tmp_path, plate(), TOP).inspect(scanned(points))["top"]
    assert (top.verdict, top.form) == ("fail", pytest.approx(lift * 65 / 80, rel=0.1))
    assert top.points_used > 0.8 * is_top.sum()


@pytest.mark.long
def test_a_boss_that_no_check_covers_is_mentioned(tmp_path):
    points = without_facets(sampled(plate(), 30_000))
    points = points[(np.hypot(points[:, 0] - 20, points[:, 1] + 5) > 5) | (points[:, 2] < 9)]
    boss = sampled(trimesh.creation.cylinder(5, 3, sections=90), 700) + np.array([20, -5, 11.5])
    results = plan_of(tmp_path, plate(), *BORES).inspect(
        scanned(np.vstack([points, boss[boss[:, 2] > 10.001]]))
    )
    assert {one.verdict for (one,) in results.values()} == {"pass"}
    notice = next(n for (one,) in results.values() for n in one.notices if n.code == "unchecked_deviation")
    assert (notice.lengths["deviation"], notice.details["way"]) == (pytest.approx(3, abs=0.02), "out")
    assert notice.lengths["place"] == pytest.approx([20, -5, 13], abs=5.01)
    assert "too much material" in " ".join(str(results).split())


@pytest.mark.long
def test_a_good_plate_has_nothing_to_mention(tmp_path):
    results = plan_of(tmp_path, plate(), *BORES, TOP).inspect(scanned(without_facets(sampled(plate()))))
    assert [(one.verdict, codes(one)) for (one,) in results.values()] == [("pass", set())] * 6


@pytest.mark.long
@pytest.mark.parametrize("seed", range(3))
def test_a_table_is_not_the_part(tmp_path, seed):
    points, _ = scan(plate(), seed, count=25_000, is_one_sided=True, has_table=True)
    results = plan_of(tmp_path, plate(), *BORES).inspect(points)
    assert {one.verdict for (one,) in results.values()} == {"pass"}
    assert not any("unchecked_deviation" in codes(one) for (one,) in results.values())
    whole = minzone.compare(plate(), points, tolerance=0.05)
    assert whole.verdict == "pass"
    assert whole.comparison.left_out["fixture"] > 0.5 * len(points)


@pytest.mark.long
def test_a_bore_that_does_not_go_through_fails(tmp_path):
    points, (x, y, radius) = without_facets(sampled(plate(), 30_000)), HOLES[4]
    points = points[~(in_hole(points, HOLES[4]) & (points[:, 2] < 4))]
    solid = sampled(plate(HOLES[:4]), 30_000, seed=1)
    across = solid[(np.hypot(*(solid[:, :2] - [x, y]).T) < radius) & (solid[:, 2] < 1e-9)]
    results = plan_of(tmp_path, plate(), *BORES).inspect(scanned(np.vstack([points, across])))
    assert [one.verdict for (one,) in results.values()] == ["pass"] * 4 + ["fail"]
    assert "does not go through" in results["bore 4"][0].error


@pytest.mark.long
@pytest.mark.parametrize(("depth", "verdicts"), [(0.0, {"pass"}), (0.4, {"fail", "undecided"})])
def test_a_dent_in_a_rounded_rim_does_not_pass(tmp_path, depth, verdicts):
    """Outside the margin it is no deeper than the tolerance."""
    points, (x, y, radius) = without_facets(sampled(plate(), 100_000)), HOLES[4]
    wall = points[rows := in_hole(points, HOLES[4])]
    rounding = 0.15 * np.clip((np.abs(wall[:, 2] - 5) - 4.6) / 0.4, 0, 1) ** 2
    dent = depth * bump(wall * [0.4, 0.4, 1], [0.4 * (x + radius), 0.4 * y, 10], 1.6)
    points[rows] = widened(wall, rounding + dent, (x, y))
    check = BORES[4] | {"tolerance": 0.3}
    ((result,),) = plan_of(tmp_path, plate(), check).inspect(scanned(points)).values()
    assert result.form < 0.3
    assert result.verdict in verdicts


@pytest.mark.long
@pytest.mark.parametrize(("noise", "is_said"), [(0.002, False), (0.4, True)])
def test_a_very_noisy_view_warns_of_its_pose(noise, is_said):
    points, _ = scan(plate(), 0, count=20_000, noise=noise, is_one_sided=True)
    assert ("rough_pose" in codes(minzone.compare(plate(), points))) == is_said
