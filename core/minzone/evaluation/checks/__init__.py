"""A plan's checks on one part: against its nominal, about its datums, and in each pose that it may have."""

from minzone.evaluation.checks.check import Check, Setup
from minzone.evaluation.checks.part import CheckedPart

__all__ = ["Check", "CheckedPart", "Setup"]
