"""Points that geometry cannot settle, and what they do to the verdict."""

import numpy as np
import pytest

import minzone
from minzone.output.annotation import colors, draw
from tests import scenes
from tests.marks import long_after
from tests.shapes import even_directions

FORM = 0.02


@pytest.fixture(scope="module")
def fringed():
    return scenes.fringed_half_ball(form=FORM)


@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"tolerance": 0.01}, "fail"),
        ({"tolerance": 0.1}, "undecided"),
        ({"tolerance": 0.5}, "pass"),
        ({"tolerance": 0.1, "doubtful": "ignore"}, "pass"),
        ({"tolerance": 0.1, "doubtful": "count"}, "fail"),
        ({"tolerance": 0.1, "cap": 150}, "pass"),
        ({"tolerance": 0.1, "outliers": 4}, "undecided"),  # a fringe is no lone point
    ],
)
def test_doubt_reaches_the_verdict(fringed, options, verdict):
    (found,) = minzone.sphericity(fringed, all=True, **options)
    assert (found.form, found.verdict) == (pytest.approx(FORM, rel=0.1), verdict)


def test_the_result_says_where_the_doubt_lies_and_draws_it(fringed):
    (found,) = minzone.sphericity(fringed, all=True, tolerance=0.1)
    assert found.form_at_most == pytest.approx(minzone.fit_sphere(fringed).form, rel=0.02)
    assert found.points_used + found.points_doubtful == len(fringed)
    assert max(doubt.place[2] for doubt in found.region.doubt) < 1.1
    assert all(way in found.warnings[0] for way in ("--outliers", "--cap", "--doubtful"))
    is_marked = (draw(found).part.colors == colors.DOUBTFUL).all(axis=1)
    assert np.array_equal(is_marked, np.isnan(found.deviations))


@pytest.mark.long
def test_a_cross_hole_is_listed_and_drawn():
    rng = np.random.default_rng(1)
    shaft, hole = scenes.wall(rng, 20_000, 10, 30), scenes.wall(rng, 2000, 3, 10)[:, [2, 0, 1]] + [0, 0, 15]
    is_cut = (np.hypot(shaft[:, 1], shaft[:, 2] - 15) < 3) & (shaft[:, 0] > 0)
    points = np.vstack([shaft[~is_cut], hole[np.hypot(hole[:, 0], hole[:, 1]) < 10]])
    found = minzone.roundness(points, nominal_diameter=20, tolerance=0.001)
    (opening,) = found.region.openings
    assert (found.verdict, opening.inwards) == ("pass", True)
    assert [*opening.center, opening.width] == pytest.approx([10, 0, 15, 7], abs=1.2)
    assert draw(found).lines[-1].name == "openings"


def test_noise_is_noted_only_where_it_could_change_the_verdict():
    points = np.random.default_rng(2).normal(10 * even_directions(3000), 0.01)
    notes = [minzone.sphericity(points, tolerance=tolerance).warnings for tolerance in (0.04, 0.2)]
    assert ["noise alone" in " ".join(note) for note in notes] == [True, False]


def ball_over_a_table(spots, height):
    """So many of the ball's points stand off it."""
    rng = np.random.default_rng(4)
    ball, stem = scenes.ball_on_stem(rng, 12_000, np.array([0.0, 0, 13]), 10, 0.0)
    rows = np.flatnonzero(ball[:, 2] > 10)[:spots]
    ball[rows] += height / 10 * (ball[rows] - [0, 0, 13])
    return rng.normal(np.vstack([ball, stem, scenes.table(rng, 8000, 20)]), 0.001)


@pytest.mark.parametrize("depth", long_after(1, [0.1, 0.2]))
def test_other_surfaces_do_not_make_a_pit_look_like_a_stray(depth):
    (found,) = minzone.sphericity(ball_over_a_table(1, -depth), all=True, tolerance=0.05)
    assert (found.verdict, found.form) == ("fail", pytest.approx(depth, abs=0.01))


@pytest.mark.long
def test_many_lone_points_off_the_surface_are_doubtful():
    (found,) = minzone.sphericity(ball_over_a_table(20, 0.2), all=True, tolerance=0.05)
    assert (found.verdict, found.form_at_most) == ("undecided", pytest.approx(0.2, abs=0.01))
    assert {doubt.reason: doubt.points for doubt in found.region.doubt}["afloat"] == 20


def test_the_fringe_of_a_narrow_cap_is_doubtful_too():
    units = even_directions(4000, share=0.035)
    rng = np.random.default_rng(0)
    fringe = np.clip(1 - (units[:, 2] - 0.93) / 0.009, 0, 1) * rng.uniform(0, 0.05, len(units))
    cap = units * rng.normal(10 + fringe, 0.002)[:, None]
    points = scenes.as_saved(np.vstack([cap, scenes.table(rng, 4000, 20, height=-12)]))
    found = minzone.sphericity(points, near=(0, 0, 10), tolerance=0.025)
    assert (found.verdict, found.form_at_most) == ("undecided", pytest.approx(0.05, rel=0.1))
