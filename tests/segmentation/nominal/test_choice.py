"""`near` and `members` name the features that the plan's author meant, or the plan is refused."""

import numpy as np
import pytest
import trimesh

import minzone
from tests.flawed_scans import face, plan_of, sampled, scanned, turned, without_facets
from tests.nominal_parts import plate

STEPS = [(5, 0), (30, 0), (30, 18.75), (20, 18.75), (20, 25.4), (5, 25.4), (5, 0)]
FEET = [(-28, -15), (28, -15), (-28, 15), (22, 12)]


def check(characteristic, *near, **keys):
    return {"name": "asked", "characteristic": characteristic} | ({"near": near} if near else {}) | keys


def as_drawn(tmp_path, asked):
    plan = plan_of(tmp_path, turned(STEPS), asked, pose="fixed")
    return plan.inspect(sampled(turned(STEPS), 10_000))["asked"][0].nominal


@pytest.mark.parametrize("near", [(21, 0, 18.75), (0, -29, 18.8), (19, 0, 25.4), (6, 0, 0)])
def test_near_is_the_face_that_it_lies_on(tmp_path, near):
    assert as_drawn(tmp_path, check("flatness", *near)).center[2] == pytest.approx(near[2], abs=0.06)


@pytest.mark.parametrize(
    ("asked", "diameter"),
    [
        (check("cylindricity", 0, 5, 9), 10),
        (check("cylindricity", 30, 0, 9), 60),
        (check("cylindricity", 0, 20, 22), 40),
        (check("cylindricity", 0, 0, 22, nominal_diameter=40), 40),
    ],
)
def test_near_is_the_wall_that_it_lies_on_or_in(tmp_path, asked, diameter):
    assert as_drawn(tmp_path, asked).diameter == pytest.approx(diameter, abs=1e-4)


@pytest.mark.parametrize(
    ("mesh", "asked", "words"),
    [
        (turned(STEPS), check("flatness", 25, 0, 22), ["no face at 25 0 22", " 18.75", " 25.4"]),
        (turned(STEPS), check("flatness", 25, 0, 25.4), ["no face at 25 0 25.4", " 18.75"]),
        (
            turned(STEPS),
            check("cylindricity", 0, 0, 5),
            ["bore 1 of diameter 10", "of diameter 60", "move near"],
        ),
        (plate(), check("flatness", 0, -25, 10), ["2 such faces", "face 2", "face 3"]),
        (
            plate(),
            check("cylindricity", 15, -12, 5),
            ["no wall at 15 -12 5; it has bore 4 of diameter 8 at 6 -12 5"],
        ),
        (plate(), check("cylindricity", nominal_diameter=8), ["4 such walls", "choose one with near"]),
    ],
    ids=["between steps", "over a step", "in two walls", "on an edge", "beside a bore", "one of four"],
)
def test_a_place_that_is_far_or_ambiguous_is_refused_with_the_candidates(tmp_path, mesh, asked, words):
    with pytest.raises(minzone.MinzoneError) as refusal:
        plan_of(tmp_path, mesh, asked)
    assert [one for one in words if one not in str(refusal.value)] == []


def on_feet():
    """The holes of a plate are drawn out through its base, and closed: four hollow feet, 5 long."""
    mesh = plate([(x, y, 6.0) for x, y in FEET])
    cups = [turned([(0, -5), (8, -5), (8, 0), (0, 0)]).apply_translation([x, y, 0]) for x, y in FEET]
    return trimesh.util.concatenate([mesh, *cups])


@pytest.mark.parametrize(("short", "verdict"), [(0.0, "pass"), (0.2, "fail")])
def test_four_feet_are_one_face(tmp_path, short, verdict):
    points = sampled(mesh := on_feet(), 25_000)
    is_sole = points[:, 2] < -5 + 1e-9
    points[(points[:, 2] < 0) & (points[:, 0] < 0) & (points[:, 1] < 0), 2] *= 1 - short / 5
    feet = [face(f"foot {number}", x, y, -5) for number, (x, y) in enumerate(FEET)]
    every = {"name": "feet", "members": [one["name"] for one in feet]}
    plan = plan_of(tmp_path, mesh, *feet, every, check("flatness", feature="feet", tolerance=0.05))
    (result,) = plan.inspect(scanned(points))["asked"]
    truth = minzone.flatness(points[is_sole]).form
    assert (result.verdict, result.form) == (verdict, pytest.approx(truth, abs=0.015))
    assert result.points_used > 0.6 * is_sole.sum()


def test_members_that_are_not_of_one_surface_are_each_judged(tmp_path):
    sides = face("top", 20, -5, 10), face("front", 0, -25, 5), {"name": "both", "members": ["top", "front"]}
    points = without_facets(sampled(plate(), 10_000))
    points[:, 1] += (points[:, 1] < -24.999) * 0.05 * np.cos(points[:, 0] / 5)
    plan = plan_of(tmp_path, plate(), *sides, check("flatness", feature="both", tolerance=0.05))
    assert [one.verdict for one in plan.inspect(scanned(points))["asked"]] == ["pass", "fail"]


def test_a_member_that_is_named_twice_is_refused(tmp_path):
    tops = face("top", 20, -5, 10), face("again", -15, 0, 10), {"name": "both", "members": ["top", "again"]}
    with pytest.raises(minzone.MinzoneError, match="two of its members are the same feature"):
        plan_of(tmp_path, plate(), *tops, check("flatness", feature="both"))
