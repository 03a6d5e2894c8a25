import dataclasses
import json

import numpy as np
import pytest

import minzone
from tests.shapes import accuracy, even_directions, fit, in_space, lobed_ring, noisy_ball, optimised, rotation

CRITERIA = ["mz", "mc", "mi", "ls"]


def test_published_enclosing_spheres(reference):
    answers = json.loads((reference / "enclosing/expected.json").read_text())
    assert len(answers) == 3
    for name, answer in answers.items():
        points = np.loadtxt(reference / "enclosing" / name, skiprows=1, comments="//")
        result = fit(points, "mc")
        assert result.radius**2 == pytest.approx(answer["squared_radius"], rel=1e-14)
        assert result.center == pytest.approx(answer["centre"], abs=1e-12 * result.radius)
        assert result.certified


def test_circles_from_papers(reference):
    answers = json.loads((reference / "paper-circles/enumerated.json").read_text())
    assert len(answers) == 6
    for name, answer in answers.items():
        points = np.loadtxt(reference / "paper-circles" / name, skiprows=1, delimiter=",")
        for criterion, key in (("mz", "width"), ("mc", "r_max"), ("mi", "r_min")):
            assert optimised(fit(points, criterion)) == pytest.approx(
                answer[criterion.upper()][key], abs=1e-9
            )


@pytest.mark.parametrize(
    ("name", "center", "radius", "digits"),
    [
        ("mic_set1", (159.0200, 158.3810), 37.459, 1e-3),
        ("mic_set2", (40.0016, 50.0003), 29.9865, 1e-4),
        ("mic_set3", (-0.0392082, 0), 88.0392, 1e-4),
    ],
)
def test_published_inscribed_circles(reference, name, center, radius, digits):
    result = fit(np.loadtxt(reference / f"paper-circles/{name}.csv", skiprows=1, delimiter=","), "mi")
    assert [*result.center, result.radius] == pytest.approx([*center, radius], abs=digits)


@pytest.mark.parametrize(("scale", "offset"), [(1, 0), (1e-3, 1), (1, 1e7), (1e-160, 0), (1e160, 1e162)])
@pytest.mark.parametrize(("criterion", "radius"), [("mz", 10), ("mc", 10.0001), ("mi", 9.9999), ("ls", 10)])
def test_lobed_ring_in_any_units_and_place(scale, offset, criterion, radius):
    points = lobed_ring(amplitude=1e-4) * scale + offset
    result, allowed = fit(points, criterion), accuracy(points, 2e-4 * scale)
    assert (result.form, result.radius) == pytest.approx((2e-4 * scale, radius * scale), abs=allowed, rel=0)
    assert result.center == pytest.approx([offset] * 2, abs=allowed, rel=0)
    assert result.certified == (criterion != "ls")
    assert np.ptp(result.deviations(points)) == pytest.approx(result.form, abs=allowed, rel=0)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("count", [12, 50_000])
def test_perfect_sphere(criterion, count):
    result = fit(even_directions(count) * 7 + 3, criterion)
    assert [*result.center, result.radius, result.form] == pytest.approx([3, 3, 3, 7, 0], abs=1e-12)


def test_an_oval_is_enclosed_on_two_points():
    result = fit(even_directions(500).tolist() + [[0, 0, 2], [0, 0, -2]], "mc")  # noqa: RUF005
    assert [*result.center, result.radius] == pytest.approx([0, 0, 0, 2], abs=1e-14)
    assert result.outer_contacts.tolist() == [500, 501]


def test_a_quarter_arc_is_enclosed_on_its_chord():
    assert fit(lobed_ring(91, amplitude=0, share=91 / 360), "mc").radius == pytest.approx(50**0.5)


def test_all_tied_contacts_are_listed():
    result = fit(lobed_ring(lobes=3))
    assert (result.outer_contacts.tolist(), result.inner_contacts.tolist()) == ([0, 120, 240], [60, 180, 300])


@pytest.mark.parametrize("count", [360, 60_000])
@pytest.mark.parametrize("is_given", [False, True])
def test_circle_in_space(count, is_given):
    turn = rotation(np.random.default_rng(3))
    points = in_space(lobed_ring(count))
    points[:, 2] = 0.1 * np.cos(np.arange(count) * 10 * np.pi / count)
    result = minzone.fit_circle(points @ turn + 100, normal=5 * turn[2] if is_given else None)
    assert [*result.center, result.form] == pytest.approx([100, 100, 100, 0.02], abs=1e-10)
    assert abs(result.normal @ turn[2]) == pytest.approx(1)
    assert np.ptp(result.deviations(points @ turn + 100)) == pytest.approx(0.02)


def test_a_given_normal_overrules_the_points_plane():
    ellipse = in_space(lobed_ring(amplitude=0))
    ellipse[:, 2] = ellipse[:, 0]
    assert minzone.fit_circle(ellipse, normal=[0, 0, 1]).form == pytest.approx(0, abs=1e-13)
    assert minzone.fit_circle(ellipse).form == pytest.approx(10 * (2**0.5 - 1))


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(
    "convert",
    [
        lambda points: points.astype(np.int16),
        lambda points: points.astype(np.uint64),
        lambda points: points.astype(np.float32),
        lambda points: points.astype(">f8"),
        np.asfortranarray,
        lambda points: np.repeat(points, 2, axis=1)[:, ::2],
        np.ndarray.tolist,
    ],
)
def test_any_kind_of_array_gives_the_same_and_is_left_alone(criterion, convert):
    points = (noisy_ball(25_000) * 1000 + 15_000).round()
    given = convert(points)
    result, expected = fit(given, criterion), fit(points, criterion)
    assert [*result.center, result.form] == pytest.approx([*expected.center, expected.form], abs=1e-8)
    assert np.array_equal(given, points)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_same_input_gives_the_same_bits(criterion):
    points = noisy_ball(30_000, share=0.4)
    points.setflags(write=False)
    first, second = fit(points, criterion), fit(points.copy(), criterion)
    assert (first.center.tolist(), first.form, first.bound) == (
        second.center.tolist(),
        second.form,
        second.bound,
    )


def test_a_fit_is_frozen():
    result = fit(lobed_ring())
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.radius = 1
    with pytest.raises(ValueError, match="read-only"):
        result.center[0] = 1


LINE = np.outer(np.arange(9.0), [0.1, 0.7, 0.3]) + 100
TILTED_RING = in_space(lobed_ring()) @ rotation(np.random.default_rng(0))


@pytest.mark.parametrize("criterion", ["mz", "mi", "ls"])
@pytest.mark.parametrize(
    ("function", "points", "cause"),
    [
        (minzone.fit_circle, [[0, 0], [1, 1]], "too few points: a circle needs at least 3, got 2"),
        (minzone.fit_sphere, np.eye(3), "too few"),
        (minzone.fit_sphere, np.empty((0, 3)), "too few"),
        (minzone.fit_sphere, lobed_ring(), r"shape \(n, 3\), got shape \(360, 2\)"),
        (minzone.fit_circle, [1, 2, 3], "shape"),
        (minzone.fit_circle, [[1, 2], [3]], "rows of numbers"),
        (minzone.fit_circle, [["a", "b"]] * 3, "real numbers"),
        (minzone.fit_circle, [[0, 0], [1, np.nan], [2, 1]], "NaN or infinity.*index 1"),
        (minzone.fit_circle, [[0, 0], [1, 1], [-np.inf, 1]], "NaN or infinity.*index 2"),
        (minzone.fit_circle, np.ma.masked_greater(lobed_ring(), 9), "masked"),
        (minzone.fit_circle, np.ones((5, 2)), "coincide"),
        (minzone.fit_circle, LINE, "collinear"),
        (minzone.fit_circle, LINE[:, :2], "collinear"),
        (minzone.fit_sphere, TILTED_RING, "coplanar"),
        (minzone.fit_sphere, TILTED_RING.astype(np.float32), "coplanar"),
    ],
)
def test_bad_points_name_their_cause(function, points, cause, criterion):
    with pytest.raises(minzone.FitError, match=cause):
        function(points, criterion)


def test_flat_points_still_have_an_enclosing_sphere():
    assert fit(LINE, "mc").radius == pytest.approx(4 * np.linalg.norm([0.1, 0.7, 0.3]))
    assert fit(TILTED_RING, "mc").radius == pytest.approx(10.01)


@pytest.mark.parametrize(
    ("points", "arguments", "cause"),
    [
        (TILTED_RING, {"criterion": "best"}, "unknown criterion"),
        (TILTED_RING, {"normal": [0, 0, 0]}, "normal must be"),
        (lobed_ring(), {"normal": [0, 0, 1]}, "a normal goes with"),
    ],
)
def test_bad_arguments(points, arguments, cause):
    with pytest.raises(minzone.FitError, match=cause):
        minzone.fit_circle(points, **arguments)
