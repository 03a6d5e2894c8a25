"""A part in, a verdict out."""

from minzone.inspection.pipeline import inspect
from minzone.inspection.result import Finding, Section

__all__ = ["Finding", "Section", "inspect"]
