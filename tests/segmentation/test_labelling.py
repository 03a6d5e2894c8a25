"""The rule that labels a feature's points, and that every shape follows it."""

from dataclasses import replace

import numpy as np
import pytest

import minzone
from minzone.segmentation import labelling
from minzone.segmentation.labelling import Evidence, afloat, label
from tests import scenes
from tests.shapes import directions

COUNT = 1000
FIRST, NOWHERE = np.arange(COUNT) == 0, np.zeros(COUNT, dtype=bool)
USUAL, FAR = 0.5, 50.0


def evidence(deviation, **where):
    """Points along a line that deviate by up to 1, but for the first."""
    deviations = np.where(FIRST, deviation, np.random.default_rng(0).uniform(-1, 1, COUNT))
    rates = np.column_stack([np.ones(COUNT), np.linspace(-1, 1, COUNT)])
    return replace(Evidence(deviations, rates, NOWHERE, NOWHERE, NOWHERE, NOWHERE, {}), **where)


def by_name(labels):
    return {
        "inlier": labels.inliers,
        **{f"doubtful: {reason}": chosen for reason, chosen in labels.doubtful.items()},
        **{f"outlier: {reason}": chosen for reason, chosen in labels.outliers.items()},
    }


def label_of_the_first(given):
    (name,) = (name for name, chosen in by_name(label(given)).items() if chosen[0])
    return name


@pytest.mark.parametrize(
    ("where", "if_usual", "if_far"),
    [
        ({"on_other_surface": FIRST}, "outlier: other_surfaces", "outlier: other_surfaces"),
        ({}, "inlier", "inlier"),
        ({"unexplained": FIRST}, "inlier", "inlier"),
        ({"suspicions": {"sparse": FIRST}}, "inlier", "doubtful: sparse"),
        ({"suspicions": {"blend": NOWHERE, "afloat": FIRST, "edge": FIRST}}, "inlier", "doubtful: afloat"),
        ({"in_margin": FIRST}, "outlier: margins", "outlier: margins"),
        ({"in_margin": FIRST, "suspicions": {"sparse": FIRST}}, "outlier: margins", "outlier: margins"),
        ({"in_margin": FIRST, "unexplained": FIRST}, "outlier: margins", "doubtful: edge"),
        ({"maybe_in_margin": FIRST}, "inlier", "outlier: margins"),
        ({"maybe_in_margin": FIRST, "in_margin": FIRST}, "inlier", "outlier: margins"),
        ({"maybe_in_margin": FIRST, "unexplained": FIRST}, "inlier", "doubtful: edge"),
    ],
)
def test_each_clause(where, if_usual, if_far):
    for sign in (-1, 1):
        assert label_of_the_first(evidence(sign * USUAL, **where)) == if_usual
        assert label_of_the_first(evidence(sign * FAR, **where)) == if_far


def test_only_clear_points_give_the_band():
    given, suspected = evidence(0.0), np.arange(COUNT) % 3 == 0
    labels = label(
        replace(given, deviations=given.deviations + FAR * suspected, suspicions={"edge": suspected})
    )
    assert labels.band_width == pytest.approx(2, abs=0.1)
    assert (labels.doubtful["edge"] == suspected).all()


def test_one_clear_pit_does_not_widen_the_band():
    assert label(evidence(-FAR)).band_width == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(("deviation", "expected"), [(USUAL, "inlier"), (5.0, "doubtful: edge")])
def test_the_band_follows_a_shift_of_the_primitive(deviation, expected):
    given = evidence(deviation, suspicions={"edge": FIRST})
    assert label_of_the_first(replace(given, deviations=given.deviations + given.rates @ [3, 8])) == expected


def test_the_bulk_gives_the_band_where_all_is_suspected():
    given = evidence(FAR, suspicions={"edge": ~NOWHERE})
    assert label_of_the_first(given) == "doubtful: edge"
    assert label(given).inliers.mean() > 0.98


def test_a_feature_that_is_all_margin_has_no_inliers():
    assert label(evidence(0.0, in_margin=~NOWHERE)).outliers["margins"].all()


def test_every_point_has_one_label():
    *where, first, second = np.random.default_rng(1).random((6, COUNT)) < 0.3
    given = evidence(0.0)
    deviations = np.random.default_rng(2).normal(size=COUNT) * np.where(np.any(where, axis=0) | first, 9, 1)
    found = by_name(label(Evidence(deviations, given.rates, *where, {"afloat": first, "blend": second})))
    assert (np.sum(list(found.values()), axis=0) == 1).all()


GRID = np.indices((40, 40)).reshape(2, -1).T.astype(float)
APART = np.flatnonzero((GRID % 5 == 2).all(axis=1))


@pytest.mark.parametrize(
    ("count", "height", "is_afloat"),
    [(1, -1, False), (4, -1, False), (5, -1, True), (20, 1, True), (1, 4, True)],
)
def test_lone_points_are_afloat_if_many_or_sheer(count, height, is_afloat):
    is_lone = np.isin(np.arange(len(GRID)), APART[:count])
    assert (afloat(GRID, 7.0 + height * is_lone, 7.0, 0.01) == is_lone & is_afloat).all()


def test_the_sheer_side_of_a_known_flaw_is_not_afloat():
    is_lone = np.arange(len(GRID)) == APART[0]
    assert not afloat(GRID, 4.0 * is_lone, 0.0, 0.01, in_a_flaw=is_lone).any()


def test_a_dent_is_not_afloat():
    assert not afloat(GRID, -3 * np.exp(-((GRID - 20) ** 2).sum(axis=1) / 16), 0.0, 0.01).any()


def test_no_neighbours_are_sought_when_no_point_is_odd(monkeypatch):
    monkeypatch.delattr(labelling, "tree_of")
    assert not afloat(GRID, np.random.default_rng(0).normal(0, 0.01, len(GRID)), 0.0, 0.01).any()


def ball(rng):
    outward = directions(rng, 5000)
    return minzone.sphericity, 10 * outward, outward, np.array([10.0, 0, 0])


def wall(rng):
    points = scenes.wall(rng, 5000, 10, 20)
    return minzone.cylindricity, points, points * [0.1, 0.1, 0], np.array([10.0, 0, 10])


def face(rng):
    points = scenes.table(rng, 5000, 18)
    return minzone.flatness, points, 0 * points + [0, 0, 1], np.zeros(3)


@pytest.mark.parametrize("shape", [ball, wall, face])
@pytest.mark.parametrize(("pits", "verdict"), [(0, "pass"), (1, "fail"), (20, "undecided")])
def test_lone_pits_give_one_verdict_on_every_shape(shape, pits, verdict):
    rng = np.random.default_rng(0)
    inspect, points, outward, middle = shape(rng)
    rows = np.flatnonzero(np.linalg.norm(points - middle, axis=1) < 6)[:pits]
    points[rows] -= 0.1 * outward[rows]
    found = inspect(scenes.as_saved(rng.normal(points, 0.001)), near=middle, tolerance=0.05)
    assert found.verdict == verdict
    assert found.form_at_most == pytest.approx(0.1 * bool(pits), abs=0.01)
