"""What to draw for an inspection, worked out once. A plugin only translates it."""

from minzone.annotation.colors import ColorScale
from minzone.annotation.drawing import Drawing, Findings, draw, listed
from minzone.annotation.figures import Lines, Surface

__all__ = ["ColorScale", "Drawing", "Findings", "Lines", "Surface", "draw", "listed"]
