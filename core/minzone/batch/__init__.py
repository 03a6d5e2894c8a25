"""The same checks on many parts, unattended."""

from minzone.batch.plan import Plan, load_plan
from minzone.batch.planning import make_plan

__all__ = ["Plan", "load_plan", "make_plan"]
