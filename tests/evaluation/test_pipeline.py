import json

import numpy as np
import pytest

import minzone
from tests.shapes import directions, in_space, lobed_ring, noisy_ball


def test_criterion_gives_the_form_and_size_the_diameter():
    points = noisy_ball(500)
    result = minzone.sphericity(points, criterion="mc", size="mi")
    assert result.form == pytest.approx(np.ptp(np.linalg.norm(points - result.fits["mc"].center, axis=1)))
    assert result.diameter == pytest.approx(2 * np.linalg.norm(points - result.center, axis=1).min())
    assert result.deviations.max() == pytest.approx(0, abs=1e-12)


def test_attributes_are_the_json_keys():
    result = minzone.roundness(lobed_ring(), tolerance="0.001in", units="mm")
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert all(hasattr(result, key) for key in stored)
    assert (stored["verdict"], stored["tolerance"], stored["axis"]) == ("pass", 0.0254, [0, 0, 1])
    assert stored["fits"]["mz"]["outer_contacts"] == [0, 120, 240]


def test_a_mesh_counts_each_vertex_once_and_deviations_line_up():
    points = noisy_ball(60)
    order = np.concatenate([np.zeros(30, dtype=int), np.arange(60)])
    result = minzone.sphericity(minzone.Part(points[order], faces=np.array([[0, 31, 32]])))
    expected = minzone.sphericity(points)
    assert (result.points_read, result.points_used, result.diameter) == (90, 60, expected.diameter)
    assert result.deviations.tolist() == expected.deviations[order].tolist()
    assert order[result.fits["mz"].inner_contacts].tolist() == expected.fits["mz"].inner_contacts.tolist()


def test_a_good_scan_has_no_warnings():
    assert minzone.sphericity(noisy_ball(2000, noise=1e-3) * [1, 1, 1.01]).warnings == []


@pytest.mark.parametrize(
    ("inspect", "points"),
    [(minzone.sphericity, noisy_ball(900, share=0.4)), (minzone.roundness, lobed_ring(share=0.45))],
)
def test_envelopes_of_a_cap_are_left_out_unless_asked_for(inspect, points):
    plain, asked = inspect(points), inspect(points, size="mc")
    assert (plain.fits["mc"], plain.fits["mi"], asked.fits["mi"]) == (None, None, None)
    assert "cover too little" in plain.warnings[0]
    assert asked.diameter < 20
    assert "not gauge sizes" in asked.warnings[0]


RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("inspect", "points", "words"),
    [
        (minzone.sphericity, RNG.uniform(size=(200, 3)), "hardly resemble a sphere"),
        (minzone.sphericity, RNG.uniform(size=(200, 3)) * [1, 1, 1e-3], "a plane fits them nearly as well"),
        (minzone.sphericity, noisy_ball(90_000, noise=1e-6)[44_500:45_500], "a case for roundness"),
        (minzone.roundness, lobed_ring(amplitude=3), "hardly resemble a circle"),
        (minzone.sphericity, directions(RNG, 4), "zero by construction"),
        (minzone.roundness, np.tile(directions(RNG, 3, 2), (2000, 1)), "zero by construction"),
        (minzone.roundness, in_space(lobed_ring(amplitude=1e-4) + 5000).astype("f4"), "steps of 0.00049"),
    ],
)
def test_misleading_input_is_warned_of(inspect, points, words):
    assert words in " ".join(inspect(points).warnings)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (np.full((9, 3), np.nan), {}, "NaN"),
        (np.zeros((9, 4)), {}, "shape"),
        (np.zeros((0, 3)), {}, "too few"),
        (object(), {}, "cannot inspect"),
        (noisy_ball(9) * 1e200, {}, "too extreme"),
        (noisy_ball(2), {"all": True}, "only 2 points"),
        (noisy_ball(9), {"tolerence": 1}, "did you mean 'tolerance'"),
        (noisy_ball(9), {"tolerance": float("nan")}, "--tolerance must be a length"),
        (noisy_ball(9), {"axis": (0, 0, 1)}, "--axis applies only to roundness"),
        (minzone.Part(noisy_ball(9), units="m"), {"units": "mm"}, "units are m, but"),
    ],
)
def test_bad_input(source, options, cause):
    with pytest.raises(minzone.MinzoneError, match=cause):
        minzone.sphericity(source, **options)
