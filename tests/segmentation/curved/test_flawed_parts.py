"""No bad part passes, and a good one does."""

import numpy as np
import pytest

import minzone
from tests import scenes
from tests.marks import long_after
from tests.segmentation.curved import flawed_parts as parts
from tests.segmentation.curved import stepped_shafts
from tests.shapes import directions

CASES = [
    (part, flaw, parts.VIEWS[(row + column) % 2], 0)
    for row, part in enumerate(parts.PARTS)
    for column, flaw in enumerate(parts.FLAWS)
    if (row + column) % 3 == 1
]


@pytest.mark.parametrize(("part", "flaw", "view", "seed"), CASES)
@pytest.mark.long
def test_the_verdicts(part, flaw, view, seed):
    as_bad, as_good = parts.verdicts(parts.scan(part, flaw, view, seed))
    assert as_bad == "fail"
    assert as_good in ("pass", "undecided" if flaw == "deep dent" else "pass")


@pytest.mark.parametrize("depth", long_after(1, [2, 5, 9]))
@pytest.mark.parametrize("is_ball", long_after(1, [True, False]))
def test_a_dent_of_any_depth_fails(depth, is_ball):
    rng = np.random.default_rng(depth)

    def change(around, along):
        return parts.flaw_at("deep dent", depth, around, along)

    points = np.vstack(parts.surfaces("ball on a stem" if is_ball else "stepped pin", rng, change))
    inspect = minzone.sphericity if is_ball else minzone.roundness
    found = inspect(points, nominal_diameter=20, tolerance=1)
    assert (found.verdict, found.form_at_most) == ("fail", pytest.approx(depth, rel=0.1))


@pytest.mark.parametrize("kind", long_after(1, ["lobes", "oval", "scatter"]))
@pytest.mark.parametrize("is_ball", long_after(1, [True, False]))
def test_bad_form_hides_no_feature(kind, is_ball):
    rng = np.random.default_rng(3)

    def change(around, along):
        return (
            rng.normal(0, 0.8, len(around)) if kind == "scatter" else parts.flaw_at(kind, 0.8, around, along)
        )

    points = np.vstack(parts.surfaces("dome on a plate" if is_ball else "bore in a block", rng, change))
    (found,) = (minzone.sphericity if is_ball else minzone.roundness)(points, all=True, tolerance=0.5)
    assert (found.diameter, found.verdict) == (pytest.approx(20, rel=0.02), "fail")


@pytest.mark.parametrize("part", ["ball on a stem", "stepped pin"])
@pytest.mark.long
def test_the_order_of_the_points_changes_nothing(part):
    one = parts.scan(part, "scratch", "one side", 0)
    inspect = minzone.sphericity if one.is_ball else minzone.roundness
    order = np.random.default_rng(0).permutation(len(one.points))
    first, second = (inspect(points, nominal_diameter=20) for points in (one.points, one.points[order]))
    assert (second.form, second.form_at_most) == pytest.approx((first.form, first.form_at_most), rel=1e-6)
    assert np.array_equal(np.isnan(first.deviations[order]), np.isnan(second.deviations))


@pytest.mark.parametrize(("taper", "barrel"), [(0, 0), (0.012, 0), (0, 0.4)])
@pytest.mark.long
def test_both_skins_of_a_tube_that_is_seen_from_one_side(taper, barrel):
    rng = np.random.default_rng(4)

    def skin(radius):
        return lambda _, height: radius + taper * (height - 15) - barrel * (height / 15 - 1) ** 2

    near, far = (scenes.wall(rng, 6000, skin(radius), 30, share=0.44) for radius in (10, 9.2))
    points = scenes.as_saved(rng.normal(np.vstack([near, far * [-1, -1, 1]]), 0.002))
    found = minzone.roundness(points, all=True, tolerance=0.03)
    assert sorted((one.diameter, one.verdict) for one in found) == [
        (pytest.approx(diameter, abs=30 * taper + 2 * barrel + 0.005), "pass") for diameter in (18.4, 20)
    ]


def printed(radius, depth):
    return lambda _, height: radius + depth / 2 * np.sin(15 * height)


@pytest.mark.long
def test_a_bore_is_not_lost_to_a_shape_that_runs_through_it_and_another_wall():
    rng = np.random.default_rng(1)
    bore = scenes.wall(rng, 5000, printed(8, 0.18), 20, share=0.46) * [-1, -1, 1]
    outside = scenes.wall(rng, 15_000, printed(11, 0.18), 20, share=0.5)
    end = scenes.wall(rng, 6000, lambda angle, _: np.sqrt(rng.uniform(8**2, 11**2, len(angle))), 0)
    end[:, 2] = 20 - (np.hypot(end[:, 0], end[:, 1]) - 8) / 2
    points = scenes.as_saved(rng.normal(np.vstack([bore, outside[outside[:, 2] < 18.5], end]), 0.012))
    assert sorted(round(one.diameter) for one in minzone.roundness(points, all=True)) == [16, 22]


@pytest.mark.long
def test_layer_lines_fail_no_wall_where_its_scan_narrows_to_a_tip():
    rng = np.random.default_rng(0)
    points = scenes.wall(rng, 12_000, printed(10, 0.12), 17, share=0.44)
    around = np.arctan2(points[:, 1], points[:, 0])
    points = scenes.as_saved(rng.normal(points[points[:, 2] < 17 - 4 * (around - 1.38) ** 2], 0.003))
    (found,) = minzone.roundness(points, all=True, tolerance=0.036)
    assert found.verdict == "pass" or (found.verdict == "undecided" and "layer lines" in str(found.warnings))
    assert found.value_range[0] <= 0.036
    assert found.form_at_most < 1.5 * 0.12


@pytest.mark.long
def test_a_wall_in_scanned_lines():
    rng = np.random.default_rng(5)
    points = scenes.wall(rng, 15_000, lambda angle, _: 10 + 0.05 * np.cos(3 * angle), 20)
    points[:, 2] = np.rint((points[:, 2] + 0.6 * points[:, 0]) / 1.2) * 1.2 - 0.6 * points[:, 0]
    (found,) = minzone.roundness(rng.normal(points, 0.001), all=True)
    assert found.form == pytest.approx(0.1, rel=0.1)


def test_a_hole_in_sheet_is_measured_by_its_edge():
    face = scenes.table(np.random.default_rng(6), 20_000, 12)
    found = minzone.roundness(face[np.hypot(face[:, 0], face[:, 1]) > 5], near=(0, 0, 0))
    assert (found.diameter, found.region.taken_as) == (pytest.approx(10, abs=0.05), "edge")
    assert "the hole's edge" in found.warnings[0]


@pytest.mark.long
def test_a_wall_that_is_far_from_round_stops_a_pass():
    rng = np.random.default_rng(7)
    oval = scenes.wall(rng, 8000, lambda angle, _: 10 + np.cos(2 * angle), 20) + np.array([40, 0, 0])
    good, bad = minzone.roundness(np.vstack([scenes.wall(rng, 8000, 10, 20), oval]), all=True, tolerance=0.1)
    assert (good.verdict, bad.verdict != "pass") == ("pass", True)
    assert (bad.center[0], bad.form) == pytest.approx((40, 2), rel=0.1)


@pytest.mark.long
def test_what_is_round_but_cannot_be_measured_is_reported():
    rng = np.random.default_rng(9)
    rough = scenes.wall(rng, 8000, lambda angle, _: rng.normal(10, 1.25, len(angle)), 30)
    (found,) = minzone.roundness(rough, all=True, tolerance=100)
    assert (found.verdict, found.form_at_most, found.value_range) == ("undecided", None, (0, np.inf))
    assert "cannot be measured" in found.warnings[0]


def test_an_error_says_what_came_nearest():
    arc = scenes.wall(np.random.default_rng(8), 5000, 10, 20, share=0.25)
    with pytest.raises(
        minzone.FeatureError, match=r"nearest, of diameter 20 .* covers 2. % of the way round"
    ):
        minzone.roundness(np.vstack([arc, 3 * directions(np.random.default_rng(8), 30) + 50]), all=True)


def opposed_arcs(seed):
    """A wall with three lobes that was scanned from two sides, and the form of its points."""
    rng = np.random.default_rng(seed)
    height, phase, share = rng.uniform(0.15, 0.35), rng.uniform(-0.5, 0.5), rng.uniform(0.35, 0.45)
    angles = np.pi * (share * rng.uniform(-1, 1, 10_000) + rng.integers(2, size=10_000))
    radii = 10 + height * np.cos(3 * angles + phase)
    points = np.column_stack([radii * np.cos(angles), radii * np.sin(angles), rng.uniform(0, 20, len(radii))])
    return scenes.as_saved(rng.normal(points, 0.002)), minzone.fit_circle(points[:, :2]).form


@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.long
def test_a_lobed_wall_on_two_opposed_arcs_is_not_two_skins(seed):
    points, form = opposed_arcs(seed)
    (found,) = minzone.roundness(points, all=True)
    assert found.form == pytest.approx(form, rel=0.1)


@pytest.mark.parametrize("seed", long_after(1, range(2)))
def test_a_taper_is_not_taken_for_a_tilt_on_an_arc(seed):
    rng = np.random.default_rng(seed)
    arc = scenes.wall(rng, 6000, lambda _, height: 10 + 0.04 * height, 16, share=0.36)
    points, move = scenes.posed(rng.normal(arc, 0.001), seed)
    (found,) = minzone.roundness(scenes.as_saved(points), all=True)
    assert abs(np.dot(found.axis, move([0, 0, 1]) - move([0, 0, 0]))) > np.cos(0.002)
    assert found.form < 0.01


@pytest.mark.parametrize("seed", [4, 12])  # in these, a circle through one skin runs into the other
@pytest.mark.long
def test_no_skin_of_an_oval_tube_is_lost_to_the_other(seed):
    rng = np.random.default_rng(seed)
    oval, inner, phase = rng.uniform(0.1, 0.25), rng.uniform(8.8, 9.3), rng.uniform(-1, 1)
    near, far = (
        scenes.wall(rng, 6000, lambda angle, _, r=radius: r + oval * np.cos(2 * angle + phase), 30, 0.45)
        for radius in (10, inner)
    )
    points = scenes.as_saved(rng.normal(np.vstack([near, far * [-1, -1, 1]]), 0.003))
    owners = stepped_shafts.owners(minzone.roundness(points, all=True), np.repeat([0, 1], 6000))
    assert owners == [0, 1]
