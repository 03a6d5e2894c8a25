import inspect

import pytest

import minzone
from tests.shapes import lobed_ring


def test_the_functions_show_their_keywords():
    assert inspect.signature(minzone.roundness).parameters["sections"].kind is inspect.Parameter.KEYWORD_ONLY
    assert "sections" not in inspect.signature(minzone.sphericity).parameters
    assert "tolerance: the width of the widest zone that passes" in minzone.sphericity.__doc__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"uncertainty": 1}, "--uncertainty has no effect without --tolerance or --diameter"),
        ({"magnify": 10}, "--magnify has no effect without --annotate"),
        ({"count": 2}, "--count has no effect without --all"),
        ({"near": (0, 0, 0), "all": True}, "--near and --all cannot be used together"),
        ({"surface": True, "filter": 50}, "--surface and --filter cannot"),
        ({"diameter": (2, 1)}, "--diameter takes the least first"),
        ({"diameter": ("1in", "20mm")}, "--diameter takes the least first"),
        ({"diameter": 20}, "--diameter takes 2 values"),
        ({"box": (0, 0, 0, 1, -1, 1)}, "--box takes the least first"),
        ({"sections": 2.5}, "--sections must be a whole number"),
        ({"sections": 2}, "single profile"),
        ({"filter": 0}, "--filter must be from 2"),
        ({"outliers": True}, "--outliers must be a finite number"),
        ({"internal": "no"}, "--internal must be true or false"),
        ({"units": "furlong"}, "--units must be one of"),
        ({"mask": [True]}, "the mask has 1 values, but the source has 360"),
        ({"mask": [360]}, "not among the source's 360 points"),
        ({"mask": [0.5]}, "--mask must be"),
        ({"polar": True}, "apply only to files"),
        ({"report": "out.pdf"}, "ends in .html"),
        ({"annotate": "out.stl"}, "must end in one of .glb, .ply, .png"),
        ({"annotate": "out.ply", "magnify": 9}, "other files keep the true coordinates"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(minzone.MinzoneError, match=message):
        minzone.roundness(lobed_ring(), **options)
