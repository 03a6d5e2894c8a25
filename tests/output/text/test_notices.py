"""Notices are data, and become sentences in any unit."""

import re
from typing import get_args

import jsonschema
import numpy as np
import pytest

import minzone
from minzone.model.notices import Code, Notice
from minzone.output.text.notices import sentence
from tests.schema import VALIDATOR, as_json
from tests.shapes import lobed_ring

# Each code's lengths in inches, its details, and what its sentence must say in millimetres.
EXAMPLES = {
    "reader_note": ({}, {"text": "3 in {all}"}, "3 in {all}"),
    "invalid_points": ({}, {"points": 1200}, "1,200 invalid points"),
    "design_not_measurement": ({"within": 0.01}, {}, "within 0.25 mm"),
    "coarse_coordinates": ({"step": 0.01}, {}, "steps of 0.25 mm"),
    "inside_out": ({}, {}, "inside out"),
    "units_from_nominal": ({}, {"unnamed": "scan", "units": "in"}, "with 'in' as its units"),
    "scale_from_nominal": ({}, {"unnamed": "nominal", "scale": 25.4}, "multiplied by 25.4"),
    "shape_not_in_nominal": ({}, {"percent": 12.2}, "12 % of the scan"),
    "free_to_move": ({}, {}, "free to turn"),
    "rough_pose": ({}, {}, "--pose refine"),
    "symmetric": ({}, {"poses": 4, "effect": "decides_verdict"}, "4 poses"),
    "no_position": ({}, {"error": "A is absent"}, "since A is absent"),
    "unchecked_deviation": (
        {"deviation": 0.1, "place": [1, 0, -2], "radius": 1},
        {"face": "face 1", "way": "out"},
        "2.54 mm off the nominal, with too much material: on face 1, at 25.4 0.0 -50.8 mm",
    ),
    "not_the_part": ({}, {"points": 1200}, "1,200 points off the nominal"),
    "search_incomplete": ({}, {}, "untried"),
    "faces_skipped": ({"0": [1, 0, -2], "radius": 1}, {"faces": 1}, "25.4 0.0 -50.8 mm"),
    "off_the_wall": ({}, {"points": 1}, "1 point off"),
    "fixture": ({}, {}, "fixture"),
    "not_measurable": ({}, {"cause": "scatter", "percent": 12.2}, "scatter by 12 %"),
    "opening": ({"place": [1, 0, -2], "radius": 1}, {}, "near 25.4 0.0 -50.8 mm"),
    "edge_only": ({"uncertainty": 0.01}, {}, "uncertain by 0.25 mm"),
    "doubtful_points": (
        {"form": 0.01, "radius": 1, "departure": [1, 0, -2]},
        {"points": {"departure": 56}, "remedies": []},
        "form is 0.254 mm: 56 in a hollow or bump that may be a flaw or another surface, "
        "the worst at 25.4 0.0 -50.8 mm",
    ),
    "tolerance_too_large": ({"tolerance": 2, "size": 1}, {}, "50.8 mm on a feature that is 25.4 mm across"),
    "size_limits_far": ({}, {}, "the scan's units, in;"),
    "too_few_points": ({}, {"points": 4, "shape": "sphere"}, "any 4 lie on a sphere"),
    "unlike_the_shape": ({}, {"shape": "circle", "cause": "straight", "straight": "line"}, "a line fits"),
    "small_coverage": ({}, {"shape": "circle", "envelopes": "left_out"}, "fits are left out"),
    "not_proved": ({"gap": 0.01}, {"criterion": "mz", "stopped_by": "its limit"}, "up to 0.254 mm"),
    "unguided_envelope": ({}, {"criterion": "mc", "degrees": 5.0}, "circumscribed cylinder leans"),
    "facets_sag": ({"sag": 0.01}, {}, "sag by 0.25 mm"),
    "fewer_sections": ({}, {"sections": 3, "asked": 5}, "3 of the 5"),
    "layer_lines": ({"left": 0.01}, {}, "up to 0.25 mm"),
    "thick_profile": ({"thickness": 0.01}, {}, "spans 0.254 mm"),
    "probe_side_from_normals": ({}, {}, "radius was added"),
    "probe_side_assumed": ({}, {"side": "outside"}, "outside a shaft"),
    "many_outliers": ({}, {"percent": 1.234}, "1.2 % of the points"),
    "filter_undersampled": ({}, {"points": 3.21, "needed": 7}, "3.2 points an undulation, and needs 7"),
    "filter_leaks": ({}, {"spaces": 9}, "in 9 wide spaces"),
    "filter_beside_gap": ({}, {}, "beside a gap"),
    "noise": ({"span": 0.01}, {"advice": "filter", "what": "form"}, "about 0.25 mm"),
    "too_noisy": ({"noise": 0.01, "resolution": 0.05}, {}, "0.25 mm of noise, a form below 1.3 mm"),
    "too_little_seen": ({}, {"percent": 12.2, "needed": 50.0}, "only 12 % of it was seen"),
    "uncertain_place": ({"least": 1.01, "most": 1.02}, {"quantity": "size"}, "from 25.654 mm to 25.908 mm"),
    "axis_needed": ({}, {}, "give axis"),
}


@pytest.mark.parametrize("code", get_args(Code))
def test_every_code_has_a_sentence_whose_lengths_alone_are_converted(code):
    lengths, details, words = EXAMPLES[code]
    assert words in sentence(Notice(code, lengths, details), "in", "mm")


@pytest.fixture(scope="module")
def doubted():
    """A profile of radius 1 in. 56 of its points are in a hollow so deep that it may be another surface."""
    points = lobed_ring(1440, radius=1, amplitude=0.0002)
    points[333:389] *= 0.98 - 0.18 * np.sin(np.linspace(0, np.pi, 56))[:, None]
    return minzone.roundness(points, near=(0, 0, 0), units="in", tolerance=0.001, report_units="mm")


def test_a_doubt_in_inches_keeps_its_counts_in_millimetres(doubted):
    said = " ".join(str(doubted).split())
    shown = re.search(r"the form is (\S+) mm:.* (\S+) in a hollow .*? the worst at (\S+ \S+ \S+) mm", said)
    assert shown, said
    assert float(shown[1]) == pytest.approx(0.2 * 25.4, rel=0.02)
    assert shown[2] == "56"
    assert list(map(float, shown[3].split())) == pytest.approx([0, 0.8 * 25.4, 0], abs=0.2)


def test_the_notices_in_json_meet_the_schema_and_a_broken_one_does_not(doubted):
    result = as_json(doubted)
    (notice,) = (one for one in result["notices"] if one["code"] == "doubtful_points")
    assert notice["lengths"]["form"] == result["form_at_most"]
    assert sum(notice["details"]["points"].values()) == result["points_doubtful"] == 56
    with pytest.raises(jsonschema.ValidationError):
        VALIDATOR.validate({"format": 1, "results": [result | {"notices": [{"code": "noise"}]}]})
