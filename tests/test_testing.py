import pytest

from minzone.testing import assert_roundness, assert_sphericity
from tests import scenes
from tests.shapes import lobed_ring


def test_a_failure_says_the_form_the_limit_and_where():
    assert_roundness(lobed_ring(), "21um", units="mm")
    with pytest.raises(AssertionError) as failure:
        assert_roundness(lobed_ring(), "19um", units="mm")
    assert "roundness 0.0200 mm (20.0 µm), tolerance 0.019 mm" in str(failure.value)
    assert "farthest out, by 0.0100 mm: point 0 at 10.0100  0.0000  0.0000" in str(failure.value)


def test_undecided_is_not_a_pass():
    with pytest.raises(AssertionError, match="UNDECIDED"):
        assert_roundness(lobed_ring(), 0.021, uncertainty=0.002)


def test_every_feature_must_pass():
    with pytest.raises(AssertionError, match=r"diameter 20\.0") as failure:
        assert_sphericity(scenes.two_balls(5000), 0.03, all=True)
    assert str(failure.value).count("FAIL") == 1
