import pytest

import minzone
from tests.shapes import lobed_ring


@pytest.mark.parametrize(
    ("name", "diameter"),
    [("CIRCLE1", 12.095569950907), ("CIRCLE2", 12.068425921099), ("DATUMB", 12.091599179226)],
)
def test_published_diameters(reference, name, diameter):
    path = reference / f"qif-cmm/{name}.xyz"
    found = minzone.roundness(path, axis=(0, 0, 1), probe_radius=2.49978271104, internal=True)
    assert found.diameter == pytest.approx(diameter, abs=1e-7)


def test_outside_a_shaft_the_probe_is_taken_off():
    found = minzone.roundness(lobed_ring(), probe_radius="1500um", units="mm", size="mc")
    assert (found.diameter, found.form, found.fits["mc"].bound) == pytest.approx((17.02, 0.02, 8.51))


def test_a_probe_larger_than_its_path_must_be_in_a_bore():
    with pytest.raises(minzone.FitError, match="add --internal"):
        minzone.roundness(lobed_ring(), probe_radius=11)


def test_a_known_bore_without_internal_is_warned_of(samples):
    assert "add --internal" in minzone.roundness(samples / "lobed_bore.stl", probe_radius=1).warnings[0]
