"""How close is close enough. Every tolerance of the solver is a share of these."""

import sys

EPS = sys.float_info.epsilon
SHARE_OF_FORM = 1e-8
ROUNDINGS = 256


def accuracy(zone_width: float, magnitude: float) -> float:
    """The promised accuracy, given the minimum-zone width and the largest coordinate or radius."""
    return SHARE_OF_FORM * zone_width + ROUNDINGS * EPS * magnitude
