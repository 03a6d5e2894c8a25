"""A part in, a verdict out."""

from minzone.inspection.pipeline import inspect
from minzone.inspection.result import Inspection, Section

__all__ = ["Inspection", "Section", "inspect"]
