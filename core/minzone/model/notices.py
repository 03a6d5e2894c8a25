"""What a user should know about a result, as data. `output.text.notices` has the words."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Code: TypeAlias = Literal[
    # The source
    "reader_note",
    "invalid_points",
    "design_not_measurement",
    "coarse_coordinates",
    "inside_out",
    # The pose
    "units_from_nominal",
    "scale_from_nominal",
    "shape_not_in_nominal",
    "free_to_move",
    "rough_pose",
    "symmetric",
    "no_position",
    "unchecked_deviation",
    "not_the_part",
    # The choice of points
    "search_incomplete",
    "faces_skipped",
    "off_the_wall",
    "fixture",
    "not_measurable",
    "opening",
    "edge_only",
    "doubtful_points",
    # The limits
    "tolerance_too_large",
    "size_limits_far",
    # The fits
    "too_few_points",
    "unlike_the_shape",
    "small_coverage",
    "not_proved",
    "unguided_envelope",
    "facets_sag",
    "fewer_sections",
    "layer_lines",
    "thick_profile",
    # Conditioning
    "probe_side_from_normals",
    "probe_side_assumed",
    "many_outliers",
    "filter_undersampled",
    "filter_leaks",
    "filter_beside_gap",
    "noise",
    "too_noisy",
    "too_little_seen",
    "uncertain_place",
    "axis_needed",
]


@dataclass(frozen=True)
class Notice:
    """`lengths`, which may be places too, are in the part's units. `details` have no unit."""

    code: Code
    lengths: Mapping[str, Any] = field(default_factory=dict)
    details: Mapping[str, Any] = field(default_factory=dict)


def not_measurable(cause: str, **details: Any) -> Notice:
    """For a feature that is found, but whose numbers are only a guide."""
    return Notice("not_measurable", details={"cause": cause, **details})
