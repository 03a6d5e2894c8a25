"""What a plan without a nominal says of positions, distances and coaxiality, on constructed parts."""

import numpy as np
import pytest

import minzone
from tests.schema import as_json
from tests.shapes import in_space, lobed_ring, noisy_ball

SHAFT = """
[[check]]
name = "journal"
characteristic = "roundness"
box = [-20, -20, -1, 20, 20, 21]
[[check]]
name = "seat"
characteristic = "coaxiality"
box = [-20, -20, 29, 20, 20, 51]
datum = "journal"
tolerance = 0.12
"""
BAR = """
[[check]]
name = "left"
characteristic = "sphericity"
box = [-11, -11, -11, 11, 11, 11]
[[check]]
name = "right"
characteristic = "sphericity"
box = [69, -11, -11, 91, 11, 11]
[[check]]
name = "length"
characteristic = "distance"
feature = "right"
datum = "left"
nominal_distance = 80
tolerance = 0.02
"""
HOLE = """
[[check]]
name = "hole"
characteristic = "roundness"
near = [0, 0, 0]
"""


@pytest.fixture
def plan(tmp_path):
    def load(checks):
        (tmp_path / "plan.toml").write_text(f"format = 1\n{checks}")
        return minzone.load_plan(tmp_path / "plan.toml")

    return load


def test_coaxiality_claims_no_proof(plan):
    """It is that of least-squares centres, so nothing is optimised."""
    journal = [in_space(lobed_ring(72, 8), height) for height in range(0, 21, 5)]
    seat = [in_space(lobed_ring(72, 12) + np.array([0.03, 0.04]), height) for height in range(30, 51, 5)]
    (datum,), (found,) = plan(SHAFT).inspect(np.vstack([*journal, *seat])).values()
    assert (found.form, found.verdict) == (pytest.approx(0.1, abs=1e-6), "pass")
    assert (found.certified, found.bound, as_json(found)["bound"]) == (False, None, None)
    assert {(cut.certified, cut.bound) for cut in found.sections} == {(False, None)}
    assert datum.certified
    assert ["proved" in str(one) for one in (datum, found)] == [True, False]


def test_a_distance_says_nothing_of_its_balls_form(plan):
    cap = noisy_ball(2000, noise=0.002, share=0.4)
    results = plan(BAR).inspect(np.vstack([cap, cap + np.array([80.03, 0, 0])]))
    (ball,), (found,) = results["right"], results["length"]
    assert (found.distance, found.form, found.verdict) == (pytest.approx(80.03), pytest.approx(0.03), "fail")
    for words in ("minimum zone", "proved", "cover too little", "noise alone"):
        assert [words in " ".join(str(one).split()) for one in (ball, found)] == [True, False], words
    assert (found.warnings, found.certified, found.bound) == ([], False, None)
    least, most = found.value_range
    assert (as_json(found)["value"], (least + most) / 2) == pytest.approx([80.03] * 2)
    assert 0 < most - 80.03 < 3 * 0.002  # no worse than one point's noise


@pytest.mark.parametrize(
    ("limit", "verdict"), [(0.07, "fail"), (0.09, "undecided"), (0.11, "undecided"), (0.13, "pass")]
)
def test_an_uncertainty_applies_to_a_position_alone(plan, limit, verdict):
    loaded = plan(f"{HOLE}position_tolerance = {limit}\nuncertainty = 0.02")
    (found,) = loaded.inspect(lobed_ring() + np.array([0.03, 0.04]))["hole"]
    assert found.true_position == pytest.approx(0.1)
    assert (found.form_verdict, found.position_verdict, found.verdict) == (None, verdict, verdict)


def test_an_uncertainty_without_any_limit_is_still_refused(plan):
    with pytest.raises(minzone.OptionError, match="uncertainty has no effect"):
        plan(f"{HOLE}uncertainty = 0.02")
