"""The distance between two features."""

import numpy as np

from minzone.evaluation.association import AssociatedFeature
from minzone.model.notices import Code

# These speak of a feature's form, or of fits that a distance does not use.
OF_THE_FORM: frozenset[Code] = frozenset(
    (
        "coarse_coordinates",
        "doubtful_points",
        "tolerance_too_large",
        "too_few_points",
        "small_coverage",
        "not_proved",
        "unguided_envelope",
        "facets_sag",
        "fewer_sections",
        "layer_lines",
        "thick_profile",
        "many_outliers",
        "filter_undersampled",
        "filter_leaks",
        "filter_beside_gap",
        "noise",
        "too_noisy",
    )
)


def distance(first: AssociatedFeature, second: AssociatedFeature) -> float:
    """From the centre of one to the other. That is a face or an axis if either is, and else the second."""
    measured_to = min(second, first, key=lambda one: len(one.holds))
    return float(np.linalg.norm(measured_to.holds @ (first.center - second.center)))
